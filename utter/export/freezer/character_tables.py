"""The little of Unicode that frozen rules carry: lower case, and accents that the model lacks."""

import unicodedata
from collections.abc import Iterable

from utter.export.frozen import Rules
from utter.rules.attributes.symbols import Symbols

# Western and Central European, Greek and Cyrillic letters, and the ligatures of typeset text.
_FOLDED = (range(0xC0, 0x180), range(0x218, 0x21C), range(0x386, 0x460), range(0xFB00, 0xFB05))
_SPELLING_BITS = 31  # what the blob has for one character's letters


def character_tables(symbols: Symbols, english: bool, words: Iterable[str]) -> Rules:
    """The tables for a model's letters, and for `words` that have other characters too."""
    folded = (chr(point) for points in _FOLDED for point in points)
    small = (character for character in folded if character.isalpha() and character.islower())
    most = _SPELLING_BITS // len(symbols.letters).bit_length()
    spellings = {
        character: spelling
        for character in sorted({*symbols.letters, *small})
        if 0 < len(spelling := symbols.spell(character)[0]) <= most
    }
    capitals = {c.upper(): c for c in sorted({*spellings, *"".join(words)})} | {"İ": "i"}
    capitals = {
        capital: capital.lower()[0]
        for capital in capitals
        if len(capital) == 1 and not capital.isascii() and capital != capital.lower()
    }
    apostrophes = {chr(mark): own for mark, own in symbols.apostrophes.items() if mark > 0x7F}
    return {
        "small_letters": dict(sorted((capitals | apostrophes).items())),
        "spellings": spellings,
        "word_breaks": "".join(c for c in spellings if not in_words(c, english)),
    }


def in_words(character: str, english: bool) -> bool:
    """Whether running text keeps this character within a word. English reads digits as numbers."""
    category = unicodedata.category(character)
    return category[0] in "LM" or category == "Cf" or (category == "Nd" and not english)
