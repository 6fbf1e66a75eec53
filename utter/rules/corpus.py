"""The aligned training words, and the examples that they give to each rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.lexicon.alignment import Sequences
from utter.rules.attributes.catalogue import NO_STRESS
from utter.rules.attributes.clusters import shape_of
from utter.rules.attributes.extractor import add_history, extract, stressed_syllable
from utter.rules.attributes.relatives import RelativeIndex, no_lexicon
from utter.rules.attributes.symbols import Symbols, SymbolTables, letters_of, starts_from
from utter.rules.classified_list import ClassifiedList

STRESS_RULE = 0  # in place of a direction of the cluster rule


class Corpus(NamedTuple):
    """The outcomes of each entry of a classified list; an entry that fits no alignment has none."""

    outcomes: np.ndarray
    counts: np.ndarray
    by_start: np.ndarray  # see Lexicon; empty unless the rules look at relatives
    by_end: np.ndarray

    def only(self, kept: np.ndarray) -> "Corpus":
        """The same entries, with no outcomes for those that are not kept."""
        return Corpus(
            self.outcomes[np.repeat(kept, self.counts)],
            self.counts * kept,
            self.by_start[kept[self.by_start]],
            self.by_end[kept[self.by_end]],
        )

    def lexicon(self, tables: SymbolTables) -> RelativeIndex:
        if not len(self.by_start):
            return no_lexicon()
        letters = np.repeat(tables.units, np.diff(tables.first_outcomes))[self.outcomes]
        return RelativeIndex(
            letters, self.outcomes, starts_from(self.counts), self.by_start, self.by_end
        )


class RuleExamples(NamedTuple):
    """The examples for one rule, grouped by unit."""

    attributes: np.ndarray  # (examples, attributes)
    results: np.ndarray  # within the unit's results; for the stress rule, offsets from the key
    entries: np.ndarray  # where each came from in the classified list
    firsts: np.ndarray  # each unit's first example, and one past the last


def examples_of(
    classified: ClassifiedList, symbols: Symbols, corpus: Corpus, step: int, columns: Sequence[int]
) -> RuleExamples:
    """The examples for the STRESS_RULE, or for the cluster rule in one direction (1 or -1)."""
    tables = symbols.tables
    pairs = zip(classified.words, corpus.counts.tolist(), strict=True)
    words = Sequences(*symbols.number([letters_of(word) if count else "" for word, count in pairs]))
    if step == STRESS_RULE:
        firsts = np.array([0, np.count_nonzero(corpus.counts)])
    else:
        seen = np.bincount(corpus.outcomes, minlength=len(tables.outcome_chunks))
        firsts = starts_from(seen)[tables.first_outcomes]
    attributes = np.empty((firsts[-1], len(columns)), np.int32)
    rows = RuleExamples(
        attributes, np.empty(firsts[-1], np.int32), np.empty(firsts[-1], np.int32), firsts
    )
    outcomes = Sequences(corpus.outcomes, starts_from(corpus.counts))
    lexicon = corpus.lexicon(tables)
    _fill(rows, words, classified.pos, outcomes, step, np.array(columns), tables, lexicon)
    return rows


@kernel
def cut_into_units(
    words: Sequences, tables: SymbolTables
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The units of all the words, where each starts and the last ends, and each word's count."""
    units, places = np.empty(len(words.items), np.int32), np.empty(len(words.items) + 1, np.int64)
    counts, size = np.zeros(len(words.starts) - 1, np.int32), 0
    for word in range(len(counts)):
        start, end = words.starts[word], words.starts[word + 1]
        if start < end:
            shape = shape_of(words.items[start:end], tables)
            counts[word] = len(shape.units)
            for number, unit in enumerate(shape.units):
                units[size], places[size] = unit, start + shape.unit_starts[number]
                size += 1
    places[size] = len(words.items)
    return units[:size], places[: size + 1], counts


@kernel
def _fill(
    examples: RuleExamples,
    words: Sequences,
    pos: np.ndarray,
    outcomes: Sequences,
    step: int,
    columns: np.ndarray,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> None:
    filled = examples.firsts.copy()
    for entry in range(len(pos)):
        letters = words.items[words.starts[entry] : words.starts[entry + 1]]
        said = outcomes.items[outcomes.starts[entry] : outcomes.starts[entry + 1]]
        if not len(letters):
            continue
        shape = shape_of(letters, tables)
        rows = extract(letters, pos[entry], shape, tables, lexicon)
        stressed = stressed_syllable(said, shape, tables)
        add_history(rows, said, stressed, step, shape, tables)
        for place in range(1 if step == STRESS_RULE else len(rows)):
            if step == STRESS_RULE:
                unit, result = 0, NO_STRESS if stressed == NO_STRESS else stressed - shape.key
            else:
                unit = shape.units[place]
                result = said[place] - tables.first_outcomes[unit]
            example = filled[unit]
            filled[unit] += 1
            examples.results[example], examples.entries[example] = result, entry
            for number, column in enumerate(columns):
                examples.attributes[example, number] = rows[place, column]
