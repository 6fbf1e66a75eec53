"""The form in which a word is listed and looked up, and how long it may be."""

import unicodedata

from utter.core.errors import InputError

MAX_WORD = 1000  # letters in a word, and phones in its pronunciation
# What people type for an apostrophe. Some of these are letters in some languages, so each model
# decides which to treat as apostrophes.
APOSTROPHES = "'’‘‛ʼʻʹ´`′＇ꞌ"


def lower_case(word: str) -> str:
    """A word stripped, in lower case and with its accents composed (Unicode NFC)."""
    word = word.strip().lower()
    return word if word.isascii() else unicodedata.normalize("NFC", word)


def headword(word: str) -> str:
    """The key under which a word is listed and looked up: lower case, with plain apostrophes."""
    return lower_case(word).replace("’", "'")


def check_length(word: str) -> None:
    if len(word) > MAX_WORD:
        raise InputError(f"a word of over {MAX_WORD:,} letters: {word[:20]!r}...")
