"""Growing one ID3 tree over a window: steps 3 to 7 of the paper's inference mode.

A window is the set of examples that a tree, or one of its nodes, is grown from. A result is an
example's class. A window is kept sorted by result, so one pass over its examples tallies every
candidate test, with no contingency table of values against results.

Weights are whole numbers, and `x_log_x[w]` is w * ln(w), so that entropies need no logarithms.
"""

import numpy as np

from utter.core.kernels import kernel
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS, NODE, NOT_EQUAL, passes

# Statistics of the examples that pass one candidate test. Every field is zero between uses.
TALLY = np.dtype(
    [
        ("size", "i8"),  # their weight
        ("current", "i8"),  # their weight within the result that is being counted
        ("entropy", "f8"),  # the part of the information gain that is a sum over results
        ("results", "i4"),  # distinct results among them
        ("exhausted", "i4"),  # results all of whose examples pass the test
    ]
)
# The consecutive examples of a window that share a result: where they end, and their weight.
RUN = np.dtype([("end", "i8"), ("weight", "i8")])

# The examples `start:end`, which wait on a stack for their subtree to be grown. `parent` is the
# node whose `otherwise` must point to that subtree, or NO_PARENT.
SUBWINDOW = np.dtype([("start", "i8"), ("end", "i8"), ("depth", "i8"), ("parent", "i8")])
NO_PARENT = -1

NO_TEST = -np.inf  # the score when no test splits the window
_TIE_TOLERANCE = 1e-9  # rounding must not decide between tests that are equally good


@kernel
def is_better(score: float, best: float) -> bool:
    return score > best + _TIE_TOLERANCE


@kernel
def _add_result(tally: np.record, passing: int, total: int, x_log_x: np.ndarray) -> None:
    """Add one result to a tally. The result weighs `total`, of which `passing` passes the test."""
    tally["size"] += passing
    tally["entropy"] += x_log_x[passing] + x_log_x[total - passing] - x_log_x[total]
    tally["results"] += passing > 0
    tally["exhausted"] += passing == total


@kernel
def score_and_clear(
    tally: np.record, total: int, result_count: int, desirability: bool, x_log_x: np.ndarray
) -> tuple[float, float]:
    """Return the scores of a tallied test and of its negation, and reset the tally.

    `total` is the window's weight. The score is the paper's index of desirability, or else the
    information gain in nats times `total`. A test that every example passes scores NO_TEST.
    """
    passing, failing = tally["size"], total - tally["size"]
    if failing == 0:
        score = negated = NO_TEST
    elif desirability:
        score, negated = passing / tally["results"], failing / (result_count - tally["exhausted"])
    else:
        score = negated = tally["entropy"] + x_log_x[total] - x_log_x[passing] - x_log_x[failing]
    tally["size"] = tally["results"] = tally["exhausted"] = 0
    tally["entropy"] = 0.0
    return score, negated


@kernel
def tally_values(
    column: np.ndarray,
    window: np.ndarray,
    weights: np.ndarray,
    runs: np.ndarray,
    tallies: np.ndarray,
    present: np.ndarray,
    touched: np.ndarray,
    x_log_x: np.ndarray,
) -> int:
    """Tally the = test of each value of `column` in the window, and return the number of values.

    The values are left at the start of `present`. `touched` is scratch space.
    """
    start = count = 0
    for run in runs:
        touched_count = 0
        for place in range(start, run["end"]):
            example = np.uint32(window[place])  # unsigned indexes need no wrap-around check
            value = np.uint32(column[example])
            touched[touched_count] = value
            touched_count += tallies[value]["current"] == 0
            tallies[value]["current"] += weights[example]
        start = run["end"]
        for index in range(touched_count):
            tally = tallies[touched[index]]
            present[count] = touched[index]
            count += tally["size"] == 0
            _add_result(tally, tally["current"], run["weight"], x_log_x)
            tally["current"] = 0
    return count


@kernel
def _best_equality(
    column: np.ndarray,
    window: np.ndarray,
    weights: np.ndarray,
    runs: np.ndarray,
    total: int,
    desirability: bool,
    negations: bool,
    tallies: np.ndarray,
    present: np.ndarray,
    touched: np.ndarray,
    x_log_x: np.ndarray,
) -> tuple[float, int, int, int]:
    """Find the best = test on a column, or with `negations` the best = or != test.

    Returns (score, test, value, number of distinct values in the window). Those values are left at
    the start of `present`.
    """
    count = tally_values(column, window, weights, runs, tallies, present, touched, x_log_x)
    best, best_test, best_value = NO_TEST, EQUAL, 0
    for index in range(count):
        tally = tallies[present[index]]
        score, negated = score_and_clear(tally, total, len(runs), desirability, x_log_x)
        if is_better(score, best):
            best, best_test, best_value = score, EQUAL, present[index]
        if negations and is_better(negated, best):
            best, best_test, best_value = negated, NOT_EQUAL, present[index]
    return best, best_test, best_value, count


@kernel
def _best_threshold(
    column: np.ndarray,
    window: np.ndarray,
    weights: np.ndarray,
    runs: np.ndarray,
    total: int,
    desirability: bool,
    tallies: np.ndarray,
    values: np.ndarray,
    x_log_x: np.ndarray,
) -> tuple[float, int, int]:
    """Find the best < or > test on a column, as (score, test, value).

    `values` are the distinct values in the window, in ascending order.
    """
    start = 0
    for run in runs:
        for place in range(start, run["end"]):
            tallies[column[window[place]]]["current"] += weights[window[place]]
        start = run["end"]
        up_to_value = 0
        for value in values:
            up_to_value += tallies[value]["current"]
            tallies[value]["current"] = 0
            _add_result(tallies[value], up_to_value, run["weight"], x_log_x)
    best, best_test, best_value = NO_TEST, LESS, 0
    for index, value in enumerate(values):
        score, negated = score_and_clear(tallies[value], total, len(runs), desirability, x_log_x)
        if is_better(score, best):
            best, best_test, best_value = score, LESS, values[index + 1]
        if is_better(negated, best):
            best, best_test, best_value = negated, GREATER, value
    return best, best_test, best_value


@kernel
def find_runs(
    window: np.ndarray, results: np.ndarray, weights: np.ndarray, runs: np.ndarray
) -> tuple[int, int, int]:
    """Fill `runs`, and return (number of runs, the window's weight, its majority result)."""
    count = total = weight = heaviest = majority = 0
    for place, example in enumerate(window):
        weight += weights[example]
        if place + 1 == len(window) or results[window[place + 1]] != results[example]:
            runs[count]["end"], runs[count]["weight"] = place + 1, weight
            if weight > heaviest:
                heaviest, majority = weight, results[example]
            count += 1
            total += weight
            weight = 0
    return count, total, majority


@kernel
def _partition(
    window: np.ndarray, column: np.ndarray, test: int, value: int, scratch: np.ndarray
) -> int:
    """Move the examples that pass to the front, keeping their order, and return their number."""
    passed = failed = 0
    for example in window:
        if passes(test, column[example], value):
            window[passed] = example
            passed += 1
        else:
            scratch[failed] = example
            failed += 1
    for place in range(failed):
        window[passed + place] = scratch[place]
    return passed


@kernel
def set_subwindow(subwindow: np.record, start: int, end: int, depth: int, parent: int) -> None:
    subwindow["start"], subwindow["end"] = start, end
    subwindow["depth"], subwindow["parent"] = depth, parent


@kernel
def _shuffle_step(order: np.ndarray, place: int, state: int) -> int:
    """Do one step of a Fisher-Yates shuffle, and return the generator's next state.

    The generator (MINSTD) is written out here so that no library version can change the trees.
    """
    state = state * 48271 % 2147483647
    other = place + state % (len(order) - place)
    order[place], order[other] = order[other], order[place]
    return state


@kernel
def grow(
    codes: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    examples: np.ndarray,
    x_log_x: np.ndarray,
    max_values: int,
    desirability: bool,
    ordered: bool,
    max_attributes: int,
    max_depth: int,
    state: int,
) -> np.ndarray:
    """Grow the tree for `examples`, which must be sorted by result and are reordered in place.

    `codes` has the shape (attributes, examples), and no attribute has over `max_values` values.
    `ordered` allows the tests !=, < and > beside =. Each node tries `max_attributes` attributes
    that vary in its window. If those are fewer than all, they are drawn at random from the seed
    `state`. Otherwise they are tried in order, so the earlier of two equally good attributes wins.
    """
    tree = np.zeros(2 * len(examples), NODE)
    pending = np.zeros(len(examples) + 1, SUBWINDOW)
    tallies = np.zeros(max_values, TALLY)
    present, touched = np.zeros(max_values + 1, np.int32), np.zeros(max_values + 1, np.int32)
    all_runs = np.zeros(results[examples[-1]] + 1, RUN)
    scratch = np.zeros(len(examples), np.int32)
    order = np.arange(len(codes))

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
        node["attribute"], node["value"] = LEAF, majority
        if run_count == 1 or depth == max_depth:
            continue

        runs = all_runs[:run_count]
        best = NO_TEST
        tried = 0
        for place in range(len(order)):
            if max_attributes < len(order):
                state = _shuffle_step(order, place, state)
            column = codes[order[place]]
            score, test, value, value_count = _best_equality(
                column, window, weights, runs, total, desirability, ordered, tallies, present,
                touched, x_log_x,
            )  # fmt: skip
            if ordered and value_count > 1:
                ascending = np.sort(present[:value_count])
                cut_score, cut_test, cut_value = _best_threshold(
                    column, window, weights, runs, total, desirability, tallies, ascending, x_log_x
                )
                # A threshold wins a tie, because it also generalises to values never seen.
                if not is_better(score, cut_score):
                    score, test, value = cut_score, cut_test, cut_value
            if is_better(score, best):
                best = score
                node["attribute"], node["test"], node["value"] = order[place], test, value
            if value_count > 1:
                tried += 1
            if tried == max_attributes:
                break

        if node["attribute"] != LEAF:
            column = codes[node["attribute"]]
            middle = start + _partition(window, column, node["test"], node["value"], scratch)
            set_subwindow(pending[pending_count], middle, end, depth + 1, node_count - 1)
            set_subwindow(pending[pending_count + 1], start, middle, depth + 1, NO_PARENT)
            pending_count += 2
    return tree[:node_count].copy()
