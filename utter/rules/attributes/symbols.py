"""The letters, phones and rule results that one model knows, and their numbering."""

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

# Besides v, c, l and r, there are classes for the letters whose entry in the v-c map depends on
# context: q (standing for both g and q), u, y and w.
LETTER_CLASSES = MAP_SYMBOLS + "quyw"
BEFORE_U, U, Y, W = range(len(MAP_SYMBOLS), len(LETTER_CLASSES))

_HANGUL = re.compile("[가-힣]+")
# Replacements for letters that Unicode does not decompose, used if a model lacks the letter.
_REPLACEMENTS = {
    "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i",
    "ς": "σ",
}  # fmt: skip


def letters_of(word: str) -> str:
    """A headword as a string of letters. Korean syllable blocks are split into their letters."""
    if word.isascii():
        return word
    return _HANGUL.sub(lambda block: unicodedata.normalize("NFD", block[0]), word)


class SymbolTables(NamedTuple):
    """`Symbols` as arrays, for kernels. Letters and phones count from 1, and 0 pads the rows."""

    base: int  # the radix in which runs of letters are packed
    span: int  # how many letters fit in one packed value
    letter_classes: np.ndarray  # by letter number, an index into LETTER_CLASSES
    prefixes: np.ndarray  # a row of letters for each, longest first
    suffixes: np.ndarray  # a row of letters for each, reversed, longest first
    suffix_types: np.ndarray
    units: np.ndarray  # the packed letters of each unit, in ascending order
    first_outcomes: np.ndarray  # the first outcome of each unit, and then the total
    outcome_chunks: np.ndarray  # the chunk number of each outcome
    chunk_phones: np.ndarray  # a row of phone numbers for each chunk
    phone_stresses: np.ndarray  # by phone number, an index into STRESS_MARKS
    stress_offsets: np.ndarray


@dataclass(frozen=True)
class Symbols:
    """The inventory of one model. Model files store these fields by name.

    A unit is the letters that the cluster rule decides in one step: a single letter, or a whole
    cluster in the preset `paper`. A chunk is the zero or more phones that a unit stands for. An
    outcome is a unit paired with one of its chunks, numbered across all units. A result is the same
    pair numbered within its unit.
    """

    letters: str
    letter_classes: str  # one of LETTER_CLASSES for each letter
    phones: Sequence[str]
    phone_stresses: str  # one of STRESS_MARKS for each phone
    affixes: dict[str, Sequence[str]]
    units: Sequence[str] = ()  # by length, then by letter: the single letters come first
    chunks: Sequence[Sequence[int]] = ()
    unit_chunks: Sequence[Sequence[int]] = ()  # the cluster rule's results, for each unit
    # The stress rule's results, in syllables from the key syllable.
    stress_offsets: Sequence[int] = ()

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
        """A `str.translate` table from the apostrophes that the model lacks to one that it has."""
        known = next((mark for mark in APOSTROPHES if mark in self.letters), "'")
        return {ord(mark): known for mark in APOSTROPHES if mark not in self.letters}

    def spell(self, word: str) -> tuple[str, str]:
        """A headword in this model's letters, and the distinct letters that had to be skipped.

        A letter that the model lacks is replaced by its form without diacritics, if the model has
        that form.
        """
        if self._letter_set.issuperset(word):
            return word, ""
        kept, skipped = [], []
        for letter in letters_of(word).translate(self.apostrophes):
            parts = unicodedata.normalize("NFKD", _REPLACEMENTS.get(letter, letter)).lower()
            plain = "".join(part for part in parts if not unicodedata.combining(part))
            if letter in self._letter_set:
                kept.append(letter)
            elif plain and self._letter_set.issuperset(plain):
                kept.append(plain)
            elif not (kept and "\u0300" <= letter <= "\u036f"):  # an accent that NFC leaves apart
                skipped.append(letter)
        return "".join(kept), "".join(dict.fromkeys(skipped))

    def number(self, spellings: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """The concatenated letter numbers of the spellings, and where each spelling starts.

        Every letter must be one of the model's.
        """
        return self.numbers_by_code_point[code_points(spellings)], starts_of(spellings)

    @cached_property
    def numbers_by_code_point(self) -> np.ndarray:
        """The number of each letter, indexed by its Unicode code point."""
        table = np.zeros(max(map(ord, self.letters), default=0) + 1, np.int32)
        table[[ord(letter) for letter in self.letters]] = np.arange(1, self.base)
        return table

    def pack(self, letters: str) -> int:
        """A run of letters as one attribute value, as the kernel `clusters.pack` computes it."""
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
        """The outcome number of each pair (unit, phones)."""
        units = (unit for unit, chunks in enumerate(self.unit_chunks) for _ in chunks)
        return {pair: n for n, pair in enumerate(zip(units, self.outcome_phones, strict=True))}

    @cached_property
    def tables(self) -> SymbolTables:
        def known_affixes(kind: str) -> list[str]:
            return [
                affix for affix in self.affixes.get(kind, ()) if self._letter_set.issuperset(affix)
            ]

        def rows(words: Sequence[str]) -> np.ndarray:
            return padded([[self.letter_numbers[letter] for letter in word] for word in words])

        types = {
            affix[::-1]: number
            for number, kind in enumerate(SUFFIX_TYPES)
            for affix in known_affixes(kind)
        }
        suffixes = sorted(types, key=len, reverse=True)
        return SymbolTables(
            base=self.base,
            span=self.span,
            letter_classes=np.array([0, *map(LETTER_CLASSES.index, self.letter_classes)], np.int32),
            prefixes=rows(sorted(known_affixes("prefix"), key=len, reverse=True)),
            suffixes=rows(suffixes),
            suffix_types=np.array([types[suffix] for suffix in suffixes], np.int32),
            units=np.array([self.pack(unit) for unit in self.units], np.int32),
            first_outcomes=starts_of(self.unit_chunks),
            outcome_chunks=np.array(
                [chunk for chunks in self.unit_chunks for chunk in chunks], np.int32
            ),
            chunk_phones=padded(self.chunks),
            phone_stresses=np.array([0, *map(STRESS_MARKS.index, self.phone_stresses)], np.int32),
            stress_offsets=np.array(self.stress_offsets, np.int32),
        )


def code_points(spellings: Sequence[str]) -> np.ndarray:
    return np.frombuffer("".join(spellings).encode("utf-32-le"), "<u4")


def starts_of(sequences: Sequence[Sequence[object]]) -> np.ndarray:
    """Where each sequence starts when they are concatenated, and where the last one ends."""
    return starts_from(np.fromiter(map(len, sequences), np.int64, len(sequences)))


def starts_from(lengths: np.ndarray) -> np.ndarray:
    """Where each run starts, given the runs' lengths, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def run_indices(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The indices of all the runs with these starts and lengths, concatenated."""
    edges = starts_from(lengths)
    return np.repeat(starts - edges[:-1], lengths) + np.arange(edges[-1])


def padded(rows: Sequence[Sequence[int]]) -> np.ndarray:
    """Rows of unequal length as a table, padded so that each row ends with at least one 0."""
    table = np.zeros((len(rows), max(map(len, rows), default=0) + 1), np.int32)
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table
