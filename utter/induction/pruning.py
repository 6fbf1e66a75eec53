"""Cutting back a grown tree to the tests that its examples bear out."""

import numpy as np
from scipy.special import betaincinv

from utter.induction.tree import LEAF

_SLACK = 0.1  # C4.5 prefers a leaf that is worse by less than so many rows
PRICE = 0.7  # the share of the nats that it takes to name a test which the test must earn


def prune(tree: np.ndarray, unit: float, attributes: int, confidence: float | None) -> np.ndarray:
    """A tree of `GROWN` nodes, in which one row weighs `unit`, without its idle subtrees.

    A subtree becomes a leaf if that has no more errors at the upper `confidence` limit, as in C4.5
    (Quinlan, 1993), or if its tests together gain less than picking them from so many could by
    chance. With no confidence, it does so only if it mends no error.
    """
    rows, errors = tree["weight"] / unit, tree["errors"] / unit
    if confidence is None:
        feared, earned, slack = errors, np.zeros(len(tree)), 1e-9
    else:
        feared, slack = rows * betaincinv(errors + 1, rows - errors, 1 - confidence), _SLACK
        earned = tree["gain"] / unit - PRICE * np.log(np.maximum(tree["rivals"], 1) * attributes)

    is_leaf = tree["attribute"] == LEAF
    cost, profit = feared.tolist(), np.where(is_leaf, 0.0, earned).tolist()
    otherwise, ends = tree["otherwise"].tolist(), list(range(1, len(tree) + 1))
    kept = np.ones(len(tree), bool)
    for node in np.flatnonzero(~is_leaf)[::-1].tolist():
        yes, no = node + 1, otherwise[node]
        ends[node] = ends[no]
        profit[node] += profit[yes] + profit[no]
        if cost[node] <= cost[yes] + cost[no] + slack or profit[node] < 0:
            is_leaf[node], profit[node], kept[yes : ends[node]] = True, 0.0, False
        else:
            cost[node] = cost[yes] + cost[no]

    pruned = tree[kept]
    pruned["attribute"][is_leaf[kept]] = LEAF
    pruned["otherwise"] = np.where(is_leaf[kept], 0, np.cumsum(kept)[pruned["otherwise"]] - 1)
    return pruned
