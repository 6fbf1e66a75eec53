"""The letters, phones and results that one model knows, and their numbers."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from utter.core.headwords import APOSTROPHES
from utter.core.records import Phones
from utter.rules.attributes.catalogue import MAP_SYMBOLS, STRESS_MARKS, SUFFIX_TYPES

# Beside v, c, l and r, a letter's class may be one that the paper's v-c map settles by context.
LETTER_CLASSES = MAP_SYMBOLS + "quyw"
BEFORE_U, U, Y, W = range(len(MAP_SYMBOLS), len(LETTER_CLASSES))

_HANGUL = re.compile("[가-힣]+")
# Letters that Unicode does not decompose, for models that lack them.
_PLAINER = {
    "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i",
    "ς": "σ",
}  # fmt: skip


def letters_of(word: str) -> str:
    """A headword as letters. Korean is alphabetic once its syllable blocks are taken apart."""
    if word.isascii():
        return word
    return _HANGUL.sub(lambda block: unicodedata.normalize("NFD", block[0]), word)


class SymbolTables(NamedTuple):
    """`Symbols` as kernels read them. Letters and phones count from 1; 0 pads the rows."""

    base: int  # of packed letters
    span: int  # how many letters can be packed
    letter_classes: np.ndarray
    prefixes: np.ndarray  # longest first
    suffixes: np.ndarray  # longest first, each reversed
    suffix_types: np.ndarray
    units: np.ndarray  # packed, and so rising
    first_outcomes: np.ndarray  # of each unit, and one past the last
    outcome_chunks: np.ndarray
    chunk_phones: np.ndarray
    phone_stresses: np.ndarray
    stress_offsets: np.ndarray


@dataclass(frozen=True)
class Symbols:
    """A unit is what the cluster rule decides at once: a letter, or a cluster in `paper`.

    A chunk is the phones that a unit stands for, and an outcome is a unit with one of its chunks.
    """

    letters: str
    letter_classes: str  # one of LETTER_CLASSES for each letter
    phones: Sequence[str]
    phone_stresses: str  # one of STRESS_MARKS for each phone
    affixes: dict[str, Sequence[str]]
    units: Sequence[str] = ()  # by length, then by letter: the single letters come first
    chunks: Sequence[Sequence[int]] = ()
    unit_chunks: Sequence[Sequence[int]] = ()  # the cluster rule's results, for each unit
    stress_offsets: Sequence[int] = ()  # the stress rule's results: syllables from the key

    @cached_property
    def letter_numbers(self) -> dict[str, int]:
        return {letter: number for number, letter in enumerate(self.letters, 1)}

    @cached_property
    def phone_numbers(self) -> dict[str, int]:
        return {phone: number for number, phone in enumerate(self.phones, 1)}

    @property
    def base(self) -> int:
        return len(self.letters) + 1

    @property
    def unknown_phone(self) -> int:
        """The number that stands for any phone outside the set."""
        return len(self.phones) + 1

    @cached_property
    def span(self) -> int:
        return max(span for span in range(1, 32) if self.base**span < 2**31 or span == 1)

    @cached_property
    def _letter_set(self) -> frozenset[str]:
        return frozenset(self.letters)

    @cached_property
    def apostrophes(self) -> dict[int, str]:
        """To translate each apostrophe that is not one of this model's letters to one that is."""
        own = next((mark for mark in APOSTROPHES if mark in self.letters), "'")
        return {ord(mark): own for mark in APOSTROPHES if mark not in self.letters}

    def spell(self, word: str) -> tuple[str, str]:
        """A headword in this model's letters, dropping accents it lacks; and what was left out."""
        if self._letter_set.issuperset(word):
            return word, ""
        kept, skipped = [], []
        for letter in letters_of(word).translate(self.apostrophes):
            parts = unicodedata.normalize("NFKD", _PLAINER.get(letter, letter)).lower()
            plain = "".join(part for part in parts if not unicodedata.combining(part))
            if letter in self._letter_set:
                kept.append(letter)
            elif plain and self._letter_set.issuperset(plain):
                kept.append(plain)
            else:
                skipped.append(letter)
        return "".join(kept), "".join(dict.fromkeys(skipped))

    def number(self, spellings: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of all the letters, which must be known, and where each word starts."""
        return self.numbers_by_point[code_points(spellings)], starts_of(spellings)

    @cached_property
    def numbers_by_point(self) -> np.ndarray:
        table = np.zeros(max(map(ord, self.letters), default=0) + 1, np.int32)
        table[[ord(letter) for letter in self.letters]] = np.arange(1, self.base)
        return table

    def pack(self, letters: str) -> int:
        value = 0
        for letter in letters[-self.span :]:
            value = value * self.base + self.letter_numbers[letter]
        return value

    def chunk(self, number: int) -> Phones:
        return tuple(self.phones[phone - 1] for phone in self.chunks[number])

    @cached_property
    def outcome_phones(self) -> list[Phones]:
        return [self.chunk(chunk) for chunks in self.unit_chunks for chunk in chunks]

    @cached_property
    def outcome_numbers(self) -> dict[tuple[int, Phones], int]:
        """The outcome of each unit said with each of its chunks."""
        units = (unit for unit, chunks in enumerate(self.unit_chunks) for _ in chunks)
        return {pair: n for n, pair in enumerate(zip(units, self.outcome_phones, strict=True))}

    @cached_property
    def tables(self) -> SymbolTables:
        def spelt(kind: str) -> list[str]:
            return [a for a in self.affixes.get(kind, ()) if self._letter_set.issuperset(a)]

        def rows(words: Sequence[str]) -> np.ndarray:
            return padded([[self.letter_numbers[letter] for letter in word] for word in words])

        types = {a[::-1]: number for number, kind in enumerate(SUFFIX_TYPES) for a in spelt(kind)}
        suffixes = sorted(types, key=len, reverse=True)
        return SymbolTables(
            base=self.base,
            span=self.span,
            letter_classes=np.array([0, *map(LETTER_CLASSES.index, self.letter_classes)], np.int32),
            prefixes=rows(sorted(spelt("prefix"), key=len, reverse=True)),
            suffixes=rows(suffixes),
            suffix_types=np.array([types[suffix] for suffix in suffixes], np.int32),
            units=np.array([self.pack(unit) for unit in self.units], np.int32),
            first_outcomes=starts_of(self.unit_chunks),
            outcome_chunks=np.array([c for chunks in self.unit_chunks for c in chunks], np.int32),
            chunk_phones=padded(self.chunks),
            phone_stresses=np.array([0, *map(STRESS_MARKS.index, self.phone_stresses)], np.int32),
            stress_offsets=np.array(self.stress_offsets, np.int32),
        )


def code_points(spellings: Sequence[str]) -> np.ndarray:
    return np.frombuffer("".join(spellings).encode("utf-32-le"), "<u4")


def starts_of(sequences: Sequence[Sequence[object]]) -> np.ndarray:
    """Where each sequence starts when they are laid end to end, and where the last ends."""
    return starts_from(np.fromiter(map(len, sequences), np.int64, len(sequences)))


def starts_from(lengths: np.ndarray) -> np.ndarray:
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def places_in(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Every place of the runs with these starts and lengths, run after run."""
    edges = starts_from(lengths)
    return np.repeat(starts - edges[:-1], lengths) + np.arange(edges[-1])


def padded(rows: Sequence[Sequence[int]]) -> np.ndarray:
    """Rows as a table in which each ends with at least one 0."""
    table = np.zeros((len(rows), max(map(len, rows), default=0) + 1), np.int32)
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table
