"""UTTER: pronunciation rules learned as decision trees, corrected by you, spoken and exported."""

import logging
from typing import TYPE_CHECKING

from utter.core.errors import UtterError
from utter.core.lazy import lazy_getattr
from utter.core.records import Pronunciation, Transcription, Word

if TYPE_CHECKING:
    from utter.api import Utter
    from utter.estimator import PronunciationEstimator
    from utter.reading.books import Book, Chapter, open_book
    from utter.reading.parse_table import ParsedWord
    from utter.reading.reader import Sentence
    from utter.speech import Speech

__version__ = "0.3.0"

__all__ = [
    "Book",
    "Chapter",
    "ParsedWord",
    "Pronunciation",
    "PronunciationEstimator",
    "Sentence",
    "Speech",
    "Transcription",
    "Utter",
    "UtterError",
    "Word",
    "open_book",
]

__getattr__ = lazy_getattr(
    __name__,
    {
        "Book": "utter.reading.books",
        "Chapter": "utter.reading.books",
        "ParsedWord": "utter.reading.parse_table",
        "PronunciationEstimator": "utter.estimator",
        "Sentence": "utter.reading.reader",
        "Speech": "utter.speech",
        "Utter": "utter.api",
        "open_book": "utter.reading.books",
    },
)

logging.getLogger(__name__).addHandler(logging.NullHandler())
