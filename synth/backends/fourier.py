"""The inverse Fourier transform of one impulse response, as a kernel.

A call of NumPy's transform takes over twice as long, and cannot be made from compiled code. The
real transform of SIZE points is done as a complex one of half as many, in radix-4 passes of
constant geometry. Each pass but the last reads and writes at the same places, so one loop serves
them, and the compiler can vectorise it.
"""

import numpy as np

from synth.kernels import each, kernel

SIZE = 512  # samples
BINS = SIZE // 2 + 1
# A spectrum is its real parts, and from IMAGINARY on its imaginary parts. Each run is padded to a
# whole number of vectors.
IMAGINARY = BINS + 7

_POINTS = SIZE // 2
_QUARTER = _POINTS // 4
_PASSES = 3  # those with twiddles; one more follows them


def _parts(angles: np.ndarray) -> np.ndarray:
    """Cosines and sines, on a new axis before the last."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-2).astype(np.float32)


def _twiddles() -> np.ndarray:
    """(pass, output of a butterfly, real or imaginary, butterfly)."""
    spans = 4 ** np.arange(_PASSES)[:, None, None]
    steps = np.arange(_QUARTER) // spans * spans
    return _parts(2 * np.pi * np.arange(4)[:, None] * steps / _POINTS)


def _places() -> np.ndarray:
    """Where a pair of samples is left in its quarter: its index with the base-4 digits reversed."""
    return np.arange(_QUARTER, dtype=np.uint16).reshape((4,) * _PASSES).T.ravel()


_TWIDDLES, _PLACES = _twiddles(), _places()
_TURNS = _parts(2 * np.pi * np.arange(_POINTS) / SIZE)


@kernel
def add_inverse(spectrum: np.ndarray, scratch: np.ndarray, signal: np.ndarray) -> None:
    """Add SIZE * irfft(spectrum) to the start of `signal`. Both other arrays are overwritten."""
    spectrum[IMAGINARY] = spectrum[IMAGINARY + _POINTS] = 0
    # Even samples become the real parts of the result, and odd samples its imaginary parts.
    for at in each(_POINTS):
        real, imaginary = spectrum[at], spectrum[IMAGINARY + at]
        mirror_real, mirror_imaginary = spectrum[_POINTS - at], spectrum[IMAGINARY + _POINTS - at]
        odd_real, odd_imaginary = real - mirror_real, imaginary + mirror_imaginary
        cosine, sine = _TURNS[0, at], _TURNS[1, at]
        scratch[at] = real + mirror_real - (odd_real * sine + odd_imaginary * cosine)
        scratch[IMAGINARY + at] = (
            imaginary - mirror_imaginary + (odd_real * cosine - odd_imaginary * sine)
        )
    _butterflies(scratch, spectrum, 0)
    _butterflies(spectrum, scratch, 1)
    _butterflies(scratch, spectrum, 2)
    # The last pass has no twiddles. It puts each pair of samples side by side, to be moved as one.
    for at in each(_QUARTER):
        x0, y0, x1, y1, x2, y2, x3, y3 = _butterfly(spectrum, at)
        scratch[2 * at], scratch[2 * at + 1] = x0, y0
        scratch[2 * (at + _QUARTER)], scratch[2 * (at + _QUARTER) + 1] = x1, y1
        scratch[2 * (at + 2 * _QUARTER)], scratch[2 * (at + 2 * _QUARTER) + 1] = x2, y2
        scratch[2 * (at + 3 * _QUARTER)], scratch[2 * (at + 3 * _QUARTER) + 1] = x3, y3
    # Moving cannot be vectorised, but adding can if it has a loop of its own.
    pairs, ordered = scratch.view(np.uint64), spectrum.view(np.uint64)
    for at in each(_QUARTER):
        place = _PLACES[at]
        for start in range(0, _POINTS, _QUARTER):
            ordered[start + at] = pairs[start + place]
    for at in each(SIZE):
        signal[at] += spectrum[at]


@kernel
def _butterfly(source: np.ndarray, at: int) -> tuple[float, ...]:
    """The transform of four points. `x` is a real part, and `y` an imaginary part."""
    x0, y0 = source[at], source[IMAGINARY + at]
    x1, y1 = source[at + _QUARTER], source[IMAGINARY + at + _QUARTER]
    x2, y2 = source[at + 2 * _QUARTER], source[IMAGINARY + at + 2 * _QUARTER]
    x3, y3 = source[at + 3 * _QUARTER], source[IMAGINARY + at + 3 * _QUARTER]
    x0, y0, x2, y2 = x0 + x2, y0 + y2, x0 - x2, y0 - y2
    x1, y1, x3, y3 = x1 + x3, y1 + y3, x1 - x3, y1 - y3
    return x0 + x1, y0 + y1, x2 - y3, y2 + x3, x0 - x1, y0 - y1, x2 + y3, y2 - x3


@kernel
def _butterflies(source: np.ndarray, out: np.ndarray, number: int) -> None:
    """One pass of decimation in frequency."""
    for at in each(_QUARTER):
        x0, y0, x1, y1, x2, y2, x3, y3 = _butterfly(source, at)
        c1, s1 = _TWIDDLES[number, 1, 0, at], _TWIDDLES[number, 1, 1, at]
        c2, s2 = _TWIDDLES[number, 2, 0, at], _TWIDDLES[number, 2, 1, at]
        c3, s3 = _TWIDDLES[number, 3, 0, at], _TWIDDLES[number, 3, 1, at]
        real, imaginary = 4 * at, IMAGINARY + 4 * at
        out[real], out[imaginary] = x0, y0
        out[real + 1], out[imaginary + 1] = x1 * c1 - y1 * s1, x1 * s1 + y1 * c1
        out[real + 2], out[imaginary + 2] = x2 * c2 - y2 * s2, x2 * s2 + y2 * c2
        out[real + 3], out[imaginary + 3] = x3 * c3 - y3 * s3, x3 * s3 + y3 * c3
