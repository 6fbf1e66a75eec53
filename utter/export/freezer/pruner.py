"""Cost-complexity pruning: a test stays only if it saves more errors than the penalty."""

from typing import NamedTuple

import numpy as np

from utter.export.freezer.full_trees import Source
from utter.induction.tree import LEAF
from utter.rules.attributes.symbols import starts_of

_RESULT_WORTH = 3.0  # the weight of examples that keeps a result that only fixes would use
_UNIT_COST = 6.0  # in tests: a cluster's own tree saves errors on only some of its examples


class Pruned(NamedTuple):
    tests: np.ndarray  # whether each node is still a test
    labels: np.ndarray  # the result of each node that is now a leaf, or lies below one
    trees: np.ndarray  # whether each tree stays; a cluster without one is cut into shorter units
    outcomes: np.ndarray  # whether each result of each unit stays


def unpruned(source: Source) -> Pruned:
    outcomes = np.ones(len(source.symbols.outcome_phones), bool)
    trees = np.ones(len(source.roots), bool)
    return Pruned(source.nodes["attribute"] != LEAF, source.labels, trees, outcomes)


def stumps(source: Source) -> Pruned:
    """The least there can be: each letter always has its commonest result."""
    whole, outcomes = unpruned(source), np.zeros(len(source.symbols.outcome_phones), bool)
    trees = np.arange(len(source.roots)) <= len(source.symbols.letters)
    outcomes[starts_of(source.symbols.unit_chunks)[:-1][trees[1:]]] = True
    return Pruned(np.zeros_like(whole.tests), np.zeros_like(whole.labels), trees, outcomes)


class Pruner:
    """Prunes at any penalty, counting the errors on each entry by its weight."""

    def __init__(self, source: Source, weights: np.ndarray) -> None:
        self._source, decisions = source, source.decisions
        self._tests = source.nodes["attribute"] != LEAF
        self._otherwise = source.nodes["otherwise"]
        self._levels = []  # the tests at each depth
        level = source.roots
        while len(level := level[self._tests[level]]):
            self._levels.append(level)
            level = np.concatenate([level + 1, self._otherwise[level]])
        weights = weights[decisions.entries]
        self._tree_weights = np.bincount(decisions.trees, weights, len(source.roots))
        self._tree_of = np.repeat(
            np.arange(len(source.roots)), np.diff(source.roots, append=len(source.nodes))
        )
        self._labels, self._errors = self._majorities(weights)
        self._firsts = starts_of(source.symbols.unit_chunks)
        units = decisions.trees > 0
        outcomes = self._firsts[decisions.trees[units] - 1] + decisions.results[units]
        self._outcome_weights = np.bincount(outcomes, weights[units], self._firsts[-1])

    def _majorities(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The heaviest result under each node, and the weight of the others."""
        decisions, size = self._source.decisions, len(self._tests)
        # In preorder a subtree is a range of nodes, so its weights are differences of sums.
        ends = np.arange(1, size + 1)
        for level in reversed(self._levels):
            ends[level] = ends[self._otherwise[level]]
        labels, heaviest, total = np.zeros(size, int), np.zeros(size), np.zeros(size)
        order = np.argsort(decisions.results, kind="stable")
        starts = np.searchsorted(decisions.results[order], np.arange(decisions.results.max() + 2))
        for result, part in enumerate(np.split(order, starts[1:-1])):
            sums = np.cumsum(np.bincount(decisions.reached[part] + 1, weights[part], size + 1))
            under = sums[ends] - sums[:-1]
            labels[under > heaviest + 1e-9] = result
            heaviest, total = np.maximum(heaviest, under), total + under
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
        outcomes = self._outcome_weights >= _RESULT_WORTH
        answers = ~tests & (self._tree_of > 0)
        outcomes[self._firsts[self._tree_of[answers] - 1] + labels[answers]] = True
        outcomes &= np.repeat(trees[1:], np.diff(self._firsts))
        return Pruned(tests & trees[self._tree_of], labels, trees, outcomes)
