"""From a beam's scores to distinct pronunciations with probabilities."""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.catalogue import PRIMARY
from utter.rules.attributes.symbols import SymbolTables
from utter.rules.beam.candidates import TREE_SCORES, Candidates
from utter.rules.beam.ngram import Rescorers, log_chances

# A candidate's features begin with the trees' scores. A model without a scorecard has no weights
# for the last three.
FEATURES = TREE_SCORES + 7
LEFTWARD_NGRAM, RIGHTWARD_NGRAM, ONE_MAJOR_STRESS, PHONE_COUNT = range(TREE_SCORES, FEATURES - 3)
PHONE_NGRAM, LEFTWARD_SCORECARD, RIGHTWARD_SCORECARD = range(FEATURES - 3, FEATURES)
JUDGES = (
    "stress trees", "leftward trees", "rightward trees", "leftward n-grams", "rightward n-grams",
    "one major stress", "number of phones", "phone n-grams", "leftward scorecard",
    "rightward scorecard",
)  # fmt: skip
COVERAGE_FEATURES = 5

_SILENCE_PENALTY = 50.0  # a word is said with no phones only if nothing else was found


class Calibration(NamedTuple):
    """Fitted on held-out training words."""

    weights: list[float]  # of a candidate's features
    coverage: list[float]  # of a logistic model of whether the beam holds the right answer
    recall: float  # how often the widest search holds it when the beam does not


class Ranking(NamedTuple):
    """Each word's distinct pronunciations, likeliest first."""

    firsts: np.ndarray  # each word's first, and one past the last
    candidates: np.ndarray  # the best candidate that is said so
    shares: np.ndarray  # adding up to 1 for each word
    masses: np.ndarray  # for each word, the log of what the shares were divided by


@kernel
def coverage_features(ranking: Ranking, letters: np.ndarray) -> np.ndarray:
    """What says whether a beam holds the right answer, for words of so many letters."""
    features = np.empty((len(letters), COVERAGE_FEATURES))
    for word, size in enumerate(letters):
        mass, best = ranking.masses[word], ranking.shares[ranking.firsts[word]]
        for column, value in enumerate((1.0, mass, mass / size, float(size), math.log(best))):
            features[word, column] = value
    return features


@kernel
def logistic(features: np.ndarray, weights: np.ndarray) -> np.ndarray:
    chances = np.empty(len(features))
    for row in range(len(features)):
        logit = 0.0
        for column, weight in enumerate(weights):
            logit += features[row, column] * weight
        chances[row] = 1 / (1 + math.exp(min(-logit, 600.0)))
    return chances


@kernel
def features_of(
    found: Candidates, rescorers: Rescorers, tables: SymbolTables
) -> tuple[np.ndarray, np.ndarray]:
    """The FEATURES of each candidate, and a hash of its phones."""
    features = np.zeros((len(found.stressed), FEATURES))
    hashes = np.zeros(len(features), np.int64)
    leftward = log_chances(rescorers.leftward, found.outcomes, found.starts)
    rightward = log_chances(rescorers.rightward_without_stress, found.outcomes, found.starts)
    sounds = log_chances(rescorers.phones, found.outcomes, found.starts)
    for number in range(len(features)):
        for column in range(TREE_SCORES):
            features[number, column] = found.scores[number, column]
        features[number, LEFTWARD_NGRAM] = leftward[number]
        features[number, RIGHTWARD_NGRAM] = rightward[number]
        features[number, LEFTWARD_SCORECARD] = found.judged[number, 0]
        features[number, RIGHTWARD_SCORECARD] = found.judged[number, 1]
        features[number, PHONE_NGRAM] = sounds[number]
        majors = 0
        for place in range(found.starts[number], found.starts[number + 1]):
            outcome = found.outcomes[place]
            hashes[number] += outcome < 0  # supplied phones that no rule knows are not silence
            for at in range(tables.chunk_phones.shape[1] if outcome >= 0 else 0):
                phone = tables.chunk_phones[tables.outcome_chunks[outcome], at]
                if phone:
                    hashes[number] = hashes[number] * 1099511628211 + phone
                    features[number, PHONE_COUNT] += 1
                    majors += tables.phone_stresses[phone] == PRIMARY
        features[number, ONE_MAJOR_STRESS] = majors == 1
    return features, hashes


@kernel
def rank(
    firsts: np.ndarray, features: np.ndarray, hashes: np.ndarray, weights: np.ndarray
) -> Ranking:
    """Candidates that differ only in alignment or in the stress rule's choice add up."""
    ranked_firsts, masses = np.zeros(len(firsts), np.int64), np.zeros(len(firsts) - 1)
    candidates, shares = np.empty(len(hashes), np.int64), np.empty(len(hashes))
    scores = np.zeros(len(hashes))
    size = 0
    for word in range(len(masses)):
        first, top, total = size, -np.inf, 0.0
        for number in range(firsts[word], firsts[word + 1]):
            for feature, weight in enumerate(weights):
                scores[number] += features[number, feature] * weight
            scores[number] -= _SILENCE_PENALTY * (hashes[number] == 0)
            top = max(top, scores[number])
        for number in range(firsts[word], firsts[word + 1]):
            place = first
            while place < size and hashes[candidates[place]] != hashes[number]:
                place += 1
            if place == size:
                candidates[place], shares[place] = number, 0.0
                size += 1
            elif scores[number] > scores[candidates[place]]:
                candidates[place] = number
            shares[place] += math.exp(scores[number] - top)
            total += math.exp(scores[number] - top)
            while place > first and shares[place] > shares[place - 1]:
                shares[place], shares[place - 1] = shares[place - 1], shares[place]
                candidates[place], candidates[place - 1] = candidates[place - 1], candidates[place]
                place -= 1
        for place in range(first, size):
            shares[place] /= total
        ranked_firsts[word + 1], masses[word] = size, top + math.log(total)
    return Ranking(ranked_firsts, candidates[:size], shares[:size], masses)
