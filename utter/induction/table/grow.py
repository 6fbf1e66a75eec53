"""Growing one tree over a table of names and numbers, on the kernels of `id3` and `splits`."""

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
    beats,
    find_runs,
    postpone,
    score_and_clear,
    tally_values,
)
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

# Scoring the tests on one column of a table: a name to equal, or a cut through its numbers.
#
# `splits.best_threshold` suits attributes with a few values. Measurements have as many values as
# examples, so they are sorted once and then scanned in order (Mehta, Agrawal and Rissanen, 1996).


MISSING = 0  # the code of a missing number; the others are ranks from 1
_EDGE = 5  # a cut is central if it leaves one part in so many on each side

# The best test on a column. A cut lies between the codes `value` and `above`.
CANDIDATE = np.dtype(
    [
        ("gain", "f8"),  # in nats, times the window's weight
        ("test", "i8"),
        ("value", "i8"),
        ("above", "i8"),
        ("size", "i8"),  # the weight on one side
        ("rivals", "i8"),  # how many tests it was chosen from
    ]
)


@kernel
def best_name(
    best: np.record,
    tallies: np.ndarray,
    present: np.ndarray,
    total: int,
    least: int,
    x_log_x: np.ndarray,
) -> None:
    """The best = test of those tallied that leave a weight of `least` on each side.

    Of equals the rarer name wins, so that a name never seen goes with the majority.
    """
    best["gain"], best["test"] = NO_TEST, EQUAL
    best["rivals"] = len(present) if len(present) > 2 else 1
    for value in present:
        size = tallies[value]["size"]
        gain, _ = score_and_clear(tallies[value], total, 0, False, x_log_x)
        if min(size, total - size) < least or beats(best["gain"], gain):
            continue
        if beats(gain, best["gain"]) or (size, value) < (best["size"], best["value"]):
            best["gain"], best["value"], best["size"] = gain, value, size


@kernel
def best_cut(
    best: np.record,
    column: np.ndarray,
    rising: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    totals: np.ndarray,
    below: np.ndarray,
    total: int,
    least: int,
    chance: float,
    x_log_x: np.ndarray,
) -> None:
    """The best cut through a window in `rising` order, whose results weigh `totals`.

    A missing number fails every test, so GREATER puts it with the low numbers and LESS with the
    high ones. Both are tried; where none is missing, one would go with the majority.

    In noise the best cut is near an end, and shaving the ends takes quadratic time. So if none
    gains more than `chance`, the best central one is taken.
    """
    missing = 0
    while missing < len(rising) and column[rising[missing]] == MISSING:
        missing += 1
    gain, test, at, weight, rivals = NO_TEST, GREATER, 0, 0, 0
    central, edge = (gain, test, at, weight), total // _EDGE
    for turn in range(2 if missing else 1):
        below.fill(0)
        entropy, size = x_log_x[total], 0
        for place in range(turn * missing, len(rising) - 1):
            example = unsigned(rising[place])
            result = unsigned(results[example])
            before, whole = below[result], totals[result]
            after = below[result] = before + weights[example]
            entropy += x_log_x[unsigned(after)] - x_log_x[unsigned(before)]
            entropy += x_log_x[unsigned(whole - after)] - x_log_x[unsigned(whole - before)]
            size += weights[example]
            differs = column[example] != column[unsigned(rising[place + 1])]
            if differs and least <= size <= total - least:
                rivals += 1
                score = entropy - x_log_x[unsigned(size)] - x_log_x[unsigned(total - size)]
                if beats(score, gain):
                    gain, test, at, weight = score, LESS if turn else GREATER, place, size
                if beats(score, central[0]) and edge <= size <= total - edge:
                    central = score, LESS if turn else GREATER, place, size
    if gain < chance and central[0] != NO_TEST:
        gain, test, at, weight = central
    best["gain"], best["size"], best["rivals"] = gain, weight, rivals
    best["test"] = LESS if not missing and 2 * weight < total else test
    best["value"], best["above"] = column[rising[at]], column[rising[at + 1]]


# A node as in `tree`, with what pruning needs to know of it.
GROWN = np.dtype(
    [
        *CANDIDATE.descr,
        ("attribute", "i8"),
        ("otherwise", "i8"),
        ("weight", "i8"),
        ("errors", "i8"),  # the weight outside its majority
    ]
)
NAMES = -1  # the slot of a column that has no order

_CHARGE = 0.5  # the best of many tests looks better than it is: nats for each factor of e
_ROOT_ROWS = 3.0  # a column's gain over the whole table counts as so many rows of any window
_END_ROWS = 25  # as in C4.5, a cut in a large window leaves this many rows on each side
_LARGE = 1000  # rows; in a smaller window, even the worst cuts take little time
_CROWD = 500  # names; parting so many one by one, only to prune them all, takes quadratic time


@kernel
def _merit(found: np.record, gain: float, total: int, x_log_x: np.ndarray) -> float:
    """Halfway between the gain and C4.5's gain ratio, which was better than either."""
    size = found["size"]
    balance = (x_log_x[total] - x_log_x[size] - x_log_x[total - size]) / total
    return gain / math.sqrt(balance) if gain > 0 else gain


@kernel
def _find_places(
    places: np.ndarray, column: np.ndarray, start: int, end: int, node: np.record
) -> int:
    """Where each example goes, if those that pass come first. Gives where the others begin."""
    test, value, middle = node["test"], node["value"], start
    for example in range(start, end):
        code = column[example]
        if test == EQUAL:
            places[example] = code == value
        else:
            places[example] = code > value if test == GREATER else MISSING < code <= value
        middle += places[example]
    yes, no = start, middle
    for example in range(start, end):
        passed = places[example]
        places[example] = yes if passed else no
        yes, no = yes + passed, no + 1 - passed
    return middle


@kernel
def _move(cells: np.ndarray, places: np.ndarray, start: int, end: int, spare: np.ndarray) -> None:
    for example in range(start, end):
        spare[unsigned(places[unsigned(example)])] = cells[unsigned(example)]
    for example in range(start, end):
        cells[unsigned(example)] = spare[unsigned(example)]


@kernel
def _part(
    order: np.ndarray, places: np.ndarray, start: int, middle: int, end: int, spare: np.ndarray
) -> None:
    """Make a list of the examples into one for each side, under their new numbers."""
    yes, no = start, middle
    for at in range(start, end):
        place = places[unsigned(order[unsigned(at)])]
        passed = int(place < middle)
        spare[unsigned(no + passed * (yes - no))] = place  # a branch here could not be predicted
        yes, no = yes + passed, no + 1 - passed
    for at in range(start, end):
        order[unsigned(at)] = spare[unsigned(at)]


@kernel
def grow_table(
    codes: np.ndarray,
    slots: np.ndarray,
    rising: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    rows: np.ndarray,
    x_log_x: np.ndarray,
    most_names: int,
    unit: float,
    least: int,
    max_depth: int,
    price: float,
) -> np.ndarray:
    """The tree for examples that are sorted by result.

    They are moved as they are split, in `codes`, `results`, `weights` and `rows`, so that a window
    stays in one piece of the processor's cache. `rising[slots[attribute]]` lists them in the order
    of a column of numbers. One row weighs `unit`, and a leaf at least `least`. Among a crowd of
    names, a test must itself earn the `price` that pruning asks of a whole subtree.
    """
    kinds, examples = results[-1] + 1, np.arange(len(rows)).astype(np.int32)
    tree, pending = np.zeros(2 * len(examples), GROWN), np.zeros(len(examples) + 1, SUBWINDOW)
    tallies, all_runs = np.zeros(most_names, TALLY), np.zeros(kinds, RUN)
    present, touched = np.zeros(most_names + 1, np.int32), np.zeros(most_names + 1, np.int32)
    spare, places = np.zeros(len(examples), np.int32), np.zeros(len(examples), np.int32)
    totals, below = np.zeros(kinds, np.int64), np.zeros(kinds, np.int64)
    candidates, bonus = np.zeros(len(codes), CANDIDATE), np.zeros(len(codes), np.float64)

    pending[0]["end"], pending[0]["parent"] = len(examples), NO_PARENT
    waiting, size = 1, 0
    while waiting:
        waiting -= 1
        job = pending[waiting]
        start, end, depth = job["start"], job["end"], job["depth"]
        if job["parent"] != NO_PARENT:
            tree[job["parent"]]["otherwise"] = size
        node, window = tree[size], examples[start:end]
        size += 1
        count, total, majority = find_runs(window, results, weights, all_runs)
        runs = all_runs[:count]
        for run in runs:
            totals[results[window[run["end"] - 1]]] = run["weight"]
        node["attribute"], node["weight"], node["errors"] = LEAF, total, total - totals[majority]
        if count == 1 or depth == max_depth or total < 2 * least:
            continue

        best, margin = NO_TEST, max(least, min(int(_END_ROWS * unit), total // (10 * count)))
        large = len(window) > _LARGE
        chance = unit * (math.log(len(window) * len(codes)) + count) if large else NO_TEST
        for attribute in range(len(codes)):
            column, found = codes[attribute], candidates[attribute]
            if slots[attribute] == NAMES:
                names = tally_values(
                    column, window, weights, runs, tallies, present, touched, x_log_x
                )
                best_name(found, tallies, present[:names], total, least, x_log_x)
                if names > _CROWD and found["gain"] < price * unit * math.log(names * len(codes)):
                    continue
            else:
                order = rising[slots[attribute], start:end]
                if column[order[0]] == column[order[-1]]:
                    continue
                for side in (margin, least):  # a rare value may be all that there is to cut off
                    best_cut(
                        found, column, order, results, weights, totals, below, total, side, chance,
                        x_log_x,
                    )  # fmt: skip
                    if found["rivals"]:
                        break
            if found["gain"] == NO_TEST:
                continue
            gain = found["gain"] - _CHARGE * unit * math.log(found["rivals"])
            if depth == 0:
                bonus[attribute] = _ROOT_ROWS * unit * max(gain, 0.0) / total
            merit = _merit(found, gain + bonus[attribute], total, x_log_x)
            if beats(merit, best):
                best, node["attribute"] = merit, attribute
        if node["attribute"] == LEAF:
            continue

        found = candidates[node["attribute"]]
        node["test"], node["value"], node["above"] = found["test"], found["value"], found["above"]
        node["gain"], node["rivals"] = found["gain"], found["rivals"]
        middle = _find_places(places, codes[node["attribute"]], start, end, node)
        for attribute in range(len(codes)):
            _move(codes[attribute], places, start, end, spare)
        for cells in (results, weights, rows):
            _move(cells, places, start, end, spare)
        for slot in range(len(rising)):
            _part(rising[slot], places, start, middle, end, spare)
        postpone(pending[waiting], middle, end, depth + 1, size - 1)
        postpone(pending[waiting + 1], start, middle, depth + 1, NO_PARENT)
        waiting += 2
    return tree[:size]


# Cutting back a grown tree to the tests that its examples bear out.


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
