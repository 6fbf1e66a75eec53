"""Ranks a beam's candidates by a log-linear model, and merges those with the same phones."""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.catalogue import PRIMARY
from utter.rules.attributes.symbols import SymbolTables
from utter.rules.beam.candidates import TREE_SCORES, Candidates
from utter.rules.beam.ngram import Rescorers, log_probabilities

# The columns of a candidate's features, which begin with the trees' scores. A model without a
# scorecard has no weights for the last three.
FEATURES = TREE_SCORES + 7
LEFTWARD_NGRAM, RIGHTWARD_NGRAM, ONE_MAJOR_STRESS, PHONE_COUNT = range(TREE_SCORES, FEATURES - 3)
PHONE_NGRAM, LEFTWARD_SCORECARD, RIGHTWARD_SCORECARD = range(FEATURES - 3, FEATURES)
# The name of each feature, as `explain` prints it.
FEATURE_NAMES = (
    "stress trees", "leftward trees", "rightward trees", "leftward n-grams", "rightward n-grams",
    "one major stress", "number of phones", "phone n-grams", "leftward scorecard",
    "rightward scorecard",
)  # fmt: skip
COVERAGE_FEATURES = 5

_SILENCE_PENALTY = 50.0  # a candidate with no phones wins only if there is no other


class Calibration(NamedTuple):
    """Parameters that are fitted on held-out training words, and stored by name."""

    weights: list[float]  # one for each feature of a candidate
    coverage: list[float]  # the weights of a logistic model of whether the beam holds the answer
    recall: float  # how often the widest search finds the answer when the usual beam does not


class Ranking(NamedTuple):
    """Each word's distinct pronunciations, likeliest first."""

    firsts: np.ndarray  # the index of each word's first pronunciation, and then the total
    candidates: np.ndarray  # the best candidate with each pronunciation
    shares: np.ndarray  # probabilities within the beam, which sum to 1 for each word
    masses: np.ndarray  # for each word, the log of the normaliser that the shares were divided by


@kernel
def coverage_features(ranking: Ranking, word_lengths: np.ndarray) -> np.ndarray:
    """The inputs of the coverage model, with shape (words, COVERAGE_FEATURES)."""
    features = np.empty((len(word_lengths), COVERAGE_FEATURES))
    for word, size in enumerate(word_lengths):
        mass, best = ranking.masses[word], ranking.shares[ranking.firsts[word]]
        for column, value in enumerate((1.0, mass, mass / size, float(size), math.log(best))):
            features[word, column] = value
    return features


@kernel
def logistic(features: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The probability that a logistic regression gives to each row of `features`."""
    probabilities = np.empty(len(features))
    for row in range(len(features)):
        logit = 0.0
        for column, weight in enumerate(weights):
            logit += features[row, column] * weight
        probabilities[row] = 1 / (1 + math.exp(min(-logit, 600.0)))
    return probabilities


@kernel
def features_of(
    candidates: Candidates, rescorers: Rescorers, tables: SymbolTables
) -> tuple[np.ndarray, np.ndarray]:
    """The features of each candidate, and a hash of its phones that is 0 for no phones."""
    features = np.zeros((len(candidates.stressed), FEATURES))
    hashes = np.zeros(len(features), np.int64)
    leftward = log_probabilities(rescorers.leftward, candidates.outcomes, candidates.starts)
    rightward = log_probabilities(
        rescorers.rightward_without_stress, candidates.outcomes, candidates.starts
    )
    phone_scores = log_probabilities(rescorers.phones, candidates.outcomes, candidates.starts)
    for number in range(len(features)):
        for column in range(TREE_SCORES):
            features[number, column] = candidates.scores[number, column]
        features[number, LEFTWARD_NGRAM] = leftward[number]
        features[number, RIGHTWARD_NGRAM] = rightward[number]
        features[number, LEFTWARD_SCORECARD] = candidates.scorecard_scores[number, 0]
        features[number, RIGHTWARD_SCORECARD] = candidates.scorecard_scores[number, 1]
        features[number, PHONE_NGRAM] = phone_scores[number]
        major_stresses = 0
        for position in range(candidates.starts[number], candidates.starts[number + 1]):
            outcome = candidates.outcomes[position]
            if outcome < 0:  # supplied phones that no rule knows must not hash as silence
                hashes[number] += 1
                continue
            for index in range(tables.chunk_phones.shape[1]):
                phone = tables.chunk_phones[tables.outcome_chunks[outcome], index]
                if phone:
                    hashes[number] = hashes[number] * 1099511628211 + phone
                    features[number, PHONE_COUNT] += 1
                    major_stresses += tables.phone_stresses[phone] == PRIMARY
        features[number, ONE_MAJOR_STRESS] = major_stresses == 1
    return features, hashes


@kernel
def rank(
    firsts: np.ndarray, features: np.ndarray, hashes: np.ndarray, weights: np.ndarray
) -> Ranking:
    """Rank each word's candidates by the weighted sum of their features.

    Candidates with the same phones, which differ only in alignment or in the stress rule's choice,
    are merged and their probabilities are added.
    """
    ranked_firsts, masses = np.zeros(len(firsts), np.int64), np.zeros(len(firsts) - 1)
    candidates, shares = np.empty(len(hashes), np.int64), np.empty(len(hashes))
    scores = np.zeros(len(hashes))
    size = 0
    for word in range(len(masses)):
        first = size
        top = -np.inf
        total = 0.0
        for number in range(firsts[word], firsts[word + 1]):
            for feature, weight in enumerate(weights):
                scores[number] += features[number, feature] * weight
            if hashes[number] == 0:
                scores[number] -= _SILENCE_PENALTY
            top = max(top, scores[number])
        for number in range(firsts[word], firsts[word + 1]):
            slot = first
            while slot < size and hashes[candidates[slot]] != hashes[number]:
                slot += 1
            if slot == size:
                candidates[slot], shares[slot] = number, 0.0
                size += 1
            elif scores[number] > scores[candidates[slot]]:
                candidates[slot] = number
            shares[slot] += math.exp(scores[number] - top)
            total += math.exp(scores[number] - top)
            while slot > first and shares[slot] > shares[slot - 1]:
                shares[slot], shares[slot - 1] = shares[slot - 1], shares[slot]
                candidates[slot], candidates[slot - 1] = candidates[slot - 1], candidates[slot]
                slot -= 1
        for slot in range(first, size):
            shares[slot] /= total
        ranked_firsts[word + 1] = size
        masses[word] = top + math.log(total)
    return Ranking(ranked_firsts, candidates[:size], shares[:size], masses)
