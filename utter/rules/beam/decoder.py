"""The decoder, which turns spellings into pronunciations with calibrated probabilities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from utter.core.kernels import expect_work, is_in_use, kernel, may_run_uncompiled
from utter.core.records import Phones
from utter.lexicon.alignment import Sequences
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import (
    Symbols,
    SymbolTables,
    code_points,
    starts_of,
)
from utter.rules.beam.branches import has_classes
from utter.rules.beam.candidates import (
    STRESS_SCORE,
    Candidates,
    Words,
    add_scorecard_scores,
    attributes_of,
    candidates_of,
)
from utter.rules.beam.nbest import Calibration, coverage_features, features_of, logistic, rank
from utter.rules.beam.ngram import Rescorers
from utter.rules.beam.queries import Guess, Query
from utter.rules.beam.scorecard import Scorecard
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import MAX_HYPOTHESES

_WIDEST_MARGIN = 25.0  # for the wider search that runs when the usual beam finds too few
# Added to the stress rule's weight when a word's part of speech is given. The weights are fitted on
# words without one, and no other score depends on the part of speech.
_POS_STRESS_WEIGHT = 1.8
# The time that uncompiled decoding takes for a letter, and at each letter for a tree and for a
# feature template of the scorecard.
_LETTER_SECONDS, _TREE_SECONDS, _TEMPLATE_SECONDS = 4e-4, 3e-5, 3e-6
_SMALL_BATCH = 16  # words that are decoded at once without compiled code
_NOT_SUPPLIED = Sequences(np.zeros(0, np.int32), np.zeros(1, np.int64))


class Beams(NamedTuple):
    """The candidates of a batch of queries, with their features and their ranking."""

    # As in Candidates.
    firsts: np.ndarray
    outcomes: np.ndarray
    starts: np.ndarray
    stressed: np.ndarray
    # As `features_of` returns them.
    features: np.ndarray
    hashes: np.ndarray
    # The fields of Ranking.
    ranked_firsts: np.ndarray
    ranked: np.ndarray
    shares: np.ndarray
    masses: np.ndarray
    coverages: np.ndarray  # for each query, the probability that its beam holds the right answer


@kernel
def _rank_candidates(
    candidates: Candidates,
    sizes: np.ndarray,
    rescorers: Rescorers,
    tables: SymbolTables,
    coverage: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The fields of Beams from `features` on. `sizes` are the words' lengths in letters."""
    features, hashes = features_of(candidates, rescorers, tables)
    ranking = rank(candidates.firsts, features, hashes, weights)
    return (
        features, hashes, ranking.firsts, ranking.candidates, ranking.shares, ranking.masses,
        logistic(coverage_features(ranking, sizes), coverage),
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Decoder:
    """All that a model needs to pronounce a word by its rules."""

    symbols: Symbols
    rules: Rules
    scorecard: Scorecard
    lexicon: RelativeIndex
    rescorers: Rescorers
    beam: int  # the beam width
    margin: float  # hypotheses this far below the best log probability are pruned
    calibration: Calibration

    @cached_property
    def _latest(self) -> list[tuple[Query | None, Beams | None]]:
        """The last query that was decoded alone, with its beams."""
        return [(None, None)]

    @cached_property
    def _coverage_weights(self) -> np.ndarray:
        return np.array(self.calibration.coverage)

    @cached_property
    def _weights(self) -> np.ndarray:
        return np.array(self.calibration.weights)

    @cached_property
    def _weights_with_pos(self) -> np.ndarray:
        weights = self._weights.copy()
        if self.beam > 1 and has_classes(self.rules.stress):
            weights[STRESS_SCORE] += _POS_STRESS_WEIGHT
        return weights

    def weights_for(self, queries: Sequence[Query]) -> np.ndarray:
        """The feature weights, which differ if every query has a part of speech."""
        return self._weights_with_pos if all(query.pos for query in queries) else self._weights

    def beams(
        self, queries: Sequence[Query], widest: bool = False, supplied: Sequences = _NOT_SUPPLIED
    ) -> Beams:
        """Score and rank the candidates of each query, or else its `supplied` outcomes."""
        if len(queries) > 1 or widest or supplied is not _NOT_SUPPLIED:
            return self._decode(queries, widest, supplied)
        # `explain` and a lesson ask about one word several times over.
        query, beams = self._latest[0]
        if beams is None or query != queries[0]:
            beams = self._decode(queries, widest, supplied)
            self._latest[0] = queries[0], beams
        return beams

    def _decode(self, queries: Sequence[Query], widest: bool, supplied: Sequences) -> Beams:
        tables, lexicon, scorecard = self.symbols.tables, self.lexicon, self.scorecard
        spellings, *given = zip(*queries, strict=True)
        sizes = list(map(len, spellings))
        numbers = np.array([sizes, *given], np.int64)
        letters = self.symbols.numbers_by_code_point.take(code_points(spellings))
        words = Words(letters, np.array([0, *accumulate(sizes)], np.int64), numbers[1], numbers[2])
        width, margin = (MAX_HYPOTHESES, _WIDEST_MARGIN) if widest else (self.beam, self.margin)
        has_scorecard, is_supplied = len(scorecard.templates) > 0, len(supplied.items) > 0
        with may_run_uncompiled(self.seconds_uncompiled(len(letters), width)):
            attributes = attributes_of(words, supplied, tables, lexicon)
            candidates = candidates_of(
                attributes, words.stressed, supplied, self.rules, has_scorecard, tables, width,
                margin,
            )  # fmt: skip
            if has_scorecard:
                add_scorecard_scores(
                    candidates, letters, attributes, scorecard, is_supplied, tables, lexicon
                )
            ranked = _rank_candidates(
                candidates, numbers[0], self.rescorers, tables, self._coverage_weights,
                self.weights_for(queries),
            )  # fmt: skip
        return Beams(*candidates[:4], *ranked)

    def seconds_uncompiled(self, letters: int, width: int) -> float:
        """An estimate of the time to decode this many letters without compiling the kernels."""
        trees = self.rules.leftward.roots.shape[1] + self.rules.rightward.roots.shape[1]
        scoring_seconds = trees * _TREE_SECONDS + len(self.scorecard.templates) * _TEMPLATE_SECONDS
        return letters * (_LETTER_SECONDS + math.sqrt(width) * scoring_seconds)

    def guess(self, queries: Sequence[Query], nbest: int = 1) -> list[list[Guess]]:
        """Up to `nbest` pronunciations of each query. The first does not depend on `nbest`."""
        if len(queries) > _SMALL_BATCH and not self._runs_compiled():
            # A kernel can change to compiled code only between calls.
            letters = sum(len(query.spelling) for query in queries)
            expect_work(self.seconds_uncompiled(letters, self.beam))
            guesses: list[list[Guess]] = []
            while len(guesses) < len(queries):
                size = len(queries) if self._runs_compiled() else _SMALL_BATCH
                guesses += self.guess(queries[len(guesses) : len(guesses) + size], nbest)
            return guesses
        if len({not query.pos for query in queries}) > 1:
            # Queries with and without a part of speech use different weights.
            with_pos = iter(self.guess([query for query in queries if query.pos], nbest))
            without_pos = iter(self.guess([query for query in queries if not query.pos], nbest))
            return [next(with_pos if query.pos else without_pos) for query in queries]
        guesses = self._from_beams(queries, nbest, widest=False)[0]
        too_few = [
            index
            for index, word_guesses in enumerate(guesses)
            if len(word_guesses) < nbest or not word_guesses[0].phones
        ]
        if too_few:
            wider = self._from_beams(
                [queries[index] for index in too_few], MAX_HYPOTHESES, widest=True
            )[0]
            for index, wider_guesses in zip(too_few, wider, strict=True):
                guesses[index] = self._extended(guesses[index], wider_guesses)[:nbest]
        return guesses

    def score(
        self,
        queries: Sequence[Query],
        pronunciations: Sequence[Phones],
        outcomes: Sequence[list[int]],
    ) -> list[tuple[Guess, float]]:
        """For each query, the best guess and the log probability of the given pronunciation.

        `outcomes` holds each pronunciation as aligned to the units of its query.
        """
        all_guesses, masses = self._from_beams(queries, self.beam, widest=False)
        flat = np.array([outcome for word in outcomes for outcome in word], np.int32)
        supplied = self.beams(queries, supplied=Sequences(flat, starts_of(outcomes)))
        log_ratios = (supplied.masses - masses).tolist()
        scored = []
        for guesses, phones, log_ratio in zip(all_guesses, pronunciations, log_ratios, strict=True):
            in_beam = sum(guess.probability for guess in guesses if guess.phones == phones)
            if in_beam:
                log_probability = math.log(in_beam)
            else:
                # A pronunciation outside the beam gets at most the probability that is left over.
                left_over = 1 - sum(guess.probability for guess in guesses)
                limit = max(min(left_over, guesses[0].probability), 1e-12)
                log_probability = math.log(limit) + min(log_ratio, 0.0)
            scored.append((guesses[0], log_probability))
        return scored

    def phones_of(self, outcomes: Sequence[int]) -> Phones:
        chunks = self.symbols.outcome_phones
        return tuple([phone for outcome in outcomes for phone in chunks[outcome]])

    def _runs_compiled(self) -> bool:
        stages = [attributes_of, candidates_of, _rank_candidates]
        stages += [add_scorecard_scores] if len(self.scorecard.templates) else []
        return all(map(is_in_use, stages))

    def _from_beams(
        self, queries: Sequence[Query], nbest: int, widest: bool
    ) -> tuple[list[list[Guess]], np.ndarray]:
        """The `nbest` guesses for each query, and each query's log normaliser (Ranking.masses)."""
        beams = self.beams(queries, widest)
        # Running text brings words one at a time, for which NumPy is slower than a loop.
        ranked, shares, starts = beams.ranked.data, beams.shares.data, beams.starts.data
        all_outcomes, stressed = beams.outcomes.data, beams.stressed.data
        spans = pairwise(beams.ranked_firsts.tolist())
        all_guesses = []
        for (first, last), coverage in zip(spans, beams.coverages.tolist(), strict=True):
            guesses = []
            for place in range(first, min(last, first + nbest)):
                number, probability = ranked[place], coverage * shares[place]
                outcomes = all_outcomes[starts[number] : starts[number + 1]].tolist()
                phones = self.phones_of(outcomes)
                guesses.append(Guess(phones, probability, stressed[number], outcomes))
            all_guesses.append(guesses)
        return all_guesses, beams.masses

    def _extended(self, guesses: list[Guess], wider: list[Guess]) -> list[Guess]:
        """Append the guesses that only the wider search found.

        Together they share the probability that the usual beam left over.
        """
        kept = [guess for guess in guesses if guess.phones]
        known = {(), *(guess.phones for guess in kept)}
        extra = [guess for guess in wider if guess.phones not in known]
        left_over = (1 - sum(guess.probability for guess in kept)) * self.calibration.recall
        scale = left_over / (sum(guess.probability for guess in extra) or 1.0)
        limit = kept[-1].probability if kept else 1.0
        extra = [
            guess._replace(probability=min(guess.probability * scale, limit)) for guess in extra
        ]
        return kept + extra or guesses
