"""A word's family: the training words that begin or end as it does, and how each differs.

The trees look at four relatives. The scorecard hears more, and learns how far to trust each by
what changes between the two words: "-ed" for "-ing" keeps a stem's sounds, and "-ation" for "-e"
does not.
"""

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.relatives import RelativeIndex

MEMBER_CUES = 4
PLACE, SAID, ENTRY = range(3)  # the letter of the word; the member's outcome there; which it is

# `step` is 1 if the beginning is shared, and -1 if the end.
_MEMBER = np.dtype([(name, "i4") for name in ("entry", "step", "shared", "closeness")])
_BY_START, _BY_END = 6, 4
MOST_MEMBERS = _BY_START + _BY_END
_FEWEST_SHARED = 3
_LOOKED_AT = 12  # on each side of the word's place in the alphabet
_SHARED_LETTER = 3  # is worth so many that are not shared


@kernel
def mixed(key: int, value: int) -> int:
    """A 31-bit hash of one more value. It cannot overflow, compiled or not."""
    key = (key + value + 1) * 1_540_483_477 & 0x7FFFFFFF
    return key ^ key >> 15


@kernel
def _compare(word: np.ndarray, letters: np.ndarray, start: int, end: int, step: int) -> int:
    """How many letters a listed word shares, plus one; negative if it is sorted before `word`."""
    ours, theirs = (0, start) if step > 0 else (len(word) - 1, end - 1)
    for depth in range(min(len(word), end - start)):
        if letters[theirs + step * depth] != word[ours + step * depth]:
            before = letters[theirs + step * depth] < word[ours + step * depth]
            return -depth - 1 if before else depth + 1
    return start - end - 1 if end - start < len(word) else len(word) + 1


@kernel
def _nearest(word: np.ndarray, lexicon: RelativeIndex, step: int, members: np.ndarray) -> int:
    """Fill `members` with the words that share most and differ least; their count."""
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
        for turn in range(min(_LOOKED_AT, low if side < 0 else len(order) - low)):
            entry = order[low - 1 - turn if side < 0 else low + turn]
            size = starts[entry + 1] - starts[entry]
            shared = abs(_compare(word, letters, starts[entry], starts[entry + 1], step)) - 1
            if shared < _FEWEST_SHARED:
                break
            if shared == size == len(word):
                continue
            closeness, place = _SHARED_LETTER * shared - (size - shared), count
            while place and members[place - 1]["closeness"] < closeness:
                if place < len(members):
                    members[place] = members[place - 1]
                place -= 1
            if place < len(members):
                member = members[place]
                member["entry"], member["step"] = entry, step
                member["shared"], member["closeness"] = shared, closeness
                count = min(count + 1, len(members))
    return count


@kernel
def _with_rest(key: int, letters: np.ndarray, shared: int, step: int) -> int:
    for place in range(len(letters) - shared):
        key = mixed(key, int(letters[place + shared * (step > 0)]))
    return mixed(key, 0)


@kernel
def witnesses(
    word: np.ndarray, asked: np.ndarray, lexicon: RelativeIndex
) -> tuple[np.ndarray, np.ndarray]:
    """For each `asked` letter that a member shares: its cues' keys; its PLACE, SAID and ENTRY.

    A word is not its own family.
    """
    members, size = np.empty(MOST_MEMBERS, _MEMBER), len(word)
    count = _nearest(word, lexicon, 1, members[:_BY_START])
    count += _nearest(word, lexicon, -1, members[count : count + _BY_END])
    keys = np.empty((count * size, MEMBER_CUES), np.int32)
    heard, ranks = np.empty((count * size, 3), np.int32), np.zeros(size, np.int32)
    letters, outcomes, starts, row = lexicon.letters, lexicon.outcomes, lexicon.starts, 0
    for member in members[:count]:
        entry, step, shared = int(member["entry"]), int(member["step"]), int(member["shared"])
        start, end = int(starts[entry]), int(starts[entry + 1])
        change = _with_rest(_with_rest(0, word, shared, step), letters[start:end], shared, step)
        rests = 8 * min(size - shared, 5) + min(end - start - shared, 5)
        for depth in range(shared):
            place = depth if step > 0 else size - 1 - depth
            if not asked[place]:
                continue
            said = int(outcomes[start + depth if step > 0 else end - 1 - depth])
            reach, rank = min(shared - 1 - depth, 4), min(int(ranks[place]), 3)
            key, near = mixed(mixed(0, step - 3), int(word[place])), min(reach, 2)
            keys[row, 0] = mixed(mixed(key, 8 * near), change)
            keys[row, 1] = mixed(mixed(key, 8 * min(shared, 8) + 1), rests)
            keys[row, 2] = mixed(mixed(key, 8 * reach + 2), rests)
            keys[row, 3] = mixed(mixed(key, 32 * near + 8 * rank + 3), said)
            heard[row, PLACE], heard[row, SAID], heard[row, ENTRY] = place, said, entry
            ranks[place] += 1
            row += 1
    return keys[:row], heard[:row]
