"""An interpolated Kneser-Ney n-gram model, as a trie in one array.

It is built from the classified list when a model is first used, which is quicker than reading it
from a file and takes no room there.
"""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel

# Grams lie in order of length, and then of tokens, so a gram's children end where the next's begin.
_GRAM = np.dtype(
    [("token", "i4"), ("children", "i4"), ("shorter", "i4"), ("chance", "f4"), ("backoff", "f4")]
)
_ROOT = 0
_START, _END, _UNSEEN = 1, 2, 3
FIRST_TOKEN = 4


class NGram(NamedTuple):
    grams: np.ndarray
    tokens: np.ndarray  # the token of each outcome
    step: int  # 1 reads words from left to right, -1 from right to left
    floor: float  # the chance of a token that was never seen


class Rescorers(NamedTuple):
    """Without stress the counts are denser, and reading the other way makes other mistakes."""

    leftward: NGram
    rightward_without_stress: NGram


def no_rescorers() -> Rescorers:
    return Rescorers(no_ngram(), no_ngram())


def build(
    outcomes: np.ndarray, starts: np.ndarray, tokens: np.ndarray, step: int, order: int
) -> NGram:
    kinds = int(tokens.max(initial=FIRST_TOKEN)) + 1
    text = _text(outcomes, starts, tokens, step)
    # NumPy asks for huge pages, as numba does not; and pages that are never touched cost nothing.
    grams = np.empty(len(text) * order + 2, _GRAM)
    counts, parents = np.zeros((2, len(grams)), np.int32)
    levels = _count(text, order, kinds, grams, counts, parents)
    grams = grams[: levels[-1] + 1]
    _estimate(grams, counts, levels, kinds)
    return NGram(grams, tokens, step, 1 / kinds)


def no_ngram() -> NGram:
    return NGram(np.zeros(0, _GRAM), np.zeros(0, np.int32), 1, 1.0)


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
def _count(
    text: np.ndarray,
    order: int,
    kinds: int,
    grams: np.ndarray,
    counts: np.ndarray,
    parents: np.ndarray,
) -> np.ndarray:
    """Fill the trie and each gram's Kneser-Ney count; return the first gram of each length.

    Places in the text stay sorted by the gram that starts there. Sorting them by one token more
    takes one pass: prefix each place's predecessor, in a stable counting sort.
    """
    levels = np.zeros(order + 2, np.int64)
    places = np.arange(1, len(text) + 1).astype(np.int32)  # where each shorter gram starts
    shorter = np.zeros(len(text), np.int32)
    moved_places, moved_shorter = np.empty_like(places), np.empty_like(shorter)
    gram_at = np.zeros(len(text), np.int32)
    live, size = len(text), 1
    levels[1] = 1
    for length in range(1, order + 1):
        slots = np.zeros(kinds + 1, np.int64)
        for index in range(live):
            if length == 1 or text[places[index]] != _START:
                slots[text[places[index] - 1] + 1] += 1
        for token in range(kinds):  # to load a kernel that calls np.cumsum, numba imports SciPy
            slots[token + 1] += slots[token]
        for index in range(live):
            if length == 1 or text[places[index]] != _START:
                token = text[places[index] - 1]
                moved_places[slots[token]] = places[index] - 1
                moved_shorter[slots[token]] = shorter[index]
                slots[token] += 1
        live = slots[-1]
        for index in range(live):
            place, rest = moved_places[index], moved_shorter[index]
            if (
                index == 0
                or rest != moved_shorter[index - 1]
                or text[place] != text[places[index - 1]]
            ):
                grams[size]["token"], grams[size]["shorter"] = text[place + length - 1], rest
                parents[size] = gram_at[place]
                counts[rest] += 1  # a shorter gram counts the tokens that can precede it
                size += 1
            if length == order or text[place] == _START:
                counts[size - 1] += 1
            places[index] = place
            shorter[index] = gram_at[place] = size - 1
        levels[length + 1] = size
    child = 1
    for gram in range(size + 1):
        while child < size and parents[child] < gram:
            child += 1
        grams[gram]["children"] = child
    return levels


@kernel
def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's discounts for counts of 0, 1, 2 and more."""
    having = np.ones(6)
    for count in counts:
        having[min(count, 5)] += 1
    discounts, ratio = np.zeros(4), having[1] / (having[1] + 2 * having[2])
    for count in range(1, 4):
        discount = count - (count + 1) * ratio * having[count + 1] / having[count]
        discounts[count] = min(max(discount, 0.3 * count), 0.98 * count)
    return discounts


@kernel
def _estimate(grams: np.ndarray, counts: np.ndarray, levels: np.ndarray, kinds: int) -> None:
    order = len(levels) - 2
    grams[_ROOT]["chance"] = 1 / kinds
    for length in range(order + 1):
        discounts = _discounts(
            counts[levels[min(length + 1, order)] : levels[min(length + 2, order + 1)]]
        )
        for context in range(levels[length], levels[length + 1]):
            first, last = grams[context]["children"], grams[context + 1]["children"]
            total = spared = 0.0
            for child in range(first, last):
                if grams[child]["token"] != _START:
                    total += counts[child]
                    spared += discounts[min(counts[child], 3)]
            grams[context]["backoff"] = backoff = spared / total if total else 1.0
            for child in range(first, last):
                own = (counts[child] - discounts[min(counts[child], 3)]) / total
                grams[child]["chance"] = own + backoff * grams[grams[child]["shorter"]]["chance"]


@kernel
def _score(grams: np.ndarray, text: np.ndarray, words: int, floor: float) -> np.ndarray:
    scores = np.zeros(words)
    word, context, chance = 0, _ROOT, 1.0
    for token in text:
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
            scores[word] += np.log(chance)
            word, chance = word + (token == _END), 1.0
    return scores
