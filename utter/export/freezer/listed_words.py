"""The words that an export could list, and what listing each would buy."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np

from utter.core.records import Phones
from utter.export.freezer.full_trees import Source
from utter.export.freezer.pruner import Pruned
from utter.export.frozen import Fixes
from utter.export.templates.walker import MAX_LETTERS, MAX_PHONES, Walker
from utter.files.paths import shipped
from utter.rules.attributes.symbols import letters_of, starts_from, starts_of

# How often each word of a dictionary is likely to be met.


Rank = TypeVar("Rank", float, np.ndarray)

_KNEE = 10_000  # the rank beyond which frequencies fall faster than Zipf's law says
_UNRANKED = 65_000  # the rank that stands for every word beyond the list


def frequency_at(rank: Rank) -> Rank:
    """The share of running English of the word at this rank, counting from 0."""
    return 0.115 / ((rank + 2) * (1 + rank / _KNEE))


@cache
def ranks() -> dict[str, int]:
    lines = (shipped("training_sets") / "frequent_words.txt").read_text("utf-8").splitlines()
    words = (line for line in lines if not line.startswith("#"))
    return {word: rank for rank, word in enumerate(words)}


def frequencies(words: Sequence[str], english: bool) -> np.ndarray:
    """Shares that add up to 1. For other languages, all we know is that short words are common."""
    if english:
        ranked = ranks()
        shares = frequency_at(np.array([ranked.get(word, _UNRANKED) for word in words], float))
    else:
        shares = np.array([len(word) for word in words], float) ** -2
    return shares / shares.sum()


_VARIANT_LOSS = 0.1  # of saying a word's other pronunciation, against 1 for saying it wrong
# Roughly what a listed word takes in a blob, in bits.
_ENTRY_BITS, _LETTER_BITS, _FIX_BITS, _PHONE_BITS = 19, 1.6, 9, 7


class Misses(NamedTuple):
    """The dictionary's words that some rules may get wrong, the best bargains first."""

    words: np.ndarray  # places in Dictionary.words
    gains: np.ndarray  # shares of running text
    sizes: np.ndarray  # estimates, in bytes
    share_right: float  # of the dictionary's words, however rare


class Dictionary:
    """The words of a classified list, each with its first entry as its main pronunciation."""

    def __init__(self, source: Source, first: Mapping[str, Phones]) -> None:
        """`first` has words that are dealt with before any of these."""
        self._source, classified = source, source.classified
        spelt = classified.words
        is_main = np.array([True, *map(str.__ne__, spelt[1:], spelt)])
        self.words = list(compress(spelt, is_main))
        self.entries, self.word_of = np.flatnonzero(is_main), np.cumsum(is_main) - 1
        self.frequencies = frequencies(self.words, source.english)
        self._letters = np.array([len(letters_of(word)) for word in self.words])
        self._phones = classified.lengths[self.entries]
        self._open = np.array([word not in first for word in self.words])
        self._open &= (self._letters <= MAX_LETTERS) & (self._phones <= MAX_PHONES)
        decisions = source.decisions
        self._starts = starts_from(np.bincount(decisions.entries, minlength=len(spelt)))
        self._firsts = starts_of(source.symbols.unit_chunks)
        self._outcomes = self._firsts[decisions.trees - 1] + decisions.results
        self._outcomes[decisions.trees == 0] = -1  # stress needs no table of results

    def _tally(self, pruned: Pruned) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Which decisions are wrong; each entry's count of those, and whether fixes can say it."""
        decisions, size = self._source.decisions, len(self.word_of)
        wrong = pruned.labels[decisions.reached] != decisions.results
        lost = ~np.append(pruned.outcomes, True)[self._outcomes]
        fixable = (np.bincount(decisions.entries[lost], minlength=size) == 0) & (
            np.diff(self._starts) > 0
        )
        return wrong, np.bincount(decisions.entries[wrong], minlength=size), fixable

    def misses(self, pruned: Pruned) -> Misses:
        _, faults, fixable = self._tally(pruned)
        right = fixable & (faults == 0)
        any_right = np.bincount(self.word_of, right) > 0
        gains = self.frequencies * np.where(any_right, _VARIANT_LOSS, 1.0)
        saying = np.where(
            fixable[self.entries], _FIX_BITS * faults[self.entries], _PHONE_BITS * self._phones
        )
        sizes = (_ENTRY_BITS + _LETTER_BITS * self._letters + saying) / 8
        words = np.flatnonzero(self._open & ~right[self.entries])
        words = words[np.argsort(-gains[words] / sizes[words], kind="stable")]
        return Misses(words, gains[words], sizes[words], float(any_right.mean()))

    def listings(
        self, words: np.ndarray, pruned: Pruned, walker: Walker
    ) -> Iterator[tuple[str, Phones, Fixes]]:
        """Those of `words` that the rules do get wrong; with no fixes if none can say them."""
        decisions, classified = self._source.decisions, self._source.classified
        wrong, _, fixable = self._tally(pruned)
        kept_before = starts_from(pruned.outcomes)  # for renumbering the results that are kept
        results = kept_before[self._outcomes] - kept_before[self._firsts[decisions.trees - 1]]
        results = np.where(decisions.trees == 0, decisions.fixes, results)
        pairs = list(zip(decisions.turns[wrong].tolist(), results[wrong].tolist(), strict=True))
        starts = starts_from(wrong)[self._starts].tolist()
        for word, entry in zip(words.tolist(), self.entries[words].tolist(), strict=True):
            fixes = tuple(pairs[starts[entry] : starts[entry + 1]]) if fixable[entry] else ()
            phones = classified.phones_at(entry)
            # The wrong stress, or other units, may yet lead to the right phones.
            in_doubt = not fixes or fixes[-1][0] == 0
            if not in_doubt or not says(walker, self.words[word], phones):
                yield self.words[word], phones, fixes

    def place_of(self, word: str, phones: Phones) -> int | None:
        """Where a word is in `words`, if these are its main phones."""
        classified = self._source.classified
        places = classified.places(word)
        if places and classified.phones_at(places[0]) == phones:
            return int(self.word_of[places[0]])
        return None


def says(walker: Walker, word: str, phones: Phones) -> bool:
    """Whether the rules alone say a headword so."""
    spelling = letters_of(word)
    known = set(spelling) <= walker.letter_numbers.keys() and len(spelling) <= MAX_LETTERS
    return known and tuple(walker.by_rules(spelling)) == phones
