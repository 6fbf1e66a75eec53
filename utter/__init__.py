"""UTTER: pronunciation rules learned as decision trees, corrected by you, spoken and exported."""

import logging

from utter.errors import UtterError
from utter.records import Pronunciation, Transcription, Word

__all__ = ["Pronunciation", "Transcription", "UtterError", "Word"]

logging.getLogger(__name__).addHandler(logging.NullHandler())
