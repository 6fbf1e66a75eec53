"""A cache of how each written word, the text between two spaces, is normalised.

To find out whether a written word is read the same in every sentence, the recognisers read it
alone, through a `_Probe`. If none of them asks about another word, their reading holds wherever the
written word stands, and is cached.
"""

import re
from typing import Any, NamedTuple

from utter.text.recognisers.dispatcher import Dispatcher
from utter.text.recognisers.plain_words import (
    CAPITALISED_TRIGGERS,
    PERIOD_TRIGGERS,
    FormSpan,
    as_plain_word,
)
from utter.text.recognisers.scanner import Scanner
from utter.text.tables.abbreviations import MONTHS
from utter.text.tables.everyday import MODIFIERS
from utter.text.tables.measures import CURRENCIES
from utter.text.tokens import NO_PAUSE, Form, Vocabulary
from utter.text.word_classes import NOUNS

_CACHE_SIZE = 50_000
_MAX_LENGTH = 60  # characters; a longer written word is not cached
# A pattern can look past a space without asking the scanner. So a written word is not probed if
# it has a digit, a sign or a bullet, ends in a hyphen that may end a line, or ends in a word that
# may belong with a following number, name or key.
_SAFE = re.compile(r"""(?!>|-(?!-(?!-)))[A-Za-z"'(),;:.!?<>%&@/_-]{1,60}+(?<![^-]-)""").fullmatch
_LAST_WORD = re.compile(r"(?<![A-Za-z'])([A-Za-z]++)(?:'s)?[^A-Za-z]*+\Z|'([A-Z])\.\Z").search
_BINDS_TO_NEXT = frozenset(map(str.lower, [*MONTHS, *MODIFIERS, *CURRENCIES, "et", "no"]))
_PLACEHOLDER = Form("x", NOUNS)
_PROBE_START = len("x ")  # of the written word in a probe's text


class _NeedsContext(Exception):
    """A recogniser has asked about something outside the written word."""


def _may_probe(written: str) -> bool:
    if not _SAFE(written):
        return False
    last = _LAST_WORD(written)
    if not last:
        return True
    word, initial = last.groups()
    if initial or len(word) == 1 or word in CAPITALISED_TRIGGERS:
        return False
    lower = word.lower()
    return not (lower in _BINDS_TO_NEXT or (lower in PERIOD_TRIGGERS and "." in written))


class _Probe(Scanner):
    """A scanner of one written word between two placeholders, which refuses to show context.

    The first placeholder collects the punctuation that is meant for the word before.
    """

    __slots__ = ()

    def __init__(self, written: str, vocabulary: Vocabulary) -> None:
        super().__init__(f"x {written} x", vocabulary)
        self.append(_PLACEHOLDER, 0, 1)

    def choose(self, *arguments: Any, **named: Any) -> str:
        raise _NeedsContext

    def is_among_capitals(self, start: int, end: int) -> bool:
        raise _NeedsContext

    def skip(self, start: int, end: int, reason: str) -> int:
        raise _NeedsContext  # a record of skipped text may merge with the one before

    def earlier(self, count: int) -> list[Form]:
        if count >= len(self.forms):
            raise _NeedsContext
        return self.forms[-count:]

    def previous(self) -> Form | None:
        (last,) = self.earlier(1)
        return None if last.pause else last

    def after(self, position: int, glued: bool = False) -> str:
        if self.text[position] == " ":
            raise _NeedsContext
        return super().after(position, glued)


class _Words(NamedTuple):
    """The reading of a written word that is not exactly one spoken word.

    `marks` and `pause` go to the word before it.
    """

    words: list[FormSpan]
    marks: str = ""
    pause: int = NO_PAUSE


# (form, start, end) for one spoken word, or else (None, `_Words`, 0). Both have three items so that
# the inner loop can unpack either in one step.
_Entry = tuple[Any, Any, int]
NEEDS_CONTEXT: _Entry = None, None, 0
_EMPTY: _Entry = None, _Words([]), 0


class WrittenWordCache(dict[str, _Entry]):
    """The reading of each English written word seen so far, or NEEDS_CONTEXT."""

    def __init__(self, vocabulary: Vocabulary, dispatcher: Dispatcher) -> None:
        self._vocabulary, self._dispatcher = vocabulary, dispatcher

    def read(self, scanner: Scanner, position: int, stop: int) -> int:
        """Normalise the whole written words from `position`, where one begins, up to `stop`.

        Returns the position reached.
        """
        text, forms, starts, ends = scanner.text, scanner.forms, scanner.starts, scanner.ends
        written_words = (
            text[position:stop].replace("\n", " ").replace("\r", " ").replace("\t", " ").split(" ")
        )
        if stop < len(text):
            written_words.pop()  # the last one is cut off by `stop`
        start = position  # of a written word; a recogniser may have read past it, up to `position`
        for written in written_words:
            form, first, last = self[written]
            if form and position <= start:
                forms.append(form)
                starts.append(start + first)
                ends.append(start + last)
            elif first and position <= start:
                words, marks, pause = first
                if marks or pause:
                    scanner.punctuate(marks, pause)
                for form, first, last in words:
                    scanner.append(form, start + first, start + last)
            else:
                position = max(position, start)
                while position < start + len(written):
                    position = self._dispatcher.take_before(scanner, position, stop)
            start += len(written) + 1
        return max(position, min(start, stop))

    def __missing__(self, written: str) -> _Entry:
        if len(written) > _MAX_LENGTH:
            return NEEDS_CONTEXT
        if len(self) > _CACHE_SIZE:
            self.clear()
        abbreviations = self._dispatcher.abbreviations
        if abbreviations and abbreviations.may_begin_in(written):
            entry = NEEDS_CONTEXT
        else:
            entry = as_plain_word(written) or self._probed(written)
        self[written] = entry
        return entry

    def _probed(self, written: str) -> _Entry:
        if not _may_probe(written):
            return NEEDS_CONTEXT if written else _EMPTY
        probe = _Probe(written, self._vocabulary)
        position = start = _PROBE_START
        try:
            while position < start + len(written):
                position = self._dispatcher.take(probe, position)
        except _NeedsContext:
            return NEEDS_CONTEXT
        places = zip(probe.forms, probe.starts, probe.ends, strict=True)
        (before, _, _), *words = [(form, a - start, b - start) for form, a, b in places]
        if len(words) == 1 and not (before.punctuation or before.pause):
            return words[0]
        return None, _Words(words, before.punctuation, before.pause), 0
