"""What SSML asks of the sound: a manner for words, and silences and marks between them."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

import synth
from synth.parameters import FRAME_MS
from synth.words import Manner
from utter.speech.result import Speech, SpokenMark

if TYPE_CHECKING:
    from utter.reading.marked import Cue, Prosody
    from utter.reading.transcriber import Sentence
    from utter.speech.neural.narrator import Narrator

_COMMA_MS = 250  # what the voice adds at a comma: its silence, and the last sound's fading


class Cues:
    """The cues of one stream. Places count phones, since the voice may cut up a long word."""

    def __init__(self, voice: "synth.Synthesizer | Narrator") -> None:
        self._voice = voice
        self._waiting: deque[tuple[int, Cue]] = deque()
        self._read = self._spoken = 0
        self._clock = self._delay = 0.0  # ms: of all the sound so far, and of the breaks in it
        rows = isinstance(voice, synth.Synthesizer)
        self._quiet = np.zeros((int(rows), len(synth.PARAMETERS)), np.float32)

    def noted(self, sentence: "Sentence", words: list[synth.Word]) -> list[synth.Word]:
        """A sentence's words in their manners. Its cues wait until the voice reaches them."""
        places = [self._read]
        for word in words:
            places.append(places[-1] + len(word.phonemes))
        self._read = places[-1]
        self._waiting += [(places[cue.words], cue) for cue in sentence.cues]
        for at, prosody in enumerate(sentence.prosody):
            if prosody:
                words[at] = words[at]._replace(manner=self._manner(prosody))
        return words

    def _manner(self, prosody: "Prosody") -> Manner:
        """Together with the voice's settings, it stays within their limits."""
        voice = self._voice
        hz = (prosody.hz or voice.pitch) * prosody.pitch + prosody.added_hz
        return Manner(
            min(max(prosody.rate * voice.rate, 0.25), 4) / voice.rate,
            min(max(hz, 50), 400) / voice.pitch,
            min(prosody.pitch_range, 4 / max(voice.pitch_range, 1)),
            min(prosody.volume, 2 / max(voice.volume, 0.125)),
        )

    def is_break(self, place: int) -> bool:
        return any(at == place and cue.name is None for at, cue in self._waiting)

    def among(self, parts: Iterable[Speech]) -> Iterator[Speech]:
        """Each of the voice's parts, and each break as a piece of its own."""
        marks: list[Cue] = []
        for part in parts:
            self._quiet = part.frames[:1] if not self._spoken else self._quiet
            yield from self._breaks(marks)
            if self._delay:
                part._groups = [g._replace(start=g.start + self._delay) for g in part._groups]
            times = np.concatenate([g.start + g.phone_times[:-1] for g in part._groups]) / 1000
            part.marks += self._timed(marks, times[0])
            first, self._spoken = self._spoken, self._spoken + len(times)
            while self._waiting and self._waiting[0][0] < self._spoken:
                place, cue = self._waiting.popleft()
                part.marks += self._timed([cue], times[place - first])
            self._clock = part._groups[0].start + part._length
            self._quiet = part.frames[-1:]
            yield part
        yield from self._breaks(marks)
        if marks:
            yield self._silence(0, marks)

    def _breaks(self, marks: "list[Cue]") -> Iterator[Speech]:
        """The silences that are due. The marks that follow the last are left in `marks`."""
        while self._waiting and self._waiting[0][0] <= self._spoken:
            _, cue = self._waiting.popleft()
            if cue.name is not None:
                marks.append(cue)
            elif (ms := cue.ms - cue.made_the_pause * _COMMA_MS / self._voice.rate) >= FRAME_MS:
                yield self._silence(ms, marks)

    def _silence(self, ms: float, marks: "list[Cue]") -> Speech:
        length = round(ms / FRAME_MS)
        part = Speech._silence(self._clock, length, self._quiet, self._voice.sample_rate)
        part.marks += self._timed(marks, self._clock / 1000)
        self._clock += length * FRAME_MS
        self._delay += length * FRAME_MS
        return part

    @staticmethod
    def _timed(cues: "list[Cue]", seconds: float) -> list[SpokenMark]:
        """Takes the marks out of `cues`."""
        time = round(float(seconds), 3)
        marks = [SpokenMark(cue.name, cue.offset, time) for cue in cues if cue.name is not None]
        cues.clear()
        return marks
