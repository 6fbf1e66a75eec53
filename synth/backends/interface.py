"""What the engine asks of a back end."""

from typing import TYPE_CHECKING, Protocol

import numpy as np

if TYPE_CHECKING:
    from synth.control.framework import Framework


class BackEnd(Protocol):
    """Makes the sound of one stream, and carries its state from each breath group to the next.

    Timing, events, pitch, volume, resampling and the limiter are the engine's.
    """

    phone_seconds: float  # what a phone costs uncompiled, which decides when compiling pays

    def render(self, framework: "Framework", frames: np.ndarray) -> np.ndarray:
        """FRAME_SAMPLES of float32 for each of the clamped `frames`, whose F0 is in Hz.

        Speech should have a root mean square of about 0.055. What is worth a look afterwards goes
        in `framework.layers`.
        """
