"""A speaker's durations and pitch contours, learned from spoken phones."""

import numpy as np

from scripts.voicefit.boosting import Boosting, boost
from scripts.voicefit.spoken_phones import SpokenPhones
from synth.prosody import PITCH_PLACES, Prosody

DURATIONS = Boosting(trees=80, depth=6, rate=0.12, step=0.002)
PITCHES = Boosting(trees=60, depth=6, rate=0.12, step=0.02)
_WIDEST = 10  # semitones from the speaker's pitch; beyond that is creak, or a slip of the tracker


def learn_prosody(phones: SpokenPhones, clear: np.ndarray, pitch: float, tempo: float) -> Prosody:
    own = phones.sounds > 0
    sounds, attributes = phones.sounds[own], phones.attributes[own]
    lengths = (phones.ends - phones.starts)[own]
    clear = clear[own]
    durations = boost(sounds[clear], attributes[clear], np.log(lengths[clear, None]), DURATIONS)
    # A mean of logarithms falls short of the mean, so the whole is brought to the speaker's pace.
    learned = np.exp(durations.predict(attributes[:, 0], attributes)).sum()
    longer = np.float32(np.log(lengths.sum() / learned / tempo))
    places = phones.starts[own, None] + (lengths[:, None] * PITCH_PLACES).astype(np.int64)
    semitones = np.clip(12 * np.log2(phones.pitch[places] / pitch), -_WIDEST, _WIDEST)
    return Prosody(
        durations._replace(means=durations.means + longer),
        boost(sounds, attributes, semitones, PITCHES),
    )
