"""A word's neighbours: the training words that begin or end as it does.

The trees test only four relatives. The scorecard uses up to ten neighbours, and learns how reliable
each is from how the two spellings differ. For example, replacing "-ing" by "-ed" keeps the sounds
of a stem, and replacing "-e" by "-ation" does not.
"""

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.relatives import RelativeIndex

NEIGHBOUR_TEMPLATES = 4  # features for each letter that a neighbour shares
# The columns of a match: the letter's position in the word, the neighbour's outcome for that
# letter, and the neighbour's entry in the lexicon.
POSITION, OUTCOME, ENTRY = range(3)

_MAX_BY_START = 6  # the most neighbours with the same beginning
_MAX_BY_END = 4  # the most neighbours with the same ending
MAX_NEIGHBOURS = _MAX_BY_START + _MAX_BY_END
_MIN_SHARED = 3  # letters
_SEARCH_RADIUS = 12  # words examined on each side of the word's position in the sorted lexicon
_SHARED_LETTER_WEIGHT = 3  # in closeness, a shared letter makes up for this many unshared ones
# `step` is 1 if the beginning is shared, and -1 if the ending is.
_NEIGHBOUR = np.dtype([(name, "i4") for name in ("entry", "step", "shared", "closeness")])


@kernel
def hash_combine(key: int, value: int) -> int:
    """Combine `value` into the 31-bit hash `key`. No step overflows 64 bits, compiled or not."""
    key = (key + value + 1) * 1_540_483_477 & 0x7FFFFFFF
    return key ^ key >> 15


@kernel
def _compare(word: np.ndarray, letters: np.ndarray, start: int, end: int, step: int) -> int:
    """Compare `word` with the lexicon word `letters[start:end]`, reading in direction `step`.

    Returns the number of shared letters plus 1, negated if the lexicon word sorts before `word`.
    """
    word_edge, entry_edge = (0, start) if step > 0 else (len(word) - 1, end - 1)
    for depth in range(min(len(word), end - start)):
        if letters[entry_edge + step * depth] != word[word_edge + step * depth]:
            before = letters[entry_edge + step * depth] < word[word_edge + step * depth]
            return -depth - 1 if before else depth + 1
    return start - end - 1 if end - start < len(word) else len(word) + 1


@kernel
def _nearest(word: np.ndarray, lexicon: RelativeIndex, step: int, neighbours: np.ndarray) -> int:
    """Fill `neighbours` with the closest words in direction `step`, and return their count.

    The closest words share the most letters with `word` and have the fewest other letters.
    """
    order = lexicon.by_start if step > 0 else lexicon.by_end
    letters, starts = lexicon.letters, lexicon.starts
    low, high = 0, len(order)
    while low < high:
        middle = (low + high) // 2
        if _compare(word, letters, starts[order[middle]], starts[order[middle] + 1], step) < 0:
            low = middle + 1
        else:
            high = middle
    count = 0
    for side in (-1, 1):
        for distance in range(min(_SEARCH_RADIUS, low if side < 0 else len(order) - low)):
            entry = order[low - 1 - distance if side < 0 else low + distance]
            size = starts[entry + 1] - starts[entry]
            shared = abs(_compare(word, letters, starts[entry], starts[entry + 1], step)) - 1
            if shared < _MIN_SHARED:
                break
            if shared == size == len(word):
                continue
            closeness = _SHARED_LETTER_WEIGHT * shared - (size - shared)
            rank = count  # insertion sort, closest first
            while rank and neighbours[rank - 1]["closeness"] < closeness:
                if rank < len(neighbours):
                    neighbours[rank] = neighbours[rank - 1]
                rank -= 1
            if rank < len(neighbours):
                neighbour = neighbours[rank]
                neighbour["entry"], neighbour["step"] = entry, step
                neighbour["shared"], neighbour["closeness"] = shared, closeness
                count = min(count + 1, len(neighbours))
    return count


@kernel
def _hash_unshared(key: int, letters: np.ndarray, shared: int, step: int) -> int:
    """Combine into `key` the letters of a word that are not among the `shared` ones."""
    start = shared if step > 0 else 0
    for position in range(start, start + len(letters) - shared):
        key = hash_combine(key, int(letters[position]))
    return hash_combine(key, 0)


@kernel
def neighbour_features(
    word: np.ndarray, to_score: np.ndarray, lexicon: RelativeIndex
) -> tuple[np.ndarray, np.ndarray]:
    """The scorecard's features from a word's neighbours, which never include the word itself.

    Both results have a row for each pair of a neighbour and a letter that it shares, among the
    letters in the mask `to_score`. The first result holds NEIGHBOUR_TEMPLATES feature keys. The
    second holds the columns `POSITION`, `OUTCOME` and `ENTRY`.
    """
    neighbours = np.empty(MAX_NEIGHBOURS, _NEIGHBOUR)
    size = len(word)
    count = _nearest(word, lexicon, 1, neighbours[:_MAX_BY_START])
    count += _nearest(word, lexicon, -1, neighbours[count : count + _MAX_BY_END])
    keys = np.empty((count * size, NEIGHBOUR_TEMPLATES), np.int32)
    matches = np.empty((count * size, 3), np.int32)
    ranks = np.zeros(size, np.int32)  # how many neighbours have matched each letter so far
    letters, outcomes, starts = lexicon.letters, lexicon.outcomes, lexicon.starts
    row = 0
    for neighbour in neighbours[:count]:
        entry, step, shared = (
            int(neighbour["entry"]),
            int(neighbour["step"]),
            int(neighbour["shared"]),
        )
        start, end = int(starts[entry]), int(starts[entry + 1])
        spelling_change = _hash_unshared(
            _hash_unshared(0, word, shared, step), letters[start:end], shared, step
        )
        rest_lengths = 8 * min(size - shared, 5) + min(end - start - shared, 5)
        for depth in range(shared):
            position = depth if step > 0 else size - 1 - depth
            if not to_score[position]:
                continue
            outcome = int(outcomes[start + depth if step > 0 else end - 1 - depth])
            reach = min(shared - 1 - depth, 4)  # shared letters beyond this one
            short_reach = min(reach, 2)
            rank = min(int(ranks[position]), 3)
            key = hash_combine(hash_combine(0, step - 3), int(word[position]))
            # Model files store these keys. The added 0 to 3 keeps the four templates apart.
            keys[row, 0] = hash_combine(hash_combine(key, 8 * short_reach), spelling_change)
            keys[row, 1] = hash_combine(hash_combine(key, 8 * min(shared, 8) + 1), rest_lengths)
            keys[row, 2] = hash_combine(hash_combine(key, 8 * reach + 2), rest_lengths)
            keys[row, 3] = hash_combine(hash_combine(key, 32 * short_reach + 8 * rank + 3), outcome)
            matches[row, POSITION], matches[row, OUTCOME], matches[row, ENTRY] = (
                position,
                outcome,
                entry,
            )
            ranks[position] += 1
            row += 1
    return keys[:row], matches[:row]
