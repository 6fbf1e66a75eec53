"""Learning a pruned tree from the matrix of a table, with tests on the cells themselves."""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.induction.probabilities import LeafCounts
from utter.induction.table.features import TEXT, Feature
from utter.induction.table.grow import MISSING, TEST_COST, UNORDERED, grow_table, prune
from utter.induction.tree import EQUAL, LEAF, LESS, leaves

# A node as in `utter.induction.tree`, but a test's value is a cell of the matrix, and a leaf has
# no value.
TABLE_NODE = np.dtype([("value", "f8"), ("otherwise", "i4"), ("attribute", "i4"), ("test", "i8")])
ANY_NUMBER = sys.float_info.max  # the threshold that only separates missing numbers from the rest

_SMOOTHING = 1.0  # how many rows a parent's probabilities are worth in its children
_MIN_WEIGHT_STEPS = 16  # fractional weights are rounded to at least so many steps for a mean row
# The time that uncompiled kernels take for one cell at one node, in growing and in predicting.
_SECONDS_TO_TALLY = 2e-6
_SECONDS_TO_PASS = 2e-6


class Growth(NamedTuple):
    """The checked parameters of `TeachableClassifier` that limit the size of a tree."""

    confidence: float | None
    min_samples_leaf: int
    max_depth: int | None


class TableTree(NamedTuple):
    """A learned tree, with the statistics of every class at every node."""

    nodes: np.ndarray
    probabilities: np.ndarray  # (nodes, classes)
    support: np.ndarray  # (nodes, classes): the number of rows, whatever their weights
    importances: np.ndarray  # each column's share of the information gained

    @property
    def likeliest(self) -> np.ndarray:
        """The index of the likeliest class at each node."""
        return self.probabilities.argmax(axis=1)

    @property
    def max_probabilities(self) -> np.ndarray:
        """The probability of the likeliest class at each node."""
        return self.probabilities.max(axis=1)

    @property
    def row_counts(self) -> np.ndarray:
        """How many rows reach each node."""
        return self.support.sum(axis=1)

    @property
    def right_counts(self) -> np.ndarray:
        """How many of the rows at each node are of its likeliest class."""
        return self.support[np.arange(len(self.nodes)), self.likeliest]

    def probabilities_at(self, nodes: np.ndarray) -> np.ndarray:
        return self.probabilities.take(nodes, axis=0)

    def with_classes(self, places: np.ndarray, class_count: int) -> Self:
        """The same tree among `class_count` classes, of which its own have the indices `places`."""
        shape = len(self.nodes), class_count
        probabilities, support = np.zeros(shape), np.zeros(shape, np.int64)
        probabilities[:, places], support[:, places] = self.probabilities, self.support
        return self._replace(probabilities=probabilities, support=support)


class CompactTableTree(NamedTuple):
    """A learned tree with too many nodes and classes for the arrays of `TableTree`.

    It answers the same questions in linear memory, but computes probabilities on each call.
    """

    counts: LeafCounts
    importances: np.ndarray
    likeliest: np.ndarray
    max_probabilities: np.ndarray
    row_counts: np.ndarray
    right_counts: np.ndarray

    @classmethod
    def from_counts(cls, counts: LeafCounts, importances: np.ndarray) -> Self:
        likeliest, max_probabilities = counts.likeliest()
        unweighted = counts._replace(weights=np.ones(len(counts.results)))
        rows, right = unweighted.weights_of(likeliest)
        return cls(
            counts, importances, likeliest, max_probabilities, rows.astype(int), right.astype(int)
        )

    @property
    def nodes(self) -> np.ndarray:
        return self.counts.tree

    def probabilities_at(self, nodes: np.ndarray) -> np.ndarray:
        return _normalised(self.counts.probabilities_at(nodes))

    def with_classes(self, places: np.ndarray, class_count: int) -> Self:
        results = places[self.counts.results].astype(np.int32)
        counts = self.counts._replace(results=results, class_count=class_count)
        return self._replace(counts=counts, likeliest=places[self.likeliest])


LearnedTree = TableTree | CompactTableTree


def seconds_to_learn(rows: int, columns: int) -> float:
    """About how long one tree takes without the compiler."""
    return _SECONDS_TO_TALLY * rows * (columns + 2) * math.log2(rows + 1)


def find_leaves(nodes: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """The leaf of each row."""
    matrix = matrix.view()
    # pandas gives read-only views. Making every matrix read-only compiles the kernel only once.
    matrix.flags.writeable = False
    with may_run_uncompiled(_SECONDS_TO_PASS * matrix.shape[1] * math.log2(len(nodes) + 1)):
        return leaves(nodes, matrix, 0)


def learn_tree(
    features: Sequence[Feature],
    matrix: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    class_count: int,
    growth: Growth,
) -> LearnedTree:
    """Grow and prune a tree. `matrix` has the shape (columns, rows).

    `results` are class indices below `class_count`. Rows of zero weight are ignored.
    """
    if not weights.all():
        used = weights > 0
        matrix, results, weights = matrix[:, used], results[used], weights[used]
    results = results.astype(np.int32)
    # The first of two equally good columns wins, and moving a column must not change the rules.
    columns = sorted(range(len(features)), key=lambda column: features[column].name.casefold())
    numeric = np.array([features[column].kind != TEXT for column in columns])
    slots = np.where(numeric, np.cumsum(numeric) - 1, UNORDERED)
    rows = np.argsort(results, kind="stable").astype(np.int32)
    codes = np.empty(matrix.shape, np.int32)
    ascending = np.empty((numeric.sum(), len(results)), np.int32)
    for attribute, column in enumerate(columns):
        if numeric[attribute]:
            _rank(matrix[column, rows], codes[attribute], ascending[slots[attribute]])
        else:
            codes[attribute] = matrix[column, rows]
    whole_weights, unit = _whole_weights(weights)
    x_log_x = np.arange(whole_weights.sum() + 1.0)
    x_log_x[1:] *= np.log(x_log_x[1:])
    max_names = max(len(feature.names) for feature in features)
    # The lightest rows can still fill a leaf, or weighting one class would suppress the others.
    min_weight = max(1, round(growth.min_samples_leaf * min(unit, whole_weights.min())))
    max_depth = int(growth.max_depth or len(results))
    test_cost = 0.0 if growth.confidence is None else TEST_COST
    smoothing = _SMOOTHING * min(1.0, float(weights.min()))

    with may_run_uncompiled(seconds_to_learn(len(results), len(features))):
        grown = grow_table(
            codes, slots, ascending, results[rows], whole_weights[rows], rows, x_log_x, max_names,
            unit, min_weight, max_depth, test_cost,
        )  # fmt: skip
        grown = prune(grown, unit, len(features), growth.confidence)
        nodes = _with_cell_values(grown, columns, matrix, codes, rows)
        reached = find_leaves(nodes, matrix)
        tests = nodes["attribute"] != LEAF
        gains = np.bincount(nodes["attribute"][tests], grown["gain"][tests].clip(0), len(features))
        importances = gains / (gains.sum() or 1.0)
        counts = LeafCounts(nodes, reached, results, np.array(weights), class_count, smoothing)
        if not counts.is_large:
            support = counts._replace(weights=np.ones(len(results))).counts().astype(np.int64)
            return TableTree(nodes, _normalised(counts.probabilities()), support, importances)
    return CompactTableTree.from_counts(counts, importances)


def _normalised(probabilities: np.ndarray) -> np.ndarray:
    """Single-precision rows as double-precision rows that sum to 1."""
    return probabilities / probabilities.sum(axis=1, dtype=float, keepdims=True)


def _rank(numbers: np.ndarray, codes: np.ndarray, ascending: np.ndarray) -> None:
    """Fill `codes` with the rank of each number, and `ascending` with the rows in that order."""
    gaps = np.isnan(numbers)
    missing, present = np.flatnonzero(gaps), np.flatnonzero(~gaps)
    order = present[np.argsort(numbers[present])]
    ordered = numbers[order]
    ascending[: len(missing)], ascending[len(missing) :] = missing, order
    codes[missing], codes[order[:1]] = MISSING, 1
    codes[order[1:]] = 1 + np.cumsum(ordered[1:] != ordered[:-1])


def _whole_weights(weights: np.ndarray) -> tuple[np.ndarray, float]:
    """Scale and round the weights so that they can index the table of x log x.

    Returns the whole weights, and the value that a weight of 1 has become.
    """
    total = weights.sum()
    max_total = max(_MIN_WEIGHT_STEPS * len(weights), min(1024 * len(weights), 1 << 20))
    unit = 1.0 if total <= max_total and not (weights % 1).any() else float(max_total / total)
    return np.maximum(np.rint(weights * unit), 1).astype(np.int32), unit


def _with_cell_values(
    grown: np.ndarray, columns: list[int], matrix: np.ndarray, codes: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Convert a grown tree to TABLE_NODEs: attributes become columns, and codes cell values."""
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
                value = _short_threshold(float(cells[value]), float(cells[above]))
                if test == LESS:  # "less than the next float" means "at most the threshold"
                    value = math.nextafter(value, math.inf)
            nodes[index] = value, grown[index]["otherwise"], columns[attribute], test
    return nodes


def _short_threshold(low: float, high: float) -> float:
    """A decimal with few digits near the middle, such that low <= threshold < high."""
    if math.isinf(low) or math.isinf(high):
        return low if math.isfinite(low) else math.nextafter(min(high, 1.0), -math.inf)
    middle = low / 2 + high / 2
    leeway = (high / 2 - low / 2) / 4
    for digits in range(1, 18):
        short = float(f"{middle:.{digits}g}")
        if abs(short - middle) <= leeway and low <= short < high:
            return short + 0.0  # turns -0.0 into 0.0
    return low
