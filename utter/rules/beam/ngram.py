"""An interpolated Kneser-Ney n-gram model, as a trie in one array.

It is built from the classified list when a model is first used, and so takes no room in its file.
Building uses NumPy alone, since the first unknown word must not wait for a compiler.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel

# Grams lie in order of length, and then of tokens, so a gram's children end where the next's begin.
GRAM = np.dtype(
    [("token", "i4"), ("children", "i4"), ("shorter", "i4"), ("chance", "f4"), ("backoff", "f4")]
)
_ROOT = 0
_START, _END, _UNSEEN = 1, 2, 3
NO_TOKEN, FIRST_TOKEN = 0, 4


class NGram(NamedTuple):
    grams: np.ndarray
    tokens: np.ndarray  # the token of each outcome, or NO_TOKEN to pass over it
    step: int  # 1 reads words from left to right, -1 from right to left
    floor: float  # the chance of a token that was never seen


class Rescorers(NamedTuple):
    """Without stress the counts are denser, and reading the other way makes other mistakes."""

    leftward: NGram
    rightward_without_stress: NGram
    phones: NGram  # knows no letters, only what sounds like a word


class _Level(NamedTuple):
    """The grams of one length. Parents and shorter grams count within the level before."""

    tokens: np.ndarray
    parents: np.ndarray  # without the last token
    shorter: np.ndarray  # without the first
    counts: np.ndarray  # how often each occurs, if it is of full length or starts a word


def build(
    outcomes: np.ndarray, starts: np.ndarray, tokens: np.ndarray, step: int, order: int
) -> NGram:
    kinds = int(tokens.max(initial=FIRST_TOKEN)) + 1
    said = tokens.astype(np.min_scalar_type(kinds))[outcomes[::step]]
    edges = starts if step > 0 else starts[-1] - starts[::-1]
    text = np.insert(said, np.repeat(edges, 2)[1:-1], np.tile([_START, _END], len(starts) - 1))
    levels = list(_count(text[text != NO_TOKEN], order))
    return NGram(_estimate(levels, kinds), tokens, step, 1 / kinds)


def _count(text: np.ndarray, order: int) -> Iterator[_Level]:
    """Places in the text stay sorted by the gram that starts there.

    Sorting them by one token more takes one pass: a stable sort by each place's predecessor.
    """
    places = np.arange(len(text), dtype=np.int32)
    shorter, gram_at = np.zeros((2, len(text)), np.int32)
    for length in range(1, order + 1):
        leading = text.take(places)
        moved = np.argsort(leading, kind="stable")
        places, shorter, leading = places.take(moved), shorter.take(moved), leading.take(moved)
        new = np.ones(len(places), bool)
        new[1:] = (shorter[1:] != shorter[:-1]) | (leading[1:] != leading[:-1])
        firsts = np.flatnonzero(new)
        starts = places.take(firsts)
        counts = np.diff(firsts, append=len(places))
        counts *= (leading.take(firsts) == _START) | (length == order)
        yield _Level(text[length - 1 :][starts], gram_at.take(starts), shorter.take(firsts), counts)
        shorter = np.cumsum(new, dtype=np.int32) - 1
        gram_at[places] = shorter
        inside = leading != _START
        places, shorter = places[inside] - 1, shorter[inside]


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's discounts for counts of 0, 1, 2 and more."""
    having = np.bincount(np.minimum(counts, 5), minlength=6) + 1.0
    count, ratio = np.arange(4), having[1] / (having[1] + 2 * having[2])
    return np.clip(
        count - (count + 1) * ratio * having[1:5] / having[:4], 0.3 * count, 0.98 * count
    )


def _estimate(levels: list[_Level], kinds: int) -> np.ndarray:
    firsts = np.cumsum([0, 1, *(len(level.tokens) for level in levels)])
    grams = np.zeros(firsts[-1] + 1, GRAM)
    grams[firsts[-2] :]["children"], grams[firsts[-2] :]["backoff"] = firsts[-1], 1
    grams[_ROOT]["chance"] = 1 / kinds
    for length, (tokens, parents, shorter, counts) in enumerate(levels, 1):
        contexts, own = (grams[firsts[at] : firsts[at + 1]] for at in (length - 1, length))
        if length < len(levels):  # a shorter gram counts the tokens that can precede it
            counts = counts + np.bincount(levels[length].shorter, minlength=len(counts))
        discounts, counted = _discounts(counts).take(np.minimum(counts, 3)), tokens != _START
        totals = np.bincount(parents, counts * counted, len(contexts))
        spared = np.bincount(parents, discounts * counted, len(contexts))
        backoffs = np.divide(spared, totals, out=np.ones(len(contexts)), where=totals > 0)
        children = np.bincount(parents, minlength=len(contexts))
        contexts["children"] = np.cumsum(children) - children + firsts[length]
        contexts["backoff"] = backoffs
        own["token"], own["shorter"] = tokens, shorter + firsts[length - 1]
        borrowed = backoffs.take(parents) * contexts["chance"][shorter]
        own["chance"] = (counts - discounts) / totals.take(parents) + borrowed
    return grams


def no_ngram() -> NGram:
    return NGram(np.zeros(0, GRAM), np.zeros(0, np.int32), 1, 1.0)


@kernel
def log_chances(model: NGram, outcomes: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The log probability of each word. A negative outcome is one that was never seen."""
    if not len(model.grams):
        return np.zeros(len(starts) - 1)
    text = _text(outcomes, starts, model.tokens, model.step)
    return _score(model.grams, text, len(starts) - 1, model.floor)


@kernel
def _text(outcomes: np.ndarray, starts: np.ndarray, tokens: np.ndarray, step: int) -> np.ndarray:
    """All the words as one text, each between a start and an end."""
    text = np.empty(len(outcomes) + 2 * (len(starts) - 1), np.int32)
    for word in range(len(starts) - 1):
        start, end = starts[word], starts[word + 1]
        text[start + 2 * word], text[end + 2 * word + 1] = _START, _END
        for turn in range(end - start):
            outcome = outcomes[start + turn if step > 0 else end - 1 - turn]
            text[start + 2 * word + 1 + turn] = tokens[outcome] if outcome >= 0 else _UNSEEN
    return text


@kernel
def _score(grams: np.ndarray, text: np.ndarray, words: int, floor: float) -> np.ndarray:
    scores = np.zeros(words)
    word, context, chance = 0, _ROOT, np.float64(1)
    for token in text:
        if token == NO_TOKEN:
            continue
        if token == _START:
            context = _ROOT
        while True:
            low, high = grams[context]["children"], grams[context + 1]["children"]
            end = high
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if grams[middle]["token"] < token else (low, middle)
            if low < end and grams[low]["token"] == token:
                chance *= 1.0 if token == _START else grams[low]["chance"]
                context = low
                break
            chance *= grams[context]["backoff"]
            if context == _ROOT:
                chance *= floor
                break
            context = grams[context]["shorter"]
        if token == _END or chance < 1e-200:
            scores[word] += math.log(chance)
            word, chance = word + (token == _END), np.float64(1)
    return scores
