"""The rules as one SQL expression over the columns' own names, for SQLite, DuckDB or PostgreSQL.

A comparison with NULL is never true, and no condition here is negated as a whole, so a missing cell
passes only where a condition says "IS NULL".
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from utter.core.errors import InputError, unknown
from utter.induction.table.card import POINTS_TO_DOUBLE, Card
from utter.induction.table.conditions import Choice, Condition, Range, Rule, equal_to, merged
from utter.induction.table.exports.program import as_choice, holds_names, leaf_probabilities
from utter.induction.table.features import BOOLEAN, DATE, ORDERED, TEXT, Feature, name_of
from utter.induction.table.rules import RuleSet
from utter.induction.table.times import word_date
from utter.induction.table.trees import ANY_NUMBER

_MAX_CHAIN = 100  # terms are bracketed in groups, since SQLite limits the depth of an expression


def as_sql(rules: RuleSet, probability_of: Any) -> str:
    """The expression for the answer, or for the probability of the class `probability_of`."""
    wanted = None if probability_of is None else _class_index(rules, probability_of)

    def certain(answer: Any) -> str:
        return (
            _literal(answer) if wanted is None else _literal(float(answer == rules.classes[wanted]))
        )

    branches = [
        (_exception_conditions(rules.features, row), certain(case.label))
        for row, case in zip(rules.exceptions.matrix.T.tolist(), rules.cases(), strict=True)
    ]
    branches += [(pin.conditions, certain(pin.answer)) for pin in rules.answer_pins]
    if isinstance(rules.learned, Card):
        branches.append(((), _card_expression(rules, rules.learned, wanted)))
    else:
        # In preorder, a row that fails a test has passed by every leaf below it. So each leaf need
        # only repeat the tests that pass, and no CASE is nested.
        for path, leaf in sorted(rules.paths(), key=lambda each: each[1]):
            value = rules.nodes[leaf].answer
            if wanted is not None:
                value = dict(leaf_probabilities(rules, leaf)).get(wanted, 0.0)
            branches.append((merged(each for each, passed in path if passed), _literal(value)))

    *tested, (_, last) = branches
    if not tested:
        return f"{last}\n"
    lines = (f"  WHEN {_all_of(rules.features, each)} THEN {value}\n" for each, value in tested)
    return f"CASE\n{''.join(lines)}  ELSE {last}\nEND\n"


def _class_index(rules: RuleSet, label: Any) -> int:
    if rules.is_numeric:
        raise InputError("these rules give a number, which has no probability")
    names = [name_of(each) for each in rules.classes]
    if name_of(label) not in names:
        raise unknown("class", name_of(label), names)
    return names.index(name_of(label))


def _card_expression(rules: RuleSet, card: Card, wanted: int | None) -> str:
    def total(label: Any) -> str:
        terms = (
            _term(rules.features, rule, points)
            for rule in card.rules
            for each, points in rule.points
            if each == label
        )
        return _chain(list(terms) or ["0"], "\n    + ")

    totals = [total(label) for label in rules.classes]
    if rules.is_numeric:
        return f"({totals[0]})"
    if wanted is not None:
        odds = [
            f"POWER(2, (({other}) - ({totals[wanted]})) / {POINTS_TO_DOUBLE}e0)"
            for index, other in enumerate(totals)
            if index != wanted
        ]
        return f"(1e0 / ({_chain(['1', *odds], ' + ')}))"
    labels = list(map(_literal, rules.classes))
    if len(labels) == 2:
        return f"CASE WHEN {totals[1]}\n  > {totals[0]} THEN {labels[1]} ELSE {labels[0]} END"
    # SQLite has no GREATEST, and comparing the totals in pairs would repeat each many times.
    selects = (
        f"SELECT {label} AS utter_class, {place} AS utter_place, {total} AS utter_total"
        for place, (label, total) in enumerate(zip(labels, totals, strict=True))
    )
    union = "\n  UNION ALL ".join(selects)
    order = "ORDER BY utter_total DESC, utter_place LIMIT 1"
    return f"(SELECT utter_class FROM (\n  {union}\n) AS utter_totals {order})"


def _term(features: Sequence[Feature], rule: Rule, points: float) -> str:
    # An exponent makes a literal a float. DuckDB would add decimals exactly, and so differently.
    amount = _literal(int(points)) if points.is_integer() and abs(points) < 1e6 else _float(points)
    if rule.linear:
        name = _identifier(features[rule.linear.column].name)
        low, high, if_missing = map(_float, rule.linear[1:])
        held = f"WHEN {name} < {low} THEN {low} WHEN {name} > {high} THEN {high}"
        return f"{amount} * CASE {held} ELSE COALESCE({name}, {if_missing}) END"
    if not rule.conditions:
        return amount
    return f"CASE WHEN {_all_of(features, rule.conditions)} THEN {amount} ELSE 0 END"


def _exception_conditions(features: Sequence[Feature], row: list[float]) -> tuple[Condition, ...]:
    return tuple(
        Choice(column, (int(value),)) if feature.kind == TEXT else equal_to(column, value)
        for column, (feature, value) in enumerate(zip(features, row, strict=True))
    )


def _all_of(features: Sequence[Feature], conditions: Iterable[Condition]) -> str:
    return _chain([_condition(features[c.column], c) for c in conditions] or ["1 = 1"], " AND ")


def _chain(terms: list[str], joiner: str) -> str:
    if len(terms) <= _MAX_CHAIN:
        return joiner.join(terms)
    groups = (terms[start : start + _MAX_CHAIN] for start in range(0, len(terms), _MAX_CHAIN))
    return _chain([f"({joiner.join(group)})" for group in groups], joiner)


def _condition(feature: Feature, condition: Condition) -> str:
    name = _identifier(feature.name)
    if holds_names(feature):
        names, among = as_choice(feature, condition)
        if not names:
            return "1 = 0" if among else "1 = 1"
        if None in names or not among:  # an empty text is also a missing one
            name = f"COALESCE(CAST({name} AS TEXT), '')"
        listed = ", ".join(_literal(each or "") for each in names)
        if len(names) == 1:
            return f"{name} {'=' if among else '<>'} {listed}"
        return f"{name} {'IN' if among else 'NOT IN'} ({listed})"
    assert isinstance(condition, Range) and feature.kind != ORDERED
    if not condition.has_numbers:
        return f"{name} IS NULL" if condition.missing else "1 = 0"
    test = _range(feature, name, condition.low, condition.high)
    return f"({test} OR {name} IS NULL)" if condition.missing else test


def _range(feature: Feature, name: str, low: float, high: float) -> str:
    cell = f"CAST({name} AS INTEGER)" if feature.kind == BOOLEAN else name

    def value(number: float, is_least: bool = False) -> str:
        if feature.kind != DATE:
            return _literal(number)
        # SQLite compares dates as text, in which a day alone sorts before its own midnight.
        text = word_date(number)
        return _literal(text if is_least or " " in text else f"{text} 00:00:00")

    def is_before_round(bound: float) -> bool:
        """Whether the bound is the float before a short number, as that of ">=" and "<" is."""
        after = math.nextafter(bound, math.inf)
        return len(repr(after)) + 3 < len(repr(bound)) and abs(after) < ANY_NUMBER

    if low > -math.inf and math.nextafter(low, math.inf) == high and feature.kind != DATE:
        return f"{cell} = {value(high)}"
    tests = []
    if low > -math.inf:
        after = math.nextafter(low, math.inf)
        tests.append(f">= {value(after, True)}" if is_before_round(low) else f"> {value(low)}")
    if high < (ANY_NUMBER if feature.kind == DATE else math.inf):
        after = math.nextafter(high, math.inf)
        tests.append(f"< {value(after, True)}" if is_before_round(high) else f"<= {value(high)}")
    return " AND ".join(f"{cell} {test}" for test in tests) or f"{name} IS NOT NULL"


def _float(number: float) -> str:
    return repr(number) if "e" in repr(number) else f"{number!r}e0"


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(value, "'")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return str(value)
    if math.isinf(value):
        return "9e999" if value > 0 else "-9e999"
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else _float(value)


def _identifier(name: str) -> str:
    return _quoted(name, '"')


def _quoted(text: str, quote: str) -> str:
    if "\0" in text:
        raise InputError(f"SQL cannot hold {text!r}, which has a NUL in it")
    return quote + text.replace(quote, 2 * quote) + quote
