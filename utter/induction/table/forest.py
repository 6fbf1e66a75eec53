"""A forest of extremely randomised trees (Geurts, Ernst and Wehenkel, 2006), as a second opinion.

The forest is never shown or stored. On a small table it labels made-up rows, from which the points
learn what the forest knows (Craven and Shavlik, 1996), and it helps to find wrong labels. So a tree
is not kept: the rows to be answered go down it while it grows.
"""

import math

import numpy as np

from utter.core.kernels import kernel, may_run_uncompiled, unsigned
from utter.induction.table.bins import MAX_BINS, Bins

_SECONDS_PER_CELL = 2e-6  # uncompiled, for one cell at one node
_MIN_SPLIT = 3  # rows


def forest_answers(
    bins: Bins,
    known: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    asked: np.ndarray,
    trees: int,
) -> np.ndarray:
    """The mean of `targets` that a forest learned from the binned rows `known` gives `asked`."""
    cells = np.ascontiguousarray(np.vstack([known, asked]).T)
    tried = max(2, round(1.5 * math.sqrt(len(cells))))
    sums = np.zeros((len(asked), targets.shape[1]))
    with may_run_uncompiled(_SECONDS_PER_CELL * trees * tried * cells.shape[1] * 10):
        _add_trees(cells, bins.is_text, targets * weights[:, None], weights, tried, trees, sums)
    return sums / trees


@kernel
def _random_below(state: np.ndarray, limit: int) -> int:
    """Park and Miller's generator, which gives the same numbers compiled and not."""
    state[0] = state[0] * 48271 % 2147483647
    return state[0] % limit


@kernel
def _put_passing_first(rows: np.ndarray, column: np.ndarray, low: int, high: int) -> int:
    """Move the rows whose bin is from `low` to `high` to the front, and count them."""
    count = 0
    for place in range(len(rows)):
        row = rows[place]
        rows[place] = rows[count]
        rows[count] = row
        count += (low <= column[unsigned(row)]) & (column[unsigned(row)] <= high)
    return count


@kernel
def _add_trees(
    cells: np.ndarray,
    is_text: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    tried: int,
    trees: int,
    sums: np.ndarray,
) -> None:
    """Add each tree's answers to `sums`. `cells` has the known rows first, and then the others."""
    known, outputs = np.arange(len(weights)), targets.shape[1]
    asked = np.arange(len(weights), cells.shape[1])
    attributes = np.arange(len(cells))
    state = np.ones(1, np.int64)
    total, inside = np.zeros(outputs), np.zeros(outputs)
    for _ in range(trees):
        pending = [(0, len(known), 0, len(asked))]
        while pending:
            start, end, asked_start, asked_end = pending.pop()
            if asked_start == asked_end:
                continue
            window = known[start:end]
            total[:] = 0.0
            weight = squares = 0.0
            for row in window:
                weight += weights[row]
                for output in range(outputs):
                    total[output] += targets[row, output]
                    squares += targets[row, output] ** 2 / weights[row]
            for output in range(outputs):
                squares -= total[output] ** 2 / weight
            best, chosen, chosen_low, chosen_high, found = -1.0, -1, 0, 0, 0
            for place in range(len(cells) if squares > 1e-9 and len(window) >= _MIN_SPLIT else 0):
                other = place + _random_below(state, len(cells) - place)
                attributes[place], attributes[other] = attributes[other], attributes[place]
                column = cells[attributes[place]]
                lowest, highest = MAX_BINS, 0
                for row in window:
                    lowest = min(lowest, int(column[unsigned(row)]))
                    highest = max(highest, int(column[unsigned(row)]))
                if lowest == highest:
                    continue
                low, high = 0, lowest + _random_below(state, highest - lowest)
                if is_text[attributes[place]]:
                    low = high = int(column[window[_random_below(state, len(window))]])
                inside[:] = 0.0
                size = 0.0
                for row in window:
                    if low <= column[unsigned(row)] <= high:
                        size += weights[row]
                        for output in range(outputs):
                            inside[output] += targets[row, output]
                score = 0.0
                for output in range(outputs):
                    score += inside[output] ** 2 / size
                    score += (total[output] - inside[output]) ** 2 / max(weight - size, 1e-12)
                if score > best:
                    best, chosen, chosen_low, chosen_high = score, attributes[place], low, high
                found += 1
                if found == tried:
                    break
            if chosen < 0:
                for row in asked[asked_start:asked_end]:
                    for output in range(outputs):
                        sums[row - len(weights), output] += total[output] / weight
                continue
            column = cells[chosen]
            middle = start + _put_passing_first(window, column, chosen_low, chosen_high)
            others = asked[asked_start:asked_end]
            asked_middle = asked_start + _put_passing_first(others, column, chosen_low, chosen_high)
            pending.append((start, middle, asked_start, asked_middle))
            pending.append((middle, end, asked_middle, asked_end))
