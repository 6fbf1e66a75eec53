"""Pictures: the tree, the card of points, and the accuracy that each number of rules gives."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from utter.core.errors import InputError
from utter.induction.settings import check_count
from utter.induction.table.card import Card, probabilities_of
from utter.induction.table.rules import (
    RuleSet,
    counted,
    word_answer,
    word_condition,
    word_points,
    word_rule,
    word_support,
    word_totals,
)

_MAX_BRANCHES = 500
_MAX_LABEL = 48  # characters of a label
_CARD_WIDTH = 70  # characters of a rule on one line
# Sizes in inches.
_CHARACTER_WIDTH = 0.081
_LINE_HEIGHT = 0.32
_GAP = 0.45  # between a box and its children
_MARGIN = 0.2
_SCALE_LABELS = 0.8  # left of the plot of probabilities, and so also of the rules above it


def draw_rules(rules: RuleSet, max_depth: int | None) -> Figure:
    if max_depth is not None:
        check_count("max_depth", max_depth)
    if isinstance(rules.learned, Card):
        return _draw_card(rules, rules.learned)
    return _draw_tree(rules, max_depth)


def draw_curves(curves: Mapping[str, Sequence[tuple[float, float]]], measure: str) -> Figure:
    """For each form, a line through its pairs of (rules, cross-validated score)."""
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.add_subplot(xlabel="Rules", ylabel=f"Cross-validated {measure}")
    for form, points in curves.items():
        axes.plot(*zip(*points, strict=True), marker="o", label=form)
    axes.set_xlim(left=0)
    axes.locator_params("x", integer=True)
    axes.grid(color="0.9")
    axes.legend(loc="lower right")
    return figure


def _draw_card(rules: RuleSet, card: Card) -> Figure:
    """Each rule beside its points, and for two classes the probability of each total."""
    rows = []
    for rule in (*rules.answer_pins, *card.rules):
        text = word_rule(rules.features, rule)
        outcome = word_points(rule.points) if rule.points else word_answer(rule.answer)
        text = text.removesuffix(outcome).removesuffix("add ").removesuffix("then ")
        if rule.points and len(rules.classes) == 2:  # "44 to 1" would read as odds
            outcome = word_points([(None, rule.points[0][1])])
        mark = "pinned: " if rule in rules.pins else ""
        rows.append(
            (textwrap.wrap(mark + text, _CARD_WIDTH), textwrap.wrap(outcome, _MAX_LABEL), rule)
        )
    notes = [] if rules.is_numeric else [f"Total: {next(word_totals(rules.classes))}"]
    notes += [f"After {counted(len(rules.exceptions.results), 'exception')}"] * bool(rules.cases())
    lines = sum(max(len(left), len(right)) + 0.5 for left, right, _ in rows) + len(notes) + 1
    if lines > _MAX_BRANCHES * 2:
        raise InputError("the card is too long to draw")
    left_width = max(len(line) for left, _, _ in rows for line in left) + 2
    right_width = max(len(line) for _, right, _ in rows for line in right) + 2
    characters = max(left_width + right_width, *map(len, notes), 50)
    has_scale = len(rules.classes) == 2
    heights = [lines * _LINE_HEIGHT * 0.6, *([1.7] if has_scale else [])]
    width = _CHARACTER_WIDTH * characters + _MARGIN + _SCALE_LABELS * has_scale
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    axes, *below = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    axes.set(xlim=(0, characters), ylim=(lines, 0))
    axes.set_axis_off()
    style: dict[str, Any] = {"size": 9, "family": "monospace", "parse_math": False, "va": "center"}
    top = 0.0
    for number, (left, right, rule) in enumerate(rows):
        height = max(len(left), len(right)) + 0.5
        axes.axhspan(top, top + height, color="0.95" if number % 2 else "white", linewidth=0)
        colour = "tab:red" if len(rule.points) == 1 and rule.points[0][1] < 0 else "tab:blue"
        axes.text(0.5, top + height / 2, "\n".join(left), **style)
        axes.text(
            characters - 0.5, top + height / 2, "\n".join(right), ha="right", color=colour, **style
        )
        top += height
    for number, note in enumerate(notes, 1):
        axes.text(0.5, top + number, note, **style)
    for scale in below:
        totals = np.linspace(-60, 60, 121)
        scale.plot(totals, 100 * probabilities_of(np.column_stack([0 * totals, totals]))[:, 1])
        scale.set(xlabel="Total", xticks=range(-60, 61, 10), yticks=range(0, 101, 25))
        scale.set_ylabel(
            f"Chance of\n{_shortened(word_answer(rules.classes[1]))}, %", parse_math=False
        )
        scale.grid(color="0.9")
    return figure


def _draw_tree(rules: RuleSet, max_depth: int | None) -> Figure:
    """Draw the tree from left to right. Each box shows the condition that leads to it."""
    labels = {0: counted(rules.nodes[0].rows, "row")}
    depths = {0: 0}
    children: dict[int, list[int]] = {}
    order = []
    pending = [0]
    while pending:
        index = pending.pop()
        order.append(index)
        node = rules.nodes[index]
        if node.condition is not None and depths[index] != max_depth:
            branches = [(index + 1, True), (node.otherwise, False)]
            if node.is_upward:  # low numbers come first
                branches.reverse()
            for child, passed in branches:
                condition = node.condition if passed else node.condition.opposite()
                feature = rules.learned_features[condition.column]
                labels[child] = _shortened(word_condition(feature, condition))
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
        shade = 0 if rules.is_numeric else rules.classes.index(node.answer)
        colour = colormaps["Set3"](shade % 12) if node.condition is None else "white"
        axes.plot([left[index], ends_left], [y[index]] * 2, color="0.7", linewidth=1, linestyle=":")
        axes.text(ends_left, y[index], text, bbox={**box, "facecolor": colour}, **style)
    earlier = {"exception": len(rules.exceptions.results), "pin": len(rules.pins)}
    after = " and ".join(counted(number, noun) for noun, number in earlier.items() if number)
    axes.text(
        _MARGIN,
        _LINE_HEIGHT / 2,
        counted((len(rules.nodes) + 1) // 2, "rule") + (f", after {after}" if after else ""),
        **style,
    )
    return figure


def _end_label(rules: RuleSet, index: int) -> str:
    node = rules.nodes[index]
    label = _shortened(word_answer(node.answer))
    if node.condition is None:
        return f"{label} ({word_support(node)})"
    return f"more tests; mostly {label} ({counted(node.rows, 'row')})"


def _shortened(text: str) -> str:
    return (
        text if len(text) <= _MAX_LABEL else f"{text[: _MAX_LABEL // 2]}…{text[-_MAX_LABEL // 2 :]}"
    )
