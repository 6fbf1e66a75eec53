"""Fitting a decoder's weights and probabilities on words that its rules have not seen."""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

import numpy as np

from utter.core.records import Phones
from utter.rules.beam.decoder import Beams, Decoder
from utter.rules.beam.nbest import COVERAGE_FEATURES, Calibration, coverage_features, logistic, rank
from utter.rules.beam.queries import Query
from utter.rules.presets import Preset

# In the order of nbest.FEATURES.
_TREES_ALONE = (1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_RESCORED = (0.33, 0.14, 0.18, 0.2, 0.16, 1.0, 0.23, 0.06, 0.24, 0.2)

_PRIOR_STRENGTH = 20.0  # a few words move the weights little; thousands decide them
_COVERAGE_PRIOR_STRENGTH = 1.0
_DIGITS = 3  # stored weights must not depend on how a machine rounds sums


def uncalibrated(preset: Preset) -> Calibration:
    """Weights that do for most dictionaries, and towards which fitting is drawn."""
    coverage = [float(preset.rescored)] + [0.0] * (COVERAGE_FEATURES - 1)
    return Calibration(list(_RESCORED if preset.rescored else _TREES_ALONE), coverage, 0.5)


def calibrate(
    decoder: Decoder, queries: Sequence[Query], answers: Sequence[Collection[Phones]]
) -> Calibration:
    """Start from the decoder's own calibration; any of a query's `answers` is right."""
    prior = decoder.calibration
    beams = decoder.beams(queries)
    right = _right(decoder, beams, answers)
    firsts = beams.firsts
    covered = np.logical_or.reduceat(right, firsts[:-1])
    weights = _fit_weights(beams, right, covered, np.array(prior.weights))

    ranking = rank(firsts, beams.features, beams.hashes, weights)
    evidence = coverage_features(ranking, np.array([len(query.spelling) for query in queries]))

    def surprise(coverage: np.ndarray) -> tuple[float, np.ndarray]:
        logits = evidence @ coverage
        loss = np.logaddexp(0, np.where(covered, -logits, logits)).sum()
        return loss, (logistic(evidence, coverage) - covered) @ evidence

    coverage = _minimise(surprise, np.array(prior.coverage), _COVERAGE_PRIOR_STRENGTH)

    missed, recovered = np.flatnonzero(~covered).tolist(), 0
    if missed:
        wider = decoder.beams([queries[at] for at in missed], widest=True)
        right = _right(decoder, wider, [answers[at] for at in missed])
        recovered = np.logical_or.reduceat(right, wider.firsts[:-1]).sum()
    recall = round(float((recovered + 1) / (len(missed) + 2)), _DIGITS)
    return Calibration(weights.tolist(), coverage.tolist(), recall)


def _right(decoder: Decoder, beams: Beams, answers: Sequence[Collection[Phones]]) -> np.ndarray:
    outcomes, starts = beams.outcomes.tolist(), beams.starts.tolist()
    words = np.repeat(np.arange(len(answers)), np.diff(beams.firsts)).tolist()
    said = (decoder.phones_of(outcomes[start:end]) for start, end in pairwise(starts))
    return np.array([phones in answers[word] for phones, word in zip(said, words, strict=True)])


def _fit_weights(
    beams: Beams, right: np.ndarray, covered: np.ndarray, prior: np.ndarray
) -> np.ndarray:
    """Maximise the probability of the right candidates, in the beams that hold one."""
    firsts, features = beams.firsts[:-1], beams.features[:, : len(prior)]
    word = np.repeat(np.arange(len(firsts)), np.diff(beams.firsts))

    def surprise(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = features @ weights
        shares = np.exp(scores - np.logaddexp.reduceat(scores, firsts)[word])
        chances = np.add.reduceat(shares * right, firsts) + 1e-300
        pull = (shares - shares * right / chances[word]) * covered[word]
        return -np.log(chances[covered]).sum(), pull @ features

    return _minimise(surprise, prior, _PRIOR_STRENGTH)


def _minimise(
    loss: Callable[[np.ndarray], tuple[float, np.ndarray]], prior: np.ndarray, strength: float
) -> np.ndarray:
    from scipy.optimize import minimize

    def penalised(weights: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = loss(weights)
        away = weights - prior
        return value + strength * (away @ away) / 2, gradient + strength * away

    best = minimize(penalised, prior, jac=True, method="L-BFGS-B", options={"ftol": 1e-14})
    return best.x.round(_DIGITS) + 0.0  # no negative zero
