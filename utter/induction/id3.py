"""Growing one tree over a window: steps 3 to 7 of the paper's inference mode."""

import numpy as np

from utter.core.kernels import kernel
from utter.induction.splits import NO_TEST, RUN, TALLY, beats, best_equality, best_threshold
from utter.induction.traversal import passes
from utter.induction.tree import LEAF, NODE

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
