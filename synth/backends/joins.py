"""Chosen units to the vocoder's frames.

Units meet inside phones, so each phone is made alone, from the halves of two units.
"""

import math

import numpy as np

from synth.allophones import CLASSES, SOUNDS
from synth.backends.inventory import (
    COMPARED,
    FIRST,
    FIRST_LENGTH,
    SECOND,
    SECOND_LENGTH,
    STEPS,
    ZEROS,
)
from synth.backends.vocoder import CODED, SILENT
from synth.kernels import kernel, signed

# A stop is cut in its closure, where a step is not heard, and mending one would dull the burst.
CLOSED = np.array([sound in CLASSES["stop"] | {"CH", "JH", "SIL"} for sound in SOUNDS])
_STEADY = 12.0  # a frame that differs so much from the next gives way half as readily
_FADE = 4.0  # how far the first cepstrum falls through the silence that a unit holds
_PULL = 0.6  # of the way to the wished spectra; the detail that is left keeps the voice alive
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16


@kernel
def assemble(
    stored: np.ndarray,
    units: np.ndarray,
    chosen: np.ndarray,
    sounds: np.ndarray,
    bounds: np.ndarray,
) -> np.ndarray:
    """The vocoder's frames. Phone n takes those from `bounds[n]` to `bounds[n + 1]`."""
    coded = np.zeros((bounds[-1], CODED), np.float32)
    first, last = units[chosen[0]], units[chosen[-1]]
    _silence(
        stored, first[FIRST] + first[FIRST_LENGTH] - 1, first[FIRST_LENGTH], -1, coded[: bounds[1]]
    )
    _silence(stored, last[SECOND], last[SECOND_LENGTH], 1, coded[bounds[-2] :])
    for phone in range(1, len(chosen)):
        before, after = units[chosen[phone - 1]], units[chosen[phone]]
        early = stored[before[SECOND] : before[SECOND] + before[SECOND_LENGTH]]
        late = stored[after[FIRST] : after[FIRST] + after[FIRST_LENGTH]]
        _warp(_joined(early, late, CLOSED[sounds[phone]]), coded[bounds[phone] : bounds[phone + 1]])
    return coded


@kernel
def _silence(stored: np.ndarray, start: int, length: int, away: int, coded: np.ndarray) -> None:
    """Fill `coded`, going `away` from the speech: a unit's own silence as it fades, then none."""
    length = min(length, len(coded) - 1)
    for step in range(len(coded)):
        frame = coded[step if away > 0 else len(coded) - 1 - step]
        for at in range(CODED):
            frame[at] = ZEROS[at] + STEPS[at] * np.float32(
                stored[start + away * min(step, max(length - 1, 0)), at]
            )
        fade = _FADE * (step / max(length, 1)) ** 2
        frame[0] = np.float64(frame[0]) - fade if step < length else SILENT


@kernel
def _joined(early: np.ndarray, late: np.ndarray, closed: bool) -> np.ndarray:
    """Two halves that share a frame. The step there is spread out to the phone's edges."""
    cut = len(early) - 1
    joined = np.empty((cut + len(late), CODED), np.float32)
    share = len(early) / (len(early) + len(late))  # the longer half makes more of the way
    for frame in range(len(joined)):
        if frame <= cut:
            source, part = early[frame], share * (frame + 1) / len(early)
        else:
            source, part = late[frame - cut], (share - 1) * (len(joined) - frame) / len(late)
        weight = np.float32(0 if closed and frame != cut else part)
        for at in range(CODED):
            step = np.float32(late[0, at]) - np.float32(early[cut, at])
            joined[frame, at] = np.float32(source[at]) + weight * step
    return joined


@kernel
def _warp(source: np.ndarray, coded: np.ndarray) -> None:
    """Fit `source` to the length of `coded`. What is steady gives way, and transitions do not."""
    last = len(source) - 1
    spans = np.empty(len(source))
    for frame in range(len(source)):
        change = 0.0
        for at in range(8):
            step = source[min(frame + 1, last), at] - source[max(frame - 1, 0), at]
            change += np.float64(step * step)
        spans[frame] = 1 / (1 + math.sqrt(change) / _STEADY)
    give, total = 0.0, 0.0
    for span in spans:
        give += span / len(source)
    for frame in range(len(source)):
        spans[frame] = math.pow(len(coded) / len(source), spans[frame] / give)
        total += spans[frame]
    frame, reached = 0, 0.0
    for out in range(len(coded)):
        time = (out + 0.5) * total / len(coded)
        while frame < last and reached + spans[frame] < time:
            frame, reached = frame + 1, reached + spans[frame]
        place = min(max(frame + (time - reached) / spans[frame] - 0.5, 0.0), last + 0.0)
        below, above = source[signed(place)], source[min(signed(place) + 1, last)]
        part = np.float32(place - signed(place))
        for at in range(CODED):
            coded[out, at] = ZEROS[at] + STEPS[at] * (below[at] + part * (above[at] - below[at]))


@kernel
def pull(coded: np.ndarray, spectra: np.ndarray, sounds: np.ndarray, bounds: np.ndarray) -> None:
    """Move the outline of the spectrum towards `spectra` (phone, quarter x COMPARED), smoothly."""
    first, count = bounds[1], bounds[-2] - bounds[1]
    gaps = np.zeros((count, COMPARED))
    for phone in range(1, len(sounds) - 1):
        if CLOSED[sounds[phone]]:
            continue
        start, length = bounds[phone], bounds[phone + 1] - bounds[phone]
        for frame in range(start, start + length):
            place = min(max(4 * (frame - start + 0.5) / length - 0.5, 0.0), 3.0)
            quarter = min(signed(place), 2)
            early = coded[start + (2 * quarter + 1) * length // 8]
            late = coded[start + (2 * quarter + 3) * length // 8]
            wish, part = spectra[phone, quarter * COMPARED :], place - quarter
            for at in range(COMPARED):
                wished = (1 - part) * wish[at] + part * wish[at + COMPARED]
                spoken = (1 - part) * np.float64(early[at]) + part * np.float64(late[at])
                wished = np.float64(ZEROS[at]) + np.float64(STEPS[at]) * wished
                gaps[frame - first, at] = wished - spoken
    for frame in range(count):
        for offset in range(len(_SMOOTHING)):
            gap = gaps[min(max(frame + offset - 2, 0), count - 1)]
            for at in range(COMPARED):
                coded[first + frame, at] += np.float32(_PULL * _SMOOTHING[offset] * gap[at])
