"""The readings and the patterns as the arrays that utter.c reads, and the words that they say."""

import re
from collections.abc import Iterable
from functools import cache

from utter.export.c_tables import CTables
from utter.export.templates import patterns
from utter.export.templates.readings import (
    DEVICE_READINGS,
    ORDINALS,
    OTHER_WORDS,
    READINGS,
    inflected,
)

# The numbers that templates/c/patterns.c gives to fields, cues and the marks of a wording.
_FIRST_LIST = 16
_FIELDS = {
    **{letter: number for number, (letter, *_) in enumerate(patterns.DIGIT_FIELDS, 1)},
    **{letter: number for number, (letter, _) in enumerate(patterns.WORD_LISTS, _FIRST_LIST)},
}
_CUES = {" ": 0, patterns.NUMBER_BEFORE: 1, patterns.LETTER_BEFORE: 2} | _FIELDS
_MARKS = {",": 29, "!": 30}
_LETTERS_WITH_VOWELS = "e i o u y"  # for initials such as RSSI


def reading_tables(with_patterns: bool) -> CTables:
    device = _readings(DEVICE_READINGS) if with_patterns else b""
    digit_patterns = _patterns(patterns.DIGIT_PATTERNS)
    tables = CTables({"DEVICE_READINGS": len(device), "DIGIT_PATTERNS": len(digit_patterns)})
    tables.add("uint8_t", "readings", device + _readings(READINGS) + b"\0")
    tables.add("char", "ordinals", f"{ORDINALS} \0".encode())
    tables.add("uint8_t", "patterns", digit_patterns + _patterns(patterns.OTHER_PATTERNS))
    lists = (f"{words} \0".encode() for _, words in patterns.WORD_LISTS)
    tables.add("uint8_t", "word_lists", _with_sizes(lists))
    fields = (
        bytes([fewest, most]) + lowest.to_bytes(2, "little") + highest.to_bytes(2, "little")
        for _, fewest, most, lowest, highest in patterns.DIGIT_FIELDS
    )
    tables.add("uint8_t", "digit_fields", b"".join(fields))
    return tables


@cache
def reading_words() -> tuple[str, ...]:
    """The words that readings are made of, which an export must get right with any dictionary."""
    return _words_of([OTHER_WORDS, *(words for _, _, words in READINGS), ORDINALS])


@cache
def pattern_words() -> tuple[str, ...]:
    """The further words that the patterns and their readings are made of."""
    names = dict(patterns.WORD_LISTS)
    wordings = [wording for _, _, wording in (*patterns.DIGIT_PATTERNS, *patterns.OTHER_PATTERNS)]
    wordings += [words for _, _, words in DEVICE_READINGS]
    words = _words_of([names["J"], names["W"], *wordings, _LETTERS_WITH_VOWELS])
    return tuple(word for word in words if word.isalpha() and word not in reading_words())


@cache
def reading_keys(with_patterns: bool) -> frozenset[str]:
    """The written words, in lower case, that a reading or a pattern may say as other words."""
    keys = [key for _, key, _ in READINGS]
    if with_patterns:
        names = dict(patterns.WORD_LISTS)
        keys += [key for _, key, _ in DEVICE_READINGS]
        keys += [re.split("[|]", form)[0] for _, form, _ in patterns.OTHER_PATTERNS]
        for name in f"{names['J']} {names['W']}".split():
            keys += [name[:size] for size in (3, 4) if size < len(name)]
    return frozenset(key.lower().rstrip(".") for key in keys)


def _words_of(wordings: Iterable[str]) -> tuple[str, ...]:
    forms = (
        inflected(words.replace("/", " "), singular)
        for words in wordings
        for singular in (False, True)
    )
    return tuple(dict.fromkeys(word for words in forms for word in words))


def _with_sizes(entries: Iterable[bytes]) -> bytes:
    return b"".join(bytes([len(entry) + 1]) + entry for entry in entries)


def _readings(entries: Iterable[tuple[int, str, str]]) -> bytes:
    return _with_sizes(
        bytes([contexts]) + f"{key}\0{words}\0".encode() for contexts, key, words in entries
    )


def _patterns(rows: Iterable[list[str]]) -> bytes:
    def entry(cue: str, form: str, wording: str) -> bytes:
        form = "".join(chr(_FIELDS[c]) if c in _FIELDS else c for c in form)
        return bytes([_CUES[cue]]) + f"{form}\0{_wording(wording)}\0".encode()

    return _with_sizes(entry(*row) for row in rows) + b"\0"


def _wording(wording: str) -> str:
    """Each field or mark becomes one character, and spaces remain only between words."""
    coded = ""
    for part in wording.split():
        if part in _MARKS:
            coded += chr(_MARKS[part])
        elif part[0] in patterns.STYLES:
            coded += chr(1 + 4 * patterns.STYLES.index(part[0]) + int(part[1]) - 1)
        else:
            coded += f" {part}" if coded[-1:].isalpha() else part
    return coded
