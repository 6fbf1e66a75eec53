"""The clashes of the user's own entries, and the further attributes that would settle them."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from utter.induction.windows import ClashError
from utter.inference.held_out import entries_of
from utter.rules.attributes.catalogue import FIRST_RELATIVE, NAMES, is_of_word
from utter.rules.attributes.labels import word_chunk, word_stress
from utter.rules.attributes.symbols import Symbols
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, examples_of
from utter.rules.presets import Preset

_AT_ONCE = 20_000  # entries, whose examples have every attribute
_MOST_FURTHER, _NAMED = 3, 3
_UNIT, _RESULT, _ENTRY = range(
    FIRST_RELATIVE, FIRST_RELATIVE + 3
)  # the columns after the attributes


class OwnClash(NamedTuple):
    """One example of an entry of the user's, and those with equal attributes and other results."""

    word: str
    rule: str  # "stress" or "cluster"
    unit: str  # the letter or cluster; empty for the stress rule
    result: str
    rivals: dict[str, list[str]]  # the words of each other result, the weightiest first
    outvoted: bool
    further: list[str]  # attributes that together would part it from them; none if none would

    def __str__(self) -> str:
        def some(words: list[str]) -> str:
            more = len(words) - _NAMED
            return ", ".join(words[:_NAMED]) + f" and {more:,} more" * (more > 0)

        sides = "; ".join(f"{r} in {some(words)}" for r, words in list(self.rivals.items())[:2])
        subject = repr(self.unit) if self.unit else "the stress"
        return f"{subject} is {self.result} in {self.word}, but {sides}"

    @property
    def remedy(self) -> str:
        if not self.further:
            return "no attribute parts them; a correction can be for a --pos, or --in a sentence"
        flags = " ".join(f"--attribute '{self.rule}:{name}'" for name in self.further)
        return f"{' with '.join(self.further)} would part them: utter learn {flags}"


def own_clashes(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    preset: Preset,
    words: Collection[str],
) -> Iterator[OwnClash]:
    """The clashes that these words are in. Relatives, which follow from spelling, are left out."""
    own = entries_of(classified, words) & (corpus.counts > 0)
    corpus = corpus._replace(by_start=corpus.by_start[:0], by_end=corpus.by_end[:0])
    for step in (STRESS_RULE, -1) if own.any() else ():
        stress = step == STRESS_RULE
        used = [_UNIT, *(column for column in preset.columns(stress) if column < FIRST_RELATIVE)]
        ours = _table(classified, symbols, corpus.only(own), step)
        wanted, found = _hashes(ours[:, used]), []
        for start in range(0, len(own), _AT_ONCE):
            part = corpus.only(np.arange(len(own)) // _AT_ONCE == start // _AT_ONCE)
            table = _table(classified, symbols, part, step)
            found.append(table[np.isin(_hashes(table[:, used]), wanted)])
        table = np.concatenate(found)
        hashes = _hashes(table[:, used])
        spare = [
            c for c in range(FIRST_RELATIVE) if c not in used and (is_of_word(c) or not stress)
        ]
        for row, key in zip(ours, wanted, strict=True):
            if ((group := table[hashes == key])[:, _RESULT] != row[_RESULT]).any():
                yield _clash(classified, symbols, stress, row, group, spare)


def refuse_own_clashes(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    preset: Preset,
    words: Collection[str],
) -> None:
    """The paper's policy, for the entries that the user can be asked to put right."""
    for clash in own_clashes(classified, symbols, corpus, preset, words):
        raise ClashError(f"a clash: with equal attributes, {clash}; {clash.remedy}")


def _table(classified: ClassifiedList, symbols: Symbols, corpus: Corpus, step: int) -> np.ndarray:
    rows = examples_of(classified, symbols, corpus, step, range(FIRST_RELATIVE))
    units = np.repeat(np.arange(len(rows.firsts) - 1, dtype=np.int32), np.diff(rows.firsts))
    return np.column_stack([rows.attributes, units, rows.results, rows.entries])


def _hashes(table: np.ndarray) -> np.ndarray:
    return table.astype(np.int64) @ np.random.RandomState(0).randint(
        0, 2**62, table.shape[1], np.int64
    )


def _clash(
    classified: ClassifiedList,
    symbols: Symbols,
    stress: bool,
    row: np.ndarray,
    group: np.ndarray,
    spare: list[int],
) -> OwnClash:
    def worded(result: int) -> str:
        return (
            word_stress(result)
            if stress
            else word_chunk(symbols, symbols.unit_chunks[row[_UNIT]][result])
        )

    weights: Counter[int] = Counter()
    words: dict[int, list[str]] = {}
    for result, entry in group[:, [_RESULT, _ENTRY]].tolist():
        weights[result] += classified.weights.item(entry)
        words.setdefault(result, []).append(classified.words[entry])
    word, ours = classified.words[row[_ENTRY]], weights.pop(row[_RESULT])
    rivals = {
        worded(result): sorted(
            set(words[result]),
            key=lambda w: (w != word, not w.isalpha(), abs(len(w) - len(word)), w),
        )
        for result, _ in weights.most_common()
    }
    return OwnClash(
        word,
        "stress" if stress else "cluster",
        "" if stress else symbols.units[row[_UNIT]],
        worded(row[_RESULT]),
        rivals,
        max(weights.values()) >= ours,
        _parting(row, group[group[:, _RESULT] != row[_RESULT]], spare),
    )


def _parting(row: np.ndarray, rivals: np.ndarray, spare: list[int]) -> list[str]:
    """Each in turn leaves fewest rivals alike. Of equals, that with fewest values is simplest."""
    chosen: list[str] = []
    while len(rivals) and spare and len(chosen) < _MOST_FURTHER:
        alike = (rivals[:, spare] == row[spare]).sum(axis=0)
        if alike.min() == len(rivals):
            break
        best = [column for column, count in zip(spare, alike, strict=True) if count == alike.min()]
        column = min(best, key=lambda each: len(np.unique(rivals[:, each])))
        chosen.append(NAMES[column])
        rivals = rivals[rivals[:, column] == row[column]]
    return [] if len(rivals) else chosen
