"""Segments of real speech, chosen by context, joined, and given the engine's timing and pitch."""

import math

import numpy as np

from synth.allophones import SOUNDS
from synth.backends import selection
from synth.backends.inventory import (
    LENGTH,
    PER_LOG_FRAME,
    PER_SEMITONE,
    PITCH,
    SPECTRA,
    TRAITS,
    USUAL_FRAMES,
    Inventory,
)
from synth.backends.joins import CLOSED, assemble, pull
from synth.backends.vocoder import Vocoder
from synth.control.attributes import SOUND
from synth.control.framework import Framework
from synth.kernels import kernel
from synth.parameters import F0, FRAME_MS
from synth.voice import Voice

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
        chosen = selection.choose(*stored, inventory.traits, ranges, wishes, _JOINS[sounds])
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
