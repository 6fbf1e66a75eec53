"""Execution of the rules: spellings to pronunciations with calibrated probabilities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from utter.records import Phones
from utter.rules.ngram import NGram, log_chances
from utter.rules.ranking import (
    Calibration,
    coverage_features,
    logistic,
    rank,
    sound_features,
)
from utter.rules.relatives import Lexicon
from utter.rules.search import FREE, Candidates, Rules, Words, search
from utter.rules.symbols import Symbols, starts_of
from utter.rules.voting import MOST_HYPOTHESES

_WIDEST_MARGIN = 25.0


class Query(NamedTuple):
    spelling: str  # in the model's letters, and not empty
    pos: int = 0
    stressed: int = FREE


class Guess(NamedTuple):
    phones: Phones
    probability: float
    stressed: int  # the syllable that the stress rule chose, or NO_STRESS
    outcomes: list[int]


class Beams(NamedTuple):
    found: Candidates
    features: np.ndarray  # the trees' scores, the n-gram models', then the sound features
    hashes: np.ndarray


@dataclass(frozen=True, eq=False)
class Decoder:
    symbols: Symbols
    rules: Rules
    lexicon: Lexicon
    ngrams: Sequence[NGram]
    beam: int
    margin: float
    calibration: Calibration

    def beams(
        self, queries: Sequence[Query], widest: bool = False, supplied: Sequence[list[int]] = ()
    ) -> Beams:
        """Candidates for each query with their features; or those of `supplied` outcomes."""
        spellings, pos, stressed = zip(*queries, strict=True)
        words = Words(
            *self.symbols.number(spellings), np.array(pos, np.int32), np.array(stressed, np.int32)
        )
        outcomes = np.array([outcome for word in supplied for outcome in word], np.int32)
        width, margin = (MOST_HYPOTHESES, _WIDEST_MARGIN) if widest else (self.beam, self.margin)
        tables = self.symbols.tables
        starts = starts_of(supplied) if supplied else np.zeros(1, np.int64)
        found = search(words, outcomes, starts, self.rules, tables, self.lexicon, width, margin)
        rescored = [
            log_chances(model, found.outcomes, found.starts)[:, None] for model in self.ngrams
        ]
        sounds, hashes = sound_features(found, tables)
        return Beams(found, np.concatenate([found.scores, *rescored, sounds], axis=1), hashes)

    def guess(self, queries: Sequence[Query], nbest: int = 1) -> list[list[Guess]]:
        """Up to `nbest` pronunciations of each query. The first does not depend on `nbest`."""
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
        own = self.beams(queries, supplied=outcomes)
        relative = own.features @ np.array(self.calibration.weights) - masses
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
        found, features, hashes = self.beams(queries, widest)
        ranking = rank(found.firsts, features, hashes, np.array(self.calibration.weights))
        letters = np.array([len(query.spelling) for query in queries])
        evidence = coverage_features(ranking, letters)
        covered = logistic(evidence, np.array(self.calibration.coverage)).tolist()
        candidates, shares = ranking.candidates.tolist(), ranking.shares.tolist()
        starts, stressed = found.starts.tolist(), found.stressed.tolist()

        def guess(place: int, coverage: float) -> Guess:
            number = candidates[place]
            outcomes = found.outcomes[starts[number] : starts[number + 1]].tolist()
            return Guess(
                self.phones_of(outcomes), coverage * shares[place], stressed[number], outcomes
            )

        return [
            [guess(place, coverage) for place in range(first, min(last, first + nbest))]
            for (first, last), coverage in zip(
                pairwise(ranking.firsts.tolist()), covered, strict=True
            )
        ], ranking.masses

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
