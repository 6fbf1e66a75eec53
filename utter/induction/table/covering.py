"""Finding the simplest rules that cover one row, fix other rows like it, and break few.

This is a beam search with FOIL's gain (Quinlan, 1990), among the tests that the row passes.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from utter.induction.table.columns import short_threshold, testable_names, tie_order
from utter.induction.table.conditions import Choice, Condition, Range, equal_to, merged
from utter.induction.table.features import TEXT, Feature

_BEAM = 3
_MAX_TESTS = 3


class Cover(NamedTuple):
    """A conjunction, with the weight of the rows that it would fix and break."""

    conditions: tuple[Condition, ...]
    fixed: float
    broken: float
    rows: np.ndarray


def covers_of(
    features: Sequence[Feature], matrix: np.ndarray, row: int, effects: np.ndarray
) -> list[Cover]:
    """Conjunctions that `row` of the matrix meets, the shorter first and then the better.

    `effects` is positive for each row that a rule would fix, as it is for `row`, and negative for
    each that it would break.
    """
    testable = {
        column: testable_names(np.bincount(matrix[column].astype(int)))
        for column, feature in enumerate(features)
        if feature.kind == TEXT
    }
    found: list[Cover] = []
    beam = [_cover((), np.flatnonzero(effects), effects)]
    seen = set()
    for _ in range(_MAX_TESTS):
        longer = []
        for start in beam:
            for column in tie_order(features):
                cells, own = matrix[column, start.rows], float(matrix[column, row])
                conditions: list[Condition]
                if column in testable:
                    conditions = [Choice(column, (int(own),))] if testable[column][int(own)] else []
                else:
                    kind = features[column].kind
                    conditions = list(_cuts(column, kind, cells, own, effects[start.rows], start))
                for condition in conditions:
                    both = merged([*start.conditions, condition])
                    cover = _cover(both, start.rows[condition.holds(cells)], effects)
                    is_better = cover.broken < start.broken or not start.conditions
                    if is_better and frozenset(both) not in seen:
                        seen.add(frozenset(both))
                        longer.append((float(_gain(cover.fixed, cover.broken, start)), cover))
        longer.sort(key=lambda each: -each[0])
        found += sorted((c for _, c in longer[: 2 * _BEAM]), key=lambda c: c.broken - c.fixed)
        beam = [cover for _, cover in longer if cover.broken][:_BEAM]
    return found


def _cover(conditions: tuple[Condition, ...], rows: np.ndarray, effects: np.ndarray) -> Cover:
    inside = effects[rows]
    return Cover(conditions, float(inside.clip(0).sum()), float((-inside).clip(0).sum()), rows)


def _gain(fixed: np.ndarray | float, broken: np.ndarray | float, start: Cover) -> np.ndarray:
    """FOIL's gain. One more broken row is counted, so that a rule for a single row seldom wins."""
    before = start.fixed / (start.fixed + start.broken + 1)
    return fixed * np.log(fixed / (fixed + broken + 1) / before)


def _cuts(
    column: int, kind: str, cells: np.ndarray, own: float, effects: np.ndarray, start: Cover
) -> Iterator[Condition]:
    """The best upper and lower bounds that the number `own` is within."""
    if math.isnan(own):
        yield equal_to(column, own)
        return
    known = ~np.isnan(cells)
    values, ranks = np.unique(cells[known], return_inverse=True)
    fixed = np.bincount(ranks, effects[known].clip(0))
    broken = np.bincount(ranks, (-effects[known]).clip(0))
    place = int(np.searchsorted(values, own))
    if place + 1 < len(values):
        gains = _gain(fixed.cumsum()[place:-1], broken.cumsum()[place:-1], start)
        last = place + int(gains.argmax())
        yield Range(
            column, high=short_threshold(float(values[last]), float(values[last + 1]), kind)
        )
    if place:
        fixed, broken = (part[::-1].cumsum()[::-1][1 : place + 1] for part in (fixed, broken))
        last = int(_gain(fixed, broken, start).argmax())
        yield Range(column, low=short_threshold(float(values[last]), float(values[last + 1]), kind))
