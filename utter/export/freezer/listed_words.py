"""The dictionary words that an export could list, with each one's frequency, gain and size."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np

from utter.core.records import Phones
from utter.export.freezer.full_trees import FullTrees
from utter.export.freezer.pruner import Pruned
from utter.export.frozen import Fixes
from utter.export.templates.walker import MAX_LETTERS, MAX_PHONES, Walker
from utter.files.paths import shipped
from utter.rules.attributes.symbols import letters_of, starts_from, starts_of

Rank = TypeVar("Rank", float, np.ndarray)

_KNEE = 10_000  # the rank beyond which frequencies fall faster than Zipf's law says
_UNRANKED = 65_000  # the rank that stands for every word beyond the list
_VARIANT_LOSS = 0.1  # for giving a word's other pronunciation, where a wrong one loses 1
# The approximate bits that a listed word takes in a blob: for the entry, and for each letter, fix
# and phone.
_ENTRY_BITS, _LETTER_BITS, _FIX_BITS, _PHONE_BITS = 19, 1.6, 9, 7


def frequency_at(rank: Rank) -> Rank:
    """The share of running English of the word at this rank, counting from 0."""
    return 0.115 / ((rank + 2) * (1 + rank / _KNEE))


@cache
def ranks() -> dict[str, int]:
    """The frequent English words and their ranks, counting from 0."""
    lines = (shipped("training_sets") / "frequent_words.txt").read_text("utf-8").splitlines()
    words = (line for line in lines if not line.startswith("#"))
    return {word: rank for rank, word in enumerate(words)}


def frequencies(words: Sequence[str], english: bool) -> np.ndarray:
    """Each word's share of running text. Outside English, short words are taken to be common."""
    if english:
        ranked = ranks()
        shares = frequency_at(np.array([ranked.get(word, _UNRANKED) for word in words], float))
    else:
        shares = np.array([len(word) for word in words], float) ** -2
    return shares / shares.sum()


class Misses(NamedTuple):
    """The dictionary words that pruned trees may get wrong, by falling gain per byte."""

    words: np.ndarray  # indices into WordCandidates.words
    gains: np.ndarray  # the share of running text that listing each word puts right
    sizes: np.ndarray  # estimates, in bytes
    share_right: float  # the share of dictionary words that the trees get right, unweighted


class WordCandidates:
    """The words of a model's dictionary. A word's first entry is its main pronunciation.

    `entries` maps each word to its main entry, and `word_of` maps each entry to its word.
    """

    def __init__(self, source: FullTrees, preferred: Mapping[str, Phones]) -> None:
        """The `preferred` words are listed before these, so they are never offered as misses."""
        self._source = source
        classified = source.classified
        entry_words = classified.words
        is_main = np.array([True, *map(str.__ne__, entry_words[1:], entry_words)])
        self.words = list(compress(entry_words, is_main))
        self.entries = np.flatnonzero(is_main)
        self.word_of = np.cumsum(is_main) - 1
        self.frequencies = frequencies(self.words, source.english)
        self._letters = np.array([len(letters_of(word)) for word in self.words])
        self._phones = classified.lengths[self.entries]
        self._listable = np.array([word not in preferred for word in self.words])
        self._listable &= (self._letters <= MAX_LETTERS) & (self._phones <= MAX_PHONES)
        decisions = source.decisions
        self._starts = starts_from(np.bincount(decisions.entries, minlength=len(entry_words)))
        self._first_outcomes = starts_of(source.symbols.unit_chunks)
        self._outcomes = self._first_outcomes[decisions.trees - 1] + decisions.results
        self._outcomes[decisions.trees == 0] = -1  # stress needs no table of results

    def _errors(self, pruned: Pruned) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Which decisions are wrong, how many in each entry, and which entries are fixable.

        An entry is fixable if it was aligned and pruning has kept every result that it needs.
        """
        decisions, size = self._source.decisions, len(self.word_of)
        wrong = pruned.labels[decisions.leaves_reached] != decisions.results
        pruned_away = ~np.append(pruned.outcomes, True)[self._outcomes]
        fixable = (np.bincount(decisions.entries[pruned_away], minlength=size) == 0) & (
            np.diff(self._starts) > 0
        )
        return wrong, np.bincount(decisions.entries[wrong], minlength=size), fixable

    def misses(self, pruned: Pruned) -> Misses:
        _, errors, fixable = self._errors(pruned)
        right = fixable & (errors == 0)
        any_right = np.bincount(self.word_of, right) > 0
        gains = self.frequencies * np.where(any_right, _VARIANT_LOSS, 1.0)
        pronunciation_bits = np.where(
            fixable[self.entries], _FIX_BITS * errors[self.entries], _PHONE_BITS * self._phones
        )
        sizes = (_ENTRY_BITS + _LETTER_BITS * self._letters + pronunciation_bits) / 8
        words = np.flatnonzero(self._listable & ~right[self.entries])
        words = words[np.argsort(-gains[words] / sizes[words], kind="stable")]
        return Misses(words, gains[words], sizes[words], float(any_right.mean()))

    def gain_per_byte(self, word: str, phones: Phones) -> float:
        """For an English word that is listed with its phones, on the scale of `misses`."""
        share, first_share = (
            frequency_at(ranks().get(w, _UNRANKED)) for w in (word, self.words[0])
        )
        bits = _ENTRY_BITS + _LETTER_BITS * len(word) + _PHONE_BITS * len(phones)
        return float(self.frequencies[0] * share / first_share / (bits / 8))

    def listings(
        self, words: np.ndarray, pruned: Pruned, walker: Walker
    ) -> Iterator[tuple[str, Phones, Fixes]]:
        """Each of `words` that the rules get wrong, with its phones and fixes, if it is fixable."""
        decisions, classified = self._source.decisions, self._source.classified
        wrong, _, fixable = self._errors(pruned)
        kept_before = starts_from(pruned.outcomes)  # for renumbering the results that are kept
        results = (
            kept_before[self._outcomes] - kept_before[self._first_outcomes[decisions.trees - 1]]
        )
        results = np.where(decisions.trees == 0, decisions.fixes, results)
        pairs = list(
            zip(decisions.numbers_in_word[wrong].tolist(), results[wrong].tolist(), strict=True)
        )
        starts = starts_from(wrong)[self._starts].tolist()
        for word, entry in zip(words.tolist(), self.entries[words].tolist(), strict=True):
            fixes = tuple(pairs[starts[entry] : starts[entry + 1]]) if fixable[entry] else ()
            phones = classified.phones_at(entry)
            # Even with the wrong stress, or with other units, the trees may give the right phones.
            in_doubt = all(decision == 0 for decision, _ in fixes)
            if not in_doubt or not rules_pronounce(walker, self.words[word], phones):
                yield self.words[word], phones, fixes

    def place_of(self, word: str, phones: Phones) -> int | None:
        """The index of a word in `words`, if `phones` is its main pronunciation."""
        classified = self._source.classified
        places = classified.places(word)
        if places and classified.phones_at(places[0]) == phones:
            return int(self.word_of[places[0]])
        return None


def rules_pronounce(walker: Walker, word: str, phones: Phones) -> bool:
    """Whether the trees alone give these phones for a headword."""
    spelling = letters_of(word)
    known = set(spelling) <= walker.letter_numbers.keys() and len(spelling) <= MAX_LETTERS
    return known and tuple(walker.by_rules(spelling)) == phones
