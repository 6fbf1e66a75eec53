"""From the matrix of a table to a pruned tree that tests the cells themselves."""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.induction.table.features import TEXT, Feature
from utter.induction.table.grow import MISSING, NAMES, PRICE, grow_table, prune
from utter.induction.tree import EQUAL, LEAF, LESS, count_results, leaves, smooth

# As in `tree`, but a test's value is a cell of the matrix, and a leaf has none.
TABLE_NODE = np.dtype([("value", "f8"), ("otherwise", "i4"), ("attribute", "i4"), ("test", "i8")])
ANY_NUMBER = sys.float_info.max  # a cut that only parts the missing numbers from the others

_SMOOTHING = 1.0  # how many rows a parent's probabilities are worth in its children
_STEPS = 16  # in a row's weight, at least, where weights are not whole numbers
_SECONDS_TO_TALLY, _SECONDS_TO_PASS = 2e-6, 2e-6  # one cell at one node, uncompiled


class Growth(NamedTuple):
    confidence: float | None
    min_samples_leaf: int
    max_depth: int | None


class TableTree(NamedTuple):
    nodes: np.ndarray
    probabilities: np.ndarray  # (nodes, classes)
    support: np.ndarray  # (nodes, classes): the rows that reach each, whatever their weights
    importances: np.ndarray  # each column's share of the information gained

    def with_classes(self, places: np.ndarray, kinds: int) -> Self:
        """The same tree, once its classes have moved to `places` among `kinds`."""
        shape = len(self.nodes), kinds
        probabilities, support = np.zeros(shape), np.zeros(shape, np.int64)
        probabilities[:, places], support[:, places] = self.probabilities, self.support
        return self._replace(probabilities=probabilities, support=support)


def seconds_to_learn(rows: int, columns: int) -> float:
    """About how long one tree takes without the compiler."""
    return _SECONDS_TO_TALLY * rows * (columns + 2) * math.log2(rows + 1)


def reach(nodes: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """The leaf of each row."""
    matrix = matrix.view()
    matrix.flags.writeable = False  # pandas lends only such views; one kind is compiled once
    with may_run_uncompiled(_SECONDS_TO_PASS * matrix.shape[1] * math.log2(len(nodes) + 1)):
        return leaves(nodes, matrix, 0)


def learn_tree(
    features: Sequence[Feature],
    matrix: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    kinds: int,
    growth: Growth,
) -> TableTree:
    """The tree for `results`, which are below `kinds`. Rows without weight take no part."""
    if not weights.all():
        matrix, results, weights = (
            matrix[:, weights > 0],
            results[weights > 0],
            weights[weights > 0],
        )
    results = results.astype(np.int32)
    # The first of two equally good columns wins, and moving a column must not change the rules.
    columns = sorted(range(len(features)), key=lambda column: features[column].name.casefold())
    numeric = np.array([features[column].kind != TEXT for column in columns])
    slots = np.where(numeric, np.cumsum(numeric) - 1, NAMES)
    rows = np.argsort(results, kind="stable").astype(np.int32)
    codes = np.empty(matrix.shape, np.int32)
    rising = np.empty((numeric.sum(), len(results)), np.int32)
    for attribute, column in enumerate(columns):
        if numeric[attribute]:
            _rank(matrix[column, rows], codes[attribute], rising[slots[attribute]])
        else:
            codes[attribute] = matrix[column, rows]
    whole, unit = _whole_weights(weights)
    x_log_x = np.arange(whole.sum() + 1.0)
    x_log_x[1:] *= np.log(x_log_x[1:])

    with may_run_uncompiled(seconds_to_learn(*matrix.shape[::-1])):
        grown = grow_table(
            codes, slots, rising, results[rows], whole[rows], rows, x_log_x,
            max(len(each.names) for each in features), unit,
            # Light rows still fill a leaf, or weighting one class would silence the other.
            max(1, round(growth.min_samples_leaf * min(unit, whole.min()))),
            int(growth.max_depth or len(results)), 0.0 if growth.confidence is None else PRICE,
        )  # fmt: skip
        grown = prune(grown, unit, len(features), growth.confidence)
        nodes = _on_cells(grown, columns, matrix, codes, rows)
        reached = reach(nodes, matrix)
        support = count_results(nodes, reached, results, np.ones(len(results)), kinds)
        probabilities = count_results(nodes, reached, results, np.array(weights), kinds)
        smooth(nodes, probabilities, _SMOOTHING * min(1.0, float(weights.min())))
    tests = nodes["attribute"] != LEAF
    gains = np.bincount(nodes["attribute"][tests], grown["gain"][tests].clip(0), len(features))
    shares = probabilities / probabilities.sum(axis=1, dtype=float, keepdims=True)
    return TableTree(nodes, shares, support.astype(np.int64), gains / (gains.sum() or 1.0))


def _rank(numbers: np.ndarray, codes: np.ndarray, rising: np.ndarray) -> None:
    """Fill in the code of each number, and the rows in the order of their codes."""
    gaps = np.isnan(numbers)
    missing, present = np.flatnonzero(gaps), np.flatnonzero(~gaps)
    order = present[np.argsort(numbers[present])]
    ordered = numbers[order]
    rising[: len(missing)], rising[len(missing) :] = missing, order
    codes[missing], codes[order[:1]] = MISSING, 1
    codes[order[1:]] = 1 + np.cumsum(ordered[1:] != ordered[:-1])


def _whole_weights(weights: np.ndarray) -> tuple[np.ndarray, float]:
    """Weights that can index the table of x log x, and what a weight of 1 has become."""
    total, room = weights.sum(), max(_STEPS * len(weights), min(1024 * len(weights), 1 << 20))
    unit = 1.0 if total <= room and not (weights % 1).any() else float(room / total)
    return np.maximum(np.rint(weights * unit), 1).astype(np.int32), unit


def _on_cells(
    grown: np.ndarray, columns: list[int], matrix: np.ndarray, codes: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """The tree with columns for its attributes, and thresholds for its pairs of ranks."""
    nodes = np.zeros(len(grown), TABLE_NODE)
    nodes["attribute"], nodes["otherwise"] = LEAF, grown["otherwise"]
    for attribute in np.unique(grown["attribute"][grown["attribute"] != LEAF]):
        cells = np.empty(codes[attribute].max() + 1)
        cells[codes[attribute]] = matrix[columns[attribute], rows]
        for index in np.flatnonzero(grown["attribute"] == attribute):
            test, value, above = grown[index][["test", "value", "above"]].item()
            if test != EQUAL and value == MISSING:
                test, value = LESS, math.inf  # every number passes, as it did in growing
            elif test != EQUAL:
                value = threshold(float(cells[value]), float(cells[above]))
                value = math.nextafter(value, math.inf) if test == LESS else value  # so, <=
            nodes[index] = value, grown[index]["otherwise"], columns[attribute], test
    return nodes


def threshold(low: float, high: float) -> float:
    """A short decimal near the middle, with low <= it < high."""
    if math.isinf(low) or math.isinf(high):
        return low if math.isfinite(low) else math.nextafter(min(high, 1.0), -math.inf)
    middle, leeway = low / 2 + high / 2, (high / 2 - low / 2) / 4
    for digits in range(1, 18):
        short = float(f"{middle:.{digits}g}")
        if abs(short - middle) <= leeway and low <= short < high:
            return short + 0.0
    return low
