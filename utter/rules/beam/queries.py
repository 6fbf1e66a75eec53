"""What the decoder is asked, and what it answers."""

from typing import NamedTuple

from utter.core.records import Phones
from utter.rules.attributes.catalogue import FREE


class Query(NamedTuple):
    spelling: str  # in the model's letters, and not empty
    pos: int = 0
    stressed: int = FREE


class Guess(NamedTuple):
    phones: Phones
    probability: float
    stressed: int  # the syllable that the stress rule chose, or NO_STRESS
    outcomes: list[int]
