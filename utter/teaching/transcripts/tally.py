"""How often each word of a corpus was said in each way."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from utter.core.errors import InputError
from utter.core.headwords import MAX_WORD
from utter.core.records import Phones
from utter.core.stress import bare
from utter.lexicon.alphabets import xsampa
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import Parser, PhoneSet
from utter.lexicon.read_options import MOST_LISTED
from utter.lexicon.table_layout import is_arpabet_text

MOST_EXAMPLES = 20  # sentences that are kept for each way of saying a word
SLIP = 3  # a way of saying a word that is heard once, against this many of another
_FEWEST_VOWELS = 3  # of ARPAbet's, in words that have no other phones
_OTHERS = " and others"

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class Variant:
    """One way in which a word was said."""

    word: str
    phones: Phones
    place: str  # the file and line where it was first
    count: int = 0
    examples: list[str] = field(default_factory=list)
    speakers: set[str] = field(default_factory=set)  # of the examples

    def add(self, other: "Variant") -> None:
        self.count += other.count
        self.examples = list(dict.fromkeys(self.examples + other.examples))[:MOST_EXAMPLES]
        self.speakers |= other.speakers


def places_of(word: str, text: str) -> list[tuple[int, int]]:
    """Where a word stands in an example; only between *stars*, if it does so anywhere."""
    pattern = re.escape(word).replace("'", "['’]")
    found = [each.span() for each in re.finditer(rf"(?<!\w){pattern}(?!['’]?\w)", text, re.I)]
    return [(a, b) for a, b in found if text[a - 1 : a] == text[b : b + 1] == "*"] or found


def _starred(text: str, said: Sequence[tuple[str, Phones, str]], at: int) -> str:
    """A sentence that has a word in two ways, with the one that is meant picked out."""
    same = [number for number, each in enumerate(said) if each[0] == said[at][0]]
    if len(places := places_of(said[at][0], text)) != len(same):
        return text
    start, end = places[same.index(at)]
    return f"{text[:start]}*{text[start:end]}*{text[end:]}"


class Tally:
    """Its size follows the vocabulary, not the corpus."""

    def __init__(self, name: str) -> None:
        self.name, self.form, self.sentences, self.skipped = name, "", 0, 0
        self.phones_are, self.own_alphabet, self.is_stressed = "", "", False
        self.words: dict[str, list[Variant]] = {}  # once closed; the commonest way first
        self._heard: dict[tuple[str, Phones], Variant] = {}

    def add(self, said: Sequence[tuple[str, Phones, str]], text: str, speaker: str) -> None:
        """The word, phones and place of each word of a sentence."""
        self.sentences += 1
        last = {word: phones for word, phones, _ in said}
        twice = {word for word, phones, _ in said if last[word] != phones}
        for at, (word, phones, place) in enumerate(said):
            if (heard := self._heard.get((word, phones))) is None:
                heard = self._heard[word, phones] = Variant(word, phones, place)
            heard.count += 1
            if len(heard.examples) < MOST_EXAMPLES and text not in heard.examples:
                heard.examples.append(_starred(text, said, at) if word in twice else text)
                heard.speakers.add(speaker)

    def joined(self, other: "Tally") -> "Tally":
        """This tally, with that of another file added."""
        self.name, self.form = f"{self.name.removesuffix(_OTHERS)}{_OTHERS}", "sentences"
        self.sentences, self.skipped = (
            self.sentences + other.sentences,
            self.skipped + other.skipped,
        )
        for key, heard in other._heard.items():
            if (same := self._heard.setdefault(key, heard)) is not heard:
                same.add(heard)
        return self

    def skip(self, complaint: object) -> None:
        self.skipped += 1
        if self.skipped <= MOST_LISTED:
            _log.warning("%s - skipped", complaint)

    def close(self, alphabet: str | None, wanted: str | None) -> None:
        """Decide the phone set from all that was heard, as for a dictionary."""
        if not self._heard:
            raise InputError(f"{self.name}: no word with phones was found")
        groups: dict[bool, list[Variant]] = {True: [], False: []}
        for heard in self._heard.values():
            groups[is_arpabet_text(" ".join(heard.phones))].append(heard)
        # Files from different aligners: ARPAbet with its vowels, beside IPA or X-SAMPA.
        # The Montreal Forced Aligner's IPA has "aw" and "ow" too.
        vowels = {bare(p.upper()) for e in groups[True] for p in e.phones} & VOWELS - {"AW", "OW"}
        others = (" ".join(each.phones) for each in groups[False])
        is_mixed = len(vowels) >= _FEWEST_VOWELS and any(
            not text.isascii() or xsampa.is_evident(text) for text in others
        )
        merged: dict[tuple[str, Phones], Variant] = {}
        self.is_stressed, names = True, []
        for group in groups.values() if is_mixed else [list(self._heard.values())]:
            rows = [Row(0, heard.word, " ".join(heard.phones)) for heard in group]
            phone_set = PhoneSet(Listing(self.name, rows, self.form), spaced=True)
            parse, name = phone_set.parser(alphabet and check_alphabet(alphabet), wanted)
            names.append(name)
            self.own_alphabet = phone_set.own_alphabet
            self.is_stressed &= phone_set.is_stressed
            for row, heard in zip(rows, group, strict=True):
                self._merge(heard, row, parse, merged)
        self.phones_are = " and in ".join(names)
        if is_mixed and not wanted:
            _log.warning("%s mixes phone sets; if all is English, give --alphabet", self.name)
        if not merged:
            raise InputError(f"{self.name}: no word has phones in {self.phones_are}")
        for heard in merged.values():
            self.words.setdefault(heard.word, []).append(heard)
        for ways in self.words.values():
            ways.sort(key=lambda heard: -heard.count)
        self._heard.clear()
        _log.info("%s: read as %s; phones in %s", self.name, self.form, self.phones_are)
        _log.info("%s: %s", self.name, self)

    def _merge(
        self, heard: Variant, row: Row, parse: Parser, merged: dict[tuple[str, Phones], Variant]
    ) -> None:
        try:
            if len(row.word) > MAX_WORD or len(heard.phones) > MAX_WORD:
                raise InputError(f"over {MAX_WORD:,} letters or phones")
            phones = parse(row)
        except InputError as error:
            self.skip(f"{heard.place}: in {row.word[:60]!r}, {error}")
        else:
            merged.setdefault((row.word, phones), Variant(row.word, phones, heard.place)).add(heard)

    def __iter__(self) -> Iterator[Variant]:
        return (heard for ways in self.words.values() for heard in ways)

    def __str__(self) -> str:
        words = sum(heard.count for heard in self)
        skipped = f"; {self.skipped:,} skipped" if self.skipped else ""
        sentences = f"{self.sentences:,} sentence{'s' * (self.sentences != 1)}"
        return f"{len(self.words):,} different words of {words:,} in {sentences}{skipped}"
