"""Validation of a correction's word, case setting and context sentence."""

import unicodedata

from utter.core.errors import InputError, unknown
from utter.core.headwords import check_length
from utter.execution.corrections import AFFIXES, CASES, ENDING

MAX_PHRASE = 200  # characters
MAX_CONTEXT = 1000  # characters

# Marks that come along when a word is copied from a text. "C++", "C#" and "et al." keep theirs.
_LEADING_MARKS = '"“„«([{*_,;:'
_TRAILING_MARKS = '"”»)]}*_,;:?…'
_LONGEST_ABBREVIATION = 5  # with its period, as in "Univ."
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def checked_spelling(word: str) -> str:
    """A word or a phrase with its capitals, single spaces, and none of a sentence's punctuation."""
    check_length(word)
    word = _unpunctuated(unicodedata.normalize("NFC", " ".join(word.split())).replace("’", "'"))
    if " " in word and len(word) > MAX_PHRASE:
        raise InputError(f"a phrase of over {MAX_PHRASE} characters: {word[:20]!r}...")
    if not word or not word.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise InputError(f"{word!r} is not a word")
    return word


def checked_affix(letters: str, affix: str) -> str:
    """An ending or a beginning as it is stored, with one hyphen: "-ovna" or "mac-"."""
    if affix not in AFFIXES:
        raise unknown("affix", affix, AFFIXES)
    bare = checked_spelling(letters).strip("-‐‑–").lower()
    if not bare.replace("'", "").isalpha():
        raise InputError(f"{letters!r} cannot be the {affix} of a word; give its letters alone")
    return f"-{bare}" if affix == ENDING else f"{bare}-"


def _unpunctuated(word: str) -> str:
    stripped = word.lstrip(_LEADING_MARKS).rstrip(_TRAILING_MARKS)
    if len(stripped) > 3 and stripped[0] in "'‘" and stripped[-1] == "'":
        stripped = stripped[1:-1].rstrip(_TRAILING_MARKS)
    if stripped.endswith(".") and stripped[:-1].isalpha() and len(stripped) > _LONGEST_ABBREVIATION:
        stripped = stripped[:-1]
    balanced = all(
        stripped.count(opening) == stripped.count(closing) for opening, closing in _BRACKETS.items()
    )
    is_starred = word.endswith("*") and not word.startswith("*")  # "A*"
    return (
        stripped.strip()
        if balanced and not is_starred and any(map(str.isalnum, stripped))
        else word
    )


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
