"""Words to Speech in a natural voice: what `synth.Synthesizer` is to our own."""

import math
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import Any

import numpy as np

import synth
from synth.errors import within
from synth.words import Manner, check
from utter.core.errors import InputError
from utter.lexicon.alphabets import learned
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.speech.neural.interface import NeuralVoice
from utter.speech.neural.loading import load
from utter.speech.result import Speech, Tag

# Words as a natural voice takes them: a sentence at a time, in its symbols, with punctuation.


# With its stress marks and spaces, so much stays within Kokoro's 510 symbols.
MAX_SIZE = 160  # phones and words in one phrase
_MARKS = ",.?!;:"
_ENDINGS = {"question": "?", "exclamation": "!"}


def phrases(
    words: Iterable[synth.Word], is_break: Callable[[int], bool]
) -> Iterator[list[synth.Word]]:
    """Each as soon as its last word is known. One also ends where `is_break` after so many phones.

    A sentence that is too long is cut at its strongest pause, the later the better.
    """
    phrase: list[synth.Word] = []
    phones = 0
    for word in _pieces(words):
        if word.phonemes:
            while _size([*phrase, word]) > MAX_SIZE:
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


def _pieces(words: Iterable[synth.Word]) -> Iterator[synth.Word]:
    """The words, checked, and cut up if one alone is too long."""
    for word in words:
        check(word)
        if any(word.durations or ()) or any(word.pitches or ()):
            raise InputError("a natural voice takes no :MS or @HZ; it chooses its own")
        while len(word.phonemes) >= MAX_SIZE:
            yield word._replace(phonemes=word.phonemes[: MAX_SIZE // 2], pause=0)
            word = word._replace(phonemes=word.phonemes[MAX_SIZE // 2 :])
        yield word


def spell(word: synth.Word, following: synth.Word | None, voice: NeuralVoice) -> list[str]:
    """The symbols of each phone, which may be none.

    British spellings leave out an r before a consonant. A speaker who says it needs it back, to
    tell "source" from "sauce", and any speaker does where the next word begins with a vowel.
    """
    weak = "" if word.stress else Tag.of(word).text
    symbols = list(learned.by_phone(voice.spelling, word.phonemes, weak))
    links = following is not None and word.pause < 2 and following.phonemes[0][:2] in VOWELS
    for at, phone in enumerate(word.phonemes if voice.spelling == "piper-gb" else ()):
        is_said = voice.is_rhotic or (links and at == len(symbols) - 1)
        if is_said and phone[:2] in ("R", "ER") and not symbols[at].endswith("ɹ"):
            symbols[at] += "ɹ"
    return symbols


def mark_after(word: synth.Word, is_last: bool) -> str:
    """A voice takes its pauses and its tune from these."""
    if word.pause < 2:
        return "," * is_last
    read = Tag.of(word).read
    marks = [mark for mark in (read.punctuation if read else "") if mark in _MARKS]
    if word.pause == 2:
        return marks[-1] if marks else ","
    return next((mark for mark in marks if mark in "?!"), _ENDINGS.get(word.tone or "", "."))


_PEAK, _LEAST_PEAK = 0.6, 0.05  # voices differ in level, so each sentence is brought to one
_KNEE = 0.8  # above which samples are bent, so that none clips
_AUDIBLE, _MARGIN, _FADE = 0.01, 0.03, 0.005  # of the peak; seconds kept around that; seconds
_SILENCE_BEFORE, _SILENCE_AFTER = 0.04, (0.0, 0.0, 0.15, 0.3)  # seconds, by the pause
_USUAL = Manner()


class Narrator:
    """A voice with its settings. It keeps nothing between calls, so threads may share it."""

    # It has no pitch to set. SSML's is reckoned against these, to be warned of.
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
        for name in filter(unwanted.get, unwanted):
            raise InputError(f"a natural voice has no {name} to set, only its rate and volume")
        if not isinstance(speaker, str | int | None) or not isinstance(seed, int):
            raise InputError("a speaker is a name or a number, and a seed a whole number")
        self.rate = within("rate", rate, 0.25, 4, " times the normal speed")
        self.volume = within("volume", volume, 0, 2, " times the normal level")
        if sample_rate is not None:
            sample_rate = round(within("sample rate", sample_rate, 8000, 96000, " Hz"))
        self._voice, self._graph = load(voice, speaker, download)
        self.sample_rate, self._seed = sample_rate or self._voice.sample_rate, seed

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
        for phrase in phrases(words, is_break):
            samples, times = self._say(phrase, warn_once)
            yield Speech._timed(samples, self.sample_rate, clock / self.sample_rate, phrase, times)
            clock += len(samples)

    def _say(
        self, phrase: list[synth.Word], warn: Callable[[str], None]
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """The samples, and for each word the seconds at which its phones begin and end."""
        ids, places = self._ids(phrase, warn)
        manners = [word.manner or _USUAL for word in phrase]
        if any(not math.isclose(each.pitch * each.pitch_range, 1) for each in manners):
            warn("a natural voice cannot follow the pitch of <prosody>")
        shares = np.diff([0, *(each[0] for each in places[1:]), len(ids)])
        stretch = np.repeat([1 / (self.rate * each.rate) for each in manners], shares)
        rate = float(np.clip(self.rate, *self._voice.own_rates))
        rate = rate if self._graph.has_durations else 1 / float(stretch.mean())
        seed = zlib.crc32(repr((self._seed, ids)).encode())
        inputs = self._voice.feed(self._graph, ids, rate)
        samples, frames = self._graph.run(inputs, stretch * rate, seed)
        if frames is None or len(frames) != len(ids) or not frames.any():
            warn("this voice does not give its durations, so the times of words are estimated")
            frames = np.ones(len(ids))
        ends = np.cumsum([0, *frames]) / frames.sum() * len(samples) / self._voice.sample_rate
        ends = np.maximum(ends - self._voice.lead / self.rate, 0)
        times = [_none_empty(ends[each]) for each in places]
        samples = self._levelled(self._resampled(samples), times, manners)
        pause = _SILENCE_AFTER[phrase[-1].pause] * float(stretch[-1])
        samples, shift = self._framed(samples, times[0][0], times[-1][-1], pause)
        return samples, [each + shift for each in times]

    def _ids(
        self, phrase: list[synth.Word], warn: Callable[[str], None]
    ) -> tuple[list[int], list[list[int]]]:
        """With the places among them where each word's phones begin, and where it ends."""

        def ids_of(symbols: str) -> list[int]:
            try:
                return self._voice.ids(symbols)
            except KeyError as error:
                warn(f"the voice has no symbol {error}, so {symbols!r} is skipped")
                return []

        ids, places = list(self._voice.first), []
        space: list[int] = []
        for word, following in zip(phrase, [*phrase[1:], None], strict=True):
            parts = list(map(ids_of, spell(word, following, self._voice)))
            mark = mark_after(word, following is None)
            parts[0] = space + parts[0]  # voices begin a word's sound during the space before it
            gap = ids_of(mark + " " * bool(following))
            gap, space = (gap, []) if mark else ([], gap)
            places.append(list(accumulate(map(len, parts), initial=len(ids))))
            ids += [each for part in (*parts, gap) for each in part]
        return [*ids, *self._voice.last], places

    def _resampled(self, samples: np.ndarray) -> np.ndarray:
        if self.sample_rate == self._voice.sample_rate:
            return samples
        from scipy.signal import resample_poly

        return resample_poly(samples, self.sample_rate, self._voice.sample_rate)

    def _levelled(
        self, samples: np.ndarray, times: list[np.ndarray], manners: list[Manner]
    ) -> np.ndarray:
        samples = samples * (self.volume * _PEAK / max(np.abs(samples).max(), _LEAST_PEAK))
        if any(each.volume != 1 for each in manners):
            knots = [at for each in times for at in (each[0] + _FADE, each[-1] - _FADE)]
            seconds = np.arange(len(samples)) / self.sample_rate
            volumes = np.repeat([each.volume for each in manners], 2)
            samples *= np.interp(seconds, np.maximum.accumulate(knots), volumes)
        over = np.maximum(np.abs(samples) - _KNEE, 0)
        room = 1 - _KNEE
        return samples - np.sign(samples) * (over - room * np.tanh(over / room))

    def _framed(
        self, samples: np.ndarray, first: float, last: float, pause: float
    ) -> tuple[np.ndarray, float]:
        """With our silences for the voice's, whose lengths vary; and how far times have moved."""
        rate, sizes = self.sample_rate, np.abs(samples)
        heard = np.flatnonzero(sizes > _AUDIBLE * sizes.max()) / rate
        start = max(int(rate * heard.min(initial=first)) - int(rate * _MARGIN), 0)
        samples = samples[start : int(rate * (heard.max(initial=last) + _MARGIN))]
        fade = np.linspace(0, 1, min(int(rate * _FADE), len(samples)))
        samples[: len(fade)] *= fade
        samples[len(samples) - len(fade) :] *= fade[::-1]
        before = int(rate * _SILENCE_BEFORE / self.rate)
        padded = np.pad(samples, (before, int(rate * (pause + _FADE))))
        return padded.clip(-1, 1).astype(np.float32), (before - start) / rate


def _none_empty(edges: np.ndarray) -> np.ndarray:
    """A phone with no symbol, or no frame, takes a little from the others of its word."""
    if (np.diff(edges) > 0).all():
        return edges
    return 0.8 * edges + 0.2 * np.linspace(edges[0], edges[-1], len(edges))
