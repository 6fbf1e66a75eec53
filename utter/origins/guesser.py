"""Guessing a name's origin from its letters, by logistic regression on its letter n-grams.

The n-grams are hashed into a table of weights, which has a column for each origin and for English.
"""

import zipfile
import zlib
from functools import cache
from typing import NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.origins.catalogue import ORIGINS
from utter.origins.letters import normalised
from utter.origins.rule_set import folder

ENGLISH = "english"
LANGUAGES = (*ORIGINS, ENGLISH)  # the columns of the table
FILE_NAME = "guesser.npz"
VERSION = 1
ROWS = 1 << 15
STEPS_PER_NAT = 8  # weights are stored as whole numbers of these

_LONGEST_NGRAM = 4
# Once corrections have shown an origin, it is so many nats likelier than any other but English.
_HEAD_START = 3.0


def ngrams_of(word: str) -> list[str]:
    """A normalised word's n-grams, in which < and > stand for its ends."""
    text = f"<{word}>"
    return [
        text[start : start + length]
        for length in range(1, _LONGEST_NGRAM + 1)
        for start in range(len(text) - length + 1)
    ]


def rows_of(word: str) -> list[int]:
    """The rows of the table for a normalised word's n-grams."""
    return [zlib.crc32(ngram.encode(errors="replace")) % ROWS for ngram in ngrams_of(word)]


class Guesser(NamedTuple):
    """The table of weights, and how strongly a word must look like each origin to be taken so."""

    weights: np.ndarray  # (ROWS, LANGUAGES)
    thresholds: np.ndarray  # for each origin, the `margin` that few unknown English words reach

    def scores(self, word: str) -> np.ndarray:
        """The logarithm of each language's probability, but for a constant."""
        return self.weights[rows_of(normalised(word))].sum(axis=0) / STEPS_PER_NAT

    def likeliest(self, word: str) -> list[tuple[str, float]]:
        """The origins with their probabilities, likeliest first. English has what is left."""
        scores = self.scores(word)
        shares = np.exp(scores - np.logaddexp.reduce(scores)).tolist()
        return sorted(zip(ORIGINS, shares, strict=False), key=lambda each: -each[1])

    def margin(self, word: str, origin: str) -> float:
        """The log odds that a word is of this origin, for a user who has names of it."""
        return float(margins(self.scores(word), origin))

    def looks_like(self, word: str, origin: str) -> bool:
        return self.margin(word, origin) >= self.thresholds[ORIGINS.index(origin)]

    def telling_letters(self, word: str, origin: str, count: int = 3) -> list[str]:
        """The n-grams of a word that most favour this origin over the other languages."""
        word = normalised(word)
        weights = self.weights[rows_of(word)].astype(float)
        favours = weights[:, ORIGINS.index(origin)] - weights.mean(axis=1)
        ranked = sorted(zip(-favours, ngrams_of(word), strict=True))
        telling = [ngram for against, ngram in ranked if against < 0 and ngram.strip("<>")]
        return list(dict.fromkeys(map(with_hyphens, telling)))[:count]


def margins(scores: np.ndarray, origin: str) -> np.ndarray:
    """`Guesser.margin` for the scores of one word, or for a row of scores for each of many."""
    column = ORIGINS.index(origin)
    rivals = scores - _HEAD_START * (np.array(LANGUAGES) != ENGLISH)
    rivals[..., column] = -np.inf
    return scores[..., column] - np.logaddexp.reduce(rivals, axis=-1)


def with_hyphens(ngram: str) -> str:
    """An n-gram as a dictionary writes it: "ski>" is "-ski", and "<mac" is "mac-"."""
    before, after = "" if ngram[0] == "<" else "-", "" if ngram[-1] == ">" else "-"
    return before + ngram.strip("<>") + after


@cache
def guesser() -> Guesser:
    """The shipped guesser."""
    path = folder() / FILE_NAME
    try:
        with np.load(path, allow_pickle=False) as stored:
            return Guesser(np.ascontiguousarray(stored["weights"].T), stored["thresholds"])
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, ValueError, LookupError) as error:
        raise ModelError(f"cannot read {path}: {error}; install UTTER again") from error
