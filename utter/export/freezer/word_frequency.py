"""How often each word of a dictionary is likely to be met."""

from collections.abc import Sequence
from functools import cache
from typing import TypeVar

import numpy as np

from utter.files.paths import shipped

Rank = TypeVar("Rank", float, np.ndarray)

_KNEE = 10_000  # the rank beyond which frequencies fall faster than Zipf's law says
_UNRANKED = 65_000  # the rank that stands for every word beyond the list


def frequency_at(rank: Rank) -> Rank:
    """The share of running English of the word at this rank, counting from 0."""
    return 0.115 / ((rank + 2) * (1 + rank / _KNEE))


@cache
def ranks() -> dict[str, int]:
    lines = (shipped("training_sets") / "frequent_words.txt").read_text("utf-8").splitlines()
    words = (line for line in lines if not line.startswith("#"))
    return {word: rank for rank, word in enumerate(words)}


def frequencies(words: Sequence[str], english: bool) -> np.ndarray:
    """Shares that add up to 1. For other languages, all we know is that short words are common."""
    if english:
        ranked = ranks()
        shares = frequency_at(np.array([ranked.get(word, _UNRANKED) for word in words], float))
    else:
        shares = np.array([len(word) for word in words], float) ** -2
    return shares / shares.sum()
