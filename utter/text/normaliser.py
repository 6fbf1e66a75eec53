"""Turn one written sentence into the words that are spoken, each with its offsets."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import compress
from operator import not_
from typing import Any, NamedTuple

from utter.text.plain_forms import fold, unfold
from utter.text.plain_words import TRIGGERS, Placed, read_plain, whole_chunk
from utter.text.recognisers import letter_runs, marks
from utter.text.recognisers.own_words import Abbreviations, add_mention, read_taught
from utter.text.recognisers.probe import NeedsContext, Probe, may_stand_alone
from utter.text.recognisers.scanner import Rule, Scanner
from utter.text.tokens import COMMA, Mention, Scan, Skipped, Token, Vocabulary, followed_by

_CHUNKS_KEPT, _LONGEST_KEPT = 50_000, 60
_STOP = re.compile(r'(?<=\S)."?(?!\S)')
_ACCENTED = re.compile("[éÉ\u0301]")


class _Reading(NamedTuple):
    """Of a chunk that is not just one word. `marks` and `pause` go to the word before it."""

    words: list[Placed]
    marks: str = ""
    pause: int = 0


_UNSURE, _EMPTY = (None, None, 0), (None, _Reading([]), 0)


class Normaliser(dict[str, tuple[Any, Any, int]]):
    """As a mapping, the reading of each chunk between spaces that needs no context.

    That is one word, as `Placed`; or else None, and any `_Reading`.
    """

    def __init__(self, vocabulary: Vocabulary, abbreviations: Abbreviations | None = None) -> None:
        self.vocabulary, self._own = vocabulary, abbreviations
        self._triggers = abbreviations.triggers | TRIGGERS if abbreviations else TRIGGERS
        self._has_own = bool(abbreviations or vocabulary.taught)
        self._without_own = Normaliser(vocabulary) if abbreviations else None

    def meet(self, texts: list[str]) -> None:
        """Read the new chunks of many sentences ahead. One kind of work at a time is faster."""
        if not self.vocabulary.english or self._own:
            return
        if len(self) > _CHUNKS_KEPT:
            self.clear()
        chunks = dict.fromkeys(" ".join(texts).split())
        new = [each for each in chunks if each not in self and each.isascii()]
        plain: list[Any] = list(map(whole_chunk, new))
        self.update(compress(zip(new, plain, strict=True), plain))
        for chunk in compress(new, map(not_, plain)):
            if len(chunk) <= _LONGEST_KEPT:
                self[chunk] = self._probed(chunk)

    def scan(self, text: str, find: Callable[[str], list[Mention]] | None = None) -> Scan:
        """`find` gives the spans of the plain text that the user has corrected, each one word."""
        folded, origins = fold(text) if self.vocabulary.english else (text, None)
        scanner, at = Scanner(folded, self.vocabulary), 0
        for mention in find(folded) if find else ():
            at = self._read_up_to(scanner, at, mention.start)
            if at == mention.start:
                own = mention.key.isalpha() and self._read_own(scanner, at)
                at = own or add_mention(scanner, mention)
        self._read_up_to(scanner, at, len(folded))
        if scanner.forms:
            written = (last := scanner.forms[-1]).punctuation
            if "." not in written and folded[scanner.ends[-1] - 1] == ".":
                written = "." + written  # an abbreviation's period serves twice
            if not last.pause or written is not last.punctuation:
                scanner.forms[-1] = followed_by(last, written, COMMA)
        if folded is not text:
            _unfold(scanner, text, origins)
        return scanner

    def _read_up_to(self, scanner: Scanner, at: int, stop: int) -> int:
        """Gives where it ends, which is past `stop` only for an override."""
        text = scanner.text
        if scanner.english and at < stop:
            if at and not text[at - 1].isspace():  # the rest of a chunk
                while at < stop and not text[at].isspace():
                    at = self._step_before(scanner, at, stop)
            chunks = (
                text[at:stop].replace("\n", " ").replace("\r", " ").replace("\t", " ").split(" ")
            )
            if stop < len(text):
                chunks.pop()  # it goes on
            at = self._read_chunks(scanner, chunks, at, stop)
        while at < stop:
            at = self._step_before(scanner, at, stop)
        return at

    def _read_chunks(self, scanner: Scanner, chunks: list[str], at: int, stop: int) -> int:
        """`start` is where a chunk begins, and `at` is as far as the recognisers have read."""
        forms, starts, ends, start = scanner.forms, scanner.starts, scanner.ends, at
        is_free = stop == len(scanner.text)
        for chunk in chunks:
            form, first, last = self[chunk]
            if form and at <= start:
                forms.append(form)
                starts.append(start + first)
                ends.append(start + last)
            elif first and at <= start:
                words, written, pause = first
                if written or pause:
                    scanner.punctuate(written, pause)
                for form, first, last in words:
                    forms.append(form)
                    starts.append(start + first)
                    ends.append(start + last)
            else:
                at, end = max(at, start), start + len(chunk)
                while at < end:
                    at = (
                        self._step(scanner, at) if is_free else self._step_before(scanner, at, stop)
                    )
            start += len(chunk) + 1
        return max(at, min(start, stop))

    def __missing__(self, chunk: str) -> tuple[Any, Any, int]:
        if len(chunk) > _LONGEST_KEPT:
            return _UNSURE
        if len(self) > _CHUNKS_KEPT:
            self.clear()
        is_own = self._own and self._own.may_begin_in(chunk)
        found = self[chunk] = _UNSURE if is_own else whole_chunk(chunk) or self._probed(chunk)
        return found

    def _probed(self, chunk: str) -> tuple[Any, Any, int]:
        if not may_stand_alone(chunk):
            return _UNSURE if chunk else _EMPTY
        probe, at, start = Probe(chunk, self.vocabulary), Probe.START, Probe.START
        try:
            while at < start + len(chunk):
                at = self._step(probe, at)
        except NeedsContext:
            return _UNSURE
        places = zip(probe.forms, probe.starts, probe.ends, strict=True)
        (before, _, _), *words = [(form, a - start, b - start) for form, a, b in places]
        if len(words) == 1 and not (before.punctuation or before.pause):
            return words[0]
        return None, _Reading(words, before.punctuation, before.pause), 0

    def _step_before(self, scanner: Scanner, at: int, stop: int) -> int:
        """A correction comes before any reading that would take it in: "5 kg", "C/C++"."""
        text, words, skips = scanner.text, len(scanner.forms), len(scanner.skipped)
        end = self._step(scanner, at)
        if end > stop and text[at] not in "[]":  # an override stands
            scanner.remove(slice(words, None))
            del scanner.skipped[skips:]
            scanner.text = text[:stop]
            end, scanner.text = self._step(scanner, at), text
        return end

    def _step(self, scanner: Scanner, at: int) -> int:
        """Read one thing. What the user has said about it comes before the recognisers."""
        first = scanner.text[at]
        if not scanner.english:  # its words go as written; English wordings would be wrong
            if first.isspace():
                return at + 1
            rules = _FOREIGN
        elif (first.isalpha() or first.isspace()) and (
            end := read_plain(scanner, at, self._triggers)
        ):
            return end
        else:
            rules = _rules(")" if first in ",;:?.!" and _STOP.match(scanner.text, at) else first)
        if self._has_own and (end := self._read_own(scanner, at) or read_taught(scanner, at)):
            return end
        text = scanner.text
        for rule in rules:
            if (match := rule.match(text, at)) and (end := rule.action(scanner, match)):
                return end
        return at + 1

    def _read_own(self, scanner: Scanner, at: int) -> int | None:
        if self._own is None or self._without_own is None:
            return None
        return self._own.read(scanner, at, self._without_own.scan)


def normalise(
    text: str, vocabulary: Vocabulary, find: Callable[[str], list[Mention]] | None = None
) -> tuple[list[Token], list[Skipped]]:
    """The words of a single sentence, and what in it cannot be spoken."""
    scan = Normaliser(vocabulary).scan(text, find)
    return scan.tokens(), scan.skipped


_FOREIGN: tuple[Rule, ...] = (
    marks.override,
    letter_runs.foreign,
    marks.punctuation,
    marks.unspeakable,
)


@lru_cache(256)
def _rules(first: str) -> tuple[Rule, ...]:
    """Plain prose starts without importing most of the recognisers."""
    if first in '")':
        return (marks.punctuation,)
    from utter.text.recognisers.precedence import rules_at

    return rules_at(first)


def _unfold(scanner: Scanner, text: str, origins: list[int] | None) -> None:
    """Go back to the text as it was written, for offsets and for what folding lost."""
    forms, starts, ends = scanner.forms, scanner.starts, scanner.ends
    for at, form in enumerate(forms if "](" in scanner.text else ()):
        if form.override is not None:  # IPA
            end = origins[ends[at]] if origins else ends[at]
            forms[at] = form.but(override=marks.override_as_written(text, end))
    if origins:
        for at in range(len(forms)):
            starts[at], ends[at] = unfold(origins, starts[at], ends[at])
        scanner.skipped = [Skipped(*unfold(origins, *s[:2]), s.reason) for s in scanner.skipped]
    for at in range(len(forms) if _ACCENTED.search(text) else 0):
        if _ACCENTED.search(text, starts[at], ends[at]):
            forms[at] = forms[at].but(accented=text[starts[at] : ends[at]])
