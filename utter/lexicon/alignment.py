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

_EM_ITERATIONS = 10
_LONGEST_CHUNKS = (2, 3, 4)  # the first that fits nearly every word is used
_MAX_UNALIGNED_SHARE = 0.02  # the share of words that may have too many phones to be aligned
_INITIAL_PROBABILITIES = (
    0.1,
    1.0,
    0.01,
    0.001,
    0.0001,
)  # by length: most letters stand for one phone
_MAX_PAIRS = 50_000_000  # of a letter and a chunk
# Costs are whole numbers, so that equal alignments ("ll") tie exactly and always break one way.
_COST_SCALE = 100
_UNSEEN_COST = 30 * _COST_SCALE
_IMPOSSIBLE = 2**60
_LETTER_SECONDS = 5e-5  # the time to align one letter without compiling


class Sequences(NamedTuple):
    """Sequence i is `items[starts[i] : starts[i + 1]]`."""

    items: np.ndarray
    starts: np.ndarray


class Aligner(NamedTuple):
    """The cost (scaled negative log probability) of each letter standing for each chunk."""

    chunks: np.ndarray  # the sorted keys of the known chunks
    costs: np.ndarray  # (letters, chunks); the last column is for chunks never seen
    base: int  # a chunk's key has its phones as digits in this base
    longest: int  # the most phones in a chunk

    def can_align(self, letters: int, phones: int) -> bool:
        """Whether `align` finds a path for a word of so many letters and phones."""
        return 0 < letters <= MAX_LETTERS and phones <= self.longest * letters

    def align(self, words: Sequences, phones: Sequences) -> np.ndarray:
        """How many phones each letter takes; UNALIGNED throughout a word that has too many."""
        keys = _chunk_keys(phones.items, self.base, self.longest)
        with may_run_uncompiled(len(words.items) * _LETTER_SECONDS):
            return _best_paths(words, phones.starts, _chunk_indices(keys, self.chunks), self.costs)


def learn_aligner(words: Sequences, phones: Sequences, letters: int, base: int) -> Aligner:
    """Learn the costs. Letters are numbered below `letters`, and phones below `base`."""
    letter_counts = np.diff(words.starts)
    phone_counts = np.diff(phones.starts)
    allowed = _MAX_UNALIGNED_SHARE * len(letter_counts)
    fitting = (n for n in _LONGEST_CHUNKS if np.sum(phone_counts > n * letter_counts) <= allowed)
    longest = next(fitting, _LONGEST_CHUNKS[-1])
    keys = _chunk_keys(phones.items, base, longest)
    chunks = np.unique(keys)
    if letters * len(chunks) > _MAX_PAIRS:
        raise InputError(
            f"{letters - 1} letters and {base - 1} phones are too many to align: "
            "is the script alphabetic, and are the phones split by spaces?"
        )
    chunk_indices = _chunk_indices(keys, chunks)
    lengths = np.searchsorted(base ** np.arange(longest), chunks, "right")
    probabilities = np.tile(np.take(_INITIAL_PROBABILITIES, lengths), (letters, 1))
    for _ in range(_EM_ITERATIONS):
        counts = _expected_counts(words, phones.starts, chunk_indices, probabilities)
        probabilities = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-300)
        probabilities[probabilities < 1e-14] = 1e-14
    costs = np.full((letters, len(chunks) + 1), _UNSEEN_COST, np.int16)
    costs[:, :-1] = np.minimum(-np.log(probabilities) * _COST_SCALE, _UNSEEN_COST)
    return Aligner(chunks, costs, base, longest)


def _chunk_keys(phones: np.ndarray, base: int, longest: int) -> np.ndarray:
    """The key of the chunk at each start and of each length: (phones + 1, longest + 1)."""
    padded = np.concatenate([phones, np.ones(longest, phones.dtype)])
    keys = np.zeros((len(phones) + 1, longest + 1), np.int64)
    for length in range(longest):
        keys[:, length + 1] = keys[:, length] * base + padded[length : length + len(keys)]
    return keys


def _chunk_indices(keys: np.ndarray, chunks: np.ndarray) -> np.ndarray:
    """The index of each key in `chunks`, or `len(chunks)` for a key that is not there."""
    places = np.searchsorted(chunks, keys)
    return np.where(chunks.take(places, mode="clip") == keys, places, len(chunks)).astype(np.int32)


@kernel
def _expected_counts(
    words: Sequences, phone_starts: np.ndarray, chunk_indices: np.ndarray, probabilities: np.ndarray
) -> np.ndarray:
    """Forward-backward: how often each letter is expected to stand for each chunk."""
    longest = chunk_indices.shape[1] - 1
    counts = np.zeros_like(probabilities)
    for word in range(len(phone_starts) - 1):
        letters = words.items[words.starts[word] : words.starts[word + 1]]
        chunks = chunk_indices[phone_starts[word] : phone_starts[word + 1] + 1]
        size = len(letters)
        phones = len(chunks) - 1
        if size > MAX_LETTERS or phones > longest * size:
            continue
        forward, backward = np.zeros((size + 1, phones + 1)), np.zeros((size + 1, phones + 1))
        forward[0, 0] = 1.0
        for position in range(size):
            for start in range(
                max(0, phones - longest * (size - position)), min(longest * position, phones) + 1
            ):
                for length in range(min(longest, phones - start) + 1):
                    probability = probabilities[letters[position], chunks[start, length]]
                    forward[position + 1, start + length] += forward[position, start] * probability
        if not forward[size, phones] > 1e-290:
            continue
        backward[size, phones] = 1.0 / forward[size, phones]
        for position in range(size - 1, -1, -1):
            for start in range(
                max(0, phones - longest * (size - position)), min(longest * position, phones) + 1
            ):
                for length in range(min(longest, phones - start) + 1):
                    chunk = chunks[start, length]
                    onward = (
                        probabilities[letters[position], chunk]
                        * backward[position + 1, start + length]
                    )
                    backward[position, start] += onward
                    counts[letters[position], chunk] += forward[position, start] * onward
    return counts


@kernel
def _best_paths(
    words: Sequences, phone_starts: np.ndarray, chunk_indices: np.ndarray, costs: np.ndarray
) -> np.ndarray:
    """Viterbi: the number of phones of each letter. In a tie, the earlier letter gets a phone."""
    longest = chunk_indices.shape[1] - 1
    lengths = np.full(len(words.items), UNALIGNED, np.int8)
    for word in range(len(phone_starts) - 1):
        first = words.starts[word]
        letters = words.items[first : words.starts[word + 1]]
        chunks = chunk_indices[phone_starts[word] : phone_starts[word + 1] + 1]
        size = len(letters)
        phones = len(chunks) - 1
        if size > MAX_LETTERS or phones > longest * size:
            continue
        best = np.full((size + 1, phones + 1), _IMPOSSIBLE, np.int64)
        taken = np.zeros((size + 1, phones + 1), np.int8)
        best[0, 0] = 0
        for position in range(size):
            for start in range(min(longest * position, phones) + 1):
                for length in range(min(longest, phones - start) + 1):
                    cost = int(costs[letters[position], chunks[start, length]])
                    if cost == _UNSEEN_COST:  # so that a rare letter takes no extra phones
                        cost *= max(length, 1)
                    cost += best[position, start]
                    if cost <= best[position + 1, start + length]:
                        best[position + 1, start + length] = cost
                        taken[position + 1, start + length] = length
        for position in range(size, 0, -1):
            lengths[first + position - 1] = taken[position, phones]
            phones -= int(taken[position, phones])
    return lengths
