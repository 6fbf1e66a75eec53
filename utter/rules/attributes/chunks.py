"""Sharing out one word's phones among its letters, or among the phones of another accent."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from utter.core.records import Phones
from utter.core.stress import stress_of, without_stress
from utter.rules.attributes.symbols import Symbols

_IMPOSSIBLE = float("inf")
_UNSEEN = 3000  # as the aligner has it


def share_out(
    units: Sequence[str], phones: Phones, cost: Callable[[str, Phones], float], longest: int
) -> tuple[float, list[Phones]]:
    """The cheapest way for each unit to take up to `longest` phones; no chunks if there is none.

    This is Viterbi in plain Python, since a known word must not wait for a compiler.
    """
    size = len(phones)
    chunks = [
        [phones[at : at + n] for n in range(min(longest, size - at) + 1)] for at in range(size + 1)
    ]
    best, trail = [0.0] + [_IMPOSSIBLE] * size, []
    width = 2 + abs(size - len(units))
    for number, unit in enumerate(units):
        following, taken = [_IMPOSSIBLE] * (size + 1), [0] * (size + 1)
        for at in range(max(number - width, 0), min(number + width, size) + 1):
            if (so_far := best[at]) < _IMPOSSIBLE:
                for end, chunk in enumerate(chunks[at], at):
                    if (total := so_far + cost(unit, chunk)) <= following[end]:
                        following[end], taken[end] = total, at
        best = following
        trail.append(taken)
    if best[size] == _IMPOSSIBLE:
        return _IMPOSSIBLE, []
    shared, end = [], size
    for taken in reversed(trail):
        shared.append(phones[taken[end] : end])
        end = taken[end]
    return best[size], shared[::-1]


@lru_cache(1 << 14)
def difference(phone: str, chunk: Phones) -> float:
    """A cost for `share_out`, between two pronunciations in one set of phones."""
    if phone in chunk:
        return len(chunk) - 1
    same_kind = len(chunk) == 1 and (stress_of(phone) is None) == (stress_of(chunk[0]) is None)
    return 0.9 if same_kind else max(1.5 * len(chunk), 1)


def distance(one: Phones, other: Phones) -> float:
    """Edit distance, in which a phone that differs only in stress counts for half."""
    row: list[float] = list(range(len(other) + 1))
    for count, phone in enumerate(one, 1):
        corner, row[0] = row[0], count
        for at, theirs in enumerate(other, 1):
            change = (
                0 if phone == theirs else 1 - (without_stress(phone) == without_stress(theirs)) / 2
            )
            corner, row[at] = row[at], min(corner + change, row[at] + 1, row[at - 1] + 1)
    return row[-1]


class Speller:
    """Which letters spell each phone, by the costs of a model's own aligner."""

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
            found = table.item(symbols.letter_numbers[letter], columns.get(key, -1))
            return found * max(len(chunk), 1) if found >= _UNSEEN else found

        self._cost = cost

    def letters(self, word: str, phones: Phones) -> list[str]:
        """A silent letter goes with the phone before it. None has any if they do not align."""
        spelling = self._symbols.spell(word)[0]
        chunks = share_out(spelling, phones, self._cost, self._longest)[1] if phones else []
        letters, said, last = [""] * len(phones), 0, 0
        for letter, chunk in zip(spelling, chunks, strict=False):
            last = said if chunk else last
            letters[last] += letter
            said += len(chunk)
        return letters
