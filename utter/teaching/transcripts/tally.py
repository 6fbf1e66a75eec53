"""Counts of each pronunciation of each word in a corpus."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from utter.core.errors import InputError
from utter.core.headwords import MAX_WORD
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.lexicon.alphabets import xsampa
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import Parser, PhoneSet
from utter.lexicon.read_options import MAX_SKIPPED_IN_WARNINGS
from utter.lexicon.table_layout import is_arpabet_text

# A pronunciation that occurs once is a slip of the tongue if another occurs this many times.
SLIP_RATIO = 3
_MAX_EXAMPLES = 20  # sentences that are kept for each pronunciation
_MIN_ARPABET_VOWELS = 3  # different vowels that show some words of a corpus to be in ARPAbet
_OTHERS = " and others"

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class Variant:
    """One pronunciation of a word, with its count and some sentences that have it."""

    word: str
    phones: Phones
    place: str  # the file and line of its first occurrence
    count: int = 0
    examples: list[str] = field(default_factory=list)
    speakers: set[str] = field(default_factory=set)  # of the examples

    def add(self, other: "Variant") -> None:
        self.count += other.count
        self.examples = list(dict.fromkeys(self.examples + other.examples))[:_MAX_EXAMPLES]
        self.speakers |= other.speakers


def places_of(word: str, text: str) -> list[tuple[int, int]]:
    """The (start, end) of each occurrence of a word; of the *starred* ones if there are any."""
    pattern = re.escape(word).replace("'", "['’]")
    found = [match.span() for match in re.finditer(rf"(?<!\w){pattern}(?!['’]?\w)", text, re.I)]
    return [
        (start, end)
        for start, end in found
        if text[start - 1 : start] == text[end : end + 1] == "*"
    ] or found


def _starred(text: str, spoken: Sequence[tuple[str, Phones, str]], at: int) -> str:
    """The sentence with stars around word number `at`, which it pronounces in several ways."""
    words = [word for word, _, _ in spoken]
    places = places_of(words[at], text)
    if len(places) != words.count(words[at]):
        return text
    start, end = places[words[:at].count(words[at])]
    return f"{text[:start]}*{text[start:end]}*{text[end:]}"


class Tally:
    """The pronunciations of a corpus. Its size grows with the vocabulary, not with the corpus.

    Sentences are added with their phones as written. `close` then parses the phones and fills
    `words`.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.form = ""  # how the source is laid out, for messages
        self.sentences = 0
        self.skipped = 0
        # The next four are set by `close`.
        self.phone_set_names = ""
        self.own_alphabet = ""
        self.is_stressed = False
        self.words: dict[str, list[Variant]] = {}  # each word's commonest pronunciation is first
        self._unparsed: dict[tuple[str, Phones], Variant] = {}

    def add(self, spoken: Sequence[tuple[str, Phones, str]], text: str, speaker: str) -> None:
        """Count one sentence. `spoken` has (word, phones, file and line) for each word."""
        self.sentences += 1
        last = {word: phones for word, phones, _ in spoken}
        said_differently = {word for word, phones, _ in spoken if last[word] != phones}
        for at, (word, phones, place) in enumerate(spoken):
            if (variant := self._unparsed.get((word, phones))) is None:
                variant = self._unparsed[word, phones] = Variant(word, phones, place)
            variant.count += 1
            if len(variant.examples) < _MAX_EXAMPLES and text not in variant.examples:
                variant.examples.append(
                    _starred(text, spoken, at) if word in said_differently else text
                )
                variant.speakers.add(speaker)

    def joined(self, other: "Tally") -> "Tally":
        """Add another file's tally to this one, and return this one."""
        self.name = f"{self.name.removesuffix(_OTHERS)}{_OTHERS}"
        self.form = "sentences"
        self.sentences += other.sentences
        self.skipped += other.skipped
        for key, variant in other._unparsed.items():
            if (same := self._unparsed.setdefault(key, variant)) is not variant:
                same.add(variant)
        return self

    def skip(self, reason: object) -> None:
        """Count something that was left out, and warn of the first few."""
        self.skipped += 1
        if self.skipped <= MAX_SKIPPED_IN_WARNINGS:
            _log.warning("%s - skipped", reason)

    def close(self, alphabet: str | None, wanted: str | None) -> None:
        """Detect the phone set from all the words, as for a dictionary, and parse the phones.

        `alphabet` names the alphabet that they are written in, and `wanted` the one to convert them
        to.
        """
        if not self._unparsed:
            raise InputError(f"{self.name}: no word with phones was found")
        groups = self._by_alphabet()
        is_mixed = len(groups) > 1
        merged: dict[tuple[str, Phones], Variant] = {}
        self.is_stressed = True
        names = []
        for group in groups:
            rows = [Row(0, variant.word, " ".join(variant.phones)) for variant in group]
            phone_set = PhoneSet(Listing(self.name, rows, self.form), spaced=True)
            parse, name = phone_set.parser(alphabet and check_alphabet(alphabet), wanted)
            names.append(name)
            self.own_alphabet = phone_set.own_alphabet
            self.is_stressed &= phone_set.is_stressed
            for row, variant in zip(rows, group, strict=True):
                self._merge(variant, row, parse, merged)
        self.phone_set_names = " and in ".join(names)
        if is_mixed and not wanted:
            _log.warning("%s mixes phone sets; if all is English, give --alphabet", self.name)
        if not merged:
            raise InputError(f"{self.name}: no word has phones in {self.phone_set_names}")
        for variant in merged.values():
            self.words.setdefault(variant.word, []).append(variant)
        for variants in self.words.values():
            variants.sort(key=lambda variant: -variant.count)
        self._unparsed.clear()
        _log.info("%s: read as %s; phones in %s", self.name, self.form, self.phone_set_names)
        _log.info("%s: %s", self.name, self)

    def _by_alphabet(self) -> list[list[Variant]]:
        """One group, or two if different aligners wrote some in ARPAbet and some otherwise."""
        in_arpabet: list[Variant] = []
        others: list[Variant] = []
        for variant in self._unparsed.values():
            group = in_arpabet if is_arpabet_text(" ".join(variant.phones)) else others
            group.append(variant)
        symbols = {strip_digit(phone.upper()) for variant in in_arpabet for phone in variant.phones}
        vowels = symbols & (VOWELS - {"AW", "OW"})  # the Montreal Forced Aligner's IPA has these
        texts = (" ".join(variant.phones) for variant in others)
        has_ipa_or_xsampa = any(
            not text.isascii() or xsampa.has_xsampa_signs(text) for text in texts
        )
        if len(vowels) >= _MIN_ARPABET_VOWELS and has_ipa_or_xsampa:
            return [in_arpabet, others]
        return [list(self._unparsed.values())]

    def _merge(
        self, variant: Variant, row: Row, parse: Parser, merged: dict[tuple[str, Phones], Variant]
    ) -> None:
        """Parse a variant's phones, and add it to any other that parses the same."""
        try:
            if len(row.word) > MAX_WORD or len(variant.phones) > MAX_WORD:
                raise InputError(f"over {MAX_WORD:,} letters or phones")
            phones = parse(row)
        except InputError as error:
            self.skip(f"{variant.place}: in {row.word[:60]!r}, {error}")
        else:
            merged.setdefault((row.word, phones), Variant(row.word, phones, variant.place)).add(
                variant
            )

    def __iter__(self) -> Iterator[Variant]:
        return (variant for variants in self.words.values() for variant in variants)

    def __str__(self) -> str:
        words = sum(variant.count for variant in self)
        skipped = f"; {self.skipped:,} skipped" if self.skipped else ""
        sentences = "1 sentence" if self.sentences == 1 else f"{self.sentences:,} sentences"
        return f"{len(self.words):,} different words of {words:,} in {sentences}{skipped}"
