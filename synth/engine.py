"""The synthesizer: breath groups to frameworks, to events, to frames, to samples."""

import os
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from synth.backends.formants import Resonators, limit
from synth.backends.interface import BackEnd, render_all
from synth.control.events import EventQueue, checked_array
from synth.control.framework import Framework, lay_out
from synth.control.processes import STANDARD_PROCESSES, TRACK_PROCESSES, Process
from synth.errors import SynthError, within
from synth.kernels import expect_work, may_run_uncompiled
from synth.notation import parse_phonemes
from synth.parameters import F0, FRAME_MS, HIGHEST_PITCH, LOWEST_PITCH, SAMPLE_RATE
from synth.resampler import Resampler
from synth.voice import Voice
from synth.voice_file import load_voice
from synth.words import BreathGroup, Word, breath_groups

# Silence in ms before a breath group, indexed by the previous group's pause (0 at the start), and
# after a group, indexed by its own pause. Most of a silence comes before the next group, so that
# speech never ends in a long wait.
_SILENCE_BEFORE = (60, 0, 100, 200)
_SILENCE_AFTER = (0, 0, 80, 120)
_LOUDNESS = 1.4  # brings the highest peaks of a fitted voice to where the limiter begins
_SHORTEST_SILENCE = 20  # ms, long enough for the resonators to die away
# When reading ahead, each stage takes this much speech in turn, while its code and tables are in
# the processor's cache.
_MS_AHEAD = 120_000


@dataclass(slots=True)
class Chunk:
    """The sound of one breath group."""

    samples: np.ndarray  # float32, within -1 to 1
    frames: np.ndarray  # (frame, parameter) in the order of PARAMETERS, one each 10 ms
    framework: Framework  # its words, phones and segments, with times from `start`
    start: float  # ms since the first chunk began


class Synthesizer:
    """A voice with its settings. It keeps nothing between calls, so threads may share it.

    `voice` is a preset, a table's path or a Voice. `rate`, `pitch_range` and `volume` are
    multiples of the voice's own; `pitch` is in Hz. `processes` run after the standard ones.
    """

    def __init__(
        self,
        voice: str | os.PathLike[str] | Voice = "default",
        *,
        rate: float = 1.0,
        pitch: float | None = None,
        pitch_range: float = 1.0,
        volume: float = 1.0,
        sample_rate: int = SAMPLE_RATE,
        processes: Iterable[Process] = (),
    ) -> None:
        self.voice = voice if isinstance(voice, Voice) else load_voice(voice)
        self.rate = within("rate", rate, 0.25, 4, " times the normal speed")
        self.pitch = self.voice.pitch if pitch is None else within("pitch", pitch, 50, 400, " Hz")
        self.pitch_range = within("pitch range", pitch_range, 0, 4, " times the normal range")
        self.volume = within("volume", volume, 0, 2, " times the normal level")
        self.sample_rate = round(within("sample rate", sample_rate, 8000, 96000, " Hz"))
        added = tuple(processes) if isinstance(processes, Iterable) else (processes,)
        if not all(map(callable, added)):
            raise SynthError(f"processes must be functions of a Framework, not {processes!r}")
        self.processes = (*STANDARD_PROCESSES, *added)

    def speak(self, words: str | Iterable[Word]) -> np.ndarray:
        """All the samples for Words, or for ARPAbet such as "HH AH0 L OW1:300@140 | W ER1 L D"."""
        chunks = self.stream(words, read_ahead=True, all_tracks=False)
        return np.concatenate([np.zeros(0, np.float32), *(chunk.samples for chunk in chunks)])

    def stream(
        self, words: str | Iterable[Word], *, read_ahead: bool = False, all_tracks: bool = True
    ) -> Iterator[Chunk]:
        """A chunk for each breath group. Words are read only as chunks are taken.

        It is faster to `read_ahead`, if nobody is waiting for the first sound. Without
        `all_tracks` it is faster still, but columns of the frames that the voice does not read may
        be zero.
        """
        back_end = self._back_end()
        only_pitch = not all_tracks and getattr(back_end, "reads_only_pitch", False)
        processes = [p for p in self.processes if not (only_pitch and p in TRACK_PROCESSES)]
        queue = EventQueue(only_pitch)
        resampler = None if self.sample_rate == SAMPLE_RATE else Resampler(self.sample_rate)
        clock = 0.0
        if isinstance(words, str):
            self._expect_phones(len(words) / 4)  # a phone is written in about four characters
            words = parse_phonemes(words)
        elif isinstance(words, Sized):
            self._expect_phones(len(words) * 4)  # a word has about four phones
        for frameworks in self._batches(breath_groups(words), _MS_AHEAD if read_ahead else 0):
            costs = [len(each.contexts) * back_end.phone_seconds / self.rate for each in frameworks]
            # All the work is counted, but no call of a kernel takes more than one group.
            with may_run_uncompiled(sum(costs) - max(costs)), may_run_uncompiled(max(costs)):
                tracks = [self._frames(queue, processes, each) for each in frameworks]
                sounds = render_all(back_end, frameworks, tracks)
            for framework, frames, samples, cost in zip(
                frameworks, tracks, sounds, costs, strict=True
            ):
                if any(word.manner for word in framework.words):
                    sample_ms = np.arange(len(samples)) * 1000 / SAMPLE_RATE
                    samples *= framework.manner_at("volume", sample_ms)
                with may_run_uncompiled(2 * cost if resampler else 0):
                    if resampler:
                        samples = resampler.run(samples)
                    limit(samples, np.float32(_LOUDNESS * self.volume))
                yield Chunk(samples, frames, framework, clock)
                clock += framework.duration

    def _batches(self, groups: Iterable[BreathGroup], most_ms: float) -> Iterator[list[Framework]]:
        """The groups' frameworks, in batches that grow from one group to about `most_ms`."""
        batch: list[Framework] = []
        pause, batch_ms, done_ms = 0, 0.0, 0.0
        for group in groups:
            before = self._silence_ms(_SILENCE_BEFORE[pause], group.words[0])
            pause = group.words[-1].pause
            after = self._silence_ms(_SILENCE_AFTER[pause], group.words[-1])
            with may_run_uncompiled(0):  # the cost is counted with the rendering
                framework = lay_out(
                    group, self.voice, (before, after), self.rate, self.pitch, self.pitch_range
                )
            batch.append(framework)
            batch_ms += framework.duration
            if batch_ms >= min(done_ms, most_ms):
                yield batch
                batch, batch_ms, done_ms = [], 0.0, done_ms + batch_ms
        if batch:
            yield batch

    def _frames(
        self, queue: EventQueue, processes: Iterable[Process], framework: Framework
    ) -> np.ndarray:
        """The frames of one breath group, with F0 in Hz."""
        frames = queue.run(_events(processes, framework), framework.duration)
        pitch: float | np.ndarray = self.pitch
        if any(word.manner for word in framework.words):
            frame_ms = np.arange(len(frames)) * FRAME_MS
            frames[:, F0] *= framework.manner_at("pitch_range", frame_ms)
            pitch = pitch * framework.manner_at("pitch", frame_ms)
        hz = pitch * np.exp2(frames[:, F0] / 12)
        frames[:, F0] = np.minimum(np.maximum(hz, LOWEST_PITCH), HIGHEST_PITCH)
        return frames

    def _back_end(self) -> BackEnd:
        return (self.voice.back_end or Resonators)(self.voice)

    @cached_property
    def _seconds_per_phone(self) -> float:
        return self._back_end().phone_seconds

    def _expect_phones(self, phones: float) -> None:
        """Tell the compiler how many phones are coming, so that a long text starts compiled."""
        expect_work(phones * self._seconds_per_phone)

    def _silence_ms(self, ms: float, neighbour: Word) -> float:
        """The length of a silence at the speaking rate of the word beside it."""
        word_rate = neighbour.manner.rate if neighbour.manner else 1
        return max(ms / self.rate / word_rate, _SHORTEST_SILENCE)


def _events(processes: Iterable[Process], framework: Framework) -> np.ndarray:
    """The events of all the processes, as one array of (event, COLUMNS)."""
    arrays = []
    for process in processes:
        events: Any = process(framework)
        if process not in STANDARD_PROCESSES:
            events = checked_array(events)
        arrays.append(events)
    return np.concatenate(arrays, dtype=float)
