"""Beam search over stress positions and unit results (steps 6 and 9 of execution mode).

Units are decided from right to left, because a word's ending says most about what comes before it.
A beam of width 1 is the paper's greedy execution.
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
from utter.rules.beam.votes import CURSOR, WHOLE_VOTE, Rule, vote

UNIT, SYLLABLE = range(2)  # the columns of a word's `units`

_FLOOR = 0.002  # added to every probability, so that a result with no votes is still possible
# One hypothesis: its log probability, its index in the previous beam, and its latest decision.
_HYPOTHESIS = np.dtype([("score", "f8"), ("parent", "i4"), ("choice", "i4")])


class Rules(NamedTuple):
    """The trees of a model. Model files store these fields by name."""

    stress: Rule
    leftward: Rule  # the cluster rule, which reads from right to left
    rightward: Rule  # a cluster rule that reads from left to right, for rescoring; may be empty


@kernel
def _log_share(share: int, trees: int) -> float:
    """The log probability of a result that got `share` of the votes of so many trees."""
    return math.log(share / (trees * WHOLE_VOTE) + _FLOOR)


@kernel
def _insert(beam: np.ndarray, count: int, score: float, parent: int, choice: int) -> int:
    """Insert a hypothesis into a beam that holds `count`, best first; return the new count."""
    if count == len(beam) and score <= beam[-1]["score"]:
        return count
    position = min(count, len(beam) - 1)
    while position and beam[position - 1]["score"] < score:
        beam[position] = beam[position - 1]
        position -= 1
    beam[position]["score"], beam[position]["parent"], beam[position]["choice"] = (
        score,
        parent,
        choice,
    )
    return min(count + 1, len(beam))


@kernel
def stress_scores_of(
    rule: Rule, row: np.ndarray, units: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    """The log probability of major stress on each syllable, and lastly of no major stress."""
    shares = np.zeros((1, len(offsets)), np.int32)
    cursors = np.empty(rule.roots.shape[1], CURSOR)
    vote(rule, 0, row, np.zeros((1, HISTORY), np.int32), cursors, shares)
    syllables, key = row[Attribute.SYLLABLES.value], row[Attribute.KEY_NUMBER.value]
    syllable_shares = np.zeros(syllables + 2, np.int32)
    for result, offset in enumerate(offsets):
        # An offset past an end of the word means the syllable at that end.
        lowest = units[0, SYLLABLE] if key + offset == 0 else min(1, syllables)
        syllable = min(max(key + offset, lowest), syllables)
        syllable_shares[-1 if offset == NO_STRESS else syllable] += shares[0, result]
    scores = np.empty(len(syllable_shares))
    for syllable, share in enumerate(syllable_shares):
        scores[syllable] = _log_share(share, rule.roots.shape[1])
    return scores


@kernel
def beam_search(
    rule: Rule,
    rows: np.ndarray,
    units: np.ndarray,
    tables: SymbolTables,
    stress_scores: np.ndarray,
    given_stress: int,
    width: int,
    margin: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The outcomes (hypotheses, units), stressed syllable and score of the final hypotheses.

    `given_stress` is the syllable that must be stressed, or FREE.
    """
    size, trees = len(rows), rule.roots.shape[1]
    first_outcomes, chunks = tables.first_outcomes, tables.outcome_chunks
    beams = np.empty((size + 1, width), _HYPOTHESIS)  # row `size` holds the stress placements
    cursors = np.empty(trees * width, CURSOR)
    count = 0
    if given_stress != FREE:
        count = _insert(
            beams[size],
            0,
            stress_scores[min(given_stress, len(stress_scores) - 1)],
            0,
            given_stress,
        )
    else:
        for syllable, score in enumerate(stress_scores):
            if score > _log_share(0, trees):
                choice = NO_STRESS if syllable == len(stress_scores) - 1 else syllable
                count = _insert(beams[size], count, score, 0, choice)
    stressed = np.empty(count, np.int32)
    for number in range(count):
        stressed[number] = beams[size, number]["choice"]
    histories = np.zeros((count, HISTORY), np.int32)

    for position in range(size - 1, -1, -1):
        unit, syllable = units[position, UNIT], units[position, SYLLABLE]
        for number in range(count):
            histories[number, Attribute.STRESS.value] = stress_distance(syllable, stressed[number])
        shares = np.zeros((count, first_outcomes[unit + 1] - first_outcomes[unit]), np.int32)
        vote(rule, unit, rows[position], histories, cursors, shares)
        beam = beams[position]
        count = 0
        for parent in range(len(shares)):
            for result in range(shares.shape[1]):
                if shares[parent, result]:
                    score = _log_share(shares[parent, result], trees)
                    score += beams[position + 1, parent]["score"]
                    count = _insert(beam, count, score, parent, first_outcomes[unit] + result)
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
        totals[number] = beams[0, number]["score"]
        hypothesis = number
        for position in range(size):
            outcomes[number, position] = beams[position, hypothesis]["choice"]
            hypothesis = beams[position, hypothesis]["parent"]
    return outcomes, stressed, totals


@kernel
def score_outcomes(
    rule: Rule,
    step: int,
    rows: np.ndarray,
    units: np.ndarray,
    tables: SymbolTables,
    outcomes: np.ndarray,
    stressed: np.ndarray,
    to_score: np.ndarray,
) -> np.ndarray:
    """The log probability that a cluster rule gives to each row of `outcomes`.

    The rule reads in the direction `step`. Only the units in the mask `to_score` count, and an
    empty rule gives 0.
    """
    count = len(outcomes)
    trees = rule.roots.shape[1]
    scores = np.zeros(count)
    if not trees:
        return scores
    first_outcomes = tables.first_outcomes
    histories = np.zeros((count, HISTORY), np.int32)
    cursors = np.empty(trees * count, CURSOR)
    chunks, phones, stresses = tables.outcome_chunks, tables.chunk_phones, tables.phone_stresses
    for depth in range(len(rows)):
        position = depth if step > 0 else len(rows) - 1 - depth
        unit, syllable = units[position, UNIT], units[position, SYLLABLE]
        for number in range(count):
            histories[number, Attribute.STRESS.value] = stress_distance(syllable, stressed[number])
        if to_score[position]:
            shares = np.zeros((count, first_outcomes[unit + 1] - first_outcomes[unit]), np.int32)
            vote(rule, unit, rows[position], histories, cursors, shares)
            for number in range(count):
                outcome = outcomes[number, position]
                share = (
                    0
                    if outcome == UNKNOWN_OUTCOME
                    else shares[number, outcome - first_outcomes[unit]]
                )
                scores[number] += _log_share(share, trees)
        for number in range(count):
            if outcomes[number, position] != UNKNOWN_OUTCOME:
                advance(
                    histories, number, chunks[outcomes[number, position]], step, phones, stresses
                )
    return scores
