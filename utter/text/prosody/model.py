"""The prosody model: boosted trees that score each word for prominence and for a break.

Each leaf adds a whole number of votes to a word's score. No tree is walked (after Lucchese and
others, 2015). A tree's leaves are the bits of one number, and each value of a feature has a mask of
the leaves that it does not rule out. The AND of a word's masks is one leaf of each tree.
scripts/builders/prosody.py learns the trees.
"""

import json
import math
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.core.kernels import kernel, uncompiled_form_of, unsigned
from utter.text.prosody import features
from utter.text.prosody.features import (
    ATTRIBUTES,
    NAMES,
    NO_WORD,
    SHARED_WITH_NEIGHBOURS,
    SIDES,
    Features,
    WordStatistics,
)
from utter.text.word_classes import DATA

FORMAT = 1
FILE = DATA / "prosody.json"
LEAVES, VALUES = 16, features.STEPS + 1

# For each of ATTRIBUTES: (its index in NAMES, the index in SIDES of the word that it describes).
_COLUMNS = [
    (NAMES.index(name), SIDES.index(int(side[:-1] or 0)))
    for name, _, side in (attribute.partition("[") for attribute in ATTRIBUTES)
]
_SINCE_START, _UNTIL_END = map(NAMES.index, features.SENTENCE_DISTANCES)
# A de Bruijn sequence: multiplied by each one of 16 bits, it has a different top four bits.
_DE_BRUIJN = 0x09AF
_LEAF_OF_BIT = np.argsort([_DE_BRUIJN << bit >> 12 & 15 for bit in range(LEAVES)]).astype(np.uint8)

# A leaf is its votes. An inner node is [the number of its attribute, the lowest and the highest
# value that pass, the mean votes of the words that reach it, the subtree for those that pass, the
# subtree for the rest].
Tree = Any


class BoostedTrees(NamedTuple):
    """An ensemble of trees. A word's log odds are `step` for each vote that it has over `even`."""

    step: float
    even: float
    trees: list[Tree]

    def votes_for(self, chance: float) -> float:
        return self.even + math.log(chance / (1 - chance)) / self.step

    def chance_of(self, votes: int) -> float:
        return 1 / (1 + math.exp((self.even - votes) * self.step))


class ProsodyModel:
    """Both ensembles. A tree has at most LEAVES leaves, and a feature is -1 to VALUES - 2."""

    def __init__(
        self, prominence: BoostedTrees, breaks: BoostedTrees, statistics: WordStatistics
    ) -> None:
        self.prominence, self.breaks, self.statistics = prominence, breaks, statistics
        self._masks, self._votes = _tables(prominence.trees + breaks.trees)
        self._first_break_tree = len(prominence.trees)
        self._scratch = np.tile(
            np.bitwise_and.reduce(self._masks[:SHARED_WITH_NEIGHBOURS, NO_WORD + 1]), (4, 1)
        )

    def scores(self, table: np.ndarray, words: Iterable[str]) -> np.ndarray:
        """Votes of shape (2, words) for a parsed word table: for prominence, and for a break."""
        counts = np.empty((2, len(table)), np.int64)
        features = self.statistics.measure(table, words)
        scratch = self._scratch.copy()
        _count(features, self._masks, self._votes, self._first_break_tree, counts, scratch)
        return counts


@kernel
def _count(
    features: np.ndarray,
    masks: np.ndarray,
    votes: np.ndarray,
    split: int,
    counts: np.ndarray,
    leaves_left: np.ndarray,
) -> None:
    """Sum each word's votes into `counts`. The trees from `split` on are those for breaks.

    `leaves_left` has four rows of masks. Three are a ring buffer for a word and its neighbours, and
    the last is for a neighbour beyond the end of the sentence.
    """
    words, trees = len(features), len(votes)
    if words:
        _and_masks(masks, features[0], leaves_left[0])
    for word in range(words):
        if word + 1 < words:
            _and_masks(masks, features[word + 1], leaves_left[(word + 1) % 3])
        before = leaves_left[(word - 1) % 3 if features[word, _SINCE_START] else 3]
        after = leaves_left[(word + 1) % 3 if features[word, _UNTIL_END] else 3, 2 * trees :]
        own, total = leaves_left[word % 3, trees:], 0
        for tree in range(trees):
            if tree == split:
                counts[0, word], total = total, 0
            at = unsigned(tree)
            leaf = unsigned(before[at] & own[at] & after[at]) * unsigned(_DE_BRUIJN)
            total += votes[at, _LEAF_OF_BIT[leaf >> unsigned(12) & unsigned(15)]]
        counts[1, word] = total


@kernel
def _and_masks(masks: np.ndarray, values: np.ndarray, leaves_left: np.ndarray) -> None:
    """AND the masks of a word's feature `values` into `leaves_left`, by side and tree."""
    for column in range(len(leaves_left)):
        leaves_left[unsigned(column)] = 2**LEAVES - 1
    for name in range(len(values)):
        mask = masks[name, values[name] + 1]
        for column in range(len(leaves_left)):
            leaves_left[unsigned(column)] &= mask[unsigned(column)]


@uncompiled_form_of(_count)
def _count_with_numpy(
    features: np.ndarray,
    masks: np.ndarray,
    votes: np.ndarray,
    split: int,
    counts: np.ndarray,
    scratch: np.ndarray,
) -> None:
    leaves_left = masks[0].take(features[:, 0] + 1, 0)
    for name in range(1, len(masks)):
        leaves_left &= masks[name].take(features[:, name] + 1, 0)
    leaves_left, beyond = (
        leaves_left.reshape(-1, len(SIDES), len(votes)),
        scratch[-1].reshape(len(SIDES), -1),
    )
    before = np.where(features[:, [_SINCE_START]], np.roll(leaves_left[:, 0], 1, 0), beyond[0])
    after = np.where(features[:, [_UNTIL_END]], np.roll(leaves_left[:, 2], -1, 0), beyond[2])
    leaves = before & leaves_left[:, 1] & after
    given = votes[np.arange(len(votes)), _LEAF_OF_BIT.take(leaves * _DE_BRUIJN >> 12 & 15)]
    counts[:] = np.add.reduceat(given, (0, split), 1).T


def _tables(trees: list[Tree]) -> tuple[np.ndarray, np.ndarray]:
    """The masks, of shape (NAMES, VALUES, SIDES * trees), and the votes, (trees, LEAVES)."""
    tests: list[int] = []
    votes: list[list[int]] = []

    def lay_out(tree: Tree, leaves: list[int]) -> int:
        """Number a subtree's leaves and record its tests; return the bits of those leaves."""
        if isinstance(tree, int):
            leaves.append(tree)
            return 1 << len(leaves) - 1
        attribute, low, high, _, passing, failing = tree
        passed, failed = lay_out(passing, leaves), lay_out(failing, leaves)
        tests.extend((*_COLUMNS[attribute], len(votes), low, high, passed, failed))
        return passed | failed

    masks = np.empty((len(NAMES), VALUES, len(SIDES), len(trees)), np.uint16)
    bits = []
    for tree in trees:
        leaves: list[int] = []
        bits.append(lay_out(tree, leaves))
        votes.append(leaves + [0] * (LEAVES - len(leaves)))
    masks[:] = bits
    name, side, number, low, high, passed, failed = np.array(tests).reshape(-1, 7).T[..., None]
    values = np.arange(VALUES) - 1
    ruled_out = np.array(np.where((low <= values) & (values <= high), failed, passed), np.uint16)
    places = np.ravel_multi_index((name, values + 1, side, number), masks.shape)
    np.bitwise_and.at(masks.reshape(-1), places.ravel(), ~ruled_out.ravel())
    return masks.reshape(len(NAMES), VALUES, -1), np.array(votes, np.int32)


@cache
def shipped_model() -> ProsodyModel:
    stored = json.loads(FILE.read_bytes())
    if stored["format"] != FORMAT or tuple(stored["attributes"]) != ATTRIBUTES:
        raise ModelError(f"{FILE} has format {stored['format']}; this version reads {FORMAT}")
    statistics = WordStatistics(*map(_unpacked, stored["habits"]))
    return ProsodyModel(
        BoostedTrees(*stored["prominence"]), BoostedTrees(*stored["breaks"]), statistics
    )


def _unpacked(table: list[str]) -> dict[str, Features]:
    """Unpack [names joined by tabs, all their statistics as hexadecimal bytes]."""
    names, values = table[0].split("\t"), iter(bytes.fromhex(table[1]))
    return dict(zip(names, zip(*[values] * len(features.STATISTICS), strict=True), strict=True))
