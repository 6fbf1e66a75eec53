"""What markup does to the words of a sentence, and the way back to their places in the source."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.records import Answer
from utter.execution.pronouncer import Pronouncer
from utter.text.documents.passages import (
    MODERATE,
    Break,
    Emphasis,
    Given,
    Mark,
    Passage,
    ProsodySettings,
    Span,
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
    Scan,
    Skipped,
    followed_by,
)
from utter.text.traits import CONTENT
from utter.text.word_classes import NOUNS

__all__ = ["Cue", "Marked", "ProsodySettings", "marked_sentences"]

_AUDIBLE_MS = 90  # a shorter break ends a breath group, with no silence


class Cue(NamedTuple):
    """A break or a mark, after so many words of its sentence."""

    words: int
    name: str | None  # a break has none
    offset: int = 0
    ms: float = 0.0
    made_the_pause: bool = False  # so the voice's own silence there is part of the break


class Marked(NamedTuple):
    """One sentence of a passage, at `first` in the plain text and at `offset` in the source.

    Its `spans` count from the first, and what is `skipped` from the second.
    """

    passage: Passage
    first: int
    offset: int
    source: str
    spans: list[Span]
    skipped: list[Skipped]

    def _around(self, scan: Scan, kind: type) -> list[Span | None]:
        """The span of this kind that each word begins in; nothing if there are no such spans."""
        spans = deque(span for span in self.spans if isinstance(span.value, kind))
        found: list[Span | None] = []
        for start, end in zip(scan.starts, scan.ends, strict=True) if spans else ():
            while spans and spans[0].end <= start:
                spans.popleft()
            found.append(spans[0] if spans and spans[0].start < end else None)
        return found

    def give(self, scan: Scan, pronouncer: Pronouncer, normaliser: Normaliser) -> None:
        """Put the readings of say-as and phoneme in place of their placeholders."""
        if not (self.spans and (spans := self._around(scan, Given))):
            return
        words = list(zip(scan.forms, scan.starts, scan.ends, spans, strict=True))
        scan.remove(slice(None))
        for form, start, end, span in words:
            if span is None or not isinstance(span.value, Given):
                scan.append(form, start, end)
                continue
            given, fault = _given(span.value, pronouncer, normaliser)
            scan.skipped += [Skipped(start, end, fault, whole=False)] * bool(fault)
            for each in given:
                scan.append(each, start, end)
            if scan.forms:
                scan.forms[-1] = followed_by(scan.forms[-1], form.punctuation, form.pause)

    def cues(self, scan: Scan, rows: np.ndarray) -> list[Cue]:
        """The breaks and marks. A break ends the breath group; one of no length joins two."""
        cues, count = [], 0
        for at, _, value in self.spans:
            if not isinstance(value, Break | Mark):
                continue
            while count < len(rows) and scan.starts[count] <= at:
                count += 1
            if isinstance(value, Mark):
                cues.append(Cue(count, *value))
                continue
            made = 0 < count < len(rows) and int(rows["pause"][count - 1]) < COMMA
            if 0 < count < len(rows):
                pause = COMMA if value.ms >= _AUDIBLE_MS else BREATH if value.ms else NO_PAUSE
                rows["pause"][count - 1] = pause if made or not value.ms else COMMA
            cues.append(Cue(count, None, 0, value.ms, made))
        return cues

    def stress(self, scan: Scan, rows: np.ndarray) -> None:
        """The last content word of an emphasis takes the tonic from the rest of its group."""
        if not (self.spans and (spans := self._around(scan, Emphasis))):
            return
        stress, content = rows["stress"].tolist(), (rows["chosen"] & CONTENT != 0).tolist()
        chosen: dict[Span, tuple[bool, bool, int]] = {}
        for at, span in enumerate(spans):
            if span and isinstance(span.value, Emphasis) and span.value.level < MODERATE:
                stress[at] = min(stress[at], UNSTRESSED if span.value.level else STRESSED)
            elif span:
                stress[at] = max(stress[at], content[at] * STRESSED)
                weight = content[at], stress[at] > UNSTRESSED, at
                chosen[span] = max(weight, chosen.get(span, weight))
        emphatic, first = {at for _, _, at in chosen.values()}, 0
        for last in rows["pause"].nonzero()[0].tolist():
            group, first = range(first, last + 1), last + 1
            for at in group if emphatic.intersection(group) else ():
                stress[at] = TONIC if at in emphatic else min(stress[at], STRESSED)
        rows["stress"] = stress

    def prosody(self, scan: Scan) -> Sequence[ProsodySettings | None]:
        found = (
            [span and span.value for span in self._around(scan, ProsodySettings)]
            if self.spans
            else []
        )
        return (
            [each if isinstance(each, ProsodySettings) else None for each in found]
            if any(found)
            else ()
        )

    def in_source(self, at: int) -> int:
        """A place in the sentence's plain text, as one in its source."""
        return self.passage.starts[self.first + at] - self.offset

    def to_source(self, scan: Scan) -> None:
        """Count offsets in the sentence's source, and add what the markup has skipped."""
        passage, first, offset = self[:3]

        def placed(starts: list[int], ends: list[int]) -> tuple[list[int], list[int]]:
            starts = [passage.starts[first + at] - offset for at in starts]
            ends = [passage.ends[first + at - 1] - offset for at in ends]
            return starts, [b if b > a else a + 1 for a, b in zip(starts, ends, strict=True)]

        scan.starts, scan.ends = placed(scan.starts, scan.ends)
        for at, each in enumerate(scan.skipped):
            (start,), (end,) = placed([each.start], [each.end])
            scan.skipped[at] = each._replace(start=start, end=end)
        scan.skipped += self.skipped


def marked_sentences(passage: Passage, texts: Iterable[str]) -> Iterator[tuple[str, Marked]]:
    """`texts` are the sentences of the passage's plain text."""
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
        end, skipped = len(passage.source) if is_last else max(offset, passage.ends[stop - 1]), []
        while unspoken and (is_last or unspoken[0].start < end):
            each = unspoken.popleft()
            skipped.append(each._replace(start=each.start - offset, end=each.end - offset))
            end = max(end, each.end)
        yield text, Marked(passage, first, offset, passage.source[offset:end], spans, skipped)
        spans = [Span(a - len(text), b - len(text), v) for a, b, v in spans if b > len(text)]
        first, offset = stop, end


def _given(given: Given, pronouncer: Pronouncer, normaliser: Normaliser) -> tuple[list[Form], str]:
    """The words, and what could not be followed."""
    if given.phones is None:
        if not pronouncer.english:
            return [], "say-as needs an English model"
        scanner = Scanner("", normaliser.vocabulary)
        scanner.say(given.wording, 0, 0)
        return scanner.forms, ""
    try:
        answer = Answer(pronouncer.parse_phones(given.phones, given.alphabet), "override")
    except InputError as error:
        usual = Normaliser(normaliser.vocabulary).scan(given.wording).forms if given.phones else []
        return usual, f"its phones, so the text is read as usual ({error})"
    return [Form(given.wording.lower(), NOUNS, override=given.phones, taught=answer)], ""
