"""The input and output records of the decoder. Importing them does not import the decoder."""

from typing import NamedTuple

from utter.core.records import Phones
from utter.rules.attributes.catalogue import FREE


class Query(NamedTuple):
    """A word for the decoder to pronounce."""

    spelling: str  # in the model's letters, and not empty
    pos: int = 0  # an index into POS_NAMES; 0 is unknown
    stressed: int = FREE  # the syllable that must be stressed, or FREE


class Guess(NamedTuple):
    """One pronunciation from the rules."""

    phones: Phones
    probability: float
    stressed: int  # the syllable that the stress rule chose, or NO_STRESS
    outcomes: list[int]  # one for each unit of the word
