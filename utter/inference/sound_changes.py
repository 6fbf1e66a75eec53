"""An accent's rules in a form that people can read.

No one can read a forest. So each phone also gets one shallow tree, on the attributes that a
linguist would use, and its paths become rules as in C4.5: a test goes if the rule is no worse
without it, and a rule goes if others have said what it says.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from utter.core.records import Phones
from utter.core.stress import without_stress
from utter.induction.examples import screen
from utter.induction.settings import Induction
from utter.induction.tree import LEAF
from utter.induction.windows import induce
from utter.inference.accent_examples import Example, coded
from utter.rules.accent_map import ATTRIBUTES, ON_OTHERS, ON_VOWELS, Condition, SoundChange
from utter.rules.attributes.sounds import CONSONANT, EDGE, VOWEL
from utter.rules.attributes.wording import WORDED

_COLUMNS = sorted(map(ATTRIBUTES.index, WORDED))
_TREE = Induction(max_depth=7)
_MOST_RULES, _MOST_TESTS, _EXAMPLES = 4, 3, 2  # for a phone; for a rule
_LEAST_RIGHT, _LEAST_SHARE, _LEAST_PRECISION = 2, 0.01, 0.7
_WORTH = {True: 0.03, False: 0.08}  # the precision that a test must add; a negated one reads worse
_KEPT_SHARE = 0.25  # where a phone stays itself this often, all else is a change


def changes_of(
    examples: Mapping[str, list[Example]], sounds: Mapping[str, str]
) -> list[SoundChange]:
    """For each phone, its rules in the order that they apply. The last has no conditions."""
    phones = sorted(examples.keys() - {ON_VOWELS, ON_OTHERS})
    return [change for phone in phones for change in _Phone(phone, examples[phone]).rules(sounds)]


class _Phone:
    def __init__(self, phone: str, examples: Sequence[Example]) -> None:
        self.phone, self.words = phone, np.array([each.word for each in examples])
        readable = [e._replace(row=tuple(e.row[at] for at in _COLUMNS), weight=1) for e in examples]
        numbers: dict[str, int] = {}
        self.table, self.kinds = coded(readable, numbers)
        self.values = list(numbers)
        columns = zip(*(each.row for each in readable), strict=True)
        self.columns = {
            ATTRIBUTES[at]: np.array(c) for at, c in zip(_COLUMNS, columns, strict=True)
        }

    def rules(self, sounds: Mapping[str, str]) -> Iterator[SoundChange]:
        results = self.table.results
        usual = self._usual(sounds)
        least = max(_LEAST_RIGHT, _LEAST_SHARE * len(results))
        candidates = {rule: self._meets(rule[0]) for rule in self._candidates(usual, least)}
        left = np.ones(len(results), bool)
        for _ in range(_MOST_RULES):
            tallies = {
                rule: (int(np.sum(met & left & (results == rule[1]))), int(np.sum(met & left)))
                for rule, met in candidates.items()
            }
            good = [
                rule
                for rule, (right, cases) in tallies.items()
                if right >= max(least, _LEAST_PRECISION * cases)
                if len(set(self.words[candidates[rule] & left & (results == rule[1])])) >= least
            ]
            if not good:
                break
            best = max(good, key=lambda r: (2 * tallies[r][0] - tallies[r][1], -len(r[0])))
            yield self._change(*best, candidates[best] & left)
            left &= ~candidates[best]
        yield self._change((), usual, left)

    def _usual(self, sounds: Mapping[str, str]) -> int:
        shares = np.bincount(self.table.results) / len(self.words)
        own = (
            kind
            for kind, chunk in enumerate(self.kinds)
            if shares[kind] >= _KEPT_SHARE
            if without_stress(sounds.get(" ".join(chunk), "")) == without_stress(self.phone)
        )
        return next(own, 0)

    def _candidates(self, usual: int, least: float) -> Iterator[tuple[tuple[Condition, ...], int]]:
        if len(self.kinds) == 1:
            return
        (induced,) = induce(self.table, screen(self.table), _TREE, (0,))
        pending: list[tuple[int, tuple[Condition, ...]]] = [(0, ())]
        while pending:
            node, path = pending.pop()
            value, otherwise, attribute, _ = induced.tree[node].item()
            counts = np.bincount(self.table.results[self._meets(path)])
            if path and (result := int(counts.argmax())) != usual and counts[result] >= least:
                for each in _positive(self._shortened(path, result)):
                    if 0 < len(each) <= _MOST_TESTS:
                        yield each, result
            if attribute != LEAF:
                name, tested = ATTRIBUTES[_COLUMNS[attribute]], self.values[value]
                pending.append((otherwise, (*path, (name, False, tested))))
                pending.append((node + 1, (*path, (name, True, tested))))

    def _shortened(self, path: tuple[Condition, ...], result: int) -> tuple[Condition, ...]:
        while len(path) > 1:
            now = self._surely(path, result)
            spare, best = max(
                (self._surely(shorter, result) - now + _WORTH[equal], shorter)
                for at, (_, equal, _) in enumerate(path)
                if (shorter := path[:at] + path[at + 1 :])
            )
            if len(path) <= _MOST_TESTS and spare < 0:
                break
            path = best
        return path

    def _surely(self, path: Sequence[Condition], result: int) -> float:
        """A cautious estimate of a rule's precision."""
        met = self.table.results[self._meets(path)]
        share = (np.sum(met == result) + 1) / (len(met) + 2)
        return float(share - math.sqrt(share * (1 - share) / (len(met) + 2)))

    def _meets(self, conditions: Sequence[Condition]) -> np.ndarray:
        met = np.ones(len(self.words), bool)
        for name, equal, value in conditions:
            met &= (self.columns[name] == value) == equal
        return met

    def _change(self, conditions: Sequence[Condition], result: int, met: np.ndarray) -> SoundChange:
        right = self.words[met & (self.table.results == result)].tolist()
        shown = sorted(set(right), key=lambda w: (not w.isalpha(), abs(len(w) - 5), w))
        chunk: Phones = self.kinds[result]
        return SoundChange(
            self.phone, conditions, chunk, len(right), int(met.sum()), shown[:_EXAMPLES]
        )


def _positive(path: tuple[Condition, ...]) -> Iterator[tuple[Condition, ...]]:
    """What is not before a vowel is before a consonant or at the end: that makes two rules."""
    for at, (name, equal, value) in enumerate(path):
        if name.startswith("kind_") and not equal:
            rest = [each for each in path if each[0] != name]
            ruled_out = {each[2] for each in path if each[0] == name} | {value}
            for other in (kind for kind in (CONSONANT, VOWEL, EDGE) if kind not in ruled_out):
                yield from _positive((*rest[:at], (name, True, other), *rest[at:]))
            return
    yield path
