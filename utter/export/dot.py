"""Drawing a frozen tree, or a part of one, in Graphviz's dot language."""

from collections import deque

from utter.core.arguments import as_text
from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.export.captions import Captions
from utter.export.frozen import FrozenRules, leaf
from utter.induction.dot_text import quoted
from utter.rules.attributes.symbols import letters_of

DEFAULT_DEPTH = 4

_STRESS_TREE = "stress"


def check_options(tree: object, depth: object, root: object) -> None:
    """Refuse the options that are wrong for any rules, before the long work of freezing."""
    if tree is not None:
        as_text(tree)
    for name, value in (("depth", depth), ("root", root)):
        if value is not None and (not isinstance(value, int) or value < 0):
            raise InputError(f"the {name} must be a whole number, 0 or more, not {value!r}")


def as_dot(
    rules: FrozenRules, tree: str | None = None, depth: int | None = None, root: int | None = None
) -> str:
    """Draw `depth` levels of tests (0 for all), starting at the node `root` or else at the top.

    `tree` is the letters of a unit, or by default "stress".
    """
    tree = tree or _STRESS_TREE
    depth = DEFAULT_DEPTH if depth is None else depth
    if tree.lower() == _STRESS_TREE:
        unit = None
        top = rules["stress_tree"]
        title = "Major stress, in syllables from the key"
    else:
        unit = letters_of(headword(tree))
        if unit not in rules["units"]:
            raise unknown("tree", tree, [_STRESS_TREE, *rules["units"]])
        top, _ = rules["units"][unit]
        title = f"The phones of {unit}"
    if root is not None:
        if root not in _levels(rules, top):
            raise InputError(
                f"the tree {tree!r} has no node {root}; a picture's dashed boxes name some"
            )
        top = root

    captions = Captions(rules)
    lines = [f"label={quoted(title)}; labelloc=t;", "node [shape=box];"]
    if top < 0:
        lines.append(f"only [shape=ellipse, label={quoted(captions.result(unit, leaf(top)))}];")
    for number, level in _levels(rules, top).items():
        if depth and level >= depth:
            if level == depth:
                lines.append(f'n{number} [style=dashed, label="more: --root {number}"];')
            continue
        node = rules["nodes"][number]
        *_, passed, failed = node
        lines.append(f"n{number} [label={quoted(captions.test(node))}];")
        for answer, child in (("yes", passed), ("no", failed)):
            name = f"n{child}" if child >= 0 else f"n{number}_{answer}"
            if child < 0:
                label = quoted(captions.result(unit, leaf(child)))
                lines.append(f"{name} [shape=ellipse, label={label}];")
            lines.append(f"n{number} -> {name} [label={answer}];")
    return "digraph rules {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _levels(rules: FrozenRules, top: int) -> dict[int, int]:
    """Map each test node at or below `top` to its shortest distance from `top`."""
    levels: dict[int, int] = {}
    pending = deque([(top, 0)])
    while pending:
        node, level = pending.popleft()
        if node >= 0 and node not in levels:
            levels[node] = level
            *_, passed, failed = rules["nodes"][node]
            pending += [(passed, level + 1), (failed, level + 1)]
    return levels
