"""Candidate pronunciations for a batch of words: found by beam search, and then rescored.

The whole batch passes through one stage before the next begins, because the tables of all the
stages together do not fit in the processor's cache. Each stage is called from Python, so that the
stages are compiled side by side, and each is used as soon as it is ready.
"""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.lexicon.alignment import Sequences
from utter.rules.attributes.catalogue import FREE, WIDTH
from utter.rules.attributes.clusters import shape_of
from utter.rules.attributes.extractor import (
    UNKNOWN_OUTCOME,
    extract,
    has_major_stress,
    stressed_syllable,
)
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import SymbolTables
from utter.rules.beam.scorecard import DIRECTIONS, Scorecard, score_candidates
from utter.rules.beam.search import (
    SYLLABLE,
    UNIT,
    Rules,
    beam_search,
    score_outcomes,
    stress_scores_of,
)

# The columns of Candidates.scores.
STRESS_SCORE, LEFTWARD_SCORE, RIGHTWARD_SCORE = range(3)
TREE_SCORES = 3

# Subtracted from the log probability of a candidate that lacks the stress that the caller gave.
_WRONG_STRESS_PENALTY = 15.0


class Words(NamedTuple):
    """A batch of words, none of them empty."""

    letters: np.ndarray  # the letter numbers of all the words, concatenated
    starts: np.ndarray  # where each word starts in `letters`, and where the last one ends
    pos: np.ndarray
    stressed: np.ndarray  # the syllable that must be stressed, or FREE


class Candidates(NamedTuple):
    """The candidate pronunciations of a batch of words, concatenated."""

    firsts: np.ndarray  # the index of each word's first candidate, and then the total
    outcomes: np.ndarray  # one for each unit of each candidate
    starts: np.ndarray  # where each candidate starts in `outcomes`, and where the last one ends
    stressed: np.ndarray  # the stressed syllable of each candidate
    scores: np.ndarray  # (candidates, TREE_SCORES): log probabilities from the trees
    scorecard_scores: np.ndarray  # (candidates, DIRECTIONS): log probabilities from the scorecard


class BatchAttributes(NamedTuple):
    """The attributes of a batch of words, with a row for each unit of each word."""

    rows: np.ndarray  # (units, WIDTH)
    units: np.ndarray  # (units, 2): the columns UNIT and SYLLABLE
    edges: np.ndarray  # the index of each word's first row, and then the total
    stressed: np.ndarray  # for each word, as given in Words or by its supplied outcomes


@kernel
def attributes_of(
    words: Words, supplied: Sequences, tables: SymbolTables, lexicon: RelativeIndex
) -> BatchAttributes:
    """The attributes of the words. Outcomes that are `supplied` decide the stressed syllables."""
    rows = np.empty((len(words.letters), WIDTH), np.int32)
    units = np.empty((len(rows), 2), np.int32)
    edges = np.zeros(len(words.starts), np.int64)
    stressed = np.empty(len(words.pos), np.int32)
    for word in range(len(words.pos)):
        letters = words.letters[words.starts[word] : words.starts[word + 1]]
        shape = shape_of(letters, tables)
        word_rows = extract(letters, words.pos[word], shape, tables, lexicon)
        for position, unit in enumerate(shape.units):
            row = edges[word] + position
            units[row, UNIT] = unit
            units[row, SYLLABLE] = shape.syllable_of[shape.unit_starts[position]]
            for column in range(WIDTH):
                rows[row, column] = word_rows[position, column]
        edges[word + 1] = edges[word] + len(word_rows)
        stressed[word] = words.stressed[word]
        if len(supplied.items):
            outcomes = supplied.items[supplied.starts[word] : supplied.starts[word + 1]]
            stressed[word] = stressed_syllable(outcomes, shape, tables)
    return BatchAttributes(rows, units, edges, stressed)


@kernel
def _outcomes_of(candidates: Candidates, word: int) -> np.ndarray:
    """The outcomes of one word's candidates, with shape (candidates, units)."""
    first, last = candidates.firsts[word], candidates.firsts[word + 1]
    start, end = candidates.starts[first], candidates.starts[last]
    return candidates.outcomes[start:end].reshape((last - first, (end - start) // (last - first)))


@kernel
def _is_stressed(
    syllable: int, outcomes: np.ndarray, units: np.ndarray, tables: SymbolTables
) -> bool:
    """Whether one candidate's outcomes put major stress on `syllable`."""
    for position, outcome in enumerate(outcomes):
        if units[position, SYLLABLE] == syllable and outcome != UNKNOWN_OUTCOME:
            chunk = tables.outcome_chunks[outcome]
            if has_major_stress(chunk, tables.chunk_phones, tables.phone_stresses):
                return True
    return False


@kernel
def _units_to_rescore(outcomes: np.ndarray, every_unit: bool) -> np.ndarray:
    """A mask of the units to rescore: those where candidates differ, or all if `every_unit`.

    At the other units, rescoring would give every candidate nearly the same score.
    """
    mask = np.full(outcomes.shape[1], every_unit)
    for number in range(1, len(outcomes)):
        for position in range(len(mask)):
            mask[position] |= outcomes[number, position] != outcomes[0, position]
    return mask


@kernel
def add_scorecard_scores(
    candidates: Candidates,
    letters: np.ndarray,
    attributes: BatchAttributes,
    scorecard: Scorecard,
    every_unit: bool,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> None:
    """Fill in each candidate's scores from the scorecard."""
    firsts, edges = candidates.firsts, attributes.edges
    for word in range(len(edges) - 1):
        outcomes = _outcomes_of(candidates, word)
        if len(outcomes) > 1 or every_unit:
            span = slice(edges[word], edges[word + 1])
            rows, to_score = attributes.rows[span], _units_to_rescore(outcomes, every_unit)
            scores = score_candidates(
                scorecard, letters[span], rows, outcomes, to_score, tables, lexicon
            )
            for number in range(len(scores)):
                for direction in range(DIRECTIONS):
                    candidates.scorecard_scores[firsts[word] + number, direction] = scores[
                        number, direction
                    ]


@kernel
def candidates_of(
    attributes: BatchAttributes,
    asked_stress: np.ndarray,
    supplied: Sequences,
    rules: Rules,
    has_scorecard: bool,
    tables: SymbolTables,
    width: int,
    margin: float,
) -> Candidates:
    """Find up to `width` candidates for each word, and score them by the trees.

    A candidate's log probability is within `margin` of the best. If outcomes are `supplied`, there
    is no search: they are scored as each word's only candidate. `asked_stress` is Words.stressed.
    """
    is_supplied = len(supplied.items) > 0
    edges, given_stress = attributes.edges, attributes.stressed
    capacity = len(given_stress) * width
    firsts, starts = np.zeros(len(given_stress) + 1, np.int64), np.zeros(capacity + 1, np.int64)
    all_outcomes = np.empty(edges[-1] * width, np.int32)
    all_stressed, scores = np.empty(capacity, np.int32), np.empty((capacity, TREE_SCORES))
    count = 0
    for word in range(len(given_stress)):
        span = slice(edges[word], edges[word + 1])
        rows, units = attributes.rows[span], attributes.units[span]
        stress_scores = stress_scores_of(rules.stress, rows[0], units, tables.stress_offsets)
        if is_supplied:
            word_outcomes = supplied.items[supplied.starts[word] : supplied.starts[word + 1]]
            outcomes, stressed = (
                word_outcomes.reshape((1, len(word_outcomes))),
                given_stress[word : word + 1],
            )
            all_units = np.ones(len(rows), np.bool_)
            totals = score_outcomes(
                rules.leftward, -1, rows, units, tables, outcomes, stressed, all_units
            )
            totals[0] += stress_scores[min(stressed[0], len(stress_scores) - 1)]
        else:
            outcomes, stressed, totals = beam_search(
                rules.leftward,
                rows,
                units,
                tables,
                stress_scores,
                given_stress[word],
                width,
                margin,
            )
        for number in range(len(outcomes)):
            stress_score = stress_scores[min(stressed[number], len(stress_scores) - 1)]
            scores[count, STRESS_SCORE] = stress_score
            scores[count, LEFTWARD_SCORE] = totals[number] - stress_score
            # The scorecard does not see a stress that the caller gave, and might overrule it.
            stress_is_given = has_scorecard and asked_stress[word] != FREE
            if stress_is_given and not _is_stressed(
                given_stress[word], outcomes[number], units, tables
            ):
                scores[count, STRESS_SCORE] -= _WRONG_STRESS_PENALTY
            all_stressed[count] = stressed[number]
            starts[count + 1] = starts[count] + len(rows)
            for position in range(len(rows)):
                all_outcomes[starts[count] + position] = outcomes[number, position]
            count += 1
        firsts[word + 1] = count
    candidates = Candidates(
        firsts, all_outcomes[: starts[count]], starts[: count + 1], all_stressed[:count],
        scores[:count], np.zeros((count, DIRECTIONS)),
    )  # fmt: skip
    for word in range(len(given_stress)):
        span = slice(edges[word], edges[word + 1])
        rows, units = attributes.rows[span], attributes.units[span]
        outcomes = _outcomes_of(candidates, word)
        stressed = all_stressed[firsts[word] : firsts[word + 1]]
        # A model without a scorecard was calibrated with every unit rescored.
        to_score = _units_to_rescore(outcomes, is_supplied or not has_scorecard)
        totals = score_outcomes(
            rules.rightward, 1, rows, units, tables, outcomes, stressed, to_score
        )
        for number, score in enumerate(totals):
            scores[firsts[word] + number, RIGHTWARD_SCORE] = score
    return candidates
