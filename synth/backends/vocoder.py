"""A mixed-excitation vocoder: each pitch period filters a pulse and noise by a frame's spectrum.

A coded frame is a mel cepstrum, which gives a minimum-phase response, and two measures of how
periodic the sound is. Pitch is not part of the frame, so a segment can be given any pitch.
"""

from functools import cache

import numpy as np
from numpy import float32

from synth.backends.fourier import BINS, IMAGINARY, SIZE, add_inverse
from synth.kernels import each, kernel
from synth.parameters import FRAME_SAMPLES, HIGHEST_PITCH, SAMPLE_RATE

CEPSTRA = 40
# After the cepstra come two columns from 0 to 1: VOICED is set in any voiced sound, and CLEAR as
# well in a vowel. CODED is the width of a frame.
VOICED, CLEAR, CODED = range(CEPSTRA, CEPSTRA + 3)
WARP = 0.42  # the all-pass constant that brings 16 kHz nearest the mel scale
SILENT = -14.0  # a first cepstrum that cannot be heard

_RADIANS = np.arange(IMAGINARY) * (2 * np.pi / SIZE)  # of each bin, and of the padding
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
_DELAY, _PERIOD = CODED, CODED + 1  # columns of a pulse, after those of its frame

# The exponential is a Taylor series of a fraction of its argument, squared several times.
_SQUARINGS = 5
_EXP = (np.array([1, 1, 1 / 2, 1 / 6, 1 / 24]) / 2 ** (_SQUARINGS * np.arange(5))).astype(float32)
_LOWEST_LOG = float32(-32)  # the series turns upwards below it
# Least-squares fits to the sine and cosine of -0.5 to 0.5 turns, in odd and in even powers.
_SIN = np.array([6.2830541, -41.331123, 81.365499, -74.470978, 32.768902], float32)
_COS = np.array([0.99999921, -19.73898, 64.928657, -85.271622, 58.790492, -21.071106], float32)
_INVERSE_SCALE = float32(SIZE**-2)  # of power, since `add_inverse` does not divide by SIZE


def warped(radians: np.ndarray, warp: float = WARP) -> np.ndarray:
    """Frequencies on the mel-like scale of a first-order all-pass filter."""
    return radians + 2 * np.arctan(warp * np.sin(radians) / (1 - warp * np.cos(radians)))


def _by_frequency() -> np.ndarray:
    """The constants of `_respond`. Phases are in turns."""
    angles, turn = warped(_RADIANS), 2 * np.pi
    delay, pole = np.exp(-1j * _RADIANS), np.exp(-turn * _RUMBLE_HZ / SAMPLE_RATE)
    high_pass = np.log((1 - 0.9999 * delay) / (1 - pole * delay))
    phases = np.array([np.sin(angles), high_pass.imag, _RADIANS]) / turn
    return np.vstack([np.cos(angles), high_pass.real, phases]).astype(float32)


_WARPED_COSINE, _HIGH_PASS_LOG, _WARPED_SINE, _HIGH_PASS_PHASE, _SAMPLE_PHASE = _by_frequency()
_TWICE_COSINE = 2 * _WARPED_COSINE


@cache
def _noises() -> np.ndarray:
    """(length, variant, spectrum): the spectra of bursts that have unit energy."""
    generator = np.random.default_rng(0)
    parts = np.zeros((_NOISE_LENGTHS, _NOISES, 2 * IMAGINARY), float32)
    for number, part in enumerate(parts, 1):
        length = number * _NOISE_STEP
        noise = generator.standard_normal((_NOISES, _NOISE_LENGTHS * _NOISE_STEP))[:, :length]
        spectra = np.fft.rfft(noise / np.sqrt(length), SIZE)
        part[:, :BINS], part[:, IMAGINARY : IMAGINARY + BINS] = spectra.real, spectra.imag
    return parts


class Vocoder:
    """Keeps the tails of the last pulses, and the time of the next pulse, between calls."""

    def __init__(self) -> None:
        self._tails = np.zeros(SIZE, float32)
        self._due = 0.0
        self._count = 0  # of pulses, which take the noises in turn

    def run(self, coded: np.ndarray, pitch: np.ndarray) -> np.ndarray:
        """The samples for frames of CODED numbers, and their pitch in Hz."""
        size = len(coded) * FRAME_SAMPLES
        signal = np.zeros(size + SIZE, float32)
        signal[:SIZE] = self._tails
        starts, pulses, self._due = _pulses(coded, pitch, self._due)
        _add_pulses(pulses, starts, _noises(), self._count, signal)
        self._count = (self._count + len(pulses)) % _NOISES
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
                pulse[column] = early[column] + part * (late[column] - early[column])
            pulse[_DELAY], pulse[_PERIOD] = due - int(due) + _LEAD, period
            starts[count], count = int(due), count + 1
        due += period
    return starts[:count], pulses[:count], due - size


@kernel
def _add_pulses(
    pulses: np.ndarray, starts: np.ndarray, noises: np.ndarray, count: int, signal: np.ndarray
) -> None:
    """Filter each pulse and its share of noise by its response, and add the result to `signal`."""
    spectrum, scratch = np.empty(2 * IMAGINARY, float32), np.empty(2 * IMAGINARY, float32)
    for row in range(len(pulses)):
        voiced, clear, period = pulses[row, VOICED], pulses[row, CLEAR], pulses[row, _PERIOD]
        length = min(max(int(np.float64(period) / _NOISE_STEP + 0.5), 1), _NOISE_LENGTHS)
        noise, power = noises[length - 1, (count + row) % _NOISES], period * _INVERSE_SCALE
        _respond(pulses[row, :CEPSTRA], pulses[row, _DELAY], spectrum)
        for at in each(IMAGINARY):
            share = voiced * _OBSTRUENT[at] + clear * (_VOWEL[at] - _OBSTRUENT[at])
            periodic = power * np.minimum(np.maximum(share, float32(0)), float32(1))
            noise_gain = np.sqrt(power - periodic)
            real = np.sqrt(periodic) + noise_gain * noise[at]
            imaginary = noise_gain * noise[IMAGINARY + at]
            x, y = spectrum[at], spectrum[IMAGINARY + at]
            spectrum[at], spectrum[IMAGINARY + at] = (
                real * x - imaginary * y,
                real * y + imaginary * x,
            )
        add_inverse(spectrum, scratch, signal[starts[row] :])


@kernel
def _respond(cepstrum: np.ndarray, delay: float, spectrum: np.ndarray) -> None:
    """Fill `spectrum` with the frequency response of a cepstrum, delayed by `delay` samples.

    Clenshaw's recurrence sums the cepstrum's cosines, which give the log gain, and its sines, which
    give the phase, at once. The exponential, sine and cosine are polynomials, which the compiler
    can vectorise. The errors are about 100 dB below the sound.
    """
    for at in each(2 * IMAGINARY):
        spectrum[at] = 0
    for end in range(len(cepstrum), 0, -4):  # the processor overlaps short chains of terms best
        c = cepstrum[end - 4 :]
        terms = c[3], c[2], c[1], c[0]
        for at in each(IMAGINARY):
            twice_cosine = _TWICE_COSINE[at]
            last, previous = spectrum[at], spectrum[IMAGINARY + at]
            for term in terms:
                last, previous = term - previous + twice_cosine * last, last
            spectrum[at], spectrum[IMAGINARY + at] = last, previous
    for at in each(IMAGINARY):
        last, previous = spectrum[at], spectrum[IMAGINARY + at]
        x = np.maximum(_HIGH_PASS_LOG[at] + last - _WARPED_COSINE[at] * previous, _LOWEST_LOG)
        gain = _EXP[0] + x * (_EXP[1] + x * (_EXP[2] + x * (_EXP[3] + x * _EXP[4])))
        for _ in range(_SQUARINGS):
            gain = gain * gain
        turns = _HIGH_PASS_PHASE[at] - delay * _SAMPLE_PHASE[at] - _WARPED_SINE[at] * previous
        spectrum[at], spectrum[IMAGINARY + at] = gain, turns - np.rint(turns)
    for at in each(IMAGINARY):
        gain, turns = spectrum[at], spectrum[IMAGINARY + at]
        x = turns * turns
        sine = turns * (_SIN[0] + x * (_SIN[1] + x * (_SIN[2] + x * (_SIN[3] + x * _SIN[4]))))
        cosine = _COS[2] + x * (_COS[3] + x * (_COS[4] + x * _COS[5]))
        cosine = _COS[0] + x * (_COS[1] + x * cosine)
        spectrum[at], spectrum[IMAGINARY + at] = gain * cosine, gain * sine
