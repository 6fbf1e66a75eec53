"""Which runs of consonants an English speaker can say, and how to ease those that nobody can.

An onset is the consonants before a syllable's vowel, and a coda is those after it. The onsets here
include the foreign ones that English has taken in, as in "Schmidt", "Vladimir" and "tsunami".
"""

import re
from collections.abc import Container, Iterator
from functools import lru_cache
from itertools import groupby, pairwise

from utter.core.plurals import VOICELESS
from utter.core.records import Phones
from utter.lexicon.alphabets.arpabet import CONSONANTS

_ONSET = re.compile(
    "((?!NG)[A-Z]+|(S |SH )?[PTK] R|(S |SH )?[PK] L|[BGFV] [LR]|[SZ] L|SH [LR]|(D|TH|S) R"
    "|S [PTKMNFV]|SH [PTKMNV]|T S|D Z|K V|Z [BDV])( [WY])?"
)
# In a coda each sound is less sonorous than the one before. Any other consonant has 0.
_SONORITY = {"W": 4, "Y": 4, "HH": 4, "R": 3, "L": 2, "M": 1, "N": 1, "NG": 1}
# Only these may follow another obstruent, as in "sixths", but for the K or P of "ask" and "asp".
_APPENDED = frozenset({"S", "Z", "T", "D", "TH"})
_AFFRICATES = (("T", "SH"), ("P", "F"))
_LONGEST_CODA = 4
SCHWA = "AH0"


def clusters(phones: Phones) -> Iterator[tuple[int, Phones]]:
    """Each run of consonants, after the index at which it starts."""
    start = 0
    for is_consonant, group in groupby(phones, CONSONANTS.__contains__):
        run = tuple(group)
        if is_consonant:
            yield start, run
        start += len(run)


def hard_clusters(phones: Phones) -> list[tuple[int, Phones]]:
    """Those of the `clusters` that cannot be said where they stand."""
    return [
        (start, run)
        for start, run in clusters(phones)
        if not _can_be_said(run, start > 0, start + len(run) < len(phones))
    ]


def eased(phones: Phones, allowed: Container[Phones] = ()) -> Phones:
    """The phones with a schwa wherever one is needed, except in the clusters that are `allowed`."""
    for start, run in reversed(hard_clusters(phones)):
        if run not in allowed:
            end = start + len(run)
            phones = phones[:start] + _with_schwas(run, start > 0, end < len(phones)) + phones[end:]
    return phones


def _with_schwas(run: Phones, after_vowel: bool, before_vowel: bool) -> Phones:
    if _can_be_said(run, after_vowel, before_vowel):
        return run
    if len(run) == 1:  # "NG" cannot begin a word, and "HH" cannot end one
        return (*run, SCHWA) if after_vowel or _is_onset(run) else (SCHWA, *run)
    if not after_vowel and _SONORITY.get(run[0]) == 1 and run[1] not in _SONORITY:
        return (SCHWA, *_with_schwas(run, True, before_vowel))  # as English says "Mbeki"
    if after_vowel and not before_vowel and _SONORITY.get(run[-1]) == _SONORITY["W"]:
        return (*_with_schwas(run, True, True), SCHWA)
    cuts = [cut for cut in range(1, len(run)) if _can_be_said(run[:cut], after_vowel, True)]
    whole = [cut for cut in cuts if _can_be_said(run[cut:], True, before_vowel)]
    # A schwa is least heard before a liquid or a nasal, which is then the syllable's nucleus.
    cut = max(whole or cuts or [1], key=lambda cut: (run[cut] in _SONORITY, cut))
    before = _with_schwas(run[:cut], after_vowel, True)
    return (*before, SCHWA, *_with_schwas(run[cut:], True, before_vowel))


@lru_cache(4096)
def _can_be_said(run: Phones, after_vowel: bool, before_vowel: bool) -> bool:
    if not after_vowel:
        return before_vowel and _is_onset(run)
    if not before_vowel:
        return _is_coda(run)
    cuts = range(len(run) + 1)
    return len(run) <= 2 or any(_is_coda(run[:cut]) and _is_onset(run[cut:]) for cut in cuts)


def _is_onset(run: Phones) -> bool:
    return not run or bool(_ONSET.fullmatch(" ".join(run)))


def _is_coda(run: Phones) -> bool:
    if len(run) > _LONGEST_CODA or any(_SONORITY.get(phone) == _SONORITY["W"] for phone in run):
        return False
    return all(_may_follow(*pair) for pair in pairwise(run))


def _may_follow(first: str, second: str) -> bool:
    """Whether one consonant may follow another in a coda."""
    if first in _SONORITY or second in _SONORITY:
        return _SONORITY.get(first, 0) > _SONORITY.get(second, 0)
    if first == second:
        return False
    if second in _APPENDED:
        return True
    return (first in ("S", "SH") and second in VOICELESS) or (first, second) in _AFFRICATES
