"""The classified list: the paper's name for the training words, which a model keeps.

The list answers for the words in it, and lets the rules be learned again.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import itemgetter

import numpy as np

from utter.core.errors import InputError
from utter.core.headwords import APOSTROPHES, headword
from utter.core.records import Entry, Phones
from utter.lexicon.alphabets.arpabet import SYMBOLS
from utter.rules.archive import Archive
from utter.rules.attributes.catalogue import POS_NAMES, pos_number
from utter.rules.attributes.symbols import starts_from

_MAX_WEIGHT = 1000
_ARRAYS = ("phones", "lengths", "pos", "weights")
# Binary searches that take about as long as indexing a large dictionary.
_SEARCHES_BEFORE_INDEXING = 15_000
_ONE_APOSTROPHE = dict.fromkeys(map(ord, APOSTROPHES), "'")


def _listed_form(word: str, phones: Phones) -> str:
    """The headword under which an entry is listed.

    For English, all apostrophes become one. Other languages may use two apostrophes as different
    letters.
    """
    word = headword(word)
    plain = word.isascii() and "`" not in word
    return word if plain or not SYMBOLS.issuperset(phones) else word.translate(_ONE_APOSTROPHE)


class _FirstEntries(dict[str, int]):
    """Maps a word to the index of its first entry, or to -1 if it is not listed.

    Lookups use binary search at first, and are remembered. After many of them, every listed word
    is put in the dict, and no more are added.
    """

    def __init__(self, words: list[str]) -> None:
        self._words = words
        self._searches = 0
        self._is_complete = False

    def __missing__(self, word: str) -> int:
        if self._is_complete:
            return self.get(word, -1)
        words = self._words
        self._searches += 1
        if self._searches == _SEARCHES_BEFORE_INDEXING:
            self.update(dict(zip(reversed(words), range(len(words) - 1, -1, -1), strict=True)))
            self._is_complete = True
        index = bisect_left(words, word)
        self[word] = first = index if index < len(words) and words[index] == word else -1
        return first


@dataclass(frozen=True, eq=False)
class ClassifiedList:
    """Dictionary entries, sorted by word. A word's variants keep the dictionary's order."""

    words: list[str]  # one for each entry
    phone_names: Sequence[str]
    phones: np.ndarray  # of all the entries, concatenated, as 1 + an index into `phone_names`
    lengths: np.ndarray  # the number of phones in each entry
    pos: np.ndarray  # an index into POS_NAMES for each entry
    weights: np.ndarray

    @classmethod
    def of(cls, entries: Iterable[Entry], phone_names: Sequence[str] = ()) -> "ClassifiedList":
        """Check and sort entries. Of equal entries one is kept, with the greatest weight.

        `phone_names`, if given, number the phones, and must include them all.
        """
        weights: dict[tuple[str, Phones, str | None], int] = {}
        for word, phones, pos, weight in entries:
            listed = _listed_form(word, phones)
            key = (listed, tuple(phones), pos)
            if not listed or not phones or "\n" in word:
                raise InputError(
                    f"an entry needs a word and phones: {word!r}, {' '.join(phones)!r}"
                )
            if not 1 <= weight <= _MAX_WEIGHT:
                raise InputError(f"the weight of {word!r} is not from 1 to {_MAX_WEIGHT}")
            weights[key] = max(weight, weights.get(key, 1))
        rows = sorted(weights, key=itemgetter(0))
        all_phones = list(chain.from_iterable(phones for _, phones, _ in rows))
        names = phone_names or sorted(set(all_phones))
        numbers = {name: number for number, name in enumerate(names, 1)}
        return cls(
            [word for word, _, _ in rows],
            names,
            np.array(list(map(numbers.__getitem__, all_phones)), np.int32),
            np.array([len(phones) for _, phones, _ in rows], np.int32),
            np.array([pos_number(pos) for _, _, pos in rows], np.int32),
            np.array([weights[row] for row in rows], np.int32),
        )

    @classmethod
    def stored(
        cls, archive: Archive, phone_names: Sequence[str], name: str = "classified"
    ) -> "ClassifiedList":
        text = archive.planes(f"{name}/words").tobytes().decode()
        parts = (archive[f"{name}/{part}"] for part in _ARRAYS)
        return cls(text.split("\n") if text else [], phone_names, *parts)

    def followed_by(self, other: "ClassifiedList") -> "ClassifiedList":
        """These entries and then those of a list with the same phone names, to learn from.

        The result is not sorted as a whole, so no word can be looked up in it.
        """
        if not len(other):
            return self
        parts = (np.concatenate([getattr(self, part), getattr(other, part)]) for part in _ARRAYS)
        return ClassifiedList(self.words + other.words, self.phone_names, *parts)

    @cached_property
    def starts(self) -> np.ndarray:
        return starts_from(self.lengths)

    @cached_property
    def marks_pos(self) -> bool:
        """Whether the dictionary itself gives any parts of speech."""
        return bool(self.pos[self.weights == 1].any())  # corrections weigh more

    @cached_property
    def _first_entries(self) -> _FirstEntries:
        return _FirstEntries(self.words)

    def __len__(self) -> int:
        return len(self.words)

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and self._first_entries[word] >= 0

    def __iter__(self) -> Iterator[Entry]:
        all_phones = np.array(["", *self.phone_names], object)[self.phones].tolist()
        starts, pos, weights = self.starts.tolist(), self.pos.tolist(), self.weights.tolist()
        for index, word in enumerate(self.words):
            phones = tuple(all_phones[starts[index] : starts[index + 1]])
            yield Entry(word, phones, POS_NAMES[pos[index]], weights[index])

    @cached_property
    def _views(self) -> tuple[memoryview, memoryview, Callable[[int], str]]:
        """Fast access to the phones, their starts and their names.

        Every new word of a text is looked up, and NumPy is slow to return single numbers.
        """
        return self.phones.data, self.starts.data, ["", *self.phone_names].__getitem__

    def places(self, word: str) -> range:
        """The indices of a headword's entries."""
        words = self.words
        first = last = self._first_entries[word]
        while 0 <= last < len(words) and words[last] == word:
            last += 1
        return range(first, last)

    def phones_at(self, place: int) -> Phones:
        phones, starts, name = self._views
        return tuple(map(name, phones[starts[place] : starts[place + 1]]))

    def variants(self, word: str, pos: str | None = None) -> list[Phones]:
        """The listed pronunciations of a headword; those marked with `pos` come first."""
        places = self.places(word)
        if len(places) < 2:
            return [self.phones_at(places[0])] if places else []
        return list(dict.fromkeys(map(self.phones_at, [*self._with_pos(places, pos), *places])))

    def _with_pos(self, places: range, pos: str | None) -> Iterator[int]:
        """The indices of those entries that have the part of speech `pos`."""
        return (place for place in places if pos and POS_NAMES[self.pos.item(place)] == pos)
