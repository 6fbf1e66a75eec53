"""The record that each step of the text stage adds to, and the stage's limits."""

from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from utter.core.records import Answer
from utter.text.chooser import Judge
from utter.text.word_classes import WordClass

MAX_SENTENCE = 5000  # characters; a longer one is split, at a comma or a space if there is one
MAX_WORD = 200  # letters; a longer one is skipped with a warning

# What follows a word.
NO_PAUSE, BREATH, COMMA, FULL_STOP = range(4)
# The parser's three stress levels.
UNSTRESSED, STRESSED, TONIC = range(3)


class Mention(NamedTuple):
    """A span that the user has corrected, with any ending. Offsets count in the plain forms."""

    start: int
    end: int
    key: str
    spelling: str  # without the ending, and without capitals that tell nothing
    ending: str = ""


@dataclass(slots=True)
class Token:
    """One word to speak: a row of Umeda and Teranishi's table SENTENCE."""

    word: str
    start: int
    end: int
    classes: tuple[WordClass, ...]  # commonest first; the parser moves its choice to the front
    capital: bool = False
    glued: bool = False  # continues the written unit before it, so no breath falls between
    letter: bool = False  # said by its name
    override: str | None = None  # phones as the user wrote them
    sense: tuple[str, ...] | None = None  # phones that the context chose
    punctuation: str = ""
    pause: int = NO_PAUSE
    part: int = 0
    opens: int = 0  # nothing, a PHRASE or a UNIT sentence
    separator: str = ""  # M, Z, L, T or S at the end of a breath group
    tone: str | None = None
    stress: int = STRESSED
    modern: bool = False  # its sense is from the list of modern words
    mention: Mention | None = None
    taught: Answer | None = None  # what a mentioned correction says


class Skipped(NamedTuple):
    """Text that is not spoken."""

    start: int
    end: int
    reason: str
    whole: bool = True  # else only some letters of the span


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
