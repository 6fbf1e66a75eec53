"""Finding the training examples that have equal attributes and different results."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.induction.examples import encode, screen
from utter.induction.windows import ClashError
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.labels import word_chunk, word_stress, word_value
from utter.rules.attributes.symbols import Symbols
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, examples_of
from utter.rules.presets import Preset


class Clash(NamedTuple):
    rule: str  # "stress" or "cluster"
    unit: str  # the letter or cluster; empty for the stress rule
    attributes: dict[str, str]
    words: dict[str, list[str]]  # for each result, the majority's first

    @property
    def outvoted(self) -> int:
        return sum(map(len, list(self.words.values())[1:]))

    def __str__(self) -> str:
        sides = "; ".join(
            f"{result} in {', '.join(words[:3])}" for result, words in self.words.items()
        )
        return f"{f'{self.unit!r} is' if self.unit else 'the stress is'} {sides}"


def find_clashes(
    classified: ClassifiedList, symbols: Symbols, corpus: Corpus, preset: Preset
) -> Iterator[Clash]:
    """The clashes of the stress rule, then those of the cluster rule."""
    for step in (STRESS_RULE, -1) if symbols.letters else ():
        stress = step == STRESS_RULE
        columns = preset.columns(stress)
        rows = examples_of(classified, symbols, corpus, step, columns)
        for unit in np.flatnonzero(np.diff(rows.firsts)).tolist():
            part = slice(rows.firsts[unit], rows.firsts[unit + 1])
            attributes, results, entries = (
                rows.attributes[part],
                rows.results[part],
                rows.entries[part],
            )
            numbered = np.unique(results, return_inverse=True)[1]
            screening = screen(encode(attributes, numbered, classified.weights[entries]))
            clashing = np.flatnonzero(screening.clashing)
            clashing = clashing[
                np.lexsort((screening.outvoted[clashing], screening.group[clashing]))
            ]
            edges = np.flatnonzero(np.diff(screening.group[clashing])) + 1
            for group in np.split(clashing, edges) if len(clashing) else ():
                sides: dict[int, list[str]] = {}
                for result, entry in zip(
                    results[group].tolist(), entries[group].tolist(), strict=True
                ):
                    sides.setdefault(result, []).append(classified.words[entry])
                values = zip(columns, attributes[group[0]].tolist(), strict=True)
                yield Clash(
                    "stress" if stress else "cluster",
                    "" if stress else symbols.units[unit],
                    {NAMES[column]: word_value(symbols, column, value) for column, value in values},
                    {
                        word_stress(r)
                        if stress
                        else word_chunk(symbols, symbols.unit_chunks[unit][r]): words
                        for r, words in sides.items()
                    },
                )


def refuse_clashes(
    classified: ClassifiedList, symbols: Symbols, corpus: Corpus, preset: Preset
) -> None:
    """The paper's policy."""
    for clash in find_clashes(classified, symbols, corpus, preset):
        raise ClashError(
            f"a clash: with equal attributes, {clash}. `utter clashes` lists them all; "
            "correct them, or keep the majority of each"
        )
