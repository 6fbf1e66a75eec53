"""The rules for Graphviz: the exception list, and then the tree."""

from utter.induction.dot_text import quoted
from utter.induction.rule_set import RuleSet
from utter.induction.rule_text import plain, word_case, word_steps, word_support
from utter.induction.tree import LEAF


def as_dot(rules: RuleSet) -> str:
    lines = ["node [shape=box];"]
    if rules.exceptions:
        label = quoted("Exceptions", *map(word_case, rules.exceptions))
        lines.append(f"exceptions [shape=note, label={label}];")
        lines.append('exceptions -> n0 [label="any other row"];')
    for index, node in enumerate(rules.nodes):
        if node.column == LEAF:
            label = quoted(plain(rules.classes[node.result]), word_support(node))
            lines.append(f"n{index} [shape=ellipse, label={label}];")
        else:
            label = quoted(word_steps(rules.features[node.column], [(node, True)]))
            lines.append(f"n{index} [label={label}];")
            lines.append(f"n{index} -> n{index + 1} [label=yes];")
            lines.append(f"n{index} -> n{node.otherwise} [label=no];")
    return "digraph rules {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"
