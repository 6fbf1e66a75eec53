"""Turn one written sentence into the words that are spoken, each with its offsets."""

import re
from collections.abc import Callable
from functools import partial

from utter.text.chunks import Chunks
from utter.text.plain_forms import fold, unfold
from utter.text.recognisers import marks
from utter.text.recognisers.own_words import Abbreviations, add_mention
from utter.text.recognisers.scanner import Scanner
from utter.text.recognisers.steps import Steps
from utter.text.tokens import COMMA, Mention, Scan, Skipped, Token, Vocabulary, followed_by

_ACCENTED = re.compile("[éÉ\u0301]")


class Normaliser:
    """Keep one for many sentences: it remembers their `chunks`."""

    def __init__(self, vocabulary: Vocabulary, abbreviations: Abbreviations | None = None) -> None:
        self.vocabulary = vocabulary
        self._steps = Steps(abbreviations, partial(_expanded, vocabulary))
        self.chunks = Chunks(vocabulary, self._steps)

    def scan(self, text: str, find: Callable[[str], list[Mention]] | None = None) -> Scan:
        """`find` gives the spans of the plain text that the user has corrected, each one word."""
        folded, origins = fold(text) if self.vocabulary.english else (text, None)
        scanner, at = Scanner(folded, self.vocabulary), 0
        for mention in find(folded) if find else ():
            at = self._read_up_to(scanner, at, mention.start)
            if at == mention.start:
                own = mention.key.isalpha() and self._steps.take_own(scanner, at)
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
        while at < stop:
            if scanner.english and (not at or scanner.text[at - 1].isspace()):
                at = self.chunks.read(scanner, at, stop)
                break
            at = self._steps.take_before(scanner, at, stop)
        while at < stop:  # what stands in a chunk before a correction
            at = self._steps.take_before(scanner, at, stop)
        return at


def normalise(
    text: str, vocabulary: Vocabulary, find: Callable[[str], list[Mention]] | None = None
) -> tuple[list[Token], list[Skipped]]:
    """The words of a single sentence, and what in it cannot be spoken."""
    scan = Normaliser(vocabulary).scan(text, find)
    return scan.tokens(), scan.skipped


def _expanded(vocabulary: Vocabulary, spoken: str) -> Scan:
    return Normaliser(vocabulary).scan(spoken)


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
