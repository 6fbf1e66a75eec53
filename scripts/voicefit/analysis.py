"""What is measured in a recording, every 10 ms: a mel spectrum, periodicity and pitch."""

from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.signal

from synth.parameters import FRAME_SAMPLES, SAMPLE_RATE

BANDS = 48
FLOOR = 3e-8  # of power density, about 50 dB below the mean of speech; what is weaker is ignored
LEVEL = 0.055  # the root mean square that speech is brought to, which leaves room for its peaks
PERIODIC_BELOW_HZ = 1200
# The share of a frame's power that the analysis window takes from each neighbour.
LEAKAGE = 0.08

_WINDOW = scipy.signal.get_window("hann", 400).astype(np.float32)
_PITCH_WINDOW = scipy.signal.get_window("hann", 640).astype(np.float32)
_LAGS = slice(SAMPLE_RATE // 400, SAMPLE_RATE // 60)
_NARROWEST_HZ = 130  # half-width of a band: it must not resolve harmonics


class Analysis(NamedTuple):
    spectrum: np.ndarray  # (frame, band): natural logarithm of power density
    periodicity: np.ndarray  # 0 noise, 1 voice
    pitch: np.ndarray  # Hz; it means something only where periodicity is high


def mel_weights(frequencies: np.ndarray) -> np.ndarray:
    """(frequency, band) weights that average a density sampled at `frequencies`."""
    edges = 700 * np.expm1(np.linspace(np.log1p(80 / 700), np.log1p(7800 / 700), BANDS + 2))
    widths = np.maximum((edges[2:] - edges[:-2]) / 2, _NARROWEST_HZ)
    weights = np.maximum(1 - np.abs(frequencies[:, None] - edges[1:-1]) / widths, 0)
    weights *= np.gradient(frequencies)[:, None]
    return (weights / weights.sum(axis=0)).astype(np.float32)


_MEL = mel_weights(np.fft.rfftfreq(512, 1 / SAMPLE_RATE))


def levelled(samples: np.ndarray) -> np.ndarray:
    """The samples without DC offset, scaled so that their speech, ignoring silence, is at LEVEL."""
    samples = samples - samples.mean()
    powers = (_windowed(samples, _WINDOW) ** 2).sum(axis=1) / (_WINDOW**2).sum()
    return samples * np.float32(LEVEL / np.sqrt(powers[powers >= powers.max() / 1000].mean()))


def log_spectrum(samples: np.ndarray) -> np.ndarray:
    """The natural logarithm of the mel power spectrum, as (frame, band)."""
    power = np.abs(scipy.fft.rfft(_windowed(samples, _WINDOW), 512)) ** 2 / (_WINDOW**2).sum()
    return np.log(power @ _MEL + np.float32(FLOOR))


def analyse(samples: np.ndarray) -> Analysis:
    """Measure 16 kHz samples. Pitch and periodicity come from the autocorrelation."""
    power = np.abs(scipy.fft.rfft(_windowed(samples, _PITCH_WINDOW), 1024)) ** 2
    power[:, PERIODIC_BELOW_HZ * 1024 // SAMPLE_RATE :] = 0
    correlation = scipy.fft.irfft(power)
    window_correlation = scipy.fft.irfft(np.abs(scipy.fft.rfft(_PITCH_WINDOW, 1024)) ** 2)
    normalized = correlation[:, _LAGS] / (correlation[:, :1] + 1e-9)
    lags = normalized.argmax(axis=1)  # the window's taper favours the first peak, as it should
    peaks = normalized.max(axis=1) * window_correlation[0] / window_correlation[_LAGS][lags]
    periodicity = np.clip((peaks - 0.4) / 0.35, 0, 1)  # noise of this band correlates to about 0.4
    return Analysis(log_spectrum(samples), periodicity, SAMPLE_RATE / (lags + _LAGS.start))


def _windowed(samples: np.ndarray, window: np.ndarray) -> np.ndarray:
    padded = np.pad(samples, ((len(window) - FRAME_SAMPLES) // 2, len(window)))
    views = np.lib.stride_tricks.sliding_window_view(padded, len(window))
    return views[::FRAME_SAMPLES][: len(samples) // FRAME_SAMPLES] * window
