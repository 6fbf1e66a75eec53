"""Coded frames to samples: a pulse and a period of noise through each frame's spectrum.

A coded frame is a mel cepstrum, which gives a minimum-phase response, and how much of the sound
is periodic. Pitch is not part of it, so a segment can be given any.
"""

from functools import cache

import numpy as np

from synth.kernels import kernel
from synth.parameters import FRAME_SAMPLES, SAMPLE_RATE

CEPSTRA = 40
VOICED, CLEAR, CODED = range(CEPSTRA, CEPSTRA + 3)  # both from 0 to 1; a vowel has both
WARP = 0.42  # the all-pass constant that brings 16 kHz nearest the mel scale
SILENT = -14.0  # a first cepstrum that cannot be heard

_SIZE = 512  # of a response
_LEAD = 16  # samples before a pulse, for the ringing of its fractional delay
_UNVOICED_PERIOD = 120.0
_NOISE_SAMPLES = 1 << 16
_RUMBLE_HZ = 45
# The share of the power that is periodic, in a voiced obstruent and in a vowel.
_KNOTS_HZ = (400, 1500, 3000, 5500)
_OBSTRUENT, _VOWEL = (1, 0.6, 0.2, 0.05), (1, 0.98, 0.85, 0.5)


def warped(radians: np.ndarray, warp: float = WARP) -> np.ndarray:
    return radians + 2 * np.arctan(warp * np.sin(radians) / (1 - warp * np.cos(radians)))


@cache
def _bases() -> tuple[np.ndarray, ...]:
    """What each number of a frame adds to the log gain, phase and periodicity at each frequency."""
    radians = np.linspace(0, np.pi, _SIZE // 2 + 1)
    hz = radians * SAMPLE_RATE / (2 * np.pi)
    angles = np.arange(CEPSTRA)[:, None] * warped(radians)
    pole = np.exp(-2 * np.pi * _RUMBLE_HZ / SAMPLE_RATE)
    high_pass = np.log((1 - 0.9999 * np.exp(-1j * radians)) / (1 - pole * np.exp(-1j * radians)))
    # Two more rows: one for a constant, and one for the pulse's delay in samples.
    gains = np.vstack([np.cos(angles), high_pass.real, 0 * radians])
    phases = np.vstack([-np.sin(angles), high_pass.imag, -radians])
    obstruent, vowel = (np.interp(hz, _KNOTS_HZ, shares) for shares in (_OBSTRUENT, _VOWEL))
    bands = np.array([obstruent, vowel - obstruent])
    noise = np.random.default_rng(0).standard_normal(_NOISE_SAMPLES + _SIZE)
    return tuple(array.astype(np.float32) for array in (gains, phases, bands, noise))


class Vocoder:
    """Carries the ringing of the last pulses, and the time of the next, from call to call."""

    def __init__(self) -> None:
        self._ringing = np.zeros(_SIZE, np.float32)
        self._due = 0.0
        self._noise_at = 0

    def run(self, coded: np.ndarray, pitch: np.ndarray) -> np.ndarray:
        """The samples for frames of CODED numbers, and their pitch in Hz."""
        gains, phases, bands, noise = _bases()
        size = len(coded) * FRAME_SAMPLES
        places, periods, self._due = _pulses(coded, pitch, self._due)
        starts = places.astype(np.int64)
        frames = np.clip(places / FRAME_SAMPLES - 0.5, 0, len(coded) - 1)
        before = frames.astype(np.int64)
        between = coded[np.minimum(before + 1, len(coded) - 1)] - coded[before]
        between *= (frames - before).astype(np.float32)[:, None]
        between += coded[before]
        periodic = np.clip(between[:, CEPSTRA:], 0, 0.9999) @ bands
        between[:, CEPSTRA], between[:, CEPSTRA + 1] = 1, places - starts + _LEAD

        hiss = np.zeros((len(places), _SIZE), np.float32)
        _cut_noise(noise, self._noise_at, starts, periods, hiss)
        self._noise_at = (self._noise_at + size) % _NOISE_SAMPLES
        spectra = np.fft.rfft(hiss).astype(np.complex64, copy=False)
        spectra *= np.sqrt(1 - periodic)
        spectra.real += np.sqrt(periodic * periods.astype(np.float32)[:, None])
        gain, phase = np.exp(between[:, : len(gains)] @ gains), between[:, : len(gains)] @ phases
        responses = np.empty_like(spectra)
        responses.real, responses.imag = gain * np.cos(phase), gain * np.sin(phase)
        spectra *= responses

        signal = np.zeros(size + _SIZE, np.float32)
        signal[:_SIZE] = self._ringing
        _overlap(np.fft.irfft(spectra).astype(np.float32, copy=False), starts, signal)
        self._ringing = signal[size:].copy()
        return signal[:size]


@kernel
def _pulses(
    coded: np.ndarray, pitch: np.ndarray, due: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each pulse's place and period in samples, and when the next is due after these frames."""
    size, last = len(coded) * FRAME_SAMPLES, len(coded) - 1
    places, periods = np.empty(size // 16 + 1), np.empty(size // 16 + 1)
    count = 0
    while due < size:
        frame = min(max(due / FRAME_SAMPLES - 0.5, 0.0), last + 0.0)
        at, then = int(frame), min(int(frame) + 1, last)
        if max(coded[at, VOICED], coded[then, VOICED]) <= 0:
            period = _UNVOICED_PERIOD
        else:
            hz = np.float64(pitch[at]) * (1 - frame + at) + np.float64(pitch[then]) * (frame - at)
            period = SAMPLE_RATE / hz
        if max(coded[at, 0], coded[then, 0]) > SILENT:
            places[count], periods[count] = due, period
            count += 1
        due += period
    return places[:count], periods[:count], due - size


@kernel
def _cut_noise(
    noise: np.ndarray, noise_at: int, starts: np.ndarray, periods: np.ndarray, hiss: np.ndarray
) -> None:
    for pulse in range(len(starts)):
        first, length = (noise_at + starts[pulse]) % _NOISE_SAMPLES, int(periods[pulse])
        row, piece = hiss[pulse, :length], noise[first : first + length]
        row += piece


@kernel
def _overlap(responses: np.ndarray, starts: np.ndarray, signal: np.ndarray) -> None:
    for pulse in range(len(starts)):
        place = signal[starts[pulse] : starts[pulse] + _SIZE]
        place += responses[pulse]
