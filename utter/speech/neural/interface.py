"""What the narrator asks of a natural voice."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

if TYPE_CHECKING:
    from utter.speech.neural.graph import Graph


class NeuralVoice(Protocol):
    """A voice's settings, with one speaker chosen. Making one reads no graph."""

    kind: str
    inputs: Sequence[str]  # that its graph must have
    spelling: str  # the learned alphabet that it was trained on
    is_rhotic: bool  # whether its speaker says every r
    sample_rate: int
    speakers: Sequence[str]  # none, if it has only one
    own_rates: tuple[float, float]  # those that it is asked for; stretching does the rest
    lead: float  # seconds by which its sound comes before its durations say
    first: Sequence[int]  # the ids before a sentence's
    last: Sequence[int]

    def ids(self, symbols: str) -> list[int]:
        """For the symbols of one phone, a space or a mark. KeyError names one that it lacks."""

    def feed(self, graph: "Graph", ids: list[int], rate: float) -> dict[str, np.ndarray]:
        """The graph's inputs for a sentence."""
