"""The beam decoder: stress placements and clusters are searched together (steps 6 and 9).

Clusters are decided from right to left, since an ending says most about what comes before it. A
beam of one is the paper's greedy execution.
"""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.catalogue import FREE, HISTORY, NO_STRESS, Attribute
from utter.rules.attributes.extractor import (
    UNKNOWN_OUTCOME,
    advance,
    stress_distance,
)
from utter.rules.attributes.symbols import SymbolTables
from utter.rules.beam.votes import WALKER, WHOLE_VOTE, Rule, vote

UNIT, SYLLABLE = range(2)  # the columns of a word's `units`

_FLOOR = 0.002  # the share of a result that no tree voted for
_STEP = np.dtype([("score", "f8"), ("parent", "i4"), ("choice", "i4")])


class Rules(NamedTuple):
    stress: Rule
    leftward: Rule  # the cluster rule
    rightward: Rule  # the same, learned from left to right, for a second opinion; may be empty


@kernel
def _log_share(share: int, trees: int) -> float:
    return math.log(share / (trees * WHOLE_VOTE) + _FLOOR)


@kernel
def _offer(beam: np.ndarray, count: int, score: float, parent: int, choice: int) -> int:
    """Put a hypothesis in its place in a beam that holds `count`, best first; the new count."""
    if count == len(beam) and score <= beam[-1]["score"]:
        return count
    place = min(count, len(beam) - 1)
    while place and beam[place - 1]["score"] < score:
        beam[place] = beam[place - 1]
        place -= 1
    beam[place]["score"], beam[place]["parent"], beam[place]["choice"] = score, parent, choice
    return min(count + 1, len(beam))


@kernel
def stress_scores_of(
    rule: Rule, row: np.ndarray, units: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    """The log probability of major stress on each syllable and, last, on none."""
    shares = np.zeros((1, len(offsets)), np.int32)
    walkers = np.empty(rule.roots.shape[1], WALKER)
    vote(rule, 0, row, np.zeros((1, HISTORY), np.int32), walkers, shares)
    syllables, key = row[Attribute.SYLLABLES.value], row[Attribute.KEY_NUMBER.value]
    placed = np.zeros(syllables + 2, np.int32)
    for result, offset in enumerate(offsets):
        # An offset past an end of the word means the syllable at that end.
        lowest = units[0, SYLLABLE] if key + offset == 0 else min(1, syllables)
        syllable = min(max(key + offset, lowest), syllables)
        placed[-1 if offset == NO_STRESS else syllable] += shares[0, result]
    scores = np.empty(len(placed))
    for syllable, share in enumerate(placed):
        scores[syllable] = _log_share(share, rule.roots.shape[1])
    return scores


@kernel
def beam_search(
    rule: Rule,
    rows: np.ndarray,
    units: np.ndarray,
    tables: SymbolTables,
    stress_scores: np.ndarray,
    given: int,
    width: int,
    margin: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The outcomes, stressed syllable and total score of each hypothesis that survives."""
    size, trees = len(rows), rule.roots.shape[1]
    firsts, chunks = tables.first_outcomes, tables.outcome_chunks
    beams = np.empty((size + 1, width), _STEP)  # row `size` holds the stress placements
    walkers = np.empty(trees * width, WALKER)
    count = 0
    if given != FREE:
        count = _offer(beams[size], 0, stress_scores[min(given, len(stress_scores) - 1)], 0, given)
    else:
        for syllable, score in enumerate(stress_scores):
            if score > _log_share(0, trees):
                choice = NO_STRESS if syllable == len(stress_scores) - 1 else syllable
                count = _offer(beams[size], count, score, 0, choice)
    stressed = np.empty(count, np.int32)
    for number in range(count):
        stressed[number] = beams[size, number]["choice"]
    histories = np.zeros((count, HISTORY), np.int32)

    for place in range(size - 1, -1, -1):
        unit, syllable = units[place, UNIT], units[place, SYLLABLE]
        for number in range(count):
            histories[number, Attribute.STRESS.value] = stress_distance(syllable, stressed[number])
        shares = np.zeros((count, firsts[unit + 1] - firsts[unit]), np.int32)
        vote(rule, unit, rows[place], histories, walkers, shares)
        beam, count = beams[place], 0
        for parent in range(len(shares)):
            for result in range(shares.shape[1]):
                if shares[parent, result]:
                    score = _log_share(shares[parent, result], trees)
                    score += beams[place + 1, parent]["score"]
                    count = _offer(beam, count, score, parent, firsts[unit] + result)
        while beam[count - 1]["score"] < beam[0]["score"] - margin:
            count -= 1
        earlier, earlier_stressed = histories, stressed
        histories, stressed = np.empty((count, HISTORY), np.int32), np.empty(count, np.int32)
        for number in range(count):
            parent, chunk = beam[number]["parent"], chunks[beam[number]["choice"]]
            stressed[number] = earlier_stressed[parent]
            for column in range(HISTORY):
                histories[number, column] = earlier[parent, column]
            advance(histories, number, chunk, -1, tables.chunk_phones, tables.phone_stresses)

    outcomes, totals = np.empty((count, size), np.int32), np.empty(count)
    for number in range(count):
        totals[number], at = beams[0, number]["score"], number
        for place in range(size):
            outcomes[number, place], at = beams[place, at]["choice"], beams[place, at]["parent"]
    return outcomes, stressed, totals


@kernel
def follow(
    rule: Rule,
    step: int,
    rows: np.ndarray,
    units: np.ndarray,
    tables: SymbolTables,
    outcomes: np.ndarray,
    stressed: np.ndarray,
    asked: np.ndarray,
) -> np.ndarray:
    """The log probability that a cluster rule gives to each row of `outcomes`, where `asked`."""
    count, trees, firsts = len(outcomes), rule.roots.shape[1], tables.first_outcomes
    scores, histories = np.zeros(count), np.zeros((count, HISTORY), np.int32)
    walkers = np.empty(trees * count, WALKER)
    chunks, phones, stresses = tables.outcome_chunks, tables.chunk_phones, tables.phone_stresses
    for turn in range(len(rows) if trees else 0):
        place = turn if step > 0 else len(rows) - 1 - turn
        unit, syllable = units[place, UNIT], units[place, SYLLABLE]
        for number in range(count):
            histories[number, Attribute.STRESS.value] = stress_distance(syllable, stressed[number])
        if asked[place]:
            shares = np.zeros((count, firsts[unit + 1] - firsts[unit]), np.int32)
            vote(rule, unit, rows[place], histories, walkers, shares)
            for number in range(count):
                outcome = outcomes[number, place]
                share = 0 if outcome == UNKNOWN_OUTCOME else shares[number, outcome - firsts[unit]]
                scores[number] += _log_share(share, trees)
        for number in range(count):
            if outcomes[number, place] != UNKNOWN_OUTCOME:
                advance(histories, number, chunks[outcomes[number, place]], step, phones, stresses)
    return scores
