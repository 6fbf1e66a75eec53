"""The stored trees of prominence and breaks, and a way to ask them all at once.

Each leaf gives a word some votes. A tree's leaves are the bits of one number, and each fact keeps
the bits of the leaves that it does not rule out. What all of a word's facts keep is one leaf of
each tree, so no tree is walked (after Lucchese and others, 2015). scripts/builders/prosody.py
learns them.
"""

import json
import math
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.core.kernels import kernel, runs_compiled, unsigned
from utter.text.prosody import facts
from utter.text.prosody.facts import ATTRIBUTES, NAMES, NO_WORD, OWN, SIDES, Facts, Habits
from utter.text.word_classes import DATA

FORMAT = 1
FILE = DATA / "prosody.json"
LEAVES, VALUES = 16, facts.STEPS + 1

_COLUMNS = [
    (NAMES.index(name), SIDES.index(int(side[:-1] or 0)))
    for name, _, side in (attribute.partition("[") for attribute in ATTRIBUTES)
]
_SINCE_START, _UNTIL_END = map(NAMES.index, facts.OF_SENTENCE)
_DE_BRUIJN = 0x09AF  # times any one of 16 bits, it has another number in its top four
_LEAF_OF_BIT = np.argsort([_DE_BRUIJN << bit >> 12 & 15 for bit in range(LEAVES)]).astype(np.uint8)

# A leaf is its votes. A test is [its attribute's number, the lowest and the highest value that
# pass, the mean votes of the words that reach it, the tree for those that pass, and for the rest].
Tree = Any


class BoostedTrees(NamedTuple):
    """Boosted trees. The log odds of a word are `step` for each vote that it has over `even`."""

    step: float
    even: float
    trees: list[Tree]

    def votes_for(self, chance: float) -> float:
        return self.even + math.log(chance / (1 - chance)) / self.step

    def chance_of(self, votes: int) -> float:
        return 1 / (1 + math.exp((self.even - votes) * self.step))


class ProsodyModel:
    """Trees have at most LEAVES leaves, and facts are from -1 up to VALUES - 2."""

    def __init__(self, prominence: BoostedTrees, breaks: BoostedTrees, habits: Habits) -> None:
        self.prominence, self.breaks, self.habits = prominence, breaks, habits
        self._kept, self._votes = _tables(prominence.trees + breaks.trees)
        self._split = len(prominence.trees)
        self._room = np.tile(np.bitwise_and.reduce(self._kept[:OWN, NO_WORD + 1]), (4, 1))

    def scores(self, table: np.ndarray, words: Iterable[str]) -> np.ndarray:
        """The votes for prominence, and those for a break, of the words of a parsed table."""
        counts = np.empty((2, len(table)), np.int64)
        given = self.habits.measure(table, words), self._kept, self._votes, self._split, counts
        if runs_compiled(_count):
            _count(*given, self._room.copy())
        else:
            _count_with_numpy(*given, self._room[-1])
        return counts


@kernel
def _count(
    measured: np.ndarray,
    kept: np.ndarray,
    votes: np.ndarray,
    split: int,
    counts: np.ndarray,
    left: np.ndarray,
) -> None:
    """The trees from `split` on are for breaks.

    `left` is room for what three words in turn keep, and then what no word keeps.
    """
    words, trees = len(measured), len(votes)
    if words:
        _keep(kept, measured[0], left[0])
    for word in range(words):
        if word + 1 < words:
            _keep(kept, measured[word + 1], left[(word + 1) % 3])
        before = left[(word - 1) % 3 if measured[word, _SINCE_START] else 3]
        after = left[(word + 1) % 3 if measured[word, _UNTIL_END] else 3, 2 * trees :]
        own, total = left[word % 3, trees:], 0
        for tree in range(trees):
            if tree == split:
                counts[0, word], total = total, 0
            at = unsigned(tree)
            leaf = unsigned(before[at] & own[at] & after[at]) * unsigned(_DE_BRUIJN)
            total += votes[at, _LEAF_OF_BIT[leaf >> unsigned(12) & unsigned(15)]]
        counts[1, word] = total


@kernel
def _keep(kept: np.ndarray, values: np.ndarray, left: np.ndarray) -> None:
    """The leaves that a word's facts do not rule out, seen from each side."""
    for column in range(len(left)):
        left[unsigned(column)] = 2**LEAVES - 1
    for name in range(len(values)):
        mask = kept[name, values[name] + 1]
        for column in range(len(left)):
            left[unsigned(column)] &= mask[unsigned(column)]


def _count_with_numpy(
    measured: np.ndarray,
    kept: np.ndarray,
    votes: np.ndarray,
    split: int,
    counts: np.ndarray,
    beyond: np.ndarray,
) -> None:
    """The same, for a few words: uncompiled, the kernel would take milliseconds for each."""
    left = kept[0].take(measured[:, 0] + 1, 0)
    for name in range(1, len(kept)):
        left &= kept[name].take(measured[:, name] + 1, 0)
    left, beyond = left.reshape(-1, len(SIDES), len(votes)), beyond.reshape(len(SIDES), -1)
    before = np.where(measured[:, [_SINCE_START]], np.roll(left[:, 0], 1, 0), beyond[0])
    after = np.where(measured[:, [_UNTIL_END]], np.roll(left[:, 2], -1, 0), beyond[2])
    leaves = before & left[:, 1] & after
    given = votes[np.arange(len(votes)), _LEAF_OF_BIT.take(leaves * _DE_BRUIJN >> 12 & 15)]
    counts[:] = np.add.reduceat(given, (0, split), 1).T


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

    kept = np.empty((len(NAMES), VALUES, len(SIDES), len(trees)), np.uint16)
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
    return kept.reshape(len(NAMES), VALUES, -1), np.array(votes, np.int32)


@cache
def shipped_model() -> ProsodyModel:
    stored = json.loads(FILE.read_bytes())
    if stored["format"] != FORMAT or tuple(stored["attributes"]) != ATTRIBUTES:
        raise ModelError(f"{FILE} has format {stored['format']}; this version reads {FORMAT}")
    habits = Habits(*map(_unpacked, stored["habits"]))
    return ProsodyModel(
        BoostedTrees(*stored["prominence"]), BoostedTrees(*stored["breaks"]), habits
    )


def _unpacked(table: list[str]) -> dict[str, Facts]:
    """The names split by tabs, and their habits as one run of hexadecimal bytes."""
    names, values = table[0].split("\t"), iter(bytes.fromhex(table[1]))
    return dict(zip(names, zip(*[values] * len(facts.HABITS), strict=True), strict=True))
