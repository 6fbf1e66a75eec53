"""Text normalisation: turns a written sentence into spoken words, each with its offsets."""

import re
from collections.abc import Callable
from functools import partial

from utter.text.plain_forms import fold, unfold
from utter.text.recognisers import marks
from utter.text.recognisers.dispatcher import Dispatcher
from utter.text.recognisers.own_words import Abbreviations, add_mention
from utter.text.recognisers.scanner import Scanner
from utter.text.tokens import (
    COMMA,
    Mention,
    NormalisedSentence,
    Skipped,
    Token,
    Vocabulary,
    followed_by,
)
from utter.text.written_words import WrittenWordCache

_ACCENTED = re.compile("[À-ÖØ-öø-ɏḀ-ỿ\u0300-\u036f]")


class Normaliser:
    """Normalises sentences. Keep one for many, since it caches their written words."""

    def __init__(self, vocabulary: Vocabulary, abbreviations: Abbreviations | None = None) -> None:
        self.vocabulary = vocabulary
        self._dispatcher = Dispatcher(abbreviations, partial(_expanded, vocabulary))
        self.cache = WrittenWordCache(vocabulary, self._dispatcher)

    def normalise(
        self, text: str, find: Callable[[str], list[Mention]] | None = None
    ) -> NormalisedSentence:
        """Normalise one sentence.

        `find` gives the spans of the folded text that the user has corrected. Each becomes one
        word.
        """
        folded, origins = fold(text) if self.vocabulary.english else (text, None)
        scanner = Scanner(folded, self.vocabulary)
        position = 0
        if find:
            for mention in find(folded):
                position = self._read_up_to(scanner, position, mention.start)
                if position == mention.start:
                    end = mention.key.isalpha() and self._dispatcher.take_abbreviation(
                        scanner, position
                    )
                    position = end or add_mention(scanner, mention)
        self._read_up_to(scanner, position, len(folded))
        if scanner.forms:
            last = scanner.forms[-1]
            written = last.punctuation
            if "." not in written and folded[scanner.ends[-1] - 1] == ".":
                written = "." + written  # an abbreviation's period serves twice
            if not last.pause or written is not last.punctuation:
                scanner.forms[-1] = followed_by(last, written, COMMA)
        if folded is not text:
            _unfold(scanner, text, origins)
        return scanner

    def _read_up_to(self, scanner: Scanner, position: int, stop: int) -> int:
        """Returns the position reached, which is past `stop` only after an override."""
        while position < stop:
            if scanner.english and (not position or scanner.text[position - 1].isspace()):
                position = self.cache.read(scanner, position, stop)
                break
            position = self._dispatcher.take_before(scanner, position, stop)
        while position < stop:  # the start of a written word that has a correction inside it
            position = self._dispatcher.take_before(scanner, position, stop)
        return position


def normalise(
    text: str, vocabulary: Vocabulary, find: Callable[[str], list[Mention]] | None = None
) -> tuple[list[Token], list[Skipped]]:
    """The words of a single sentence, and what in it cannot be spoken."""
    normalised = Normaliser(vocabulary).normalise(text, find)
    return normalised.tokens(), normalised.skipped


def _expanded(vocabulary: Vocabulary, spoken: str) -> NormalisedSentence:
    return Normaliser(vocabulary).normalise(spoken)


def _unfold(scanner: Scanner, text: str, origins: list[int] | None) -> None:
    """Map offsets back to the unfolded text, and restore the phones and accents that it had."""
    forms, starts, ends = scanner.forms, scanner.starts, scanner.ends
    if "](" in scanner.text:
        for index, form in enumerate(forms):
            if form.override is not None:  # folding would damage phones in IPA
                end = origins[ends[index]] if origins else ends[index]
                forms[index] = form.but(override=marks.override_as_written(text, end))
    if origins:
        for index in range(len(forms)):
            starts[index], ends[index] = unfold(origins, starts[index], ends[index])
        scanner.skipped = [
            Skipped(*unfold(origins, *span[:2]), span.reason) for span in scanner.skipped
        ]
    if _ACCENTED.search(text):
        for index in range(len(forms)):
            if _ACCENTED.search(text, starts[index], ends[index]):
                forms[index] = forms[index].but(accented=text[starts[index] : ends[index]])
