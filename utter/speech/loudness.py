"""The loudness of a piece of speech, after ITU-R BS.1770: K-weighted, without its silences."""

import numpy as np

_BLOCK_SECONDS = 0.1  # the standard's 0.4 is longer than many a one-word sentence
_GATE = 0.1  # a block with less than this share of the mean power is silence
_OFFSET = -0.691  # in dB; it cancels the weighting's gain at 1 kHz
# The K-weighting as two biquads at 48 kHz, each a numerator and a denominator: a shelf that raises
# the treble by 4 dB, and a high-pass filter.
_FILTER_RATE = 48_000
_K_WEIGHTING = (
    ((1.53512486, -2.69169619, 1.19839281), (1, -1.69065929, 0.73248077)),
    ((1, -2, 1), (1, -1.99004745, 0.99007225)),
)


def loudness(samples: np.ndarray, sample_rate: int) -> float:
    """In LUFS. Silence is minus infinity."""
    size = round(_BLOCK_SECONDS * sample_rate)
    blocks = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    hz = np.minimum(np.fft.rfftfreq(size, 1 / sample_rate), _FILTER_RATE / 2)
    z = np.exp(2j * np.pi * hz / _FILTER_RATE)
    spectra = np.fft.rfft(blocks)
    for numerator, denominator in _K_WEIGHTING:
        spectra = spectra * (np.polyval(numerator, z) / np.polyval(denominator, z))
    powers = 2 * (np.abs(spectra) ** 2).sum(axis=1) / size**2
    if not powers.any():
        return -np.inf
    return _OFFSET + 10 * float(np.log10(powers[powers > _GATE * powers.mean()].mean()))
