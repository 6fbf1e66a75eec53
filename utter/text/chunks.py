"""Text as chunks between spaces. One that needs no context is read once, however often it comes."""

import re
from typing import Any, NamedTuple, NoReturn

from utter.text.recognisers.plain_words import Placed, whole_chunk
from utter.text.recognisers.scanner import Scanner
from utter.text.recognisers.steps import Steps
from utter.text.tables.abbreviations import MONTHS
from utter.text.tables.everyday import MODIFIERS
from utter.text.tables.measures import CURRENCIES
from utter.text.tokens import NO_PAUSE, Form, Vocabulary
from utter.text.word_classes import NOUNS

# Find out whether a chunk of text between spaces is read the same in every sentence.
#
# The recognisers themselves read it, alone. If none of them asks about another word, their reading
# holds wherever the chunk stands, and need not be made again.


# A pattern can look past a space without asking. So no digit, sign or bullet is probed, nor a
# hyphen that may end a line, nor a last word that a number, a name or a key may belong to.
_SAFE = re.compile(r"""(?!>|-(?!-(?!-)))[A-Za-z"'(),;:.!?<>%&@/_-]{1,60}+(?<![^-]-)""").fullmatch
_LAST_WORD = re.compile(r"(?<![A-Za-z'])([A-Za-z]++)(?:'s)?[^A-Za-z]*+\Z|'([A-Z])\.\Z").search
_LEADING_ON = frozenset(map(str.lower, [*MONTHS, *MODIFIERS, *CURRENCIES, "et", "no"]))
_STAND_IN = Form("x", NOUNS)


class NeedsContext(Exception):
    pass


def may_stand_alone(chunk: str) -> bool:
    if not _SAFE(chunk):
        return False
    last = _LAST_WORD(chunk)
    return not last or not (last[2] or len(last[1]) == 1 or last[1].lower() in _LEADING_ON)


class Probe(Scanner):
    """A chunk between two stand-ins. The first of `forms` takes what is meant for a word before."""

    __slots__ = ()
    START = 2

    def __init__(self, chunk: str, vocabulary: Vocabulary) -> None:
        super().__init__(f"x {chunk} x", vocabulary)
        self.append(_STAND_IN, 0, 1)

    def _refuse(self, *arguments: Any, **named: Any) -> NoReturn:
        raise NeedsContext

    choose = shouted = skip = _refuse  # a note of what is skipped may join the one before it

    def earlier(self, count: int) -> list[Form]:
        if count >= len(self.forms):
            raise NeedsContext
        return self.forms[-count:]

    def previous(self) -> Form | None:
        (last,) = self.earlier(1)
        return None if last.pause else last

    def after(self, at: int, glued: bool = False) -> str:
        if self.text[at] == " ":
            raise NeedsContext
        return super().after(at, glued)


_KEPT, _LONGEST_KEPT = 50_000, 60


class _Phrase(NamedTuple):
    """What is not just one word. `marks` and `pause` go to the word before it."""

    words: list[Placed]
    marks: str = ""
    pause: int = NO_PAUSE


# One word, as `Placed`; or None and a `_Phrase`. The inner loop unpacks either in one step.
Reading = tuple[Any, Any, int]
NEEDS_CONTEXT: Reading = None, None, 0
_EMPTY: Reading = None, _Phrase([]), 0


class Chunks(dict[str, Reading]):
    """The reading of each chunk that has been met, in English."""

    def __init__(self, vocabulary: Vocabulary, steps: Steps) -> None:
        self._vocabulary, self._steps = vocabulary, steps

    def read(self, scanner: Scanner, at: int, stop: int) -> int:
        """Read the whole chunks from `at`, where one begins, to `stop`. Gives where that ends."""
        text, forms, starts, ends = scanner.text, scanner.forms, scanner.starts, scanner.ends
        chunks = text[at:stop].replace("\n", " ").replace("\r", " ").replace("\t", " ").split(" ")
        if stop < len(text):
            chunks.pop()  # it goes on
        start = at  # of a chunk; a recogniser may have read past it, up to `at`
        for chunk in chunks:
            form, first, last = self[chunk]
            if form and at <= start:
                forms.append(form)
                starts.append(start + first)
                ends.append(start + last)
            elif first and at <= start:
                words, marks, pause = first
                if marks or pause:
                    scanner.punctuate(marks, pause)
                for form, first, last in words:
                    scanner.append(form, start + first, start + last)
            else:
                at = max(at, start)
                while at < start + len(chunk):
                    at = self._steps.take_before(scanner, at, stop)
            start += len(chunk) + 1
        return max(at, min(start, stop))

    def __missing__(self, chunk: str) -> Reading:
        if len(chunk) > _LONGEST_KEPT:
            return NEEDS_CONTEXT
        if len(self) > _KEPT:
            self.clear()
        is_own = self._steps.own and self._steps.own.may_begin_in(chunk)
        found = self[chunk] = NEEDS_CONTEXT if is_own else whole_chunk(chunk) or self._probed(chunk)
        return found

    def _probed(self, chunk: str) -> Reading:
        if not may_stand_alone(chunk):
            return NEEDS_CONTEXT if chunk else _EMPTY
        probe, at, start = Probe(chunk, self._vocabulary), Probe.START, Probe.START
        try:
            while at < start + len(chunk):
                at = self._steps.take(probe, at)
        except NeedsContext:
            return NEEDS_CONTEXT
        places = zip(probe.forms, probe.starts, probe.ends, strict=True)
        (before, _, _), *words = [(form, a - start, b - start) for form, a, b in places]
        if len(words) == 1 and not (before.punctuation or before.pause):
            return words[0]
        return None, _Phrase(words, before.punctuation, before.pause), 0
