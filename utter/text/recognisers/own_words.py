"""What the user has said about written forms: own abbreviations, and corrected words."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

from utter.core.errors import InputError
from utter.text.plain_forms import fold
from utter.text.recognisers.scanner import Scanner
from utter.text.tokens import NO_PAUSE, Mention, Scan
from utter.text.word_classes import FUNCTION_WORDS, NOUNS, may_be_numeral

_HEAD = re.compile(r"[^\W\d_]{1,40}|.", re.S)
_CHUNK = re.compile(r"[^\s,;()\[\]\"*]{1,60}")
_SPACE = re.compile(r"\s+")


class Abbreviations:
    """The user's own abbreviations. One in lower case matches in any case; others exactly."""

    def __init__(self, pairs: tuple[tuple[str, str], ...], english: bool) -> None:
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

    def may_begin_in(self, chunk: str) -> bool:
        return not self.triggers.isdisjoint(_HEAD.findall(chunk.lower()))

    def read(self, scanner: Scanner, at: int, scan: Callable[[str], Scan]) -> int | None:
        text = scanner.text
        for key, spoken in self._by_head.get(_head(text, at), ()):
            end = at + len(key)
            written = _SPACE.sub(" ", text[at:end])
            whole = not (key[-1].isalnum() and text[end : end + 1].isalnum())
            if whole and key in (written, written.lower()):
                return _say_as_text(scanner, scan(spoken), at, end)
        return None


@lru_cache(maxsize=16)
def _compile(pairs: tuple[tuple[str, str], ...], english: bool) -> Abbreviations:
    return Abbreviations(pairs, english)


def compile_abbreviations(given: Mapping[str, str] | None, english: bool) -> Abbreviations | None:
    return _compile(tuple(given.items()), english) if given else None


def _head(text: str, at: int) -> str:
    found = _HEAD.match(text, at)
    return found[0].lower() if found else ""


def _say_as_text(scanner: Scanner, spoken: Scan, start: int, end: int) -> int:
    """An expansion is text like any other: it may hold numbers, capitals or overrides."""
    in_figures = not scanner.text[start:end].isalpha()
    for left, form in enumerate(spoken.forms, 1 - len(spoken.forms)):
        figure = in_figures and may_be_numeral(form.classes)
        pause = form.pause if left else NO_PAUSE
        scanner.append(form.but(punctuation="", pause=pause, figure=figure), start, end)
    for each in spoken.skipped:
        scanner.skip(start, end, f"in its expansion, {each.reason}")
    return end


def add_mention(scanner: Scanner, mention: Mention) -> int:
    """One token, also for a phrase, which has the class of its last content word."""
    start, end, key, _, ending = mention
    written = scanner.text[start:end]
    word = written if key.isalpha() and "." not in written else key + ending
    if not scanner.add(word, start, end):
        return end
    if key.isalpha() or not scanner.english:
        scanner.amend(mention=mention)
        return end
    known = [scanner.dictionary.get(word) or NOUNS for word in key.split()]
    content, capital = [classes for classes in known if classes[0].content], not written.islower()
    classes = NOUNS if capital and content else (content or known)[-1]
    scanner.amend(mention=mention, capital=capital, classes=classes, figure=may_be_numeral(classes))
    return end


def read_taught(scanner: Scanner, at: int) -> int | None:
    """A corrected word is said as corrected, though it look like something else (SQL, k8s, C++)."""
    taught = scanner.vocabulary.taught
    if not (scanner.text[at].isalnum() and (chunk := _CHUNK.match(scanner.text, at))):
        return None
    bare = chunk[0].rstrip(".:!?'")
    for written in (chunk[0], bare):
        word = written.lower()
        # A correction of "us" is not about the US, and letters are left to be named.
        if len(word) > 1 and word in taught and word not in FUNCTION_WORDS:
            scanner.add(written, at, at + len(written))
            return at + len(written)
    return None
