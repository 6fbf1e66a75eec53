"""Growing and pruning one tree over a table of names and numbers, in the manner of C4.5.

A column of names is tested for equality, on the kernels of `id3`. A column of numbers is cut at a
threshold. The threshold search of `id3` suits attributes with few values, but measurements have
about as many values as rows, so here they are sorted once and then scanned in order (Mehta, Agrawal
and Rissanen, 1996).

As in `id3`, a window is the examples at one node, a result is a class, weights are whole numbers
and `x_log_x[w]` is w * ln(w). A row of weight 1 in the table has the weight `unit` here.
"""

import math

import numpy as np
from scipy.special import betaincinv

from utter.core.kernels import kernel, unsigned
from utter.induction.id3 import (
    NO_PARENT,
    NO_TEST,
    RUN,
    SUBWINDOW,
    TALLY,
    find_runs,
    is_better,
    score_and_clear,
    set_subwindow,
    tally_values,
)
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

MISSING = 0  # the code of a missing number; the others are ranks from 1
UNORDERED = -1  # the slot of a column of names, which has no sorted order

# In pruning, a test costs this factor times ln(number of candidate tests), in nats, and a subtree
# must gain more than its tests cost.
TEST_COST = 0.7
# Penalty for multiple comparisons: subtract 0.5 * ln(number of candidate tests) from the gain.
_COMPARISON_PENALTY = 0.5
# A column's gain per row over the whole table is a prior, worth this many rows in every window.
_PRIOR_ROWS = 3.0
_MIN_CUT_ROWS = 25  # as in C4.5, a cut in a large window leaves this many rows on each side
_CENTRAL_PARTS = 5  # a cut is central if it leaves at least a fifth of the weight on each side
_LARGE_WINDOW = 1000  # rows; in a smaller window, even the most uneven cuts take little time
_MANY_NAMES = 500  # splitting off so many names one by one, only to prune them, is quadratic
_PRUNING_SLACK = 0.1  # C4.5 prefers a leaf that is worse than a subtree by less than so many rows

# The best test on a column. A cut lies between the codes `value` and `above`.
_SPLIT = np.dtype(
    [
        ("gain", "f8"),  # in nats, times the window's weight
        ("test", "i8"),
        ("value", "i8"),
        ("above", "i8"),
        ("size", "i8"),  # the weight on one side
        ("candidates", "i8"),  # how many tests it was chosen from
    ]
)


# A node as in `utter.induction.tree`, with the statistics that pruning needs.
_GROWN_NODE = np.dtype(
    [
        *_SPLIT.descr,
        ("attribute", "i8"),
        ("otherwise", "i8"),
        ("weight", "i8"),
        ("errors", "i8"),  # the weight outside its majority
    ]
)


@kernel
def _best_name(
    best: np.record,
    tallies: np.ndarray,
    present: np.ndarray,
    total: int,
    min_weight: int,
    x_log_x: np.ndarray,
) -> None:
    """Fill `best` with the best tallied = test that leaves `min_weight` on each side.

    In a tie the rarer name wins, so that a name never seen in training goes with the majority.
    """
    best["gain"], best["test"] = NO_TEST, EQUAL
    best["candidates"] = len(present) if len(present) > 2 else 1
    for value in present:
        size = tallies[value]["size"]
        gain, _ = score_and_clear(tallies[value], total, 0, False, x_log_x)
        if min(size, total - size) < min_weight or is_better(best["gain"], gain):
            continue
        if is_better(gain, best["gain"]) or (size, value) < (best["size"], best["value"]):
            best["gain"], best["value"], best["size"] = gain, value, size


@kernel
def _best_cut(
    best: np.record,
    column: np.ndarray,
    ascending: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    totals: np.ndarray,
    below: np.ndarray,
    total: int,
    min_weight: int,
    noise_gain: float,
    x_log_x: np.ndarray,
) -> None:
    """Fill `best` with the best threshold on a column of numbers.

    `ascending` is the window sorted by that column, `totals` is the weight of each result in the
    window, and `below` is scratch space.

    A missing number fails every test, so GREATER puts it with the low numbers and LESS with the
    high ones. Both are tried. If no number is missing, the test is chosen so that a missing number
    would go with the majority.

    In pure noise the best cut is near an end, and cutting off a few rows at a time is quadratic. So
    if no cut gains more than `noise_gain`, the best central cut is taken.
    """
    missing = 0
    while missing < len(ascending) and column[ascending[missing]] == MISSING:
        missing += 1
    # The best cut so far, and the best central one: gain, test, position and weight below it.
    gain, test, at, weight = NO_TEST, GREATER, 0, 0
    central_gain, central_test, central_at, central_weight = gain, test, at, weight
    candidates = 0
    edge = total // _CENTRAL_PARTS
    for scan in range(2 if missing else 1):
        # The second scan skips the missing numbers, which leaves them above every cut.
        scan_test = LESS if scan else GREATER
        first = missing if scan else 0
        below.fill(0)
        entropy = x_log_x[total]
        size = 0
        for place in range(first, len(ascending) - 1):
            example = unsigned(ascending[place])
            result = unsigned(results[example])
            before, whole = below[result], totals[result]
            after = below[result] = before + weights[example]
            entropy += x_log_x[unsigned(after)] - x_log_x[unsigned(before)]
            entropy += x_log_x[unsigned(whole - after)] - x_log_x[unsigned(whole - before)]
            size += weights[example]
            differs = column[example] != column[unsigned(ascending[place + 1])]
            if differs and min_weight <= size <= total - min_weight:
                candidates += 1
                score = entropy - x_log_x[unsigned(size)] - x_log_x[unsigned(total - size)]
                if is_better(score, gain):
                    gain, test, at, weight = score, scan_test, place, size
                if is_better(score, central_gain) and edge <= size <= total - edge:
                    central_gain, central_test = score, scan_test
                    central_at, central_weight = place, size
    if gain < noise_gain and central_gain != NO_TEST:
        gain, test, at, weight = central_gain, central_test, central_at, central_weight
    best["gain"], best["size"], best["candidates"] = gain, weight, candidates
    best["test"] = LESS if not missing and 2 * weight < total else test
    best["value"], best["above"] = column[ascending[at]], column[ascending[at + 1]]


@kernel
def _split_score(split: np.record, gain: float, total: int, x_log_x: np.ndarray) -> float:
    """The geometric mean of the gain and C4.5's gain ratio, which measured better than either."""
    size = split["size"]
    split_information = (x_log_x[total] - x_log_x[size] - x_log_x[total - size]) / total
    return gain / math.sqrt(split_information) if gain > 0 else gain


@kernel
def _find_destinations(
    destinations: np.ndarray, column: np.ndarray, start: int, end: int, node: np.record
) -> int:
    """Fill in each example's new position, with those that pass the node's test first.

    Returns the position at which the failing examples begin.
    """
    test, value = node["test"], node["value"]
    middle = start
    for example in range(start, end):
        code = column[example]
        if test == EQUAL:
            destinations[example] = code == value
        elif test == GREATER:
            destinations[example] = code > value
        else:
            destinations[example] = MISSING < code <= value
        middle += destinations[example]
    yes, no = start, middle
    for example in range(start, end):
        passed = destinations[example]
        destinations[example] = yes if passed else no
        yes, no = yes + passed, no + 1 - passed
    return middle


@kernel
def _move(
    cells: np.ndarray, destinations: np.ndarray, start: int, end: int, scratch: np.ndarray
) -> None:
    """Move each of `cells[start:end]` to its destination."""
    for example in range(start, end):
        scratch[unsigned(destinations[unsigned(example)])] = cells[unsigned(example)]
    for example in range(start, end):
        cells[unsigned(example)] = scratch[unsigned(example)]


@kernel
def _partition_order(
    order: np.ndarray,
    destinations: np.ndarray,
    start: int,
    middle: int,
    end: int,
    scratch: np.ndarray,
) -> None:
    """Split a sorted list of examples into one for each side, under their new positions."""
    yes, no = start, middle
    for at in range(start, end):
        place = destinations[unsigned(order[unsigned(at)])]
        passed = int(place < middle)
        # This is arithmetic because the processor could not predict a branch here.
        scratch[unsigned(no + passed * (yes - no))] = place
        yes, no = yes + passed, no + 1 - passed
    for at in range(start, end):
        order[unsigned(at)] = scratch[unsigned(at)]


@kernel
def grow_table(
    codes: np.ndarray,
    slots: np.ndarray,
    ascending: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    rows: np.ndarray,
    x_log_x: np.ndarray,
    max_names: int,
    unit: float,
    min_weight: int,
    max_depth: int,
    test_cost: float,
) -> np.ndarray:
    """Grow an unpruned tree of `_GROWN_NODE`s, for examples that are sorted by result.

    `codes` has the shape (attributes, examples). Each split moves the examples within `codes`,
    `results`, `weights` and `rows`, so that a window stays contiguous in the processor's cache.
    `ascending[slots[attribute]]` lists the examples in the order of a column of numbers.

    A leaf weighs at least `min_weight`. In a column with very many names, a single test must gain
    the `test_cost` that pruning otherwise asks of a whole subtree.
    """
    class_count = results[-1] + 1
    examples = np.arange(len(rows)).astype(np.int32)
    tree = np.zeros(2 * len(examples), _GROWN_NODE)
    pending = np.zeros(len(examples) + 1, SUBWINDOW)
    tallies = np.zeros(max_names, TALLY)
    all_runs = np.zeros(class_count, RUN)
    present, touched = np.zeros(max_names + 1, np.int32), np.zeros(max_names + 1, np.int32)
    scratch = np.zeros(len(examples), np.int32)
    destinations = np.zeros(len(examples), np.int32)
    totals, below = np.zeros(class_count, np.int64), np.zeros(class_count, np.int64)
    splits = np.zeros(len(codes), _SPLIT)
    prior_gain = np.zeros(len(codes), np.float64)

    pending[0]["end"], pending[0]["parent"] = len(examples), NO_PARENT
    pending_count = 1
    node_count = 0
    while pending_count:
        pending_count -= 1
        subwindow = pending[pending_count]
        start, end, depth = subwindow["start"], subwindow["end"], subwindow["depth"]
        if subwindow["parent"] != NO_PARENT:
            tree[subwindow["parent"]]["otherwise"] = node_count
        node = tree[node_count]
        window = examples[start:end]
        node_count += 1
        run_count, total, majority = find_runs(window, results, weights, all_runs)
        runs = all_runs[:run_count]
        for run in runs:
            totals[results[window[run["end"] - 1]]] = run["weight"]
        node["attribute"], node["weight"], node["errors"] = LEAF, total, total - totals[majority]
        if run_count == 1 or depth == max_depth or total < 2 * min_weight:
            continue

        best = NO_TEST
        margin = max(min_weight, min(int(_MIN_CUT_ROWS * unit), total // (10 * run_count)))
        noise_gain = NO_TEST
        if len(window) > _LARGE_WINDOW:
            noise_gain = unit * (math.log(len(window) * len(codes)) + run_count)
        for attribute in range(len(codes)):
            column, split = codes[attribute], splits[attribute]
            if slots[attribute] == UNORDERED:
                name_count = tally_values(
                    column, window, weights, runs, tallies, present, touched, x_log_x
                )
                _best_name(split, tallies, present[:name_count], total, min_weight, x_log_x)
                if name_count > _MANY_NAMES:
                    cost = test_cost * unit * math.log(name_count * len(codes))
                    if split["gain"] < cost:
                        continue
            else:
                order = ascending[slots[attribute], start:end]
                if column[order[0]] == column[order[-1]]:
                    continue
                # Drop the margin if it allows no cut: a rare value may be all there is to cut off.
                for min_side in (margin, min_weight):
                    _best_cut(
                        split, column, order, results, weights, totals, below, total, min_side,
                        noise_gain, x_log_x,
                    )  # fmt: skip
                    if split["candidates"]:
                        break
            if split["gain"] == NO_TEST:
                continue
            gain = split["gain"] - _COMPARISON_PENALTY * unit * math.log(split["candidates"])
            if depth == 0:
                prior_gain[attribute] = _PRIOR_ROWS * unit * max(gain, 0.0) / total
            score = _split_score(split, gain + prior_gain[attribute], total, x_log_x)
            if is_better(score, best):
                best, node["attribute"] = score, attribute
        if node["attribute"] == LEAF:
            continue

        split = splits[node["attribute"]]
        node["test"], node["value"], node["above"] = split["test"], split["value"], split["above"]
        node["gain"], node["candidates"] = split["gain"], split["candidates"]
        middle = _find_destinations(destinations, codes[node["attribute"]], start, end, node)
        for attribute in range(len(codes)):
            _move(codes[attribute], destinations, start, end, scratch)
        for cells in (results, weights, rows):
            _move(cells, destinations, start, end, scratch)
        for slot in range(len(ascending)):
            _partition_order(ascending[slot], destinations, start, middle, end, scratch)
        set_subwindow(pending[pending_count], middle, end, depth + 1, node_count - 1)
        set_subwindow(pending[pending_count + 1], start, middle, depth + 1, NO_PARENT)
        pending_count += 2
    return tree[:node_count]


def prune(tree: np.ndarray, unit: float, attributes: int, confidence: float | None) -> np.ndarray:
    """Return the tree from `grow_table` without the subtrees that its examples do not support.

    A subtree becomes a leaf if the leaf has no more errors at the upper `confidence` limit, as in
    C4.5 (Quinlan, 1993), or if the subtree's tests together gain less than their TEST_COST. With no
    confidence, a subtree becomes a leaf only if it corrects no error.
    """
    rows, errors = tree["weight"] / unit, tree["errors"] / unit
    if confidence is None:
        estimated_errors = errors
        slack = 1e-9
        net_gain = np.zeros(len(tree))
    else:
        estimated_errors = rows * betaincinv(errors + 1, rows - errors, 1 - confidence)
        slack = _PRUNING_SLACK
        costs = TEST_COST * np.log(np.maximum(tree["candidates"], 1) * attributes)
        net_gain = tree["gain"] / unit - costs

    is_leaf = tree["attribute"] == LEAF
    subtree_errors = estimated_errors.tolist()
    subtree_gain = np.where(is_leaf, 0.0, net_gain).tolist()
    otherwise = tree["otherwise"].tolist()
    ends = list(range(1, len(tree) + 1))  # the index after the last node of each subtree
    kept = np.ones(len(tree), bool)
    for node in np.flatnonzero(~is_leaf)[::-1].tolist():
        yes, no = node + 1, otherwise[node]
        ends[node] = ends[no]
        subtree_gain[node] += subtree_gain[yes] + subtree_gain[no]
        child_errors = subtree_errors[yes] + subtree_errors[no]
        if subtree_errors[node] <= child_errors + slack or subtree_gain[node] < 0:
            is_leaf[node] = True
            subtree_gain[node] = 0.0
            kept[yes : ends[node]] = False
        else:
            subtree_errors[node] = child_errors

    pruned = tree[kept]
    pruned["attribute"][is_leaf[kept]] = LEAF
    pruned["otherwise"] = np.where(is_leaf[kept], 0, np.cumsum(kept)[pruned["otherwise"]] - 1)
    return pruned
