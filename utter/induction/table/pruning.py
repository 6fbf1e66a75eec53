"""Pruning a grown tree: by C4.5's estimate of errors, by the gain of its tests, and to a budget."""

import heapq

import numpy as np
from scipy.special import betaincinv

from utter.induction.table.grow import TEST_COST
from utter.induction.tree import LEAF

_SLACK = 0.1  # C4.5 prefers a leaf that is worse than a subtree by less than so many rows
# A test that corrects no error stays, for the sake of the probabilities, if it gains this factor
# times ln(number of candidate tests) in nats, and half a nat for each class.
_RISK_COST = 0.9


def prune(
    tree: np.ndarray, unit: float, attributes: int, confidence: float | None, max_rules: int | None
) -> np.ndarray:
    """Return the tree from `grow_table` without the subtrees that its examples do not support.

    A subtree stays if it has fewer errors than a leaf at the upper `confidence` limit, as in C4.5
    (Quinlan, 1993), and its tests together gain more than their TEST_COST. With no confidence, it
    need only correct an error. It also stays if its leaves differ in risk beyond doubt.
    """
    rows, errors, gains = tree["weight"] / unit, tree["errors"] / unit, tree["gain"] / unit
    choices = np.log(np.maximum(tree["candidates"], 1) * attributes)
    if confidence is None:
        estimated_errors, slack, net_gain = errors, 1e-9, np.zeros(len(tree))
    else:
        estimated_errors = rows * betaincinv(errors + 1, rows - errors, 1 - confidence)
        slack, net_gain = _SLACK, gains - TEST_COST * choices

    is_leaf = tree["attribute"] == LEAF
    subtree_errors = estimated_errors.tolist()
    subtree_gain = np.where(is_leaf, 0.0, net_gain).tolist()
    risk_gain = np.where(is_leaf, 0.0, gains - _RISK_COST * choices - tree["classes"] / 2).tolist()
    otherwise = tree["otherwise"].tolist()
    for node in np.flatnonzero(~is_leaf)[::-1].tolist():
        yes, no = node + 1, otherwise[node]
        subtree_gain[node] += subtree_gain[yes] + subtree_gain[no]
        risk_gain[node] = max(0.0, risk_gain[node] + risk_gain[yes] + risk_gain[no])
        child_errors = subtree_errors[yes] + subtree_errors[no]
        if subtree_errors[node] > child_errors + slack and subtree_gain[node] >= 0:
            subtree_errors[node] = child_errors
        else:
            is_leaf[node] = not risk_gain[node]
            subtree_gain[node] = risk_gain[node]
    pruned = _cut_below(tree, is_leaf)
    return pruned if max_rules is None else _within_budget(pruned, max_rules)


def _within_budget(tree: np.ndarray, max_rules: int) -> np.ndarray:
    """Remove the test above two leaves that does least, until there are few enough leaves."""
    is_leaf = tree["attribute"] == LEAF
    tests, otherwise = np.flatnonzero(~is_leaf), tree["otherwise"]
    parents, merits = np.zeros(len(tree), int), np.zeros(len(tree))
    parents[tests + 1] = parents[otherwise[tests]] = tests
    corrected = tree["errors"][tests] - tree["errors"][tests + 1] - tree["errors"][otherwise[tests]]
    merits[tests] = tree["gain"][tests] + corrected

    def is_twig(node: int) -> bool:
        return bool(not is_leaf[node] and is_leaf[node + 1] and is_leaf[otherwise[node]])

    twigs = sorted((merits[node], node) for node in tests.tolist() if is_twig(node))
    for _ in range(len(tests) + 1 - max_rules):
        _, node = heapq.heappop(twigs)
        is_leaf[node] = True
        if is_twig(parents[node]):
            heapq.heappush(twigs, (merits[parents[node]], parents[node]))
    return _cut_below(tree, is_leaf)


def _cut_below(tree: np.ndarray, is_leaf: np.ndarray) -> np.ndarray:
    kept = np.zeros(len(tree), bool)
    pending = [0]
    while pending:
        node = pending.pop()
        kept[node] = True
        if not is_leaf[node]:
            pending += [node + 1, tree["otherwise"][node]]
    pruned = tree[kept]
    pruned["attribute"][is_leaf[kept]] = LEAF
    pruned["otherwise"] = np.where(is_leaf[kept], 0, np.cumsum(kept)[pruned["otherwise"]] - 1)
    return pruned
