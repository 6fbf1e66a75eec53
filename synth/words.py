"""The synthesizer's input: words of phonemes with prosody marks, gathered into breath groups."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from synth.errors import SynthError, unknown, within
from synth.parameters import FRAME_MS, HIGHEST_PITCH, LOWEST_PITCH

TONES = ("fall", "rise", "question", "exclamation")
MAX_PHONES = 96  # in one breath group, which bounds the event queue
MAX_PHONE_MS = 5000
_BREATH_PHONES = 45  # a group ends in a silence, even without punctuation, after this many phones


class Manner(NamedTuple):
    """How one word is said, as multiples of the synthesizer's settings."""

    rate: float = 1.0
    pitch: float = 1.0
    pitch_range: float = 1.0
    volume: float = 1.0


class Word(NamedTuple):
    """A word's ARPAbet phonemes, with its prosody."""

    phonemes: Sequence[str]
    stress: int = 1  # 0 a function word, 1 stressed, 2 the breath group's tonic
    pause: int = 0  # after it: 0 none, 1 a group's end, 2 a comma, 3 a sentence end
    tone: str | None = None  # one of TONES, where there is a pause
    # For each phone, a duration in ms and a pitch in Hz. None leaves the choice to the voice.
    durations: Sequence[float | None] | None = None
    pitches: Sequence[float | None] | None = None
    tag: object = None  # any value of the caller's, handed back with the word's times
    manner: Manner | None = None
    accented: bool = True  # if False, a stressed word has full vowels but no pitch accent


class BreathGroup(NamedTuple):
    """Words under one intonation contour, and the neighbours that no silence separates."""

    words: Sequence[Word]
    previous: Word | None = None
    following: Word | None = None
    opening: int = 3  # the pause before the group, as in Word.pause


def check(word: Word) -> None:
    """Raise SynthError if any field of the word has a value that cannot be used."""
    if not isinstance(word, Word) or isinstance(word.phonemes, str):
        raise SynthError(f"a word is a synth.Word with a list of phonemes, not {word!r}")
    if word.stress not in (0, 1, 2) or word.pause not in (0, 1, 2, 3):
        raise SynthError(f"stress is 0 to 2 and pause 0 to 3, not {word.stress} and {word.pause}")
    if word.tone is not None and word.tone not in TONES:
        raise unknown("tone", word.tone, TONES)
    if word.manner is not None:
        for name, value in word.manner._asdict().items():
            lowest = 1 / 16 if name in ("rate", "pitch") else 0
            within(f"a word's {name}", value, lowest, 16)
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
    """Yield each group as early as possible.

    That is at its last word if a silence follows, and otherwise at the first word of the next.
    """
    group: list[Word] = []
    previous = None
    opening = 3
    phones_in_group = phones_since_silence = 0
    for word in _split_long_words(words):
        size = len(word.phonemes)
        if size and group and (group[-1].pause or phones_in_group + size > MAX_PHONES):
            takes_breath = phones_since_silence >= _BREATH_PHONES
            pause = 2 if takes_breath else 1
            group[-1] = group[-1]._replace(pause=pause)
            yield BreathGroup(group, previous, None if takes_breath else word, opening)
            if takes_breath:
                previous = None
                phones_since_silence = 0
            else:
                previous = group[-1]
            group = []
            phones_in_group = 0
            opening = pause
        if size:
            group.append(word)
            phones_in_group += size
            phones_since_silence += size
        elif group and word.pause:  # a word with no sound still ends its group
            group[-1] = group[-1]._replace(pause=word.pause, tone=word.tone)
        if word.pause > 1 and group:
            yield BreathGroup(group, previous, None, opening)
            opening = group[-1].pause
            group = []
            previous = None
            phones_in_group = phones_since_silence = 0
    if group:
        yield BreathGroup([*group[:-1], group[-1]._replace(pause=3)], previous, None, opening)


def _split_long_words(words: Iterable[Word]) -> Iterator[Word]:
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
