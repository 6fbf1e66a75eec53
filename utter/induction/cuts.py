"""Scoring the tests on one column of a table: a name to equal, or a cut through its numbers.

`splits.best_threshold` suits attributes with a few values. Measurements have as many values as
examples, so they are sorted once and then scanned in order (Mehta, Agrawal and Rissanen, 1996).
"""

import numpy as np

from utter.core.kernels import kernel, unsigned
from utter.induction.splits import NO_TEST, beats, score_and_clear
from utter.induction.tree import EQUAL, GREATER, LESS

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
