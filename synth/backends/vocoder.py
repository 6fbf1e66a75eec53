"""A mixed-excitation vocoder: each pitch period filters a pulse and noise by a frame's spectrum.

A coded frame is a mel cepstrum, which gives a minimum-phase response, and two measures of how
periodic the sound is. Pitch is not part of the frame, so a segment can be given any pitch.
"""

from functools import cache

import numpy as np
from numpy import float32

from synth.kernels import kernel
from synth.parameters import FRAME_SAMPLES, HIGHEST_PITCH, SAMPLE_RATE

CEPSTRA = 40
# After the cepstra come two columns from 0 to 1: VOICED is set in any voiced sound, and CLEAR as
# well in a vowel. CODED is the width of a frame.
VOICED, CLEAR, CODED = range(CEPSTRA, CEPSTRA + 3)
WARP = 0.42  # the all-pass constant that brings 16 kHz nearest the mel scale
SILENT = -14.0  # a first cepstrum that cannot be heard

_SIZE = 512  # samples in an impulse response
_BINS = _SIZE // 2 + 1
_RADIANS = np.linspace(0, np.pi, _BINS)
_BATCH = 24  # pulses. Their spectra stay in the cache, and OpenBLAS starts no threads for so few
_LEAD = 16  # samples before a pulse, for the ringing of its fractional delay
_SHORTEST_PERIOD = int(SAMPLE_RATE / HIGHEST_PITCH)
_UNVOICED_PERIOD = 120.0  # samples
_VOICING_THRESHOLD = np.float32(0.01)  # a frame with no more VOICED than this is unvoiced
_NOISES = 251  # bursts of noise of each length
_NOISE_LENGTHS = 4
_NOISE_STEP = 40  # samples from one length to the next
_RUMBLE_HZ = 45
# The share of the power that is periodic, in a voiced obstruent and in a vowel.
_OBSTRUENT, _VOWEL = (
    np.interp(_RADIANS * SAMPLE_RATE / (2 * np.pi), (400, 1500, 3000, 5500), shares).astype(float32)
    for shares in ((1, 0.6, 0.2, 0.05), (1, 0.98, 0.85, 0.5))
)
# Columns of a pulse, after its cepstrum. The logarithm of its frequency response is linear in the
# first _LINEAR columns.
_ONE, _DELAY, _VOICED, _CLEAR, _PERIOD = range(CEPSTRA, CEPSTRA + 5)
_LINEAR = _VOICED


def warped(radians: np.ndarray, warp: float = WARP) -> np.ndarray:
    """Frequencies on the mel-like scale of a first-order all-pass filter."""
    return radians + 2 * np.arctan(warp * np.sin(radians) / (1 - warp * np.cos(radians)))


@cache
def _bases() -> tuple[np.ndarray, np.ndarray]:
    """What each column of a pulse adds to the log gain, and to the phase, at each frequency."""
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
    """Keeps the tails of the last pulses, and the time of the next pulse, between calls."""

    def __init__(self) -> None:
        self._tails = np.zeros(_SIZE, float32)
        self._due = 0.0
        self._count = 0  # of pulses, which take the noises in turn

    def run(self, coded: np.ndarray, pitch: np.ndarray) -> np.ndarray:
        """The samples for frames of CODED numbers, and their pitch in Hz."""
        gains, phases = _bases()
        size = len(coded) * FRAME_SAMPLES
        signal = np.zeros(size + _SIZE, float32)
        signal[:_SIZE] = self._tails
        starts, pulses, self._due = _pulses(coded, pitch, self._due)
        for first in range(0, len(starts), _BATCH):
            batch = pulses[first : first + _BATCH]
            gain, phase = np.exp(batch[:, :_LINEAR] @ gains), batch[:, :_LINEAR] @ phases
            spectra = _excite(batch, gain, np.cos(phase), np.sin(phase), _noises(), self._count)
            responses = np.fft.irfft(spectra.view(np.complex64)).astype(float32, copy=False)
            _overlap_add(responses, starts[first:], signal)
            self._count = (self._count + len(batch)) % _NOISES
        self._tails = signal[size:].copy()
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
        at, following, part = int(place), min(int(place) + 1, last), float32(place - int(place))
        early, late, pulse = coded[at], coded[following], pulses[count]
        period = _UNVOICED_PERIOD
        if max(early[VOICED], late[VOICED]) > _VOICING_THRESHOLD:
            period = SAMPLE_RATE / np.float64(pitch[at] + part * (pitch[following] - pitch[at]))
        if max(early[0], late[0]) > SILENT:
            for column in range(CODED):
                pulse_column = column if column < CEPSTRA else column - VOICED + _VOICED
                pulse[pulse_column] = early[column] + part * (late[column] - early[column])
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
            noise_gain = np.sqrt(period - period * share)
            real = gain[at] * (np.sqrt(period * share) + noise_gain * noise[0, at])
            imaginary = gain[at] * noise_gain * noise[1, at]
            out[2 * at] = real * cosine[at] - imaginary * sine[at]
            out[2 * at + 1] = real * sine[at] + imaginary * cosine[at]
    return spectra


@kernel
def _overlap_add(responses: np.ndarray, starts: np.ndarray, signal: np.ndarray) -> None:
    for pulse in range(len(responses)):
        place = signal[starts[pulse] : starts[pulse] + _SIZE]
        place += responses[pulse]
