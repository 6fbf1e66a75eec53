"""Which words a reader makes prominent, by the votes of the trees; and the sentence's phrasing."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from utter.core.kernels import kernel
from utter.text.prosody.breath_groups import end_at_mark, end_unmarked
from utter.text.prosody.model import ProsodyModel, shipped_model
from utter.text.table import FIGURE, GLUED, LETTER, STRESSED, TONIC, UNSTRESSED
from utter.text.traits import A_NUMERAL, CONTENT

# Where a reader breaks without punctuation, by the votes of the trees.


# Where breaks are about this likely, making them gains more in recall than it loses in precision.
LIKELY = 0.25
MAX_WORDS = 16  # in one breath; a longer run is cut at its likeliest place


@kernel
def make_breaks(table: np.ndarray, votes: np.ndarray, start: int, stop: int, needed: int) -> None:
    """End the breath groups between two written pauses, but for the last.

    Each group has a content word, and no break parts a number or a hyphenated word.
    """
    last = stop - 1
    while last > start and not table[last]["chosen"] & CONTENT:
        last -= 1
    first = _first_content(table, start, last)
    for at in range(first, last):
        count, words, end = votes[at], at - start + 1, at
        if (count < needed and words < MAX_WORDS) or at < first:
            continue
        if table[at + 1]["flags"] & GLUED and words <= 2 * MAX_WORDS:
            continue
        if count < needed or (at + 1 < last and votes[at + 1] > count):
            if words < MAX_WORDS:
                continue
            for earlier in range(at - 1, max(first, start + 1) - 1, -1):
                if votes[earlier] > votes[end] and not table[earlier + 1]["flags"] & GLUED:
                    end = earlier
        end_unmarked(table, end)
        start = end + 1
        first = _first_content(table, start, last)


@kernel
def _first_content(table: np.ndarray, at: int, last: int) -> int:
    while at < last and not table[at]["chosen"] & CONTENT:
        at += 1
    return at


class Phraser:
    """Fills the same columns as the paper's `delimit`. A pause that is written always stays."""

    def __init__(self, ballot: ProsodyModel) -> None:
        self.ballot = ballot
        self._prominent = math.floor(ballot.prominence.votes_for(0.5))
        self._breaks = math.ceil(ballot.breaks.votes_for(LIKELY))

    def phrase(self, table: np.ndarray, words: Iterable[str]) -> None:
        _phrase(table, self.ballot.scores(table, words), self._prominent, self._breaks)


@cache
def shipped_phraser() -> Phraser:
    return Phraser(shipped_model())


@kernel
def _phrase(table: np.ndarray, votes: np.ndarray, prominent: int, for_a_break: int) -> None:
    start = 0
    for at in range(len(table)):
        row = table[at]
        # The corpus has no figures, and a listener needs every digit and letter.
        is_read_out = row["flags"] & LETTER or (row["flags"] & FIGURE and row["chosen"] & A_NUMERAL)
        row["stress"] = STRESSED if is_read_out or votes[0, at] > prominent else UNSTRESSED
        if row["pause"]:
            make_breaks(table, votes[1], start, at + 1, for_a_break)
            end_at_mark(table, start, at)
            for last in range(start, at + 1):
                if table[last]["pause"]:
                    _give_tonic(table, votes[0], start, last)
                    start = last + 1


@kernel
def _give_tonic(table: np.ndarray, votes: np.ndarray, first: int, last: int) -> None:
    """The last prominent content word takes the tonic, or else the word with most votes."""
    tonic = last
    for at in range(last, first - 1, -1):
        if table[at]["stress"] and table[at]["chosen"] & CONTENT:
            tonic = at
            break
        if (table[at]["stress"], votes[at]) > (table[tonic]["stress"], votes[tonic]):
            tonic = at
    table[tonic]["stress"] = TONIC
