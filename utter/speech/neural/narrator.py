"""Words to Speech in a natural voice, as `synth.Synthesizer` does for the built-in voices.

A natural voice takes a phrase at a time, usually a sentence, in its own symbols and with
punctuation.
"""

import math
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain
from typing import Any

import numpy as np

import synth
from synth.errors import within
from synth.words import Manner, check
from utter.core.errors import InputError
from utter.execution.accent_symbols import own_phones, with_own_vowels
from utter.lexicon.alphabets import learned
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.speech.loudness import loudness
from utter.speech.neural.interface import NeuralVoice
from utter.speech.neural.loading import load
from utter.speech.result import Speech, Tag

# The most phones plus words in a phrase. With stress marks, that fits Kokoro's 510 symbols.
_MAX_PHRASE_SIZE = 160
_MARKS = ",.?!;:"
_ENDINGS = {"question": "?", "exclamation": "!"}

# Natural voices differ in level, also from one sentence to the next. Each sentence is brought to
# the loudness of the built-in voices, in LUFS, so that a text is even whoever speaks it.
_LOUDNESS = -23.0
_MAX_GAIN = 24.0  # in dB, so that a sentence that is nearly silent does not become noise
_KNEE = 0.8  # samples above this are soft-clipped
_AUDIBLE = 0.01  # as a fraction of the peak
# The rest are in seconds.
_MARGIN = 0.03  # kept on each side of the audible sound
_FADE = 0.005
_SILENCE_BEFORE = 0.04
_SILENCE_AFTER = (0.0, 0.0, 0.15, 0.3)  # indexed by the last word's pause
_NORMAL_MANNER = Manner()


class Narrator:
    """A voice with its settings. It keeps nothing between calls, so threads may share it."""

    # A natural voice has no pitch to set. These nominal values let an SSML change of pitch be
    # detected, and warned of.
    pitch, pitch_range = 150.0, 1.0

    def __init__(
        self,
        voice: str | os.PathLike[str],
        *,
        speaker: str | int | None = None,
        download: bool = False,
        seed: int = 0,
        rate: float = 1.0,
        volume: float = 1.0,
        sample_rate: int | None = None,
        pitch: float | None = None,
        pitch_range: float = 1.0,
        processes: Any = (),
    ) -> None:
        unwanted = {"pitch": pitch is not None, "range": pitch_range != 1, "processes": processes}
        for name, is_given in unwanted.items():
            if is_given:
                raise InputError(f"a natural voice has no {name} to set, only its rate and volume")
        if not isinstance(speaker, str | int | None) or not isinstance(seed, int):
            raise InputError("a speaker is a name or a number, and a seed a whole number")
        self.rate = within("rate", rate, 0.25, 4, " times the normal speed")
        self.volume = within("volume", volume, 0, 2, " times the normal level")
        if sample_rate is not None:
            sample_rate = round(within("sample rate", sample_rate, 8000, 96000, " Hz"))
        self._voice, self._graph = load(voice, speaker, download)
        self.sample_rate = sample_rate or self._voice.sample_rate
        self._seed = seed

    def stream(
        self,
        words: Iterable[synth.Word],
        is_break: Callable[[int], bool],
        warn: Callable[[str], None],
    ) -> Iterator[Speech]:
        """A Speech for each sentence. Words are read only as sentences are taken."""
        warned: set[str] = set()

        def warn_once(message: str) -> None:
            if message not in warned:
                warned.add(message)
                warn(message)

        clock = 0  # samples
        for phrase in _phrases(words, is_break):
            samples, times = self._say(phrase, warn_once)
            yield Speech._from_samples(
                samples, self.sample_rate, clock / self.sample_rate, phrase, times
            )
            clock += len(samples)

    @staticmethod
    def written_form(word: synth.Word) -> tuple[str, ...]:
        """What else the sound depends on: a weak word, punctuation, and an accent's symbols."""
        weak = "" if word.stress else Tag.of(word).text
        return weak, _punctuation_after(word, False), *own_phones(tuple(word.phonemes))

    def _say(
        self, phrase: list[synth.Word], warn: Callable[[str], None]
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """The samples, and for each word the seconds at which its phones begin and end."""
        ids, boundaries = self._ids(phrase, warn)
        manners = [word.manner or _NORMAL_MANNER for word in phrase]
        if any(not math.isclose(manner.pitch * manner.pitch_range, 1) for manner in manners):
            warn("a natural voice cannot follow the pitch of <prosody>")
        ids_per_word = np.diff([0, *(word[0] for word in boundaries[1:]), len(ids)])
        stretch = np.repeat([1 / (self.rate * manner.rate) for manner in manners], ids_per_word)
        if self._graph.has_durations:
            rate = float(np.clip(self.rate, *self._voice.native_rates))
        else:
            rate = 1 / float(stretch.mean())
        seed = zlib.crc32(repr((self._seed, ids)).encode())
        inputs = self._voice.feed(self._graph, ids, rate)
        samples, frames = self._graph.run(inputs, stretch * rate, seed)
        if frames is None or len(frames) != len(ids) or not frames.any():
            warn("this voice does not give its durations, so the times of words are estimated")
            frames = np.ones(len(ids))
        id_times = np.cumsum([0, *frames]) / frames.sum() * len(samples) / self._voice.sample_rate
        id_times = np.maximum(id_times - self._voice.lead / self.rate, 0)
        times = [_without_empty_phones(id_times[word]) for word in boundaries]
        samples = self._normalized(self._resampled(samples), times, manners)
        pause = _SILENCE_AFTER[phrase[-1].pause] * float(stretch[-1])
        samples, shift = self._with_silences(samples, times[0][0], times[-1][-1], pause)
        return samples, [edges + shift for edges in times]

    def _ids(
        self, phrase: list[synth.Word], warn: Callable[[str], None]
    ) -> tuple[list[int], list[list[int]]]:
        """The phrase's symbol ids, and for each word the indexes of its phones' boundaries."""

        def ids_of(symbols: str) -> list[int]:
            try:
                return self._voice.ids(symbols)
            except KeyError as error:
                warn(f"the voice has no symbol {error}, so {symbols!r} is skipped")
                return []

        ids = list(self._voice.start_ids)
        boundaries = []
        space: list[int] = []
        for word, following in zip(phrase, [*phrase[1:], None], strict=True):
            phones = list(map(ids_of, _symbols_of(word, following, self._voice)))
            phones[0] = space + phones[0]  # voices begin a word's sound during the space before it
            boundaries.append(list(accumulate(map(len, phones), initial=len(ids))))
            ids += chain.from_iterable(phones)
            mark = _punctuation_after(word, following is None)
            separator = ids_of(f"{mark} " if following else mark)
            if mark:
                ids += separator
                space = []
            else:
                space = separator
        return [*ids, *self._voice.end_ids], boundaries

    def _resampled(self, samples: np.ndarray) -> np.ndarray:
        if self.sample_rate == self._voice.sample_rate:
            return samples
        from scipy.signal import resample_poly

        return resample_poly(samples, self.sample_rate, self._voice.sample_rate)

    def _normalized(
        self, samples: np.ndarray, times: list[np.ndarray], manners: list[Manner]
    ) -> np.ndarray:
        """The samples scaled to _LOUDNESS and each word's volume, and soft-clipped."""
        gain = min(_LOUDNESS - loudness(samples, self.sample_rate), _MAX_GAIN)
        samples = samples * (self.volume * 10 ** (gain / 20))
        if any(manner.volume != 1 for manner in manners):
            knots = [at for edges in times for at in (edges[0] + _FADE, edges[-1] - _FADE)]
            seconds = np.arange(len(samples)) / self.sample_rate
            volumes = np.repeat([manner.volume for manner in manners], 2)
            samples *= np.interp(seconds, np.maximum.accumulate(knots), volumes)
        over = np.maximum(np.abs(samples) - _KNEE, 0)
        headroom = 1 - _KNEE
        return samples - np.sign(samples) * (over - headroom * np.tanh(over / headroom))

    def _with_silences(
        self, samples: np.ndarray, first: float, last: float, pause: float
    ) -> tuple[np.ndarray, float]:
        """Replace the voice's own silences, whose lengths vary, with fixed ones.

        `first` and `last` are when the words begin and end. Returns the samples, and the seconds to
        add to every time.
        """
        rate = self.sample_rate
        magnitudes = np.abs(samples)
        audible = np.flatnonzero(magnitudes > _AUDIBLE * magnitudes.max()) / rate
        start = max(int(rate * audible.min(initial=first)) - int(rate * _MARGIN), 0)
        samples = samples[start : int(rate * (audible.max(initial=last) + _MARGIN))]
        fade = np.linspace(0, 1, min(int(rate * _FADE), len(samples)))
        samples[: len(fade)] *= fade
        samples[len(samples) - len(fade) :] *= fade[::-1]
        before = int(rate * _SILENCE_BEFORE / self.rate)
        padded = np.pad(samples, (before, int(rate * (pause + _FADE))))
        return padded.clip(-1, 1).astype(np.float32), (before - start) / rate


def _phrases(
    words: Iterable[synth.Word], is_break: Callable[[int], bool]
) -> Iterator[list[synth.Word]]:
    """Yield each phrase as soon as its last word is known.

    A phrase ends with its sentence, or where `is_break` is true of the number of phones so far. A
    sentence that is too long is cut at its strongest pause, the later the better.
    """
    phrase: list[synth.Word] = []
    phones = 0
    for word in _split_long_words(words):
        if word.phonemes:
            while _size([*phrase, word]) > _MAX_PHRASE_SIZE:
                ends = range(len(phrase) // 4, len(phrase))
                end = max(ends, key=lambda at: (phrase[at].pause, at)) + 1
                yield phrase[:end]
                phrase = phrase[end:]
            phrase.append(word)
            phones += len(word.phonemes)
        elif phrase and word.pause:  # a word with no sound still ends its phrase
            phrase[-1] = phrase[-1]._replace(pause=word.pause, tone=word.tone)
        if phrase and (word.pause == 3 or is_break(phones)):
            yield phrase
            phrase = []
    if phrase:
        yield [*phrase[:-1], phrase[-1]._replace(pause=3)]


def _size(words: list[synth.Word]) -> int:
    return sum(len(word.phonemes) + 1 for word in words)


def _split_long_words(words: Iterable[synth.Word]) -> Iterator[synth.Word]:
    """The words, checked, and cut up if one alone is too long."""
    for word in words:
        check(word)
        if any(word.durations or ()) or any(word.pitches or ()):
            raise InputError("a natural voice takes no :MS or @HZ; it chooses its own")
        while len(word.phonemes) >= _MAX_PHRASE_SIZE:
            yield word._replace(phonemes=word.phonemes[: _MAX_PHRASE_SIZE // 2], pause=0)
            word = word._replace(phonemes=word.phonemes[_MAX_PHRASE_SIZE // 2 :])
        yield word


def _symbols_of(word: synth.Word, following: synth.Word | None, voice: NeuralVoice) -> list[str]:
    """The voice's symbols for each phone of the word. A phone may have none.

    British spellings leave out an r before a consonant. A speaker who says it needs it back, to
    tell "source" from "sauce", and any speaker does where the next word begins with a vowel.
    """
    weak = "" if word.stress else Tag.of(word).text
    symbols = list(learned.by_phone(voice.spelling, word.phonemes, weak))
    if voice.spelling != "piper-gb":
        return symbols
    symbols = with_own_vowels(symbols, word.phonemes)
    links = following is not None and word.pause < 2 and following.phonemes[0][:2] in VOWELS
    for at, phone in enumerate(word.phonemes):
        is_said = voice.is_rhotic or (links and at == len(symbols) - 1)
        if is_said and phone[:2] in ("R", "ER") and not symbols[at].endswith("ɹ"):
            symbols[at] += "ɹ"
    return symbols


def _punctuation_after(word: synth.Word, is_last: bool) -> str:
    """The mark after a word, from which the voice takes its pauses and intonation."""
    if word.pause < 2:
        return "," if is_last else ""
    reading = Tag.of(word).reading
    marks = [mark for mark in (reading.punctuation if reading else "") if mark in _MARKS]
    if word.pause == 2:
        return marks[-1] if marks else ","
    return next((mark for mark in marks if mark in "?!"), _ENDINGS.get(word.tone or "", "."))


def _without_empty_phones(edges: np.ndarray) -> np.ndarray:
    """Give a phone of no length a little time from the others of its word."""
    if (np.diff(edges) > 0).all():
        return edges
    return 0.8 * edges + 0.2 * np.linspace(edges[0], edges[-1], len(edges))
