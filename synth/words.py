"""The synthesizer's input: words of phonemes with prosody marks, gathered into breath groups."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from synth.errors import SynthError, unknown, within
from synth.parameters import FRAME_MS, HIGHEST_PITCH, LOWEST_PITCH

TONES = ("fall", "rise", "question", "exclamation")
MAX_PHONES = 96  # in one breath group, which bounds the event queue
MAX_PHONE_MS = 5000
_BREATH_PHONES = 45  # after so many, a group that has no punctuation ends in a silence too


class Manner(NamedTuple):
    """How one word is said, as multiples of the synthesizer's settings."""

    rate: float = 1.0
    pitch: float = 1.0
    pitch_range: float = 1.0
    volume: float = 1.0


class Word(NamedTuple):
    """ARPAbet phonemes, and how they sit in their breath group."""

    phonemes: Sequence[str]
    stress: int = 1  # 0 a function word, 1 stressed, 2 the breath group's tonic
    pause: int = 0  # after it: 0 none, 1 a group's end, 2 a comma, 3 a sentence end
    tone: str | None = None  # one of TONES, where there is a pause
    durations: Sequence[float | None] | None = (
        None  # ms for each phone; None leaves it to the voice
    )
    pitches: Sequence[float | None] | None = None  # Hz for each phone, likewise
    tag: object = None  # the caller's own, handed back with the word's times
    manner: Manner | None = None
    accented: bool = True  # if not, a stressed word keeps its vowels but pitch passes over it


class BreathGroup(NamedTuple):
    """Words under one tune, and the neighbouring words that they run on from and into."""

    words: Sequence[Word]
    previous: Word | None = None
    following: Word | None = None
    opening: int = 3  # the pause before it


def check(word: Word) -> None:
    """Refuse marks that mean nothing."""
    if not isinstance(word, Word) or isinstance(word.phonemes, str):
        raise SynthError(f"a word is a synth.Word with a list of phonemes, not {word!r}")
    if word.stress not in (0, 1, 2) or word.pause not in (0, 1, 2, 3):
        raise SynthError(f"stress is 0 to 2 and pause 0 to 3, not {word.stress} and {word.pause}")
    if word.tone is not None and word.tone not in TONES:
        raise unknown("tone", word.tone, TONES)
    if word.manner is not None:
        for name, value in word.manner._asdict().items():
            within(f"a word's {name}", value, 1 / 16 if name in ("rate", "pitch") else 0, 16, "")
    if word.durations is not None:
        _check_each(word, word.durations, "duration", FRAME_MS, MAX_PHONE_MS, " ms")
    if word.pitches is not None:
        _check_each(word, word.pitches, "pitch", LOWEST_PITCH, HIGHEST_PITCH, " Hz")


def _check_each(
    word: Word, values: Sequence[float | None], name: str, low: float, high: float, unit: str
) -> None:
    if len(values) != len(word.phonemes):
        raise SynthError(f"{' '.join(word.phonemes)} needs one {name}, or None, for each phone")
    for phone, value in zip(word.phonemes, values, strict=True):
        if value is not None:
            within(f"the {name} of {phone}", value, low, high, unit)


def breath_groups(words: Iterable[Word]) -> Iterator[BreathGroup]:
    """Each group as soon as it is known: at its last word, or if it runs on, at the next word."""
    group: list[Word] = []
    previous, opening = None, 3
    phones = unbroken = 0  # in the group, and since the last silence
    for word in _pieces(words):
        size = len(word.phonemes)
        if size and group and (group[-1].pause or phones + size > MAX_PHONES):
            breathes = unbroken >= _BREATH_PHONES
            group[-1] = group[-1]._replace(pause=1 + breathes)
            yield BreathGroup(group, previous, None if breathes else word, opening)
            previous, unbroken = (None, 0) if breathes else (group[-1], unbroken)
            group, phones, opening = [], 0, 1 + breathes
        if size:
            group.append(word)
            phones, unbroken = phones + size, unbroken + size
        elif group and word.pause:  # a word with no sound still ends its group
            group[-1] = group[-1]._replace(pause=word.pause, tone=word.tone)
        if word.pause > 1 and group:
            yield BreathGroup(group, previous, None, opening)
            opening = group[-1].pause
            group, previous, phones, unbroken = [], None, 0, 0
    if group:
        yield BreathGroup([*group[:-1], group[-1]._replace(pause=3)], previous, None, opening)


def _pieces(words: Iterable[Word]) -> Iterator[Word]:
    """The words, checked, and cut up if one alone is too long for a group."""
    for word in words:
        check(word)
        if len(word.phonemes) <= MAX_PHONES:
            yield word
            continue
        for start in range(0, len(word.phonemes), MAX_PHONES):
            part = slice(start, start + MAX_PHONES)
            yield word._replace(
                phonemes=word.phonemes[part],
                pause=word.pause if part.stop >= len(word.phonemes) else 0,
                durations=word.durations and word.durations[part],
                pitches=word.pitches and word.pitches[part],
            )
