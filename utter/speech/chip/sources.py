"""The voice's sound sources for a chip: a short glottal pulse, and a 16-tap filter per noise."""

import numpy as np

from synth import Voice, sources
from synth.parameters import (
    F1,
    F4,
    HIGHEST_PITCH,
    LOWEST_PITCH,
    SAMPLE_RATE,
    STEPS,
    UNIT_GAIN_DB,
)
from utter.export.c_tables import CTables, logarithm

_FFT_SIZE = 2048
_TAPS = 16
_LOUDNESS = 1.4  # the same overall gain as in synth's engine
# Resonances, as (centre, bandwidth) in Hz.
_GLOTTAL_FORMANT = (130.0, 260.0)
_NEUTRAL_VOWEL = ((500, 100), (1500, 150), (2500, 250), (3500, 350))
# As a share of half the sample rate. Any higher, and a resonator meets its own mirror image.
_HIGHEST_FORMANT = 0.9
_FOLDED_DB = -6.0  # the level of frication above 4 kHz, which is mirrored down at 8 kHz
# (length in ms, ms before the glottal closure, sub-sample phases) of a detailed and a brief pulse.
_PULSES = {True: (13, 3.5, 4), False: (9, 2.5, 1)}


def source_tables(voice: Voice, rate: int, detailed: bool) -> CTables:
    filters = _Filters(rate)
    tables = CTables()
    # Each source keeps the power per Hz that it has at 16 kHz.
    unit = 10 ** (-UNIT_GAIN_DB / 20) * np.sqrt(rate / SAMPLE_RATE)
    pulses = filters.pulses(voice.spectra[sources.VOICING], *_PULSES[detailed])
    peak = np.abs(pulses).max()
    tables.add("int16_t", "pulses", pulses / peak * 2**13)
    taps = [filters.taps(filters.into_cascade(voice.spectra[sources.ASPIRATION]))]
    taps += [
        filters.taps(filters.frication(spectrum)) for spectrum in voice.spectra[sources.BAND_5 :]
    ]
    totals = [np.abs(row).sum() for row in taps]
    signs = 2 * (np.arange(16)[:, None] >> np.arange(4) & 1) - 1
    sums = [row.reshape(-1, 4) @ signs.T / total for row, total in zip(taps, totals, strict=True)]
    tables.add("uint16_t", "noises", (np.array(sums) + 1) * 2**14)
    radii = np.exp(-np.pi * voice.bandwidths / rate)
    tables.add("uint16_t", "band_radii", radii * 2**14)
    # The gains that undo each table's scaling, for AV, AH, TL (which has none) and A2 to AB.
    aspiration, *frications = (total * 2**14 for total in totals)
    bands = (1 - radii**2) / 2 * np.sqrt(3) * 2**17
    gains = [peak * 2**19, aspiration, 1, *bands, *frications]
    tables.add("int32_t", "log_gains", (logarithm(gain * unit) for gain in gains))
    tables.add(
        "int16_t", "zeros", np.array([filters.zeros(*zero)[::2] for zero in sources.ZEROS]) * 256
    )
    tables.add("uint16_t", "sines", np.sin(np.linspace(0, np.pi / 2, 33)) * 2**15)
    tables.add("uint16_t", "powers_of_two", 2 ** np.linspace(14, 15, 17))
    tables.add("uint16_t", "formant_angles", STEPS[F1 : F4 + 1] * 2**22 / rate)
    tables.constants = {
        "FORMANTS": filters.formants,
        "PULSE_PHASES": pulses.shape[0],
        "PULSE_SAMPLES": pulses.shape[1],
        "HIGHEST_ANGLE": round(_HIGHEST_FORMANT * 8192),
        "LOUDNESS": round(_LOUDNESS * 65536 / 100),
        "LOG_DAMPING": logarithm(np.pi / rate / np.log(2) * 4096),
        "LOG_SAMPLE_RATE": logarithm(rate),
        "LOG_PITCH": logarithm(voice.pitch),
        "LOG_LOWEST_PITCH": logarithm(LOWEST_PITCH),
        "LOG_HIGHEST_PITCH": logarithm(HIGHEST_PITCH),
    }
    return tables


class _Filters:
    """Filter design at one sample rate. Below 16 kHz, F4 is fixed and part of the source."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self.formants = 4 if rate == SAMPLE_RATE else 3
        self.hz = np.fft.rfftfreq(_FFT_SIZE, 1 / rate)

    def zeros(self, centre: float, bandwidth: float) -> np.ndarray:
        stretch = SAMPLE_RATE / self.rate
        return sources.antiresonator(stretch * centre, stretch * bandwidth)

    def _response(self, centre: float, bandwidth: float) -> np.ndarray:
        stretch = SAMPLE_RATE / self.rate
        return sources.response(stretch * self.hz, stretch * centre, stretch * bandwidth)

    def _gains(self, spectrum: np.ndarray, hz: np.ndarray) -> np.ndarray:
        return 10 ** (np.interp(hz, sources.KNOTS, spectrum) / 20)

    def into_cascade(self, spectrum: np.ndarray) -> np.ndarray:
        """The gains that give a neutral vowel the spectrum that it has in Python."""
        full_cascade = np.prod(
            [sources.response(self.hz, *value) for value in _NEUTRAL_VOWEL], axis=0
        )
        chip_cascade = np.prod(
            [self._response(*formant) for formant in _NEUTRAL_VOWEL[: self.formants]], axis=0
        )
        without_zeros = np.prod([self._response(*zero) for zero in sources.ZEROS], axis=0)
        return self._gains(spectrum, self.hz) * np.abs(full_cascade / chip_cascade * without_zeros)

    def frication(self, spectrum: np.ndarray) -> np.ndarray:
        gains = self._gains(spectrum, self.hz)
        if self.rate == SAMPLE_RATE:
            return gains
        rising = np.clip(4 * self.hz / self.rate - 1, 0, 1) ** 2
        return np.hypot(gains, rising * self._gains(spectrum + _FOLDED_DB, self.rate - self.hz))

    def taps(self, gains: np.ndarray) -> np.ndarray:
        """A short FIR filter for `gains`, smoothed first since few taps cannot follow an edge."""
        width = _FFT_SIZE // _TAPS // 2
        window = np.hanning(width + 1) / np.hanning(width + 1).sum()
        power = np.convolve(np.pad(gains**2, width // 2, "reflect"), window, "valid")
        return np.fft.irfft(_minimum_phase(np.sqrt(power)))[:_TAPS]

    def pulses(self, spectrum: np.ndarray, ms: float, lead_ms: float, phases: int) -> np.ndarray:
        """As `synth.sources.pulses`, but shorter: (phase, sample)."""
        size, lead = (round(value * self.rate / 1000) for value in (ms, lead_ms))
        opening = np.exp(-2j * np.angle(self._response(*_GLOTTAL_FORMANT)))
        fade = np.sin(np.pi / 2 * np.minimum((self.rate / 2 - self.hz) * 40 / self.rate, 1)) ** 2
        delays = lead + np.arange(phases)[:, None] / phases
        delayed = np.exp(-2j * np.pi * self.hz / self.rate * delays)
        whole = _minimum_phase(self.into_cascade(spectrum)) * opening * fade * delayed
        shapes = np.fft.irfft(whole)[:, :size]
        samples = np.arange(size)
        edges = np.minimum(2 * samples / lead, 4 * samples[::-1] / size)
        window = np.sin(np.pi / 2 * np.minimum(edges, 1)) ** 2
        shapes -= (shapes * window).sum(axis=1, keepdims=True) / window.sum()
        return shapes * window


def _minimum_phase(gains: np.ndarray) -> np.ndarray:
    cepstrum = np.fft.irfft(np.log(gains))
    cepstrum[1 : _FFT_SIZE // 2] *= 2
    cepstrum[_FFT_SIZE // 2 + 1 :] = 0
    return np.exp(np.fft.rfft(cepstrum))
