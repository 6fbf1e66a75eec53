"""What the user has said about words, indexed for execution."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from string import ascii_lowercase
from typing import NamedTuple

from utter.core.records import Phones
from utter.rules.attributes.symbols import Symbols

# English corrections are ARPAbet. Those for any other model are in that model's own symbols.
ARPABET, OWN = PHONE_SETS = ("arpabet", "own")

_ASCII = Symbols(ascii_lowercase + "'", "", (), "", {})


class Correction(NamedTuple):
    """How the user says a word: as any part of speech, or as `pos` alone."""

    word: str
    phones: Phones
    pos: str | None = None
    pinned: bool = False  # on the PEL, and so never learned from

    @property
    def source(self) -> str:
        return "pel" if self.pinned else "correction"

    def __str__(self) -> str:
        return self.word + (f" ({self.pos})" if self.pos else "") + " " + " ".join(self.phones)


def key_of(word: str, phone_set: str) -> str:
    """English running text loses its accents, so "café" is filed under "cafe"."""
    if phone_set != ARPABET or word.isascii():
        return word
    return "".join(_ASCII.spell(letter)[0] or letter for letter in word)


class Corrections:
    """The corrections in one phone set. Never changes once made."""

    def __init__(self, by_key: dict[str, tuple[Correction, ...]] | None = None) -> None:
        self.by_key = by_key or {}

    def __iter__(self) -> Iterator[Correction]:
        for key in self.keys:
            yield from self.by_key[key]

    def updated(self, changed: Mapping[str, tuple[Correction, ...]]) -> "Corrections":
        """A copy in which each key of `changed` has those corrections, or is gone."""
        if not changed:
            return self
        result = Corrections(self.by_key.copy())
        # Sorting afresh would make each correction cost more the more there are.
        result.keys = keys = self.keys.copy()
        for key, corrections in changed.items():
            if result.by_key.pop(key, None):
                del keys[bisect_left(keys, key)]
            if corrections:
                result.by_key[key] = corrections
                insort(keys, key)
        return result

    @cached_property
    def keys(self) -> list[str]:
        return sorted(self.by_key)


def nearest(words: Sequence[str], word: str) -> tuple[int, str]:
    """Of sorted words, the one that begins most like `word`, after the letters that they share."""
    at = bisect_left(words, word)
    near = words[max(at - 1, 0) : at + 1]
    return max(((_shared(other, word), other) for other in near), default=(0, ""))


def _shared(one: str, other: str) -> int:
    pairs = zip(one, other, strict=False)
    return next((at for at, (a, b) in enumerate(pairs) if a != b), min(len(one), len(other)))


def grouped(corrections: Iterable[Correction], phone_set: str) -> dict[str, tuple[Correction, ...]]:
    by_key: dict[str, tuple[Correction, ...]] = {}
    for correction in corrections:
        key = key_of(correction.word, phone_set)
        by_key[key] = (*by_key.get(key, ()), correction)
    return by_key
