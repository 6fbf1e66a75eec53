"""Aligns a classified list, and derives a model's letters, units and results from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from utter.core.kernels import kernel
from utter.induction.examples import first_occurrences, number_rows
from utter.inference import vowels
from utter.lexicon.alignment import UNALIGNED, Aligner, Sequences, learn_aligner
from utter.rules.attributes.catalogue import CONSONANT, STRESS_MARKS
from utter.rules.attributes.clusters import shape_of
from utter.rules.attributes.symbols import Symbols, SymbolTables, letters_of, starts_from
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus, cut_into_units
from utter.rules.english import word_lists
from utter.rules.presets import Preset


def align_list(
    classified: ClassifiedList, preset: Preset, english: bool = False
) -> tuple[Symbols, Aligner, Corpus]:
    """Train the aligner, and return the model's symbols, the aligner and the aligned corpus.

    `english` says that the spelling is English even if the phones are not ARPAbet.
    """
    spellings = [letters_of(word) for word in classified.words]
    phones = Sequences(classified.phones, classified.starts)
    stresses = vowels.phone_stresses(classified.phone_names, *phones)
    symbols = Symbols(
        "".join(sorted(set("".join(spellings)))), "", classified.phone_names, stresses, {}
    )
    words = Sequences(*symbols.number(spellings))
    aligner = learn_aligner(words, phones, symbols.base, symbols.unknown_phone + 1)
    phone_counts = aligner.align(words, phones)  # the number of phones that each letter stands for
    aligned = phone_counts[words.starts[:-1]] != UNALIGNED

    # From here on only the aligned entries count, and only the letters that they use.
    used = np.unique(words.items[phone_counts != UNALIGNED])
    aligner = aligner._replace(costs=aligner.costs[[0, *used]])
    symbols = replace(symbols, letters="".join(symbols.letters[n - 1] for n in used))
    spellings = [
        spelling if fits else "" for spelling, fits in zip(spellings, aligned, strict=True)
    ]
    words = Sequences(*symbols.number(spellings))
    aligned_phones = phones.items[np.repeat(aligned, classified.lengths)]
    # for each letter, the index of its first phone
    phone_starts = starts_from(phone_counts[phone_counts != UNALIGNED])

    symbols = _with_classes(symbols, words.items, aligned_phones, phone_starts, english)
    if preset.whole_clusters:
        symbols = _with_clusters(symbols, spellings, words)
    units, unit_starts, counts = cut_into_units(words, symbols.tables)
    # A letter that occurs only inside longer units still needs results, for when it is a unit in a
    # new word. Each of its occurrences is counted as if it were one.
    never_a_unit = ~np.isin(words.items - 1, units)
    starts = np.concatenate([phone_starts[unit_starts[:-1]], phone_starts[:-1][never_a_unit]])
    ends = np.concatenate([phone_starts[unit_starts[1:]], phone_starts[1:][never_a_unit]])
    all_units = np.concatenate([units, words.items[never_a_unit] - 1])
    symbols, outcomes = _with_results(symbols, all_units, aligned_phones, starts, ends)

    orders = relative_orders(spellings if preset.uses_relatives else [])
    return symbols, aligner, Corpus(outcomes[: len(units)], counts, *orders)


def relative_orders(spellings: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """A corpus's `by_start` and `by_end`. An entry that is not aligned has an empty spelling."""
    first_entries: dict[str, int] = {}
    for entry, spelling in enumerate(spellings):
        if spelling:
            first_entries.setdefault(spelling, entry)
    by_start = [first_entries[word] for word in sorted(first_entries)]
    by_end = [first_entries[word] for word in sorted(first_entries, key=lambda word: word[::-1])]
    return np.array(by_start, np.int32), np.array(by_end, np.int32)


def _with_classes(
    symbols: Symbols,
    letters: np.ndarray,
    phones: np.ndarray,
    phone_starts: np.ndarray,
    english: bool,
) -> Symbols:
    """Add the class of each letter and the affixes, and make each letter a unit."""
    english = english or vowels.is_english(symbols.letters, symbols.phones)
    is_vowel = np.array([False, *(m != STRESS_MARKS[CONSONANT] for m in symbols.phone_stresses)])
    has_vowel = np.diff(starts_from(is_vowel[phones])[phone_starts]) > 0
    vowel_evidence = np.where(has_vowel, 1, -np.sign(np.diff(phone_starts)))
    return replace(
        symbols,
        letter_classes=vowels.letter_classes(symbols.letters, english, letters, vowel_evidence),
        affixes=dict(word_lists("affixes.txt")) if english else {},
        units=list(symbols.letters),
    )


def _with_clusters(symbols: Symbols, spellings: Sequence[str], words: Sequences) -> Symbols:
    """Add as units all the clusters in the words that are short enough to pack."""
    text = "".join(spellings)
    edges = [*np.flatnonzero(_cluster_marks(words, symbols.tables)).tolist(), len(text)]
    seen = set(map(text.__getitem__, map(slice, edges, edges[1:])))
    clusters = {cluster for cluster in seen if len(cluster) <= symbols.span}
    return replace(symbols, units=sorted(clusters | set(symbols.letters), key=symbols.pack))


def _with_results(
    symbols: Symbols, units: np.ndarray, phones: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> tuple[Symbols, np.ndarray]:
    """Add each unit's results, commonest first, and return the outcome of each occurrence.

    Occurrence `i` is the unit `units[i]` with the chunk `phones[starts[i]:ends[i]]`.
    """
    offsets = range(max(1, (ends - starts).max(initial=0)))
    chunk_of = number_rows(
        phones.take(starts + i, mode="clip") * (starts + i < ends) for i in offsets
    )
    chunks = [phones[starts[i] : ends[i]].tolist() for i in first_occurrences(chunk_of)]
    pair_of = number_rows([units, chunk_of])
    pairs = first_occurrences(pair_of)
    order = np.lexsort((-np.bincount(pair_of), units[pairs]))
    unit_chunks: list[list[int]] = [[] for _ in symbols.units]
    for example in pairs[order]:
        unit_chunks[units[example]].append(int(chunk_of[example]))
    outcomes = np.argsort(order).astype(np.int32)[pair_of]
    return replace(symbols, chunks=chunks, unit_chunks=unit_chunks), outcomes


@kernel
def _cluster_marks(words: Sequences, tables: SymbolTables) -> np.ndarray:
    """A mask of the letters at which a cluster starts."""
    marks = np.zeros(len(words.items), np.bool_)
    for word in range(len(words.starts) - 1):
        start, end = words.starts[word], words.starts[word + 1]
        if start < end:
            for position in shape_of(words.items[start:end], tables).cluster_starts[:-1]:
                marks[start + position] = True
    return marks
