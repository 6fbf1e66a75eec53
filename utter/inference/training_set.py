"""From a classified list to its alignment, and so to a model's letters, units and results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from utter.core.kernels import kernel
from utter.induction.examples import first_of_each, number_rows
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
    """Learn the alignment, and with it the model's letters, units and results."""
    spellings = [letters_of(word) for word in classified.words]
    phones = Sequences(classified.phones, classified.starts)
    stresses = vowels.phone_stresses(classified.phone_names, *phones)
    symbols = Symbols(
        "".join(sorted(set("".join(spellings)))), "", classified.phone_names, stresses, {}
    )
    words = Sequences(*symbols.number(spellings))
    aligner = learn_aligner(words, phones, symbols.base, symbols.unknown_phone + 1)
    taken = aligner.align(words, phones)
    aligned = taken[words.starts[:-1]] != UNALIGNED

    # From here on only the aligned entries count, and only the letters that they use.
    used = np.unique(words.items[taken != UNALIGNED])
    aligner = aligner._replace(costs=aligner.costs[[0, *used]])
    symbols = replace(symbols, letters="".join(symbols.letters[n - 1] for n in used))
    spellings = [
        spelling if fits else "" for spelling, fits in zip(spellings, aligned, strict=True)
    ]
    words = Sequences(*symbols.number(spellings))
    said = phones.items[np.repeat(aligned, classified.lengths)]
    said_before = starts_from(taken[taken != UNALIGNED])

    symbols = _with_classes(symbols, words.items, said, said_before, english)
    if preset.whole_clusters:
        symbols = _with_clusters(symbols, spellings, words)
    units, places, counts = cut_into_units(words, symbols.tables)
    # A letter that never stands alone as a unit still needs a result: its commonest.
    lonely = ~np.isin(words.items - 1, units)
    starts = np.concatenate([said_before[places[:-1]], said_before[:-1][lonely]])
    ends = np.concatenate([said_before[places[1:]], said_before[1:][lonely]])
    all_units = np.concatenate([units, words.items[lonely] - 1])
    symbols, outcomes = _with_results(symbols, all_units, said, starts, ends)

    first_entries = {
        spelling: at for at, spelling in reversed(list(enumerate(spellings))) if spelling
    }
    if not preset.uses_relatives:
        first_entries = {}
    by_start = [first_entries[word] for word in sorted(first_entries)]
    by_end = [first_entries[word] for word in sorted(first_entries, key=lambda word: word[::-1])]
    orders = np.array(by_start, np.int32), np.array(by_end, np.int32)
    return symbols, aligner, Corpus(outcomes[: len(units)], counts, *orders)


def _with_classes(
    symbols: Symbols, letters: np.ndarray, said: np.ndarray, said_before: np.ndarray, english: bool
) -> Symbols:
    english = english or vowels.is_english(symbols.letters, symbols.phones)
    is_vowel = np.array([False, *(m != STRESS_MARKS[CONSONANT] for m in symbols.phone_stresses)])
    has_vowel = np.diff(starts_from(is_vowel[said])[said_before]) > 0
    voiced = np.where(has_vowel, 1, -np.sign(np.diff(said_before)))
    return replace(
        symbols,
        letter_classes=vowels.letter_classes(symbols.letters, english, letters, voiced),
        affixes=dict(word_lists("affixes.txt")) if english else {},
        units=list(symbols.letters),
    )


def _with_clusters(symbols: Symbols, spellings: Sequence[str], words: Sequences) -> Symbols:
    text = "".join(spellings)
    edges = [*np.flatnonzero(_cluster_marks(words, symbols.tables)).tolist(), len(text)]
    seen = set(map(text.__getitem__, map(slice, edges, edges[1:])))
    clusters = {cluster for cluster in seen if len(cluster) <= symbols.span}
    return replace(symbols, units=sorted(clusters | set(symbols.letters), key=symbols.pack))


def _with_results(
    symbols: Symbols, units: np.ndarray, said: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> tuple[Symbols, np.ndarray]:
    """List the chunks `said[start:end]` of each unit, commonest first; and each one's outcome."""
    places = range(max(1, (ends - starts).max(initial=0)))
    chunk_of = number_rows(
        said.take(starts + at, mode="clip") * (starts + at < ends) for at in places
    )
    chunks = [said[starts[at] : ends[at]].tolist() for at in first_of_each(chunk_of)]
    pair_of = number_rows([units, chunk_of])
    pairs = first_of_each(pair_of)
    order = np.lexsort((-np.bincount(pair_of), units[pairs]))
    unit_chunks: list[list[int]] = [[] for _ in symbols.units]
    for example in pairs[order]:
        unit_chunks[units[example]].append(int(chunk_of[example]))
    outcomes = np.argsort(order).astype(np.int32)[pair_of]
    return replace(symbols, chunks=chunks, unit_chunks=unit_chunks), outcomes


@kernel
def _cluster_marks(words: Sequences, tables: SymbolTables) -> np.ndarray:
    """Whether a cluster starts at each letter."""
    marks = np.zeros(len(words.items), np.bool_)
    for word in range(len(words.starts) - 1):
        start, end = words.starts[word], words.starts[word + 1]
        if start < end:
            for place in shape_of(words.items[start:end], tables).cluster_starts[:-1]:
                marks[start + place] = True
    return marks
