"""Growing one tree over a table of names and numbers, in the manner of C4.5.

A column of names is tested for one name, on the kernels of `id3`, or for a set of names. A column
of numbers is cut at a threshold. The threshold search of `id3` suits attributes with few values,
but measurements have about as many values as rows, so here they are sorted once and then scanned in
order (Mehta, Agrawal and Rissanen, 1996).

As in `id3`, a window is the examples at one node, a result is a class, weights are whole numbers
and `x_log_x[w]` is w * ln(w). A row of weight 1 in the table has the weight `unit` here.
"""

import math

import numpy as np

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
from utter.induction.table.columns import MISSING
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

AMONG = 4  # a test beside those of `utter.induction.tree`: whether a name is in a set
UNORDERED = -1  # the slot of a column of names, which has no sorted order

# In pruning, a test costs this factor times ln(number of candidate tests), in nats, and a subtree
# must gain more than its tests cost.
TEST_COST = 0.7
_MAX_SET_NAMES = 256  # sets are tried among so many names in a window
_MIN_MEMBER_ROWS = 3  # a name with fewer rows in the window joins no set
# Penalty for multiple comparisons: subtract 0.5 * ln(number of candidate tests) from the gain.
_COMPARISON_PENALTY = 0.5
# A column's gain per row over the whole table is a prior, worth this many rows in every window.
_PRIOR_ROWS = 3.0
_MIN_CUT_ROWS = 25  # as in C4.5, a cut in a large window leaves this many rows on each side
_CENTRAL_PARTS = 5  # a cut is central if it leaves at least a fifth of the weight on each side
_LARGE_WINDOW = 1000  # rows; in a smaller window, even the most uneven cuts take little time
_MANY_NAMES = 500  # splitting off so many names one by one, only to prune them, is quadratic

# The best test on a column. A cut lies between the codes `value` and `above`, and a set is
# `members[value:above]`.
_SPLIT = np.dtype(
    [
        ("gain", "f8"),  # in nats, times the window's weight
        ("test", "i8"),
        ("value", "i8"),
        ("above", "i8"),
        ("size", "i8"),  # the weight on one side
        ("candidates", "f8"),  # how many tests it was chosen from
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
        ("classes", "i8"),  # how many occur at the node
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
        is_rare_code = value == len(tallies) - 1
        if is_rare_code or min(size, total - size) < min_weight or is_better(best["gain"], gain):
            continue
        if is_better(gain, best["gain"]) or (size, value) < (best["size"], best["value"]):
            best["gain"], best["value"], best["size"] = gain, value, size


@kernel
def _count_names(
    column: np.ndarray,
    start: int,
    weights: np.ndarray,
    runs: np.ndarray,
    present: np.ndarray,
    places: np.ndarray,
) -> np.ndarray:
    """The weight of each name of `present` in each run of the window that begins at `start`."""
    counts = np.zeros((len(present), len(runs)), np.int64)
    for place in range(len(present)):
        places[present[place]] = place
    first = start
    for index in range(len(runs)):
        for example in range(first, start + runs[index]["end"]):
            at = unsigned(example)
            counts[unsigned(places[unsigned(column[at])]), index] += weights[at]
        first = start + runs[index]["end"]
    return counts


@kernel
def _best_set(
    best: np.record,
    members: np.ndarray,
    counts: np.ndarray,
    present: np.ndarray,
    runs: np.ndarray,
    rare_code: int,
    total: int,
    min_weight: int,
    unit: float,
    x_log_x: np.ndarray,
) -> None:
    """Replace the test in `best` by one for a set of names, if that is worth its greater choice.

    The names are sorted by their share of the result in which they differ most, and each run from
    either end is tried. With two results, that finds the best set (Breiman and others, 1984).
    """
    sizes, spreads = np.zeros(len(present), np.int64), np.zeros(len(runs))
    for name in range(len(present)):
        for index in range(len(runs)):
            sizes[name] += counts[name, index]
        for index in range(len(runs)):
            spreads[index] += (
                counts[name, index] - sizes[name] * runs[index]["weight"] / total
            ) ** 2 / sizes[name]
    result = 0
    for index in range(len(runs)):
        if is_better(spreads[index], spreads[result]):
            result = index
    order = np.zeros(len(present), np.int64)
    count = 0
    for name in range(len(present)):
        if sizes[name] >= _MIN_MEMBER_ROWS * unit and present[name] != rare_code:
            place = count
            while place:
                other = order[place - 1]
                ahead = counts[other, result] * sizes[name] - counts[name, result] * sizes[other]
                if ahead < 0 or (ahead == 0 and present[other] < present[name]):
                    break
                order[place] = other
                place -= 1
            order[place] = name
            count += 1

    best_score = best["gain"] - _COMPARISON_PENALTY * unit * math.log(best["candidates"])
    for scan in range(2):
        inside = np.zeros(len(runs), np.int64)
        size, candidates = 0, 1.0
        for step in range(count):
            name = order[count - 1 - step if scan else step]
            size += sizes[name]
            candidates *= (len(present) - step) / (step + 1)
            gain = x_log_x[total] - x_log_x[size] - x_log_x[total - size]
            for index in range(len(runs)):
                inside[index] += counts[name, index]
                whole = runs[index]["weight"]
                gain += x_log_x[inside[index]] + x_log_x[whole - inside[index]] - x_log_x[whole]
            if step == 0 or min(size, total - size) < min_weight:
                continue
            score = gain - _COMPARISON_PENALTY * unit * math.log(candidates)
            # The lighter side is listed, so that an unseen name goes with the majority.
            is_lighter = not is_better(best_score, score) and size < best["size"]
            if is_better(score, best_score) or (is_lighter and best["test"] == AMONG):
                best_score = score
                best["gain"], best["test"], best["size"] = gain, AMONG, size
                best["candidates"], best["above"] = candidates, step + 1
                for place in range(step + 1):
                    members[place] = present[order[count - 1 - place if scan else place]]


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
    destinations: np.ndarray,
    column: np.ndarray,
    start: int,
    end: int,
    node: np.record,
    members: np.ndarray,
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
        elif test == AMONG:
            destinations[example] = 0
            for place in range(value, node["above"]):
                destinations[example] += code == members[place]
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
) -> tuple[np.ndarray, np.ndarray]:
    """Grow an unpruned tree of `_GROWN_NODE`s, and return it with the members of its sets.

    The examples are sorted by result. The code `max_names` stands for names that no test may ask
    for.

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
    tallies = np.zeros(max_names + 1, TALLY)
    all_runs = np.zeros(class_count, RUN)
    present, touched = np.zeros(max_names + 2, np.int32), np.zeros(max_names + 2, np.int32)
    sets = np.zeros((len(codes), _MAX_SET_NAMES), np.int32)  # the best on each column
    members = np.zeros(2 * len(examples) + _MAX_SET_NAMES, np.int32)
    member_count = 0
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
        node["classes"] = run_count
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
                has_room = member_count + name_count <= len(members)
                if 3 < name_count <= _MAX_SET_NAMES and has_room:
                    names = present[:name_count]
                    counts = _count_names(column, start, weights, runs, names, touched)
                    _best_set(
                        split, sets[attribute], counts, names, runs, max_names, total, min_weight,
                        unit, x_log_x,
                    )  # fmt: skip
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
        if split["test"] == AMONG:
            node["value"], node["above"] = member_count, member_count + split["above"]
            for place in range(split["above"]):
                members[member_count + place] = sets[node["attribute"], place]
            member_count += split["above"]
        column = codes[node["attribute"]]
        middle = _find_destinations(destinations, column, start, end, node, members)
        for attribute in range(len(codes)):
            _move(codes[attribute], destinations, start, end, scratch)
        for cells in (results, weights, rows):
            _move(cells, destinations, start, end, scratch)
        for slot in range(len(ascending)):
            _partition_order(ascending[slot], destinations, start, middle, end, scratch)
        set_subwindow(pending[pending_count], middle, end, depth + 1, node_count - 1)
        set_subwindow(pending[pending_count + 1], start, middle, depth + 1, NO_PARENT)
        pending_count += 2
    return tree[:node_count], members
