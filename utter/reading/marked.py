"""What markup does to the words of a sentence, and the way back to their places in the source."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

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
    Prosody,
    Span,
)
from utter.text.normaliser import normalise
from utter.text.recognisers.scanner import Scanner
from utter.text.tokens import (
    BREATH,
    COMMA,
    NO_PAUSE,
    STRESSED,
    TONIC,
    UNSTRESSED,
    Skipped,
    Token,
    Vocabulary,
)
from utter.text.word_classes import NOUNS

__all__ = ["Cue", "Marked", "Prosody"]

_AUDIBLE_MS = 90  # a shorter break ends a breath group, with no silence


class Cue(NamedTuple):
    """A break or a mark, after so many words of its sentence."""

    words: int
    name: str | None  # a break has none
    offset: int = 0
    ms: float = 0.0
    made_the_pause: bool = False  # so the voice's own silence there is part of the break


def _weight(token: Token) -> tuple[bool, bool]:
    return token.classes[0].content, token.stress > UNSTRESSED


class Marked:
    """A passage, taken a sentence at a time. Each call is about the sentence last begun."""

    def __init__(self, passage: Passage, pronouncer: Pronouncer, vocabulary: Vocabulary) -> None:
        self.passage, self._pronouncer, self._vocabulary = passage, pronouncer, vocabulary
        self._waiting = deque(sorted(passage.spans, key=lambda span: span.start))
        self._skipped = deque(sorted(passage.skipped))
        self._spans: list[Span] = []  # counted from the sentence's start
        self._start = self._length = self._source_end = 0

    def begin(self, length: int) -> None:
        """Move on to the next `length` characters of the plain text."""
        before, self._start, self._length = self._length, self._start + self._length, length
        self._spans = [Span(a - before, b - before, v) for a, b, v in self._spans if b > before]
        while self._waiting and self._waiting[0].start < self._start + length:
            start, end, value = self._waiting.popleft()
            self._spans.append(Span(start - self._start, end - self._start, value))

    def _values(self, tokens: list[Token], kind: type) -> list[Span | None]:
        """The span of this kind that each token begins in."""
        spans = deque(span for span in self._spans if isinstance(span.value, kind))
        if not spans:
            return [None] * len(tokens)
        found: list[Span | None] = []
        for token in tokens:
            while spans and spans[0].end <= token.start:
                spans.popleft()
            found.append(spans[0] if spans and spans[0].start < token.end else None)
        return found

    def with_given(self, tokens: list[Token], skipped: list[Skipped]) -> list[Token]:
        """The readings of say-as and phoneme, in place of their placeholders."""
        result: list[Token] = []
        for token, span in zip(tokens, self._values(tokens, Given), strict=True):
            if span is None or not isinstance(span.value, Given):
                result.append(token)
                continue
            own = self._given(span.value, token, skipped)
            for each in own:
                each.start, each.end = token.start, token.end
            result += own
            if result:
                result[-1].punctuation, result[-1].pause = token.punctuation, token.pause
        return result

    def _given(self, given: Given, place: Token, skipped: list[Skipped]) -> list[Token]:
        if given.phones is None and self._vocabulary.english:
            scanner = Scanner("", self._vocabulary)
            scanner.say(given.wording, 0, 0)
            return scanner.tokens
        try:
            if given.phones is not None:
                phones = self._pronouncer.parse_phones(given.phones, given.alphabet)
                answer = Answer(phones, "override")
                word = given.wording.lower()
                return [Token(word, 0, 0, NOUNS, override=given.phones, taught=answer)]
            cause = "say-as needs an English model"
        except InputError as error:
            cause = f"its phones, so the text is read as usual ({error})"
        skipped.append(Skipped(place.start, place.end, cause, whole=False))
        return normalise(given.wording, self._vocabulary)[0] if given.phones else []

    def cues(self, tokens: list[Token]) -> list[Cue]:
        """The breaks and marks. A break ends the breath group; one of no length joins two."""
        cues, count = [], 0
        for at, _, value in self._spans:
            if not isinstance(value, Break | Mark):
                continue
            while count < len(tokens) and tokens[count].start <= at:
                count += 1
            if isinstance(value, Mark):
                cues.append(Cue(count, *value))
                continue
            made = 0 < count < len(tokens) and tokens[count - 1].pause < COMMA
            if 0 < count < len(tokens):
                pause = COMMA if value.ms >= _AUDIBLE_MS else BREATH if value.ms else NO_PAUSE
                tokens[count - 1].pause = pause if made or not value.ms else COMMA
            cues.append(Cue(count, None, 0, value.ms, made))
        return cues

    def stress(self, tokens: list[Token]) -> None:
        """The last content word of an emphasis takes the tonic from the rest of its group."""
        spans = self._values(tokens, Emphasis)
        chosen: dict[Span, int] = {}
        for at, (token, span) in enumerate(zip(tokens, spans, strict=True)):
            if span and isinstance(span.value, Emphasis) and span.value.level < MODERATE:
                token.stress = min(token.stress, UNSTRESSED if span.value.level else STRESSED)
            elif span:
                token.stress = max(token.stress, token.classes[0].content * STRESSED)
                if span not in chosen or _weight(token) >= _weight(tokens[chosen[span]]):
                    chosen[span] = at
        emphatic, first = set(chosen.values()), 0
        for last, token in enumerate(tokens if chosen else ()):
            if token.pause:
                group, first = range(first, last + 1), last + 1
                for at in group if emphatic.intersection(group) else ():
                    tokens[at].stress = TONIC if at in emphatic else min(tokens[at].stress, 1)

    def prosody(self, tokens: list[Token]) -> Sequence[Prosody | None]:
        found = [span and span.value for span in self._values(tokens, Prosody)]
        return [each if isinstance(each, Prosody) else None for each in found] if any(found) else ()

    def source_before(self, at: int) -> str:
        """The sentence's source, up to a place in its plain text."""
        return self.passage.source[self._source_end : self.passage.starts[self._start + at]]

    def to_source(self, tokens: list[Token], skipped: list[Skipped]) -> tuple[str, list[Skipped]]:
        """The sentence's source, and what is skipped in it. The tokens now count from its start."""
        passage, first, offset = self.passage, self._start, self._source_end
        last = first + self._length - 1
        is_last = last + 1 >= len(passage)
        end = len(passage.source) if is_last else max(offset, passage.ends[last])

        def place(start: int, stop: int) -> tuple[int, int]:
            begins = passage.starts[first + start] - offset
            return begins, max(passage.ends[first + stop - 1] - offset, begins + 1)

        for token in tokens:
            token.start, token.end = place(token.start, token.end)
        found = [Skipped(*place(each.start, each.end), *each[2:]) for each in skipped]
        while self._skipped and (is_last or self._skipped[0].start < end):
            each = self._skipped.popleft()
            found.append(each._replace(start=each.start - offset, end=each.end - offset))
            end = max(end, each.end)
        self._source_end = end
        return passage.source[offset:end], found
