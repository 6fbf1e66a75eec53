"""Finding the training words that resemble a word: its stem, its compound parts, its rhymes.

A word is never its own relative, so the rules learn how far to trust relatives on training words
just as they will meet them on unseen ones.
"""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel

NOBODY = -1
_SHORTEST_PART = 3
_NEAREST = 12  # equally good relatives are compared only this far


class RelativeIndex(NamedTuple):
    """The aligned training words of a model that decides a letter at a time."""

    letters: np.ndarray
    outcomes: np.ndarray  # one for each letter
    starts: np.ndarray
    by_start: np.ndarray  # the main entry of each word, in alphabetical order
    by_end: np.ndarray  # the same, in the order of reversed words


def no_lexicon() -> RelativeIndex:
    empty = np.zeros(0, np.int32)
    return RelativeIndex(empty, empty, np.zeros(1, np.int64), empty, empty)


@kernel
def _first_from(
    lexicon: RelativeIndex,
    order: np.ndarray,
    low: int,
    high: int,
    depth: int,
    step: int,
    letter: int,
) -> int:
    """Among words that are equal before `depth`, the first with at least `letter` there."""
    letters, starts = lexicon.letters, lexicon.starts
    while low < high:
        middle = (low + high) // 2
        start, end = starts[order[middle]], starts[order[middle] + 1]
        place = start + depth if step > 0 else end - 1 - depth
        if depth >= end - start or letters[place] < letter:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _spells(lexicon: RelativeIndex, entry: int, word: np.ndarray) -> bool:
    letters = lexicon.letters[lexicon.starts[entry] : lexicon.starts[entry + 1]]
    same = len(letters) == len(word)
    for place in range(len(word) if same else 0):
        same &= letters[place] == word[place]
    return same


@kernel
def find_relatives(
    word: np.ndarray, lexicon: RelativeIndex, step: int
) -> tuple[int, int, int, int]:
    """Reading from the start (step 1) or the end (-1): the entry that shares most letters and how
    many, then the longest entry that is wholly shared and its length."""
    order, starts = lexicon.by_start if step > 0 else lexicon.by_end, lexicon.starts
    low, high = 0, len(order)
    near_low = near_high = shared = part_length = 0
    part = itself = NOBODY
    for depth in range(len(word)):
        letter = word[depth if step > 0 else len(word) - 1 - depth]
        low = _first_from(lexicon, order, low, high, depth, step, letter)
        high = _first_from(lexicon, order, low, high, depth, step, letter + 1)
        if low == high:
            break
        if high - low == 1 and _spells(lexicon, order[low], word):
            itself = order[low]
            break
        near_low, near_high, shared = low, high, depth + 1
        if starts[order[low] + 1] - starts[order[low]] == shared:
            if shared == len(word):
                itself = order[low]
            elif shared >= _SHORTEST_PART:
                part, part_length = order[low], shared

    nearest, least = NOBODY, 0
    for entry in order[near_low : min(near_high, near_low + _NEAREST)]:
        difference = abs(starts[entry + 1] - starts[entry] - len(word))
        if entry != itself and (nearest == NOBODY or difference < least):
            nearest, least = entry, difference
    return nearest, shared, part, part_length
