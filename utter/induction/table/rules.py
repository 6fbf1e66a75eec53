"""A table's rules, pins and exception list as plain Python values, and their wording as text."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from utter.induction.table.card import POINTS_TO_DOUBLE, Card, probabilities_of
from utter.induction.table.conditions import Choice, Condition, Range, Rule, merged
from utter.induction.table.features import BOOLEAN, DATE, DURATION, ORDERED, TEXT, Cell, Feature
from utter.induction.table.rows import Rows
from utter.induction.table.trees import ANY_NUMBER, LearnedTree, condition_at
from utter.induction.tree import LEAF

PINNED, EXCEPTION, TOTAL = "pinned: ", "exception: ", "total: "  # what a line may begin with
_SHOWN_TOTALS = range(-40, 41, 10)


class Case(NamedTuple):
    """A corrected row: its cells by column, and its class or number."""

    row: dict[str, Cell]
    label: Any


class Node(NamedTuple):
    """One node of a tree in preorder.

    A row that meets the condition goes to the next node, and one that fails goes to `otherwise`.
    """

    condition: Condition | None  # None for a leaf
    otherwise: int
    answer: Any  # the likeliest class, or the number
    rows: int  # how many training rows reach the node
    wrong: int  # how many of those rows are not of the likeliest class

    @property
    def is_upward(self) -> bool:
        """Whether the high numbers pass, in which case the failing side is shown first."""
        return isinstance(self.condition, Range) and self.condition.low > -math.inf


class RuleSet(NamedTuple):
    """Everything that the wording and the exports need of one generation of a model."""

    features: Sequence[Feature]  # with every name that a rule or an exception may hold
    learned_features: Sequence[Feature]  # with only what training saw
    classes: list[Any]  # [None] for a regression
    learned: LearnedTree | Card  # a card includes the pins that add points
    nodes: list[Node]  # empty for a card
    pins: Sequence[Rule]  # of those that give an answer, the last that covers a row holds
    exceptions: Rows
    training: np.ndarray  # the matrix of the rows that the rules were learned from

    @property
    def is_numeric(self) -> bool:
        return self.classes == [None]

    @property
    def answer_pins(self) -> list[Rule]:
        """The pins that give an answer, in the order in which they are tried."""
        return [pin for pin in reversed(self.pins) if pin.answer is not None]

    def cases(self) -> list[Case]:
        matrix, results = self.exceptions
        labels = results.tolist() if self.is_numeric else [self.classes[n] for n in results]
        return [
            Case({f.name: f.cell(v) for f, v in zip(self.features, row, strict=True)}, label)
            for row, label in zip(matrix.T.tolist(), labels, strict=True)
        ]

    def paths(self) -> Iterator[tuple[list[tuple[Condition, bool]], int]]:
        """Yield each leaf's index, low numbers first, after its tests and whether they pass."""
        # One path is shared, because a copy for each waiting branch would take quadratic memory.
        path: list[tuple[Condition, bool]] = []
        pending = []  # a child, its parent's depth, and the step to it
        index = 0
        while True:
            node = self.nodes[index]
            if node.condition is None:
                yield list(path), index
            else:
                failing = (node.otherwise, len(path), (node.condition, False))
                passing = (index + 1, len(path), (node.condition, True))
                pending += [passing, failing] if node.is_upward else [failing, passing]
            if not pending:
                return
            index, depth, step = pending.pop()
            path[depth:] = [step]


def plain_nodes(tree: LearnedTree, classes: Sequence[Any]) -> list[Node]:
    """Convert the tree's array of nodes to `Node`s."""
    if classes == [None]:
        answers = tree.max_probabilities.tolist()
    else:
        answers = [classes[result] for result in tree.likeliest.tolist()]
    rows, right = tree.row_counts.tolist(), tree.right_counts.tolist()
    nodes = []
    for n, (_, otherwise, column, _) in enumerate(tree.nodes.tolist()):
        condition = None if column == LEAF else condition_at(tree, n)
        nodes.append(Node(condition, otherwise, answers[n], rows[n], rows[n] - right[n]))
    return nodes


def printable(name: object) -> str:
    """A column's or class's name on one line, with no control code that a terminal would obey."""
    return str(name) if str(name).isprintable() and str(name) else repr(name)


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 row" or "2 clashes"."""
    if number == 1:
        return f"1 {noun}"
    ending = "es" if noun.endswith("sh") else "s"
    return f"{number:,} {noun}{ending}"


def word_cell(cell: Cell) -> str:
    if cell is None:
        return "missing"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else repr(cell)


def word_value(feature: Feature, value: float) -> str:
    """A value of the matrix as a rule writes it. Only names are quoted."""
    cell = feature.cell(value)
    return str(cell) if cell and feature.kind in (DATE, DURATION) else word_cell(cell)


def word_answer(answer: Any) -> str:
    return word_cell(answer) if isinstance(answer, float) else printable(answer)


def word_support(node: Node) -> str:
    """How many training rows reach the node, such as "12 rows, 1 wrong"."""
    return counted(node.rows, "row") + (f", {node.wrong:,} wrong" if node.wrong else "")


def word_case(case: Case) -> str:
    tests = (
        f"{printable(name)} {'is' if cell is None else '='} {word_cell(cell)}"
        for name, cell in case.row.items()
    )
    return f"if {' and '.join(tests)} then {word_answer(case.label)}"


def word_rule(features: Sequence[Feature], rule: Rule, exact: bool = True) -> str:
    """A rule in the words that `pins.read_rule` reads."""
    conditions = [word_condition(features[each.column], each, exact) for each in rule.conditions]
    start = f"if {' and '.join(conditions)} then" if conditions else "always"
    if rule.answer is not None:
        return f"{start} {word_answer(rule.answer)}"
    if rule.linear is None:
        return f"{start} add {word_points(rule.points)}"
    column, low, high, if_missing = rule.linear
    held = f"from {word_cell(low)} to {word_cell(high)}, {word_cell(if_missing)} if missing"
    return f"per unit of {printable(features[column].name)} ({held}) add {word_points(rule.points)}"


def word_points(points: Sequence[tuple[Any, float]]) -> str:
    return ", ".join(
        word_cell(amount) + ("" if label is None else f" to {word_answer(label)}")
        for label, amount in points
    )


def learned_lines(rules: RuleSet) -> Iterator[tuple[str, str]]:
    """Yield the wording of each pin and each learned rule, and the rows that it covers."""
    for pin in rules.pins:
        if pin.answer is not None:
            yield PINNED + word_rule(rules.features, pin), _word_cover(rules, pin)
    if isinstance(rules.learned, Card):
        for rule in rules.learned.rules:
            start = PINNED if rule in rules.pins else ""
            yield start + word_rule(rules.features, rule), _word_cover(rules, rule)
        yield from ((PINNED + word_rule(rules.features, p), "") for p in rules.pins if p.is_removal)
        return
    for path, leaf in rules.paths():
        conditions = merged(each if passed else each.opposite() for each, passed in path)
        node = rules.nodes[leaf]
        text = word_rule(rules.learned_features, Rule(conditions, node.answer), exact=False)
        yield text, word_support(node)


def word_rules(rules: RuleSet) -> Iterator[str]:
    """A line for each pin and each rule, how to read a card's total, and the exceptions."""
    for text, support in learned_lines(rules):
        yield f"{text}  ({support})" if support else text
    if isinstance(rules.learned, Card) and not rules.is_numeric:
        yield from (TOTAL + line for line in word_totals(rules.classes))
    for case in rules.cases():
        yield EXCEPTION + word_case(case)


def _word_cover(rules: RuleSet, rule: Rule) -> str:
    return counted(int(rule.covers(rules.training).sum()), "row") if rule.conditions else ""


def word_totals(classes: Sequence[Any]) -> Iterator[str]:
    if len(classes) != 2:
        yield f"the highest is the answer, and a lead of {POINTS_TO_DOUBLE} doubles a class's odds"
        return
    first, second = map(word_answer, classes)
    yield f"above 0 the answer is {second}, and otherwise {first}"
    shares = probabilities_of(np.array([[0.0, total] for total in _SHOWN_TOTALS]))[:, 1]
    pairs = (f"{total}: {share:.0%}" for total, share in zip(_SHOWN_TOTALS, shares, strict=True))
    yield f"the chance of {second} is at {', '.join(pairs)}"


def word_reasons(
    rules: RuleSet, features: Sequence[Feature], row: np.ndarray, exception: Any
) -> Iterator[str]:
    """Why a row gets its answer. `features` know the row's names, and `exception` may be None."""
    single = row[:, None]
    if pin := next((pin for pin in rules.answer_pins if pin.covers(single)[0]), None):
        yield PINNED + word_rule(rules.features, pin)
        answer = word_answer(pin.answer)
    elif isinstance(rules.learned, Card):
        *steps, answer = _word_sum(rules, rules.learned, features, single)
        yield from steps
    else:
        *steps, answer = _word_path(rules, features, row)
        yield from steps
    if exception is None:
        yield f"so {answer}"
    else:
        yield f"the rules say {answer}"
        yield f"the row is on the exception list, so {word_answer(exception)}"


def _word_path(rules: RuleSet, features: Sequence[Feature], row: np.ndarray) -> Iterator[str]:
    """The tests that lead a row to its leaf, each with the row's own value, and last the answer."""
    index = 0
    while (condition := rules.nodes[index].condition) is not None:
        feature, value = rules.learned_features[condition.column], row[condition.column]
        passed = condition.holds(np.array([value]))[0]
        is_missing = features[condition.column].cell(value) is None
        unseen = value >= len(feature.names) if feature.kind == TEXT else is_missing > feature.gaps
        remark = ", which training never saw" if unseen else ""
        met = condition if passed else condition.opposite()
        own = word_value(features[condition.column], value)
        yield f"{word_condition(feature, met, is_missing or unseen)}  (it is {own}{remark})"
        index = index + 1 if passed else rules.nodes[index].otherwise
    yield f"{word_answer(rules.nodes[index].answer)}  ({word_support(rules.nodes[index])})"


def _word_sum(
    rules: RuleSet, card: Card, features: Sequence[Feature], single: np.ndarray
) -> Iterator[str]:
    """The rules that give a row points, and last its answer with its total."""
    for rule in card.rules:
        text = word_rule(rules.features, rule)
        if rule.linear:
            amount, column = float(rule.amounts(single)[0]), rule.linear.column
            points = [(label, float(f"{each * amount:.6g}") + 0.0) for label, each in rule.points]
            own = word_value(features[column], single[column, 0])
            yield f"{text}  (it is {own}, so {word_points(points)})"
        elif rule.covers(single)[0]:
            yield text
    totals = card.totals(single, rules.classes)
    if rules.is_numeric:
        yield f"{totals[0, 0]:.10g}"
        return
    best, share = int(totals.argmax()), probabilities_of(totals).max()
    total = totals[0, 1] - totals[0, 0] if len(rules.classes) == 2 else totals[0, best]
    yield f"{word_answer(rules.classes[best])}  (total {total:.6g}, {share:.0%} sure)"


def word_condition(feature: Feature, condition: Condition, exact: bool = False) -> str:
    """A condition on one column.

    Unless `exact`, the condition may be shortened in ways that hold only for the values seen in
    training, such as "= 'b'" for "!= 'a'" in a column of two names.
    """
    name = printable(feature.name)
    if isinstance(condition, Choice):
        codes, among = condition.codes, condition.among
        if not (among or exact) and len(codes) < len(feature.names) <= 2 * len(codes):
            codes, among = tuple({*range(len(feature.names))} - {*codes}), True
        cells = sorted(word_value(feature, code) for code in codes)
        if len(cells) != 1:
            return f"{name} {'in' if among else 'not in'} {{{', '.join(cells)}}}"
        if cells == ["missing"]:
            return f"{name} is missing" if among else f"{name} is not missing"
        return f"{name} {'=' if among else '!='} {cells[0]}"
    if condition.low >= ANY_NUMBER:
        return f"{name} is missing"
    if condition.low == -math.inf and condition.high >= ANY_NUMBER:
        return f"({name} <= inf or missing)" if condition.missing else f"{name} is not missing"
    text = _word_range(feature, name, condition.low, condition.high)
    return f"({text} or missing)" if condition.missing and (feature.gaps or exact) else text


def _word_range(feature: Feature, name: str, low: float, high: float) -> str:
    if feature.kind == BOOLEAN and (0 <= low < 1 <= high or low < 0 <= high < 1):
        return f"{name} = {low >= 0}"
    step_up = low + 1 if feature.kind == ORDERED else math.nextafter(low, math.inf)
    if step_up == high:
        return f"{name} = {word_value(feature, high)}"

    def bound(value: float, signs: tuple[str, str]) -> tuple[str, str]:
        """The sign and the value. "< 3" is held as at most the float before 3."""
        after = math.nextafter(value, math.inf)
        is_shorter = len(repr(after)) + 3 < len(repr(value)) and abs(after) < ANY_NUMBER
        return signs[is_shorter], word_value(feature, after + 0.0 if is_shorter else value)

    if high >= ANY_NUMBER:
        return " ".join((name, *bound(low, (">", ">="))))
    upper = " ".join((name, *bound(high, ("<=", "<"))))
    return upper if low == -math.inf else " ".join((*bound(low, ("<", "<="))[::-1], upper))
