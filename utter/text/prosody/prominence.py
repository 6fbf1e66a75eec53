"""Phrasing by the prosody model: prominent words, tonics, and breaks without punctuation."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from utter.core.kernels import kernel
from utter.text.prosody.breath_groups import end_at_mark, end_unmarked
from utter.text.prosody.model import ProsodyModel, shipped_model
from utter.text.table import FIGURE, GLUED, LETTER, STRESSED, TONIC, UNSTRESSED
from utter.text.traits import A_NUMERAL, CONTENT

# A break is made at this probability, where it gains more in recall than it loses in precision.
BREAK_THRESHOLD = 0.25
_MAX_WORDS = 16  # in one breath group; a longer run is cut at its likeliest place


class Phraser:
    """Fills the same columns as the paper's `delimit`. A pause that is written always stays."""

    def __init__(self, model: ProsodyModel) -> None:
        self.model = model
        self._prominent = math.floor(model.prominence.votes_for(0.5))
        self._breaks = math.ceil(model.breaks.votes_for(BREAK_THRESHOLD))

    def phrase(self, table: np.ndarray, words: Iterable[str]) -> None:
        """Set the stresses and breath groups of a parsed word table, whose words are `words`."""
        _phrase(table, self.model.scores(table, words), self._prominent, self._breaks)


@cache
def shipped_phraser() -> Phraser:
    return Phraser(shipped_model())


@kernel
def _make_breaks(table: np.ndarray, votes: np.ndarray, start: int, stop: int, needed: int) -> None:
    """End all breath groups between two written pauses but the last.

    A break takes `needed` votes. Each group has a content word, and no break splits a number or a
    hyphenated word.
    """
    last = stop - 1
    while last > start and not table[last]["chosen"] & CONTENT:
        last -= 1
    first = _first_content(table, start, last)
    for index in range(first, last):
        count, words, end = votes[index], index - start + 1, index
        if (count < needed and words < _MAX_WORDS) or index < first:
            continue
        if table[index + 1]["flags"] & GLUED and words <= 2 * _MAX_WORDS:
            continue
        if count < needed or (index + 1 < last and votes[index + 1] > count):
            if words < _MAX_WORDS:
                continue
            for earlier in range(index - 1, max(first, start + 1) - 1, -1):
                if votes[earlier] > votes[end] and not table[earlier + 1]["flags"] & GLUED:
                    end = earlier
        end_unmarked(table, end)
        start = end + 1
        first = _first_content(table, start, last)


@kernel
def _first_content(table: np.ndarray, index: int, last: int) -> int:
    while index < last and not table[index]["chosen"] & CONTENT:
        index += 1
    return index


@kernel
def _phrase(table: np.ndarray, votes: np.ndarray, prominent: int, for_a_break: int) -> None:
    """`votes` has the shape (2, words). `prominent` and `for_a_break` are thresholds on them."""
    start = 0
    for index in range(len(table)):
        row = table[index]
        # The corpus has no figures, and a listener needs every digit and letter.
        is_read_out = row["flags"] & LETTER or (row["flags"] & FIGURE and row["chosen"] & A_NUMERAL)
        row["stress"] = STRESSED if is_read_out or votes[0, index] > prominent else UNSTRESSED
        if row["pause"]:
            _make_breaks(table, votes[1], start, index + 1, for_a_break)
            end_at_mark(table, start, index)
            for last in range(start, index + 1):
                if table[last]["pause"]:
                    _give_tonic(table, votes[0], start, last)
                    start = last + 1


@kernel
def _give_tonic(table: np.ndarray, votes: np.ndarray, first: int, last: int) -> None:
    """The last prominent content word takes the tonic, or else the word with most votes."""
    tonic = last
    for index in range(last, first - 1, -1):
        if table[index]["stress"] and table[index]["chosen"] & CONTENT:
            tonic = index
            break
        if (table[index]["stress"], votes[index]) > (table[tonic]["stress"], votes[tonic]):
            tonic = index
    table[tonic]["stress"] = TONIC
