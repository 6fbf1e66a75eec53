"""Finds a word or phrase in a sentence, and how it is spoken there."""

import re
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones, Word
from utter.execution.pronouncer import Pronouncer
from utter.reading.mentions import starred_or_all
from utter.reading.transcriber import Sentence, analyse
from utter.text.capitals import true_case
from utter.text.tokens import Token


class Occurrence(NamedTuple):
    """The spoken words of a span of text. `first` is the index of the first in `sentence`."""

    sentence: Sentence
    first: int
    words: list[Word]

    @property
    def phones(self) -> Phones:
        return tuple(phone for word in self.words for phone in word.phonemes)

    @property
    def token(self) -> Token:
        return self.sentence.tokens[self.first]


class Place(NamedTuple):
    """A span of characters in a sentence."""

    sentence: str
    start: int
    end: int

    @property
    def written(self) -> str:
        return " ".join(self.sentence[self.start : self.end].split())

    @property
    def spelling(self) -> str:
        """The span without the capitals that any word would have in its position."""
        return " ".join(true_case(*self).split())

    @property
    def marked(self) -> str:
        """The sentence, with stars around the span unless it is the only one of its spelling."""
        text, start, end = self
        if spans_of(self.written, text) == [(start, end)]:
            return text
        before, after = (part.replace("*", "") for part in (text[:start], text[end:]))
        return f"{before}*{text[start:end]}*{after}"

    def read(self, pronouncer: Pronouncer) -> Occurrence | None:
        """How the span is spoken in its sentence; None if no word stands for it."""
        for sentence in analyse([self.sentence], pronouncer, markup="none"):
            words = sentence.words
            found = [
                index
                for index, word in enumerate(words)
                if self.start < word.end and word.start < self.end
            ]
            if found:
                return Occurrence(sentence, found[0], words[found[0] : found[-1] + 1])
        return None


def spans_of(written: str, text: str) -> list[tuple[int, int]]:
    """Where a word or phrase stands, in any case and spacing, with any ending."""
    pattern = r"\s+".join(map(re.escape, written.replace("’", "'").split()))
    whole = rf"(?<![^\W\d_]){pattern}(?:'s|e?s|ed|ing)?(?![^\W\d_])"
    spans = [match.span() for match in re.finditer(whole, text.replace("’", "'"), re.IGNORECASE)]
    return starred_or_all(spans, lambda span: (text, *span))


def occurrences(pronouncer: Pronouncer, written: str, text: str) -> list[Occurrence]:
    """Each occurrence of a word or phrase in a sentence; only those in *stars*, if some are."""
    found = (Place(text, *span).read(pronouncer) for span in spans_of(written, text))
    if spoken := [occurrence for occurrence in found if occurrence]:
        return spoken
    raise InputError(f"{written!r} is not in the sentence {text!r}")


def read_alone(pronouncer: Pronouncer, written: str) -> Occurrence | None:
    """How a word or phrase is spoken if it is all of a text; None if nothing is."""
    return Place(written, 0, len(written)).read(pronouncer)


def phones_in_isolation(pronouncer: Pronouncer, written: str, pos: str | None = None) -> Phones:
    """The phones of a word or phrase out of context.

    A plain word is looked up, and anything else is read as running text.
    """
    plain = written.replace("'", "").isalpha() and not written.isupper()
    read = read_alone(pronouncer, written)
    if read and (not plain or read.words[0].source in ("modern", "parts")):
        return read.phones
    return tuple(pronouncer.predict([written], [pos])[0][0].phonemes)
