"""Learning the scorecard: which cues are common enough to keep, and their points."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from utter.core.kernels import kernel, unsigned
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.rules.attributes.family import MEMBER_CUES, MOST_MEMBERS, PLACE, SAID, witnesses
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import Symbols, places_in, starts_from
from utter.rules.beam.scorecard import (
    NO_COLUMN,
    POINTS,
    SAME,
    SAME_BUT_STRESS,
    SIDES,
    Scorecard,
    cue_keys,
)
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus, examples_of
from utter.rules.presets import CUES, Preset
from utter.rules.storage import (
    ScorecardFeatures,
    columns_of,
    large_arrays,
    no_scorecard,
    scorecard_of,
    sounds_of,
)

# The scorecard's points for one letter and side, by AdaGrad (Duchi, Hazan and Singer, 2011).


RARE = 0  # the number of every cue that is seen too seldom to keep

_ROUNDS, _RATE, _DAMPING = 3, 0.06, 0.3
_SETTLED = 0.998  # an example that was so likely is left out of later rounds
_SLIGHT = 0.01  # a smaller error changes nothing, so most results get no points
_HOPELESS = 9.0  # a result so far behind in log probability has no chance


class LetterExamples(NamedTuple):
    """Those of one letter. Cues are given by their numbers."""

    results: np.ndarray
    cues: np.ndarray  # (examples, kinds)
    firsts: np.ndarray  # each example's first member, and one past the last
    member_cues: np.ndarray  # (members, MEMBER_CUES)
    said: np.ndarray  # the result that each member has


@kernel
def _chances(
    examples: LetterExamples, example: int, sounds: np.ndarray, points: np.ndarray,
    trust: np.ndarray,
    chances: np.ndarray, by_sound: np.ndarray,
) -> None:  # fmt: skip
    results, best, total = len(sounds), -np.inf, 0.0
    for result in range(results):
        chances[result] = by_sound[result] = 0
    for kind in range(examples.cues.shape[1]):
        cue = unsigned(examples.cues[example, kind])
        if cue != RARE:
            for result in range(results):
                chances[result] += points[cue, result]
    for member in range(examples.firsts[example], examples.firsts[example + 1]):
        said = examples.said[member]
        for kind in range(MEMBER_CUES):
            chances[said] += trust[examples.member_cues[member, kind], SAME]
            by_sound[sounds[said]] += trust[examples.member_cues[member, kind], SAME_BUT_STRESS]
    for result in range(results):
        chances[result] += by_sound[sounds[result]]
        best = max(best, chances[result])
    for result in range(results):
        behind = best - chances[result]
        chances[result] = 0
        if behind < _HOPELESS:
            chances[result] = math.exp(-behind)
        total += chances[result]
    for result in range(results):
        chances[result] /= total


@kernel
def _correct(
    cues: np.ndarray, row: int, result: int, error: float, points: np.ndarray, errors: np.ndarray
) -> None:
    """One step for a result of those cues. `errors` adds up the squares of their errors."""
    for kind in range(cues.shape[1] if abs(error) > _SLIGHT else 0):
        cue = unsigned(cues[row, kind])
        if cue != RARE:
            errors[cue, result] += error * error
            points[cue, result] -= _RATE * error / math.sqrt(errors[cue, result] + _DAMPING)


@kernel
def descend(
    examples: LetterExamples,
    order: np.ndarray,
    sounds: np.ndarray,
    points: np.ndarray,
    trust: np.ndarray,
) -> None:
    """Fit `points` (cues, results) and `trust` (members' cues, 2), which begin at 0."""
    errors, member_errors = np.zeros(points.shape, np.float32), np.zeros(trust.shape, np.float32)
    off, by_sound = np.empty(len(sounds), np.float32), np.empty(len(sounds), np.float32)
    settled, cues = np.zeros(len(examples.results), np.bool_), examples.member_cues
    for _ in range(_ROUNDS):
        for example in order:
            if settled[example]:
                continue
            _chances(examples, example, sounds, points, trust, off, by_sound)
            right = examples.results[example]
            settled[example] = off[right] > _SETTLED
            off[right] -= 1
            if off[right] > -_SLIGHT:
                continue
            by_sound[:] = 0
            for result in range(len(sounds)):
                by_sound[sounds[result]] += off[result]
                _correct(examples.cues, example, result, off[result], points, errors)
            for member in range(examples.firsts[example], examples.firsts[example + 1]):
                said = examples.said[member]
                _correct(cues, member, SAME, off[said], trust, member_errors)
                _correct(
                    cues, member, SAME_BUT_STRESS, by_sound[sounds[said]], trust, member_errors
                )


_LEAST_POINTS = 2
_MOST_REPEATS = 8  # of a weighted example in a round
_STAGE = "Weighing cues"


def fit_scorecard(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    preset: Preset,
    seed: int,
    jobs: int,
    progress: Progress,
) -> Scorecard:
    """One with no opinion, unless the preset is rescored and looks at relatives."""
    if not (preset.rescored and len(corpus.by_start)):
        return no_scorecard(symbols)
    tables, sounds, (kinds, edges) = symbols.tables, sounds_of(symbols), columns_of(CUES)
    lexicon = corpus.lexicon(tables)
    sides = []
    for step, end in zip((-1, 1), edges[1:], strict=True):
        columns = np.setdiff1d(kinds[0 if step < 0 else edges[1] : end], [NO_COLUMN])
        renumbered = np.where(kinds == NO_COLUMN, kinds, np.searchsorted(columns, kinds))
        rows = examples_of(classified, symbols, corpus, step, columns.tolist())
        sides.append((renumbered.astype(np.int32), rows.attributes))
    firsts, keys, said = _witnesses(lexicon, MOST_MEMBERS * len(lexicon.letters))
    counts, least = np.diff(firsts), max(2, round(math.sqrt(len(rows.results)) / 36))

    def tasks() -> Iterator[tuple[Any, ...]]:
        for unit in np.argsort(-np.diff(rows.firsts), kind="stable").tolist():  # longest first
            part, own = slice(rows.firsts[unit], rows.firsts[unit + 1]), lexicon.letters == unit + 1
            first, last = tables.first_outcomes[unit : unit + 2]
            heard = np.flatnonzero(np.repeat(own, counts))
            cues = [
                cue_keys(numbered, start, end, lexicon.letters[own], attributes[part])
                for (numbered, attributes), start, end in zip(
                    sides, (0, edges[1]), edges[1:], strict=True
                )
            ]
            members = starts_from(counts[own]), keys[heard], said[heard] - np.int32(first)
            examples = LetterExamples(rows.results[part], np.hstack(cues), *members)
            weights = classified.weights[rows.entries[part]]
            yield examples, edges, weights, sounds[first:last], least, (seed, unit)

    fitted, done = [], 0
    progress(_STAGE, done, len(rows.results))
    for count, cues in run_tasks(_fit_unit, tasks(), jobs):
        fitted += cues
        progress(_STAGE, done := done + count, len(rows.results))
    return scorecard_of(CUES, large_arrays(_by_key(fitted)), symbols)


@kernel
def _witnesses(lexicon: RelativeIndex, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Those of each letter of the lexicon: where they start, their keys and their outcomes."""
    letters, starts = lexicon.letters, lexicon.starts
    keys, said = np.empty((most, MEMBER_CUES), np.int32), np.empty(most, np.int32)
    firsts, row = np.zeros(len(letters) + 1, np.int64), 0
    for entry in range(len(starts) - 1):
        word = letters[starts[entry] : starts[entry + 1]]
        own, heard = witnesses(word, np.ones(len(word), np.bool_), lexicon)
        for place in range(len(word)):
            for member in range(len(heard)):
                if heard[member, PLACE] == place:
                    for kind in range(MEMBER_CUES):
                        keys[row, kind] = own[member, kind]
                    said[row] = heard[member, SAID]
                    row += 1
            firsts[starts[entry] + place + 1] = row
    return firsts, keys[:row], said[:row]


def _fit_unit(
    keyed: LetterExamples,
    edges: np.ndarray,
    weights: np.ndarray,
    sounds: np.ndarray,
    least: int,
    seed: tuple[int, int],
) -> tuple[int, list[ScorecardFeatures]]:
    """How many examples there were, and the cues of attributes and of members."""
    keys, cues = _numbered(keyed.cues, weights, least)
    of_members = np.repeat(weights, np.diff(keyed.firsts))
    member_keys, member_cues = _numbered(keyed.member_cues, of_members, least)
    repeated = np.repeat(np.arange(len(weights)), np.minimum(weights, _MOST_REPEATS))
    points = np.zeros((SIDES, len(keys) + 1, len(sounds)), np.float32)
    trust = np.zeros((SIDES, len(member_keys) + 1, 2), np.float32)
    for side in range(SIDES):
        own = np.hstack([cues[:, : edges[0]], cues[:, edges[side] : edges[side + 1]]])
        order = np.random.RandomState([*seed, side]).permutation(repeated)
        examples = keyed._replace(cues=own, member_cues=member_cues)
        descend(examples, order, sounds, points[side], trust[side])
    return len(weights), [_rounded(keys, points[:, 1:]), _rounded(member_keys, trust[:, 1:])]


def _numbered(keys: np.ndarray, weights: np.ndarray, least: int) -> tuple[np.ndarray, np.ndarray]:
    """The keys that are seen often enough, and each one's number among them, from 1."""
    import pandas as pd  # only learning needs it

    codes, distinct = pd.factorize(keys.ravel(), size_hint=len(keys))
    counts = np.bincount(codes, minlength=len(distinct))
    heavy = weights > 1
    np.add.at(counts, codes.reshape(keys.shape)[heavy], weights[heavy, None] - 1)
    kept = counts >= least
    numbers = np.where(kept, np.cumsum(kept), RARE).astype(np.int32)
    return distinct[kept], numbers[codes].reshape(keys.shape)


def _rounded(keys: np.ndarray, weights: np.ndarray) -> ScorecardFeatures:
    by_slot = weights.transpose(1, 2, 0).reshape(len(keys), SIDES * weights.shape[2])
    points = np.rint(by_slot * POINTS).astype(np.int32)
    given = np.abs(points) >= _LEAST_POINTS
    sizes = given.sum(axis=1)
    return ScorecardFeatures(keys[sizes > 0], sizes[sizes > 0], np.nonzero(given)[1], points[given])


def _by_key(fitted: list[ScorecardFeatures]) -> ScorecardFeatures:
    """All in one, by rising keys. Where two cues happen to have one key, the first is kept."""
    keys, sizes, slots, points = map(np.concatenate, zip(*fitted, strict=True))
    starts = starts_from(sizes)
    keys, kept = np.unique(keys, return_index=True)
    sizes = sizes[kept]
    awards = places_in(starts[kept], sizes)
    return ScorecardFeatures(keys, sizes, slots[awards], points[awards])
