"""Growing one tree over a window: steps 3 to 7 of the paper's inference mode."""

import numpy as np

from utter.core.kernels import kernel
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS, NODE, NOT_EQUAL, passes

# Finding the best test on one attribute of a window.
#
# A window's examples are sorted by result, so one pass over them tallies every candidate test with
# no table of values against results.


# What is known of the examples that pass one candidate test. All zero between uses.
TALLY = np.dtype(
    [
        ("size", "i8"),  # their weight
        ("current", "i8"),  # their weight within the result being counted
        ("entropy", "f8"),  # the part of the information gain that is a sum over results
        ("results", "i4"),  # distinct results among them
        ("exhausted", "i4"),  # results that no other example has
    ]
)
# The examples of a window that share a result.
RUN = np.dtype([("end", "i8"), ("weight", "i8")])

NO_TEST = -np.inf
_TIE = 1e-9  # rounding must not decide between tests that are equally good


@kernel
def beats(score: float, best: float) -> bool:
    return score > best + _TIE


@kernel
def _add_result(tally: np.record, passing: int, total: int, x_log_x: np.ndarray) -> None:
    """Count one result, of whose `total` weight `passing` passes the test."""
    tally["size"] += passing
    tally["entropy"] += x_log_x[passing] + x_log_x[total - passing] - x_log_x[total]
    tally["results"] += passing > 0
    tally["exhausted"] += passing == total


@kernel
def score_and_clear(
    tally: np.record, total: int, results: int, desirability: bool, x_log_x: np.ndarray
) -> tuple[float, float]:
    """The scores of a test and of its negation. One that every example passes splits nothing."""
    size, rest = tally["size"], total - tally["size"]
    if rest == 0:
        score = negated = NO_TEST
    elif desirability:
        score, negated = size / tally["results"], rest / (results - tally["exhausted"])
    else:
        score = negated = tally["entropy"] + x_log_x[total] - x_log_x[size] - x_log_x[rest]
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
    """Tally the = test of each value in the window. List those in `present`, and count them."""
    start = count = 0
    for run in runs:
        values = 0
        for place in range(start, run["end"]):
            example = np.uint32(window[place])  # unsigned indexes need no wrap-around check
            value = np.uint32(column[example])
            touched[values] = value
            values += tallies[value]["current"] == 0
            tallies[value]["current"] += weights[example]
        start = run["end"]
        for index in range(values):
            tally = tallies[touched[index]]
            present[count] = touched[index]
            count += tally["size"] == 0
            _add_result(tally, tally["current"], run["weight"], x_log_x)
            tally["current"] = 0
    return count


@kernel
def best_equality(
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
    """The best = (or, with `negations`, !=) test: score, test, value and the count of values.

    The values that occur in the window are left at the start of `present`.
    """
    count = tally_values(column, window, weights, runs, tallies, present, touched, x_log_x)
    best, best_test, best_value = NO_TEST, EQUAL, 0
    for index in range(count):
        tally = tallies[present[index]]
        score, negated = score_and_clear(tally, total, len(runs), desirability, x_log_x)
        if beats(score, best):
            best, best_test, best_value = score, EQUAL, present[index]
        if negations and beats(negated, best):
            best, best_test, best_value = negated, NOT_EQUAL, present[index]
    return best, best_test, best_value, count


@kernel
def best_threshold(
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
    """The best < or > test, given the window's `values` in rising order: score, test and value."""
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
        if beats(score, best):
            best, best_test, best_value = score, LESS, values[index + 1]
        if beats(negated, best):
            best, best_test, best_value = negated, GREATER, value
    return best, best_test, best_value


# A subwindow waiting for its subtree; `parent` is the node whose `otherwise` will point there.
SUBWINDOW = np.dtype([("start", "i8"), ("end", "i8"), ("depth", "i8"), ("parent", "i8")])
NO_PARENT = -1


@kernel
def find_runs(
    window: np.ndarray, results: np.ndarray, weights: np.ndarray, runs: np.ndarray
) -> tuple[int, int, int]:
    """Fill `runs`; return their count, the window's weight and its majority result."""
    count = total = weight = heaviest = majority = 0
    for place, example in enumerate(window):
        weight += weights[example]
        if place + 1 == len(window) or results[window[place + 1]] != results[example]:
            runs[count]["end"], runs[count]["weight"] = place + 1, weight
            if weight > heaviest:
                heaviest, majority = weight, results[example]
            count, total, weight = count + 1, total + weight, 0
    return count, total, majority


@kernel
def _split(window: np.ndarray, column: np.ndarray, test: int, value: int, spare: np.ndarray) -> int:
    """Move the examples that pass to the front, keeping both parts in order; count them."""
    passed = failed = 0
    for example in window:
        if passes(test, column[example], value):
            window[passed] = example
            passed += 1
        else:
            spare[failed] = example
            failed += 1
    for place in range(failed):
        window[passed + place] = spare[place]
    return passed


@kernel
def postpone(subwindow: np.record, start: int, end: int, depth: int, parent: int) -> None:
    subwindow["start"], subwindow["end"] = start, end
    subwindow["depth"], subwindow["parent"] = depth, parent


@kernel
def _draw(order: np.ndarray, place: int, state: int) -> int:
    """One step of a shuffle, on a generator (MINSTD) that no library version can change."""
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
    most_values: int,
    desirability: bool,
    ordered: bool,
    tried: int,
    max_depth: int,
    state: int,
) -> np.ndarray:
    """The tree for `examples`, which are sorted by result and get reordered.

    Each node looks at `tried` attributes that vary in its window: at random if that is not all of
    them, else in order, so that the earlier of two equally good attributes wins.
    """
    tree = np.zeros(2 * len(examples), NODE)
    pending = np.zeros(len(examples) + 1, SUBWINDOW)
    tallies = np.zeros(most_values, TALLY)
    present, touched = np.zeros(most_values + 1, np.int32), np.zeros(most_values + 1, np.int32)
    all_runs = np.zeros(results[examples[-1]] + 1, RUN)
    spare = np.zeros(len(examples), np.int32)
    order = np.arange(len(codes))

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
        node["attribute"], node["value"] = LEAF, majority
        if count == 1 or depth == max_depth:
            continue

        best, varied, runs = NO_TEST, 0, all_runs[:count]
        for place in range(len(order)):
            if tried < len(order):
                state = _draw(order, place, state)
            column = codes[order[place]]
            score, test, value, values = best_equality(
                column, window, weights, runs, total, desirability, ordered, tallies, present,
                touched, x_log_x,
            )  # fmt: skip
            if ordered and values > 1:
                rising = np.sort(present[:values])
                threshold = best_threshold(
                    column, window, weights, runs, total, desirability, tallies, rising, x_log_x
                )
                if not beats(score, threshold[0]):  # a threshold also places values never seen
                    score, test, value = threshold
            if beats(score, best):
                best = score
                node["attribute"], node["test"], node["value"] = order[place], test, value
            varied += values > 1
            if varied == tried:
                break

        if node["attribute"] != LEAF:
            column = codes[node["attribute"]]
            middle = start + _split(window, column, node["test"], node["value"], spare)
            postpone(pending[waiting], middle, end, depth + 1, size - 1)
            postpone(pending[waiting + 1], start, middle, depth + 1, NO_PARENT)
            waiting += 2
    return tree[:size].copy()
