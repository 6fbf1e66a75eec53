"""The training examples of each tree, for `explain`, whose attributes are computed on demand."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from utter.rules.attributes.catalogue import NO_STRESS, Attribute
from utter.rules.attributes.classes import UNKNOWN, VERB, classes_of
from utter.rules.attributes.columns import AttributeColumns
from utter.rules.attributes.symbols import Symbols
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus

# An attribute that is wanted of this share of a unit's examples is computed for all, and kept for
# the tests that follow.
_SHARE_WORTH_KEEPING = 0.25


class UnitExamples(NamedTuple):
    """The examples that the trees of one unit, or those of the stress rule, were grown from."""

    results: np.ndarray  # numbered within the unit; for the stress rule, offsets from the key
    entries: np.ndarray  # the index in the classified list that each example came from
    values: Callable[[int, np.ndarray], np.ndarray]  # an attribute of the examples at these indices


class TrainingExamples:
    """What `corpus.examples_of` gives for the stress rule and the leftward rule, with no kernel."""

    def __init__(self, classified: ClassifiedList, symbols: Symbols, corpus: Corpus) -> None:
        self._classified, self._outcomes = classified, corpus.outcomes
        self._first_outcomes = symbols.tables.first_outcomes
        is_aligned = corpus.counts > 0
        self._entries = entries = np.flatnonzero(is_aligned)
        word_of_entry = np.cumsum(is_aligned) - 1
        indexes = [word_of_entry[order] for order in (corpus.by_start, corpus.by_end)]
        self._columns = AttributeColumns(
            symbols, corpus.outcomes, corpus.counts[entries], classified.pos[entries], indexes
        )

    def of_stress_rule(self, pos: int = UNKNOWN) -> UnitExamples:
        """An example for each word, or for each word of the branch for a part of speech."""
        columns, listed, entries = self._columns, self._classified, self._entries
        stressed = columns.stressed
        offsets = np.where(stressed == NO_STRESS, NO_STRESS, stressed - columns.shapes.key)
        if pos == UNKNOWN:
            return self._examples(columns.first_examples, offsets, {})
        words = [listed.words[entry] for entry in entries.tolist()]
        verbs, others = classes_of(words, offsets, listed.pos[entries], listed.weights[entries])
        kept = verbs if pos == VERB else others
        given = {int(Attribute.PART_OF_SPEECH): np.full(np.count_nonzero(kept), pos)}
        return self._examples(columns.first_examples[kept], offsets[kept], given)

    def of_unit(self, unit: int) -> UnitExamples:
        examples = np.flatnonzero(self._columns.units == unit)
        return self._examples(examples, self._outcomes[examples] - self._first_outcomes[unit], {})

    def _examples(
        self, examples: np.ndarray, results: np.ndarray, known: dict[int, np.ndarray]
    ) -> UnitExamples:
        """`known` holds the attributes that have been computed for all these examples."""

        def values(attribute: int, indices: np.ndarray) -> np.ndarray:
            if attribute not in known:
                if len(indices) < _SHARE_WORTH_KEEPING * len(examples):
                    return self._columns.values(attribute, examples[indices])
                known[attribute] = self._columns.values(attribute, examples).astype(np.int32)
            return known[attribute][indices]

        return UnitExamples(results, self._entries[self._columns.word_of[examples]], values)
