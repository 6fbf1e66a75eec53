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
    """The pronunciation of one word, and the list or rules that it came from."""

    phones: Phones
    source: str
    confidence: float | None = None  # None unless the rules gave the pronunciation
    skipped: str = ""  # letters left unspoken because the model was not trained on them


@dataclass(slots=True)
class Pronunciation:
    """One way to say a word, from `Utter.predict`."""

    word: str
    phonemes: list[str]
    source: str
    probability: float
    skipped: str = ""  # letters left unspoken because the model was not trained on them


@dataclass(slots=True)
class Word:
    """One spoken word. `start` and `end` are character offsets into the text as given."""

    word: str
    start: int
    end: int
    phonemes: list[str]
    source: str
    confidence: float | None = None  # None unless the rules gave the pronunciation
    pos: str | None = None  # one of PARTS_OF_SPEECH
    stress: int = 1  # 0 not prominent, 1 prominent, 2 the breath group's main (tonic) stress
    # The pause after the word: 0 within a breath group, and at the end of one, 1 if there is no
    # punctuation, 2 at a comma and 3 at the end of a sentence.
    pause: int = 0
    tone: str | None = None  # "rise" or "fall" on the last word of a breath group
    punctuation: str = ""  # the marks that follow the word


@dataclass(slots=True)
class Transcription:
    """Running text as spoken words, with a warning for whatever could not be spoken."""

    text: str
    words: list[Word]
    warnings: list[str] = field(default_factory=list)
