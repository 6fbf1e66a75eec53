"""What one correction shows, beside what the model's rules and the origins say of its word."""

from functools import cache, cached_property
from typing import NamedTuple

from utter.core.records import Phones
from utter.core.stress import strip_digit, without_stress
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.origins import rule_set
from utter.origins.english_rules import (
    Chunks,
    chunks_of,
    joined,
)
from utter.origins.family import Family, span_of
from utter.origins.guesser import guesser
from utter.rules.model import Model

# A correction shows an origin that is among its likeliest few, if that origin's rules come within
# a distance of it for each phone, and nearer than the model's rules by some margin.
_LIKELIEST_ORIGINS = 4
_MOST_DISTANCE, _LEAST_GAIN = 0.2, 0.3
_PATTERN_LENGTHS = range(2, 9)  # in letters
MOST_EXAMINED = 200  # of a family's corrections, for its patches and its confidence

# Vowels that one listener or another takes for the same foreign vowel.
_NEAR_VOWELS = [
    set(group.split()) for group in ("AA AE AH", "EH EY", "IH IY", "AA AO", "AO OW", "UH UW")
]


class Taught(NamedTuple):
    """A correction that families may be learned from."""

    word: str  # in lower case, with any accents
    phones: Phones
    origin: str | None = None  # if the user told it


class Evidence:
    """A correction beside what the rules say of its word. Each part is worked out once."""

    def __init__(self, model: Model, taught: Taught, ruled: Phones) -> None:
        self.taught, self.ruled = taught, ruled
        self.spelling = spelling = model.spell(taught.word)[0]
        self.chunks = chunks_of(model, spelling, taught.phones)
        self.ruled_chunks = chunks_of(model, spelling, ruled)
        self.is_wrong = _main_stress_only(ruled) != _main_stress_only(taught.phones)
        self._gains: dict[str, float] = {}
        self.with_stress: dict[int | None, Chunks] = {None: self.ruled_chunks}

    def gain(self, origin: str) -> float:
        """How much nearer to the correction an origin's rules come than the model's own."""
        if origin not in self._gains:
            said = rule_set.rule_set(origin).read(self.taught.word).phones
            self._gains[origin] = self._distance - distance(said, self.taught.phones)
        return self._gains[origin]

    @cached_property
    def _distance(self) -> float:
        return distance(self.ruled, self.taught.phones)

    @cached_property
    def shown_origins(self) -> dict[str, float]:
        """The origins that the correction shows, each with its probability by the letters alone."""
        if self.taught.origin:
            return {self.taught.origin: 1.0}
        if self._distance < _LEAST_GAIN:
            return {}
        least_gain = max(_LEAST_GAIN, self._distance - _MOST_DISTANCE * len(self.taught.phones))
        likeliest = guesser().likeliest(self.taught.word)[:_LIKELIEST_ORIGINS]
        return {origin: share for origin, share in likeliest if self.gain(origin) >= least_gain}

    @cached_property
    def patterns(self) -> list[str]:
        text = f"<{self.spelling}>"
        found = (
            text[a:b] for a in range(len(text)) for b in range(a + 2, min(a + 10, len(text) + 1))
        )
        return [
            pattern
            for pattern in dict.fromkeys(found)
            if len(letters := pattern.strip("<>")) in _PATTERN_LENGTHS and letters != self.spelling
        ]

    def said_at(self, pattern: str, chunks: Chunks) -> Phones:
        span = span_of(pattern, self.spelling) or range(0)
        return joined(chunks[span.start : span.stop])


def with_confidence(model: Model, family: Family, members: list[Evidence]) -> Family:
    """The confidence is the share of its own corrections that a family says right, smoothed."""
    tried = members[:MOST_EXAMINED]
    said = {each: family.say(model, each.taught.word)[0] for each in tried}
    right = sum(bare(said[each]) == bare(each.taught.phones) for each in tried)
    return family._replace(confidence=round((right + 1) / (len(tried) + 4), 2))


def bare(phones: Phones) -> Phones:
    return tuple(map(without_stress, phones))


def _main_stress_only(phones: Phones) -> list[str]:
    return [phone.replace("2", "0") for phone in phones]


def distance(one: Phones, other: Phones) -> float:
    """Edit distance between ARPAbet pronunciations, in which slight differences count for less."""
    row: list[float] = list(range(len(other) + 1))
    for count, phone in enumerate(one, 1):
        diagonal, row[0] = row[0], count
        for column, other_phone in enumerate(other, 1):
            substituted = diagonal + _difference(phone, other_phone)
            diagonal, row[column] = (
                row[column],
                min(substituted, row[column] + 1, row[column - 1] + 1),
            )
    return row[-1]


@cache
def _difference(one: str, other: str) -> float:
    pair = {strip_digit(one), strip_digit(other)}
    if not pair <= VOWELS:
        return 0.0 if one == other else 1.5 if pair & VOWELS else 1.0
    stress = 0.25 if one.endswith("1") != other.endswith("1") else 0.0
    if len(pair) == 1:
        return stress
    is_weak = "AH0" in (one, other) and not stress
    return stress + (0.3 if is_weak or any(pair <= group for group in _NEAR_VOWELS) else 0.8)
