"""Speech: samples, with when each word and phone is said."""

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
from utter.speech import writers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SpokenPhone(NamedTuple):
    """A phone, or one of the voice's segments, and its span in seconds."""

    phone: str
    start_time: float
    end_time: float


class SpokenWord(NamedTuple):
    """`start` and `end` are character offsets into the text; times are in seconds."""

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


class _Group(NamedTuple):
    """What is kept of a breath group's framework. Few callers ask for times, so they wait."""

    start: float
    words: Sequence[synth.Word]
    phone_times: np.ndarray
    names: Sequence[str]
    rows: np.ndarray
    times: np.ndarray
    layers: Mapping[str, np.ndarray]

    def spans(self, times: np.ndarray) -> Iterator[tuple[float, float]]:
        return pairwise(((self.start + times) / 1000).tolist())


@dataclass(eq=False, repr=False)
class Speech:
    """The result of `Utter.speak`, or one breath group of `Utter.stream`.

    `samples` are float32 within -1 to 1. `frames` has a row for each 10 ms, and a column for each
    of `synth.PARAMETERS`. Times count from the start of the whole text.
    """

    samples: np.ndarray
    sample_rate: int
    frames: np.ndarray
    warnings: list[str] = field(default_factory=list)
    _groups: list[_Group] = field(default_factory=list)
    marks: list[SpokenMark] = field(default_factory=list)

    @classmethod
    def _of(cls, chunk: synth.Chunk, sample_rate: int, delay: float = 0) -> "Speech":
        f = chunk.framework
        kept = f.words, f.phone_times, f.voice.names, f.rows, f.times, f.layers
        group = _Group(chunk.start + delay, *kept)
        return cls(chunk.samples, sample_rate, chunk.frames, [], [group])

    @classmethod
    def _silence(cls, start: float, frames: np.ndarray, sample_rate: int) -> "Speech":
        """From `start` in ms, for as long as the frames last."""
        nothing = np.zeros(0, int)
        samples = np.zeros(round(len(frames) * FRAME_MS * sample_rate / 1000), np.float32)
        group = _Group(start, (), nothing, (), nothing, nothing, {})
        return cls(samples, sample_rate, frames, [], [group])

    @classmethod
    def _join(cls, parts: Sequence["Speech"], sample_rate: int, warnings: list[str]) -> "Speech":
        no_frames = np.zeros((0, len(synth.PARAMETERS)), np.float32)
        return cls(
            np.concatenate([np.zeros(0, np.float32), *(part.samples for part in parts)]),
            sample_rate,
            np.concatenate([no_frames, *(part.frames for part in parts)]),
            warnings,
            [group for part in parts for group in part._groups],
            [mark for part in parts for mark in part.marks],
        )

    @property
    def start_time(self) -> float:
        return self._groups[0].start / 1000 if self._groups else 0.0

    @property
    def duration(self) -> float:
        return len(self.samples) / self.sample_rate

    @cached_property
    def words(self) -> list[SpokenWord]:
        spoken = []
        for group in self._groups:
            spans = group.spans(group.phone_times)
            for word in group.words:
                own = zip(word.phonemes, islice(spans, len(word.phonemes)), strict=True)
                phones = [SpokenPhone(phone, *span) for phone, span in own]
                assert isinstance(word.tag, tuple)
                text, start, end = word.tag
                times = phones[0].start_time, phones[-1].end_time
                spoken.append(SpokenWord(text, start, end, *times, phones))
        return spoken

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
        """Write a 16-bit mono WAV file."""
        self._save(Path(path), writers.audio_writer(Path(path)))

    def save_times(self, path: str | os.PathLike[str]) -> None:
        """Write the times as the name says: .json, .vtt (WebVTT) or .TextGrid (Praat)."""
        self._save(Path(path), writers.times_writer(Path(path)))

    def save_frames(self, path: str | os.PathLike[str]) -> None:
        """Write the frames as CSV."""
        self._save(Path(path), writers.FramesWriter)

    def to_wav(self) -> bytes:
        """What `save` would write."""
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

        figure = draw(self)
        if path is not None:
            save_figure(figure, Path(path))
        return figure

    def _save(self, path: Path, kind: type[writers.Writer]) -> None:
        with writers.writing(path, kind, self.sample_rate) as writer:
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
