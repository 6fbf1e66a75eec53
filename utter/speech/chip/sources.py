"""The voice's sources for a chip: a short glottal pulse, and 16 taps for each noise."""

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
from utter.speech.chip.tables import CTables, logarithm

_SIZE = 2048  # of the transforms
_TAPS = 16
_LOUDNESS = 1.4  # as in the engine
_GLOTTAL_FORMANT = (130.0, 260.0)
_NEUTRAL_VOWEL = ((500, 100), (1500, 150), (2500, 250), (3500, 350))
_HIGHEST_FORMANT = 0.9  # of the band; nearer its top, a resonator meets its own mirror image
_FOLDED_DB = -6.0  # of the hiss above 4 kHz, which 8 kHz keeps by mirroring it down
# Milliseconds of a pulse, those of them before the closure, and its phases: in full and in brief.
_PULSES = {True: (13, 3.5, 4), False: (9, 2.5, 1)}


def source_tables(voice: Voice, rate: int, in_full: bool) -> CTables:
    band, tables = _Band(rate), CTables()
    # Each source is as strong in each Hz as at 16 kHz.
    unit = 10 ** (-UNIT_GAIN_DB / 20) * np.sqrt(rate / SAMPLE_RATE)
    pulses = band.pulses(voice.spectra[sources.VOICING], *_PULSES[in_full])
    peak = np.abs(pulses).max()
    tables.add("int16_t", "pulses", pulses / peak * 2**13)
    taps = [band.taps(band.into_cascade(voice.spectra[sources.ASPIRATION]))]
    taps += [band.taps(band.hiss(spectrum)) for spectrum in voice.spectra[sources.BAND_5 :]]
    totals = [np.abs(row).sum() for row in taps]
    signs = 2 * (np.arange(16)[:, None] >> np.arange(4) & 1) - 1
    sums = [row.reshape(-1, 4) @ signs.T / total for row, total in zip(taps, totals, strict=True)]
    tables.add("uint16_t", "noises", (np.array(sums) + 1) * 2**14)
    radii = np.exp(-np.pi * voice.bandwidths / rate)
    tables.add("uint16_t", "band_radii", radii * 2**14)
    # What undoes the scale of each table, for AV, AH, TL (which is no gain) and A2 to AB.
    aspiration, *hisses = (total * 2**14 for total in totals)
    bands = (1 - radii**2) / 2 * np.sqrt(3) * 2**17
    gains = [peak * 2**19, aspiration, 1, *bands, *hisses]
    tables.add("int32_t", "log_gains", (logarithm(gain * unit) for gain in gains))
    tables.add("int16_t", "zeros", np.array([band.zeros(*z)[::2] for z in sources.ZEROS]) * 256)
    tables.add("uint16_t", "sines", np.sin(np.linspace(0, np.pi / 2, 33)) * 2**15)
    tables.add("uint16_t", "powers_of_two", 2 ** np.linspace(14, 15, 17))
    tables.add("uint16_t", "formant_angles", STEPS[F1 : F4 + 1] * 2**22 / rate)
    tables.constants = {
        "FORMANTS": band.formants,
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


class _Band:
    """Filters at one sample rate. Below 16 kHz, F4 stands still and is part of the source."""

    def __init__(self, rate: int) -> None:
        self.rate, self.formants = rate, 4 if rate == SAMPLE_RATE else 3
        self.hz = np.fft.rfftfreq(_SIZE, 1 / rate)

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
        theirs = np.prod([sources.response(self.hz, *each) for each in _NEUTRAL_VOWEL], axis=0)
        ours = np.prod([self._response(*f) for f in _NEUTRAL_VOWEL[: self.formants]], axis=0)
        without_zeros = np.prod([self._response(*zero) for zero in sources.ZEROS], axis=0)
        return self._gains(spectrum, self.hz) * np.abs(theirs / ours * without_zeros)

    def hiss(self, spectrum: np.ndarray) -> np.ndarray:
        gains = self._gains(spectrum, self.hz)
        if self.rate == SAMPLE_RATE:
            return gains
        rising = np.clip(4 * self.hz / self.rate - 1, 0, 1) ** 2
        return np.hypot(gains, rising * self._gains(spectrum + _FOLDED_DB, self.rate - self.hz))

    def taps(self, gains: np.ndarray) -> np.ndarray:
        """Smoothed first, since so few taps cannot follow a sharp edge."""
        width = _SIZE // _TAPS // 2
        window = np.hanning(width + 1) / np.hanning(width + 1).sum()
        power = np.convolve(np.pad(gains**2, width // 2, "reflect"), window, "valid")
        return np.fft.irfft(_minimum_phase(np.sqrt(power)))[:_TAPS]

    def pulses(self, spectrum: np.ndarray, ms: float, lead_ms: float, phases: int) -> np.ndarray:
        """As `synth.sources.pulses`, but shorter: (phase, sample)."""
        size, lead = (round(each * self.rate / 1000) for each in (ms, lead_ms))
        opening = np.exp(-2j * np.angle(self._response(*_GLOTTAL_FORMANT)))
        fade = np.sin(np.pi / 2 * np.minimum((self.rate / 2 - self.hz) * 40 / self.rate, 1)) ** 2
        delays = lead + np.arange(phases)[:, None] / phases
        delayed = np.exp(-2j * np.pi * self.hz / self.rate * delays)
        whole = _minimum_phase(self.into_cascade(spectrum)) * opening * fade * delayed
        shapes, at = np.fft.irfft(whole)[:, :size], np.arange(size)
        edges = np.minimum(2 * at / lead, 4 * at[::-1] / size)
        window = np.sin(np.pi / 2 * np.minimum(edges, 1)) ** 2
        shapes -= (shapes * window).sum(axis=1, keepdims=True) / window.sum()
        return shapes * window


def _minimum_phase(gains: np.ndarray) -> np.ndarray:
    cepstrum = np.fft.irfft(np.log(gains))
    cepstrum[1 : _SIZE // 2] *= 2
    cepstrum[_SIZE // 2 + 1 :] = 0
    return np.exp(np.fft.rfft(cepstrum))
