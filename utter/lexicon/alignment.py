"""Which phones each letter stands for, learned from the dictionary by expectation maximisation.

Each letter takes a chunk of zero or more phones. Sequences are flat arrays of numbers from 1 up,
with an array of starts that has one more element than there are words.
"""

from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.kernels import kernel, may_run_uncompiled

UNALIGNED = -1
MAX_LETTERS = 200  # the work for one word is quadratic

_ROUNDS = 10
_LONGEST_CHUNKS = (2, 3, 4)  # the first that fits nearly every word is used
_MISFITS = 0.02
_FIRST_GUESS = (0.1, 1.0, 0.01, 0.001, 0.0001)  # by length: most letters stand for one phone
_MAX_PAIRS = 50_000_000
# Costs are whole numbers, so that equal alignments ("ll") tie exactly and always break one way.
_COST_SCALE = 100
_UNSEEN_COST = 30 * _COST_SCALE
_IMPOSSIBLE = 2**60
_LETTER_SECONDS = 5e-5  # what aligning takes uncompiled


class Sequences(NamedTuple):
    items: np.ndarray
    starts: np.ndarray


class Aligner(NamedTuple):
    """The cost of each letter standing for each chunk."""

    chunks: np.ndarray  # sorted keys
    costs: np.ndarray  # (letters, chunks); the last column is for chunks never seen
    base: int  # of the keys
    longest: int

    def align(self, words: Sequences, phones: Sequences) -> np.ndarray:
        """How many phones each letter takes; UNALIGNED throughout a word that has too many."""
        keys = _chunk_keys(phones.items, self.base, self.longest)
        with may_run_uncompiled(len(words.items) * _LETTER_SECONDS):
            return _best_paths(words, phones.starts, _number(keys, self.chunks), self.costs)


def learn_aligner(words: Sequences, phones: Sequences, letters: int, base: int) -> Aligner:
    """Learn from words of fewer than `letters` letters and `base` phones."""
    sizes = np.diff(words.starts), np.diff(phones.starts)
    misfits = _MISFITS * len(sizes[0])
    fitting = (n for n in _LONGEST_CHUNKS if np.sum(sizes[1] > n * sizes[0]) <= misfits)
    longest = next(fitting, _LONGEST_CHUNKS[-1])
    keys = _chunk_keys(phones.items, base, longest)
    chunks = np.unique(keys)
    if letters * len(chunks) > _MAX_PAIRS:
        raise InputError(
            f"{letters - 1} letters and {base - 1} phones are too many to align: "
            "is the script alphabetic, and are the phones split by spaces?"
        )
    numbers = _number(keys, chunks)
    lengths = np.searchsorted(base ** np.arange(longest), chunks, "right")
    chances = np.tile(np.take(_FIRST_GUESS, lengths), (letters, 1))
    for _ in range(_ROUNDS):
        counts = _expected_counts(words, phones.starts, numbers, chances)
        chances = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-300)
        chances[chances < 1e-14] = 1e-14
    costs = np.full((letters, len(chunks) + 1), _UNSEEN_COST, np.int16)
    costs[:, :-1] = np.minimum(-np.log(chances) * _COST_SCALE, _UNSEEN_COST)
    return Aligner(chunks, costs, base, longest)


def _chunk_keys(phones: np.ndarray, base: int, longest: int) -> np.ndarray:
    """A number for the chunk of each length that starts at each phone."""
    padded = np.concatenate([phones, np.ones(longest, phones.dtype)])
    keys = np.zeros((len(phones) + 1, longest + 1), np.int64)
    for length in range(longest):
        keys[:, length + 1] = keys[:, length] * base + padded[length : length + len(keys)]
    return keys


def _number(keys: np.ndarray, chunks: np.ndarray) -> np.ndarray:
    places = np.searchsorted(chunks, keys)
    return np.where(chunks.take(places, mode="clip") == keys, places, len(chunks)).astype(np.int32)


@kernel
def _expected_counts(
    words: Sequences, phone_starts: np.ndarray, numbers: np.ndarray, chances: np.ndarray
) -> np.ndarray:
    """Forward-backward: how often each letter is expected to stand for each chunk."""
    longest = numbers.shape[1] - 1
    counts = np.zeros_like(chances)
    for word in range(len(phone_starts) - 1):
        letters = words.items[words.starts[word] : words.starts[word + 1]]
        chunks = numbers[phone_starts[word] : phone_starts[word + 1] + 1]
        size, phones = len(letters), len(chunks) - 1
        if size > MAX_LETTERS or phones > longest * size:
            continue
        forward, backward = np.zeros((size + 1, phones + 1)), np.zeros((size + 1, phones + 1))
        forward[0, 0] = 1.0
        for at in range(size):
            for said in range(
                max(0, phones - longest * (size - at)), min(longest * at, phones) + 1
            ):
                for length in range(min(longest, phones - said) + 1):
                    chance = chances[letters[at], chunks[said, length]]
                    forward[at + 1, said + length] += forward[at, said] * chance
        if not forward[size, phones] > 1e-290:
            continue
        backward[size, phones] = 1.0 / forward[size, phones]
        for at in range(size - 1, -1, -1):
            for said in range(
                max(0, phones - longest * (size - at)), min(longest * at, phones) + 1
            ):
                for length in range(min(longest, phones - said) + 1):
                    chunk = chunks[said, length]
                    onward = chances[letters[at], chunk] * backward[at + 1, said + length]
                    backward[at, said] += onward
                    counts[letters[at], chunk] += forward[at, said] * onward
    return counts


@kernel
def _best_paths(
    words: Sequences, phone_starts: np.ndarray, numbers: np.ndarray, costs: np.ndarray
) -> np.ndarray:
    """Viterbi. Of two letters that could take a phone, the earlier one does."""
    longest = numbers.shape[1] - 1
    lengths = np.full(len(words.items), UNALIGNED, np.int8)
    for word in range(len(phone_starts) - 1):
        first = words.starts[word]
        letters = words.items[first : words.starts[word + 1]]
        chunks = numbers[phone_starts[word] : phone_starts[word + 1] + 1]
        size, phones = len(letters), len(chunks) - 1
        if size > MAX_LETTERS or phones > longest * size:
            continue
        best = np.full((size + 1, phones + 1), _IMPOSSIBLE, np.int64)
        taken = np.zeros((size + 1, phones + 1), np.int8)
        best[0, 0] = 0
        for at in range(size):
            for said in range(min(longest * at, phones) + 1):
                for length in range(min(longest, phones - said) + 1):
                    cost = int(costs[letters[at], chunks[said, length]])
                    if cost == _UNSEEN_COST:  # an odd letter must not swallow a second phone
                        cost *= max(length, 1)
                    cost += best[at, said]
                    if cost <= best[at + 1, said + length]:
                        best[at + 1, said + length], taken[at + 1, said + length] = cost, length
        for at in range(size, 0, -1):
            lengths[first + at - 1] = taken[at, phones]
            phones -= int(taken[at, phones])
    return lengths
