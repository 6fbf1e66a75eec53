"""The records of the text stage, and its limits."""

from collections.abc import Container
from dataclasses import dataclass, field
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

# Of the table's values, those that a token has too.
__all__ = ["BREATH", "COMMA", "FULL_STOP", "NO_PAUSE", "STRESSED", "TONIC", "UNSTRESSED"]

MAX_SENTENCE = 5000  # characters; a longer one is split, at a comma or a space if there is one
MAX_WORD = 200  # letters; a longer one is skipped with a warning


class Mention(NamedTuple):
    """A span that the user has corrected, with any ending. Offsets count in the plain forms."""

    start: int
    end: int
    key: str
    spelling: str  # without the ending, and without capitals that tell nothing
    ending: str = ""


class Said(NamedTuple):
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
    """A word to speak, apart from its place. All its occurrences share it, so it never changes."""

    word: str
    classes: tuple[WordClass, ...]  # commonest first
    capital: bool = False
    punctuation: str = ""
    pause: int = NO_PAUSE  # or COMMA; only the table tells the end of a sentence from that
    glued: bool = False  # continues the written unit before it, so no breath falls between
    letter: bool = False  # said by its name
    figure: bool = False  # a numeral that is not written as a word
    sense: Phones | None = None  # phones that the context chose
    modern: bool = False  # its sense is from the list of modern words
    accented: str = ""  # as it was written, if that has an é
    override: str | None = None  # phones as the user wrote them
    mention: Mention | None = None
    taught: Answer | None = None  # what a mentioned correction says
    row: bytes = field(init=False, repr=False)  # of the table
    asks: Said | str = field(init=False, repr=False)  # just the word, if there is nothing special

    def __post_init__(self) -> None:
        word, flags = self.word, CAPITAL if self.capital else 0
        self.asks = word
        if self.glued or self.letter or self.figure:
            flags += GLUED * self.glued + LETTER * self.letter + FIGURE * self.figure
        if self.letter or self.sense or self.accented or self.taught or self.override is not None:
            self.asks = Said._make(_SAID(self))
        self.row = row_of(word, self.classes, flags, self.punctuation, self.pause)

    def but(self, **changes: Any) -> "Form":
        fields = list(_GIVEN(self))
        for name, value in changes.items():
            fields[_PLACES[name]] = value
        return Form(*fields)


_PLACES = {name: at for at, name in enumerate(Form.__match_args__)}
_GIVEN = attrgetter(*_PLACES)
_SAID = attrgetter(*Said._fields)


@lru_cache(1 << 13)
def followed_by(form: Form, punctuation: str, pause: int) -> Form:
    return Form(form.word, form.classes, form.capital, punctuation, pause, *_GIVEN(form)[5:])


@dataclass(slots=True, eq=False)
class Token(Form):
    """One word in its place, with its row of the table. The parser's class comes first."""

    start: int = 0
    end: int = 0
    part: int = 0
    opens: int = 0  # nothing, a PHRASE or a UNIT sentence
    stress: int = STRESSED
    separator: str = ""  # at the end of a breath group
    tone: str | None = None


class Skipped(NamedTuple):
    """Text that is not spoken."""

    start: int
    end: int
    reason: str
    whole: bool = True  # else only some letters of the span


class Scan:
    """The words of one sentence, where each starts and ends, and what is not spoken."""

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

    def remove(self, places: int | slice) -> None:
        del self.forms[places], self.starts[places], self.ends[places]

    def tokens(self, table: np.ndarray | None = None) -> list[Token]:
        """An object for each word, for those who look into a sentence. `table` has its rows."""
        tokens = []
        for at, form in enumerate(self.forms):
            tokens.append(token := Token(*_GIVEN(form)))
            token.start, token.end = self.starts[at], self.ends[at]
            if table is not None:
                row, others = table[at], list(form.classes)
                token.classes = others.pop(row["choice"]), *others
                token.pause, token.part, token.opens, token.stress = (
                    int(row[name]) for name in ("pause", "part", "opens", "stress")
                )
                token.separator, token.tone = SEPARATORS[row["separator"]], TONES[row["tone"]]
        return tokens


def parsed_table(tokens: list[Token]) -> np.ndarray:
    """The table of a sentence as the parser left it, with the pauses that the tokens now have."""
    table = table_of(token.but().row for token in tokens)
    table["part"], table["opens"] = [t.part for t in tokens], [t.opens for t in tokens]
    return table


class Vocabulary(Protocol):
    """What normalising needs to ask of the model."""

    @property
    def english(self) -> bool: ...

    @property
    def taught(self) -> Container[str]:
        """The words that the user has corrected."""

    @property
    def judge(self) -> Judge:
        """What chooses among the readings that a recogniser proposes."""

    def knows(self, word: str) -> bool: ...

    def spells(self, word: str) -> bool:
        """Whether the word is listed as the names of its letters."""
