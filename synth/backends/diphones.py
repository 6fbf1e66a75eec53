"""Segments of real speech, chosen by context, joined, and given the engine's timing and pitch."""

import math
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

# A speaker's diphones: coded frames, the units cut from them, and the trees that choose.


# A unit runs from inside one phone to inside the next, and is two runs of frames, one in each.
# The frame at a cut belongs to the units on both sides of it.
FIRST, FIRST_LENGTH, SECOND, SECOND_LENGTH = range(4)
# What is compared of each half: its spectrum at two places, its phone's length and its pitch.
COMPARED = 12
HALF_PLACES = np.array([0.25, 0.75])
SPECTRA = 2 * COMPARED
LENGTH, PITCH = SPECTRA, SPECTRA + 1
TRAITS = SPECTRA + 2
PER_LOG_FRAME, PER_SEMITONE, USUAL_FRAMES = 32.0, 3.0, 8.0

# A stored byte is worth so much. The steps of cepstra are alike, as their errors are heard alike.
STEPS = np.array([0.07] * CEPSTRA + [0.25] * (CODED - CEPSTRA), np.float32)
ZEROS = np.array([-6.0] + [0.0] * (CODED - 1), np.float32)


@dataclass(frozen=True, eq=False)
class Inventory:
    frames: np.ndarray  # (frame, CODED) of int8
    units: np.ndarray  # (unit, 4) of int32, in the order of their pairs of sounds
    firsts: np.ndarray  # for each pair of sounds its first unit, and then how many there are
    spoken: np.ndarray  # (unit, half, 2) of int8: the LENGTH and PITCH that it was spoken with
    wishes: Forest  # the spectra that each half of a phone should have, in its context

    @cached_property
    def traits(self) -> np.ndarray:
        """(unit, half, TRAITS)."""
        spectra = spectra_of(self.frames, self.units[:, 0::2], self.units[:, 1::2])
        return np.concatenate([spectra, self.spoken], axis=2)


def spectra_of(frames: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The SPECTRA of each of these runs of frames."""
    places = starts[..., None] + (lengths[..., None] * HALF_PLACES).astype(np.int64)
    return frames[:, :COMPARED][places].reshape(*starts.shape, SPECTRA)


# Choosing a unit for each pair of sounds: near what the trees wish for, and easy to join.


SHORTLIST = 8
FREE = -1
_JOINED = 24  # cepstra compared at a join
_NEVER = 1 << 60


@kernel
def choose(
    frames: np.ndarray,
    units: np.ndarray,
    traits: np.ndarray,
    ranges: np.ndarray,
    wishes: np.ndarray,
    joins: np.ndarray,
) -> np.ndarray:
    """The cheapest chain of units, by Viterbi search. Unit n joins phone n to phone n + 1.

    It is one of `ranges[n]`. `wishes` is (phone, half, TRAITS), and `joins` weighs a step in each
    phone. The outer two phones are not the group's own, so nothing is wished of them.
    """
    slots = len(ranges)
    listed = np.zeros((slots, SHORTLIST), np.int64)
    costs = np.full((slots, SHORTLIST), _NEVER)
    for slot in range(slots):
        for unit in range(ranges[slot, 0], ranges[slot, 1]):
            cost = 0
            for half in range(slot == 0, 1 if slot == slots - 1 else 2):
                cost += _distance(traits[unit, half], wishes[slot + half, 1 - half], TRAITS)
            at = SHORTLIST
            while at and cost < costs[slot, at - 1]:
                at -= 1
                if at + 1 < SHORTLIST:
                    costs[slot, at + 1], listed[slot, at + 1] = costs[slot, at], listed[slot, at]
            if at < SHORTLIST:
                costs[slot, at], listed[slot, at] = cost, unit
    origins = np.zeros((slots, SHORTLIST), np.int64)
    for slot in range(1, slots):
        for at in range(min(ranges[slot, 1] - ranges[slot, 0], SHORTLIST)):
            start, best = frames[units[listed[slot, at], FIRST]], _NEVER
            for origin in range(SHORTLIST):
                cost, unit = costs[slot - 1, origin], listed[slot - 1, origin]
                if cost < best:
                    end = frames[units[unit, SECOND] + units[unit, SECOND_LENGTH] - 1]
                    cost += joins[slot] * _distance(start, end, _JOINED)
                    if cost < best:
                        best, origins[slot, at] = cost, origin
            costs[slot, at] += best
    chosen = np.empty(slots, np.int64)
    at = 0
    for other in range(SHORTLIST):
        if costs[slots - 1, other] < costs[slots - 1, at]:
            at = other
    for slot in range(slots - 1, -1, -1):
        chosen[slot], at = listed[slot, at], origins[slot, at]
    return chosen


@kernel
def _distance(one: np.ndarray, other: np.ndarray, count: int) -> int:
    total = 0
    for at in range(count):
        step = signed(one[at]) - signed(other[at])
        total += step * step
    return total


# Chosen units to the vocoder's frames.
#
# Units meet inside phones, so each phone is made alone, from the halves of two units.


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


_JOINS = np.where(CLOSED, 0, 1)


class Diphones:
    phone_seconds = 0.03

    def __init__(self, inventory: Inventory, voice: Voice) -> None:
        self._inventory, self._pitch = inventory, voice.pitch
        self._vocoder = Vocoder()
        self._last = 0  # where speech runs on, the unit that began in the group before

    def render(self, framework: Framework, frames: np.ndarray) -> np.ndarray:
        inventory, attributes = self._inventory, framework.layers["attributes"]
        sounds = attributes[:, SOUND].astype(np.int64)
        bounds = np.concatenate([[0], framework.phone_times // FRAME_MS, [len(frames)]])
        bounds = bounds.astype(np.int64)
        pairs = sounds[:-1] * len(SOUNDS) + sounds[1:]
        ranges = np.stack([inventory.firsts[pairs], inventory.firsts[pairs + 1]], axis=1)
        if sounds[0]:
            ranges[0] = self._last, self._last + 1
        spectra = inventory.wishes.predict(attributes[:, SOUND], attributes)
        wishes = _wishes(spectra, bounds, frames[:, F0], self._pitch)
        stored = inventory.frames, inventory.units
        chosen = choose(*stored, inventory.traits, ranges, wishes, _JOINS[sounds])
        self._last, framework.layers["units"] = chosen[-1], chosen
        coded = assemble(*stored, chosen, sounds, bounds)
        pull(coded, spectra, sounds, bounds)
        return self._vocoder.run(coded, frames[:, F0])


@kernel
def _wishes(spectra: np.ndarray, bounds: np.ndarray, hz: np.ndarray, usual: float) -> np.ndarray:
    """(phone, half, TRAITS), in the bytes of the inventory."""
    wishes = np.zeros((len(spectra), 2, TRAITS), np.int64)
    for phone in range(1, len(spectra) - 1):
        length = bounds[phone + 1] - bounds[phone]
        for half in range(2):
            wish = wishes[phone, half]
            for at in range(SPECTRA):
                wish[at] = math.floor(spectra[phone, half * SPECTRA + at] + 0.5)
            pitch = np.float64(hz[bounds[phone] + (2 * half + 1) * length // 4])
            wish[LENGTH] = math.floor(PER_LOG_FRAME * math.log(length / USUAL_FRAMES) + 0.5)
            wish[PITCH] = math.floor(PER_SEMITONE * 12 * math.log(pitch / usual) / math.log(2.0))
    return wishes
