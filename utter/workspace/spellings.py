"""The checks on what a correction is for: its spelling, its case and its sentence."""

import unicodedata

from utter.core.errors import InputError, unknown
from utter.core.headwords import check_length
from utter.execution.corrections import CASES

MAX_PHRASE = 200  # characters
MAX_CONTEXT = 1000

# Marks that come along when a word is copied from a text. "C++", "C#" and "et al." keep theirs.
_BEFORE, _AFTER = '"“„«([{*_,;:', '"”»)]}*_,;:?…'
_LONGEST_ABBREVIATION = 5  # with its period, as in "Univ."
_PAIRED = {"(": ")", "[": "]", "{": "}"}


def checked_spelling(word: str) -> str:
    """A word or a phrase with its capitals, single spaces, and none of a sentence's punctuation."""
    check_length(word)
    word = _unpunctuated(unicodedata.normalize("NFC", " ".join(word.split())).replace("’", "'"))
    if " " in word and len(word) > MAX_PHRASE:
        raise InputError(f"a phrase of over {MAX_PHRASE} characters: {word[:20]!r}...")
    if not word or not word.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise InputError(f"{word!r} is not a word")
    return word


def _unpunctuated(word: str) -> str:
    bare = word.lstrip(_BEFORE).rstrip(_AFTER)
    if len(bare) > 3 and bare[0] in "'‘" and bare[-1] == "'":
        bare = bare[1:-1].rstrip(_AFTER)
    if bare.endswith(".") and bare[:-1].isalpha() and len(bare) > _LONGEST_ABBREVIATION:
        bare = bare[:-1]
    balanced = all(bare.count(one) == bare.count(other) for one, other in _PAIRED.items())
    is_starred = word.endswith("*") and not word.startswith("*")  # "A*"
    return bare.strip() if balanced and not is_starred and any(map(str.isalnum, bare)) else word


def check_case(case: str) -> str:
    if case.lower() not in CASES:
        raise unknown("case", case, CASES)
    return case.lower()


def checked_context(context: str | None) -> str | None:
    if context is None:
        return None
    if len(context) > MAX_CONTEXT:
        raise InputError(f"a context of over {MAX_CONTEXT:,} characters; give one sentence")
    if not (context := " ".join(context.split())):
        raise InputError("the context is empty; give a sentence with the word in it")
    return context
