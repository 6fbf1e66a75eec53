"""The control parameters that make up a frame, and the limits that keep every filter stable."""

from typing import NamedTuple

import numpy as np

SAMPLE_RATE = 16_000
FRAME_MS = 10
FRAME_SAMPLES = SAMPLE_RATE * FRAME_MS // 1000


class Parameter(NamedTuple):
    name: str
    low: float
    high: float
    step: float  # the quantization step when a value is stored in a byte


_TABLE = (
    # Formant frequencies in Hz.
    Parameter("F1", 150, 1100, 5),
    Parameter("F2", 500, 3000, 14),
    Parameter("F3", 1100, 3900, 18),
    Parameter("F4", 2500, 4900, 22),
    # Their bandwidths, as natural logarithms of Hz: 40-600, 50-800, 70-1000 and 100-1200 Hz.
    Parameter("lnB1", 3.68, 6.4, 0.04),
    Parameter("lnB2", 3.92, 6.68, 0.04),
    Parameter("lnB3", 4.24, 6.92, 0.04),
    Parameter("lnB4", 4.6, 7.08, 0.04),
    # Voicing and aspiration in dB, and the pole that tilts the spectrum of voicing.
    Parameter("AV", 0, 90, 0.5),
    Parameter("AH", 0, 90, 0.5),
    Parameter("TL", 0, 0.95, 0.005),
    # Frication in dB: at F2, F3 and F4, in two high bands, and broad.
    Parameter("A2", 0, 90, 0.5),
    Parameter("A3", 0, 90, 0.5),
    Parameter("A4", 0, 90, 0.5),
    Parameter("A5", 0, 90, 0.5),
    Parameter("A6", 0, 90, 0.5),
    Parameter("AB", 0, 90, 0.5),
    # Pitch, which the segment table does not control. Events give it in semitones from the voice's
    # pitch, and frames hold it in Hz.
    Parameter("F0", -48, 48, 0),
)

PARAMETERS = tuple(parameter.name for parameter in _TABLE)
F1, F2, F3, F4, LN_B1, LN_B2, LN_B3, LN_B4, AV, AH, TL, A2, A3, A4, A5, A6, AB, F0 = range(18)
TRACKS = F0  # how many parameters the segment table controls
LOW = np.array([parameter.low for parameter in _TABLE])
HIGH = np.array([parameter.high for parameter in _TABLE])
STEPS = np.array([parameter.step for parameter in _TABLE[:TRACKS]])

LOWEST_PITCH, HIGHEST_PITCH = 40.0, 600.0
UNIT_GAIN_DB = 80.0
OFF_DB = 6.0  # a source at or below this level is silent
