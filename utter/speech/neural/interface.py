"""The interface between the narrator and a natural voice."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

if TYPE_CHECKING:
    from utter.speech.neural.graph import Graph


class NeuralVoice(Protocol):
    """A voice's settings, with one speaker chosen. Creating one does not load the graph."""

    kind: str  # "Piper" or "Kokoro", for messages
    inputs: Sequence[str]  # the inputs that its graph must have
    spelling: str  # the learned alphabet that it was trained on
    is_rhotic: bool  # whether its speaker says every r
    sample_rate: int
    speakers: Sequence[str]  # empty if it has only one
    native_rates: tuple[float, float]  # the range of rates passed to it; stretching does the rest
    lead: float  # seconds by which its sound comes earlier than its durations say
    start_ids: Sequence[int]  # the symbol ids that come before a sentence
    end_ids: Sequence[int]  # and after it

    def ids(self, symbols: str) -> list[int]:
        """The ids for one phone's symbols, a space or a mark. KeyError names a missing symbol."""

    def feed(self, graph: "Graph", ids: list[int], rate: float) -> dict[str, np.ndarray]:
        """The graph's inputs for a sentence."""
