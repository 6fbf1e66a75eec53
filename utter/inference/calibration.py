"""Fits a decoder's feature weights and its confidence on words that its rules have not seen."""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

import numpy as np

from utter.core.records import Phones
from utter.rules.beam.decoder import Beams, Decoder
from utter.rules.beam.nbest import (
    COVERAGE_FEATURES,
    PHONE_NGRAM,
    Calibration,
    coverage_features,
    logistic,
    rank,
)
from utter.rules.beam.queries import Query
from utter.rules.presets import Preset

# Default feature weights, in the order of `nbest.FEATURE_NAMES`.
_TREES_ALONE = (1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_RESCORED = (0.33, 0.14, 0.18, 0.2, 0.16, 1.0, 0.23, 0.06, 0.24, 0.2)
_WITHOUT_SCORECARD = (0.55, 0.35, 0.3, 0.2, 0.3, 1.0, 0.0, 0.0, 0.0, 0.0)
_MIN_WORDS_GAINED = 3  # by trusting the scorecard less; a smaller gain may be chance
_MIN_PHONE_NGRAM_WEIGHT = 0.06

# The strength of the L2 penalty towards the defaults. A few words then change the weights little,
# and thousands of words decide them.
_PRIOR_STRENGTH = 20.0
_COVERAGE_PRIOR_STRENGTH = 1.0
_DIGITS = 3  # stored weights are rounded, so that machines with different sums agree


def uncalibrated(preset: Preset) -> Calibration:
    """Default weights, which suit most dictionaries and are the prior for fitting."""
    coverage = [float(preset.rescored)] + [0.0] * (COVERAGE_FEATURES - 1)
    return Calibration(list(_RESCORED if preset.rescored else _TREES_ALONE), coverage, 0.5)


def calibrate(
    decoder: Decoder,
    queries: Sequence[Query],
    answers: Sequence[Collection[Phones]],
    prune: bool = False,
) -> Calibration:
    """Fit a calibration, with the decoder's own as the prior.

    `answers` holds the acceptable pronunciations of each query. With `prune`, the n-gram model of
    phones gets a weight of 0 in place of a small one, and is then never built.
    """
    prior = decoder.calibration
    beams = decoder.beams(queries)
    right = _right_candidates(decoder, beams, answers)
    firsts = beams.firsts
    covered = np.logical_or.reduceat(right, firsts[:-1])
    weights = _fit_weights(beams, right, covered, np.array(prior.weights))
    if len(decoder.scorecard.templates):
        if prune and abs(weights[PHONE_NGRAM]) < _MIN_PHONE_NGRAM_WEIGHT:
            kept = np.arange(len(weights)) != PHONE_NGRAM
            others = beams._replace(features=beams.features * kept)
            weights = _fit_weights(others, right, covered, np.array(prior.weights) * kept)
        weights = _checked_against_trees(beams, right, covered, weights)

    ranking = rank(firsts, beams.features, beams.hashes, weights)
    inputs = coverage_features(ranking, np.array([len(query.spelling) for query in queries]))

    def log_loss(coverage: np.ndarray) -> tuple[float, np.ndarray]:
        logits = inputs @ coverage
        loss = np.logaddexp(0, np.where(covered, -logits, logits)).sum()
        return loss, (logistic(inputs, coverage) - covered) @ inputs

    coverage = _minimise(log_loss, np.array(prior.coverage), _COVERAGE_PRIOR_STRENGTH)

    missed = np.flatnonzero(~covered).tolist()
    recovered = 0
    if missed:
        wider = decoder.beams([queries[index] for index in missed], widest=True)
        right = _right_candidates(decoder, wider, [answers[index] for index in missed])
        recovered = np.logical_or.reduceat(right, wider.firsts[:-1]).sum()
    recall = round(float((recovered + 1) / (len(missed) + 2)), _DIGITS)
    return Calibration(weights.tolist(), coverage.tolist(), recall)


def _right_candidates(
    decoder: Decoder, beams: Beams, answers: Sequence[Collection[Phones]]
) -> np.ndarray:
    """A mask of the candidates whose phones are among their query's answers."""
    outcomes, starts = beams.outcomes.tolist(), beams.starts.tolist()
    words = np.repeat(np.arange(len(answers)), np.diff(beams.firsts)).tolist()
    pronunciations = (decoder.phones_of(outcomes[start:end]) for start, end in pairwise(starts))
    return np.array(
        [phones in answers[word] for phones, word in zip(pronunciations, words, strict=True)]
    )


def _checked_against_trees(
    beams: Beams, right: np.ndarray, covered: np.ndarray, fitted: np.ndarray
) -> np.ndarray:
    """The fitted weights, or ones that trust the scorecard less if they get more words right.

    Where a dictionary mixes conventions, the scorecard spreads its probability over them letter by
    letter. That raises the likelihood, but its best answer is then often a mixture that nobody
    wrote. The trees keep to one convention.
    """

    def words_right(weights: np.ndarray) -> int:
        ranking = rank(beams.firsts, beams.features, beams.hashes, weights)
        return int(right[ranking.candidates[ranking.firsts[:-1]]].sum())

    without = np.array(_WITHOUT_SCORECARD)
    best = max(((fitted + without) / 2, without), key=words_right)
    if words_right(best) < words_right(fitted) + _MIN_WORDS_GAINED:
        return fitted
    # Scaling changes no ranking, and makes the probabilities fit again.
    scores = beams._replace(features=(beams.features @ best)[:, None])
    (scale,) = _fit_weights(scores, right, covered, np.ones(1))
    return (best * scale).round(_DIGITS)


def _fit_weights(
    beams: Beams, right: np.ndarray, covered: np.ndarray, prior: np.ndarray
) -> np.ndarray:
    """Maximise the likelihood of the right candidates, over the beams that contain one."""
    firsts, features = beams.firsts[:-1], beams.features[:, : len(prior)]
    word = np.repeat(np.arange(len(firsts)), np.diff(beams.firsts))

    def log_loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = features @ weights
        shares = np.exp(scores - np.logaddexp.reduceat(scores, firsts)[word])
        likelihoods = np.add.reduceat(shares * right, firsts) + 1e-300
        score_gradient = (shares - shares * right / likelihoods[word]) * covered[word]
        return -np.log(likelihoods[covered]).sum(), score_gradient @ features

    return _minimise(log_loss, prior, _PRIOR_STRENGTH)


def _minimise(
    loss: Callable[[np.ndarray], tuple[float, np.ndarray]], prior: np.ndarray, strength: float
) -> np.ndarray:
    """Minimise `loss`, which returns its value and gradient, plus an L2 penalty about `prior`."""
    from scipy.optimize import minimize

    def penalised(weights: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = loss(weights)
        deviation = weights - prior
        return value + strength * (deviation @ deviation) / 2, gradient + strength * deviation

    best = minimize(penalised, prior, jac=True, method="L-BFGS-B", options={"ftol": 1e-14})
    return best.x.round(_DIGITS) + 0.0  # adding 0.0 turns -0.0 into 0.0
