"""Umeda and Teranishi's table SENTENCE, as an array with a row for each word of many sentences.

A word brings the first columns with it, and the kernels of `prosody` fill in the rest. The last
word of each sentence, and no other, has the pause FULL_STOP.
"""

from collections.abc import Iterable
from struct import Struct

import numpy as np

from utter.core.memo import Memo
from utter.text.tables.function_words import REPORTING_VERBS, WEAK_FORMS
from utter.text.traits import traits_of
from utter.text.word_classes import WordClass

NO_PAUSE, BREATH, COMMA, FULL_STOP = range(4)
UNSTRESSED, STRESSED, TONIC = range(3)
SEPARATORS = ("", "M", "Z", "L", "T", "S")  # of breath groups, as the paper marks them
TONES = (None, "fall", "rise")
MOST_CLASSES = 4

ROW = np.dtype(
    [
        ("classes", "i8", (MOST_CLASSES,)),  # as traits, commonest first, and then zeros
        ("chosen", "i8"),  # the class that the parser chose
        ("flags", "u2"),
        ("pause", "u1"),
        ("choice", "u1"),  # the place of `chosen` among the classes
        ("pos", "u1"),
        ("part", "u1"),
        ("opens", "u1"),
        ("stress", "u1"),
        ("separator", "u1"),
        ("tone", "u1"),
        ("strength", "u1"),  # of a word that has a weak form
    ],
    align=True,
)

(  # The flags.
    CAPITAL,
    GLUED,
    LETTER,
    FIGURE,
    PUNCTUATED,
    QUESTION_MARK,
    EXCLAMATION_MARK,
    SEMICOLON,  # or a colon
    ENDS_IN_S,
    REPORTS,
    LEADS_IN,  # and, but, so
    ASKS,  # what's, how'd
    HAS_WEAK_FORM,
    IS_THAT,
) = (1 << bit for bit in range(14))

_LISTED = {
    word: HAS_WEAK_FORM * (word in WEAK_FORMS)
    | LEADS_IN * (word in ("and", "but", "so"))
    | IS_THAT * (word == "that")
    for word in (*WEAK_FORMS, "and", "but", "so", "that")
}
_REPORTING = frozenset(verb[:3] for verb in REPORTING_VERBS)  # a quick first test
_OF_MARK = {"?": QUESTION_MARK, "!": EXCLAMATION_MARK, ";": SEMICOLON, ":": SEMICOLON}
_OF_MARKS = Memo(lambda marks: sum({flag for mark, flag in _OF_MARK.items() if mark in marks}), 500)
_pack_classes = Struct(f"={MOST_CLASSES + 1}q").pack
_pack_rest = Struct(f"=HB{ROW.itemsize - ROW['classes'].itemsize - 11}x").pack


def _packed(classes: tuple[WordClass, ...]) -> bytes:
    traits = list(map(traits_of, classes))
    return _pack_classes(*traits, *[0] * (MOST_CLASSES - len(traits)), traits[0])


_CLASSES = Memo(_packed, 2000)


def row_of(
    word: str, classes: tuple[WordClass, ...], flags: int, punctuation: str, pause: int
) -> bytes:
    """`flags` are those that the word and its punctuation do not tell."""
    flags |= _LISTED.get(word, 0)
    if word[-1:] == "s":
        flags |= ENDS_IN_S
    if word[:3] in _REPORTING and word.startswith(REPORTING_VERBS):
        flags |= REPORTS
    if "'" in word and word.startswith(("wh", "how'")):
        flags |= ASKS
    if punctuation:
        flags |= PUNCTUATED | _OF_MARKS[punctuation]
    return _CLASSES[classes] + _pack_rest(flags, pause)


def table_of(rows: Iterable[bytes]) -> np.ndarray:
    return np.frombuffer(bytearray().join(rows), ROW)
