"""One speaker's timing and intonation, as trees learned from recordings."""

from typing import NamedTuple

import numpy as np

from synth.control.attributes import SOUND
from synth.forests import Forest

PITCH_PLACES = np.array([1, 3, 5]) / 6  # where pitch is predicted, as fractions of a phone


class Prosody(NamedTuple):
    """Models of duration and pitch.

    Both methods take the result of `attributes_of`, and leave out its first and last rows, which
    are the breath group's neighbours.
    """

    durations: Forest  # the natural logarithm of frames
    pitches: Forest  # semitones from the voice's pitch

    def frames(self, attributes: np.ndarray) -> np.ndarray:
        """The duration of each phone, in frames."""
        phones = attributes[1:-1]
        log_frames = self.durations.predict(phones[:, SOUND], phones)[:, 0]
        return np.exp(np.minimum(np.maximum(log_frames, 0), 5))

    def semitones(self, attributes: np.ndarray) -> np.ndarray:
        """The pitch of each phone at each of PITCH_PLACES: (phone, place)."""
        phones = attributes[1:-1]
        return self.pitches.predict(phones[:, SOUND], phones)
