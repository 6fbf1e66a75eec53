"""The n-gram models that rescore a beam. Each sees the outcomes of a word in its own way."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from utter.rules import ngram
from utter.rules.attributes import CONSONANT, STRESS_MARKS
from utter.rules.symbols import Symbols, padded, starts_from, without_stress


class Sound(NamedTuple):
    phone: str
    stress: str  # one of STRESS_MARKS

    @property
    def vowel(self) -> bool:
        return self.stress != STRESS_MARKS[CONSONANT]


class View(NamedTuple):
    tokens: Callable[[str, tuple[Sound, ...]], Sequence[Hashable]]  # of a unit said with these
    step: int
    order: int


def _pairs(unit: str, sounds: tuple[Sound, ...]) -> Sequence[Hashable]:
    return [(unit, sounds)]


def _plain_pairs(unit: str, sounds: tuple[Sound, ...]) -> Sequence[Hashable]:
    return [(unit, *(without_stress(sound.phone) for sound in sounds))]


def _vowel_pairs(unit: str, sounds: tuple[Sound, ...]) -> Sequence[Hashable]:
    return [(unit, sound) for sound in sounds if sound.vowel]


def _phones(unit: str, sounds: tuple[Sound, ...]) -> Sequence[Hashable]:
    return sounds


def _stresses(unit: str, sounds: tuple[Sound, ...]) -> Sequence[Hashable]:
    return [sound.stress for sound in sounds if sound.vowel]


VIEWS = {
    "outcomes": View(_pairs, 1, 7),
    "outcomes_leftward": View(_pairs, -1, 7),
    "plain": View(_plain_pairs, 1, 7),
    "plain_leftward": View(_plain_pairs, -1, 7),
    "short": View(_pairs, -1, 3),
    "plain_short": View(_plain_pairs, -1, 4),
    "vowels": View(_vowel_pairs, -1, 4),
    "phones": View(_phones, -1, 5),
    "stresses": View(_stresses, -1, 7),
}


def build_ngram(
    name: str, symbols: Symbols, outcomes: np.ndarray, counts: np.ndarray
) -> ngram.NGram:
    """The model that VIEWS names, from the outcomes of the training words."""
    view = VIEWS[name]
    sounds = list(map(Sound, symbols.phones, symbols.phone_stresses))
    numbers: dict[Hashable, int] = {}
    rows = [
        [
            numbers.setdefault(token, len(numbers) + ngram.FIRST_TOKEN)
            for token in view.tokens(unit, tuple(sounds[p - 1] for p in symbols.chunks[chunk]))
        ]
        for unit, chunks in zip(symbols.units, symbols.unit_chunks, strict=True)
        for chunk in chunks
    ]
    return ngram.build(
        outcomes, starts_from(counts[counts > 0]), padded(rows), view.step, view.order
    )
