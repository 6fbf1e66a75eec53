"""Text or phonemes to Speech, a breath group at a time.

`SpeechPipeline` turns its input into `synth.Word`s, from the text stage or from phoneme notation,
and hands them to a voice. SSML's prosody goes with the words, and its breaks and marks are inserted
into the voice's output.
"""

import logging
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

import synth
from synth.errors import SynthError
from synth.notation import NUMBER
from synth.parameters import FRAME_MS
from synth.words import Manner
from utter.core.documents import Documents, Text
from utter.core.errors import InputError, unknown
from utter.core.records import Phones, Word
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.conversion import (
    VOICE_ALPHABETS,
    check_alphabet,
    is_arpabet,
    parse_phones,
)
from utter.reading.transcriber import analyse, check_markup, check_prosody
from utter.speech.errors import converting_synth_errors
from utter.speech.result import Speech, SpokenMark, Tag
from utter.speech.voices import DEFAULT_VOICE, FORMANT_VOICE, is_neural

if TYPE_CHECKING:
    from utter.execution.pronouncer import Pronouncer
    from utter.reading.marked import Cue, ProsodySettings
    from utter.reading.transcriber import Sentence
    from utter.speech.neural.narrator import Narrator

_LONGEST_LINE = 1 << 20
_NOT_PHONES = re.compile(rf"[:@]-?{NUMBER}|[|,;.!?]|(?<!\S):")
_parse_cached = lru_cache(maxsize=1 << 12)(parse_phones)

_COMMA_MS = 250  # the pause that a voice makes at a comma, with the last sound's fading

# The silence after each unit of a text, beyond the voice's own pause at the end of a sentence.
_MS_AFTER = {"paragraph": 350, "scene": 850, "heading": 1100, "chapter": 1700}

_log = logging.getLogger(__name__)
_WARNINGS_KEPT = 100  # for one piece of a stream; all are logged
_SETTINGS = ("voice", "rate", "pitch", "pitch_range", "volume", "sample_rate", "processes")
# The options that only a natural voice has, with their defaults.
_NEURAL_DEFAULTS: dict[str, Any] = {"speaker": None, "seed": 0, "download": False}
_OPTIONS = ("phonemes", "alphabet", "markup", "read_code", "prosody", "read_first")


class SpeechPipeline:
    """A pronouncer and a voice, with their options checked once. Phonemes need no pronouncer."""

    def __init__(
        self,
        pronouncer: "Pronouncer | None",
        *,
        phonemes: bool = False,
        alphabet: str | None = None,
        abbreviations: Mapping[str, str] | None = None,
        markup: str = "auto",
        read_code: bool = False,
        prosody: str = "learned",
        read_first: bool = False,
        **settings: Any,
    ) -> None:
        for name in settings:
            if name not in _SETTINGS and name not in _NEURAL_DEFAULTS:
                raise unknown("option", name, (*_SETTINGS, *_NEURAL_DEFAULTS, *_OPTIONS))
        self._pronouncer = None if phonemes else pronouncer
        if not isinstance(alphabet, str | None):
            raise InputError(f"an alphabet is given by its name, not as {alphabet!r:.40}")
        self._alphabet = check_alphabet(alphabet) if alphabet else None
        self._abbreviations = abbreviations
        self._markup = check_markup(markup)
        self._read_code = read_code
        self._prosody = check_prosody(prosody)
        self._read_first = read_first
        with converting_synth_errors():
            self._voice = _make_voice(**settings)
        self.sample_rate: int = self._voice.sample_rate

    def speak(self, text: Text, stop_after: float | None = None) -> Speech:
        """All of `text` as one Speech, or as much as it takes to pass `stop_after` seconds."""
        warnings: list[str] = []
        parts = []
        for part in self._stream(Documents.of(text), warnings):
            parts.append(part)
            if stop_after is not None and part.start_time + part.duration > stop_after:
                break
        return Speech._join(parts, self.sample_rate, warnings)

    def stream(self, text: Text) -> Iterator[Speech]:
        """A Speech for each breath group. Reads no further than the sentence being spoken.

        Times and offsets count from the start of `text`.
        """
        recent: deque[str] = deque(maxlen=_WARNINGS_KEPT)
        return (_with_warnings(recent, part) for part in self._stream(Documents.of(text), recent))

    def _stream(self, documents: Documents, warnings: MutableSequence[str]) -> Iterator[Speech]:
        def warn(message: str, place: str = "") -> None:
            _log.warning(place + message)
            warnings.append(message)

        voice = self._voice
        cues = _SsmlCues(voice)
        with converting_synth_errors():
            words = self._words(documents, warn, cues)
            if self._read_first:
                words = iter(list(words))
            if isinstance(voice, synth.Synthesizer):
                parts = (
                    Speech._from_chunk(chunk, self.sample_rate) for chunk in voice.stream(words)
                )
                yield from cues.insert_into(parts)
            else:
                yield from cues.insert_into(voice.stream(words, cues.is_break, warn))

    def _words(
        self, documents: Documents, warn: Callable[[str, str], None], cues: "_SsmlCues"
    ) -> Iterator[synth.Word]:
        pronouncer = self._pronouncer
        documents = documents.map_chunks(self._announce_work)
        if pronouncer is None:
            for document in documents:
                with converting_synth_errors(document.place):
                    yield from _read_phonemes(document.chunks, self._alphabet, document.first_line)
            return
        sentences = analyse(
            documents,
            pronouncer.plain,
            self._abbreviations,
            markup=self._markup,
            read_code=self._read_code,
            prosody=self._prosody,
        )
        english, accent = pronouncer.english, pronouncer.accent
        for sentence in sentences:
            for warning in sentence.warnings:
                warn(warning, sentence.place)
            words = []
            for word in sentence.words:
                if accent:
                    word.phonemes = accent.voiced(word)
                tag = Tag(word.word, word.start, word.end, word)
                words.append(to_synth_word(word, english)._replace(tag=tag))
            yield from cues.add_sentence(sentence, words)

    def _announce_work(self, chunk: str) -> str:
        """Tell the synthesizer how much work a chunk will bring, and pass the chunk on."""
        if isinstance(self._voice, synth.Synthesizer):
            phones_per_character = 0.25 if self._pronouncer is None else 0.6
            self._voice._expect_phones(len(chunk) * phones_per_character)
        return chunk


def _make_voice(
    voice: Any = None, sample_rate: int | None = None, **settings: Any
) -> "synth.Synthesizer | Narrator":
    """A natural voice or a built-in one, according to `voice`."""
    if sample_rate is not None:
        settings["sample_rate"] = sample_rate
    processes = settings.get("processes")
    if isinstance(processes, np.ndarray):  # it has no truth value
        settings["processes"] = processes.tolist()
    if is_neural(voice):
        from utter.speech.neural.narrator import Narrator

        return Narrator(voice, **settings)
    for name, default in _NEURAL_DEFAULTS.items():
        value = settings.pop(name, default)
        if name != "download" and not np.array_equal(value, default):
            raise InputError(f"only a natural voice has a {name} to choose")
    if voice is None:
        voice = FORMANT_VOICE if settings.get("processes") else DEFAULT_VOICE
    return synth.Synthesizer(voice, **settings)


def _with_warnings(warnings: deque[str], part: Speech) -> Speech:
    """Move the waiting warnings to `part`."""
    part.warnings += warnings
    warnings.clear()
    return part


def to_synth_word(word: Word, english: bool = True) -> synth.Word:
    """A word of the text stage as a `synth.Word`.

    Unless `english`, its phones come from another phone set, and are mapped to ARPAbet.
    """
    tone = word.tone
    if tone == "rise" and "?" in word.punctuation:
        tone = "question"
    elif tone == "fall" and "!" in word.punctuation:
        tone = "exclamation"
    phones = tuple(word.phonemes) if english else _as_english(word.word, tuple(word.phonemes))
    tag = (word.word, word.start, word.end)
    # Only function words are reduced. Any other that is not prominent just takes no accent.
    is_unaccented = not word.stress and word.pos != "function"
    stress = 1 if is_unaccented else word.stress
    return synth.Word(phones, stress, word.pause, tone, tag=tag, accented=not is_unaccented)


@lru_cache(maxsize=1 << 14)
def _as_english(word: str, phones: Phones) -> Phones:
    try:
        return parse_phones(" ".join(phones), "arpabet" if is_arpabet(phones) else "ipa")
    except InputError as error:
        raise InputError(
            f"the voice has only English sounds, so it cannot say {word!r} as this model "
            f"pronounces it ({error}); `utter transcribe` gives the phones for another synthesizer"
        ) from None


def _read_phonemes(
    chunks: Iterable[str], alphabet: str | None, first_line: int
) -> Iterator[synth.Word]:
    """The words of phoneme input: the notation of `synth.parse_phonemes`, in any alphabet.

    Each is tagged (as written, start, end). A line break separates words, and a blank line
    sentences.
    """
    offset = 0
    for number, line in enumerate(_lines(chunks), first_line):
        try:
            if line.strip():
                words = _phoneme_words(line, alphabet)
            else:
                sentence_end = synth.Word((), pause=3, tag=(0, 0))
                words = [sentence_end]
        except SynthError as error:
            raise SynthError(f"line {number}: {error}") from None
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        for word in words:
            assert isinstance(word.tag, tuple)
            start, end = word.tag
            yield word._replace(tag=(line[start:end], offset + start, offset + end))
        offset += len(line)


def _phoneme_words(line: str, alphabet: str | None) -> list[synth.Word]:
    """The words of one line. Every edit keeps the line's length, so that offsets hold."""
    slashed = "/" in line or "[" in line
    line = re.sub(r"[/\[\]]", " ", line)
    tokens = _NOT_PHONES.sub(" ", line).split()
    if not tokens:
        return []
    name = alphabet or _guess_alphabet(" ".join(tokens[:200]), slashed)
    if (
        name in ("ipa", *VOICE_ALPHABETS)
        and "|" not in line
        and not all(map(ipa.is_symbol, tokens))
    ):
        # The symbols run together, so spaces separate words.
        line = re.sub(r"\s(?![\s:@])", "|", line)
        if name in VOICE_ALPHABETS:
            line = re.sub(r":(?![-\d])", ";", line)
    line = re.sub(r"(?<=\s):(?![-\d])", ";", line)
    return synth.parse_phonemes(line, lambda word: _parse_cached(word, name))


def _guess_alphabet(sample: str, slashed: bool) -> str:
    """The alphabet of a whole line, since one short word may fit several."""
    phones = parse_phones(f"/{sample}/" if slashed else sample)
    for name in ("arpabet", "wes"):
        with suppress(InputError):
            if parse_phones(sample, name) == phones:
                return name
    return "ipa"


def _lines(chunks: Iterable[str]) -> Iterator[str]:
    """The lines of a text that comes in chunks, each with its line break."""
    rest = ""
    for chunk in chunks:
        *lines, rest = re.split(r"(?<=\n)|(?<=\r)(?=[^\n])", rest + chunk)
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"a line of phonemes is longer than {_LONGEST_LINE:,} characters")
    if rest:
        yield rest


class _SsmlCues:
    """The SSML breaks and marks of one stream, from when they are read until they are due.

    A cue's position is the number of phones before it, since the voice may split a long word.
    """

    def __init__(self, voice: "synth.Synthesizer | Narrator") -> None:
        self._voice = voice
        self._waiting: deque[tuple[int, Cue]] = deque()
        self._phones_read = 0
        self._phones_spoken = 0
        self._last_spoken: Sentence | None = None
        self._last_break = -1  # the position of the latest break that the text asked for
        self._clock_ms = 0.0  # the length of all the sound so far
        self._breaks_ms = 0.0  # the part of that which was inserted for breaks
        # The frame that a silence repeats. A natural voice has no frames.
        rows = 1 if isinstance(voice, synth.Synthesizer) else 0
        self._silent_frame = np.zeros((rows, len(synth.PARAMETERS)), np.float32)

    def add_sentence(self, sentence: "Sentence", words: list[synth.Word]) -> list[synth.Word]:
        """Queue a sentence's cues, and return its words with the manners that SSML asks for."""
        positions = [self._phones_read]
        for word in words:
            positions.append(positions[-1] + len(word.phonemes))
        self._phones_read = positions[-1]
        cues = [(positions[cue.words], cue) for cue in sentence.cues]
        breaks = [position for position, cue in cues if cue.name is None]
        if words:
            if positions[0] not in (self._last_break, *breaks):
                self._pause_after_unit(positions[0])
            self._last_spoken = sentence
        self._last_break = max(breaks, default=self._last_break)
        self._waiting += cues
        for at, prosody in enumerate(sentence.prosody):
            if prosody:
                words[at] = words[at]._replace(manner=self._manner(prosody))
        return words

    def _pause_after_unit(self, position: int) -> None:
        """Queue the silence after a paragraph or a larger unit, if the last sentence ended one."""
        if self._last_spoken and (ms := _MS_AFTER.get(self._last_spoken.ends)):
            from utter.reading.marked import Cue

            self._waiting.append((position, Cue(0, None, ms=ms / self._voice.rate)))

    def _manner(self, prosody: "ProsodySettings") -> Manner:
        """SSML's prosody as a Manner, limited so that the voice's settings stay in range."""
        voice = self._voice
        hz = (prosody.hz or voice.pitch) * prosody.pitch + prosody.added_hz
        return Manner(
            min(max(prosody.rate * voice.rate, 0.25), 4) / voice.rate,
            min(max(hz, 50), 400) / voice.pitch,
            min(prosody.pitch_range, 4 / max(voice.pitch_range, 1)),
            min(prosody.volume, 2 / max(voice.volume, 0.125)),
        )

    def is_break(self, position: int) -> bool:
        """Whether a break is waiting after this many phones."""
        return any(at == position and cue.name is None for at, cue in self._waiting)

    def insert_into(self, parts: Iterable[Speech]) -> Iterator[Speech]:
        """Yield the voice's parts with their marks, and a silent part for each break."""
        marks: list[Cue] = []
        for part in parts:
            if not self._phones_spoken:
                self._silent_frame = part.frames[:1]
            yield from self._due_breaks(marks)
            if self._breaks_ms:
                part._groups = [
                    group._replace(start=group.start + self._breaks_ms) for group in part._groups
                ]
            times = (
                np.concatenate([group.start + group.phone_times[:-1] for group in part._groups])
                / 1000
            )
            part.marks += self._take_marks(marks, times[0])
            first = self._phones_spoken
            self._phones_spoken += len(times)
            while self._waiting and self._waiting[0][0] < self._phones_spoken:
                position, cue = self._waiting.popleft()
                part.marks += self._take_marks([cue], times[position - first])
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
        part.marks += self._take_marks(marks, self._clock_ms / 1000)
        self._clock_ms += length * FRAME_MS
        self._breaks_ms += length * FRAME_MS
        return part

    @staticmethod
    def _take_marks(cues: "list[Cue]", seconds: float) -> list[SpokenMark]:
        """The marks among `cues`, all reached at `seconds`. Empties `cues`."""
        time = round(float(seconds), 3)
        marks = [SpokenMark(cue.name, cue.offset, time) for cue in cues if cue.name is not None]
        cues.clear()
        return marks
