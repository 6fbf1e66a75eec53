"""The clashes that involve the user's own entries, and attributes that would resolve them."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from utter.induction.windows import ClashError
from utter.inference.clashes import result_text
from utter.inference.held_out import entries_of
from utter.rules.attributes.catalogue import FIRST_RELATIVE, NAMES, is_of_word
from utter.rules.attributes.symbols import Symbols
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, examples_of
from utter.rules.presets import Preset

_BATCH = 20_000  # entries at a time, to limit memory: their examples hold every attribute
_MAX_SUGGESTED = 3  # attributes for one clash
_WORDS_SHOWN = 3  # for each result in a message
# The columns of an example table that come after the attributes.
_UNIT, _RESULT, _ENTRY = range(FIRST_RELATIVE, FIRST_RELATIVE + 3)


class OwnClash(NamedTuple):
    """An example from a user's entry, with the examples that clash with it."""

    word: str
    rule: str  # "stress" or "cluster"
    unit: str  # the letter or cluster; empty for the stress rule
    result: str
    rivals: dict[str, list[str]]  # the words with each other result, by descending total weight
    outvoted: bool  # whether another result has at least as much weight
    further: list[str]  # attributes that together would resolve the clash; empty if none would

    def __str__(self) -> str:
        def abridged(words: list[str]) -> str:
            more = len(words) - _WORDS_SHOWN
            shown = ", ".join(words[:_WORDS_SHOWN])
            return f"{shown} and {more:,} more" if more > 0 else shown

        rivals = list(self.rivals.items())[:2]
        sides = "; ".join(f"{result} in {abridged(words)}" for result, words in rivals)
        subject = repr(self.unit) if self.unit else "the stress"
        return f"{subject} is {self.result} in {self.word}, but {sides}"

    @property
    def remedy(self) -> str:
        """Advice to the user on how to resolve the clash."""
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
    """The clashes that involve these words.

    The attributes of relatives are ignored, because they are determined by the spelling.
    """
    is_own = entries_of(classified, words) & (corpus.counts > 0)
    if not is_own.any():
        return
    corpus = corpus._replace(by_start=corpus.by_start[:0], by_end=corpus.by_end[:0])
    for step in (STRESS_RULE, -1):
        stress = step == STRESS_RULE
        used = [_UNIT, *(column for column in preset.columns(stress) if column < FIRST_RELATIVE)]
        own_rows = _table(classified, symbols, corpus.only(is_own), step)
        own_hashes = _hashes(own_rows[:, used])
        matching = []
        for start in range(0, len(is_own), _BATCH):
            part = corpus.only(np.arange(len(is_own)) // _BATCH == start // _BATCH)
            table = _table(classified, symbols, part, step)
            matching.append(table[np.isin(_hashes(table[:, used]), own_hashes)])
        table = np.concatenate(matching)
        hashes = _hashes(table[:, used])
        unused = [
            column
            for column in range(FIRST_RELATIVE)
            if column not in used and (is_of_word(column) or not stress)
        ]
        for row, key in zip(own_rows, own_hashes, strict=True):
            group = table[hashes == key]
            if (group[:, _RESULT] != row[_RESULT]).any():
                yield _clash(classified, symbols, stress, row, group, unused)


def refuse_own_clashes(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    preset: Preset,
    words: Collection[str],
) -> None:
    """Raise ClashError at the first clash that involves words which the user can correct."""
    for clash in own_clashes(classified, symbols, corpus, preset, words):
        raise ClashError(f"a clash: with equal attributes, {clash}; {clash.remedy}")


def _table(classified: ClassifiedList, symbols: Symbols, corpus: Corpus, step: int) -> np.ndarray:
    """A row for each example: all attributes except relatives, then _UNIT, _RESULT and _ENTRY."""
    rows = examples_of(classified, symbols, corpus, step, range(FIRST_RELATIVE))
    units = np.repeat(np.arange(len(rows.firsts) - 1, dtype=np.int32), np.diff(rows.firsts))
    return np.column_stack([rows.attributes, units, rows.results, rows.entries])


def _hashes(table: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each row."""
    multipliers = np.random.RandomState(0).randint(0, 2**62, table.shape[1], np.int64)
    return table.astype(np.int64) @ multipliers


def _clash(
    classified: ClassifiedList,
    symbols: Symbols,
    stress: bool,
    row: np.ndarray,
    group: np.ndarray,
    unused: list[int],
) -> OwnClash:
    """Describe the clash of the example `row` with the `group` that has the same attributes."""
    weights: Counter[int] = Counter()
    words: dict[int, list[str]] = {}
    for result, entry in group[:, [_RESULT, _ENTRY]].tolist():
        weights[result] += classified.weights.item(entry)
        words.setdefault(result, []).append(classified.words[entry])
    word = classified.words[row[_ENTRY]]
    own_weight = weights.pop(row[_RESULT])
    # List the word's own variants first, and then plain words of a similar length.
    rivals = {
        result_text(symbols, stress, row[_UNIT], result): sorted(
            set(words[result]),
            key=lambda rival: (
                rival != word,
                not rival.isalpha(),
                abs(len(rival) - len(word)),
                rival,
            ),
        )
        for result, _ in weights.most_common()
    }
    return OwnClash(
        word,
        "stress" if stress else "cluster",
        "" if stress else symbols.units[row[_UNIT]],
        result_text(symbols, stress, row[_UNIT], row[_RESULT]),
        rivals,
        max(weights.values()) >= own_weight,
        _separating_attributes(row, group[group[:, _RESULT] != row[_RESULT]], unused),
    )


def _separating_attributes(row: np.ndarray, rivals: np.ndarray, unused: list[int]) -> list[str]:
    """A few unused attributes that together separate `row` from all its rivals, or else none.

    Each step greedily takes the attribute on which the fewest rivals agree with the row. Ties go to
    the attribute with the fewest values, as the simplest.
    """
    chosen: list[str] = []
    while len(rivals) and unused and len(chosen) < _MAX_SUGGESTED:
        agreeing = (rivals[:, unused] == row[unused]).sum(axis=0)
        if agreeing.min() == len(rivals):
            break
        best = [
            column
            for column, count in zip(unused, agreeing, strict=True)
            if count == agreeing.min()
        ]
        column = min(best, key=lambda candidate: len(np.unique(rivals[:, candidate])))
        chosen.append(NAMES[column])
        rivals = rivals[rivals[:, column] == row[column]]
    return [] if len(rivals) else chosen
