"""ID3 trees over attributes whose values are text, in a form that JSON holds and Python walks.

These trees are small and are asked about few words, so walking them needs no compiled code.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

# A test is [attribute's number, value, tree if equal, tree otherwise]. A leaf is [result, its
# probability in tenths].
Tree = list[Any]
Row = Sequence[str]

_LEAF_LENGTH = 2
_NEGLIGIBLE = 0.01
_ATTRIBUTE_SHARE = 0.4
_CELL_SECONDS = 4e-5  # the time to grow a tree without compiling, for each example and attribute


class Condition(NamedTuple):
    """One test on the path to a leaf, and its outcome."""

    attribute: int
    value: str
    is_equal: bool

    def worded(self, names: Sequence[str]) -> str:
        return f"{names[self.attribute]} {'=' if self.is_equal else '!='} {self.value or 'none'}"


def decide(tree: Tree, row: Row) -> tuple[str, float]:
    """The result for an example, and its probability."""
    while len(tree) > _LEAF_LENGTH:
        tree = tree[2] if row[tree[0]] == tree[1] else tree[3]
    return tree[0], tree[1] / 10


def path_of(tree: Tree, row: Row) -> tuple[Condition, ...]:
    """The tests that lead an example to its leaf."""
    path = []
    while len(tree) > _LEAF_LENGTH:
        is_equal = row[tree[0]] == tree[1]
        path.append(Condition(tree[0], tree[1], is_equal))
        tree = tree[2] if is_equal else tree[3]
    return tuple(path)


def vote(forest: Sequence[Tree], row: Row) -> tuple[str, float]:
    """The result that the trees favour, each voting with its leaf's probability, and its share."""
    votes: dict[str, float] = {}
    for tree in forest:
        result, probability = decide(tree, row)
        votes[result] = votes.get(result, 0.0) + probability
    best = max(votes, key=votes.__getitem__)
    return best, votes[best] / len(forest)


def induce(
    rows: Sequence[Row],
    results: Sequence[str],
    weights: Sequence[int],
    smoothing: float,
    trees: int = 1,
) -> list[Tree]:
    """Grow trees by ID3, and prune them.

    A lone tree tries every attribute at each node, and prefers the earlier of two that are equally
    good. The trees of a forest try a random share of them.
    """
    from utter.core.kernels import may_run_uncompiled
    from utter.induction.id3 import grow
    from utter.induction.tree import leaves

    encoded = [_encoded(column) for column in zip(*rows, strict=True)]
    values = [distinct for distinct, _ in encoded]
    codes = np.array([column for _, column in encoded], np.int32)
    result_codes = _encoded(results)[1]
    totals = np.arange(sum(weights) + 1)
    forest = []
    for number in range(trees):
        with may_run_uncompiled(codes.size * _CELL_SECONDS):
            grown = grow(
                codes,
                result_codes,
                np.array(weights, np.int64),
                np.argsort(result_codes, kind="stable").astype(np.int32),
                totals * np.log(np.maximum(totals, 1)),
                max(map(len, values)),
                False,  # by information gain
                False,  # with tests of equality alone
                len(codes) if trees == 1 else round(_ATTRIBUTE_SHARE * len(codes)),
                len(rows),
                number + 1,  # the seed
            )
            reached = leaves(grown, codes, 0).tolist()
        counts: list[Counter[str]] = [Counter() for _ in grown]
        for leaf, result, weight in zip(reached, results, weights, strict=True):
            counts[leaf][result] += weight
        forest.append(_pruned(grown, values, counts, smoothing))
    return forest


def _pruned(
    grown: np.ndarray, values: list[list[str]], counts: list[Counter[str]], smoothing: float
) -> Tree:
    """A tree that ID3 grew, given the `counts` of results at its leaves.

    A node's probabilities are pulled towards its parent's, which count for `smoothing` examples. A
    test is pruned if all the leaves below it then give one result.
    """
    from utter.induction.tree import LEAF

    attributes, tested, otherwise = (
        grown[field].tolist() for field in ("attribute", "value", "otherwise")
    )
    tests = [node for node, attribute in enumerate(attributes) if attribute != LEAF]
    for node in reversed(tests):
        counts[node] = counts[node + 1] + counts[otherwise[node]]
    shares = {0: _smoothed(counts[0], {}, 0)}
    for node in tests:
        for child in (node + 1, otherwise[node]):
            shares[child] = _smoothed(counts[child], shares[node], smoothing)

    trees = {
        node: _leaf(share, max(share, key=share.__getitem__)) for node, share in shares.items()
    }
    for node in reversed(tests):
        equal, other = trees[node + 1], trees[otherwise[node]]
        if len(equal) == len(other) == _LEAF_LENGTH and equal[0] == other[0]:
            trees[node] = _leaf(shares[node], equal[0])
        else:
            trees[node] = [attributes[node], values[attributes[node]][tested[node]], equal, other]
    return trees[0]


def _encoded(column: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """A column's distinct values in order, and the place among them of each of its values."""
    distinct = sorted(set(column))
    places = {value: place for place, value in enumerate(distinct)}
    return distinct, np.fromiter(map(places.__getitem__, column), np.int32, len(column))


def _smoothed(counts: Counter[str], parent: dict[str, float], smoothing: float) -> dict[str, float]:
    total = counts.total() + smoothing
    # A result that is neither seen here nor likely above cannot win, and is left out for speed.
    results = {*counts, *(result for result, share in parent.items() if share > _NEGLIGIBLE)}
    return {
        result: (counts[result] + smoothing * parent.get(result, 0.0)) / total
        for result in sorted(results)
    }


def _leaf(shares: dict[str, float], result: str) -> Tree:
    return [result, max(round(10 * shares[result]), 1)]
