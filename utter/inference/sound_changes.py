"""A summary of an accent as sound changes that people can read.

A forest is too large to read, so each phone also gets one shallow tree, on the attributes that a
linguist would use. Its paths become rules as in C4.5: a condition is dropped if the rule is about
as precise without it, and a rule is dropped if earlier rules already cover its examples.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.records import Phones
from utter.core.stress import without_stress
from utter.induction.examples import screen
from utter.induction.settings import InductionSettings
from utter.induction.tree import LEAF
from utter.induction.windows import induce
from utter.inference.accent_examples import PhoneExample, encode_examples
from utter.rules.accent import (
    ATTRIBUTES,
    ON_OTHERS,
    ON_VOWELS,
    WORDINGS,
    Condition,
    SoundChange,
)
from utter.rules.attributes.sounds import (
    CONSONANT,
    EDGE,
    VOWEL,
)

_COLUMNS = sorted(map(ATTRIBUTES.index, WORDINGS))
_TREE = InductionSettings(max_depth=7)
_MAX_RULES = 4  # for one phone, besides its default
_MAX_CONDITIONS = 3  # in one rule
_EXAMPLE_WORDS = 2  # shown for one rule
# A rule must be right in this many words, and in this share of the phone's examples.
_MIN_RIGHT, _MIN_SUPPORT = 2, 0.01
_MIN_PRECISION = 0.7
# The precision that a condition must add, by whether it tests equality. A negation reads worse.
_MIN_GAIN = {True: 0.03, False: 0.08}
_UNCHANGED_SHARE = 0.25  # if a phone keeps its sound this often, keeping it is the default


class _Rule(NamedTuple):
    conditions: tuple[Condition, ...]
    result: int


def changes_of(
    examples: Mapping[str, list[PhoneExample]], sounds: Mapping[str, str]
) -> list[SoundChange]:
    """For each phone, its rules in the order that they apply. The last has no conditions."""
    phones = sorted(examples.keys() - {ON_VOWELS, ON_OTHERS})
    return [
        change for phone in phones for change in _RuleFinder(phone, examples[phone]).rules(sounds)
    ]


class _RuleFinder:
    """Finds the readable rules of one base phone."""

    def __init__(self, phone: str, examples: Sequence[PhoneExample]) -> None:
        self.phone = phone
        self.words = np.array([example.word for example in examples])
        readable = [
            example._replace(row=tuple(example.row[column] for column in _COLUMNS), weight=1)
            for example in examples
        ]
        numbers: dict[str, int] = {}
        self.table, self.chunks = encode_examples(readable, numbers)
        self.values = list(numbers)
        columns = zip(*(example.row for example in readable), strict=True)
        self.columns = {
            ATTRIBUTES[column]: np.array(values)
            for column, values in zip(_COLUMNS, columns, strict=True)
        }

    def rules(self, sounds: Mapping[str, str]) -> Iterator[SoundChange]:
        """Choose rules by sequential covering, and end with the default."""
        results = self.table.results
        default = self._default_result(sounds)
        min_right = max(_MIN_RIGHT, _MIN_SUPPORT * len(results))
        matches = {
            rule: self._meets(rule.conditions) for rule in self._candidates(default, min_right)
        }
        uncovered = np.ones(len(results), bool)
        for _ in range(_MAX_RULES):
            merits = {}  # right less wrong examples, and then fewer conditions
            for rule, matched in matches.items():
                covered = matched & uncovered
                is_right = covered & (results == rule.result)
                right, cases = int(is_right.sum()), int(covered.sum())
                if right >= _MIN_PRECISION * cases and len(set(self.words[is_right])) >= min_right:
                    merits[rule] = right - (cases - right), -len(rule.conditions)
            if not merits:
                break
            best = max(merits, key=merits.__getitem__)
            yield self._change(best.conditions, best.result, matches[best] & uncovered)
            uncovered &= ~matches[best]
        yield self._change((), default, uncovered)

    def _default_result(self, sounds: Mapping[str, str]) -> int:
        """The result that keeps the phone's sound if that is common, or else the commonest."""
        shares = np.bincount(self.table.results) / len(self.words)
        for result, chunk in enumerate(self.chunks):
            sound = without_stress(sounds.get(" ".join(chunk), ""))
            if shares[result] >= _UNCHANGED_SHARE and sound == without_stress(self.phone):
                return result
        return 0

    def _candidates(self, default: int, min_right: float) -> Iterator[_Rule]:
        """A rule for each node of a shallow tree whose majority result is not the default."""
        if len(self.chunks) == 1:
            return
        (induced,) = induce(self.table, screen(self.table), _TREE, (0,))
        pending: list[tuple[int, tuple[Condition, ...]]] = [(0, ())]
        while pending:
            node, path = pending.pop()
            value, otherwise, attribute, _ = induced.tree[node].item()
            counts = np.bincount(self.table.results[self._meets(path)], minlength=1)
            result = int(counts.argmax())
            if path and result != default and counts[result] >= min_right:
                for conditions in _without_negated_kinds(self._shortened(path, result)):
                    if 0 < len(conditions) <= _MAX_CONDITIONS:
                        yield _Rule(conditions, result)
            if attribute != LEAF:
                name, tested = ATTRIBUTES[_COLUMNS[attribute]], self.values[value]
                pending.append((otherwise, (*path, (name, False, tested))))
                pending.append((node + 1, (*path, (name, True, tested))))

    def _shortened(self, path: tuple[Condition, ...], result: int) -> tuple[Condition, ...]:
        """Drop the least useful condition while it adds too little or the rule is too long."""
        while len(path) > 1:
            precision = self._precision(path, result)
            options = []
            for index, (_, equal, _) in enumerate(path):
                shorter = path[:index] + path[index + 1 :]
                options.append(
                    (self._precision(shorter, result) - precision + _MIN_GAIN[equal], shorter)
                )
            slack, best = max(options)
            if len(path) <= _MAX_CONDITIONS and slack < 0:
                break
            path = best
        return path

    def _precision(self, path: Sequence[Condition], result: int) -> float:
        """A rule's precision with Laplace smoothing, less one standard error."""
        met = self.table.results[self._meets(path)]
        share = (np.sum(met == result) + 1) / (len(met) + 2)
        return float(share - math.sqrt(share * (1 - share) / (len(met) + 2)))

    def _meets(self, conditions: Sequence[Condition]) -> np.ndarray:
        """A mask of the examples that meet all the conditions."""
        met = np.ones(len(self.words), bool)
        for name, equal, value in conditions:
            met &= (self.columns[name] == value) == equal
        return met

    def _change(self, conditions: Sequence[Condition], result: int, met: np.ndarray) -> SoundChange:
        right = self.words[met & (self.table.results == result)].tolist()
        # Plain words of about five letters make the clearest examples.
        shown = sorted(set(right), key=lambda word: (not word.isalpha(), abs(len(word) - 5), word))
        chunk: Phones = self.chunks[result]
        return SoundChange(
            self.phone, conditions, chunk, len(right), int(met.sum()), shown[:_EXAMPLE_WORDS]
        )


def _without_negated_kinds(path: tuple[Condition, ...]) -> Iterator[tuple[Condition, ...]]:
    """Split a rule so that no condition on the kind of a neighbouring phone is negated.

    For example, "not before a vowel" becomes "before a consonant" and "at the end of a word".
    """
    for index, (name, equal, _) in enumerate(path):
        if name.startswith("kind_") and not equal:
            rest = [(other, is_equal, value) for other, is_equal, value in path if other != name]
            ruled_out = {value for other, _, value in path if other == name}
            for kind in (CONSONANT, VOWEL, EDGE):
                if kind not in ruled_out:
                    yield from _without_negated_kinds(
                        (*rest[:index], (name, True, kind), *rest[index:])
                    )
            return
    yield path
