"""Cost-complexity pruning: a test stays only if it saves more errors than the penalty."""

from typing import NamedTuple

import numpy as np

from utter.export.freezer.full_trees import FullTrees
from utter.induction.tree import LEAF
from utter.rules.attributes.symbols import starts_of

# A result that no leaf gives is kept for fixes if its examples weigh at least this much.
_MIN_RESULT_WEIGHT = 3.0
# The cost of a cluster's tree, in tests. It exceeds 1 because the tree helps only some examples.
_UNIT_COST = 6.0


class Pruned(NamedTuple):
    """Masks and labels that describe one pruning of `FullTrees`."""

    tests: np.ndarray  # whether each node is still a test
    labels: np.ndarray  # the result of each node that has become a leaf, or lies below one
    trees: np.ndarray  # whether each tree stays; a cluster without one is cut into shorter units
    outcomes: np.ndarray  # whether each result of each unit stays


def unpruned(source: FullTrees) -> Pruned:
    outcomes = np.ones(len(source.symbols.outcome_phones), bool)
    trees = np.ones(len(source.roots), bool)
    return Pruned(source.nodes["attribute"] != LEAF, source.labels, trees, outcomes)


def stumps(source: FullTrees) -> Pruned:
    """The smallest possible rules: each letter always gives its commonest result."""
    whole = unpruned(source)
    outcomes = np.zeros(len(source.symbols.outcome_phones), bool)
    trees = np.arange(len(source.roots)) <= len(source.symbols.letters)
    outcomes[starts_of(source.symbols.unit_chunks)[:-1][trees[1:]]] = True
    return Pruned(np.zeros_like(whole.tests), np.zeros_like(whole.labels), trees, outcomes)


class Pruner:
    """Prunes at any penalty, counting the errors on each entry by its weight."""

    def __init__(self, source: FullTrees, weights: np.ndarray) -> None:
        self._source = source
        decisions = source.decisions
        self._tests = source.nodes["attribute"] != LEAF
        self._otherwise = source.nodes["otherwise"]
        self._levels = []  # the tests at each depth
        level = source.roots[self._tests[source.roots]]
        while len(level):
            self._levels.append(level)
            children = np.concatenate([level + 1, self._otherwise[level]])
            level = children[self._tests[children]]
        weights = weights[decisions.entries]
        self._tree_weights = np.bincount(decisions.trees, weights, len(source.roots))
        self._tree_of = np.repeat(
            np.arange(len(source.roots)), np.diff(source.roots, append=len(source.nodes))
        )
        self._labels, self._errors = self._majorities(weights)
        self._first_outcomes = starts_of(source.symbols.unit_chunks)
        units = decisions.trees > 0
        outcomes = self._first_outcomes[decisions.trees[units] - 1] + decisions.results[units]
        self._outcome_weights = np.bincount(outcomes, weights[units], self._first_outcomes[-1])

    def _majorities(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each node, the result with most weight below it, and the weight of all others."""
        decisions, size = self._source.decisions, len(self._tests)
        # In preorder a subtree is a range of nodes, so its weights are differences of sums.
        ends = np.arange(1, size + 1)
        for level in reversed(self._levels):
            ends[level] = ends[self._otherwise[level]]
        labels, heaviest, total = np.zeros(size, int), np.zeros(size), np.zeros(size)
        order = np.argsort(decisions.results, kind="stable")
        starts = np.searchsorted(decisions.results[order], np.arange(decisions.results.max() + 2))
        for result, part in enumerate(np.split(order, starts[1:-1])):
            sums = np.cumsum(
                np.bincount(decisions.leaves_reached[part] + 1, weights[part], size + 1)
            )
            subtree_weights = sums[ends] - sums[:-1]
            labels[subtree_weights > heaviest + 1e-9] = result
            heaviest, total = np.maximum(heaviest, subtree_weights), total + subtree_weights
        return labels, total - heaviest

    def prune(self, penalty: float) -> Pruned:
        costs, tests, labels = self._errors.copy(), self._tests.copy(), self._labels.copy()
        for level in reversed(self._levels):
            split = penalty + costs[level + 1] + costs[self._otherwise[level]]
            tests[level] = split < costs[level]
            costs[level] = np.minimum(split, costs[level])
        for level in self._levels:
            cut = level[~tests[level]]
            for children in (cut + 1, self._otherwise[cut]):
                tests[children], labels[children] = False, labels[cut]

        trees = self._tree_weights > _UNIT_COST * penalty
        trees[: len(self._source.symbols.letters) + 1] = True
        outcomes = self._outcome_weights >= _MIN_RESULT_WEIGHT
        unit_leaves = ~tests & (self._tree_of > 0)
        outcomes[self._first_outcomes[self._tree_of[unit_leaves] - 1] + labels[unit_leaves]] = True
        outcomes &= np.repeat(trees[1:], np.diff(self._first_outcomes))
        return Pruned(tests & trees[self._tree_of], labels, trees, outcomes)
