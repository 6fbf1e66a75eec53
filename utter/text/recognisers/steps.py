"""One step of reading: a plain word, what the user has said, or the first recogniser that fits."""

import re
from collections.abc import Callable
from functools import lru_cache

from utter.text.recognisers import letter_runs, marks
from utter.text.recognisers.own_words import Abbreviations, read_taught
from utter.text.recognisers.plain_words import TRIGGERS, read_plain
from utter.text.recognisers.scanner import Recogniser, Scanner
from utter.text.tokens import Scan

_STOP = re.compile(r'(?<=\S)."?(?!\S)')
# A model of another language gets its words as written; English wordings would be wrong.
_FOREIGN = (marks.override, letter_runs.foreign, marks.punctuation, marks.unspeakable)


class Steps:
    """Each method gives the place that it has read up to. `expand` reads an `own` expansion."""

    def __init__(self, own: Abbreviations | None, expand: Callable[[str], Scan]) -> None:
        self.own, self._expand = own, expand
        self._triggers = own.triggers | TRIGGERS if own else TRIGGERS

    def take(self, scanner: Scanner, at: int) -> int:
        text = scanner.text
        first = text[at]
        rules: tuple[Recogniser, ...] = _FOREIGN
        if scanner.english:
            may_be_plain = first.isalpha() or first.isspace()
            if may_be_plain and (end := read_plain(scanner, at, self._triggers)):
                return end
            rules = _rules(")" if first in ",;:?.!" and _STOP.match(text, at) else first)
        elif first.isspace():
            return at + 1
        if self.own and (end := self.take_own(scanner, at)):
            return end
        if scanner.vocabulary.taught and (end := read_taught(scanner, at)):
            return end
        for rule in rules:
            if (match := rule.match(text, at)) and (end := rule.action(scanner, match)):
                return end
        return at + 1

    def take_before(self, scanner: Scanner, at: int, stop: int) -> int:
        """A correction at `stop` comes before a reading that would take it in: "5 kg", "C/C++"."""
        text, words, skips = scanner.text, len(scanner.forms), len(scanner.skipped)
        end = self.take(scanner, at)
        if end > stop and text[at] not in "[]":  # an override stands
            scanner.remove(slice(words, None))
            del scanner.skipped[skips:]
            scanner.text = text[:stop]
            end, scanner.text = self.take(scanner, at), text
        return end

    def take_own(self, scanner: Scanner, at: int) -> int | None:
        return self.own.read(scanner, at, self._expand) if self.own else None


@lru_cache(256)
def _rules(first: str) -> tuple[Recogniser, ...]:
    """Plain prose starts without importing most of the recognisers."""
    if first in '")':
        return (marks.punctuation,)
    from utter.text.recognisers.precedence import rules_at

    return rules_at(first)
