"""What every learner does with a column: ranking its numbers, and choosing what may be tested."""

import math
from collections.abc import Sequence

import numpy as np

from utter.induction.table.features import DATE, DURATION, ORDERED, Feature
from utter.induction.table.times import ROUND_SECONDS

MISSING = 0  # the rank of a missing number; the others are ranks from 1

# A column holds codes, such as the numbers of tickets, if it has many names with few rows each.
_MIN_CODES = 30
_MAX_ROWS_PER_CODE = 4
_MIN_ROWS_OF_TESTED_CODE = 10


def tie_order(features: Sequence[Feature]) -> list[int]:
    """The columns by name. The first of two equally good ones wins, wherever it stands."""
    return sorted(range(len(features)), key=lambda column: features[column].name.casefold())


def testable_names(sizes: np.ndarray) -> np.ndarray:
    """Which names a rule may ask for, given their rows. A rare code would only be memorised."""
    names = np.count_nonzero(sizes)
    holds_codes = names >= _MIN_CODES and np.median(sizes[sizes > 0]) <= _MAX_ROWS_PER_CODE
    return sizes >= _MIN_ROWS_OF_TESTED_CODE if holds_codes else sizes > 0


def rank(numbers: np.ndarray, codes: np.ndarray, ascending: np.ndarray) -> None:
    """Fill `codes` with the rank of each number, and `ascending` with the rows in that order."""
    gaps = np.isnan(numbers)
    missing, present = np.flatnonzero(gaps), np.flatnonzero(~gaps)
    order = present[np.argsort(numbers[present])]
    ordered = numbers[order]
    ascending[: len(missing)], ascending[len(missing) :] = missing, order
    codes[missing], codes[order[:1]] = MISSING, 1
    codes[order[1:]] = 1 + np.cumsum(ordered[1:] != ordered[:-1])


def short_threshold(low: float, high: float, kind: str) -> float:
    """A value that is short to write and near the middle, such that low <= threshold < high."""
    if math.isinf(low) or math.isinf(high):
        return low if math.isfinite(low) else math.nextafter(min(high, 1.0), -math.inf)
    middle = low / 2 + high / 2
    if kind == ORDERED:
        return float(math.floor(middle))
    if kind in (DATE, DURATION):
        near = (float(to(middle / s) * s) for s in ROUND_SECONDS for to in (math.floor, math.ceil))
        return next((value for value in near if low <= value < high), low)
    leeway = (high / 2 - low / 2) / 4
    for digits in range(1, 18):
        short = float(f"{middle:.{digits}g}")
        if abs(short - middle) <= leeway and low <= short < high:
            return short + 0.0  # turns -0.0 into 0.0
    return low
