"""The vocoder's arithmetic, against NumPy's in double precision."""

import numpy as np
import pytest

from synth.backends import vocoder
from synth.backends.fourier import BINS, IMAGINARY, SIZE, add_inverse
from synth.backends.vocoder import CEPSTRA, warped


def as_complex(spectrum):
    return spectrum[:BINS] + 1j * spectrum[IMAGINARY : IMAGINARY + BINS].astype(float)


def test_the_inverse_transform_is_numpys():
    spectrum = np.random.default_rng(0).standard_normal(2 * IMAGINARY).astype(np.float32)
    expected = 1 + SIZE * np.fft.irfft(as_complex(spectrum))
    signal = np.ones(SIZE + 1, np.float32)
    add_inverse.uncompiled(spectrum, np.empty_like(spectrum), signal)
    assert signal == pytest.approx([*expected, 1], abs=1e-4)


@pytest.mark.parametrize("level", [-60, -6, -3, 0])
def test_a_response_is_the_exponential_of_its_cepstrum(level):
    cepstrum, delay = np.full(CEPSTRA, level, np.float32), np.float32(16.25)
    cepstrum[1:] = np.random.default_rng(0).standard_normal(CEPSTRA - 1) / range(1, CEPSTRA)
    radians = np.linspace(0, np.pi, BINS)
    log = np.polyval(cepstrum[::-1], np.exp(-1j * warped(radians))) - 1j * delay * radians
    z, pole = np.exp(-1j * radians), np.exp(-2 * np.pi * 45 / 16000)
    expected = np.exp(log) * (1 - 0.9999 * z) / (1 - pole * z)
    spectrum = np.empty(2 * IMAGINARY, np.float32)
    vocoder._respond.uncompiled(cepstrum, delay, spectrum)
    assert as_complex(spectrum) == pytest.approx(
        expected, abs=1e-4 * max(abs(expected).max(), 1e-6)
    )
