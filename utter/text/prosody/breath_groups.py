"""Umeda and Teranishi's breath-group delimiter: pauses, intonation and sentence stress."""

import numpy as np

from utter.core.kernels import kernel
from utter.text.prosody.parser import MODIFIER, OBJECT, SUBJECT, TAIL, UNIT, VERB_GROUP
from utter.text.table import (
    BREATH,
    FULL_STOP,
    IS_CONNECTIVE,
    IS_WH_CONTRACTION,
    QUESTION_MARK,
    SEPARATORS,
    STRESSED,
    TONES,
    TONIC,
    UNSTRESSED,
)
from utter.text.traits import A_PREPOSITION, AN_ADVERB, AN_AUXILIARY, AN_INTERROGATIVE, CONTENT

# The delimiter acts on a group that has more words than this, or would get more syllables.
MAX_WORDS = 3
MAX_SYLLABLES = 10
# A single phrase longer than this is cut wherever it stands.
MAX_PHRASE_SYLLABLES = 30

# M and Z end unit sentences, with and without punctuation. L and T stand between two Parts.
_M, _Z, _L, _T, _S = map(SEPARATORS.index, "MZLTS")
_FALL, _RISE = TONES.index("fall"), TONES.index("rise")
_BETWEEN_PARTS = np.full((TAIL + 1, TAIL + 1), _S)
_BETWEEN_PARTS[MODIFIER, [SUBJECT, VERB_GROUP]] = _BETWEEN_PARTS[SUBJECT, VERB_GROUP] = _L
_BETWEEN_PARTS[[VERB_GROUP, OBJECT], TAIL] = _T


@kernel
def delimit(table: np.ndarray, syllables: np.ndarray) -> None:
    """Set `separator`, `pause` and `tone` at the end of each breath group, and every `stress`."""
    start = 0
    for index in range(len(table)):
        table[index]["stress"] = STRESSED if table[index]["chosen"] & CONTENT else UNSTRESSED
        if table[index]["pause"]:
            _give_tonic(table, _split(table, syllables, start, index + 1), index)
            end_at_mark(table, start, index)
            start = index + 1


@kernel
def end_at_mark(table: np.ndarray, start: int, last: int) -> None:
    """End the last group of the words since `start` at punctuation. Yes-no questions rise."""
    if table[start]["flags"] & IS_CONNECTIVE and table[start]["pause"] != FULL_STOP:
        start += 1
    asks = table[start]["chosen"] & AN_INTERROGATIVE or table[start]["flags"] & IS_WH_CONTRACTION
    rises = table[last]["flags"] & QUESTION_MARK and not asks
    table[last]["separator"], table[last]["tone"] = _M, _RISE if rises else _FALL


@kernel
def end_unmarked(table: np.ndarray, last: int) -> None:
    """End a breath group after the word `last`, which has no punctuation."""
    row, following = table[last], table[last + 1]
    mark = _Z if following["opens"] == UNIT else _BETWEEN_PARTS[row["part"], following["part"]]
    row["pause"], row["separator"] = BREATH, mark
    row["tone"] = _RISE if mark in (_L, _S) else _FALL


@kernel
def _split(table: np.ndarray, syllables: np.ndarray, start: int, stop: int) -> int:
    """End all groups between two punctuation marks but the last, and return where that starts."""
    last_content = stop - 1
    while last_content > start and not table[last_content]["stress"]:
        last_content -= 1
    first, count, has_content = start, 0, False
    for index in range(start, last_content + 1):
        # A group of function words alone would have nothing to carry its tonic.
        may_end = has_content and (table[index]["opens"] or count >= MAX_PHRASE_SYLLABLES)
        if may_end and _ends_before(table, syllables, index, stop, index - first, count):
            end_unmarked(table, index - 1)
            _give_tonic(table, first, index - 1)
            first, count, has_content = index, 0, False
        count += syllables[index]
        has_content = has_content or table[index]["stress"] == STRESSED
    return first


@kernel
def _ends_before(
    table: np.ndarray, syllables: np.ndarray, index: int, stop: int, words: int, count: int
) -> bool:
    """Whether a group of `words` words and `count` syllables ends before the phrase at `index`."""
    if table[index]["opens"] == UNIT:
        return True
    is_marked = _BETWEEN_PARTS[table[index - 1]["part"], table[index]["part"]] != _S
    if is_marked and words > MAX_WORDS and not table[index]["chosen"] & AN_ADVERB:
        return True  # an adverb such as "again" gets no group of its own
    count += syllables[index]
    for following in range(index + 1, stop):
        if table[following]["opens"] or count > MAX_SYLLABLES:
            break
        count += syllables[following]
    return count > MAX_SYLLABLES and (is_marked or words > 1)


@kernel
def _give_tonic(table: np.ndarray, first: int, last: int) -> None:
    """The last content word takes the tonic. A preposition at the end counts as one."""
    tonic = last
    if not table[last]["chosen"] & A_PREPOSITION:
        while tonic >= first and not table[tonic]["stress"]:
            tonic -= 1
    if tonic < first:  # "Who is it?"
        tonic = last
        for index in range(first, last + 1):
            if table[index]["chosen"] & AN_AUXILIARY:
                tonic = index
    table[tonic]["stress"] = TONIC
