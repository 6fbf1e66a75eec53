"""A table's tree, with tests on the cells themselves, and what is counted at its nodes."""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy.special import xlogy

from utter.core.kernels import kernel, may_run_uncompiled
from utter.induction.probabilities import LeafCounts
from utter.induction.table.conditions import Choice, Condition, Range
from utter.induction.table.grow import AMONG
from utter.induction.table.rows import Training, rounded
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS, passes

# A node as in `utter.induction.tree`, but a test's value is a cell of the matrix, and a leaf has
# no value. A test for a set has the place in `sets` at which the set's size precedes its codes.
TABLE_NODE = np.dtype([("value", "f8"), ("otherwise", "i4"), ("attribute", "i4"), ("test", "i8")])
ANY_NUMBER = sys.float_info.max  # the threshold that only separates missing numbers from the rest

_SMOOTHING = 1.0  # how many rows a parent's probabilities are worth in its children
_SECONDS_TO_PASS = 2e-6  # what an uncompiled kernel takes for one row at one node
_NO_SETS = np.zeros(0, np.int32)


class Growth(NamedTuple):
    """The checked parameters that limit the size of the rules."""

    confidence: float | None
    min_samples_leaf: int
    max_depth: int | None
    max_rules: int | None = None


class TableTree(NamedTuple):
    """A learned tree, with the statistics of every class at every node.

    A tree that predicts numbers has one class, whose "probability" is the node's number.
    """

    nodes: np.ndarray
    probabilities: np.ndarray  # (nodes, classes)
    support: np.ndarray  # (nodes, classes): the number of rows, whatever their weights
    importances: np.ndarray  # each column's share of the information gained
    sets: np.ndarray = _NO_SETS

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
    sets: np.ndarray

    @classmethod
    def from_counts(cls, counts: LeafCounts, importances: np.ndarray, sets: np.ndarray) -> Self:
        likeliest, max_probabilities = counts.likeliest()
        unweighted = counts._replace(weights=np.ones(len(counts.results)))
        rows, right = unweighted.weights_of(likeliest)
        rows, right = rows.astype(int), right.astype(int)
        return cls(counts, importances, likeliest, max_probabilities, rows, right, sets)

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


class Branch(NamedTuple):
    """A test with its two subtrees, which is the form in which a tree is edited. None is a leaf."""

    condition: Condition
    yes: "Branch | None" = None
    no: "Branch | None" = None


def condition_at(tree: LearnedTree, index: int) -> Condition:
    """The condition that a row meets if it passes the test of a node."""
    value, _, column, test = tree.nodes[index].item()
    if test == EQUAL:
        return Choice(column, (int(value),))
    if test == AMONG:
        first = int(value) + 1
        return Choice(column, tuple(tree.sets[first : first + tree.sets[first - 1]].tolist()))
    if test == LESS:  # "less than the next float" means "at most the threshold"
        return Range(column, high=math.nextafter(value, -math.inf))
    return Range(column, low=value)


def as_branches(
    tree: LearnedTree, edit: Callable[[int, Branch | None], Branch | None] = lambda _, same: same
) -> Branch | None:
    """The tree as branches. `edit` may replace each node's subtree, from the leaves upwards."""
    subtrees: dict[int, Branch | None] = {}
    for index in reversed(range(len(tree.nodes))):
        subtree = None
        if tree.nodes["attribute"][index] != LEAF:
            yes, no = subtrees.pop(index + 1), subtrees.pop(int(tree.nodes["otherwise"][index]))
            subtree = Branch(condition_at(tree, index), yes, no)
        subtrees[index] = edit(index, subtree)
    return subtrees[0]


def as_nodes(root: Branch | None) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and the sets of a tree. A range may have only one bound."""
    nodes: list[list[float]] = []
    sets: list[int] = []
    pending: list[tuple[Branch | None, list[float]]] = [(root, [0, 0])]  # each with its parent
    while pending:
        branch, parent = pending.pop()
        parent[1] = len(nodes)  # the failing child comes last, and so sets `otherwise`
        if branch is None:
            nodes.append([0, 0, LEAF, EQUAL])
            continue
        condition, yes, no = branch
        if condition.missing if isinstance(condition, Range) else not condition.among:
            condition, yes, no = condition.opposite(), no, yes
        if isinstance(condition, Choice) and len(condition.codes) == 1:
            test, value = EQUAL, float(condition.codes[0])
        elif isinstance(condition, Choice):
            test, value = AMONG, len(sets)
            sets += [len(condition.codes), *condition.codes]
        elif condition.low > -math.inf:
            test, value = GREATER, condition.low
        else:
            test, value = LESS, math.nextafter(condition.high, math.inf)
        nodes.append([value, 0, condition.column, test])
        pending += [(no, nodes[-1]), (yes, nodes[-1])]
    return np.array(list(map(tuple, nodes)), TABLE_NODE), np.array(sets, np.int32)


def find_leaves(nodes: np.ndarray, sets: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """The leaf of each row."""
    matrix = matrix.view()
    # pandas gives read-only views. Making every matrix read-only compiles the kernel only once.
    matrix.flags.writeable = False
    with may_run_uncompiled(_SECONDS_TO_PASS * matrix.shape[1] * math.log2(len(nodes) + 1)):
        return _leaves(nodes, sets, matrix)


@kernel
def _leaves(nodes: np.ndarray, sets: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    reached = np.empty(matrix.shape[1], np.int32)
    for row in range(len(reached)):
        index = 0
        while nodes[index]["attribute"] != LEAF:
            node = nodes[index]
            cell = matrix[node["attribute"], row]
            if node["test"] == AMONG:
                first = int(node["value"]) + 1
                passed = False
                for place in range(first, first + sets[first - 1]):
                    passed |= sets[place] == cell
            else:
                passed = passes(node["test"], cell, node["value"])
            index = index + 1 if passed else node["otherwise"]
        reached[row] = index
    return reached


def counted_tree(nodes: np.ndarray, sets: np.ndarray, training: Training) -> LearnedTree:
    """Give a tree the statistics of the training rows, shrunk towards those of each parent."""
    reached = find_leaves(nodes, sets, training.matrix)
    columns = len(training.features)
    smoothing = _SMOOTHING * min(1.0, float(training.weights.min()))
    if training.is_numeric:
        return _counted_numbers(nodes, sets, reached, training, smoothing)
    results, weights = training.results.astype(np.int32), training.balanced_weights()
    counts = LeafCounts(nodes, reached, results, weights, len(training.factors), smoothing)
    with may_run_uncompiled(_SECONDS_TO_PASS * (len(reached) + len(nodes) * counts.class_count)):
        if counts.is_large:
            importances = _importances(nodes, _entropies(nodes, reached, results, weights), columns)
            return CompactTableTree.from_counts(counts, importances, sets)
        support = counts._replace(weights=np.ones(len(results))).counts().astype(np.int64)
        by_class = counts.counts().astype(float)
        totals = by_class.sum(axis=1)
        entropies = xlogy(totals, totals) - xlogy(by_class, by_class).sum(axis=1)
        importances = _importances(nodes, entropies, columns)
        return TableTree(nodes, _normalised(counts.probabilities()), support, importances, sets)


def _counted_numbers(
    nodes: np.ndarray, sets: np.ndarray, reached: np.ndarray, training: Training, smoothing: float
) -> TableTree:
    mean, deviation = training.moments()
    results = (training.results - mean) / deviation
    parts = (np.ones(len(results)), training.weights, training.weights * results)
    sums = np.column_stack([np.bincount(reached, part, len(nodes)) for part in parts])
    tests = np.flatnonzero(nodes["attribute"] != LEAF).tolist()
    for index in reversed(tests):
        sums[index] = sums[index + 1] + sums[nodes["otherwise"][index]]
    rows, weights, totals = sums.T
    values = np.zeros(len(nodes))
    for index in tests:
        for child in (index + 1, nodes["otherwise"][index]):
            values[child] = (totals[child] + smoothing * values[index]) / (
                weights[child] + smoothing
            )
    numbers = np.array(
        [[rounded(mean + deviation * value, deviation)] for value in values.tolist()]
    )
    # Shrinking guards against noise, of which a leaf whose rows all agree shows none.
    last = np.zeros(len(nodes))
    last[reached] = training.results
    agrees = np.isin(reached, reached[training.results != last[reached]], invert=True)
    numbers[reached[agrees], 0] = training.results[agrees]
    errors = -(totals**2) / np.where(weights > 0, weights, 1.0)
    importances = _importances(nodes, errors, len(training.features))
    return TableTree(nodes, numbers, rows.astype(np.int64)[:, None], importances, sets)


def _entropies(
    nodes: np.ndarray, reached: np.ndarray, results: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Each node's entropy times its weight, without an array of nodes by classes."""
    order = np.argsort(reached, kind="stable")
    ends = np.arange(1, len(nodes) + 1)  # the index after the last node of each subtree
    entropies = np.zeros(len(nodes))
    starts = np.searchsorted(reached[order], np.arange(len(nodes) + 1))
    for index in reversed(range(len(nodes))):
        if nodes["attribute"][index] != LEAF:
            ends[index] = ends[nodes["otherwise"][index]]
        rows = order[starts[index] : starts[ends[index]]]
        by_class = np.bincount(results[rows], weights[rows])
        entropies[index] = xlogy(by_class.sum(), by_class.sum()) - xlogy(by_class, by_class).sum()
    return entropies


def _importances(nodes: np.ndarray, impurities: np.ndarray, columns: int) -> np.ndarray:
    tests = np.flatnonzero(nodes["attribute"] != LEAF)
    gains = impurities[tests] - impurities[tests + 1] - impurities[nodes["otherwise"][tests]]
    by_column = np.bincount(nodes["attribute"][tests], gains.clip(0), columns)
    return by_column / (by_column.sum() or 1.0)


def _normalised(probabilities: np.ndarray) -> np.ndarray:
    """Single-precision rows as double-precision rows that sum to 1."""
    return probabilities / probabilities.sum(axis=1, dtype=float, keepdims=True)
