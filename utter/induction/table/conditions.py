"""A rule, and the conditions on single columns that it is made of.

Values are those of the matrix that `features` describes, so a name is given by its code.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np


class Range(NamedTuple):
    """The condition that low < number <= high. With `missing`, a missing number also passes."""

    column: int
    low: float = -math.inf  # -inf sets no bound, and inf lets no number pass
    high: float = math.inf
    missing: bool = False

    @property
    def has_numbers(self) -> bool:
        return self.low < self.high or self.low == -math.inf

    def holds(self, cells: np.ndarray) -> np.ndarray:
        passed = cells <= self.high
        if self.low > -math.inf:
            passed &= cells > self.low
        return passed | np.isnan(cells) if self.missing else passed

    def opposite(self) -> "Range":
        """The condition that the other rows meet. This range must have at most one bound."""
        if self.low == -math.inf:
            return Range(self.column, self.high, math.inf, not self.missing)
        return Range(self.column, -math.inf, self.low, not self.missing)


class Choice(NamedTuple):
    """The condition that a name is, or without `among` is not, one of several."""

    column: int
    codes: tuple[int, ...]  # in ascending order
    among: bool = True

    def holds(self, cells: np.ndarray) -> np.ndarray:
        return np.isin(cells, self.codes) == self.among

    def opposite(self) -> "Choice":
        return self._replace(among=not self.among)


Condition = Range | Choice


class Linear(NamedTuple):
    """A column's number, held within a range so that a wild value has no wild effect."""

    column: int
    low: float
    high: float
    if_missing: float

    def values(self, matrix: np.ndarray) -> np.ndarray:
        cells = matrix[self.column]
        return np.where(np.isnan(cells), self.if_missing, cells.clip(self.low, self.high))


class Rule(NamedTuple):
    """Conditions, and either the answer for the rows that meet them or the points that they add.

    A linear term has no conditions, and adds its points once for each unit of its column.
    """

    conditions: tuple[Condition, ...]
    answer: Any = None
    points: tuple[tuple[Any, float], ...] = ()  # (class, points); a regression's class is None
    linear: Linear | None = None

    @property
    def subject(self) -> tuple[Any, ...]:
        """What two rules share if one is an edit of the other's answer or points."""
        return frozenset(self.conditions), self.linear, self.answer is None

    @property
    def is_removal(self) -> bool:
        """Whether the rule has 0 points. As a pin, it keeps the rule off the card."""
        is_start = not (self.conditions or self.linear)
        return self.answer is None and not is_start and not any(n for _, n in self.points)

    def covers(self, matrix: np.ndarray) -> np.ndarray:
        covered = np.ones(matrix.shape[1], bool)
        for condition in self.conditions:
            covered &= condition.holds(matrix[condition.column])
        return covered

    def amounts(self, matrix: np.ndarray) -> np.ndarray:
        """How many times each row gets the rule's points."""
        return self.linear.values(matrix) if self.linear else self.covers(matrix).astype(float)


def equal_to(column: int, number: float) -> Range:
    """The condition that only this number meets, or only a missing one if it is NaN."""
    if math.isnan(number):
        return Range(column, math.inf, math.inf, True)
    return Range(column, math.nextafter(number, -math.inf), number)


def merged(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """The same conjunction, with one condition for each column."""
    by_column: dict[int, Condition] = {}
    for condition in conditions:
        earlier = by_column.get(condition.column)
        by_column[condition.column] = condition if earlier is None else _both(earlier, condition)
    return tuple(by_column.values())


def can_hold(conditions: Iterable[Condition]) -> bool:
    """Whether any row at all could meet all the conditions."""
    return all(
        each.missing or each.has_numbers
        if isinstance(each, Range)
        else each.codes or not each.among
        for each in merged(conditions)
    )


def _both(a: Condition, b: Condition) -> Condition:
    if isinstance(a, Range) and isinstance(b, Range):
        both = Range(a.column, max(a.low, b.low), min(a.high, b.high), a.missing and b.missing)
        return both if both.has_numbers else both._replace(low=math.inf, high=math.inf)
    assert isinstance(a, Choice) and isinstance(b, Choice)
    if not (a.among or b.among):
        return Choice(a.column, tuple(sorted({*a.codes, *b.codes})), False)
    listed, other = (a, b) if a.among else (b, a)
    return Choice(a.column, tuple(c for c in listed.codes if (c in other.codes) == other.among))
