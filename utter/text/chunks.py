"""Text as chunks between spaces. One that needs no context is read once, however often it comes."""

from itertools import compress
from operator import not_
from typing import Any, NamedTuple

from utter.text.recognisers.plain_words import Placed, whole_chunk
from utter.text.recognisers.probe import NeedsContext, Probe, may_stand_alone
from utter.text.recognisers.scanner import Scanner
from utter.text.recognisers.steps import Steps
from utter.text.tokens import NO_PAUSE, Vocabulary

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

    def meet(self, texts: list[str]) -> None:
        """Read the new chunks of many sentences ahead. One kind of work at a time is faster."""
        if self._steps.own:
            return
        if len(self) > _KEPT:
            self.clear()
        chunks = dict.fromkeys(" ".join(texts).split())
        new = [c for c in chunks if c not in self and c.isascii() and len(c) <= _LONGEST_KEPT]
        plain: list[Any] = list(map(whole_chunk, new))
        self.update(compress(zip(new, plain, strict=True), plain))
        for chunk in compress(new, map(not_, plain)):
            self[chunk] = self._probed(chunk)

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
