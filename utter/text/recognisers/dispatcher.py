"""Picks what reads the text at a position: the fast path, the user's words or a recogniser."""

import re
from collections.abc import Callable
from functools import lru_cache

from utter.text.recognisers import letter_runs, marks
from utter.text.recognisers.own_words import Abbreviations, read_corrected
from utter.text.recognisers.plain_words import TRIGGERS, read_plain
from utter.text.recognisers.scanner import Recogniser, Scanner
from utter.text.tokens import NormalisedSentence

_STOP = re.compile(r'(?<=\S)."?(?!\S)')
_MAY_BE_FACTORIAL = re.compile(r"(?<=[0-9)])|(?<=\b[A-Za-z])")
# A model of another language gets its words as written; English wordings would be wrong.
_FOREIGN = (marks.override, letter_runs.foreign, marks.punctuation, marks.unspeakable)


class Dispatcher:
    """Reads one item of text at a time. Each method returns the position that it has reached.

    `expand` normalises the expansion of one of the user's `abbreviations`.
    """

    def __init__(
        self, abbreviations: Abbreviations | None, expand: Callable[[str], NormalisedSentence]
    ) -> None:
        self.abbreviations, self._expand = abbreviations, expand
        self._triggers = abbreviations.triggers | TRIGGERS if abbreviations else TRIGGERS

    def take(self, scanner: Scanner, position: int) -> int:
        text = scanner.text
        first = text[position]
        recognisers: tuple[Recogniser, ...] = _FOREIGN
        if scanner.english:
            may_be_plain = first.isalpha() or first.isspace()
            if may_be_plain and (end := read_plain(scanner, position, self._triggers)):
                return end
            is_closing = first in ",;:?.!" and _STOP.match(text, position)
            if first == "!" and _MAY_BE_FACTORIAL.match(text, position):
                is_closing = False
            recognisers = _recognisers(")" if is_closing else first)
        elif first.isspace():
            return position + 1
        if self.abbreviations and (end := self.take_abbreviation(scanner, position)):
            return end
        if scanner.vocabulary.taught and (end := read_corrected(scanner, position)):
            return end
        for recogniser in recognisers:
            if (match := recogniser.match(text, position)) and (
                end := recogniser.action(scanner, match)
            ):
                return end
        return position + 1

    def take_before(self, scanner: Scanner, position: int, stop: int) -> int:
        """Like `take`, but leave the correction at `stop` out of a reading such as "5 kg"."""
        text = scanner.text
        words, skips = len(scanner.forms), len(scanner.skipped)
        end = self.take(scanner, position)
        if end > stop and text[position] not in "[]":  # an override wins over a correction
            scanner.remove(slice(words, None))
            del scanner.skipped[skips:]
            scanner.text = text[:stop]
            end = self.take(scanner, position)
            scanner.text = text
        return end

    def take_abbreviation(self, scanner: Scanner, position: int) -> int | None:
        return (
            self.abbreviations.read(scanner, position, self._expand) if self.abbreviations else None
        )


@lru_cache(256)
def _recognisers(first: str) -> tuple[Recogniser, ...]:
    """The recognisers for a character. The import is late, since plain prose needs few."""
    if first in '")':
        return (marks.punctuation,)
    from utter.text.recognisers.precedence import recognisers_at

    return recognisers_at(first)
