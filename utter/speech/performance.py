"""Sentences that have been read become sound, in one voice or several.

SSML's prosody goes to the voice with the words. Its breaks and marks, and the pauses after
paragraphs and larger units, are inserted into the voice's output.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import synth
from synth.parameters import FRAME_MS
from synth.words import Manner
from utter.speech.cast import Cast, Role
from utter.speech.result import Speech, SpokenMark

if TYPE_CHECKING:
    from utter.reading.marked import Cue, ProsodySettings
    from utter.speech.neural.narrator import Narrator

_COMMA = 2  # as the pause of a word
_COMMA_MS = 250  # the pause that a voice makes at a comma, with the last sound's fading
_TURN_MS = 140  # a voice that takes over begins with this much less silence than one that goes on

# The silence after each unit of a text, beyond the voice's own pause at the end of a sentence.
_MS_AFTER = {"paragraph": 350, "scene": 850, "heading": 1100, "chapter": 1700}


class PreparedSentence(NamedTuple):
    """All that decides how a sentence sounds. It needs no model, and can go to another process."""

    words: Sequence[synth.Word]
    follows: str = ""  # the largest unit that ends before it, if it has words
    cues: "Sequence[Cue]" = ()
    prosody: "Sequence[ProsodySettings | None]" = ()  # for each word, or empty
    roles: Sequence[Role | None] = ()  # for each word, or empty if the main voice has them all


def perform(
    sentences: Iterable[PreparedSentence],
    cast: Cast,
    warn: Callable[[str], None],
    read_ahead: bool = False,
    all_tracks: bool = True,
) -> Iterator[Speech]:
    """A Speech for each breath group or silence.

    A sentence is taken only when it is due, unless the voices may `read_ahead`. `all_tracks` is as
    in `Synthesizer.stream`.
    """
    return _Performance(cast, warn, read_ahead, all_tracks).run(sentences)


class _Performance:
    """The breaks and marks of one stream, from when they are read until they are due.

    A cue's position is the number of phones before it, since the voice may split a long word.
    """

    def __init__(
        self, cast: Cast, warn: Callable[[str], None], read_ahead: bool, all_tracks: bool
    ) -> None:
        self._cast, self._warn = cast, warn
        self._read_ahead, self._all_tracks = read_ahead, all_tracks
        self._voice = voice = cast.main
        self._waiting: deque[tuple[int, Cue]] = deque()
        self._phones_read = 0
        self._phones_spoken = 0
        self._role: Role | None = None  # of the last word that was read
        self._last_break = -1  # the position of the latest break that the text asked for
        self._clock_ms = 0.0  # the length of all the sound so far
        self._shift_ms = 0.0  # the part of that which the present voice does not know of
        # The frame that a silence repeats. A natural voice has no frames.
        rows = 1 if isinstance(voice, synth.Synthesizer) else 0
        self._silent_frame = np.zeros((rows, len(synth.PARAMETERS)), np.float32)

    def run(self, sentences: Iterable[PreparedSentence]) -> Iterator[Speech]:
        words = (each for sentence in sentences for each in self._add_sentence(sentence))
        return self._insert_cues(self._turns(words))

    def _turns(self, words: Iterable[tuple[Role | None, synth.Word]]) -> Iterator[Speech]:
        """Give each run of words to its voice, which counts times and phones from that run."""
        for role, run in groupby(words, itemgetter(0)):
            voice, own_words = self._cast.voice(role), map(itemgetter(1), run)
            self._shift_ms = self._clock_ms
            if isinstance(voice, synth.Synthesizer):
                for chunk in voice.stream(
                    own_words, read_ahead=self._read_ahead, all_tracks=self._all_tracks
                ):
                    yield Speech._from_chunk(chunk, voice.sample_rate)
            else:
                yield from voice.stream(own_words, self._breaks_from_here(), self._warn)

    def _breaks_from_here(self) -> Callable[[int], bool]:
        """A test of whether a break is waiting after so many more phones."""
        first = self._phones_spoken
        return lambda phones: any(
            at == first + phones and cue.name is None for at, cue in self._waiting
        )

    def _add_sentence(self, sentence: PreparedSentence) -> Iterable[tuple[Role | None, synth.Word]]:
        """Queue a sentence's cues, and give its words their voices and manners."""
        words = list(sentence.words)
        roles = sentence.roles or [None] * len(words)
        positions = [self._phones_read]
        for word in words:
            positions.append(positions[-1] + len(word.phonemes))
        self._phones_read = positions[-1]
        cues = [(positions[cue.words], cue) for cue in sentence.cues]
        breaks = [position for position, cue in cues if cue.name is None]
        if sentence.follows and positions[0] not in (self._last_break, *breaks):
            is_turn = bool(words) and roles[0] != self._role
            if ms := _MS_AFTER.get(sentence.follows, 0) + (_TURN_MS if is_turn else 0):
                self._waiting.append((positions[0], _break_of(ms / self._voice.rate)))
        self._last_break = max(breaks, default=self._last_break)
        for at in range(1, len(sentence.roles)):
            if roles[at] != roles[at - 1]:  # the voice ends a phrase there, but not its sentence
                last = words[at - 1]
                pause = max(last.pause, _COMMA)
                words[at - 1] = last._replace(pause=pause, tone=last.tone or "rise")
                cues.append((positions[at], _break_of(0)))
        self._waiting += sorted(cues, key=itemgetter(0))
        for at, prosody in enumerate(sentence.prosody):
            if prosody:
                words[at] = words[at]._replace(manner=_manner(prosody, self._cast.voice(roles[at])))
        if words:
            self._role = roles[-1]
        return zip(roles, words, strict=True)

    def _insert_cues(self, parts: Iterable[Speech]) -> Iterator[Speech]:
        """Yield the voices' parts with their marks, and a silent part for each break."""
        marks: list[Cue] = []
        for part in parts:
            if not self._phones_spoken:
                self._silent_frame = part.frames[:1]
            yield from self._due_breaks(marks)
            if self._shift_ms:
                part._groups = [
                    group._replace(start=group.start + self._shift_ms) for group in part._groups
                ]
            first = self._phones_spoken
            self._phones_spoken += sum(len(group.phone_times) - 1 for group in part._groups)
            if marks:
                part.marks += _take_marks(marks, _phone_starts(part)[0])
            while self._waiting and self._waiting[0][0] < self._phones_spoken:
                position, cue = self._waiting.popleft()
                part.marks += _take_marks([cue], _phone_starts(part)[position - first])
            self._clock_ms = part._groups[0].start + part._length_ms
            self._silent_frame = part.frames[-1:]
            yield part
        yield from self._due_breaks(marks)
        if marks:
            yield self._silence(0, marks)

    def _due_breaks(self, marks: "list[Cue]") -> Iterator[Speech]:
        """Yield the silences that are due. Marks after the last of them are left in `marks`."""
        while self._waiting and self._waiting[0][0] <= self._phones_spoken:
            _, cue = self._waiting.popleft()
            if cue.name is not None:
                marks.append(cue)
                continue
            ms = cue.ms
            if cue.made_the_pause:  # the voice's own pause there counts towards the break
                ms -= _COMMA_MS / self._voice.rate
            if ms >= FRAME_MS:
                yield self._silence(ms, marks)

    def _silence(self, ms: float, marks: "list[Cue]") -> Speech:
        length = round(ms / FRAME_MS)
        part = Speech._silence(self._clock_ms, length, self._silent_frame, self._voice.sample_rate)
        part.marks += _take_marks(marks, self._clock_ms / 1000)
        self._clock_ms += length * FRAME_MS
        self._shift_ms += length * FRAME_MS
        return part


def _phone_starts(part: Speech) -> np.ndarray:
    """When each phone of `part` begins, in seconds."""
    return np.concatenate([group.start + group.phone_times[:-1] for group in part._groups]) / 1000


def _break_of(ms: float) -> "Cue":
    from utter.reading.marked import Cue

    return Cue(0, None, ms=ms)


def _manner(prosody: "ProsodySettings", voice: "synth.Synthesizer | Narrator") -> Manner:
    """SSML's prosody as a Manner, limited so that the voice's settings stay in range."""
    hz = (prosody.hz or voice.pitch) * prosody.pitch + prosody.added_hz
    return Manner(
        min(max(prosody.rate * voice.rate, 0.25), 4) / voice.rate,
        min(max(hz, 50), 400) / voice.pitch,
        min(prosody.pitch_range, 4 / max(voice.pitch_range, 1)),
        min(prosody.volume, 2 / max(voice.volume, 0.125)),
    )


def _take_marks(cues: "list[Cue]", seconds: float) -> list[SpokenMark]:
    """The marks among `cues`, all reached at `seconds`. Empties `cues`."""
    time = round(float(seconds), 3)
    marks = [SpokenMark(cue.name, cue.offset, time) for cue in cues if cue.name is not None]
    cues.clear()
    return marks
