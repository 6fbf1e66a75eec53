"""The aligned training words, and the training examples that they give to each rule."""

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

STRESS_RULE = 0  # a value of `step`, beside the cluster rule's directions 1 and -1


class Corpus(NamedTuple):
    """The alignment of a classified list. Model files store these fields by name."""

    outcomes: np.ndarray  # the outcome of each unit of each entry, concatenated
    counts: np.ndarray  # the number of units in each entry; 0 if the entry could not be aligned
    by_start: np.ndarray  # as in RelativeIndex; empty unless the rules use relatives
    by_end: np.ndarray

    def only(self, kept: np.ndarray) -> "Corpus":
        """The same entries, but with outcomes only for those in the mask `kept`.

        Entries beyond the end of the mask, which are a supplement's, are kept.
        """
        kept = np.pad(kept, (0, len(self.counts) - len(kept)), constant_values=True)
        return Corpus(
            self.outcomes[np.repeat(kept, self.counts)],
            self.counts * kept,
            self.by_start[kept[self.by_start]],
            self.by_end[kept[self.by_end]],
        )

    def head(self, entries: int) -> "Corpus":
        """The corpus of the first so many entries."""
        counts = self.counts[:entries]
        return Corpus(
            self.outcomes[: counts.sum()],
            counts,
            self.by_start[self.by_start < entries],
            self.by_end[self.by_end < entries],
        )

    def lexicon(self, tables: SymbolTables) -> RelativeIndex:
        """The index in which relatives and neighbours are found."""
        if not len(self.by_start):
            return no_lexicon()
        letters = np.repeat(tables.units, np.diff(tables.first_outcomes))[self.outcomes]
        return RelativeIndex(
            letters, self.outcomes, starts_from(self.counts), self.by_start, self.by_end
        )


class RuleExamples(NamedTuple):
    """The training examples of one rule, grouped by unit."""

    attributes: np.ndarray  # (examples, attributes)
    results: np.ndarray  # numbered within the unit; for the stress rule, offsets from the key
    entries: np.ndarray  # the index in the classified list that each example came from
    firsts: np.ndarray  # the index of each unit's first example, and then the total


def examples_of(
    classified: ClassifiedList, symbols: Symbols, corpus: Corpus, step: int, columns: Sequence[int]
) -> RuleExamples:
    """The examples for the stress rule or the cluster rule, with the attributes in `columns`.

    `step` is STRESS_RULE, or the direction in which the cluster rule reads (1 or -1).
    """
    tables = symbols.tables
    pairs = zip(classified.words, corpus.counts.tolist(), strict=True)
    words = Sequences(*symbols.number([letters_of(word) if count else "" for word, count in pairs]))
    if step == STRESS_RULE:
        firsts = np.array([0, np.count_nonzero(corpus.counts)])
    else:
        outcome_counts = np.bincount(corpus.outcomes, minlength=len(tables.outcome_chunks))
        firsts = starts_from(outcome_counts)[tables.first_outcomes]
    attributes = np.empty((firsts[-1], len(columns)), np.int32)
    examples = RuleExamples(
        attributes, np.empty(firsts[-1], np.int32), np.empty(firsts[-1], np.int32), firsts
    )
    outcomes = Sequences(corpus.outcomes, starts_from(corpus.counts))
    lexicon = corpus.lexicon(tables)
    _fill_examples(
        examples, words, classified.pos, outcomes, step, np.array(columns), tables, lexicon
    )
    return examples


@kernel
def cut_into_units(
    words: Sequences, tables: SymbolTables
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cut words into units.

    Returns the units of all the words, the position in `words.items` where each unit starts (and
    the last one ends), and the number of units in each word.
    """
    units = np.empty(len(words.items), np.int32)
    unit_starts = np.empty(len(words.items) + 1, np.int64)
    counts = np.zeros(len(words.starts) - 1, np.int32)
    size = 0
    for word in range(len(counts)):
        start, end = words.starts[word], words.starts[word + 1]
        if start < end:
            shape = shape_of(words.items[start:end], tables)
            counts[word] = len(shape.units)
            for number, unit in enumerate(shape.units):
                units[size], unit_starts[size] = unit, start + shape.unit_starts[number]
                size += 1
    unit_starts[size] = len(words.items)
    return units[:size], unit_starts[: size + 1], counts


@kernel
def _fill_examples(
    examples: RuleExamples,
    words: Sequences,
    pos: np.ndarray,
    outcomes: Sequences,
    step: int,
    columns: np.ndarray,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> None:
    """Fill the arrays of `examples`: one example for each word, or for each unit of each word."""
    next_example = examples.firsts.copy()
    for entry in range(len(pos)):
        letters = words.items[words.starts[entry] : words.starts[entry + 1]]
        entry_outcomes = outcomes.items[outcomes.starts[entry] : outcomes.starts[entry + 1]]
        if not len(letters):
            continue
        shape = shape_of(letters, tables)
        rows = extract(letters, pos[entry], shape, tables, lexicon)
        stressed = stressed_syllable(entry_outcomes, shape, tables)
        add_history(rows, entry_outcomes, stressed, step, shape, tables)
        for position in range(1 if step == STRESS_RULE else len(rows)):
            if step == STRESS_RULE:
                unit = 0
                result = NO_STRESS if stressed == NO_STRESS else stressed - shape.key
            else:
                unit = shape.units[position]
                result = entry_outcomes[position] - tables.first_outcomes[unit]
            example = next_example[unit]
            next_example[unit] += 1
            examples.results[example], examples.entries[example] = result, entry
            for number, column in enumerate(columns):
                examples.attributes[example, number] = rows[position, column]
