"""A table's cells grouped into bins, and the search for the best test by sums over those bins.

This is the histogram search of gradient boosting (Chen and Guestrin, 2016). It serves the points,
and the trees that predict numbers.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel, unsigned
from utter.induction.table.columns import rank, short_threshold, testable_names, tie_order
from utter.induction.table.conditions import Choice, Condition, Range
from utter.induction.table.features import TEXT, Feature

MAX_BINS = 256
# Bin 0 holds the missing numbers, or the names that are too rare to be tested.
_OTHER = 0
_SET_COST = 0.5  # in nats, times the logarithm of the number of sets of that size
_CUT_COST = 0.15  # in nats, times the logarithm of the number of thresholds
_TIE = 1e-4  # nats; of two sides that gain alike, a rule names the smaller


class BinTest(NamedTuple):
    """A test on one binned column."""

    attribute: int  # the column's place in `Bins.columns`
    passing: np.ndarray  # whether each bin passes
    cost: float  # in nats, for having been chosen among many on that column


class Bins:
    """The bin of every cell. Numbers are cut at quantiles, and each frequent name has a bin."""

    def __init__(
        self,
        features: Sequence[Feature],
        matrix: np.ndarray,
        weights: np.ndarray,
        quantiles: int = MAX_BINS - 1,
        cuts: Sequence[Range] = (),
    ) -> None:
        """Numbers get so many bins, and the bound of each of `cuts` is among their edges."""
        self.features = features
        self.columns = tie_order(features)
        self.is_text = np.array([features[column].kind == TEXT for column in self.columns])
        self.cells = np.empty(matrix.shape[::-1], np.uint8)
        # For each bin from 1, its name's code, or its lowest and highest number.
        self._lowest: list[np.ndarray] = []
        self._highest: list[np.ndarray] = []
        for attribute, column in enumerate(self.columns):
            if self.is_text[attribute]:
                binned = _bin_names(matrix[column], weights)
            else:
                edges = [c.low if c.low > -math.inf else c.high for c in cuts if c.column == column]
                binned = _bin_numbers(matrix[column], weights, quantiles, edges)
            self.cells[:, attribute], lowest, highest = binned
            self._lowest.append(lowest)
            self._highest.append(highest)
        self._starts = np.cumsum([0, *(len(lowest) + 1 for lowest in self._lowest)])

    def best_tests(
        self,
        window: np.ndarray,
        statistics: np.ndarray,
        whole: np.ndarray,
        ridge: float,
        min_weight: float,
        count: int,
    ) -> list[tuple[float, BinTest]]:
        """The best test on each of the `count` best columns, after its gain in nats less its cost.

        `statistics` has a line for each row: its gradients, its hessians, its weight and its size.
        A test gains by setting the rows of `window` that pass it apart from all the rows whose
        statistics sum to `whole`. Each side's sizes must sum to `min_weight`.
        """
        gains, costs = np.zeros(len(self.columns)), np.zeros(len(self.columns))
        passing = np.zeros((len(self.columns), MAX_BINS), bool)
        _search(
            self.cells, self._starts, self.is_text, window, statistics, whole, ridge,
            float(min_weight), gains, costs, passing,
        )  # fmt: skip
        best = np.argsort(-gains.astype(np.float32), kind="stable")[:count].tolist()
        return [(gains[n], BinTest(n, passing[n], costs[n])) for n in best if gains[n] > -np.inf]

    def passing(self, window: np.ndarray, test: BinTest) -> np.ndarray:
        """The rows of the window that pass the test."""
        return window[test.passing[self.cells[window, test.attribute]]]

    def condition(self, test: BinTest) -> Condition:
        column = self.columns[test.attribute]
        lowest, highest = self._lowest[test.attribute], self._highest[test.attribute]
        other, passing = bool(test.passing[_OTHER]), test.passing[1 : len(lowest) + 1]
        if self.is_text[test.attribute]:
            return Choice(column, tuple(lowest[passing != other].tolist()), not other)
        if not passing.any():
            return Range(column, math.inf, math.inf, other)

        def threshold(above: int) -> float:
            kind = self.features[column].kind
            return short_threshold(float(highest[above - 1]), float(lowest[above]), kind)

        first, last = np.flatnonzero(passing)[[0, -1]]
        low = threshold(first) if first else -math.inf
        return Range(
            column, low, threshold(last + 1) if last + 1 < len(lowest) else math.inf, other
        )


def _bin_numbers(
    numbers: np.ndarray, weights: np.ndarray, count: int, edges: list[float]
) -> tuple[np.ndarray, ...]:
    ranks, ascending = np.empty((2, len(numbers)), np.int32)
    rank(numbers, ranks, ascending)
    values = np.empty(ranks.max() + 1)
    values[ranks] = numbers
    places = np.arange(len(values) - 1)
    if len(places) > count:
        sizes = np.bincount(ranks, weights)[1:]
        shares = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
        quantiles = (shares * (count - len(edges))).astype(int)
        quantiles += np.searchsorted(sorted(edges), values[1:])
        places = np.unique(quantiles, return_inverse=True)[1]
    firsts = np.flatnonzero(np.diff(places, prepend=-1))
    lasts = np.flatnonzero(np.diff(places, append=MAX_BINS))
    return np.append(_OTHER, places + 1)[ranks], values[firsts + 1], values[lasts + 1]


def _bin_names(cells: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    codes = cells.astype(int)
    sizes = np.bincount(codes, weights)
    testable = np.flatnonzero(testable_names(sizes))
    kept = np.sort(testable[np.argsort(-sizes[testable], kind="stable")[: MAX_BINS - 1]])
    bins = np.full(len(sizes), _OTHER)
    bins[kept] = np.arange(len(kept)) + 1
    return bins[codes], kept, kept


@kernel
def _gain(inside: np.ndarray, whole: np.ndarray, ridge: float, min_weight: float) -> float:
    """By how many nats the loss falls if the rows `inside` get a score of their own."""
    outputs = len(whole) // 2 - 1
    if min(inside[-1], whole[-1] - inside[-1]) < min_weight - 1e-9:
        return -np.inf
    gain = 0.0
    for output in range(outputs):
        gradient, hessian = inside[output], inside[outputs + output]
        all_gradients, all_hessians = whole[output], whole[outputs + output]
        gain += gradient**2 / (hessian + ridge) - all_gradients**2 / (all_hessians + ridge)
        gain += (all_gradients - gradient) ** 2 / (abs(all_hessians - hessian) + ridge)
    return gain / 2


@kernel
def _sort_names(order: np.ndarray, sums: np.ndarray, ridge: float, keys: np.ndarray) -> None:
    """Sort the bins in `order` by their mean gradient, for the output in which they differ most.

    With one output, the best set is then a run at one end (Fisher, 1958).
    """
    outputs = sums.shape[1] // 2 - 1
    chosen, widest = 0, -1.0
    for output in range(outputs):
        spread = 0.0
        for name in order:
            spread += sums[name, output] ** 2 / (sums[name, outputs + output] + ridge)
        if spread > widest * (1 + 1e-9):
            chosen, widest = output, spread
    for place in range(len(order)):
        name = order[place]
        keys[name] = sums[name, chosen] / (sums[name, outputs + chosen] + ridge)
        while place and keys[order[place - 1]] > keys[name] + 1e-12:
            order[place] = order[place - 1]
            place -= 1
        order[place] = name


@kernel
def _search(
    cells: np.ndarray,
    starts: np.ndarray,
    is_text: np.ndarray,
    window: np.ndarray,
    statistics: np.ndarray,
    whole: np.ndarray,
    ridge: float,
    min_weight: float,
    gains: np.ndarray,
    costs: np.ndarray,
    passing: np.ndarray,
) -> None:
    """Fill in the gain, the cost and the passing bins of the best test on each column.

    Each column is scanned upwards and downwards, and a run of bins from the start of a scan is
    tried both as the rows that pass and as those that fail. Bin 0 is in no run, so that missing
    numbers are tried on both sides. A third scan tries each name alone.
    """
    width = statistics.shape[1]
    histogram = np.zeros((starts[-1], width))
    total, run, rest = np.zeros(width), np.zeros(width), np.zeros(width)
    for row in window:
        for part in range(width):
            total[part] += statistics[unsigned(row), part]
        for attribute in range(cells.shape[1]):
            at = unsigned(starts[attribute] + cells[unsigned(row), attribute])
            for part in range(width):
                histogram[at, part] += statistics[unsigned(row), part]

    order, keys = np.zeros(MAX_BINS, np.int64), np.zeros(MAX_BINS)
    for attribute in range(cells.shape[1]):
        sums = histogram[starts[attribute] : starts[attribute + 1]]
        count = 0
        for place in range(1, len(sums)):
            if sums[place, -2] > 0:
                order[count] = place
                count += 1
        has_other = sums[_OTHER, -2] > 0
        scans = 2 if has_other else 1
        if is_text[attribute]:
            _sort_names(order[:count], sums, ridge, keys)
            scans = 3 if count > 2 else scans
        best, best_scan, best_step, run_passes = -np.inf, 0, 0, True
        for scan in range(scans):
            run[:] = 0.0
            cost = _CUT_COST * math.log(max(count - 1, 1))
            log_sets = 0.0
            for step in range(count if has_other or scan == 2 else count - 1):
                place = order[count - 1 - step if scan == 1 else step]
                for part in range(width):
                    run[part] = sums[place, part] + (0.0 if scan == 2 else run[part])
                    rest[part] = total[part] - run[part]
                if is_text[attribute] and count > 2:
                    if scan < 2 or step == 0:
                        log_sets += math.log((count - step) / (step + 1))
                    cost = _SET_COST * log_sets
                for side in range(2):
                    inside = rest if side else run
                    gain = _gain(inside, whole, ridge, min_weight) - cost
                    gain -= _TIE * inside[-2] / total[-2]
                    if gain > best + 1e-7:
                        best, best_scan, best_step, run_passes = gain, scan, step, side == 0
                        costs[attribute] = cost
        gains[attribute] = best
        if best > -np.inf:
            _mark_run(passing[attribute], order[:count], is_text[attribute], best_scan, best_step)
            if not run_passes:
                for place in range(MAX_BINS):
                    passing[attribute, place] = not passing[attribute, place]
            if not is_text[attribute] and not has_other:
                passing[attribute, _OTHER] = False
            elif not has_other and _lists_most(passing[attribute], order[:count]):
                _list_the_others(passing[attribute], order[:count])


@kernel
def _mark_run(marks: np.ndarray, order: np.ndarray, is_text: bool, scan: int, step: int) -> None:
    """Mark the bins of a run. A run of numbers ends halfway to the next bin that has rows."""
    last = len(order) - 1
    if is_text:
        for place in range(step if scan == 2 else 0, step + 1):
            marks[order[last - place if scan == 1 else place]] = True
    elif step == last:
        marks[1:] = True
    elif scan == 0:
        marks[1 : (order[step] + order[step + 1] + 1) // 2] = True
    else:
        marks[(order[last - step - 1] + order[last - step] + 1) // 2 :] = True


@kernel
def _lists_most(passing: np.ndarray, names: np.ndarray) -> bool:
    """Whether the test would be shorter if it listed the other names. "In" wins a tie."""
    listed = 0
    for name in names:
        listed += passing[name] != passing[_OTHER]
    return 2 * listed + passing[_OTHER] > len(names)


@kernel
def _list_the_others(passing: np.ndarray, names: np.ndarray) -> None:
    """Move the bins that have no rows, and bin 0, to the test's other side."""
    for place in range(MAX_BINS):
        passing[place] = not passing[place]
    for name in names:
        passing[name] = not passing[name]
