"""The classified list: the training words, kept with the rules so that they can be relearned."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from utter.core.errors import InputError
from utter.core.headwords import APOSTROPHES, headword
from utter.core.records import Entry, Phones
from utter.lexicon.alphabets.arpabet import SYMBOLS
from utter.rules.archive import Archive
from utter.rules.attributes.catalogue import POS_NAMES, pos_number
from utter.rules.attributes.symbols import starts_from

_MOST_WEIGHT = 1000
_SEARCHES = 40_000  # take about as long as indexing a large dictionary
_ONE_APOSTROPHE = dict.fromkeys(map(ord, APOSTROPHES), "'")


def _listed_form(word: str, phones: Phones) -> str:
    """In English all apostrophes are one. Other languages may have two, as letters."""
    word = headword(word)
    plain = word.isascii() and "`" not in word
    return word if plain or not SYMBOLS.issuperset(phones) else word.translate(_ONE_APOSTROPHE)


class _Firsts(dict[str, int]):
    """The first place of each word, or -1. A few are searched for, and then all are indexed."""

    def __init__(self, words: list[str]) -> None:
        self._words, self._searches, self._is_whole = words, 0, False

    def __missing__(self, word: str) -> int:
        if self._is_whole:
            return self.get(word, -1)
        words = self._words
        self._searches += 1
        if self._searches == _SEARCHES:
            self.update(dict(zip(reversed(words), range(len(words) - 1, -1, -1), strict=True)))
            self._is_whole = True
        return at if (at := bisect_left(words, word)) < len(words) and words[at] == word else -1


@dataclass(frozen=True, eq=False)
class ClassifiedList:
    """Entries in order of word; the variants of a word keep the dictionary's order."""

    words: list[str]
    phone_names: Sequence[str]
    phones: np.ndarray  # all entries end to end, by number from 1
    lengths: np.ndarray
    pos: np.ndarray  # into POS_NAMES
    weights: np.ndarray

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "ClassifiedList":
        weights: dict[tuple[str, Phones, str | None], int] = {}
        for word, phones, pos, weight in entries:
            key = (_listed_form(word, phones), tuple(phones), pos)
            if not key[0] or not phones or "\n" in word:
                raise InputError(
                    f"an entry needs a word and phones: {word!r}, {' '.join(phones)!r}"
                )
            if not 1 <= weight <= _MOST_WEIGHT:
                raise InputError(f"the weight of {word!r} is not from 1 to {_MOST_WEIGHT}")
            weights[key] = max(weight, weights.get(key, 1))
        rows = sorted(weights, key=lambda row: row[0])
        said = list(chain.from_iterable(row[1] for row in rows))
        names = sorted(set(said))
        numbers = {name: number for number, name in enumerate(names, 1)}
        return cls(
            [row[0] for row in rows],
            names,
            np.array(list(map(numbers.__getitem__, said)), np.int32),
            np.array([len(row[1]) for row in rows], np.int32),
            np.array([pos_number(row[2]) for row in rows], np.int32),
            np.array([weights[row] for row in rows], np.int32),
        )

    @classmethod
    def stored(cls, archive: Archive, phone_names: Sequence[str]) -> "ClassifiedList":
        text = archive.planes("classified/words").tobytes().decode()
        parts = (archive[f"classified/{part}"] for part in ("phones", "lengths", "pos", "weights"))
        return cls(text.split("\n") if text else [], phone_names, *parts)

    @cached_property
    def starts(self) -> np.ndarray:
        return starts_from(self.lengths)

    @cached_property
    def _firsts(self) -> _Firsts:
        return _Firsts(self.words)

    def __len__(self) -> int:
        return len(self.words)

    def __contains__(self, word: str) -> bool:
        return self._firsts[word] >= 0

    def __iter__(self) -> Iterator[Entry]:
        said = np.array(["", *self.phone_names], object)[self.phones].tolist()
        starts, pos, weights = self.starts.tolist(), self.pos.tolist(), self.weights.tolist()
        for at, word in enumerate(self.words):
            phones = tuple(said[starts[at] : starts[at + 1]])
            yield Entry(word, phones, POS_NAMES[pos[at]], weights[at])

    @cached_property
    def _plainly(self) -> tuple[memoryview, memoryview, Callable[[int], str]]:
        """Every new word of a text is looked up, and NumPy is slow to give single numbers."""
        return self.phones.data, self.starts.data, ["", *self.phone_names].__getitem__

    def places(self, word: str) -> range:
        words = self.words
        first = last = self._firsts[word]
        while 0 <= last < len(words) and words[last] == word:
            last += 1
        return range(first, last)

    def phones_at(self, place: int) -> Phones:
        phones, starts, name = self._plainly
        return tuple(map(name, phones[starts[place] : starts[place + 1]]))

    def first_variant(self, word: str, pos: str | None) -> Phones | None:
        """The first of `variants`, by a short way for a word that is listed once, as most are."""
        words = self.words
        if (at := self._firsts[word]) < 0:
            return None
        if at + 1 < len(words) and words[at + 1] == word:
            at = next(self._marked(self.places(word), pos), at)
        return self.phones_at(at)

    def variants(self, word: str, pos: str | None = None) -> list[Phones]:
        """The listed pronunciations of a headword; those marked with `pos` come first."""
        places = self.places(word)
        if len(places) < 2:
            return [self.phones_at(places[0])] if places else []
        return list(dict.fromkeys(map(self.phones_at, [*self._marked(places, pos), *places])))

    def _marked(self, places: range, pos: str | None) -> Iterator[int]:
        return (place for place in places if pos and POS_NAMES[self.pos.item(place)] == pos)
