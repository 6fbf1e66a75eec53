"""Tells each sentence what it ends: a paragraph, a scene, a heading or a chapter."""

from collections.abc import Iterable, Iterator

from utter.reading.reader import Sentence
from utter.text.documents.structure import is_chapter_heading, is_scene_break, larger


class Endings:
    """Follows the sentences of one document, and sets `ends` on the last one that had words.

    No sentence is held back for what follows it, since a listener may be waiting for it.
    """

    def __init__(self) -> None:
        self._last: Sentence | None = None
        self._line_breaks = 2  # since anything was written; two begin a paragraph
        self._in_heading = False

    def mark(self, sentences: Iterable[Sentence], is_chapter: bool) -> Iterator[Sentence]:
        for sentence in sentences:
            marked = sentence._marked
            endings = list(marked.endings()) if marked else ()
            for is_before, unit in endings:
                if is_before:
                    self._end(unit)
            if not marked or marked.passage.has_layout:
                self._follow_layout(sentence)
            if sentence.words:
                self._last = sentence
            for is_before, unit in endings:
                if not is_before:
                    self._end(unit)
            yield sentence
        if is_chapter or self._in_heading:
            self._end("chapter" if is_chapter else "heading")

    def _end(self, unit: str) -> None:
        if self._last:
            self._last.ends = larger(self._last.ends, unit)

    def _follow_layout(self, sentence: Sentence) -> None:
        """Take in the blank lines before a sentence, and what it is if it begins a paragraph."""
        text = sentence.text
        written = text.strip()
        if not written:
            self._line_breaks += _line_breaks(text)
            return
        before, _, after = text.partition(written)
        if self._line_breaks + _line_breaks(before) >= 2:
            self._end("heading" if self._in_heading else "paragraph")
            self._in_heading = bool(sentence.words) and is_chapter_heading(written)
            if self._in_heading:
                self._end("chapter")
        if not sentence.words and is_scene_break(written):
            self._end("scene")
        self._line_breaks = _line_breaks(after)


def _line_breaks(space: str) -> int:
    if len(space) < 2 and space in " ":  # as between most sentences
        return 0
    return (space.count("\n") or space.count("\r")) + 2 * space.count("\u2029")


def with_final_endings(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """The same sentences, each held back until what it ends is known."""
    held: list[Sentence] = []
    for sentence in sentences:
        if sentence.words:
            yield from held
            held.clear()
        held.append(sentence)
    yield from held
