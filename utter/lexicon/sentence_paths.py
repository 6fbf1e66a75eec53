"""The paths by which a sentence's letters can take its phones: all of them, and the best."""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel

GAP = MARK_PHONE = 0  # the number of a letter, and of a phone
NOISE_PHONE, UNSEEN = 1, 2  # phones; UNSEEN is a letter too
NO_CHUNK, EMPTY = 0, 1  # the next are single phones, and then pairs
_INSERTION = 1e-3
_SWALLOWED = math.log(0.01)  # a word that noise stands for
_CELL_SECONDS = 4e-6  # uncompiled, for one letter and one phone


class Batch(NamedTuple):
    """Sentences as flat arrays, with starts."""

    letters: np.ndarray
    letter_starts: np.ndarray
    phones: np.ndarray
    phone_starts: np.ndarray
    is_marked: np.ndarray

    @property
    def seconds(self) -> float:
        return float(np.diff(self.letter_starts) @ np.diff(self.phone_starts)) * _CELL_SECONDS


class Tables(NamedTuple):
    chances: np.ndarray  # (letters in their places, chunks)
    pairs: np.ndarray  # (phones, phones): the number of that chunk
    shares: np.ndarray  # of each phone among all


@kernel
def _steps(phones: np.ndarray, tables: Tables) -> np.ndarray:
    """For each place among the phones, the chunks of each length that end there."""
    chunks = np.full((len(phones) + 1, 3), NO_CHUNK, np.int64)
    chunks[:, 0] = EMPTY
    for at in range(len(phones)):
        chunks[at + 1, 1] = EMPTY + 1 + phones[at]
        if at:
            chunks[at + 1, 2] = tables.pairs[phones[at - 1], phones[at]]
    return chunks


@kernel
def _gap_chance(length: int, phone: int, must: bool) -> float:
    """That a gap takes the chunk that ends in `phone`. It may be that it `must` take a mark."""
    if length == 0:
        return 0.0 if must else 1.0
    return 1.0 if length == 1 and phone <= NOISE_PHONE else 0.0


@kernel
def expected_counts(batch: Batch, tables: Tables) -> np.ndarray:
    """Forward-backward, each row scaled to a sum of one. After noise, letters may well be mute."""
    chances, shares = tables.chances, tables.shares
    counts = np.zeros_like(chances)
    for sentence in range(len(batch.is_marked)):
        letters = batch.letters[batch.letter_starts[sentence] : batch.letter_starts[sentence + 1]]
        phones = batch.phones[batch.phone_starts[sentence] : batch.phone_starts[sentence + 1]]
        size, last, chunks = len(letters), len(phones), _steps(phones, tables)
        steps = np.zeros((size, last + 1, 4))  # by length; the last is an insertion
        forward, scales = np.zeros((size + 1, last + 1)), np.ones(size + 1)
        forward[0, 0] = 1.0
        for at in range(size):
            letter, total = letters[at], 0.0
            must = batch.is_marked[sentence] == 1 and 0 < at < size - 1
            for end in range(last + 1):
                reached = 0.0
                for length in range(min(end, 2) + 1):
                    if forward[at, end - length] > 0.0:
                        chance = chances[letter, chunks[end, length]]
                        if letter == GAP:
                            chance = _gap_chance(length, phones[end - 1], must)
                        if length == 0 and end and phones[end - 1] == NOISE_PHONE:
                            chance = max(chance, 0.5)
                        steps[at, end, length] = chance
                        reached += forward[at, end - length] * chance
                if end and letter != GAP and phones[end - 1] > NOISE_PHONE:
                    steps[at, end, 3] = _INSERTION * shares[phones[end - 1]]
                    reached += forward[at + 1, end - 1] * steps[at, end, 3]
                forward[at + 1, end] = reached
                total += reached
            scales[at + 1] = max(total, 1e-300)
            for end in range(last + 1):
                share = forward[at + 1, end] / scales[at + 1]
                forward[at + 1, end] = share if share > 1e-60 else 0.0
        if forward[size, last] == 0.0:
            continue
        backward = np.zeros(last + 1)
        backward[last] = 1.0 / forward[size, last]
        for at in range(size - 1, -1, -1):
            before = np.zeros(last + 1)
            for end in range(last, -1, -1):
                if forward[at + 1, end] == 0.0:
                    continue
                if end:
                    backward[end - 1] += backward[end] * steps[at, end, 3]
                for length in range(min(end, 2) + 1):
                    onward = steps[at, end, length] * backward[end] / scales[at + 1]
                    before[end - length] += onward
                    if length or not end or phones[end - 1] != NOISE_PHONE:
                        counts[letters[at], chunks[end, length]] += (
                            forward[at, end - length] * onward
                        )
            backward = before
    return counts


@kernel
def best_spans(batch: Batch, tables: Tables) -> np.ndarray:
    """Viterbi, in log odds. Each word's start, end and fit; its end is -1 if there is no path."""
    found = np.zeros((np.sum(batch.letters == GAP) - len(batch.is_marked), 3))
    found[:, 1] = -1
    word, chances = 0, tables.chances
    for sentence in range(len(batch.is_marked)):
        letters = batch.letters[batch.letter_starts[sentence] : batch.letter_starts[sentence + 1]]
        phones = batch.phones[batch.phone_starts[sentence] : batch.phone_starts[sentence + 1]]
        size, last, chunks = len(letters), len(phones), _steps(phones, tables)
        by_chance = np.zeros(last + 1)
        for at in range(last):
            by_chance[at + 1] = by_chance[at] + math.log(tables.shares[phones[at]])
        best = np.full((size + 1, last + 1), -np.inf)
        taken = np.zeros((size + 1, last + 1), np.int8)  # 3 is an insertion, 4 a swallowed word
        best[0, 0] = 0.0
        begun = 0
        for at in range(size):
            letter = letters[at]
            must = batch.is_marked[sentence] == 1 and 0 < at < size - 1
            ends_word = letter != GAP and letters[at + 1] == GAP
            begun = at + 1 if letter == GAP else begun
            for end in range(last + 1):
                most, how = -np.inf, 0
                for length in range(min(end, 2) + 1):
                    chance = chances[letter, chunks[end, length]]
                    if letter == GAP:
                        chance = _gap_chance(length, phones[end - 1], must)
                    if chance > 0.0 and best[at, end - length] > -np.inf:
                        odds = math.log(chance) - by_chance[end] + by_chance[end - length]
                        if best[at, end - length] + odds > most:
                            most, how = best[at, end - length] + odds, length
                if end and letter != GAP:
                    if phones[end - 1] > NOISE_PHONE:
                        if best[at + 1, end - 1] + math.log(_INSERTION) > most:
                            most, how = best[at + 1, end - 1] + math.log(_INSERTION), 3
                    elif ends_word and phones[end - 1] == NOISE_PHONE:  # noqa: SIM102
                        if best[begun, end] + _SWALLOWED > most:
                            most, how = best[begun, end] + _SWALLOWED, 4
                best[at + 1, end], taken[at + 1, end] = most, how
        word += int(np.sum(letters == GAP)) - 1
        at, end, row = size, last, word
        while at and best[size, last] > -np.inf:
            how = int(taken[at, end])
            if letters[at - 1] == GAP:
                if at < size:
                    found[row, 0] = end
                    found[row, 2] -= best[at, end]
                at, end = at - 1, end - how
                if at:
                    row -= 1
                    found[row, 1], found[row, 2] = end, best[at, end]
            elif how == 4:
                while letters[at - 1] != GAP:
                    at -= 1
            elif how == 3:
                end -= 1
            else:
                at, end = at - 1, end - how
    return found
