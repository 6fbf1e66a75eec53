"""Training the scorecard, the log-linear model of `utter.rules.beam.scorecard`.

Each letter has its own weights, so letters are trained as independent tasks. Rare features are
dropped, the rest are fitted by AdaGrad (Duchi, Hazan and Singer, 2011), and the weights are rounded
to integer points.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from utter.core.kernels import kernel, unsigned
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.rules.attributes.neighbours import (
    MAX_NEIGHBOURS,
    NEIGHBOUR_TEMPLATES,
    OUTCOME,
    POSITION,
    neighbour_features,
)
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import Symbols, run_indices, starts_from
from utter.rules.beam.scorecard import (
    DIRECTIONS,
    NO_COLUMN,
    POINTS,
    SAME,
    SAME_BUT_STRESS,
    Scorecard,
    feature_keys,
)
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus, examples_of
from utter.rules.presets import SCORECARD_TEMPLATES, Preset
from utter.rules.storage import (
    ScorecardFeatures,
    no_scorecard,
    scorecard_of,
    scorecard_tables,
    stressless_results,
    template_columns,
)

_RARE = 0  # the number given to every feature that is too rare to keep

_EPOCHS = 3
_LEARNING_RATE = 0.06
_DAMPING = 0.3  # added to AdaGrad's sum of squared gradients
_CONVERGED = 0.998  # an example whose right result is this probable is skipped in later epochs
_MIN_GRADIENT = 0.01  # a smaller gradient is ignored, so most weights stay at 0
_MAX_DEFICIT = 9.0  # a result this far below the best log probability gets probability 0
_MIN_POINTS = 2  # smaller weights are not stored
_MAX_REPEATS = 8  # how often a weighted example may be visited in one epoch
_STAGE = "Fitting the scorecard"


class _LetterExamples(NamedTuple):
    """The training examples of one letter. A match is a neighbour that shares the letter.

    Features are given by their keys at first, and by their numbers once rare ones are dropped.
    """

    results: np.ndarray  # the right result of each example
    features: np.ndarray  # (examples, templates)
    first_matches: np.ndarray  # the index of each example's first match, and then the total
    match_features: np.ndarray  # (matches, NEIGHBOUR_TEMPLATES)
    match_results: np.ndarray  # the neighbour's result in each match


def fit_scorecard(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    preset: Preset,
    seed: int,
    jobs: int,
    progress: Progress,
) -> Scorecard:
    """Train a scorecard. It is empty unless the preset rescores and uses relatives."""
    if not (preset.rescored and len(corpus.by_start)):
        return no_scorecard(symbols)
    sounds = stressless_results(symbols)
    templates, template_ends = template_columns(SCORECARD_TEMPLATES)
    _, leftward_end, rightward_end = template_ends
    lexicon = corpus.lexicon(symbols.tables)

    # The templates that use no history are computed with the right-to-left ones.
    directions = []
    for step, start, end in ((-1, 0, leftward_end), (1, leftward_end, rightward_end)):
        columns = np.setdiff1d(templates[start:end], [NO_COLUMN])
        renumbered = np.where(
            templates == NO_COLUMN, NO_COLUMN, np.searchsorted(columns, templates)
        )
        rows = examples_of(classified, symbols, corpus, step, columns.tolist())
        directions.append((renumbered.astype(np.int32), start, end, rows.attributes))
    total = len(rows.results)  # only the attributes of `rows` depend on the direction
    min_count = max(2, round(math.sqrt(total) / 36))
    capacity = MAX_NEIGHBOURS * len(lexicon.letters)
    first_matches, match_keys, match_outcomes = _all_matches(lexicon, capacity)
    match_counts = np.diff(first_matches)

    def tasks() -> Iterator[tuple[Any, ...]]:
        for unit in np.argsort(-np.diff(rows.firsts), kind="stable").tolist():  # longest first
            part = slice(rows.firsts[unit], rows.firsts[unit + 1])
            is_unit = lexicon.letters == unit + 1
            first, last = symbols.tables.first_outcomes[unit : unit + 2]
            matches = np.flatnonzero(np.repeat(is_unit, match_counts))
            keys = [
                feature_keys(renumbered, start, end, lexicon.letters[is_unit], attributes[part])
                for renumbered, start, end, attributes in directions
            ]
            examples = _LetterExamples(
                results=rows.results[part],
                features=np.hstack(keys),
                first_matches=starts_from(match_counts[is_unit]),
                match_features=match_keys[matches],
                match_results=match_outcomes[matches] - np.int32(first),
            )
            weights = classified.weights[rows.entries[part]]
            yield examples, template_ends, weights, sounds[first:last], min_count, (seed, unit)

    fitted = []
    done = 0
    progress(_STAGE, done, total)
    for count, features in run_tasks(_fit_unit, tasks(), jobs):
        fitted += features
        done += count
        progress(_STAGE, done, total)
    return scorecard_of(SCORECARD_TEMPLATES, scorecard_tables(_merge_features(fitted)), symbols)


@kernel
def _all_matches(
    lexicon: RelativeIndex, capacity: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The neighbour matches of every letter in the lexicon, of which there are at most `capacity`.

    Returns the index of each letter's first match (and then the total), the feature keys of each
    match, and the neighbour's outcome in each match.
    """
    letters, starts = lexicon.letters, lexicon.starts
    keys, outcomes = (
        np.empty((capacity, NEIGHBOUR_TEMPLATES), np.int32),
        np.empty(capacity, np.int32),
    )
    firsts = np.zeros(len(letters) + 1, np.int64)
    row = 0
    for entry in range(len(starts) - 1):
        word = letters[starts[entry] : starts[entry + 1]]
        word_keys, matches = neighbour_features(word, np.ones(len(word), np.bool_), lexicon)
        for position in range(len(word)):
            for match in range(len(matches)):
                if matches[match, POSITION] == position:
                    for template in range(NEIGHBOUR_TEMPLATES):
                        keys[row, template] = word_keys[match, template]
                    outcomes[row] = matches[match, OUTCOME]
                    row += 1
            firsts[starts[entry] + position + 1] = row
    return firsts, keys[:row], outcomes[:row]


def _fit_unit(
    keyed: _LetterExamples,
    template_ends: np.ndarray,
    example_weights: np.ndarray,
    sounds: np.ndarray,
    min_count: int,
    seed: tuple[int, int],
) -> tuple[int, list[ScorecardFeatures]]:
    """Train one letter. Returns its number of examples, and its features of both kinds."""
    keys, features = _number_features(keyed.features, example_weights, min_count)
    match_weights = np.repeat(example_weights, np.diff(keyed.first_matches))
    match_keys, match_features = _number_features(keyed.match_features, match_weights, min_count)
    visits = np.repeat(np.arange(len(keyed.results)), np.minimum(example_weights, _MAX_REPEATS))
    weights = np.zeros((DIRECTIONS, len(keys) + 1, len(sounds)), np.float32)
    neighbour_weights = np.zeros((DIRECTIONS, len(match_keys) + 1, 2), np.float32)
    without_history = features[:, : template_ends[0]]
    for direction in range(DIRECTIONS):
        with_history = features[:, template_ends[direction] : template_ends[direction + 1]]
        examples = keyed._replace(
            features=np.hstack([without_history, with_history]), match_features=match_features
        )
        order = np.random.RandomState([*seed, direction]).permutation(visits)
        _adagrad(examples, order, sounds, weights[direction], neighbour_weights[direction])
    fitted = [_rounded(keys, weights[:, 1:]), _rounded(match_keys, neighbour_weights[:, 1:])]
    return len(keyed.results), fitted


def _number_features(
    keys: np.ndarray, weights: np.ndarray, min_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Number from 1 the keys whose weighted count is at least `min_count`.

    Returns those keys, and `keys` with each key replaced by its number or by _RARE.
    """
    import pandas as pd  # only learning needs it

    codes, distinct = pd.factorize(keys.ravel(), size_hint=len(keys))
    counts = np.bincount(codes, minlength=len(distinct))
    heavy = weights > 1
    np.add.at(counts, codes.reshape(keys.shape)[heavy], weights[heavy, None] - 1)
    kept = counts >= min_count
    numbers = np.where(kept, np.cumsum(kept), _RARE).astype(np.int32)
    return distinct[kept], numbers[codes].reshape(keys.shape)


@kernel
def _adagrad(
    examples: _LetterExamples,
    order: np.ndarray,
    sounds: np.ndarray,
    weights: np.ndarray,
    neighbour_weights: np.ndarray,
) -> None:
    """Minimise the log loss of the examples, visiting them in `order` in each epoch.

    `weights` (features, results) and `neighbour_weights` (neighbour features, 2) start at 0 and are
    fitted in place. `sounds` maps each result to the first that is equal apart from stress.
    """
    squares = np.zeros(weights.shape, np.float32)
    neighbour_squares = np.zeros(neighbour_weights.shape, np.float32)
    gradient = np.empty(len(sounds), np.float32)
    by_sound = np.empty(len(sounds), np.float32)
    converged = np.zeros(len(examples.results), np.bool_)
    match_features = examples.match_features
    for _ in range(_EPOCHS):
        for example in order:
            if converged[example]:
                continue
            # The gradient is the predicted probabilities, less 1 for the right result.
            _predict(examples, example, sounds, weights, neighbour_weights, gradient, by_sound)
            right = examples.results[example]
            converged[example] = gradient[right] > _CONVERGED
            gradient[right] -= 1
            if gradient[right] > -_MIN_GRADIENT:
                continue
            by_sound[:] = 0
            for result in range(len(sounds)):
                by_sound[sounds[result]] += gradient[result]
                _update(examples.features, example, result, gradient[result], weights, squares)
            for match in range(
                examples.first_matches[example], examples.first_matches[example + 1]
            ):
                result = examples.match_results[match]
                same, alike = gradient[result], by_sound[sounds[result]]
                _update(match_features, match, SAME, same, neighbour_weights, neighbour_squares)
                _update(
                    match_features,
                    match,
                    SAME_BUT_STRESS,
                    alike,
                    neighbour_weights,
                    neighbour_squares,
                )


@kernel
def _predict(
    examples: _LetterExamples,
    example: int,
    sounds: np.ndarray,
    weights: np.ndarray,
    neighbour_weights: np.ndarray,
    probabilities: np.ndarray,
    by_sound: np.ndarray,
) -> None:
    """Fill `probabilities` with the softmax over one example's results. `by_sound` is scratch."""
    results = len(sounds)
    scores = probabilities  # the scores are converted in place
    for result in range(results):
        scores[result] = by_sound[result] = 0
    for template in range(examples.features.shape[1]):
        feature = unsigned(examples.features[example, template])
        if feature != _RARE:
            for result in range(results):
                scores[result] += weights[feature, result]
    for match in range(examples.first_matches[example], examples.first_matches[example + 1]):
        result = examples.match_results[match]
        for template in range(NEIGHBOUR_TEMPLATES):
            match_feature = examples.match_features[match, template]
            scores[result] += neighbour_weights[match_feature, SAME]
            by_sound[sounds[result]] += neighbour_weights[match_feature, SAME_BUT_STRESS]
    best = -np.inf
    for result in range(results):
        scores[result] += by_sound[sounds[result]]
        best = max(best, scores[result])
    total = 0.0
    for result in range(results):
        deficit = best - scores[result]
        probabilities[result] = 0
        if deficit < _MAX_DEFICIT:
            probabilities[result] = math.exp(-deficit)
        total += probabilities[result]
    for result in range(results):
        probabilities[result] /= total


@kernel
def _update(
    features: np.ndarray,
    row: int,
    result: int,
    gradient: float,
    weights: np.ndarray,
    squares: np.ndarray,
) -> None:
    """One AdaGrad step on the weights that `features[row]` give to `result`.

    `squares` accumulates the squared gradients of each weight.
    """
    if abs(gradient) <= _MIN_GRADIENT:
        return
    for template in range(features.shape[1]):
        feature = unsigned(features[row, template])
        if feature != _RARE:
            squares[feature, result] += gradient * gradient
            weights[feature, result] -= (
                _LEARNING_RATE * gradient / math.sqrt(squares[feature, result] + _DAMPING)
            )


def _rounded(keys: np.ndarray, weights: np.ndarray) -> ScorecardFeatures:
    """Round weights of shape (DIRECTIONS, features, results) to points, and drop the small ones."""
    by_slot = weights.transpose(1, 2, 0).reshape(len(keys), DIRECTIONS * weights.shape[2])
    points = np.rint(by_slot * POINTS).astype(np.int32)
    kept = np.abs(points) >= _MIN_POINTS
    sizes = kept.sum(axis=1)
    return ScorecardFeatures(keys[sizes > 0], sizes[sizes > 0], np.nonzero(kept)[1], points[kept])


def _merge_features(fitted: list[ScorecardFeatures]) -> ScorecardFeatures:
    """Merge all the features, sorted by key. Where two keys collide, the first feature is kept."""
    keys, sizes, slots, points = map(np.concatenate, zip(*fitted, strict=True))
    starts = starts_from(sizes)
    keys, kept = np.unique(keys, return_index=True)
    sizes = sizes[kept]
    indices = run_indices(starts[kept], sizes)
    return ScorecardFeatures(keys, sizes, slots[indices], points[indices])
