"""Finding the best test on one attribute of a window.

A window's examples are sorted by result, so one pass over them tallies every candidate test with
no table of values against results.
"""

import numpy as np

from utter.core.kernels import kernel
from utter.induction.tree import EQUAL, GREATER, LESS, NOT_EQUAL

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
