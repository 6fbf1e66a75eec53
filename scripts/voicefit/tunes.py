"""A speaker's durations and pitch contours, learned from spoken phones."""

import numpy as np

from scripts.voicefit.boosting import Boosting, boost
from scripts.voicefit.spoken_phones import SpokenPhones
from synth.prosody import PITCH_PLACES, Prosody

DURATIONS = Boosting(trees=80, depth=6, rate=0.12, step=0.002)
PITCHES = Boosting(trees=60, depth=6, rate=0.12, step=0.02)
_MAX_SEMITONES = 10  # from the speaker's pitch; further is creak or a tracking error


def learn_prosody(phones: SpokenPhones, clear: np.ndarray, pitch: float, tempo: float) -> Prosody:
    """Trees for duration, from the `clear` phones, and for pitch, in semitones from `pitch`."""
    is_speech = phones.sounds > 0
    sounds, attributes = phones.sounds[is_speech], phones.attributes[is_speech]
    lengths = (phones.ends - phones.starts)[is_speech]
    clear = clear[is_speech]
    durations = boost(sounds[clear], attributes[clear], np.log(lengths[clear, None]), DURATIONS)
    # A geometric mean is below the arithmetic mean, so the total is corrected to the speaker's.
    predicted_frames = np.exp(durations.predict(attributes[:, 0], attributes)).sum()
    log_correction = np.float32(np.log(lengths.sum() / predicted_frames / tempo))
    places = phones.starts[is_speech, None] + (lengths[:, None] * PITCH_PLACES).astype(np.int64)
    semitones = np.clip(12 * np.log2(phones.pitch[places] / pitch), -_MAX_SEMITONES, _MAX_SEMITONES)
    return Prosody(
        durations._replace(means=durations.means + log_correction),
        boost(sounds, attributes, semitones, PITCHES),
    )
