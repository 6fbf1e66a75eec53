"""The result of speaking: samples, with the time of each word and phone."""

import base64
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import synth
from synth.parameters import FRAME_MS
from utter.core.errors import InputError
from utter.core.records import Word
from utter.speech import writers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SpokenPhone(NamedTuple):
    """A phone, or one of the voice's segments, and its span in seconds."""

    phone: str
    start_time: float
    end_time: float


class SpokenWord(NamedTuple):
    """A word as it was spoken. `start` and `end` are character offsets; times are in seconds."""

    word: str
    start: int
    end: int
    start_time: float
    end_time: float
    phones: list[SpokenPhone]


class SpokenMark(NamedTuple):
    """An SSML mark: where it stands in the text, and when it is reached, in seconds."""

    name: str
    offset: int
    time: float


class Caption(NamedTuple):
    """A sentence in the text's own spelling. Its offset tells it from an equal one beside it."""

    text: str
    offset: int


class Tag(NamedTuple):
    """The `tag` of a `synth.Word`: where the word came from, which the voice hands back."""

    text: str
    start: int
    end: int
    reading: Word | None = None  # the text stage's word; None for phoneme input
    caption: Caption | None = None  # of its sentence; None for phoneme input

    @classmethod
    def of(cls, word: synth.Word) -> "Tag":
        assert isinstance(word.tag, tuple)
        return cls(*word.tag)


class _Group(NamedTuple):
    """The part of a breath group's framework that a Speech keeps. Times are in ms.

    Few callers ask for the times of words, so those are computed from this on demand.
    """

    start: float  # from the start of the text; the other times count from here
    words: Sequence[synth.Word]
    phone_times: np.ndarray  # where each phone begins, and where the last ends
    names: Sequence[str]  # of the voice table's rows
    rows: np.ndarray  # of the voice table, for each segment
    times: np.ndarray  # where each segment begins, and where the last ends
    layers: Mapping[str, np.ndarray]

    def spans(self, times: np.ndarray) -> Iterator[tuple[float, float]]:
        """The (start, end) between each two `times`, in seconds from the start of the text."""
        return pairwise(((self.start + times) / 1000).tolist())


def _group_without_segments(
    start: float, words: Sequence[synth.Word], phone_times: np.ndarray
) -> _Group:
    """A group for a natural voice or a silence, neither of which has a framework."""
    nothing = np.zeros(0, int)
    return _Group(start, words, phone_times, (), nothing, nothing, {})


def _as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"cannot write {path!r:.40}: it is not a path")
    return Path(path)


def _no_frames() -> np.ndarray:
    return np.zeros((0, len(synth.PARAMETERS)), np.float32)


@dataclass(eq=False, repr=False)
class Speech:
    """The result of `Utter.speak`, or one breath group of `Utter.stream`.

    `samples` are float32 within -1 to 1. `frames` has a row for each 10 ms, and a column for each
    of `synth.PARAMETERS`; a natural voice has none. Times count from the start of the whole text.
    """

    samples: np.ndarray
    sample_rate: int
    frames: np.ndarray
    warnings: list[str] = field(default_factory=list)
    _groups: list[_Group] = field(default_factory=list)
    marks: list[SpokenMark] = field(default_factory=list)

    @classmethod
    def _from_chunk(cls, chunk: synth.Chunk, sample_rate: int) -> "Speech":
        framework = chunk.framework
        group = _Group(
            chunk.start,
            framework.words,
            framework.phone_times,
            framework.voice.names,
            framework.rows,
            framework.times,
            framework.layers,
        )
        return cls(chunk.samples, sample_rate, chunk.frames, [], [group])

    @classmethod
    def _from_samples(
        cls,
        samples: np.ndarray,
        sample_rate: int,
        start: float,
        words: Sequence[synth.Word],
        times: Sequence[np.ndarray],
    ) -> "Speech":
        """Speech with no frames. `start` and each word's phone boundaries are in seconds."""
        groups = [
            _group_without_segments(round(1000 * start), [word], np.rint(1000 * edges))
            for word, edges in zip(words, times, strict=True)
        ]
        return cls(samples, sample_rate, _no_frames(), [], groups)

    @classmethod
    def _silence(cls, start: float, length: int, frame: np.ndarray, sample_rate: int) -> "Speech":
        """A silence of `length` frames from `start` ms. `frame` has one row to repeat, or none."""
        samples = np.zeros(round(length * FRAME_MS * sample_rate / 1000), np.float32)
        frames = np.repeat(frame, length, axis=0)
        return cls(
            samples, sample_rate, frames, [], [_group_without_segments(start, (), np.zeros(0))]
        )

    @classmethod
    def _join(cls, parts: Sequence["Speech"], sample_rate: int, warnings: list[str]) -> "Speech":
        """The parts one after another, as one Speech."""
        return cls(
            np.concatenate([np.zeros(0, np.float32), *(part.samples for part in parts)]),
            sample_rate,
            np.concatenate([_no_frames(), *(part.frames for part in parts)]),
            warnings,
            [group for part in parts for group in part._groups],
            [mark for part in parts for mark in part.marks],
        )

    @property
    def start_time(self) -> float:
        """When this piece begins, in seconds from the start of the whole text."""
        return self._groups[0].start / 1000 if self._groups else 0.0

    @property
    def _length_ms(self) -> float:
        """The duration in whole ms. The frames tell it best, unless a natural voice had a part."""
        by_frames, by_samples = len(self.frames) * FRAME_MS, round(1000 * self.duration)
        return by_frames if by_frames and by_samples - by_frames < FRAME_MS else by_samples

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.samples) / self.sample_rate

    @cached_property
    def words(self) -> list[SpokenWord]:
        spoken = []
        for group in self._groups:
            spans = group.spans(group.phone_times)
            for word in group.words:
                timed_phones = zip(word.phonemes, islice(spans, len(word.phonemes)), strict=True)
                phones = [SpokenPhone(phone, *span) for phone, span in timed_phones]
                tag = Tag.of(word)
                start_time, end_time = phones[0].start_time, phones[-1].end_time
                spoken.append(
                    SpokenWord(tag.text, tag.start, tag.end, start_time, end_time, phones)
                )
        return spoken

    def _words_with_captions(self) -> Iterator[tuple[SpokenWord, Caption | None, bool]]:
        """Each word with its sentence, and whether a sentence's pause follows it."""
        words = (word for group in self._groups for word in group.words)
        for spoken, word in zip(self.words, words, strict=True):
            yield spoken, Tag.of(word).caption, word.pause == 3

    @property
    def confidences(self) -> list[float | None]:
        """For each of `words`, how sure the rules were; None if it came from a word list."""
        tags = (Tag.of(word) for group in self._groups for word in group.words)
        return [tag.reading.confidence if tag.reading else None for tag in tags]

    @property
    def phones(self) -> list[SpokenPhone]:
        return [phone for word in self.words for phone in word.phones]

    @property
    def segments(self) -> list[SpokenPhone]:
        """The voice table's own rows: allophones, the phases of stops and vowels, and silences."""
        return [
            SpokenPhone(group.names[row], *span)
            for group in self._groups
            for row, span in zip(group.rows, group.spans(group.times), strict=True)
            if span[1] > span[0]
        ]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the sound, by the path's suffix, as .wav, .flac, .mp3, .opus or .m4b."""
        path = _as_path(path)
        self._save(path, writers.audio_writer(path))

    def save_times(self, path: str | os.PathLike[str], by: str | None = None) -> None:
        """Write the times, by the path's suffix, as .json, .srt, .vtt or .TextGrid (Praat).

        Captions are `by` "word" or "sentence". By default .vtt is by word, and .srt by sentence.
        """
        path = _as_path(path)
        self._save(path, writers.times_writer(path, by))

    def save_frames(self, path: str | os.PathLike[str]) -> None:
        """Write the frames as CSV."""
        self._save(_as_path(path), writers.FramesWriter)

    def to_wav(self) -> bytes:
        """The bytes of the WAV file that `save` would write."""
        file = io.BytesIO()
        with writers.WavWriter(file, self.sample_rate) as writer:
            writer.add(self)
        return file.getvalue()

    def play(self) -> None:
        """Play on the default sound device, and return when it has finished."""
        from utter.speech.playback import Player

        with Player(self.sample_rate) as player:
            player.add(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The parameter tracks over a spectrogram; saved too, if there is a `path`."""
        from utter.files.pictures import save_figure
        from utter.speech.spectrogram import draw

        self._require_frames("plot")
        figure = draw(self)
        if path is not None:
            save_figure(figure, _as_path(path))
        return figure

    def _require_frames(self, purpose: str) -> None:
        if not len(self.frames) and any(group.words for group in self._groups):
            raise InputError(f"a natural voice has no frames of parameters to {purpose}")

    def _save(self, path: Path, writer_class: writers.WriterMaker) -> None:
        with writers.writing(path, writer_class, self.sample_rate) as writer:
            writer.add(self)

    def __len__(self) -> int:
        return len(self.samples)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.samples, dtype) if copy else np.asarray(self.samples, dtype)

    def __repr__(self) -> str:
        words = sum(len(group.words) for group in self._groups)
        return f"<Speech: {words} words, {self.duration:.2f} s at {self.sample_rate} Hz>"

    def _repr_html_(self) -> str:
        """A player, in Jupyter."""
        data = base64.b64encode(self.to_wav()).decode()
        return f'<audio controls src="data:audio/wav;base64,{data}"></audio>'
