"""Finds a word's relatives: training words that are its stem, its compound parts or its rhymes.

A word is never its own relative. The rules therefore learn how reliable relatives are under the
same conditions that hold for unseen words.
"""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel

NO_ENTRY = -1  # in place of an entry, when a word has no such relative
SHORTEST_PART = 3  # letters in a stem, or in the last part of a compound
MAX_TIES = 12  # at most this many relatives that share equally many letters are compared


class RelativeIndex(NamedTuple):
    """The aligned training words, sorted for searching. Each unit must be a single letter."""

    letters: np.ndarray  # the letters of all entries, concatenated
    outcomes: np.ndarray  # one for each letter
    starts: np.ndarray  # where each entry starts in `letters`, and where the last one ends
    by_start: np.ndarray  # the main entry of each word, in alphabetical order
    by_end: np.ndarray  # the same entries, in alphabetical order of the reversed words


def no_lexicon() -> RelativeIndex:
    """An empty index, for a model that does not use relatives."""
    empty = np.zeros(0, np.int32)
    return RelativeIndex(empty, empty, np.zeros(1, np.int64), empty, empty)


@kernel
def _lower_bound(
    lexicon: RelativeIndex,
    order: np.ndarray,
    low: int,
    high: int,
    depth: int,
    step: int,
    letter: int,
) -> int:
    """Binary search for the first word whose letter at `depth` is at least `letter`.

    The words of `order[low:high]` must be equal before `depth`, reading in the direction `step`.
    """
    letters, starts = lexicon.letters, lexicon.starts
    while low < high:
        middle = (low + high) // 2
        start, end = starts[order[middle]], starts[order[middle] + 1]
        position = start + depth if step > 0 else end - 1 - depth
        if depth >= end - start or letters[position] < letter:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _spells(lexicon: RelativeIndex, entry: int, word: np.ndarray) -> bool:
    """Whether an entry has exactly the letters of `word`."""
    letters = lexicon.letters[lexicon.starts[entry] : lexicon.starts[entry + 1]]
    if len(letters) != len(word):
        return False
    same = True
    for position in range(len(word)):
        same &= letters[position] == word[position]
    return same


@kernel
def find_relatives(
    word: np.ndarray, lexicon: RelativeIndex, step: int
) -> tuple[int, int, int, int]:
    """Find two relatives, reading from the start of the word (`step` 1) or from its end (-1).

    Returns the entry that shares the most letters, the number of letters that it shares, the
    longest entry that is a whole prefix (or suffix) of the word, and that entry's length. A missing
    entry is NO_ENTRY.
    """
    order = lexicon.by_start if step > 0 else lexicon.by_end
    starts = lexicon.starts
    low, high = 0, len(order)
    near_low = near_high = shared = part_length = 0
    part = itself = NO_ENTRY
    for depth in range(len(word)):
        letter = word[depth if step > 0 else len(word) - 1 - depth]
        low = _lower_bound(lexicon, order, low, high, depth, step, letter)
        high = _lower_bound(lexicon, order, low, high, depth, step, letter + 1)
        if low == high:
            break
        if high - low == 1 and _spells(lexicon, order[low], word):
            itself = order[low]
            break
        near_low, near_high, shared = low, high, depth + 1
        if starts[order[low] + 1] - starts[order[low]] == shared:
            if shared == len(word):
                itself = order[low]
            elif shared >= SHORTEST_PART:
                part, part_length = order[low], shared

    # Of the words that share the most letters, take the one closest in length.
    nearest, least_difference = NO_ENTRY, 0
    for entry in order[near_low : min(near_high, near_low + MAX_TIES)]:
        difference = abs(starts[entry + 1] - starts[entry] - len(word))
        if entry != itself and (nearest == NO_ENTRY or difference < least_difference):
            nearest, least_difference = entry, difference
    return nearest, shared, part, part_length
