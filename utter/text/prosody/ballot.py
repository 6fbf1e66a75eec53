"""The stored trees of prominence and breaks, and a way to ask them all at once.

Each leaf gives a word some votes. Here a vote is one bit of a long integer, and a fact keeps the
bits of the leaves that it does not rule out. What all of a word's facts keep is one leaf of each
tree, so the trees cost a few ANDs and a count of bits (after Lucchese and others, 2015).
scripts/builders/prosody.py learns them.
"""

import json
import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, reduce
from operator import and_
from typing import Any, NamedTuple

from utter.core.errors import ModelError
from utter.core.memo import Memo
from utter.text.prosody import facts
from utter.text.prosody.facts import ATTRIBUTES, SIDES, Facts, Habits
from utter.text.tokens import Token
from utter.text.word_classes import DATA

FORMAT = 1
FILE = DATA / "prosody.json"

# A leaf is its votes. A test is [its attribute's number, the lowest and the highest value that
# pass, the mean votes of the words that reach it, the tree for those that pass, and for the rest].
Tree = Any


class Forest(NamedTuple):
    """Boosted trees. The log odds of a word are `step` for each vote that it has over `even`."""

    step: float
    even: float
    trees: list[Tree]

    def votes_for(self, chance: float) -> float:
        return self.even + math.log(chance / (1 - chance)) / self.step

    def chance_of(self, votes: int) -> float:
        return 1 / (1 + math.exp((self.even - votes) * self.step))


class Ballot:
    def __init__(self, prominence: Forest, breaks: Forest, habits: Habits) -> None:
        self.prominence, self.breaks, self.habits = prominence, breaks, habits
        self._tests: dict[str, list[tuple[int, int, int, int]]] = {name: [] for name in ATTRIBUTES}
        self.break_votes = reduce(self._lay_out, breaks.trees, 0)  # these have the low bits
        self.break_bits = (1 << self.break_votes) - 1
        self._all = (1 << reduce(self._lay_out, prominence.trees, self.break_votes)) - 1
        self._kept_by_fact = cache(self._keep)
        alike = lru_cache(1 << 13)(self._on_each_side)  # rare words have much the same facts
        self._words = Memo(lambda key: alike(facts.OF_WORD, facts.of_word(habits, *key)), 50_000)
        self._places = Memo(lambda key: alike(facts.OF_PLACE, facts.of_place(*key)), 2000)
        self._edges = alike(facts.OF_WORD, facts.NO_WORD), alike(facts.OF_PLACE, facts.NO_PLACE)
        self._stretch, self._sentence = map(self._by_length, (facts.OF_STRETCH, facts.OF_SENTENCE))

    def _lay_out(self, first: int, tree: Tree) -> int:
        """Give a tree's votes the bits from `first` on, and return the next free one."""
        if isinstance(tree, int):
            return first + tree
        attribute, low, high, _, passing, failing = tree
        middle = self._lay_out(first, passing)
        end = self._lay_out(middle, failing)
        branches = (1 << middle) - (1 << first), (1 << end) - (1 << middle)
        self._tests[ATTRIBUTES[attribute]].append((low, high, *branches))
        return end

    def _keep(self, attribute: str, value: int) -> int:
        ruled_out = 0
        for low, high, passing, failing in self._tests[attribute]:
            ruled_out |= failing if low <= value <= high else passing
        return self._all ^ ruled_out

    def _kept(self, attributes: Sequence[str], values: Facts) -> int:
        return reduce(and_, map(self._kept_by_fact, attributes, values))

    def _on_each_side(self, names: tuple[str, ...], values: Facts) -> tuple[int, ...]:
        return tuple([self._kept(attributes, values) for attributes in _sided(names)])

    def _by_length(self, names: tuple[str, ...]) -> Callable[[int], list[int]]:
        kept = cache(self._kept)
        return lru_cache(128)(lambda length: [kept(names, f) for f in facts.distances(length)])

    def cast(self, tokens: list[Token], stretches: list[tuple[int, int]]) -> list[int]:
        """The votes of each word of a parsed sentence, as bits."""
        word_of, place_of, (no_word, no_place) = self._words, self._places, self._edges
        words = [word_of[t.word, t.classes[0], t.capital] for t in tokens]
        places = [place_of[t.part, t.opens, t.punctuation, t.pause, t.glued] for t in tokens]
        near: list[int] = []
        for start, stop in stretches:
            near += self._stretch(stop - start)
        words.append(no_word)  # after the last word, and at -1 before the first
        places.append(no_place)
        return [
            words[at - 1][0] & words[at][1] & words[at + 1][2] & near[at] & far
            & places[at - 1][0] & places[at][1] & places[at + 1][2]
            for at, far in enumerate(self._sentence(len(tokens)))
        ]  # fmt: skip


@cache
def _sided(names: tuple[str, ...]) -> list[list[str]]:
    return [[f"{name}[{side:+}]" for name in names] for side in SIDES]


@cache
def shipped_ballot() -> Ballot:
    stored = json.loads(FILE.read_bytes())
    if stored["format"] != FORMAT or tuple(stored["attributes"]) != ATTRIBUTES:
        raise ModelError(f"{FILE} has format {stored['format']}; this version reads {FORMAT}")
    habits = Habits(*map(_unpacked, stored["habits"]))
    return Ballot(Forest(*stored["prominence"]), Forest(*stored["breaks"]), habits)


def _unpacked(table: list[str]) -> dict[str, Facts]:
    """The names split by tabs, and their habits as one run of hexadecimal bytes."""
    names, values = table[0].split("\t"), iter(bytes.fromhex(table[1]))
    return dict(zip(names, zip(*[values] * len(facts.HABITS), strict=True), strict=True))
