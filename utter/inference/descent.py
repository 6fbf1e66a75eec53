"""The scorecard's points for one letter and side, by AdaGrad (Duchi, Hazan and Singer, 2011)."""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel, unsigned
from utter.rules.attributes.family import MEMBER_CUES
from utter.rules.beam.scorecard import SAME, SAME_BUT_STRESS

RARE = 0  # the number of every cue that is seen too seldom to keep

_ROUNDS, _RATE, _DAMPING = 3, 0.06, 0.3
_SETTLED = 0.998  # an example that was so likely is left out of later rounds
_SLIGHT = 0.01  # a smaller error changes nothing, so most results get no points
_HOPELESS = 9.0  # a result so far behind in log probability has no chance


class Examples(NamedTuple):
    """Those of one letter. Cues are given by their numbers."""

    results: np.ndarray
    cues: np.ndarray  # (examples, kinds)
    firsts: np.ndarray  # each example's first member, and one past the last
    member_cues: np.ndarray  # (members, MEMBER_CUES)
    said: np.ndarray  # the result that each member has


@kernel
def _chances(
    examples: Examples, example: int, sounds: np.ndarray, points: np.ndarray, trust: np.ndarray,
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
    examples: Examples, order: np.ndarray, sounds: np.ndarray, points: np.ndarray, trust: np.ndarray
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
