"""Alignment of one word's phones to its letters, or to its phones in another accent."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from utter.core.records import Phones
from utter.core.stress import stress_of, without_stress
from utter.rules.attributes.symbols import Symbols

_IMPOSSIBLE = float("inf")
_UNSEEN = 3000  # the cost that the trained aligner gives to a pairing that it never saw


def align_chunks(
    units: Sequence[str], phones: Phones, cost: Callable[[str, Phones], float], longest: int
) -> tuple[float, list[Phones]]:
    """Find the cheapest alignment that gives each unit a chunk of up to `longest` phones.

    Returns the total cost and a chunk for each unit, or infinity and no chunks if no alignment
    exists. This is the Viterbi algorithm in plain Python, so that a listed word never waits for
    numba to compile.
    """
    size = len(phones)
    chunks = [
        [phones[start : start + n] for n in range(min(longest, size - start) + 1)]
        for start in range(size + 1)
    ]
    best = [0.0] + [_IMPOSSIBLE] * size  # the least cost of consuming each number of phones
    backpointers = []
    band = 2 + abs(size - len(units))
    for number, unit in enumerate(units):
        next_best = [_IMPOSSIBLE] * (size + 1)
        chunk_starts = [0] * (size + 1)
        for start in range(max(number - band, 0), min(number + band, size) + 1):
            if (cost_so_far := best[start]) < _IMPOSSIBLE:
                for end, chunk in enumerate(chunks[start], start):
                    if (total := cost_so_far + cost(unit, chunk)) <= next_best[end]:
                        next_best[end], chunk_starts[end] = total, start
        best = next_best
        backpointers.append(chunk_starts)
    if best[size] == _IMPOSSIBLE:
        return _IMPOSSIBLE, []
    aligned, end = [], size
    for chunk_starts in reversed(backpointers):
        aligned.append(phones[chunk_starts[end] : end])
        end = chunk_starts[end]
    return best[size], aligned[::-1]


@lru_cache(1 << 14)
def difference(phone: str, chunk: Phones) -> float:
    """A cost for `align_chunks` when it aligns two pronunciations in the same phone set."""
    if phone in chunk:
        return len(chunk) - 1
    same_kind = len(chunk) == 1 and (stress_of(phone) is None) == (stress_of(chunk[0]) is None)
    return 0.9 if same_kind else max(1.5 * len(chunk), 1)


def distance(one: Phones, other: Phones) -> float:
    """Edit distance, in which a phone that differs only in stress counts for half."""
    row: list[float] = list(range(len(other) + 1))
    for count, phone in enumerate(one, 1):
        diagonal, row[0] = row[0], count
        for column, other_phone in enumerate(other, 1):
            if phone == other_phone:
                substitution = 0.0
            elif without_stress(phone) == without_stress(other_phone):
                substitution = 0.5
            else:
                substitution = 1.0
            diagonal, row[column] = (
                row[column],
                min(diagonal + substitution, row[column] + 1, row[column - 1] + 1),
            )
    return row[-1]


class Speller:
    """Finds the letters that spell each phone, using the costs of a model's trained aligner."""

    def __init__(
        self, symbols: Symbols, chunks: list[int], longest: int, costs: np.ndarray
    ) -> None:
        self._symbols, self._longest = symbols, longest
        columns = {key: column for column, key in enumerate(chunks)}
        table = costs.reshape(symbols.base, -1)

        @lru_cache(1 << 16)
        def cost(letter: str, chunk: Phones) -> float:
            key = 0
            for phone in chunk:
                number = symbols.phone_numbers.get(phone, symbols.unknown_phone)
                key = key * (symbols.unknown_phone + 1) + number
            chunk_cost = table.item(symbols.letter_numbers[letter], columns.get(key, -1))
            return chunk_cost * max(len(chunk), 1) if chunk_cost >= _UNSEEN else chunk_cost

        self._cost = cost

    def letters(self, word: str, phones: Phones) -> list[str]:
        """The letters that spell each phone, which are all empty if the word does not align.

        A silent letter is added to the letters before it.
        """
        spelling = self._symbols.spell(word)[0]
        chunks = align_chunks(spelling, phones, self._cost, self._longest)[1] if phones else []
        letters = [""] * len(phones)
        next_phone = current_phone = 0
        for letter, chunk in zip(spelling, chunks, strict=False):
            if chunk:
                current_phone = next_phone
            letters[current_phone] += letter
            next_phone += len(chunk)
        return letters
