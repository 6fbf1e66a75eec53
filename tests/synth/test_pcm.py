import numpy as np
import pytest

from synth import pcm


@pytest.mark.slow
@pytest.mark.parametrize("form", ["compiled", "uncompiled"])
def test_samples_are_rounded_to_even_and_clipped(form):
    samples = np.array([-2, -1, 0.5 / 32768, 1.5 / 32768, -1.6 / 32768, 1, np.inf], np.float32)
    result = np.empty(len(samples), np.int16)
    getattr(pcm._quantise, form)(samples, result)
    assert result.tolist() == [-32768, -32768, 0, 2, -2, 32767, 32767]
