"""Ways to say each word of a batch, as the trees propose them and the trees and scorecard judge.

The batch goes through one stage at a time. Together their tables overflow the processor's cache.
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
from utter.rules.beam.scorecard import SIDES, Scorecard, judge
from utter.rules.beam.search import SYLLABLE, UNIT, Rules, beam_search, follow, stress_scores_of
from utter.rules.beam.votes import Rule

STRESS_SCORE, LEFTWARD_SCORE, RIGHTWARD_SCORE = range(3)
TREE_SCORES = 3

_DISOBEDIENCE = 15.0  # in log probability, for a candidate that lacks the stress that was asked for


class Words(NamedTuple):
    """A batch of words, none of them empty."""

    letters: np.ndarray
    starts: np.ndarray
    pos: np.ndarray
    stressed: np.ndarray  # a syllable, or FREE


class Candidates(NamedTuple):
    firsts: np.ndarray  # each word's first candidate, and one past the last
    outcomes: np.ndarray  # one for each unit of each candidate
    starts: np.ndarray  # of each candidate's outcomes
    stressed: np.ndarray
    scores: np.ndarray  # (candidates, TREE_SCORES): log probabilities
    judged: np.ndarray  # (candidates, SIDES): the same by the scorecard


class _Described(NamedTuple):
    rows: np.ndarray  # the attributes of each unit of each word
    units: np.ndarray  # its UNIT and SYLLABLE
    edges: np.ndarray  # each word's first, and one past the last
    stressed: np.ndarray  # as the word or its supplied outcomes have it


@kernel
def _describe(
    words: Words, supplied: Sequences, tables: SymbolTables, lexicon: RelativeIndex
) -> _Described:
    rows = np.empty((len(words.letters), WIDTH), np.int32)
    units, edges = np.empty((len(rows), 2), np.int32), np.zeros(len(words.starts), np.int64)
    stressed = np.empty(len(words.pos), np.int32)
    for word in range(len(words.pos)):
        letters = words.letters[words.starts[word] : words.starts[word + 1]]
        shape = shape_of(letters, tables)
        own = extract(letters, words.pos[word], shape, tables, lexicon)
        for place, unit in enumerate(shape.units):
            row = edges[word] + place
            units[row, UNIT], units[row, SYLLABLE] = (
                unit,
                shape.syllable_of[shape.unit_starts[place]],
            )
            for column in range(WIDTH):
                rows[row, column] = own[place, column]
        edges[word + 1], stressed[word] = edges[word] + len(own), words.stressed[word]
        if len(supplied.items):
            given = supplied.items[supplied.starts[word] : supplied.starts[word + 1]]
            stressed[word] = stressed_syllable(given, shape, tables)
    return _Described(rows, units, edges, stressed)


@kernel
def _outcomes_of(found: Candidates, word: int) -> np.ndarray:
    """A row for each of a word's candidates."""
    first, last = found.firsts[word], found.firsts[word + 1]
    start, end = found.starts[first], found.starts[last]
    return found.outcomes[start:end].reshape((last - first, (end - start) // (last - first)))


@kernel
def _is_stressed(
    syllable: int, outcomes: np.ndarray, units: np.ndarray, tables: SymbolTables
) -> bool:
    for place, outcome in enumerate(outcomes):
        if units[place, SYLLABLE] == syllable and outcome != UNKNOWN_OUTCOME:
            chunk = tables.outcome_chunks[outcome]
            if has_major_stress(chunk, tables.chunk_phones, tables.phone_stresses):
                return True
    return False


@kernel
def disputed(outcomes: np.ndarray, always: bool) -> np.ndarray:
    """Whether candidates differ at each unit. Elsewhere a judge would give them much the same."""
    marked = np.full(outcomes.shape[1], always)
    for number in range(1, len(outcomes)):
        for place in range(len(marked)):
            marked[place] |= outcomes[number, place] != outcomes[0, place]
    return marked


@kernel
def _judge_all(
    found: Candidates,
    words: Words,
    described: _Described,
    rule: Rule,
    card: Scorecard,
    always: bool,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> None:
    """Fill in the scores of the rightward `rule` and of the scorecard."""
    firsts, edges, has_card = found.firsts, described.edges, len(card.kinds) > 0
    for word in range(len(words.pos)):
        own, outcomes = slice(edges[word], edges[word + 1]), _outcomes_of(found, word)
        rows, units = described.rows[own], described.units[own]
        stressed = found.stressed[firsts[word] : firsts[word + 1]]
        asked = disputed(outcomes, always or not has_card)  # as such a model was calibrated
        rightward = follow(rule, 1, rows, units, tables, outcomes, stressed, asked)
        for number, score in enumerate(rightward):
            found.scores[firsts[word] + number, RIGHTWARD_SCORE] = score
    for word in range(len(words.pos) if has_card else 0):
        rows, outcomes = described.rows[edges[word] : edges[word + 1]], _outcomes_of(found, word)
        letters, asked = words.letters[edges[word] : edges[word + 1]], disputed(outcomes, always)
        if len(outcomes) > 1 or always:
            judged = judge(card, letters, rows, outcomes, asked, tables, lexicon)
            for number in range(len(judged)):
                for side in range(SIDES):
                    found.judged[firsts[word] + number, side] = judged[number, side]


@kernel
def candidates_of(
    words: Words,
    supplied: Sequences,
    rules: Rules,
    card: Scorecard,
    tables: SymbolTables,
    lexicon: RelativeIndex,
    width: int,
    margin: float,
) -> Candidates:
    """Up to `width` for each word, within `margin` of the best log probability.

    If outcomes are `supplied`, they are scored instead, as each word's one candidate.
    """
    described, is_supplied = _describe(words, supplied, tables, lexicon), len(supplied.items) > 0
    edges, given = described.edges, described.stressed
    most = len(given) * width
    firsts, starts = np.zeros(len(given) + 1, np.int64), np.zeros(most + 1, np.int64)
    all_outcomes = np.empty(len(words.letters) * width, np.int32)
    all_stressed, scores = np.empty(most, np.int32), np.empty((most, TREE_SCORES))
    count = 0
    for word in range(len(given)):
        own = slice(edges[word], edges[word + 1])
        rows, units = described.rows[own], described.units[own]
        stress_scores = stress_scores_of(rules.stress, rows[0], units, tables.stress_offsets)
        if is_supplied:
            said = supplied.items[supplied.starts[word] : supplied.starts[word + 1]]
            outcomes, stressed = said.reshape((1, len(said))), given[word : word + 1]
            every = np.ones(len(rows), np.bool_)
            totals = follow(rules.leftward, -1, rows, units, tables, outcomes, stressed, every)
            totals[0] += stress_scores[min(stressed[0], len(stress_scores) - 1)]
        else:
            outcomes, stressed, totals = beam_search(
                rules.leftward, rows, units, tables, stress_scores, given[word], width, margin
            )
        for number in range(len(outcomes)):
            stress_score = stress_scores[min(stressed[number], len(stress_scores) - 1)]
            scores[count, STRESS_SCORE] = stress_score
            scores[count, LEFTWARD_SCORE] = totals[number] - stress_score
            if len(card.kinds) and words.stressed[word] != FREE:  # which the scorecard cannot know
                obeys = _is_stressed(given[word], outcomes[number], units, tables)
                scores[count, STRESS_SCORE] -= 0.0 if obeys else _DISOBEDIENCE
            all_stressed[count], starts[count + 1] = stressed[number], starts[count] + len(rows)
            for place in range(len(rows)):
                all_outcomes[starts[count] + place] = outcomes[number, place]
            count += 1
        firsts[word + 1] = count
    found = Candidates(
        firsts, all_outcomes[: starts[count]], starts[: count + 1], all_stressed[:count],
        scores[:count], np.zeros((count, SIDES)),
    )  # fmt: skip
    _judge_all(found, words, described, rules.rightward, card, is_supplied, tables, lexicon)
    return found
