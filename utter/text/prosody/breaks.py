"""Where a reader breaks without punctuation, by the votes of the trees."""

import numpy as np

from utter.core.kernels import kernel
from utter.text.prosody.breath_groups import end_unmarked
from utter.text.table import GLUED
from utter.text.traits import CONTENT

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
