"""The letters of a name, with and without their accents."""

import unicodedata
from functools import cache
from typing import NamedTuple

from utter.core.headwords import APOSTROPHES

VOWEL_LETTERS = frozenset("aeiouyæœ")

# Letters that Unicode does not divide into a plain letter and a mark. A slash stands for the mark.
_STROKED = {"ł": "l/", "đ": "d/", "ð": "d/", "ø": "o/", "ı": "i/"}
_LIGATURES = str.maketrans({"æ": "ae", "œ": "oe", "þ": "th"})
# Circumflex, breve and horn. Vietnamese adds a tone's mark to these, which changes no phone.
_QUALITY_MARKS = frozenset("\u0302\u0306\u031b")
_COMMA_BELOW, _CEDILLA = "\u0326", "\u0327"  # Romanian is typed with either


class Letter(NamedTuple):
    """A letter, divided into the plain letter and its accent, which may be empty."""

    plain: str
    accent: str


def normalised(word: str) -> str:
    """A word in lower case, with composed accents and one kind of apostrophe."""
    word = word.lower().replace("i\u0307", "i").replace("ß", "ss")  # Turkish İ leaves its dot
    word = "".join("'" if character in APOSTROPHES else character for character in word)
    return unicodedata.normalize("NFKC", word)


@cache
def letter_of(character: str) -> Letter:
    plain, *marks = list(_STROKED.get(character) or unicodedata.normalize("NFD", character))
    marks = [mark for mark in marks if mark in _QUALITY_MARKS] or marks
    return Letter(plain, "".join(marks).replace(_COMMA_BELOW, _CEDILLA))


def without_ligatures(word: str) -> str:
    return word.translate(_LIGATURES)


def unaccented(word: str) -> str:
    """A normalised word as it is typed on an English keyboard."""
    return without_ligatures("".join(letter_of(character).plain for character in word))
