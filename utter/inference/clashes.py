"""Finds clashes: training examples that have equal attributes but different results."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.induction.examples import encode, screen
from utter.induction.windows import ClashError
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.labels import chunk_text, stress_text, value_text
from utter.rules.attributes.symbols import Symbols
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, examples_of
from utter.rules.presets import Preset


class Clash(NamedTuple):
    """A group of examples with equal attributes and more than one result."""

    rule: str  # "stress" or "cluster"
    unit: str  # the letter or cluster; empty for the stress rule
    attributes: dict[str, str]
    words: dict[str, list[str]]  # the words with each result; the majority result is first

    @property
    def outvoted(self) -> int:
        """The number of examples whose result is not the majority's."""
        return sum(map(len, list(self.words.values())[1:]))

    def __str__(self) -> str:
        sides = "; ".join(
            f"{result} in {', '.join(words[:3])}" for result, words in self.words.items()
        )
        subject = repr(self.unit) if self.unit else "the stress"
        return f"{subject} is {sides}"


def find_clashes(
    classified: ClassifiedList, symbols: Symbols, corpus: Corpus, preset: Preset
) -> Iterator[Clash]:
    """The clashes of the stress rule, and then those of the cluster rule."""
    if not symbols.letters:
        return
    for step in (STRESS_RULE, -1):
        stress = step == STRESS_RULE
        columns = preset.columns(stress)
        rows = examples_of(classified, symbols, corpus, step, columns)
        for unit in np.flatnonzero(np.diff(rows.firsts)).tolist():
            part = slice(rows.firsts[unit], rows.firsts[unit + 1])
            attributes = rows.attributes[part]
            results = rows.results[part]
            entries = rows.entries[part]
            for group in _clashing_groups(attributes, results, classified.weights[entries]):
                words: dict[str, list[str]] = {}
                for result, entry in zip(
                    results[group].tolist(), entries[group].tolist(), strict=True
                ):
                    text = result_text(symbols, stress, unit, result)
                    words.setdefault(text, []).append(classified.words[entry])
                values = zip(columns, attributes[group[0]].tolist(), strict=True)
                yield Clash(
                    "stress" if stress else "cluster",
                    "" if stress else symbols.units[unit],
                    {NAMES[column]: value_text(symbols, column, value) for column, value in values},
                    words,
                )


def _clashing_groups(
    attributes: np.ndarray, results: np.ndarray, weights: np.ndarray
) -> list[np.ndarray]:
    """The indices of the examples in each clash, with those of the majority first."""
    _, numbered = np.unique(results, return_inverse=True)
    screening = screen(encode(attributes, numbered, weights))
    clashing = np.flatnonzero(screening.clashing)
    if not len(clashing):
        return []
    clashing = clashing[np.lexsort((screening.outvoted[clashing], screening.group[clashing]))]
    return np.split(clashing, np.flatnonzero(np.diff(screening.group[clashing])) + 1)


def result_text(symbols: Symbols, stress: bool, unit: int, result: int) -> str:
    """A result of the stress rule, or else of the cluster rule for `unit`, as text."""
    if stress:
        return stress_text(result)
    return chunk_text(symbols, symbols.unit_chunks[unit][result])


def refuse_clashes(
    classified: ClassifiedList, symbols: Symbols, corpus: Corpus, preset: Preset
) -> None:
    """Raise ClashError at the first clash, which is the paper's policy."""
    for clash in find_clashes(classified, symbols, corpus, preset):
        raise ClashError(
            f"a clash: with equal attributes, {clash}. `utter clashes` lists them all; "
            "correct them, or keep the majority of each"
        )
