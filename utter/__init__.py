"""UTTER: pronunciation rules learned as decision trees, corrected by you, spoken and exported."""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from utter.core.errors import UtterError
from utter.core.records import Pronunciation, Transcription, Word

if TYPE_CHECKING:
    from utter.api import Utter
    from utter.estimator import PronunciationEstimator
    from utter.speech import Speech

__version__ = "0.2.0"

__all__ = [
    "Pronunciation",
    "PronunciationEstimator",
    "Speech",
    "Transcription",
    "Utter",
    "UtterError",
    "Word",
]

# Imported on demand, so that no program waits for libraries that it does not use.
_HOMES = {"Utter": "api", "PronunciationEstimator": "estimator", "Speech": "speech"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"utter.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


logging.getLogger(__name__).addHandler(logging.NullHandler())
