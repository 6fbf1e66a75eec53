"""Codes a recording as the vocoder's frames and a pitch track.

The spectral envelope is measured over three periods, so that it holds no trace of the pitch, as in
Morise's CheapTrick (2015).
"""

from typing import NamedTuple

import numba
import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.signal

from synth.backends.vocoder import CEPSTRA, WARP, warped
from synth.parameters import FRAME_SAMPLES, SAMPLE_RATE

_LAGS = np.arange(16, 161)  # at half the sample rate: 500 to 50 Hz
_SPAN = 80  # half the length of the correlation window, also at half the sample rate
_JUMP_COST = 1.6  # for an octave between two frames, against a correlation of 1
_LOW_COST = 0.06  # for each octave down, since two periods correlate as well as one
_STRAY_COST = 0.25  # for each octave beyond the usual range round the recording's median
_UNVOICED_HZ = 180.0  # sets the window where there is no pitch
_SIZE = 1024
_FLOOR = 1e-9

_HZ = np.fft.rfftfreq(_SIZE, 1 / SAMPLE_RATE).astype(np.float32)
_OFFSETS = np.arange(_SIZE, dtype=np.float32) - _SIZE // 2
_QUEFRENCIES = np.arange(_SIZE // 2 + 1, dtype=np.float32) / SAMPLE_RATE


class Coded(NamedTuple):
    frames: np.ndarray  # (frame, vocoder.CODED)
    pitch: np.ndarray  # Hz, interpolated through unvoiced frames


def code(samples: np.ndarray) -> Coded:
    """Samples at 16 kHz, as a frame for each whole 10 ms."""
    count = len(samples) // FRAME_SAMPLES
    pitch, correlation = _pitch(samples, count)
    padded = np.pad(samples, _SIZE)
    starts = np.arange(count) * FRAME_SAMPLES + (FRAME_SAMPLES + _SIZE) // 2
    views = np.lib.stride_tricks.sliding_window_view(padded, _SIZE)[starts]
    voicing = _voicing(views, correlation)
    sure = np.flatnonzero((voicing > 0.9) & (correlation > 0.6))
    if sure.size:
        pitch = np.exp(np.interp(np.arange(count), sure, np.log(pitch[sure])))
    cepstra = _cepstra(views, np.where(voicing > 0.3, pitch, _UNVOICED_HZ).astype(np.float32))
    frames = np.column_stack([cepstra, voicing, voicing])
    return Coded(frames.astype(np.float32), pitch.astype(np.float32))


def _pitch(samples: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The smoothest track through the peaks of correlation, and the correlation along it."""
    band = scipy.signal.butter(2, (50, 900), "bandpass", fs=SAMPLE_RATE, output="sos")
    low = np.pad(scipy.signal.sosfiltfilt(band, samples)[::2], 4 * _SPAN).astype(np.float32)
    correlations = _correlations(low, count, 2e-4 * _SPAN * low.var())
    octaves = np.log2(_LAGS)
    costs = _LOW_COST * octaves - correlations
    frames = np.arange(count)
    path = _viterbi(costs, octaves)
    clear = correlations[frames, path] > 0.8
    if clear.any():
        octaves_outside = np.maximum(np.abs(octaves - np.median(octaves[path[clear]])) - 0.5, 0)
        path = _viterbi(costs + _STRAY_COST * octaves_outside, octaves)
    path = path.clip(1, len(_LAGS) - 2)
    below, peak, above = (correlations[frames, path + step] for step in (-1, 0, 1))
    vertex = 0.5 * (above - below) / np.maximum(2 * peak - below - above, 1e-6)
    return SAMPLE_RATE / 2 / (_LAGS[path] + vertex.clip(-1, 1)), peak


@numba.njit(fastmath=True)
def _correlations(low: np.ndarray, count: int, floor: float) -> np.ndarray:
    """The normalized cross-correlation of the low-passed signal, as (frame, lag)."""
    correlations = np.empty((count, len(_LAGS)))
    for frame in range(count):
        for at, lag in enumerate(_LAGS):
            start = (2 * frame + 1) * FRAME_SAMPLES // 4 + 3 * _SPAN - lag // 2
            first, second = low[start:], low[start + lag :]
            product = first_energy = second_energy = np.float32(0)
            for n in range(2 * _SPAN):
                product += first[n] * second[n]
                first_energy += first[n] * first[n]
                second_energy += second[n] * second[n]
            correlations[frame, at] = product / (
                np.sqrt(first_energy * second_energy) + floor + 1e-12
            )
    return correlations


@numba.njit
def _viterbi(costs: np.ndarray, octaves: np.ndarray) -> np.ndarray:
    """The cheapest path of lags. A jump costs its length, so one sweep each way is enough."""
    best = np.zeros(len(octaves))
    origins = np.empty(costs.shape, np.int64)
    for frame in range(len(costs)):
        origins[frame] = np.arange(len(octaves))
        for step in (1, -1):
            for at in range(1, len(octaves)):
                to = at if step == 1 else len(octaves) - 1 - at
                moved = best[to - step] + _JUMP_COST * abs(octaves[to] - octaves[to - step])
                if moved < best[to]:
                    best[to], origins[frame, to] = moved, origins[frame, to - step]
        best += costs[frame]
    path = np.empty(len(costs), np.int64)
    state = best.argmin()
    for frame in range(len(costs) - 1, -1, -1):
        path[frame], state = state, origins[frame, state]
    return path


def _voicing(views: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """Each frame's voicing, 0 to 1. Creak is barely periodic, but strong at low frequencies."""
    middle = views[:, _SIZE // 2 - 128 : _SIZE // 2 + 128] * np.hanning(256).astype(np.float32)
    power = np.abs(scipy.fft.rfft(middle)) ** 2
    low, high = power[:, 1:16].sum(axis=1) + _FLOOR, power[:, 40:].sum(axis=1) + _FLOOR
    level = 10 * np.log10(low / np.percentile(low, 90))
    tilt = 10 * np.log10(low / high)
    evidence = correlation + 0.012 * level.clip(-50, 0) + 0.01 * tilt.clip(-15, 15)
    return np.clip((scipy.ndimage.median_filter(evidence, 3) - 0.25) / 0.2, 0, 1)


def _cepstra(views: np.ndarray, pitch: np.ndarray) -> np.ndarray:
    """The mel cepstrum of each window in `views`, as (frame, CEPSTRA)."""
    turns = np.clip(_OFFSETS * (pitch[:, None] / (1.5 * SAMPLE_RATE)), -1, 1)
    windows = 0.5 + 0.5 * np.cos(np.float32(np.pi) * turns)
    windows /= np.sqrt((windows**2).sum(axis=1, keepdims=True))
    offset = (views * windows).sum(axis=1, keepdims=True) / windows.sum(axis=1, keepdims=True)
    power = np.abs(scipy.fft.rfft((views - offset) * windows)) ** 2
    # Nothing is measured below the first harmonic, but a lower pitch needs energy there, so the
    # spectrum is mirrored about half the pitch.
    mirror = np.rint((pitch[:, None] - _HZ[:32]) / _HZ[1]).astype(np.int64)
    power[:, :32] += np.take_along_axis(power, mirror.clip(0), 1) * (mirror >= 0)
    periods = _QUEFRENCIES * pitch[:, None]
    lags = scipy.fft.dct(power.astype(np.float64), 1) * np.sinc(periods * np.float32(2 / 3))
    logs = 0.5 * np.log(np.maximum(scipy.fft.idct(lags, 1), 0) + _FLOOR).astype(np.float32)
    lifter = np.sinc(periods) * (1.3 - 0.3 * np.cos(np.float32(2 * np.pi) * periods))
    return (scipy.fft.dct(logs, 1) * lifter) @ _TO_MEL


def _to_mel() -> np.ndarray:
    """The matrix from a linear cepstrum, as an unscaled DCT gives it, to a mel cepstrum."""
    even = (np.arange(2 * _SIZE) + 0.5) * np.pi / (2 * _SIZE)
    plain = np.cos(np.arange(_SIZE // 2 + 1)[:, None] * warped(even, -WARP)) / _SIZE
    plain[1:-1] *= 2
    mel = np.cos(even[:, None] * np.arange(CEPSTRA)) / len(even)
    mel[:, 1:] *= 2
    return (plain @ mel).astype(np.float32)


_TO_MEL = _to_mel()
