"""Makes passages of a chapter: plain text whose markup is given beside it, as spans."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from utter.text.documents.passages import (
    Alias,
    Break,
    CodeBlock,
    Ending,
    GivenReading,
    Passage,
    Span,
)
from utter.text.tokens import Skipped

_REPLACING = (Alias, CodeBlock, GivenReading)  # these stand in for the text that they cover


def read_annotated(
    sentences: Iterator[str],
    spans: Sequence[Span],
    read_code: bool,
    is_corrected: Callable[[str, int, int], bool],
) -> Iterator[str | Passage]:
    """Pass plain sentences through, and make a passage of each that has markup.

    `spans` are in order of their starts. `is_corrected` tells whether the user has corrected a span
    of a sentence, where the book's lexicon then gives way.
    """
    waiting = deque(span for span in spans if not (read_code and isinstance(span.value, CodeBlock)))
    current: list[Span] = []
    offset = 0
    for text in sentences:
        while waiting and waiting[0].start < offset + len(text):
            start, end, value = waiting.popleft()
            current.append(Span(start - offset, end - offset, value))
            while isinstance(value, _REPLACING) and end > offset + len(text):
                text += next(sentences)
        offset += len(text)
        applying = [
            span
            for span in current
            if not (_is_from_lexicon(span) and is_corrected(text, span.start, span.end))
        ]
        yield _passage(text, applying) if applying else text
        current = [Span(0, end - len(text), value) for _, end, value in current if end > len(text)]


def _is_from_lexicon(span: Span) -> bool:
    return isinstance(span.value, Alias | GivenReading) and span.value.from_lexicon


def _passage(text: str, spans: list[Span]) -> Passage:
    passage, done = Passage(text), 0
    for start, end, value in spans:
        if not isinstance(value, _REPLACING) or start < done:
            continue
        passage.copy(text[done:start], done)
        done = end
        if isinstance(value, Alias):
            passage.insert_alias(value.text, start, end, text[start:end])
        elif isinstance(value, GivenReading):
            passage.insert_reading(value, start, end, text[start:end])
            if text[end - 1] == "." and not text[end:].strip():  # the period serves twice
                passage.insert_alias(".", end, end, "")
        else:
            passage.insert("Code block", start, start + 1)
            passage.skipped.append(Skipped(start, end, "a code block"))
    passage.copy(text[done:], done)
    for start, end, value in spans:
        if isinstance(value, Break | Ending):
            position = passage.position_of(start + 1) - 1
            passage.spans.append(Span(position, position, value))
        elif not isinstance(value, _REPLACING):
            passage.spans.append(Span(passage.position_of(start), passage.position_of(end), value))
    return passage
