"""Execution of the rules: spellings to pronunciations with calibrated probabilities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from utter.core.kernels import kernel, may_run_uncompiled
from utter.core.records import Phones
from utter.lexicon.alignment import Sequences
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import (
    Symbols,
    SymbolTables,
    code_points,
    places_in,
    starts_from,
    starts_of,
)
from utter.rules.beam.branches import has_classes
from utter.rules.beam.candidates import STRESS_SCORE, Words, candidates_of
from utter.rules.beam.nbest import Calibration, coverage_features, features_of, logistic, rank
from utter.rules.beam.ngram import Rescorers
from utter.rules.beam.queries import Guess, Query
from utter.rules.beam.scorecard import Scorecard
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import MOST_HYPOTHESES

_WIDEST_MARGIN = 25.0
# The weights are fitted on bare words, and no other judge knows a word's class. So where that is
# given, the stress rule counts for this much more.
_CLASS_WEIGHT = 1.8
_LETTER_SECONDS, _TREE_SECONDS, _CUE_SECONDS = 4e-4, 3e-5, 1e-5  # what each takes uncompiled
_NOT_SUPPLIED = Sequences(np.zeros(0, np.int32), np.zeros(1, np.int64))


class Beams(NamedTuple):
    """Each query's candidates (see Candidates), then their order (see Ranking)."""

    firsts: np.ndarray
    outcomes: np.ndarray
    starts: np.ndarray
    stressed: np.ndarray
    features: np.ndarray
    hashes: np.ndarray
    ranked_firsts: np.ndarray
    ranked: np.ndarray
    shares: np.ndarray
    masses: np.ndarray
    coverages: np.ndarray  # for each query, the chance that its beam holds the right answer


@kernel
def _decode(
    points: np.ndarray,
    queries: np.ndarray,
    supplied: Sequences,
    width: int,
    margin: float,
    letter_numbers: np.ndarray,
    rules: Rules,
    card: Scorecard,
    tables: SymbolTables,
    lexicon: RelativeIndex,
    rescorers: Rescorers,
    coverage: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The fields of Beams. One call, as running text brings its unknown words singly."""
    letters, starts = np.empty(len(points), np.int32), np.zeros(len(queries) + 1, np.int64)
    sizes, pos, stressed = queries[:, 0], queries[:, 1], queries[:, 2]
    for place, point in enumerate(points):
        letters[place] = letter_numbers[point]
    for word, size in enumerate(sizes):
        starts[word + 1] = starts[word] + size
    words = Words(letters, starts, pos, stressed)
    found = candidates_of(words, supplied, rules, card, tables, lexicon, width, margin)
    features, hashes = features_of(found, rescorers, tables)
    ranking = rank(found.firsts, features, hashes, weights)
    return (
        found.firsts, found.outcomes, found.starts, found.stressed, features, hashes,
        ranking.firsts, ranking.candidates, ranking.shares, ranking.masses,
        logistic(coverage_features(ranking, sizes), coverage),
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Decoder:
    symbols: Symbols
    rules: Rules
    scorecard: Scorecard
    lexicon: RelativeIndex
    rescorers: Rescorers
    beam: int
    margin: float
    calibration: Calibration

    @cached_property
    def _constants(self) -> tuple[Any, ...]:
        knowledge = self.rules, self.scorecard, self.symbols.tables, self.lexicon, self.rescorers
        return self.symbols.numbers_by_point, *knowledge, np.array(self.calibration.coverage)

    @cached_property
    def _weights(self) -> tuple[np.ndarray, np.ndarray]:
        """For bare words, and for those whose class is given."""
        weights = np.array(self.calibration.weights)
        counts = self.beam > 1 and has_classes(self.rules.stress)
        return weights, weights + counts * _CLASS_WEIGHT * (np.arange(len(weights)) == STRESS_SCORE)

    def weights_for(self, queries: Sequence[Query]) -> np.ndarray:
        return self._weights[all(query.pos for query in queries)]

    def beams(
        self, queries: Sequence[Query], widest: bool = False, supplied: Sequences = _NOT_SUPPLIED
    ) -> Beams:
        """Candidates for each query, or else its `supplied` outcomes, scored and ranked."""
        points = code_points([query.spelling for query in queries])
        table = np.array([(len(spelling), *rest) for spelling, *rest in queries], np.int64)
        width, margin = (MOST_HYPOTHESES, _WIDEST_MARGIN) if widest else (self.beam, self.margin)
        constants: tuple[Any, ...] = *self._constants, self.weights_for(queries)
        with may_run_uncompiled(self.seconds_uncompiled(len(points), width)):
            return Beams._make(_decode(points, table, supplied, width, margin, *constants))

    def seconds_uncompiled(self, letters: int, width: int) -> float:
        trees = self.rules.leftward.roots.shape[1] + self.rules.rightward.roots.shape[1]
        each = trees * _TREE_SECONDS + len(self.scorecard.kinds) * _CUE_SECONDS
        return letters * (_LETTER_SECONDS + math.sqrt(width) * each)

    def guess(self, queries: Sequence[Query], nbest: int = 1) -> list[list[Guess]]:
        """Up to `nbest` pronunciations of each query. The first does not depend on `nbest`."""
        if len({not query.pos for query in queries}) > 1:  # the two kinds are weighed apart
            kinds = [[q for q in queries if bool(q.pos) == told] for told in (False, True)]
            answers = [iter(self.guess(kind, nbest)) for kind in kinds]
            return [next(answers[bool(query.pos)]) for query in queries]
        guesses = self._from_beams(queries, nbest, widest=False)[0]
        short = [
            at for at, found in enumerate(guesses) if len(found) < nbest or not found[0].phones
        ]
        if short:
            wider = self._from_beams([queries[at] for at in short], MOST_HYPOTHESES, widest=True)[0]
            for at, more in zip(short, wider, strict=True):
                guesses[at] = self._extended(guesses[at], more)[:nbest]
        return guesses

    def score(
        self, queries: Sequence[Query], said: Sequence[Phones], outcomes: Sequence[list[int]]
    ) -> list[tuple[Guess, float]]:
        """For each query the best guess, and the log probability of phones aligned to it."""
        guesses, masses = self._from_beams(queries, self.beam, widest=False)
        flat = np.array([outcome for word in outcomes for outcome in word], np.int32)
        relative = (
            self.beams(queries, supplied=Sequences(flat, starts_of(outcomes))).masses - masses
        )
        scored = []
        for found, phones, outside in zip(guesses, said, relative.tolist(), strict=True):
            inside = sum(guess.probability for guess in found if guess.phones == phones)
            # What the beam missed can have no more than the beam left over.
            best, spare = found[0].probability, 1 - sum(guess.probability for guess in found)
            chance = inside or max(min(spare, best), 1e-12)
            scored.append((found[0], math.log(chance) + (0.0 if inside else min(outside, 0.0))))
        return scored

    def phones_of(self, outcomes: Sequence[int]) -> Phones:
        chunks = self.symbols.outcome_phones
        return tuple([phone for outcome in outcomes for phone in chunks[outcome]])

    def _from_beams(
        self, queries: Sequence[Query], nbest: int, widest: bool
    ) -> tuple[list[list[Guess]], np.ndarray]:
        beams = self.beams(queries, widest)
        firsts = beams.ranked_firsts
        counts = np.minimum(np.diff(firsts), nbest)
        edges = starts_from(counts)
        places = places_in(firsts[:-1], counts)
        numbers, outcomes = beams.ranked[places], beams.outcomes.data
        spans = zip(beams.starts[numbers].tolist(), beams.starts[numbers + 1].tolist(), strict=True)
        said = [outcomes[start:end].tolist() for start, end in spans]
        chances = (np.repeat(beams.coverages, counts) * beams.shares[places]).tolist()
        stressed = beams.stressed[numbers].tolist()
        guesses = list(map(Guess, map(self.phones_of, said), chances, stressed, said))
        return [guesses[first:last] for first, last in pairwise(edges.tolist())], beams.masses

    def _extended(self, found: list[Guess], wider: list[Guess]) -> list[Guess]:
        """What only the widest search finds shares the probability that the beam left over."""
        kept = [guess for guess in found if guess.phones]
        known = {(), *(guess.phones for guess in kept)}
        more = [guess for guess in wider if guess.phones not in known]
        spare = (1 - sum(guess.probability for guess in kept)) * self.calibration.recall
        scale = spare / (sum(guess.probability for guess in more) or 1.0)
        limit = kept[-1].probability if kept else 1.0
        more = [guess._replace(probability=min(guess.probability * scale, limit)) for guess in more]
        return kept + more or found
