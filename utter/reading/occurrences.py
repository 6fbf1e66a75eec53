"""How a sentence says one stretch of itself."""

import re
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones, Word
from utter.execution.pronouncer import Pronouncer
from utter.reading.transcriber import Sentence, analyse
from utter.text.tokens import Token


class Occurrence(NamedTuple):
    """The spoken words of a stretch of text. `first` is the place of the first in `sentence`."""

    sentence: Sentence
    first: int
    words: list[Word]

    @property
    def phones(self) -> Phones:
        return tuple(phone for word in self.words for phone in word.phonemes)

    @property
    def token(self) -> Token:
        return self.sentence.tokens[self.first]


def spans_of(written: str, text: str) -> list[tuple[int, int]]:
    """Where a word or phrase stands, in any case and spacing, with any ending."""
    pattern = r"\s+".join(map(re.escape, written.replace("’", "'").split()))
    whole = rf"(?<![^\W\d_]){pattern}(?:'s|e?s|ed|ing)?(?![^\W\d_])"
    spans = [each.span() for each in re.finditer(whole, text.replace("’", "'"), re.IGNORECASE)]
    starred = [(a, b) for a, b in spans if text[a - 1 : a] + text[b : b + 1] == "**"]
    return starred or spans


def occurrence_at(pronouncer: Pronouncer, text: str, start: int, end: int) -> Occurrence | None:
    for sentence in analyse([text], pronouncer):
        within = [at for at, w in enumerate(sentence.words) if w.start < end and w.end > start]
        if within:
            return Occurrence(sentence, within[0], sentence.words[within[0] : within[-1] + 1])
    return None


def occurrences(pronouncer: Pronouncer, written: str, text: str) -> list[Occurrence]:
    """Each place of a word or phrase in a sentence; only those in *stars*, if some are."""
    found = (occurrence_at(pronouncer, text, *span) for span in spans_of(written, text))
    if spoken := [each for each in found if each]:
        return spoken
    raise InputError(f"{written!r} is not in the sentence {text!r}")


def said_alone(pronouncer: Pronouncer, written: str, pos: str | None = None) -> Phones:
    """A plain word as its lists and rules say it, and anything else as running text does."""
    plain = written.replace("'", "").isalpha() and not written.isupper()
    if not plain and (read := occurrence_at(pronouncer, written, 0, len(written))):
        return read.phones
    return tuple(pronouncer.predict([written], [pos])[0][0].phonemes)
