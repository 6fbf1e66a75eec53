"""The stored trees of prominence and breaks, and a way to ask them all at once.

Each leaf gives a word some votes. A tree's leaves are the bits of one number, and each fact keeps
the bits of the leaves that it does not rule out. What all of a word's facts keep is one leaf of
each tree, so no tree is walked (after Lucchese and others, 2015). scripts/builders/prosody.py
learns them.
"""

import json
import math
import sys
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.core.kernels import is_at_hand, kernel, unsigned
from utter.core.memo import Memo
from utter.text.prosody import facts
from utter.text.prosody.facts import ATTRIBUTES, SIDES, Facts, Habits
from utter.text.tokens import Token
from utter.text.word_classes import DATA

FORMAT = 1
FILE = DATA / "prosody.json"
LEAVES, VALUES = 16, facts.STEPS + 1

_NAMES = facts.OF_WORD + facts.OF_PLACE + facts.OF_STRETCH + facts.OF_SENTENCE
_COLUMNS = [
    (_NAMES.index(name), SIDES.index(int(side[:-1] or 0)))
    for name, _, side in (attribute.partition("[") for attribute in ATTRIBUTES)
]
_OWN = len(facts.OF_WORD + facts.OF_PLACE)
_FIRST_ROWS = np.arange(len(_NAMES))[:, None] * VALUES + 1
_DE_BRUIJN = 0x09AF  # times any one of 16 bits, it has another number in its top four
_LEAF_OF_BIT = np.argsort([_DE_BRUIJN << bit >> 12 & 15 for bit in range(LEAVES)])
_WORTH_LOADING, _WORTH_COMPILING = 100, 50_000  # words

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
    """Trees have at most LEAVES leaves, and facts are from -1 up to VALUES - 2."""

    def __init__(self, prominence: Forest, breaks: Forest, habits: Habits) -> None:
        self.prominence, self.breaks, self.habits = prominence, breaks, habits
        self._kept, self._votes = _tables(prominence.trees + breaks.trees)
        self._words = Memo(partial(_packed_word, habits), 50_000)
        self._counted, self._count = 0, _count_with_numpy

    def cast(self, sentences: list[list[Token]], runs: list[list[int]]) -> list[list[int]]:
        """The votes for prominence, and those for a break, of the words of parsed sentences.

        `runs` are their `stops`. Each sentence is followed by one count that is of no word.
        """
        word_of, place_of = self._words, _PLACES
        own, near, far = [_NO_WORD], [_NOWHERE], [_NOWHERE]
        for number, tokens in enumerate(sentences):
            for t in tokens:
                own.append(word_of[t.word, t.classes[0], t.capital])
                if t.punctuation or t.pause or t.glued:
                    own.append(place_of[t.part, t.opens, t.punctuation, t.pause, t.glued])
                else:
                    own.append(_UNMARKED[t.part][t.opens])
            start = 0
            for stop in runs[number]:
                near.append(_DISTANCES[stop - start])
                start = stop
            own.append(_NO_WORD)
            near.append(_NOWHERE)
            far += _DISTANCES[start], _NOWHERE
        table = np.frombuffer(b"".join(own + near + far), np.int8)
        if self._counted < _WORTH_COMPILING:
            self._choose_a_way(len(table) // len(_NAMES))
        return self._count(table, self._kept, self._votes, len(self.prominence.trees)).tolist()

    def _choose_a_way(self, words: int) -> None:
        """The kernel is several times as fast as NumPy, but is not worth loading numba for."""
        before, self._counted = self._counted, self._counted + words
        if before // _WORTH_LOADING < self._counted // _WORTH_LOADING:
            if "numba" not in sys.modules:
                self._counted = 0
            elif self._counted >= _WORTH_COMPILING or is_at_hand(_count):
                self._count, self._counted = _count, _WORTH_COMPILING


@kernel
def _count(table: np.ndarray, kept: np.ndarray, votes: np.ndarray, split: int) -> np.ndarray:
    """`table` has each word's own facts, then its distances in the stretch, then the others.

    Its first and last word are none. The trees from `split` on are those of breaks.
    """
    words, trees = len(table) // len(kept), len(votes)
    masks = kept.reshape((len(kept) * VALUES, -1))
    left = np.full((words, masks.shape[1]), 2**LEAVES - 1, np.uint16)
    for word in range(words):
        for name in range(len(kept)):
            first, width = (0, _OWN) if name < _OWN else (name - (name - _OWN) % 2, 2)
            row = name * VALUES + 1 + int(table[first * words + word * width + name - first])
            for column in range(masks.shape[1]):
                left[unsigned(word), unsigned(column)] &= masks[unsigned(row), unsigned(column)]
    counts = np.zeros((2, words - 2), np.int64)
    for word in range(words - 2):
        for tree in range(trees):
            leaf = (
                left[word, tree] & left[word + 1, trees + tree] & left[word + 2, 2 * trees + tree]
            )
            counts[int(tree >= split), word] += votes[
                tree, _LEAF_OF_BIT[leaf * _DE_BRUIJN >> 12 & 15]
            ]
    return counts


def _count_with_numpy(
    table: np.ndarray, kept: np.ndarray, votes: np.ndarray, split: int
) -> np.ndarray:
    words = len(table) // len(kept)
    own = table[: _OWN * words].reshape(words, _OWN)
    near, far = table[_OWN * words :].reshape(2, words, 2)
    rows = np.concatenate((own, near, far), 1).T + _FIRST_ROWS
    masks = kept.reshape(len(kept) * VALUES, len(SIDES), len(votes))
    left = np.bitwise_and.reduce(masks.take(rows, 0))
    leaves = left[:-2, 0] & left[1:-1, 1] & left[2:, 2]
    given = votes[np.arange(len(votes)), _LEAF_OF_BIT.take(leaves * _DE_BRUIJN >> 12 & 15)]
    return np.add.reduceat(given, (0, split), 1).T


def _tables(trees: list[Tree]) -> tuple[np.ndarray, np.ndarray]:
    """What each value of each fact keeps of each tree, from each side; and each leaf's votes."""
    tests: list[int] = []
    votes: list[list[int]] = []

    def lay_out(tree: Tree, leaves: list[int]) -> int:
        """The bits of a subtree's leaves."""
        if isinstance(tree, int):
            leaves.append(tree)
            return 1 << len(leaves) - 1
        attribute, low, high, _, passing, failing = tree
        passed, failed = lay_out(passing, leaves), lay_out(failing, leaves)
        tests.extend((*_COLUMNS[attribute], len(votes), low, high, passed, failed))
        return passed | failed

    kept = np.empty((len(_NAMES), VALUES, len(SIDES), len(trees)), np.uint16)
    bits = []
    for tree in trees:
        leaves: list[int] = []
        bits.append(lay_out(tree, leaves))
        votes.append(leaves + [0] * (LEAVES - len(leaves)))
    kept[:] = bits
    name, side, number, low, high, passed, failed = np.array(tests).reshape(-1, 7).T[..., None]
    values = np.arange(VALUES) - 1
    ruled_out = np.array(np.where((low <= values) & (values <= high), failed, passed), np.uint16)
    places = np.ravel_multi_index((name, values + 1, side, number), kept.shape)
    np.bitwise_and.at(kept.reshape(-1), places.ravel(), ~ruled_out.ravel())
    return kept, np.array(votes, np.int32)


def _packed_word(habits: Habits, key: tuple[Any, ...]) -> bytes:
    return bytes(facts.of_word(habits, *key))


_PLACES = Memo(lambda key: bytes(facts.of_place(*key)), 2000)
_UNMARKED = [[_PLACES[part, opens, "", 0, False] for opens in range(3)] for part in range(8)]
_DISTANCES = Memo(lambda length: b"".join(map(bytes, facts.distances(length))), 500)
_NO_WORD, _NOWHERE = np.array(facts.NO_WORD + facts.NO_PLACE, np.int8).tobytes(), bytes(2)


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
