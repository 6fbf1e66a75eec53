"""A change of sample rate that can run on a stream, with no seam between its pieces."""

import math

import numpy as np

from synth.kernels import kernel, unsigned
from synth.parameters import SAMPLE_RATE

_ZERO_CROSSINGS = 16  # of the sinc, on each side
_PASSBAND = 0.92
_KAISER_BETA = 7.0


class Resampler:
    """A polyphase windowed sinc. Its delay is a millisecond or two."""

    def __init__(self, sample_rate: int, source_rate: int = SAMPLE_RATE) -> None:
        common = math.gcd(sample_rate, source_rate)
        self._up, self._down = sample_rate // common, source_rate // common
        cutoff = _PASSBAND * min(1, sample_rate / source_rate)
        half_width = math.ceil(_ZERO_CROSSINGS / cutoff)
        offsets = (
            np.arange(1 - half_width, half_width + 1) - np.arange(self._up)[:, None] / self._up
        )
        window = np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / half_width) ** 2))
        taps = np.sinc(cutoff * offsets) * window
        self._taps = (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)
        self._history = np.zeros(2 * half_width, np.float32)
        self._position = 0  # of the next output, in input samples x `_up`

    def run(self, samples: np.ndarray) -> np.ndarray:
        """The next piece of the stream, at the new rate."""
        joined = np.concatenate((self._history, samples))
        self._history = joined[len(samples) :].copy()
        end = len(samples) * self._up
        out = np.empty(-((self._position - end) // self._down), np.float32)
        _filter(joined, self._taps, self._position, self._down, out)
        self._position += len(out) * self._down - end
        return out


@kernel
def _filter(
    samples: np.ndarray, taps: np.ndarray, position: int, down: int, out: np.ndarray
) -> None:
    up, width = taps.shape
    start, phase = position // up, position % up
    for at in range(len(out)):
        even = odd = np.float32(0)  # two sums, which the processor can add in parallel
        for tap in range(0, width, 2):
            even += taps[phase, unsigned(tap)] * samples[unsigned(start + tap)]
            odd += taps[phase, unsigned(tap + 1)] * samples[unsigned(start + tap + 1)]
        out[at] = even + odd
        phase += down
        while phase >= up:
            start, phase = start + 1, phase - up
