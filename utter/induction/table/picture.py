"""The tree as a picture, growing from left to right so that long names have room."""

from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure

from utter.core.errors import InputError
from utter.induction.settings import check_count
from utter.induction.table.rules import RuleSet, counted, printable, word_condition, word_support
from utter.induction.tree import LEAF

_MAX_BRANCHES = 500
_MAX_LABEL = 48  # characters of a label
# Sizes in inches.
_CHARACTER_WIDTH = 0.081
_LINE_HEIGHT = 0.32
_GAP = 0.45  # between a box and its children
_MARGIN = 0.2


def draw_tree(rules: RuleSet, max_depth: int | None) -> Figure:
    """Draw the tree. Each box shows the condition that leads to it, and each branch its class."""
    if max_depth is not None:
        check_count("max_depth", max_depth)
    labels = {0: counted(rules.nodes[0].rows, "row")}
    depths = {0: 0}
    children: dict[int, list[int]] = {}
    order = []
    pending = [0]
    while pending:
        index = pending.pop()
        order.append(index)
        node = rules.nodes[index]
        if node.column != LEAF and depths[index] != max_depth:
            branches = [(index + 1, True), (node.otherwise, False)]
            if node.test == ">":  # low numbers come first
                branches.reverse()
            for child, passed in branches:
                condition = word_condition(rules.features[node.column], [(node, passed)])
                labels[child] = _shortened(condition)
                depths[child] = depths[index] + 1
            children[index] = [child for child, _ in branches]
            pending += reversed(children[index])

    ends = {index: _end_label(rules, index) for index in order if index not in children}
    if len(ends) > _MAX_BRANCHES:
        raise InputError(f"{len(ends):,} branches are too many to draw; lower max_depth")
    y = {index: _LINE_HEIGHT * (place + 1.5) for place, index in enumerate(ends)}
    for index in reversed(children):
        y[index] = sum(y[child] for child in children[index]) / 2
    left = {0: _MARGIN}
    right = {}
    for index in order:
        right[index] = left[index] + _CHARACTER_WIDTH * len(labels[index])
        left |= dict.fromkeys(children.get(index, ()), right[index] + _GAP)
    ends_left = max(right.values()) + _GAP
    width = ends_left + _CHARACTER_WIDTH * max(map(len, ends.values())) + _MARGIN
    height = _LINE_HEIGHT * (len(ends) + 1.5)

    figure = Figure(figsize=(max(width, 4.5), height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, max(width, 4.5)), ylim=(height, 0))
    axes.set_axis_off()
    style: dict[str, Any] = {"va": "center", "size": 9, "family": "monospace", "parse_math": False}
    box = {"boxstyle": "round,pad=0.3", "edgecolor": "0.6", "facecolor": "white"}
    for index in order:
        axes.text(left[index], y[index], labels[index], bbox=box, **style)
        for child in children.get(index, ()):
            bend = right[index] + _GAP / 2
            xs = [left[index], bend, bend, left[child]]
            axes.plot(xs, [y[index], y[index], y[child], y[child]], color="0.5", linewidth=1)
    for index, text in ends.items():
        node = rules.nodes[index]
        colour = colormaps["Set3"](node.result % 12) if node.column == LEAF else "white"
        axes.plot([left[index], ends_left], [y[index]] * 2, color="0.7", linewidth=1, linestyle=":")
        axes.text(ends_left, y[index], text, bbox={**box, "facecolor": colour}, **style)
    exceptions = (
        f", after {counted(len(rules.exceptions), 'exception')}" if rules.exceptions else ""
    )
    axes.text(
        _MARGIN,
        _LINE_HEIGHT / 2,
        counted((len(rules.nodes) + 1) // 2, "rule") + exceptions,
        **style,
    )
    return figure


def _end_label(rules: RuleSet, index: int) -> str:
    node = rules.nodes[index]
    label = _shortened(printable(rules.classes[node.result]))
    if node.column == LEAF:
        return f"{label} ({word_support(node)})"
    return f"more tests; mostly {label} ({counted(node.rows, 'row')})"


def _shortened(text: str) -> str:
    return (
        text if len(text) <= _MAX_LABEL else f"{text[: _MAX_LABEL // 2]}…{text[-_MAX_LABEL // 2 :]}"
    )
