"""The class probabilities at the nodes of a tree, smoothed towards those of each parent.

With thousands of classes a tree has thousands of nodes, so an array of nodes by classes would take
quadratic memory. For such a tree the probabilities are computed when they are needed, for a block
of classes at a time. Both ways round alike, and so give the same answers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.induction.tree import LEAF

# An array of nodes by classes is held whole if it is within either of these limits.
MAX_CELLS = 1 << 20
MAX_CLASSES = 64


class LeafCounts(NamedTuple):
    """A tree with the leaf, class and weight of each example that it was learned from."""

    tree: np.ndarray
    reached: np.ndarray  # the leaf of each example
    results: np.ndarray  # the index of each example's class
    weights: np.ndarray
    class_count: int
    smoothing: float  # how many examples a parent's probabilities are worth in its children

    @property
    def is_large(self) -> bool:
        """Whether arrays of nodes by classes must be made a block of classes at a time."""
        return self.class_count > self._block_width()

    def counts(self) -> np.ndarray:
        """The weight of each class at each node, of shape (nodes, classes)."""
        return _count_classes(self.tree, self.reached, self.results, self.weights, self.class_count)

    def probabilities(self) -> np.ndarray:
        """The probability of each class at each node, of shape (nodes, classes)."""
        counts = self.counts()
        totals = self._prior_weights()
        _add_to_totals(counts, totals)
        _smooth(self.tree, counts, totals, self.smoothing)
        return counts

    def probabilities_at(self, nodes: np.ndarray) -> np.ndarray:
        """The same as `probabilities()[nodes]`, computed by blocks."""
        chosen = np.empty((len(nodes), self.class_count), np.float32)
        for first, block in self._probability_blocks():
            chosen[:, first : first + block.shape[1]] = block[nodes]
        return chosen

    def likeliest(self) -> tuple[np.ndarray, np.ndarray]:
        """The likeliest class at each node (the first, in a tie) and its probability."""
        classes = np.zeros(len(self.tree), np.int64)
        highest, sums = np.zeros(len(self.tree)), np.zeros(len(self.tree))
        for first, block in self._probability_blocks():
            block_highest = block.max(axis=1)
            better = block_highest > highest
            classes[better] = first + block.argmax(axis=1)[better]
            highest[better] = block_highest[better]
            sums += block.sum(axis=1, dtype=float)
        return classes, highest / sums

    def weights_of(self, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The total weight at each node, and the weight there of the class `classes[node]`."""
        totals, chosen = np.zeros(len(self.tree)), np.zeros(len(self.tree))
        for first, block in self._count_blocks():
            totals += block.sum(axis=1, dtype=float)
            nodes = np.flatnonzero((first <= classes) & (classes < first + block.shape[1]))
            chosen[nodes] = block[nodes, classes[nodes] - first]
        return totals, chosen

    def _block_width(self) -> int:
        return max(MAX_CLASSES, MAX_CELLS // len(self.tree))

    def _count_blocks(self) -> Iterator[tuple[int, np.ndarray]]:
        """Yield `counts()` in blocks of columns, each after the index of its first class."""
        for first in range(0, self.class_count, self._block_width()):
            width = min(self._block_width(), self.class_count - first)
            inside = (first <= self.results) & (self.results < first + width)
            reached, weights = self.reached[inside], self.weights[inside]
            results = self.results[inside] - first
            yield first, _count_classes(self.tree, reached, results, weights, width)

    def _probability_blocks(self) -> Iterator[tuple[int, np.ndarray]]:
        """Yield `probabilities()` in blocks of columns, each after the index of its first class."""
        totals = self._prior_weights()
        for _, block in self._count_blocks():
            _add_to_totals(block, totals)
        for first, block in self._count_blocks():
            _smooth(self.tree, block, totals, self.smoothing)
            yield first, block

    def _prior_weights(self) -> np.ndarray:
        """The weight that each node borrows from its parent. The root has no parent."""
        weights = np.full(len(self.tree), self.smoothing, np.float32)
        weights[0] = 0.0
        return weights


@kernel
def _count_classes(
    tree: np.ndarray,
    reached: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    class_count: int,
) -> np.ndarray:
    counts = np.zeros((len(tree), class_count), np.float32)
    for example in range(len(reached)):
        counts[reached[example], results[example]] += weights[example]
    for index in range(len(tree) - 1, -1, -1):
        if tree[index]["attribute"] != LEAF:
            otherwise = tree[index]["otherwise"]
            for result in range(class_count):
                counts[index, result] = counts[index + 1, result] + counts[otherwise, result]
    return counts


@kernel
def _add_to_totals(counts: np.ndarray, totals: np.ndarray) -> None:
    """Add each node's counts to its total, strictly in order, so that rounding is repeatable."""
    for index in range(len(totals)):
        total = totals[index]
        for result in range(counts.shape[1]):
            total += counts[index, result]
        totals[index] = total


@kernel
def _smooth(tree: np.ndarray, counts: np.ndarray, totals: np.ndarray, smoothing: float) -> None:
    """Turn counts into probabilities, in place. `totals` include the weight of the prior."""
    parents = np.zeros(len(tree), np.int32)
    for index in range(len(tree)):
        prior = np.float32(smoothing if index else 0.0)
        parent = parents[index]
        total = totals[index]
        for result in range(counts.shape[1]):
            share = (counts[index, result] + prior * counts[parent, result]) / total
            counts[index, result] = share if share > 1e-20 else 0.0  # denormals are slow
        if tree[index]["attribute"] != LEAF:
            parents[index + 1] = parents[tree[index]["otherwise"]] = index
