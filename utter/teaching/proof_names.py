"""Which names of a text may be said otherwise in their own language than the model says them.

A name's letters alone tell little: "Ilya" could be Turkish. So the names that the dictionary lacks
first show which origins the text has, and those become the prior for every name in it.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.export.freezer.listed_words import ranks
from utter.origins.catalogue import ORIGINS
from utter.origins.family_learning import distance
from utter.origins.guesser import guesser

# Before the text is seen, each language counts as having so many of its names.
_PRIOR_NAMES = np.array([*[0.15] * len(ORIGINS), 1.0])  # English is the last
# The guesser is too sure of short names, so the rest of the text is given more say than it allows.
_TEMPERATURE = 1.5
_LEAST_ENGLISH = 0.05  # of the prior, since a translation has English names too
_ROUNDS = 8  # of expectation maximisation
_LEAST_DISTANCE = 0.7  # that a listener would call another way of saying a name
_COMMON_RANK = 3000  # English has settled how a name that is this frequent is said
_COMMON_DISCOUNT = 0.3
_LEAST_DOUBT = 0.3
# An origin stands out at this probability for the name, or at this share of the text's names.
_TELLING_PROBABILITY, _TELLING_SHARE = 0.4, 0.2


class ForeignReading(NamedTuple):
    """A name as its likeliest origin says it, and the chance that the name is foreign."""

    origin: str | None  # None if none stands out
    phones: Phones
    probability: float


class NameOrigins:
    """The origins of one text's names. `unlisted` are its names that no dictionary has."""

    def __init__(self, pronouncer: Pronouncer, unlisted: Iterable[str]) -> None:
        self._pronouncer = pronouncer
        likelihoods = np.array([_likelihoods(name) for name in unlisted])
        self._prior = _PRIOR_NAMES / _PRIOR_NAMES.sum()
        for _ in range(_ROUNDS if len(likelihoods) else 0):
            counts = self._posterior(likelihoods).sum(axis=0) + _PRIOR_NAMES
            self._prior = counts / counts.sum()
        self._prior[-1] = max(self._prior[-1], _LEAST_ENGLISH)

    def _posterior(self, likelihoods: np.ndarray) -> np.ndarray:
        joint = likelihoods * self._prior
        return joint / joint.sum(axis=-1, keepdims=True)

    def foreign_reading(self, name: str, said: Phones) -> ForeignReading | None:
        """None if the name is probably English, or if its origin says it much as it is `said`."""
        foreign = self._posterior(_likelihoods(name))[: len(ORIGINS)]
        probability = float(foreign.sum())
        if is_common(name):
            probability *= _COMMON_DISCOUNT
        if probability < _LEAST_DOUBT:
            return None
        best = int(foreign.argmax())
        origin = ORIGINS[best]
        answer = self._pronouncer.by_origin(name, origin)
        if answer.skipped or not answer.phones or distance(answer.phones, said) < _LEAST_DISTANCE:
            return None
        stands_out = foreign[best] >= _TELLING_PROBABILITY or self._prior[best] >= _TELLING_SHARE
        return ForeignReading(origin if stands_out else None, answer.phones, probability)


def is_common(name: str) -> bool:
    """Whether a name is among the frequent words of English, as "John" and "Paris" are."""
    return ranks().get(name, _COMMON_RANK) < _COMMON_RANK


def _likelihoods(name: str) -> np.ndarray:
    scores = guesser().scores(name)
    return np.exp((scores - scores.max()) / _TEMPERATURE)
