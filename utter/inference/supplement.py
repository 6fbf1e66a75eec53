"""A supplement: words that a forest learns from, but that the model does not list.

The dictionary alone decides the model's letters, phones and alignment. So its examples are the same
with or without a supplement, and an export, which is learned from them, owes nothing to the
supplement or its licence.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, compress, pairwise

import numpy as np

from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.inference.training_set import relative_orders
from utter.lexicon.alignment import UNALIGNED, Aligner, Sequences
from utter.rules.attributes.symbols import Symbols, letters_of, starts_from
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus, cut_into_units

# A way of saying a letter that the dictionary never has is more likely a mistake, unless it occurs
# so often, as "zh" for JH does.
_MIN_NEW_RESULTS = 10

_Outcome = tuple[int, Phones]  # a unit and its phones


def add_supplement(
    entries: Iterable[Entry],
    classified: ClassifiedList,
    symbols: Symbols,
    aligner: Aligner,
    corpus: Corpus,
) -> tuple[ClassifiedList, Symbols, Corpus]:
    """The usable entries, the symbols with their new results, and the corpus with them at its end.

    An entry is left out if the dictionary has its word, or lacks one of its letters or phones.
    """
    letters, phones = set(symbols.letters), set(symbols.phones)
    new = [
        entry
        for entry in entries
        if headword(entry.word) not in classified
        and letters.issuperset(headword(entry.word))
        and phones.issuperset(entry.phones)
    ]
    candidates = ClassifiedList.of(new, symbols.phones)
    if not len(candidates):
        return candidates, symbols, corpus
    aligned = _align(candidates, symbols, aligner)
    extended = _with_new_results(symbols, Counter(chain.from_iterable(aligned)))
    numbers = extended.outcome_numbers
    fits = [bool(word) and all(outcome in numbers for outcome in word) for word in aligned]
    supplement = ClassifiedList.of(compress(candidates, fits), symbols.phones)
    aligned = list(compress(aligned, fits))

    renumbered = np.array([numbers[outcome] for outcome in symbols.outcome_numbers], np.int32)
    added = np.array([numbers[outcome] for word in aligned for outcome in word], np.int32)
    outcomes = np.concatenate([renumbered[corpus.outcomes], added])
    counts = np.concatenate([corpus.counts, np.array(list(map(len, aligned)), np.int32)])
    pairs = zip(classified.words + supplement.words, counts.tolist(), strict=True)
    spellings = [letters_of(word) if count else "" for word, count in pairs]
    orders = relative_orders(spellings if len(corpus.by_start) else [])
    return supplement, extended, Corpus(outcomes, counts, *orders)


def _align(listed: ClassifiedList, symbols: Symbols, aligner: Aligner) -> list[list[_Outcome]]:
    """The outcomes of each entry, or none if it cannot be aligned."""
    words = Sequences(*symbols.number(listed.words))
    phone_counts = aligner.align(words, Sequences(listed.phones, listed.starts))
    units, unit_starts, counts = cut_into_units(words, symbols.tables)
    first_phones = starts_from(phone_counts)[unit_starts].tolist()
    aligned = []
    for entry, (first, last) in zip(listed, pairwise(starts_from(counts).tolist()), strict=True):
        edges = [edge - first_phones[first] for edge in first_phones[first : last + 1]]
        chunks = [entry.phones[start:end] for start, end in pairwise(edges)]
        fits = phone_counts[unit_starts[first]] != UNALIGNED
        aligned.append(list(zip(units[first:last].tolist(), chunks, strict=True)) if fits else [])
    return aligned


def _with_new_results(symbols: Symbols, counts: Counter[_Outcome]) -> Symbols:
    """Add the frequent new outcomes after each unit's own results, which keep their numbers."""
    chunk_numbers = {symbols.chunk(number): number for number in range(len(symbols.chunks))}
    unit_chunks = [list(chunks) for chunks in symbols.unit_chunks]
    for (unit, phones), count in counts.most_common():
        is_new = (unit, phones) not in symbols.outcome_numbers
        if is_new and count >= _MIN_NEW_RESULTS and phones in chunk_numbers:
            unit_chunks[unit].append(chunk_numbers[phones])
    return replace(symbols, unit_chunks=unit_chunks)
