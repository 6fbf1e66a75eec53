"""The small records that the stages hand to each other."""

from dataclasses import dataclass, field
from typing import NamedTuple

Phones = tuple[str, ...]

PARTS_OF_SPEECH = ("noun", "verb", "adjective", "adverb", "function")


class Entry(NamedTuple):
    """One row of a dictionary. A word's first entry is its main pronunciation."""

    word: str
    phones: Phones
    pos: str | None = None
    weight: int = 1  # how many examples it counts for in induction


class Answer(NamedTuple):
    """How one word is said, and which list or rule said so."""

    phones: Phones
    source: str
    confidence: float | None = None  # set where rules answered
    skipped: str = ""  # letters that the model never saw


@dataclass(slots=True)
class Pronunciation:
    """One way to say a word, from `Utter.predict`."""

    word: str
    phonemes: list[str]
    source: str
    probability: float
    skipped: str = ""  # letters that the model never saw


@dataclass(slots=True)
class Word:
    """One spoken word. `start` and `end` are character offsets into the text as given."""

    word: str
    start: int
    end: int
    phonemes: list[str]
    source: str
    confidence: float | None = None  # set where rules answered
    pos: str | None = None  # one of PARTS_OF_SPEECH
    stress: int = 1  # 0 not prominent, 1 prominent, 2 the breath group's tonic
    pause: int = 0  # 0 within a breath group; else 1 no punctuation, 2 comma, 3 sentence end
    tone: str | None = None  # "rise" or "fall" on the last word of a breath group
    punctuation: str = ""  # the marks that follow the word


@dataclass(slots=True)
class Transcription:
    """Running text as spoken words, with a warning for whatever could not be spoken."""

    text: str
    words: list[Word]
    warnings: list[str] = field(default_factory=list)
