"""The waveforms that excite the resonators, made once from the voice's source spectra.

The spectra of voicing and aspiration include the formants above F4, which hardly move.
"""

import numpy as np

from synth.parameters import FRAME_SAMPLES, SAMPLE_RATE

SOURCES = ("voicing", "aspiration", "A5", "A6", "AB")
VOICING, ASPIRATION, BAND_5, BAND_6, BROAD = range(5)
WHITE = VOICING  # the noises need no row for voicing, so that row holds white noise
# The frequencies in Hz at which a spectrum is stored. It is interpolated between them.
KNOTS = np.array([0, 50, 100, 150, 200, 300, 400, 500, 650, 800, *range(1000, 8001, 250)], float)

PULSE_SAMPLES = 384
PULSE_PHASES = 8  # a pulse starts to an eighth of a sample, or high harmonics would be rough
PULSE_LEAD = 64  # samples of open glottis before the closure
NOISE_SAMPLES = 128 * FRAME_SAMPLES  # the length of a noise's loop
_GLOTTAL_FORMANT = (130.0, 260.0)  # frequency and bandwidth
# F1 and F2 in cascade attenuate the top of the band by 60 dB. If the source made up for that, each
# change of a coefficient would turn some of its high-frequency energy into a click. So a fixed,
# broad pair of zeros follows each of the two formants, and the source is weaker by as much. Each
# pair is (frequency, bandwidth).
ZEROS = ((500.0, 600.0), (1500.0, 1500.0))
_NEUTRAL_VOWEL = ((500, 100), (1500, 150), (2500, 250), (3500, 350))


def antiresonator(centre: float, bandwidth: float) -> np.ndarray:
    """The three taps of a pair of zeros with unit gain at 0 Hz."""
    radius = np.exp(-np.pi * bandwidth / SAMPLE_RATE)
    taps = np.array([1, -2 * radius * np.cos(2 * np.pi * centre / SAMPLE_RATE), radius**2])
    return taps / taps.sum()


def response(frequencies: np.ndarray, centre: float, bandwidth: float) -> np.ndarray:
    """The complex gain at `frequencies` of a resonator, the inverse of `antiresonator`."""
    delay = np.exp(-2j * np.pi * frequencies / SAMPLE_RATE)
    return 1 / np.polyval(antiresonator(centre, bandwidth)[::-1], delay)


def _without_zeros(frequencies: np.ndarray) -> np.ndarray:
    """The complex gain that cancels ZEROS."""
    return np.prod([response(frequencies, *zero) for zero in ZEROS], axis=0)


def _gains(spectrum: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    return 10 ** (np.interp(frequencies, KNOTS, spectrum) / 20)


def pulses(spectrum: np.ndarray) -> np.ndarray:
    """One glottal pulse of zero mean at each fraction of a sample: (phase, sample)."""
    size = 2048
    frequencies = np.fft.rfftfreq(size, 1 / SAMPLE_RATE)
    cepstrum = np.fft.irfft(np.log(_gains(spectrum, frequencies)))
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    minimum_phase = np.exp(np.fft.rfft(cepstrum)) * _without_zeros(frequencies)
    # The glottis opens slowly and shuts fast, so its own resonance runs backwards in time.
    opening = np.exp(-2j * np.angle(response(frequencies, *_GLOTTAL_FORMANT)))
    # A fractional delay cannot be exact at the very top of the band, so that is faded out.
    fade = np.sin(np.pi / 2 * np.minimum((SAMPLE_RATE / 2 - frequencies) / 400, 1)) ** 2
    delays = PULSE_LEAD + np.arange(PULSE_PHASES)[:, None] / PULSE_PHASES
    delayed = np.exp(-2j * np.pi * frequencies / SAMPLE_RATE * delays)
    shapes = np.fft.irfft(minimum_phase * opening * fade * delayed)[:, :PULSE_SAMPLES]
    at = np.arange(PULSE_SAMPLES)
    window = np.sin(np.pi / 2 * np.minimum(np.minimum(at / 32, at[::-1] / 128), 1)) ** 2
    shapes -= (shapes * window).sum(axis=1, keepdims=True) / window.sum()
    return (shapes * window).astype(np.float32)


def noises(spectra: np.ndarray) -> np.ndarray:
    """Independent noises that loop without a seam: (source, sample), white in the first row."""
    frequencies = np.fft.rfftfreq(NOISE_SAMPLES, 1 / SAMPLE_RATE)
    gains = np.array([_gains(spectrum, frequencies) for spectrum in spectra])
    gains[WHITE] = 1
    gains[ASPIRATION] *= np.abs(_without_zeros(frequencies))
    gains[:, 0] = 0
    turns = np.random.RandomState(0).random_sample(gains.shape)  # NumPy keeps these values fixed
    shaped = np.fft.irfft(gains * np.exp(2j * np.pi * turns)) * np.sqrt(NOISE_SAMPLES)
    return shaped.astype(np.float32)


def warp(spectra: np.ndarray, scale: float) -> np.ndarray:
    """The spectra for a voice whose formants are `scale` times as high."""

    def vowel_db(frequencies: np.ndarray, scale: float) -> np.ndarray:
        gains = [response(frequencies, scale * centre, width) for centre, width in _NEUTRAL_VOWEL]
        return 20 * np.log10(np.abs(np.prod(gains, axis=0)))

    origins = np.minimum(KNOTS / scale, KNOTS[-1])
    warped = np.array([np.interp(origins, KNOTS, spectrum) for spectrum in spectra])
    # A digital resonator's skirt does not scale with its centre; the source makes up for it.
    warped[[VOICING, ASPIRATION]] += vowel_db(origins, 1) - vowel_db(KNOTS, scale)
    return warped
