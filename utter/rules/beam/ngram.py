"""An interpolated Kneser-Ney n-gram model, stored as a trie in one array.

The n-gram model is built from the classified list on first use, and so takes no room in the model
file. Building uses only NumPy, so that the first unknown word does not wait for numba to compile.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel

# A node of the trie. Nodes are sorted by length and then by tokens, so the children of one node end
# where those of the next node begin.
GRAM = np.dtype(
    [
        ("token", "i4"),  # the n-gram's last token
        ("children", "i4"),  # the index of its first child
        ("shorter", "i4"),  # the index of the n-gram without its first token
        ("probability", "f4"),  # of the last token, given the tokens before it
        ("backoff", "f4"),  # the back-off weight when this n-gram is the context
    ]
)
_ROOT = 0
_START, _END, _UNSEEN = 1, 2, 3
NO_TOKEN, FIRST_TOKEN = 0, 4


class NGram(NamedTuple):
    grams: np.ndarray
    tokens: np.ndarray  # the token of each outcome, or NO_TOKEN to skip the outcome
    step: int  # 1 reads words from left to right, -1 from right to left
    floor: float  # the probability of a token that was never seen


class Rescorers(NamedTuple):
    """The n-gram models that rescore candidates; an unused one is empty.

    Ignoring stress gives denser counts, and reading in the other direction makes different
    mistakes.
    """

    leftward: NGram
    rightward_without_stress: NGram
    phones: NGram  # over phones alone, so it scores how much a candidate sounds like a word


class _Level(NamedTuple):
    """The n-grams of one length. `parents` and `shorter` are indices into the previous level."""

    tokens: np.ndarray
    parents: np.ndarray  # the n-gram without its last token
    shorter: np.ndarray  # the n-gram without its first token
    counts: np.ndarray  # occurrences if the n-gram has the full order or starts a word, or else 0


def build(
    outcomes: np.ndarray, starts: np.ndarray, tokens: np.ndarray, step: int, order: int
) -> NGram:
    """Estimate an n-gram model from the words `outcomes[starts[i]:starts[i + 1]]`."""
    vocabulary_size = int(tokens.max(initial=FIRST_TOKEN)) + 1
    word_tokens = tokens.astype(np.min_scalar_type(vocabulary_size))[outcomes[::step]]
    edges = starts if step > 0 else starts[-1] - starts[::-1]
    text = np.insert(
        word_tokens, np.repeat(edges, 2)[1:-1], np.tile([_START, _END], len(starts) - 1)
    )
    levels = list(_count(text[text != NO_TOKEN], order))
    return NGram(_estimate(levels, vocabulary_size), tokens, step, 1 / vocabulary_size)


def _count(text: np.ndarray, order: int) -> Iterator[_Level]:
    """Count the n-grams of each length from 1 to `order`.

    The positions in the text are kept sorted by the n-gram that starts at each. Extending that
    order by one token takes one pass: a stable sort by the token before each position.
    """
    positions = np.arange(len(text))  # NumPy would convert any narrower type at every `take`
    shorter, gram_at = np.zeros((2, len(text)), np.int32)
    for length in range(1, order + 1):
        leading = text.take(positions)
        permutation = np.argsort(leading, kind="stable")
        positions, shorter, leading = (
            positions.take(permutation),
            shorter.take(permutation),
            leading.take(permutation),
        )
        new = np.ones(len(positions), bool)
        new[1:] = (shorter[1:] != shorter[:-1]) | (leading[1:] != leading[:-1])
        firsts = np.flatnonzero(new)
        starts = positions.take(firsts)
        counts = np.diff(firsts, append=len(positions))
        counts *= (leading.take(firsts) == _START) | (length == order)
        last_tokens = text[length - 1 :].take(starts)
        yield _Level(last_tokens, gram_at.take(starts), shorter.take(firsts), counts)
        if length == order:
            break
        shorter = np.cumsum(new, dtype=np.int32) - 1
        gram_at[positions] = shorter
        inside = np.count_nonzero(leading == _START)  # these sort first, and cannot be extended
        positions, shorter = positions[inside:] - 1, shorter[inside:]


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's modified Kneser-Ney discounts for counts of 0, 1, 2, and 3 or more."""
    count_of_counts = np.bincount(np.minimum(counts, 5), minlength=6) + 1.0
    count = np.arange(4)
    ratio = count_of_counts[1] / (count_of_counts[1] + 2 * count_of_counts[2])
    return np.clip(
        count - (count + 1) * ratio * count_of_counts[1:5] / count_of_counts[:4],
        0.3 * count,
        0.98 * count,
    )


def _estimate(levels: list[_Level], vocabulary_size: int) -> np.ndarray:
    """The trie, with the interpolated probability and the back-off weight of each n-gram."""
    firsts = np.cumsum([0, 1, *(len(level.tokens) for level in levels)])
    grams = np.zeros(firsts[-1] + 1, GRAM)
    grams[firsts[-2] :]["children"], grams[firsts[-2] :]["backoff"] = firsts[-1], 1
    probabilities = np.full(1, 1 / vocabulary_size, "f4")  # of the previous level's n-grams
    grams[_ROOT]["probability"] = probabilities[0]
    for length, (tokens, parents, shorter, counts) in enumerate(levels, 1):
        contexts, nodes = (
            grams[firsts[index] : firsts[index + 1]] for index in (length - 1, length)
        )
        if length < len(levels):  # lower orders count the distinct tokens that precede the n-gram
            counts = counts + np.bincount(levels[length].shorter, minlength=len(counts))
        discounts = _discounts(counts).take(counts, mode="clip")
        parents = parents.astype(np.intp)
        counted = slice(1 if length == 1 else 0, None)  # _START is first, and is never predicted
        totals = np.bincount(parents[counted], counts[counted], len(contexts))
        discounted = np.bincount(parents[counted], discounts[counted], len(contexts))
        backoffs = np.divide(discounted, totals, out=np.ones(len(contexts)), where=totals > 0)
        children = np.bincount(parents, minlength=len(contexts))
        contexts["children"] = np.cumsum(children) - children + firsts[length]
        contexts["backoff"] = backoffs
        nodes["token"], nodes["shorter"] = tokens, shorter + firsts[length - 1]
        lower_order = backoffs.take(parents) * probabilities.take(shorter)
        probabilities = ((counts - discounts) / totals.take(parents) + lower_order).astype("f4")
        nodes["probability"] = probabilities
    return grams


def no_ngram() -> NGram:
    return NGram(np.zeros(0, GRAM), np.zeros(0, np.int32), 1, 1.0)


@kernel
def log_probabilities(model: NGram, outcomes: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The log probability of each word. A negative outcome is one that was never seen."""
    if not len(model.grams):
        return np.zeros(len(starts) - 1)
    text = _text(outcomes, starts, model.tokens, model.step)
    return _score(model.grams, text, len(starts) - 1, model.floor)


@kernel
def _text(outcomes: np.ndarray, starts: np.ndarray, tokens: np.ndarray, step: int) -> np.ndarray:
    """The tokens of all the words, concatenated, with _START and _END around each word."""
    text = np.empty(len(outcomes) + 2 * (len(starts) - 1), np.int32)
    for word in range(len(starts) - 1):
        start, end = starts[word], starts[word + 1]
        text[start + 2 * word], text[end + 2 * word + 1] = _START, _END
        for depth in range(end - start):
            outcome = outcomes[start + depth if step > 0 else end - 1 - depth]
            text[start + 2 * word + 1 + depth] = tokens[outcome] if outcome >= 0 else _UNSEEN
    return text


@kernel
def _score(grams: np.ndarray, text: np.ndarray, words: int, floor: float) -> np.ndarray:
    scores = np.zeros(words)
    word = 0
    context = _ROOT
    probability = np.float64(1)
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
                if token != _START:
                    probability *= grams[low]["probability"]
                context = low
                break
            probability *= grams[context]["backoff"]
            if context == _ROOT:
                probability *= floor
                break
            context = grams[context]["shorter"]
        if token == _END or probability < 1e-200:  # take the log before the product underflows
            scores[word] += math.log(probability)
            probability = np.float64(1)
            if token == _END:
                word += 1
    return scores
