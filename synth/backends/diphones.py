"""The diphone back end: unit selection from recorded speech, at the engine's timing and pitch.

A unit runs from inside one phone to inside the next. For each breath group:

1. Trees predict the target spectra of each half of each phone.
2. A Viterbi search chooses the units that are near the targets and join smoothly.
3. Each phone is assembled from the halves of two units, and stretched to its duration.
4. Its spectra are moved part of the way to the targets, and the vocoder makes the samples.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.allophones import CLASSES, SOUNDS
from synth.backends.vocoder import CEPSTRA, CODED, SILENT, Vocoder
from synth.control.attributes import SOUND
from synth.control.framework import Framework
from synth.forests import Forest
from synth.kernels import kernel, signed
from synth.parameters import F0, FRAME_MS
from synth.voice import Voice

# Columns of a unit, which is two runs of frames, one in each phone. The frame at a cut belongs to
# the units on both sides of it.
FIRST, FIRST_LENGTH, SECOND, SECOND_LENGTH = range(4)
# The target cost compares these features of each half of a unit: its first cepstra at two places,
# the length of its phone and its pitch.
COMPARED = 12
_HALF_PLACES = np.array([0.25, 0.75])
SPECTRA = 2 * COMPARED
_LENGTH, _PITCH = SPECTRA, SPECTRA + 1
_FEATURES = SPECTRA + 2
_WIDTH = 32  # what is compared is padded with zeros to a whole number of vectors
_LARGEST_TARGET = 4000  # so that a distance fits 31 bits
PER_LOG_FRAME = 32.0  # _LENGTH is this times ln(frames / USUAL_FRAMES)
USUAL_FRAMES = 8.0
PER_SEMITONE = 3.0  # _PITCH is this times the semitones from the voice's pitch

# A coded value is ZEROS + STEPS * its stored byte. All cepstra have the same step, because an error
# is equally audible in each.
STEPS = np.array([0.07] * CEPSTRA + [0.25] * (CODED - CEPSTRA), np.float32)
ZEROS = np.array([-6.0] + [0.0] * (CODED - 1), np.float32)

_SHORTLIST = 8  # candidate units for each pair of sounds
_JOIN_CEPSTRA = 24  # cepstra compared at a join
_INFINITE_COST = 1 << 60
_SOUND_COUNT = len(SOUNDS)

# Whether each sound has a closure. A stop is cut in its closure, where a discontinuity is not heard
# and smoothing would dull the burst.
CLOSED = np.array([sound in CLASSES["stop"] | {"CH", "JH", "SIL"} for sound in SOUNDS])
_CHANGE_SCALE = 12.0  # a frame whose neighbours differ this much stretches half as readily
_FADE = 4.0  # how far the first cepstrum falls through the silence that a unit holds
# How far spectra move towards the targets. The detail that is left keeps the voice natural.
_TARGET_WEIGHT = 0.6
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16


@dataclass(frozen=True, eq=False)
class Inventory:
    """One speaker's coded frames, the units cut from them, and the trees for the targets."""

    frames: np.ndarray  # (frame, CODED) of int8
    units: np.ndarray  # (unit, 4) of int32, in the order of their pairs of sounds
    firsts: np.ndarray  # the first unit of each pair of sounds, and lastly the number of units
    spoken: np.ndarray  # (unit, half, 2) of int8: the _LENGTH and _PITCH that it was spoken with
    wishes: Forest  # predicts the target spectra of each half of a phone, in its context

    @cached_property
    def features(self) -> np.ndarray:
        """What the target cost compares, as (unit, half, _WIDTH)."""
        spectra = spectra_of(self.frames, self.units[:, 0::2], self.units[:, 1::2])
        features = np.zeros((len(self.units), 2, _WIDTH), np.int8)
        features[..., :SPECTRA], features[..., SPECTRA:_FEATURES] = spectra, self.spoken
        return features

    @cached_property
    def edges(self) -> np.ndarray:
        """What the join cost compares: each unit's first and last frame, as (unit, 2, _WIDTH)."""
        units, edges = self.units, np.zeros((len(self.units), 2, _WIDTH), np.int8)
        for side, at in enumerate(
            (units[:, FIRST], units[:, SECOND] + units[:, SECOND_LENGTH] - 1)
        ):
            edges[:, side, :_JOIN_CEPSTRA] = self.frames[at, :_JOIN_CEPSTRA]
        return edges


class Diphones:
    """The back end of one stream. It leaves the chosen units in the layer "units"."""

    phone_seconds = 0.03
    reads_only_pitch = True

    def __init__(self, inventory: Inventory, voice: Voice) -> None:
        self._inventory, self._pitch = inventory, voice.pitch
        self._vocoder = Vocoder()
        self._last_unit = 0  # continued by the next group, if no silence comes between

    def render(self, framework: Framework, frames: np.ndarray) -> np.ndarray:
        return self.render_all([framework], [frames])[0]

    def render_all(
        self, frameworks: Sequence[Framework], frames: Sequence[np.ndarray]
    ) -> list[np.ndarray]:
        """The vocoder runs last, since its noises would push the search's tables from the cache."""
        coded = list(map(self._code, frameworks, frames))
        return list(map(self._vocoder.run, coded, (each[:, F0] for each in frames)))

    def _code(self, framework: Framework, frames: np.ndarray) -> np.ndarray:
        """The vocoder's frames for a breath group."""
        inventory, attributes = self._inventory, framework.layers["attributes"]
        sounds = attributes[:, SOUND].astype(np.int64)
        bounds = np.empty(len(sounds) + 1, np.int64)
        bounds[0], bounds[1:-1], bounds[-1] = 0, framework.phone_times / FRAME_MS, len(frames)
        spectra = inventory.wishes.predict(attributes[:, SOUND], attributes)
        targets = np.zeros((len(sounds), 2, _WIDTH), np.int16)
        _fill_targets(targets, spectra, bounds, frames[:, F0], self._pitch)
        chosen = _select_units(
            inventory.features, inventory.edges, inventory.firsts, sounds, targets, self._last_unit
        )
        self._last_unit = int(chosen[-1])
        framework.layers["units"] = chosen
        coded = assemble(inventory.frames, inventory.units, chosen, sounds, bounds)
        _move_towards_targets(coded, spectra, sounds, bounds)
        return coded


def spectra_of(frames: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The first cepstra at two places in each run of frames: (*starts.shape, SPECTRA)."""
    places = starts[..., None] + (lengths[..., None] * _HALF_PLACES).astype(np.int64)
    return frames[:, :COMPARED][places].reshape(*starts.shape, SPECTRA)


@kernel
def _fill_targets(
    targets: np.ndarray, spectra: np.ndarray, bounds: np.ndarray, hz: np.ndarray, voice_hz: float
) -> None:
    """Write the features of each half of each phone, on the scale of the inventory's bytes."""
    for phone in range(1, len(spectra) - 1):
        length = bounds[phone + 1] - bounds[phone]
        for half in range(2):
            target = targets[phone, half]
            for at in range(SPECTRA):
                rounded = math.floor(spectra[phone, half * SPECTRA + at] + 0.5)
                target[at] = min(max(rounded, -_LARGEST_TARGET), _LARGEST_TARGET)
            pitch = np.float64(hz[bounds[phone] + (2 * half + 1) * length // 4])
            target[_LENGTH] = math.floor(PER_LOG_FRAME * math.log(length / USUAL_FRAMES) + 0.5)
            target[_PITCH] = math.floor(
                PER_SEMITONE * 12 * math.log(pitch / voice_hz) / math.log(2.0)
            )


@kernel
def _select_units(
    features: np.ndarray,
    edges: np.ndarray,
    firsts: np.ndarray,
    sounds: np.ndarray,
    targets: np.ndarray,
    last_unit: int,
) -> np.ndarray:
    """The cheapest chain of units, by Viterbi search. Unit n joins phone n to phone n + 1.

    `targets` is (phone, half, _WIDTH). The outer two phones belong to the neighbouring groups, so
    they have no target cost. Unless the first is a silence, the chain starts with `last_unit`.
    """
    slots = len(sounds) - 1
    candidates = np.empty((slots, _SHORTLIST), np.int64)
    costs = np.empty((slots, _SHORTLIST), np.int64)
    backpointers = np.empty((slots, _SHORTLIST), np.int64)
    for slot in range(slots):
        for at in range(_SHORTLIST):
            costs[slot, at], backpointers[slot, at] = _INFINITE_COST, 0
        pair = sounds[slot] * _SOUND_COUNT + sounds[slot + 1]
        first, end = firsts[pair], firsts[pair + 1]
        if slot == 0 and sounds[0]:
            first, end = last_unit, last_unit + 1
        for unit in range(first, end):
            cost = 0
            if slot > 0:
                cost += _distance(features, unit, targets, slot)
            if slot < slots - 1:
                cost += _distance(targets, slot + 1, features, unit)
            at = _SHORTLIST
            while at and cost < costs[slot, at - 1]:
                at -= 1
                if at + 1 < _SHORTLIST:
                    costs[slot, at + 1], candidates[slot, at + 1] = (
                        costs[slot, at],
                        candidates[slot, at],
                    )
            if at < _SHORTLIST:
                costs[slot, at], candidates[slot, at] = cost, unit
    for slot in range(1, slots):
        for at in range(_SHORTLIST):
            if costs[slot, at] == _INFINITE_COST:
                break
            best = _INFINITE_COST
            for previous in range(_SHORTLIST):
                cost, unit = costs[slot - 1, previous], candidates[slot - 1, previous]
                if cost < best:
                    if not CLOSED[sounds[slot]]:
                        cost += _distance(edges, candidates[slot, at], edges, unit)
                    if cost < best:
                        best, backpointers[slot, at] = cost, previous
            costs[slot, at] += best
    chosen = np.empty(slots, np.int64)
    at = 0
    for other in range(_SHORTLIST):
        if costs[slots - 1, other] < costs[slots - 1, at]:
            at = other
    for slot in range(slots - 1, -1, -1):
        chosen[slot], at = candidates[slot, at], backpointers[slot, at]
    return chosen


@kernel
def _distance(later: np.ndarray, row: int, earlier: np.ndarray, earlier_row: int) -> int:
    """The squared distance from the first half of one row to the second half of another."""
    total = 0
    for at in range(later.shape[2]):  # a constant count would be unrolled, and not vectorised
        step = signed(later[row, 0, at]) - signed(earlier[earlier_row, 1, at])
        total += step * step
    return total


@kernel
def assemble(
    stored: np.ndarray,
    units: np.ndarray,
    chosen: np.ndarray,
    sounds: np.ndarray,
    bounds: np.ndarray,
) -> np.ndarray:
    """The vocoder's frames for the chosen units. Phone n fills `bounds[n]` to `bounds[n + 1]`."""
    coded = np.empty((bounds[-1], CODED), np.float32)
    first, last = units[chosen[0]], units[chosen[-1]]
    # Both calls have the same types, so that they share their compiled code.
    start, length = signed(first[FIRST]), signed(first[FIRST_LENGTH])
    _fill_silence(stored, start + length - 1, length, -1, coded[: bounds[1]])
    start, length = signed(last[SECOND]), signed(last[SECOND_LENGTH])
    _fill_silence(stored, start, length, 1, coded[bounds[-2] :])
    for phone in range(1, len(chosen)):
        before, after = units[chosen[phone - 1]], units[chosen[phone]]
        early = stored[before[SECOND] : before[SECOND] + before[SECOND_LENGTH]]
        late = stored[after[FIRST] : after[FIRST] + after[FIRST_LENGTH]]
        _stretch(
            _join_halves(early, late, CLOSED[sounds[phone]]),
            coded[bounds[phone] : bounds[phone + 1]],
        )
    return coded


@kernel
def _fill_silence(
    stored: np.ndarray, start: int, length: int, direction: int, coded: np.ndarray
) -> None:
    """Fill `coded` outwards from the speech: a unit's recorded silence, fading to none.

    `direction` is -1 for the silence before the speech and 1 for the silence after it.
    """
    length = min(length, len(coded) - 1)
    for step in range(len(coded)):
        frame = coded[step if direction > 0 else len(coded) - 1 - step]
        for at in range(CODED):
            frame[at] = ZEROS[at] + STEPS[at] * np.float32(
                stored[start + direction * min(step, max(length - 1, 0)), at]
            )
        fade = _FADE * (step / max(length, 1)) ** 2
        frame[0] = np.float64(frame[0]) - fade if step < length else SILENT


@kernel
def _join_halves(early: np.ndarray, late: np.ndarray, closed: bool) -> np.ndarray:
    """Join two halves that share a frame, spreading the discontinuity to the phone's edges."""
    cut = len(early) - 1
    joined = np.empty((cut + len(late), CODED), np.float32)
    share = len(early) / (len(early) + len(late))  # the longer half absorbs more of the step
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
def _stretch(source: np.ndarray, coded: np.ndarray) -> None:
    """Fit `source` to the length of `coded`. Steady frames stretch more than transitions."""
    last = len(source) - 1
    spans = np.empty(len(source))
    for frame in range(len(source)):
        change = 0.0
        for at in range(8):
            step = source[min(frame + 1, last), at] - source[max(frame - 1, 0), at]
            change += np.float64(step * step)
        spans[frame] = 1 / (1 + math.sqrt(change) / _CHANGE_SCALE)
    mean_elasticity, total = 0.0, 0.0
    for span in spans:
        mean_elasticity += span / len(source)
    for frame in range(len(source)):
        spans[frame] = math.pow(len(coded) / len(source), spans[frame] / mean_elasticity)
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
def _move_towards_targets(
    coded: np.ndarray, spectra: np.ndarray, sounds: np.ndarray, bounds: np.ndarray
) -> None:
    """Move the spectral envelope smoothly towards `spectra`: (phone, quarter x COMPARED)."""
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
            target, part = spectra[phone, quarter * COMPARED :], place - quarter
            for at in range(COMPARED):
                wanted = (1 - part) * target[at] + part * target[at + COMPARED]
                actual = (1 - part) * np.float64(early[at]) + part * np.float64(late[at])
                wanted = np.float64(ZEROS[at]) + np.float64(STEPS[at]) * wanted
                gaps[frame - first, at] = wanted - actual
    for frame in range(count):
        for offset in range(len(_SMOOTHING)):
            gap = gaps[min(max(frame + offset - 2, 0), count - 1)]
            for at in range(COMPARED):
                coded[first + frame, at] += np.float32(
                    _TARGET_WEIGHT * _SMOOTHING[offset] * gap[at]
                )
