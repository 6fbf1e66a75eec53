"""Applies markup to the words of a sentence, and maps their offsets back to the source."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from utter.core.errors import InputError
from utter.core.plurals import plural_ending
from utter.core.records import Answer
from utter.execution.pronouncer import Pronouncer
from utter.text.documents.passages import (
    MODERATE,
    Break,
    Emphasis,
    Ending,
    GivenReading,
    Language,
    Mark,
    Passage,
    ProsodySettings,
    Span,
    Spelling,
    VoiceRequest,
)
from utter.text.normaliser import Normaliser
from utter.text.recognisers.scanner import Scanner
from utter.text.tokens import (
    BREATH,
    COMMA,
    NO_PAUSE,
    STRESSED,
    TONIC,
    UNSTRESSED,
    Form,
    NormalisedSentence,
    Skipped,
    followed_by,
)
from utter.text.traits import CONTENT
from utter.text.word_classes import NOUNS

__all__ = ["Cue", "Marked", "ProsodySettings", "VoiceRequest", "marked_sentences"]

_Value = TypeVar("_Value", ProsodySettings, VoiceRequest, Language)

_Y_BEFORE_VOWEL = re.compile("y(?=[aeiouæɑɒɔəɚɛɜɝɪʊʌ])")
_AUDIBLE_MS = 90  # a shorter break ends a breath group, with no silence


class Cue(NamedTuple):
    """An SSML break or mark, which comes after the first `words` words of its sentence."""

    words: int
    name: str | None  # of a mark; None for a break
    offset: int = 0  # of a mark, in the source
    ms: float = 0.0  # the length of a break
    # There was no comma here, so the voice's own silence counts as part of the break.
    made_the_pause: bool = False


class WordSettings(NamedTuple):
    """For each word of a sentence, what markup asks of it. Each is empty if it asks nothing."""

    prosody: Sequence[ProsodySettings | None]
    voices: Sequence[VoiceRequest | None]
    languages: Sequence[str | None]


class Marked(NamedTuple):
    """The markup of one sentence of a passage."""

    passage: Passage
    text: str  # its plain text
    first: int  # where the sentence starts in the passage's plain text
    offset: int  # where the sentence starts in the passage's source
    source: str
    spans: list[Span]  # their offsets count from `first`
    skipped: list[Skipped]  # their offsets count from `offset`

    def _span_of_each_word(self, normalised: NormalisedSentence, kind: type) -> list[Span | None]:
        """For each word, the innermost span of this kind that it overlaps; empty if none is."""
        spans = deque(span for span in self.spans if isinstance(span.value, kind))
        if not spans:
            return []
        found: list[Span | None] = []
        begun: list[Span] = []
        for start, end in zip(normalised.starts, normalised.ends, strict=True):
            while spans and spans[0].start < end:
                begun.append(spans.popleft())
            while begun and begun[-1].end <= start:
                begun.pop()
            found.append(begun[-1] if begun else None)
        return found

    def insert_readings(
        self, normalised: NormalisedSentence, pronouncer: Pronouncer, normaliser: Normaliser
    ) -> None:
        """Put the readings of say-as and phoneme in place of their placeholders."""
        spans = self._span_of_each_word(normalised, GivenReading) if self.spans else []
        if not spans:
            return
        words = list(zip(normalised.forms, normalised.starts, normalised.ends, spans, strict=True))
        normalised.remove(slice(None))
        for form, start, end, span in words:
            if span is None or not isinstance(span.value, GivenReading):
                normalised.append(form, start, end)
                continue
            given, fault = _given(span.value, pronouncer, normaliser)
            if fault:
                normalised.skipped.append(Skipped(start, end, fault, whole=False))
            for given_form in given:
                normalised.append(given_form, start, end)
            if normalised.forms:
                normalised.forms[-1] = followed_by(
                    normalised.forms[-1], form.punctuation, form.pause
                )

    def cues(self, normalised: NormalisedSentence, rows: np.ndarray) -> list[Cue]:
        """The sentence's breaks and marks. `rows` of the word table get the breaks' pauses.

        A break ends the breath group, and a break of no length joins two groups.
        """
        cues, count = [], 0
        for position, _, value in self.spans:
            if not isinstance(value, Break | Mark):
                continue
            while count < len(rows) and normalised.starts[count] <= position:
                count += 1
            if isinstance(value, Mark):
                cues.append(Cue(count, *value))
                continue
            made_the_pause = False
            if 0 < count < len(rows):
                made_the_pause = int(rows["pause"][count - 1]) < COMMA
                if not value.ms:
                    rows["pause"][count - 1] = NO_PAUSE
                elif made_the_pause and value.ms < _AUDIBLE_MS:
                    rows["pause"][count - 1] = BREATH
                else:
                    rows["pause"][count - 1] = COMMA
            cues.append(Cue(count, None, 0, value.ms, made_the_pause))
        return cues

    def apply_emphasis(self, normalised: NormalisedSentence, rows: np.ndarray) -> None:
        """Make the last content word of each emphasis the tonic of its breath group."""
        spans = self._span_of_each_word(normalised, Emphasis) if self.spans else []
        if not spans:
            return
        stress = rows["stress"].tolist()
        content = (rows["chosen"] & CONTENT != 0).tolist()
        # The best word of each emphasis: (is a content word, is stressed, its index).
        chosen: dict[Span, tuple[bool, bool, int]] = {}
        for index, span in enumerate(spans):
            if span and isinstance(span.value, Emphasis) and span.value.level < MODERATE:
                stress[index] = min(stress[index], UNSTRESSED if span.value.level else STRESSED)
            elif span:
                if content[index]:
                    stress[index] = max(stress[index], STRESSED)
                weight = content[index], stress[index] > UNSTRESSED, index
                chosen[span] = max(weight, chosen.get(span, weight))
        emphatic = {index for _, _, index in chosen.values()}
        first = 0
        for last in rows["pause"].nonzero()[0].tolist():
            group = range(first, last + 1)
            first = last + 1
            if emphatic.intersection(group):
                for index in group:
                    stress[index] = TONIC if index in emphatic else min(stress[index], STRESSED)
        rows["stress"] = stress

    def of_each_word(
        self, normalised: NormalisedSentence, kind: type[_Value]
    ) -> Sequence[_Value | None]:
        """The markup of one kind for each word; empty if this sentence has none."""
        spans = self._span_of_each_word(normalised, kind) if self.spans else []
        if not any(spans):
            return ()
        values = [span.value if span else None for span in spans]
        return [value if isinstance(value, kind) else None for value in values]

    def settings(self, normalised: NormalisedSentence) -> WordSettings:
        languages = self.of_each_word(normalised, Language)
        return WordSettings(
            self.of_each_word(normalised, ProsodySettings),
            self.of_each_word(normalised, VoiceRequest),
            [language.tag if language else None for language in languages] or (),
        )

    def endings(self) -> Iterator[tuple[bool, str]]:
        """Each unit that the markup ends here, and whether it ends before the sentence's text."""
        for position, _, value in self.spans:
            if isinstance(value, Ending):
                yield position < 0, value.unit

    def written(self) -> str:
        """The plain text, with what is written in place of each alias and placeholder."""
        parts: list[str] = []
        done = 0
        for start, end, value in self.spans:
            if isinstance(value, Spelling):
                parts += self.text[done : max(start, 0)], value.text if start >= 0 else ""
                done = end
        return "".join(parts) + self.text[done:]

    def in_written(self, offset: int) -> int:
        """Convert an offset in the sentence's source to a position in its `written` text."""
        position = self.passage.position_of(self.offset + offset) - self.first
        shift = 0
        for start, end, value in self.spans:
            if isinstance(value, Spelling) and 0 <= start <= position:
                if position < end:  # an alias stands for all that is written
                    within = offset - self.in_source(min(start + 1, end - 1))
                    return start + shift + min(max(within, 0), max(len(value.text) - 1, 0))
                shift += len(value.text) - (end - start)
        return position + shift

    def in_source(self, position: int) -> int:
        """Convert a position in the sentence's plain text to one in its source."""
        return self.passage.starts[self.first + position] - self.offset

    def to_source(self, normalised: NormalisedSentence) -> None:
        """Convert all offsets to count in the sentence's source, and add what markup skipped."""
        passage, first, offset = self.passage, self.first, self.offset

        def source_spans(starts: list[int], ends: list[int]) -> tuple[list[int], list[int]]:
            starts = [passage.starts[first + index] - offset for index in starts]
            ends = [passage.ends[first + index - 1] - offset for index in ends]
            return starts, [b if b > a else a + 1 for a, b in zip(starts, ends, strict=True)]

        normalised.starts, normalised.ends = source_spans(normalised.starts, normalised.ends)
        for index, skipped in enumerate(normalised.skipped):
            (start,), (end,) = source_spans([skipped.start], [skipped.end])
            normalised.skipped[index] = skipped._replace(start=start, end=end)
        normalised.skipped += self.skipped


def marked_sentences(passage: Passage, texts: Iterable[str]) -> Iterator[tuple[str, Marked]]:
    """Pair each of `texts`, the sentences of the passage's plain text, with its markup."""
    waiting = deque(sorted(passage.spans, key=lambda span: span.start))
    unspoken = deque(sorted(passage.skipped))
    spans: list[Span] = []
    first = offset = 0
    for text in texts:
        stop = first + len(text)
        while waiting and waiting[0].start < stop:
            start, end, value = waiting.popleft()
            spans.append(Span(start - first, end - first, value))
        is_last = stop >= len(passage)
        end = len(passage.source) if is_last else max(offset, passage.ends[stop - 1])
        skipped = []
        while unspoken and (is_last or unspoken[0].start < end):
            left_out = unspoken.popleft()
            skipped.append(
                left_out._replace(start=left_out.start - offset, end=left_out.end - offset)
            )
            end = max(end, left_out.end)
        yield text, Marked(passage, text, first, offset, passage.source[offset:end], spans, skipped)
        spans = [Span(a - len(text), b - len(text), v) for a, b, v in spans if b > len(text)]
        first, offset = stop, end


def _as_standard(given: GivenReading, english: bool) -> str:
    """American dictionaries, and the books that copy them, write IPA's j as y before a vowel."""
    phones = given.phones or ""
    return _Y_BEFORE_VOWEL.sub("j", phones) if english and given.alphabet == "ipa" else phones


def _given(
    given: GivenReading, pronouncer: Pronouncer, normaliser: Normaliser
) -> tuple[list[Form], str]:
    """The words of a reading that markup gives, and what could not be followed in it, or ""."""
    if given.phones is None:
        if not pronouncer.english:
            return [], "say-as needs an English model"
        scanner = Scanner("", normaliser.vocabulary)
        scanner.say(given.wording, 0, 0)
        return scanner.forms, ""
    try:
        phones = pronouncer.parse_phones(_as_standard(given, pronouncer.english), given.alphabet)
    except InputError as error:
        usual = (
            Normaliser(normaliser.vocabulary).normalise(given.wording).forms if given.phones else []
        )
        return usual, f"its phones, so the text is read as usual ({error})"
    if given.is_possessive and pronouncer.english:
        phones += plural_ending(phones)
    answer = Answer(phones, "override")
    return [Form(given.wording.lower(), NOUNS, override=given.phones, taught=answer)], ""
