"""The class probabilities at the nodes of a tree, smoothed towards those of each parent."""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.induction.tree import LEAF


class LeafCounts(NamedTuple):
    """A tree with the leaf, class and weight of each example that it was learned from."""

    tree: np.ndarray
    reached: np.ndarray  # the leaf of each example
    results: np.ndarray  # the index of each example's class
    weights: np.ndarray
    class_count: int
    smoothing: float  # how many examples a parent's probabilities are worth in its children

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
