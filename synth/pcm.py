"""Samples as 16-bit integers."""

import numpy as np

from synth.compiler import uncompiled_form_of
from synth.kernels import kernel, may_run_uncompiled

_FULL_SCALE = np.float32(32768)
_LARGEST = np.float32(32767)


def quantise(samples: np.ndarray) -> np.ndarray:
    """Samples from -1 to 1 as int16, rounded to the nearest. Any beyond that range are clipped."""
    pcm = np.empty(len(samples), np.int16)
    with may_run_uncompiled(0):
        _quantise(samples, pcm)
    return pcm


@kernel
def _quantise(samples: np.ndarray, pcm: np.ndarray) -> None:
    """Scale, round, clip and convert in one pass, where NumPy takes four."""
    for at in range(len(samples)):
        pcm[at] = min(max(np.rint(samples[at] * _FULL_SCALE), -_FULL_SCALE), _LARGEST)


@uncompiled_form_of(_quantise)
def _quantise_with_numpy(samples: np.ndarray, pcm: np.ndarray) -> None:
    pcm[:] = np.rint(samples * _FULL_SCALE).clip(-_FULL_SCALE, _LARGEST)
