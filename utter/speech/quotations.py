"""Finds the words of a text that stand inside quotation marks as someone's speech."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from utter.reading.transcriber import Sentence

# Each opening mark, and the marks that close it.
_CLOSING = {"“": '”"', '"': '"”', "„": "“”", "«": "»", "‘": "’'", "'": "'’"}
_MARK = re.compile("[“”\"„«»‘’']")
_SINGLE = "‘’'"
_BEFORE_OPENING = "([{—–-:*_“\"‘'"  # besides a space
_ENDS_SPEECH = ",.?!;:—–…-"
# An apostrophe that begins a word, and so looks like an opening mark.
_ELISION = re.compile(r"(?i)(?:t(?:is|was|were|will|would|il+)|em|cause|bout|n|\d\ds?)\b")


class Quotations:
    """Follows the sentences of a text in order.

    A quotation ends with its paragraph at the latest, since a speech of several paragraphs opens
    each one anew. So a mark that is missing spoils no more than a paragraph.
    """

    def __init__(self) -> None:
        self._opening = ""  # the mark of the outermost open quotation
        self._depth = 0  # how many quotations with that mark are open

    def end_paragraph(self) -> None:
        self._opening, self._depth = "", 0

    def quoted_words(self, sentence: "Sentence") -> list[bool]:
        """For each word of the next sentence, whether it is quoted speech."""
        text, _, _ = sentence._without_markup(0, 1) if sentence.text else ("", 0, 0)
        edges = [edge for span in self._speeches(text) for edge in span]
        if not edges:
            return [False] * len(sentence.words)
        spans = ((w.start - sentence.offset, w.end - sentence.offset) for w in sentence.words)
        starts = (sentence._without_markup(*span)[1] for span in spans)
        return [bisect_right(edges, start) % 2 == 1 for start in starts]

    def _speeches(self, text: str) -> Iterator[tuple[int, int]]:
        """The start and end of each stretch of speech in a sentence."""
        start = 0
        for at in (found.start() for found in _MARK.finditer(text)):
            if not self._opening:
                if _opens(text, at):
                    self._opening, self._depth, start = text[at], 1, at
            elif text[at] == self._opening and _opens(text, at) and _follows_space(text, at):
                self._depth += 1
            elif text[at] in _CLOSING[self._opening] and _closes(text, at):
                self._depth -= 1
                if not self._depth:
                    self._opening = ""
                    if _is_speech(text, start, at):
                        yield start, at
        if self._opening:
            yield start, len(text)


def _follows_space(text: str, at: int) -> bool:
    return not text[at - 1 : at].strip()


def _opens(text: str, at: int) -> bool:
    mark = text[at]
    if mark not in _CLOSING or (mark in _SINGLE and _ELISION.match(text, at + 1)):
        return False
    if mark in "\"'" and not text[at + 1 : at + 2].strip():
        return False
    return mark in "“„«" or _follows_space(text, at) or text[at - 1] in _BEFORE_OPENING


def _closes(text: str, at: int) -> bool:
    """A single mark may be an apostrophe: in "don't", or in "the boys' hats"."""
    if text[at] not in _SINGLE:
        return True
    if text[at + 1 : at + 2].isalnum():
        return False
    if not re.fullmatch(r"(?:.s|in). [^\W\d]", text[max(at - 2, 0) : at + 3]):
        return True
    # After "boys" or "goin", it closes only a word or two that were quoted within this sentence.
    opened = re.search(r"\w\s+[‘'](?:[\w-]+ )?[\w-]+$", text[max(at - 60, 0) : at])
    return bool(opened)


def _is_speech(text: str, start: int, end: int) -> bool:
    """Words that are quoted as part of the narrator's own sentence, such as a title, are not.

    Speech opens its sentence, or has two of three signs: punctuation before it, a capital letter,
    and punctuation of its own.
    """
    before, inside = text[:start].rstrip(), text[start + 1 : end].strip()
    if not any(map(str.isalnum, before)):
        return True
    signs = (before[-1] in _ENDS_SPEECH, inside[:1].isupper(), inside[-1:] in _ENDS_SPEECH)
    return sum(signs) >= 2
