"""Coded frames to samples: a pulse and a period of noise through each frame's spectrum.

A coded frame is a mel cepstrum, which gives a minimum-phase response, and how much of the sound
is periodic. Pitch is not part of it, so a segment can be given any.
"""

from functools import cache

import numpy as np
from numpy import float32

from synth.kernels import kernel
from synth.parameters import FRAME_SAMPLES, HIGHEST_PITCH, SAMPLE_RATE

CEPSTRA = 40
VOICED, CLEAR, CODED = range(CEPSTRA, CEPSTRA + 3)  # both from 0 to 1; a vowel has both
WARP = 0.42  # the all-pass constant that brings 16 kHz nearest the mel scale
SILENT = -14.0  # a first cepstrum that cannot be heard

_SIZE = 512  # of a response
_BINS = _SIZE // 2 + 1
_RADIANS = np.linspace(0, np.pi, _BINS)
_BATCH = 24  # pulses. Their spectra stay in the cache, and OpenBLAS starts no threads for so few
_LEAD = 16  # samples before a pulse, for the ringing of its fractional delay
_SHORTEST_PERIOD = int(SAMPLE_RATE / HIGHEST_PITCH)
_UNVOICED_PERIOD, _BREATHED = 120.0, np.float32(0.01)
_NOISES, _NOISE_LENGTHS, _NOISE_STEP = 251, 4, 40
_RUMBLE_HZ = 45
# The share of the power that is periodic, in a voiced obstruent and in a vowel.
_OBSTRUENT, _VOWEL = (
    np.interp(_RADIANS * SAMPLE_RATE / (2 * np.pi), (400, 1500, 3000, 5500), shares).astype(float32)
    for shares in ((1, 0.6, 0.2, 0.05), (1, 0.98, 0.85, 0.5))
)
# A pulse's row, after its cepstrum. The logarithm of its response is linear in the first columns.
_ONE, _DELAY, _VOICED, _CLEAR, _PERIOD = range(CEPSTRA, CEPSTRA + 5)
_LINEAR = _VOICED


def warped(radians: np.ndarray, warp: float = WARP) -> np.ndarray:
    return radians + 2 * np.arctan(warp * np.sin(radians) / (1 - warp * np.cos(radians)))


@cache
def _bases() -> tuple[np.ndarray, np.ndarray]:
    """What each number of a pulse adds to the log gain, and to the phase, at each frequency."""
    angles = np.arange(CEPSTRA)[:, None] * warped(_RADIANS)
    delay, pole = np.exp(-1j * _RADIANS), np.exp(-2 * np.pi * _RUMBLE_HZ / SAMPLE_RATE)
    high_pass = np.log((1 - 0.9999 * delay) / (1 - pole * delay))
    gains = np.vstack([np.cos(angles), high_pass.real, 0 * _RADIANS])
    phases = np.vstack([-np.sin(angles), high_pass.imag, -_RADIANS])
    return gains.astype(float32), phases.astype(float32)


@cache
def _noises() -> np.ndarray:
    """(length, variant, real or imaginary, frequency): spectra of bursts that have unit energy."""
    lengths = _NOISE_STEP * np.arange(1, _NOISE_LENGTHS + 1)[:, None, None]
    noise = np.random.default_rng(0).standard_normal((_NOISE_LENGTHS, _NOISES, lengths.max()))
    spectra = np.fft.rfft(noise * (np.arange(lengths.max()) < lengths) / np.sqrt(lengths), _SIZE)
    return np.stack([spectra.real, spectra.imag], axis=2).astype(float32)


class Vocoder:
    """Carries the ringing of the last pulses, and the time of the next, from call to call."""

    def __init__(self) -> None:
        self._ringing = np.zeros(_SIZE, float32)
        self._due = 0.0
        self._count = 0  # of pulses, which take the noises in turn

    def run(self, coded: np.ndarray, pitch: np.ndarray) -> np.ndarray:
        """The samples for frames of CODED numbers, and their pitch in Hz."""
        gains, phases = _bases()
        size = len(coded) * FRAME_SAMPLES
        signal = np.zeros(size + _SIZE, float32)
        signal[:_SIZE] = self._ringing
        starts, pulses, self._due = _pulses(coded, pitch, self._due)
        for first in range(0, len(starts), _BATCH):
            batch = pulses[first : first + _BATCH]
            gain, phase = np.exp(batch[:, :_LINEAR] @ gains), batch[:, :_LINEAR] @ phases
            spectra = _excite(batch, gain, np.cos(phase), np.sin(phase), _noises(), self._count)
            responses = np.fft.irfft(spectra.view(np.complex64)).astype(float32, copy=False)
            _overlap(responses, starts[first:], signal)
            self._count = (self._count + len(batch)) % _NOISES
        self._ringing = signal[size:].copy()
        return signal[:size]


@kernel
def _pulses(
    coded: np.ndarray, pitch: np.ndarray, due: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each pulse's first sample and its row, and when the next is due after these frames."""
    size, last = len(coded) * FRAME_SAMPLES, len(coded) - 1
    starts = np.empty(size // _SHORTEST_PERIOD + 1, np.int64)
    pulses = np.empty((len(starts), _PERIOD + 1), float32)
    count = 0
    while due < size:
        place = min(max(due / FRAME_SAMPLES - 0.5, 0.0), last + 0.0)
        at, then, part = int(place), min(int(place) + 1, last), float32(place - int(place))
        early, late, pulse = coded[at], coded[then], pulses[count]
        period = _UNVOICED_PERIOD
        if max(early[VOICED], late[VOICED]) > _BREATHED:
            period = SAMPLE_RATE / np.float64(pitch[at] + part * (pitch[then] - pitch[at]))
        if max(early[0], late[0]) > SILENT:
            for column in range(CODED):
                to = column if column < CEPSTRA else column - VOICED + _VOICED
                pulse[to] = early[column] + part * (late[column] - early[column])
            pulse[_ONE], pulse[_DELAY], pulse[_PERIOD] = 1, due - int(due) + _LEAD, period
            starts[count], count = int(due), count + 1
        due += period
    return starts[:count], pulses[:count], due - size


@kernel
def _excite(
    pulses: np.ndarray,
    gains: np.ndarray,
    cosines: np.ndarray,
    sines: np.ndarray,
    noises: np.ndarray,
    count: int,
) -> np.ndarray:
    """Each response times its share of pulse and of noise, as real and imaginary parts in turn."""
    spectra = np.empty((len(pulses), 2 * _BINS), float32)
    for row in range(len(pulses)):
        voiced, clear, period = pulses[row, _VOICED], pulses[row, _CLEAR], pulses[row, _PERIOD]
        length = min(max(int(np.float64(period) / _NOISE_STEP + 0.5), 1), _NOISE_LENGTHS)
        noise, out = noises[length - 1, (count + row) % _NOISES], spectra[row]
        gain, cosine, sine = gains[row], cosines[row], sines[row]
        for at in range(_BINS):
            share = voiced * _OBSTRUENT[at] + clear * (_VOWEL[at] - _OBSTRUENT[at])
            share = min(max(share, float32(0)), float32(1))
            hiss = np.sqrt(period - period * share)
            real = gain[at] * (np.sqrt(period * share) + hiss * noise[0, at])
            imaginary = gain[at] * hiss * noise[1, at]
            out[2 * at] = real * cosine[at] - imaginary * sine[at]
            out[2 * at + 1] = real * sine[at] + imaginary * cosine[at]
    return spectra


@kernel
def _overlap(responses: np.ndarray, starts: np.ndarray, signal: np.ndarray) -> None:
    for pulse in range(len(responses)):
        place = signal[starts[pulse] : starts[pulse] + _SIZE]
        place += responses[pulse]
