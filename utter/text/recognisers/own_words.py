"""Reads the user's own abbreviations, and the words that the user has corrected."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

from utter.core.errors import InputError
from utter.text.plain_forms import fold
from utter.text.recognisers.scanner import Scanner
from utter.text.tokens import NO_PAUSE, Mention, NormalisedSentence
from utter.text.word_classes import FUNCTION_WORDS, NOUNS, may_be_numeral

_HEAD = re.compile(r"[^\W\d_]{1,40}|.", re.S)
_WRITTEN_WORD = re.compile(r"[^\s,;()\[\]\"*]{1,60}")
_SPACE = re.compile(r"\s+")


class Abbreviations:
    """The user's own abbreviations. One in lower case matches in any case; others exactly."""

    def __init__(self, pairs: tuple[tuple[str, str], ...], english: bool) -> None:
        # (abbreviation, expansion), longest first, by the abbreviation's first word or character.
        self._by_head: dict[str, list[tuple[str, str]]] = {}
        for written, spoken in sorted(pairs, key=lambda pair: -len(pair[0])):
            key = " ".join((fold(written)[0] if english else written).split())
            if not key or not any(character.isalnum() for character in spoken):
                raise InputError(
                    f"the abbreviation {written!r} = {spoken!r} lacks one of its sides"
                )
            self._by_head.setdefault(_head(key, 0), []).append((key, spoken))
        self.triggers = frozenset(self._by_head)
        self.with_period = frozenset(w.strip().lower()[:-1] for w, _ in pairs if w.endswith("."))

    def may_begin_in(self, written_word: str) -> bool:
        return not self.triggers.isdisjoint(_HEAD.findall(written_word.lower()))

    def read(
        self, scanner: Scanner, position: int, normalise: Callable[[str], NormalisedSentence]
    ) -> int | None:
        """Expand an abbreviation at `position` and return its end; None if there is none."""
        text = scanner.text
        for key, spoken in self._by_head.get(_head(text, position), ()):
            end = position + len(key)
            written = _SPACE.sub(" ", text[position:end])
            whole = not (key[-1].isalnum() and text[end : end + 1].isalnum())
            if whole and key in (written, written.lower()):
                return _say_as_text(scanner, normalise(spoken), position, end)
        return None


@lru_cache(maxsize=16)
def _compile(pairs: tuple[tuple[str, str], ...], english: bool) -> Abbreviations:
    return Abbreviations(pairs, english)


def compile_abbreviations(given: Mapping[str, str] | None, english: bool) -> Abbreviations | None:
    return _compile(tuple(given.items()), english) if given else None


def _head(text: str, position: int) -> str:
    found = _HEAD.match(text, position)
    return found[0].lower() if found else ""


def _say_as_text(scanner: Scanner, spoken: NormalisedSentence, start: int, end: int) -> int:
    """An expansion is text like any other: it may hold numbers, capitals or overrides."""
    in_figures = not scanner.text[start:end].isalpha()
    for number, form in enumerate(spoken.forms, 1):
        figure = in_figures and may_be_numeral(form.classes)
        pause = form.pause if number < len(spoken.forms) else NO_PAUSE
        scanner.append(form.but(punctuation="", pause=pause, figure=figure), start, end)
    for skipped in spoken.skipped:
        scanner.skip(start, end, f"in its expansion, {skipped.reason}")
    return end


def add_mention(scanner: Scanner, mention: Mention) -> int:
    """Add a mention as one word, and return its end. A phrase has its last content word's class."""
    start, end, key, _, ending = mention
    written = scanner.text[start:end]
    word = written if key.isalpha() and "." not in written else key + ending
    if not scanner.add(word, start, end):
        return end
    if key.isalpha() or not scanner.english:
        scanner.amend(mention=mention)
        return end
    known = [scanner.dictionary.get(word) or NOUNS for word in key.split()]
    content = [classes for classes in known if classes[0].content]
    capital = not written.islower()
    classes = NOUNS if capital and content else (content or known)[-1]
    scanner.amend(mention=mention, capital=capital, classes=classes, figure=may_be_numeral(classes))
    return end


def read_corrected(scanner: Scanner, position: int) -> int | None:
    """Keep a corrected word whole, even if it looks like something else: SQL, k8s, C++."""
    taught = scanner.vocabulary.taught
    match = (
        _WRITTEN_WORD.match(scanner.text, position) if scanner.text[position].isalnum() else None
    )
    if not match:
        return None
    bare = match[0].rstrip(".:!?'")
    for written in (match[0], bare):
        word = written.lower()
        # A correction of "us" is not about the US, and letters are left to be named.
        if len(word) > 1 and word in taught and word not in FUNCTION_WORDS:
            scanner.add(written, position, position + len(written))
            return position + len(written)
    return None
