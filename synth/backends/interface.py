"""The interface between the engine and a back end."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

if TYPE_CHECKING:
    from synth.control.framework import Framework


class BackEnd(Protocol):
    """Makes the sound of one stream, and carries its state from each breath group to the next.

    The engine handles timing, events, pitch, volume, resampling and the limiter. A back end that
    reads no column of the frames but F0 may say so with a true attribute `reads_only_pitch`.
    """

    phone_seconds: float  # the time to render a phone uncompiled, which decides when to compile

    def render(self, framework: "Framework", frames: np.ndarray) -> np.ndarray:
        """FRAME_SAMPLES of float32 for each of the clamped `frames`, whose F0 is in Hz.

        Speech should have a root mean square of about 0.055. Intermediate results that are worth
        inspecting go in `framework.layers`.
        """


def render_all(
    back_end: BackEnd, frameworks: Sequence["Framework"], frames: Sequence[np.ndarray]
) -> list[np.ndarray]:
    """The samples of several breath groups, by the back end's own `render_all` if it has one."""
    if own := getattr(back_end, "render_all", None):
        return own(frameworks, frames)
    return list(map(back_end.render, frameworks, frames))
