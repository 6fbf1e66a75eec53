"""The scorecard: a log-linear model of each letter's result, used to rescore candidates.

A tree's answer depends on the few tests along one path. In a log-linear model every feature
contributes, so it can combine many weak pieces of evidence. There is one set of weights for reading
from right to left and one for left to right, and there are two kinds of feature:

- An attribute feature is a letter with the values of a few attributes, such as "this letter is c
  and the next is e". A template names the attributes. The feature has weights for some results.
- A neighbour feature describes a similar training word that shares the letter. It has one weight
  for that word's result, and one for every result that is the same apart from stress.

A feature is identified by a hash, its key. Weights are stored as integers called points.
"""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel, uncompiled_form_of, unsigned
from utter.rules.attributes.catalogue import HISTORY, WIDTH
from utter.rules.attributes.extractor import UNKNOWN_OUTCOME, advance
from utter.rules.attributes.neighbours import OUTCOME, POSITION, hash_combine, neighbour_features
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import SymbolTables, run_indices

POINTS = 32  # points in a weight of 1, which makes a result e times as likely
DIRECTIONS = 2  # reading directions: 0 is from right to left, and 1 is from left to right
WEIGHT = np.dtype([("slot", "u2"), ("points", "i2")])  # slot = DIRECTIONS * result + direction
FEATURE = np.dtype([("key", "i4"), ("first", "i4")])  # `first` is the index of its first weight
SAME, SAME_BUT_STRESS = range(2)  # in place of a result, in the slots of a neighbour feature
NO_COLUMN = -1
KEY_BITS = 31

_MAX_DEFICIT = 12 * POINTS  # a result's deficit from the best result is capped at this
_ODDS = np.exp(-np.arange(_MAX_DEFICIT + 1) / POINTS).round(9)  # against the best, by deficit


class Scorecard(NamedTuple):
    """The templates and a hash table of weights. A model without a scorecard has no templates."""

    templates: np.ndarray  # a row of attribute columns for each template, padded with NO_COLUMN
    # Where each group of templates ends: those that use no history, those for reading from right to
    # left, and those for reading from left to right.
    template_ends: np.ndarray
    # FEATURE records sorted by key, and then two sentinels, of which the first stands for any
    # unknown feature. A feature's weights end where those of the next feature begin.
    features: np.ndarray
    buckets: np.ndarray  # for each value of a key's top bits, the first feature with at least that
    shift: int  # key >> shift is the key's bucket
    weights: np.ndarray  # WEIGHT records
    stressless_results: (
        np.ndarray
    )  # for each outcome, its unit's first result that is equal apart from stress


@kernel
def feature_keys(
    templates: np.ndarray, first: int, last: int, letters: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """The feature keys of `templates[first:last]`, with shape (rows, last - first).

    `letters` and `rows` give the letter and the attributes of each row.
    """
    keys = np.empty((len(rows), last - first), np.int32)
    for row in range(len(rows)):
        letter_key = hash_combine(0, int(letters[row]))
        for template in range(first, last):
            key = hash_combine(letter_key, template)
            for index in range(templates.shape[1]):
                column = templates[unsigned(template), index]
                if column != NO_COLUMN:
                    key = hash_combine(key, int(rows[row, unsigned(column)]))
            keys[row, unsigned(template - first)] = key
    return keys


@kernel
def sum_weights(scorecard: Scorecard, keys: np.ndarray, results: int) -> np.ndarray:
    """Sum the weights of each row of feature keys, in points.

    The result has shape (rows, DIRECTIONS * results + 1): a column for each slot, and a last
    column that collects slots out of range. The lookup is split into short loops with few
    branches, so that the processor can overlap their cache misses.
    """
    known_keys, firsts = scorecard.features["key"], scorecard.features["first"]
    slots, weights = scorecard.weights["slot"], scorecard.weights["points"]
    buckets = scorecard.buckets
    flat = keys.ravel()
    features = np.empty(len(flat), np.int32)
    for number in range(len(flat)):
        features[number] = buckets[unsigned(int(flat[number]) >> scorecard.shift)]
    for number in range(len(flat)):
        features[number] += known_keys[unsigned(features[number])] < flat[number]
    for number in range(len(flat)):
        feature = int(features[number])
        while known_keys[unsigned(feature)] < flat[number]:
            feature += 1
        features[number] = (
            feature if known_keys[unsigned(feature)] == flat[number] else len(known_keys) - 2
        )
    # A hash collision can find a feature of another letter, which may have more results.
    overflow_slot = DIRECTIONS * results
    points = np.zeros((len(keys), overflow_slot + 1), np.int32)
    for row in range(len(keys)):
        for template in range(keys.shape[1]):
            feature = int(features[row * keys.shape[1] + template])
            for index in range(firsts[unsigned(feature)], firsts[unsigned(feature + 1)]):
                slot = min(int(slots[unsigned(index)]), overflow_slot)
                points[row, unsigned(slot)] += weights[unsigned(index)]
    return points


@uncompiled_form_of(sum_weights)
def _sum_weights_with_numpy(scorecard: Scorecard, keys: np.ndarray, results: int) -> np.ndarray:
    known_keys, firsts = scorecard.features["key"], scorecard.features["first"]
    flat, width = keys.ravel(), DIRECTIONS * int(results) + 1
    features = scorecard.buckets[flat >> scorecard.shift]
    while (is_before := known_keys[features] < flat).any():
        features += is_before
    features[known_keys[features] != flat] = len(known_keys) - 2
    sizes = firsts[features + 1] - firsts[features]
    weights = scorecard.weights[run_indices(firsts[features], sizes)]
    rows = np.repeat(np.arange(len(keys)), sizes.reshape(keys.shape).sum(axis=1))
    cells = rows * width + np.minimum(weights["slot"], width - 1)
    points = np.bincount(cells, weights["points"], len(keys) * width)
    return points.astype(np.int32).reshape(len(keys), width)


@kernel
def _shared_points(
    scorecard: Scorecard,
    letters: np.ndarray,
    rows: np.ndarray,
    to_score: np.ndarray,
    first_outcomes: np.ndarray,
    lexicon: RelativeIndex,
) -> np.ndarray:
    """The points from the features that are the same for every candidate: (letters, slots).

    These are the neighbour features and the attribute features that use no history.
    """
    sounds = scorecard.stressless_results
    max_results = 2
    for letter in letters:
        max_results = max(max_results, first_outcomes[letter] - first_outcomes[letter - 1])
    points = np.zeros((len(letters), DIRECTIONS * max_results), np.int32)
    by_sound = np.zeros(points.shape, np.int32)
    keys, matches = neighbour_features(letters, to_score, lexicon)
    neighbour_points = sum_weights(scorecard, keys, 2)
    for match in range(len(matches)):
        position, outcome = matches[match, POSITION], matches[match, OUTCOME]
        result = outcome - first_outcomes[letters[position] - 1]
        for direction in range(DIRECTIONS):
            points[position, DIRECTIONS * result + direction] += neighbour_points[
                match, DIRECTIONS * SAME + direction
            ]
            stressless_points = neighbour_points[match, DIRECTIONS * SAME_BUT_STRESS + direction]
            by_sound[position, DIRECTIONS * sounds[outcome] + direction] += stressless_points
    for position, letter in enumerate(letters):
        if to_score[position]:
            here = slice(position, position + 1)
            letter_keys = feature_keys(
                scorecard.templates, 0, scorecard.template_ends[0], letters[here], rows[here]
            )
            attribute_points = sum_weights(scorecard, letter_keys, max_results)
            for result in range(first_outcomes[letter] - first_outcomes[letter - 1]):
                sound = sounds[first_outcomes[letter - 1] + result]
                for direction in range(DIRECTIONS):
                    slot = DIRECTIONS * result + direction
                    points[position, slot] += (
                        attribute_points[0, slot]
                        + by_sound[position, DIRECTIONS * sound + direction]
                    )
    return points


@kernel
def _contexts(
    letters: np.ndarray,
    rows: np.ndarray,
    outcomes: np.ndarray,
    to_score: np.ndarray,
    direction: int,
    tables: SymbolTables,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct contexts in which the candidates' letters are scored, in one direction.

    A context is a letter with its history, so candidates share contexts up to their first
    difference. Returns the letter of each context, its row of attributes, and the context number
    for each element of `outcomes`.
    """
    count, size = outcomes.shape
    step = 1 if direction else -1
    total = 0
    context_letters = np.empty(count * size, np.int32)
    context_rows = np.empty((count * size, WIDTH), np.int32)
    context_of = np.zeros((count, size), np.int32)
    histories = np.zeros((count, HISTORY), np.int32)
    chunks, phones, stresses = tables.outcome_chunks, tables.chunk_phones, tables.phone_stresses
    start = 0 if direction else size - 1
    for number in range(count):
        # Find the earlier candidate that shares the most contexts with this one.
        closest = shared = 0
        for other in range(number):
            same, position = 1, start
            while same < size and outcomes[other, position] == outcomes[number, position]:
                same += 1
                position += step
            if same > shared:
                closest, shared = other, same
        for depth in range(size):
            position = start + step * depth
            if depth < shared:
                context_of[number, position] = context_of[closest, position]
            elif to_score[position]:
                context_of[number, position], context_letters[total] = total, letters[position]
                for column in range(WIDTH):
                    context_rows[total, column] = rows[position, column]
                for column in range(HISTORY):
                    context_rows[total, column] = histories[number, column]
                total += 1
            if outcomes[number, position] != UNKNOWN_OUTCOME:
                advance(
                    histories, number, chunks[outcomes[number, position]], step, phones, stresses
                )
    return context_letters[:total], context_rows[:total], context_of


@kernel
def score_candidates(
    scorecard: Scorecard,
    letters: np.ndarray,
    rows: np.ndarray,
    outcomes: np.ndarray,
    to_score: np.ndarray,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> np.ndarray:
    """The log probability of each candidate in each direction, with shape (candidates, DIRECTIONS).

    `outcomes` has shape (candidates, letters). Only the letters in the mask `to_score` count.
    """
    scores = np.zeros((len(outcomes), DIRECTIONS))
    firsts, edges = tables.first_outcomes, scorecard.template_ends
    common = _shared_points(scorecard, letters, rows, to_score, firsts, lexicon)
    for direction in range(DIRECTIONS):
        context_letters, context_rows, context_of = _contexts(
            letters, rows, outcomes, to_score, direction, tables
        )
        keys = feature_keys(
            scorecard.templates,
            edges[direction],
            edges[direction + 1],
            context_letters,
            context_rows,
        )
        points = sum_weights(scorecard, keys, common.shape[1] // DIRECTIONS)
        best_points = np.empty(len(context_letters), np.int64)
        # Negative until the context's softmax has been computed.
        log_totals = np.full(len(context_letters), -1.0)
        for number in range(len(outcomes)):
            for position in range(len(letters)):
                if not to_score[position]:
                    continue
                context = context_of[number, position]
                first = firsts[letters[position] - 1]
                if log_totals[context] < 0:
                    best = -(2**30)
                    total = 0.0
                    end = DIRECTIONS * (firsts[letters[position]] - first)
                    for slot in range(direction, end, DIRECTIONS):
                        points[context, unsigned(slot)] += common[position, unsigned(slot)]
                        best = max(best, int(points[context, unsigned(slot)]))
                    for slot in range(direction, end, DIRECTIONS):
                        deficit = best - int(points[context, unsigned(slot)])
                        total += _ODDS[unsigned(min(deficit, _MAX_DEFICIT))]
                    best_points[context], log_totals[context] = best, math.log(total)
                deficit = _MAX_DEFICIT
                if outcomes[number, position] != UNKNOWN_OUTCOME:
                    slot = DIRECTIONS * (outcomes[number, position] - first) + direction
                    deficit = min(int(best_points[context] - points[context, slot]), deficit)
                scores[number, direction] -= deficit / POINTS + log_totals[context]
    return scores
