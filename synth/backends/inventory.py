"""A speaker's diphones: coded frames, the units cut from them, and the trees that choose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.backends.vocoder import CEPSTRA, CODED
from synth.forests import Forest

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
