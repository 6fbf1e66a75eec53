"""The word table: Umeda and Teranishi's table SENTENCE, with a row for each word of a batch.

A form supplies `classes`, `flags` and `pause`, and the kernels of `prosody` fill in the rest. The
last word of each sentence, and no other, has the pause FULL_STOP.
"""

from collections.abc import Iterable
from struct import Struct

import numpy as np

from utter.core.memo import Memo
from utter.text.tables.function_words import REPORTING_VERBS, TIME_NOUNS, WEAK_FORMS
from utter.text.traits import traits_of
from utter.text.word_classes import WordClass

NO_PAUSE, BREATH, COMMA, FULL_STOP = range(4)
UNSTRESSED, STRESSED, TONIC = range(3)
SEPARATORS = ("", "M", "Z", "L", "T", "S")  # of breath groups, as the paper marks them
TONES = (None, "fall", "rise")
MAX_CLASSES = 4

ROW: np.dtype = np.dtype(
    [
        ("classes", "i8", (MAX_CLASSES,)),  # as traits, commonest first, and then zeros
        ("chosen", "i8"),  # the class that the parser chose
        ("flags", "u2"),
        ("pause", "u1"),
        ("choice", "u1"),  # the index of `chosen` among the classes
        ("pos", "u1"),  # an index into POS_NAMES
        ("part", "u1"),  # which of the seven Parts of a unit sentence the word is in
        ("opens", "u1"),  # the parser's SAME, PHRASE or UNIT
        ("stress", "u1"),  # UNSTRESSED, STRESSED or TONIC
        ("separator", "u1"),  # an index into SEPARATORS
        ("tone", "u1"),  # an index into TONES
        ("strength", "u1"),  # STRONG or WEAK, for a word that has a weak form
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
    REPORTS,  # a verb such as "said"
    IS_CONNECTIVE,  # and, but, so
    IS_WH_CONTRACTION,  # what's, how'd
    HAS_WEAK_FORM,
    IS_THAT,
    IS_TIME,  # a noun such as "morning"
) = (1 << bit for bit in range(15))

_FLAGS_OF_WORD = dict.fromkeys(WEAK_FORMS, HAS_WEAK_FORM)
_FLAGS_OF_WORD |= {
    word: _FLAGS_OF_WORD.get(word, 0) | IS_CONNECTIVE for word in ("and", "but", "so")
}
_FLAGS_OF_WORD["that"] = _FLAGS_OF_WORD.get("that", 0) | IS_THAT
_FLAGS_OF_WORD |= dict.fromkeys(TIME_NOUNS, IS_TIME)
_REPORTING = frozenset(verb[:3] for verb in REPORTING_VERBS)  # a quick first test
_FLAG_OF_MARK = {"?": QUESTION_MARK, "!": EXCLAMATION_MARK, ";": SEMICOLON, ":": SEMICOLON}
_FLAGS_OF_PUNCTUATION = Memo(
    lambda marks: sum({flag for mark, flag in _FLAG_OF_MARK.items() if mark in marks}), 500
)
_pack_classes = Struct(f"={MAX_CLASSES + 1}q").pack
_pack_rest = Struct(f"=HB{ROW.itemsize - ROW['classes'].itemsize - 11}x").pack


def _packed(classes: tuple[WordClass, ...]) -> bytes:
    traits = list(map(traits_of, classes))
    return _pack_classes(*traits, *[0] * (MAX_CLASSES - len(traits)), traits[0])


_PACKED_CLASSES = Memo(_packed, 2000)


def row_of(
    word: str, classes: tuple[WordClass, ...], flags: int, punctuation: str, pause: int
) -> bytes:
    """A word's row, packed. `flags` are those that its spelling and punctuation do not show."""
    flags |= _FLAGS_OF_WORD.get(word, 0)
    if word[-1:] == "s":
        flags |= ENDS_IN_S
    if word[:3] in _REPORTING and word.startswith(REPORTING_VERBS):
        flags |= REPORTS
    if "'" in word and word.startswith(("wh", "how'")):
        flags |= IS_WH_CONTRACTION
    if punctuation:
        flags |= PUNCTUATED | _FLAGS_OF_PUNCTUATION[punctuation]
    return _PACKED_CLASSES[classes] + _pack_rest(flags, pause)


def table_of(rows: Iterable[bytes]) -> np.ndarray:
    return np.frombuffer(bytearray().join(rows), ROW)
