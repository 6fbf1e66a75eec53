"""From segments to allophones, and from their targets to a shape for every 10 ms.

As in Umeda and Teranishi's system, the tract moves in straight lines from target to target.
Arguments typed `Any` may be NumPy arrays or PyTorch tensors, so that the table is fitted through
this same code.
"""

from typing import Any, NamedTuple

import numpy as np

from synth.backends.tract.table import PARTS
from synth.backends.tract.tube import GLOTTIS, OPEN, SECTIONS, VELUM_AT
from synth.parameters import A2, AB, AH, AV, FRAME_MS, OFF_DB, TL, UNIT_GAIN_DB
from synth.voice import Voice

INNER_MS, OUTER_MS = range(2)  # columns of Tract.movement
# For each track, the column of Tract.movement that holds its dominance.
_DOMINANCE = np.repeat(np.arange(len(PARTS)), list(PARTS.values())) + 2
_LEVELS, _SHARPNESS = slice(GLOTTIS + 1, GLOTTIS + 4), GLOTTIS + 4  # tracks after the shape
_VOICED_DB = 40.0  # below this, the glottis begins to open


class AllophoneRun(NamedTuple):
    """A run of allophones. The first and last may be a neighbouring group's, and take no time."""

    allophones: np.ndarray
    lengths: np.ndarray  # in frames
    shut: np.ndarray  # for each frame, whether it lies in a stop's closure

    @property
    def owners(self) -> np.ndarray:
        """For each frame, the index of its allophone in `allophones`."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)


def plan(
    voice: Voice,
    choices: list[list[tuple[int, int]]],
    rows: np.ndarray,
    contexts: np.ndarray,
    lengths: np.ndarray,
) -> AllophoneRun:
    """Choose each segment's allophone. The phases of a sound that choose alike become one.

    The third phase of a stop is its opening into the next sound, so its frames go to that sound.
    """
    allophones: list[int] = []
    frames: list[int] = []
    opening = 0
    segments = zip(rows.tolist(), contexts.tolist(), lengths.tolist(), strict=True)
    for at, (row, bits, length) in enumerate(segments):
        phase = voice.names[row].partition(".")[2]
        if phase == "3" and at:
            opening = length
            continue
        chosen = next(allophone for needed, allophone in choices[row] if bits & needed == needed)
        if phase == "2" and at and chosen == allophones[-1]:
            frames[-1] += length
        else:
            allophones.append(chosen)
            frames.append(opening + length)
        opening = 0
    shut = [voice.kinds[row].endswith("closure") for row in rows]
    return AllophoneRun(np.array(allophones), np.array(frames), np.repeat(shut, lengths))


def boundaries(targets: Any, movement: Any, allophones: np.ndarray) -> Any:
    """The shape between each two allophones, nearer the dominant one: (boundary, track)."""
    weights = 2.0 ** movement[allophones][:, _DOMINANCE]
    weighted = weights * targets[allophones]
    return (weighted[:-1] + weighted[1:]) / (weights[:-1] + weights[1:])


def glide(
    targets: Any, movement: Any, edges: Any, plan: AllophoneRun, array: Any = np.asarray
) -> Any:
    """Each frame's tracks, as (frame, track): linear ramps between the `edges` and the targets.

    `array` converts a NumPy array to the type of `targets`.
    """
    owners, last = plan.owners, len(plan.lengths) - 1
    ms = plan.lengths[owners] * float(FRAME_MS)
    starts = plan.lengths.cumsum() - plan.lengths
    elapsed_ms = (np.arange(len(owners)) + 0.5 - starts[owners]) * FRAME_MS
    current = plan.allophones[owners]
    tracks = target = targets[current]
    for side, distance in ((-1, elapsed_ms), (1, ms - elapsed_ms)):
        neighbours = (owners + side).clip(0, last)
        other = plan.allophones[neighbours]
        span = (movement[current, INNER_MS] * movement[other, OUTER_MS]) ** 0.5
        share = (1 - array(distance) / span.clip(max=array(ms))).clip(min=0)
        share = share * array(neighbours != owners)  # a silence at either end stays at rest
        edge = edges[(owners + min(side, 0)).clip(0, last - 1)]
        tracks = tracks + share[:, None] * (edge - target)
    return tracks


def constrictions(roots: np.ndarray) -> np.ndarray:
    """The narrowest section of the mouth, for each row of areas or of their square roots."""
    return VELUM_AT + roots[:, VELUM_AT:SECTIONS].argmin(axis=1)


def closures(targets: np.ndarray, plan: AllophoneRun) -> np.ndarray:
    """For each frame the section that is held shut, or OPEN."""
    return np.where(plan.shut, constrictions(targets)[plan.allophones[plan.owners]], OPEN)


def controls(frames: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What the tube takes from the frames, apart from pitch.

    Returns the amplitudes of voicing, aspiration and frication as (frame, 3), the spectral tilt,
    and how voiceless each frame is, from 0 to 1.
    """
    levels = frames.astype(float)
    gains = np.where(levels > OFF_DB, 10 ** ((levels.clip(max=120) - UNIT_GAIN_DB) / 20), 0)
    frication = np.sqrt((gains[:, A2 : AB + 1] ** 2).sum(axis=1))
    voiceless = (1 - levels[:, AV] / _VOICED_DB).clip(0, 1)
    return np.c_[gains[:, AV], gains[:, AH], frication], levels[:, TL], voiceless


def sources_of(tracks: Any, amplitudes: Any) -> tuple[Any, Any]:
    """The amplitudes with what the allophones add to them, and the sharpness of the noise."""
    return amplitudes * 10.0 ** (tracks[:, _LEVELS] / 20), tracks[:, _SHARPNESS]
