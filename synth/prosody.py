"""One speaker's timing and tunes, as trees learned from recordings."""

from typing import NamedTuple

import numpy as np

from synth.control.attributes import SOUND
from synth.forests import Forest

PITCH_PLACES = np.array([1, 3, 5]) / 6  # of a phone, where its pitch is learned


class Prosody(NamedTuple):
    """Both methods take the attributes of a group, and answer for its own phones alone."""

    durations: Forest  # the natural logarithm of frames
    pitches: Forest  # semitones from the voice's pitch

    def frames(self, attributes: np.ndarray) -> np.ndarray:
        own = attributes[1:-1]
        return np.exp(self.durations.predict(own[:, SOUND], own)[:, 0].clip(0, 5))

    def semitones(self, attributes: np.ndarray) -> np.ndarray:
        """(phone, place)."""
        own = attributes[1:-1]
        return self.pitches.predict(own[:, SOUND], own)
