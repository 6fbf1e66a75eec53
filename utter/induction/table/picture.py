"""The tree as a picture, growing from left to right so that long names have room."""

from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure

from utter.core.errors import InputError
from utter.induction.settings import check_count
from utter.induction.table.rules import RuleSet, count, plain, word_steps, word_support
from utter.induction.tree import LEAF

MAX_ENDS = 500
_LONGEST = 48  # characters of a label
_CHARACTER, _LINE, _GAP, _MARGIN = 0.081, 0.32, 0.45, 0.2  # inches


def draw_tree(rules: RuleSet, max_depth: int | None) -> Figure:
    """Each box is the condition that leads to it, and each branch ends in its class."""
    if max_depth is not None:
        check_count("max_depth", max_depth)
    labels, depths = {0: count(rules.nodes[0].rows, "row")}, {0: 0}
    children: dict[int, list[int]] = {}
    order, pending = [], [0]
    while pending:
        order.append(index := pending.pop())
        node = rules.nodes[index]
        if node.column != LEAF and depths[index] != max_depth:
            ways = [(index + 1, True), (node.otherwise, False)][:: -1 if node.test == ">" else 1]
            for child, passed in ways:
                labels[child] = _short(word_steps(rules.features[node.column], [(node, passed)]))
                depths[child] = depths[index] + 1
            children[index] = [child for child, _ in ways]
            pending += reversed(children[index])

    ends = {index: _ending(rules, index) for index in order if index not in children}
    if len(ends) > MAX_ENDS:
        raise InputError(f"{len(ends):,} branches are too many to draw; lower max_depth")
    y = {index: _LINE * (place + 1.5) for place, index in enumerate(ends)}
    for index in reversed(children):
        y[index] = sum(y[child] for child in children[index]) / 2
    left, right = {0: _MARGIN}, {}
    for index in order:
        right[index] = left[index] + _CHARACTER * len(labels[index])
        left |= dict.fromkeys(children.get(index, ()), right[index] + _GAP)
    last = max(right.values()) + _GAP
    width = last + _CHARACTER * max(map(len, ends.values())) + _MARGIN
    height = _LINE * (len(ends) + 1.5)

    figure = Figure(figsize=(max(width, 4.5), height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, max(width, 4.5)), ylim=(height, 0))
    axes.set_axis_off()
    style: dict[str, Any] = {"va": "center", "size": 9, "family": "monospace", "parse_math": False}
    box = {"boxstyle": "round,pad=0.3", "edgecolor": "0.6", "facecolor": "white"}
    for index in order:
        axes.text(left[index], y[index], labels[index], bbox=box, **style)
        for child in children.get(index, ()):
            bend = right[index] + _GAP / 2
            across = [left[index], bend, bend, left[child]]
            axes.plot(across, [y[index], y[index], y[child], y[child]], color="0.5", linewidth=1)
    for index, text in ends.items():
        node = rules.nodes[index]
        colour = colormaps["Set3"](node.result % 12) if node.column == LEAF else "white"
        axes.plot([left[index], last], [y[index]] * 2, color="0.7", linewidth=1, linestyle=":")
        axes.text(last, y[index], text, bbox={**box, "facecolor": colour}, **style)
    listed = f", after {count(len(rules.exceptions), 'exception')}" if rules.exceptions else ""
    axes.text(_MARGIN, _LINE / 2, count((len(rules.nodes) + 1) // 2, "rule") + listed, **style)
    return figure


def _ending(rules: RuleSet, index: int) -> str:
    node = rules.nodes[index]
    label = _short(plain(rules.classes[node.result]))
    if node.column == LEAF:
        return f"{label} ({word_support(node)})"
    return f"more tests; mostly {label} ({count(node.rows, 'row')})"


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"
