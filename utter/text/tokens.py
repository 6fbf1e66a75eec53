"""The records that the stages of text analysis pass on, and the limits on their size."""

from collections.abc import Container
from dataclasses import dataclass, field, fields
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

import numpy as np

from utter.core.records import Answer, Phones
from utter.text.chooser import Judge
from utter.text.table import (
    BREATH,
    CAPITAL,
    COMMA,
    FIGURE,
    FULL_STOP,
    GLUED,
    LETTER,
    NO_PAUSE,
    SEPARATORS,
    STRESSED,
    TONES,
    TONIC,
    UNSTRESSED,
    row_of,
    table_of,
)
from utter.text.word_classes import WordClass

# These values of the word table are also those of a token's fields.
__all__ = ["BREATH", "COMMA", "FULL_STOP", "NO_PAUSE", "STRESSED", "TONIC", "UNSTRESSED"]

MAX_SENTENCE = 5000  # characters; a longer one is split, at a comma or a space if there is one
MAX_WORD = 200  # letters; a longer one is skipped with a warning


class Mention(NamedTuple):
    """A span that the user has corrected, with any ending. Offsets count in the folded text."""

    start: int
    end: int
    key: str  # under which its corrections are stored
    spelling: str  # without the ending, and without capitals that any word would have there
    ending: str = ""  # such as 's or ing


class PronunciationKey(NamedTuple):
    """The fields of a `Form` that bear on its phones."""

    word: str
    letter: bool
    sense: Phones | None
    modern: bool
    accented: str
    override: str | None
    taught: Answer | None


@dataclass(slots=True, eq=False)
class Form:
    """A spoken word, apart from its position. Its occurrences share it, so never change one."""

    word: str
    classes: tuple[WordClass, ...]  # commonest first
    capital: bool = False
    punctuation: str = ""
    pause: int = NO_PAUSE  # or COMMA; only the word table marks the end of a sentence
    glued: bool = False  # joined in writing to the word before, so no breath falls between
    letter: bool = False  # a letter that is said by its name
    figure: bool = False  # a numeral that is not written as a word
    sense: Phones | None = None  # phones that the context chose
    modern: bool = False  # its sense is from the list of modern words
    accented: str = ""  # as it was written, if that has an accent
    override: str | None = None  # phones as the user wrote them
    mention: Mention | None = None  # the corrected span that it stands for
    taught: Answer | None = None  # the pronunciation that the correction gives
    row: bytes = field(init=False, repr=False)  # its row of the word table
    # The key of its pronunciation: just the word, unless another field bears on the phones.
    asks: PronunciationKey | str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        word, flags = self.word, CAPITAL if self.capital else 0
        self.asks = word
        if self.glued or self.letter or self.figure:
            flags += GLUED * self.glued + LETTER * self.letter + FIGURE * self.figure
        if self.letter or self.sense or self.accented or self.taught or self.override is not None:
            self.asks = PronunciationKey._make(_SAID(self))
        self.row = row_of(word, self.classes, flags, self.punctuation, self.pause)

    def but(self, **changes: Any) -> "Form":
        """A copy with some fields changed, like `dataclasses.replace` but faster."""
        values = list(_FIELD_VALUES(self))
        for name, value in changes.items():
            values[_FIELD_INDEX[name]] = value
        return Form(*values)


_FIELD_INDEX = {each.name: at for at, each in enumerate(fields(Form)) if each.init}
_FIELD_VALUES = attrgetter(*_FIELD_INDEX)
_SAID = attrgetter(*PronunciationKey._fields)


@lru_cache(1 << 13)
def followed_by(form: Form, punctuation: str, pause: int) -> Form:
    """The same form with other punctuation and another pause."""
    return Form(form.word, form.classes, form.capital, punctuation, pause, *_FIELD_VALUES(form)[5:])


@dataclass(slots=True, eq=False)
class Token(Form):
    """One occurrence of a form, with its parse. The class that the parser chose comes first."""

    start: int = 0
    end: int = 0
    part: int = 0  # which of the seven Parts of a unit sentence it is in
    opens: int = 0  # the parser's SAME, PHRASE or UNIT
    stress: int = STRESSED
    separator: str = ""  # at the end of a breath group
    tone: str | None = None


class Skipped(NamedTuple):
    """Text that is not spoken."""

    start: int
    end: int
    reason: str
    whole: bool = True  # False if only part of the span is left out


class NormalisedSentence:
    """A normalised sentence: its forms, where each starts and ends, and what is not spoken."""

    __slots__ = ("ends", "forms", "skipped", "starts")

    def __init__(self) -> None:
        self.forms: list[Form] = []
        self.starts: list[int] = []
        self.ends: list[int] = []
        self.skipped: list[Skipped] = []

    def append(self, form: Form, start: int, end: int) -> None:
        self.forms.append(form)
        self.starts.append(start)
        self.ends.append(end)

    def remove(self, indices: int | slice) -> None:
        del self.forms[indices], self.starts[indices], self.ends[indices]

    def tokens(self, table: np.ndarray | None = None) -> list[Token]:
        """A token for each word. `table` has the sentence's rows, if it has been parsed."""
        tokens = []
        for index, form in enumerate(self.forms):
            tokens.append(token := Token(*_FIELD_VALUES(form)))
            token.start, token.end = self.starts[index], self.ends[index]
            if table is not None:
                row, others = table[index], list(form.classes)
                token.classes = others.pop(row["choice"]), *others
                token.pause, token.part, token.opens, token.stress = (
                    int(row[name]) for name in ("pause", "part", "opens", "stress")
                )
                token.separator, token.tone = SEPARATORS[row["separator"]], TONES[row["tone"]]
        return tokens


def parsed_table(tokens: list[Token]) -> np.ndarray:
    """Rebuild a sentence's word table as the parser left it, with the tokens' own pauses."""
    table = table_of(token.but().row for token in tokens)
    table["part"] = [token.part for token in tokens]
    table["opens"] = [token.opens for token in tokens]
    return table


class Vocabulary(Protocol):
    """What the normaliser needs to know about the pronouncer."""

    @property
    def english(self) -> bool: ...

    @property
    def taught(self) -> Container[str]:
        """The words that the user has corrected."""

    @property
    def judge(self) -> Judge:
        """The function that chooses among the readings that a recogniser proposes."""

    def knows(self, word: str) -> bool: ...

    def spells(self, word: str) -> bool:
        """Whether the word is listed as the names of its letters."""
