"""Training examples for an accent, from aligning its symbols to each word's base phones.

A few words are too few to align by counting alone. Each symbol therefore starts with a prior that
favours the phones it could stand for in ARPAbet, IPA or X-SAMPA. As counts accumulate they outweigh
the prior, and they also place the symbols that belong to none of those alphabets.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from utter.core.progress import Progress
from utter.core.records import Phones
from utter.core.stress import stress_of, without_stress
from utter.induction.examples import Examples
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.rules.accent import (
    ON_OTHERS,
    ON_VOWELS,
    Row,
    mark_trees,
    with_mark,
)
from utter.rules.attributes.chunks import align_chunks
from utter.rules.attributes.marks import Mark, readings, split_marks
from utter.rules.attributes.sounds import (
    PhoneContext,
    context_tree_of,
    tree_of,
)
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

# When deciding what a symbol stands for, a symbol that is a whole chunk counts this many times.
SOLE_SYMBOL_WEIGHT = 20

_MAX_CHUNK = 3  # symbols for one base phone
_ROUNDS = 3  # of Viterbi training
_MAX_COUNTED = 2000  # words that the aligner is trained on
_PRIOR_WEIGHT = 2.0  # the prior is worth this many examples
# The prior probability of what a base phone becomes.
_SAME = 0.5  # a symbol for the same sound
_SAME_KIND = 0.03  # another vowel for a vowel, or another consonant for a consonant
_OTHER_KIND = 0.0005  # a vowel for a consonant, or the reverse
_UNKNOWN_SYMBOL = 0.02  # a symbol that is in no known alphabet
_SILENT = 0.03  # nothing
_SILENT_R = 0.3  # nothing, if the phone is R
_EXTRA = 0.02  # the factor for each further symbol in a chunk

_STAGE = "Aligning the two pronunciations"


class AlignedWord(NamedTuple):
    """One base pronunciation of a word, aligned to the accent's pronunciation."""

    word: str
    phones: Phones
    chunks: list[Phones]  # the accent's bare symbols for each base phone
    marks: list[Mark]  # for each symbol of the chunks
    weight: int


class PhoneExample(NamedTuple):
    """One training example for the sound rule or for the mark rule."""

    row: Row
    result: Phones  # a chunk of bare symbols, or for the mark rule a Mark
    word: str
    weight: int


class PhoneAligner:
    """Aligns an accent's bare symbols to base phones."""

    def __init__(self, pairs: Sequence[tuple[Phones, Phones]], vowels: frozenset[str]) -> None:
        """Train on pairs (base phones, bare symbols). `vowels` are the base's vowel phones."""
        self._vowels = vowels
        self._ipa = not all("".join(symbols).isascii() for _, symbols in pairs)
        self._counts: Counter[tuple[str, Phones]] = Counter()
        self._totals: Counter[str] = Counter()
        self._prior = cache(self._uncached_prior)
        self._cost = cache(self._uncached_cost)
        for _ in range(_ROUNDS):
            counts: Counter[tuple[str, Phones]] = Counter()
            for base, symbols in pairs[:: len(pairs) // _MAX_COUNTED + 1]:
                counts.update(zip(map(tree_of, base), self.align(base, symbols)[1], strict=False))
            self._counts = counts
            self._totals = Counter(phone for phone, _ in counts.elements())
            self._cost.cache_clear()

    def align(self, base: Phones, symbols: Phones) -> tuple[float, list[Phones]]:
        """The cost, and a chunk for each base phone; no chunks if there are too many symbols."""
        return align_chunks(base, symbols, self._cost, _MAX_CHUNK)

    def _uncached_cost(self, phone: str, chunk: Phones) -> float:
        tree = tree_of(phone)
        # A pairing seen once may be a misalignment, so the discount stops it reinforcing itself.
        seen = max(self._counts[tree, chunk] - 0.9, 0) + _PRIOR_WEIGHT * self._prior(phone, chunk)
        # Integer costs keep equally good alignments exactly tied.
        return round(-100 * math.log(seen / (self._totals[tree] + _PRIOR_WEIGHT)))

    def _uncached_prior(self, phone: str, chunk: Phones) -> float:
        if not chunk:
            return _SILENT_R if phone == "R" else _SILENT
        if len(chunk) == 1:
            return self._likeness(phone, chunk[0])
        likenesses = sorted(self._likeness(phone, symbol) for symbol in chunk)
        if phone[:2] == "ER" and self._likeness("R", chunk[-1]) == _SAME:
            return self._uncached_prior(phone, chunk[:-1])
        if self._likeness(phone, "".join(chunk)) == _SAME:  # a diphthong written as two symbols
            return _SAME / 2
        *others, best = likenesses
        return best * math.prod(_EXTRA / 2 if other == _OTHER_KIND else _EXTRA for other in others)

    def _likeness(self, phone: str, symbol: str) -> float:
        """The prior probability that a base phone becomes this one symbol."""
        plain = without_stress(phone)
        sounds = [
            reading for name, reading in readings(symbol).items() if name == "ipa" or not self._ipa
        ]
        if (symbol == plain and not (self._ipa and plain.isupper())) or (plain,) in sounds:
            return _SAME
        if any(reading[0] == plain for reading in sounds):  # "ɪə" for the IH of "near"
            return _SAME / 3
        if not sounds:
            return _UNKNOWN_SYMBOL
        is_vowel = phone in self._vowels
        return (
            _SAME_KIND
            if any((reading[0] in VOWELS) == is_vowel for reading in sounds)
            else _OTHER_KIND
        )


def align_words(
    base: Model, taught: ClassifiedList, sources: Mapping[str, Sequence[Phones]], progress: Progress
) -> list[AlignedWord]:
    """Align each base pronunciation in `sources` to the closest taught variant of its word."""
    words = [word for word in dict.fromkeys(taught.words) if sources.get(word)]
    variants = {word: list(map(split_marks, taught.variants(word))) for word in words}
    progress(_STAGE, 0, len(words))
    first_pairs = []
    for word in words:
        symbols, _ = variants[word][0]
        first_pairs.append((sources[word][0], symbols))
    aligner = PhoneAligner(first_pairs, base.vowel_phones)
    aligned_words = []
    for done, word in enumerate(words, 1):
        weight = int(taught.weights[taught.places(word)].max())
        with_costs = []
        for phones in sources[word]:
            alignments = (
                (*aligner.align(phones, symbols), marks) for symbols, marks in variants[word]
            )
            cost, chunks, marks = min(alignments, key=itemgetter(0))
            if any(chunks):
                with_costs.append((cost, AlignedWord(word, phones, chunks, marks, weight)))
        with_costs.sort(key=itemgetter(0))
        aligned_words += _without_homographs([aligned for _, aligned in with_costs])
        progress(_STAGE, done, len(words))
    return aligned_words


def _without_homographs(alignments: list[AlignedWord]) -> list[AlignedWord]:
    """Drop the alignments of one spelling, sorted best first, that belong to a homograph.

    If two base pronunciations match the same taught variant but are stressed on different
    syllables, the worse match is taken to be a different word.
    """
    stresses: dict[Phones, int] = {}
    kept = []
    for aligned in alignments:
        marks = [mark for mark in map(stress_of, aligned.phones) if mark]
        major = marks.index("1") if "1" in marks else 0
        variant = (*chain(*aligned.chunks), *chain(*aligned.marks))
        if stresses.setdefault(variant, major) == major:
            kept.append(aligned)
    return kept


def vowels_among(alignments: Sequence[AlignedWord], base: Model) -> list[str]:
    """The accent's symbols that mostly stand for vowels."""
    balance: Counter[str] = Counter()
    for aligned in alignments:
        for phone, chunk in zip(aligned.phones, aligned.chunks, strict=True):
            for symbol in chunk:
                sign = 1 if phone in base.vowel_phones else -1
                balance[symbol] += sign * (SOLE_SYMBOL_WEIGHT if len(chunk) == 1 else 1)
    return sorted(symbol for symbol in balance if balance[symbol] > 0)


def examples_of(
    alignments: Sequence[AlignedWord], base: Model, vowels: list[str]
) -> dict[str, list[PhoneExample]]:
    """The training examples, keyed by the name of the trees that they are for."""
    examples = defaultdict(list)
    for word, phones, chunks, marks, weight in alignments:
        last_result = marks_so_far = ""
        remaining_marks = iter(marks)
        for context, chunk in zip(base.phone_contexts(word, phones), chunks, strict=True):
            row = (*context, last_result)
            examples[tree_of(context.phone)].append(PhoneExample(row, chunk, word, weight))
            for symbol, mark_tree in zip(chunk, mark_trees(chunk, vowels), strict=True):
                mark = next(remaining_marks)
                examples[mark_tree].append(
                    PhoneExample((*row, symbol, marks_so_far), mark, word, weight)
                )
                marks_so_far = with_mark(marks_so_far, mark)
            last_result = " ".join(chunk)
    return dict(examples)


def by_context(examples: Mapping[str, list[PhoneExample]]) -> dict[str, list[PhoneExample]]:
    """The examples of each phone that has several results, regrouped by `context_tree_of`."""
    narrow = defaultdict(list)
    for tree, tree_examples in examples.items():
        if (
            tree not in (ON_VOWELS, ON_OTHERS)
            and len({example.result for example in tree_examples}) > 1
        ):
            for example in tree_examples:
                narrow[context_tree_of(PhoneContext._make(example.row[:-1]))].append(example)
    return dict(narrow)


def encode_examples(
    examples: Sequence[PhoneExample], values: dict[str, int]
) -> tuple[Examples, list[Phones]]:
    """The examples encoded for ID3, and their distinct results, commonest first.

    `values` numbers the attribute values across calls, and new values are added to it.
    """
    distinct_results = [
        result for result, _ in Counter(example.result for example in examples).most_common()
    ]
    codes, meanings = [], []
    for column in zip(*(example.row for example in examples), strict=True):
        numbers = {value: number for number, value in enumerate(dict.fromkeys(column))}
        codes.append(list(map(numbers.__getitem__, column)))
        meanings.append(np.array([values.setdefault(value, len(values)) for value in numbers]))
    results = np.array([distinct_results.index(example.result) for example in examples], np.int32)
    weights = np.array([example.weight for example in examples], np.int64)
    return Examples(np.array(codes, np.int32), meanings, results, weights), distinct_results
