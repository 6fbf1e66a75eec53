"""The accuracy to expect of an export, from running it on a sample of the model's dictionary."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.export.freezer.listed_words import frequencies
from utter.export.frozen import Frozen, FrozenRules
from utter.rules.classified_list import ClassifiedList

_RUNNING_SAMPLE, _DICTIONARY_SAMPLE = 10_000, 1500


class Accuracy(NamedTuple):
    """Shares of words that match one of their listed pronunciations, stress included."""

    running: float | None  # weighted by frequency, which is known for English only
    dictionary: float
    rules_alone: float  # without the lists, on training words; new words fare worse


def expected_accuracy(rules: FrozenRules, classified: ClassifiedList) -> Accuracy:
    words = list(dict.fromkeys(classified.words))

    def share_right(pronounce: Callable[[str], Phones], shares: np.ndarray, draws: int) -> float:
        """Systematic sampling: `draws` evenly spaced points of the distribution `shares`."""
        drawn = np.searchsorted(np.cumsum(shares), (np.arange(draws) + 0.5) / draws)
        places, counts = np.unique(drawn, return_counts=True)
        right = 0
        for place, count in zip(places.tolist(), counts.tolist(), strict=True):
            with suppress(InputError):  # a word that is too long for an export counts as wrong
                right += count * (pronounce(words[place]) in classified.variants(words[place]))
        return right / draws

    frozen = Frozen(rules)
    without_lists = Frozen(rules | {"words": [], "own_words": {}, "exact_words": []})
    uniform = np.full(len(words), 1 / len(words))
    draws = min(_DICTIONARY_SAMPLE, len(words))
    running = None
    if rules["english"]:
        running = share_right(frozen.phones, frequencies(words, english=True), _RUNNING_SAMPLE)
    return Accuracy(
        running,
        share_right(frozen.phones, uniform, draws),
        share_right(without_lists.phones, uniform, draws),
    )
