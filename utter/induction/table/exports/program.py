"""Pins and rules of either form as one branching program, which every export but SQL walks.

The program has only three tests, so that a walker stays short: a set becomes a chain of tests for
single names, and a range a test for each bound. Dates and durations are seconds.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from utter.induction.table.card import Card
from utter.induction.table.conditions import Choice, Condition, Range, Rule
from utter.induction.table.features import ORDERED, TEXT, Feature
from utter.induction.table.rules import RuleSet
from utter.induction.table.trees import CompactTableTree

ANSWER, ADD, LINEAR, TOTAL = "answer", "add", "linear", "total"  # the steps that are not tests


class Step(NamedTuple):
    """A test ("=", "<=" or ">"), or else ANSWER, ADD, LINEAR or TOTAL.

    A missing number fails every test, and a missing name equals None. ADD and LINEAR go to `yes`.
    """

    kind: str
    column: int = 0
    value: Any = (
        None  # the test's cell; the class's index or the number; or (low, high, if missing)
    )
    yes: Any = 0
    no: Any = 0
    amounts: tuple[tuple[int, float], ...] = ()  # (class's index, its points or its probability)
    node: int | None = None  # an answer's leaf in the tree


def holds_names(feature: Feature) -> bool:
    return feature.kind in (TEXT, ORDERED)


def as_choice(feature: Feature, condition: Condition) -> tuple[list[str | None], bool]:
    """The names of a condition on a text or ordered column, and whether to be among them."""
    if isinstance(condition, Choice):
        return [feature.names[code] or None for code in condition.codes], condition.among
    passing = condition.holds(np.arange(len(feature.names), dtype=float))
    listed = np.flatnonzero(passing != condition.missing)
    return [feature.names[rank] for rank in listed], not condition.missing


def exception_rows(rules: RuleSet) -> Iterator[tuple[list[Any], Any]]:
    """Each exception's cells as names, numbers or None, and its class's index or its number."""
    matrix, results = rules.exceptions
    for row, result in zip(matrix.T.tolist(), results.tolist(), strict=True):
        pairs = zip(rules.features, row, strict=True)
        cells = [f.cell(v) if holds_names(f) or math.isnan(v) else v + 0.0 for f, v in pairs]
        yield cells, result


def leaf_probabilities(rules: RuleSet, leaf: int) -> tuple[tuple[int, float], ...]:
    """The probabilities at a leaf, to six places. A compact tree gives only its answer's."""
    tree = rules.learned
    if rules.is_numeric or isinstance(tree, Card):
        return ()
    if isinstance(tree, CompactTableTree):
        return ((int(tree.likeliest[leaf]), round(float(tree.max_probabilities[leaf]), 6)),)
    shares = tree.probabilities[leaf].round(6)
    return tuple((int(index), float(shares[index])) for index in np.flatnonzero(shares))


def program_of(rules: RuleSet) -> list[Step]:
    """The steps, from step 0, for a row that is not on the exception list."""
    steps: list[Step] = []
    places: dict[Any, int] = {}  # jumps are to labels until every step has its place
    indices = {label: index for index, label in enumerate(rules.classes)}

    def add_test(condition: Condition, yes: Any, no: Any) -> None:
        tests, if_passed, otherwise = _tests(rules.features[condition.column], condition)
        for count, (sign, value, decides) in enumerate(tests, 1):
            decided = yes if if_passed else no
            if count == len(tests):
                undecided = yes if otherwise else no
            else:
                undecided = ("step", len(steps) + 1)
                places[undecided] = len(steps) + 1
            jumps = (decided, undecided) if decides else (undecided, decided)
            steps.append(Step(sign, condition.column, value, *jumps))

    def add_rule(rule: Rule, number: int, action: Step) -> None:
        after = ("after", number)
        for place, condition in enumerate(rule.conditions):
            add_test(condition, ("met", number, place), after)
            places["met", number, place] = len(steps)
        steps.append(action._replace(yes=after) if action.kind != ANSWER else action)
        places[after] = len(steps)

    def answer(label: Any) -> Step:
        return Step(ANSWER, value=label if rules.is_numeric else indices[label])

    for number, pin in enumerate(rules.answer_pins):
        step = answer(pin.answer)
        add_rule(
            pin,
            -1 - number,
            step if rules.is_numeric else step._replace(amounts=((step.value, 1.0),)),
        )
    if isinstance(rules.learned, Card):
        for number, rule in enumerate(rules.learned.rules):
            amounts = tuple((indices[label], points) for label, points in rule.points)
            step = Step(ADD, amounts=amounts)
            if rule.linear:
                step = Step(LINEAR, rule.linear.column, tuple(rule.linear[1:]), amounts=amounts)
            add_rule(rule, number, step)
        steps.append(Step(TOTAL))
    for index, node in enumerate(rules.nodes):
        places["node", index] = len(steps)
        if node.condition is None:
            leaf = answer(node.answer)
            steps.append(leaf._replace(amounts=leaf_probabilities(rules, index), node=index))
        else:
            add_test(node.condition, ("node", index + 1), ("node", node.otherwise))
    return [step._replace(yes=places.get(step.yes, 0), no=places.get(step.no, 0)) for step in steps]


def _tests(
    feature: Feature, condition: Condition
) -> tuple[list[tuple[str, Any, bool]], bool, bool]:
    """A condition as tests, each with the outcome that decides the condition at once.

    Also returns whether the condition holds if a test decides it, and whether it does if none does.
    """
    if holds_names(feature):
        names, among = as_choice(feature, condition)
        if not names:  # the answer is the same whichever way a test goes
            return [("=", None, True)], not among, not among
        return [("=", name, True) for name in names], among, not among
    assert isinstance(condition, Range)
    _, low, high, missing = condition
    has_low, has_high = low > -math.inf, high < math.inf
    if missing:  # a missing number fails every test, so the tests ask for the numbers outside
        outside = [("<=", low, True)] * has_low + [(">", high, True)] * (has_high or not has_low)
        return outside, False, True
    inside = [(">", low, False)] * has_low + [("<=", high, False)] * (has_high or not has_low)
    return inside, False, True
