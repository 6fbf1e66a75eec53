"""A tree, or a part of it, for Graphviz."""

from collections import deque

from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.export.captions import Captions
from utter.export.frozen import Rules, leaf
from utter.rules.attributes.symbols import letters_of

STRESS = "stress"

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def as_dot(rules: Rules, tree: str, depth: int, root: int | None = None) -> str:
    """`tree` is "stress" or a unit's letters. `depth` counts tests from `root`; 0 is all."""
    unit = None if tree.lower() == STRESS else letters_of(headword(tree))
    if unit is not None and unit not in rules["units"]:
        raise unknown("tree", tree, [STRESS, *rules["units"]])
    top = rules["stress_tree"] if unit is None else rules["units"][unit][0]
    if root is not None and root not in _levels(rules, top):
        raise InputError(
            f"the tree {tree!r} has no node {root}; a picture's dashed boxes name some"
        )
    top, wording = top if root is None else root, Captions(rules)
    title = "Major stress, in syllables from the key" if unit is None else f"The phones of {unit}"
    lines = [f"label={_quoted(title)}; labelloc=t;", "node [shape=box];"]
    if top < 0:
        lines.append(f"only [shape=ellipse, label={_quoted(wording.result(unit, leaf(top)))}];")
    for number, level in _levels(rules, top).items():
        if depth and level >= depth:
            if level == depth:
                lines.append(f'n{number} [style=dashed, label="more: --root {number}"];')
            continue
        node = rules["nodes"][number]
        lines.append(f"n{number} [label={_quoted(wording.test(node))}];")
        for answer, way in zip(("yes", "no"), node[3:], strict=True):
            name = f"n{way}" if way >= 0 else f"n{number}_{answer}"
            if way < 0:
                label = _quoted(wording.result(unit, leaf(way)))
                lines.append(f"{name} [shape=ellipse, label={label}];")
            lines.append(f"n{number} -> {name} [label={answer}];")
    return "digraph rules {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _levels(rules: Rules, top: int) -> dict[int, int]:
    """The tests at and below `top`, each with the fewest tests that come before it."""
    levels: dict[int, int] = {}
    pending = deque([(top, 0)])
    while pending:
        node, level = pending.popleft()
        if node >= 0 and node not in levels:
            levels[node] = level
            pending += [(way, level + 1) for way in rules["nodes"][node][3:]]
    return levels


def _quoted(text: str) -> str:
    printable = "".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in text)
    return f'"{printable.translate(_ESCAPES)}"'
