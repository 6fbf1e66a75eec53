"""Text or phonemes to Speech, a breath group at a time."""

import logging
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

import synth
from synth.errors import SynthError
from synth.notation import NUMBER
from synth.parameters import FRAME_MS
from synth.words import Manner
from utter.core.arguments import as_pieces
from utter.core.errors import InputError, naming, unknown
from utter.core.records import Phones, Word
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.conversion import FOR_VOICES, check_alphabet, is_arpabet, parse_phones
from utter.reading.transcriber import analyse, check_markup, check_prosody
from utter.speech.result import Speech, SpokenMark, Tag
from utter.speech.voices import DEFAULT_VOICE, FORMANT_VOICE, is_neural

if TYPE_CHECKING:
    from utter.execution.pronouncer import Pronouncer
    from utter.reading.marked import Cue, ProsodySettings
    from utter.reading.transcriber import Sentence
    from utter.speech.neural.narrator import Narrator


# Words as they were read, in the synthesizer's terms.


def for_synth(word: Word, english: bool = True) -> synth.Word:
    """The word with its prosody in the synthesizer's terms."""
    tone = word.tone
    if tone == "rise" and "?" in word.punctuation:
        tone = "question"
    elif tone == "fall" and "!" in word.punctuation:
        tone = "exclamation"
    phones = tuple(word.phonemes) if english else _as_english(word.word, tuple(word.phonemes))
    tag = (word.word, word.start, word.end)
    # Only function words are reduced. Any other that is not prominent just takes no accent.
    is_passed_over = not word.stress and word.pos != "function"
    stress = 1 if is_passed_over else word.stress
    return synth.Word(phones, stress, word.pause, tone, None, None, tag, None, not is_passed_over)


@lru_cache(maxsize=1 << 14)
def _as_english(word: str, phones: Phones) -> Phones:
    try:
        return parse_phones(" ".join(phones), "arpabet" if is_arpabet(phones) else "ipa")
    except InputError as error:
        raise InputError(
            f"the voice has only English sounds, so it cannot say {word!r} as this model "
            f"pronounces it ({error}); `utter transcribe` gives the phones for another synthesizer"
        ) from None


# Phoneme input in any of our alphabets, in the notation of `synth.parse_phonemes`.


_LONGEST_LINE = 1 << 20
_NOT_PHONES = re.compile(rf"[:@]-?{NUMBER}|[|,;.!?]|(?<!\S):")
_parse = lru_cache(maxsize=1 << 12)(parse_phones)


def read_phonemes(
    chunks: Iterable[str], alphabet: str | None, first_line: int
) -> Iterator[synth.Word]:
    """Words tagged (as written, start, end). A line break parts words, a blank line sentences."""
    offset = 0
    for number, line in enumerate(_lines(chunks), first_line):
        try:
            words = (
                _words(line, alphabet) if line.strip() else [synth.Word((), pause=3, tag=(0, 0))]
            )
        except (InputError, synth.SynthError) as error:
            raise InputError(f"line {number}: {error}") from None
        for word in words:
            assert isinstance(word.tag, tuple)
            start, end = word.tag
            yield word._replace(tag=(line[start:end], offset + start, offset + end))
        offset += len(line)


def _words(line: str, alphabet: str | None) -> list[synth.Word]:
    """Every change to the line keeps its length, so that offsets hold."""
    slashed = "/" in line or "[" in line
    line = re.sub(r"[/\[\]]", " ", line)
    tokens = _NOT_PHONES.sub(" ", line).split()
    if not tokens:
        return []
    name = alphabet or _alphabet(" ".join(tokens[:200]), slashed)
    if name in ("ipa", *FOR_VOICES) and "|" not in line and not all(map(ipa.is_symbol, tokens)):
        line = re.sub(r"\s(?![\s:@])", "|", line)  # the symbols run together, so spaces part words
        line = re.sub(r":(?![-\d])", ";", line) if name in FOR_VOICES else line
    line = re.sub(r"(?<=\s):(?![-\d])", ";", line)
    return synth.parse_phonemes(line, lambda word: _parse(word, name))


def _alphabet(sample: str, slashed: bool) -> str:
    """The alphabet of a whole line; one short word may fit several."""
    phones = parse_phones(f"/{sample}/" if slashed else sample)
    for name in ("arpabet", "wes"):
        with suppress(InputError):
            if parse_phones(sample, name) == phones:
                return name
    return "ipa"


def _lines(chunks: Iterable[str]) -> Iterator[str]:
    """Lines with their ends."""
    rest = ""
    for chunk in chunks:
        *lines, rest = re.split(r"(?<=\n)|(?<=\r)(?=[^\n])", rest + chunk)
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"a line of phonemes is longer than {_LONGEST_LINE:,} characters")
    if rest:
        yield rest


# What SSML asks of the sound: a manner for words, and silences and marks between them.


_COMMA_MS = 250  # what the voice adds at a comma: its silence, and the last sound's fading


class SsmlCues:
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

    def _manner(self, prosody: "ProsodySettings") -> Manner:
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


_log = logging.getLogger(__name__)
_WARNINGS_KEPT = 100  # for one piece of a stream; all are logged
_SETTINGS = ("voice", "rate", "pitch", "pitch_range", "volume", "sample_rate", "processes")
_NEURAL = {"speaker": None, "seed": 0, "download": False}  # with their defaults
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
        for name in settings.keys() - {*_SETTINGS, *_NEURAL}:
            raise unknown("option", name, (*_SETTINGS, *_NEURAL, *_OPTIONS))
        self._pronouncer = None if phonemes else pronouncer
        self._alphabet = check_alphabet(alphabet) if alphabet else None
        self._abbreviations = abbreviations
        self._markup = check_markup(markup), read_code, check_prosody(prosody)
        self._read_first = read_first
        with _as_input_error():
            self._voice = _voice_with(**settings)
        self.sample_rate: int = self._voice.sample_rate

    def speak(self, text: str | Iterable[str]) -> Speech:
        warnings: list[str] = []
        parts = list(self._stream(as_pieces(text), warnings, "", 1))
        return Speech._join(parts, self.sample_rate, warnings)

    def stream(
        self, text: str | Iterable[str], origin: str | None = None, line: int = 1
    ) -> Iterator[Speech]:
        """Reads no further than the sentence that it is speaking.

        Messages name the `origin` of the text, and count its lines from `line`.
        """
        recent: deque[str] = deque(maxlen=_WARNINGS_KEPT)
        parts = self._stream(as_pieces(text), recent, f"{origin}, " if origin else "", line)
        return (_taking(recent, part) for part in parts)

    def _stream(
        self, chunks: Iterable[str], warnings: MutableSequence[str], place: str, line: int
    ) -> Iterator[Speech]:
        def warn(message: str) -> None:
            _log.warning(place + message)
            warnings.append(message)

        voice, cues = self._voice, SsmlCues(self._voice)
        with _as_input_error(place):
            words = self._words(chunks, warn, line, cues)
            words = iter(list(words)) if self._read_first else words
            if isinstance(voice, synth.Synthesizer):
                parts = (Speech._of(chunk, self.sample_rate) for chunk in voice.stream(words))
                yield from cues.among(parts)
            else:
                yield from cues.among(voice.stream(words, cues.is_break, warn))

    def _words(
        self, chunks: Iterable[str], warn: Callable[[str], None], line: int, cues: SsmlCues
    ) -> Iterator[synth.Word]:
        chunks = self._foreseen(chunks, 0.25 if self._pronouncer is None else 0.6)
        if self._pronouncer is None:
            yield from read_phonemes(chunks, self._alphabet, line)
            return
        english, accent = self._pronouncer.english, self._pronouncer.accent
        plain, own = self._pronouncer.plain, self._abbreviations
        for sentence in analyse(chunks, plain, own, "arpabet", line, *self._markup):
            for warning in sentence.warnings:
                warn(warning)
            if accent:
                for word in sentence.words:
                    word.phonemes = accent.voiced(word)
            said = [for_synth(word, english) for word in sentence.words]
            yield from cues.noted(sentence, list(map(_tagged, said, sentence.words)))

    def _foreseen(self, chunks: Iterable[str], phones_a_character: float) -> Iterator[str]:
        for chunk in chunks:
            if isinstance(self._voice, synth.Synthesizer):
                self._voice._foresee(len(chunk) * phones_a_character)
            yield chunk


def _voice_with(
    voice: Any = None, sample_rate: int | None = None, **settings: Any
) -> "synth.Synthesizer | Narrator":
    settings |= {} if sample_rate is None else {"sample_rate": sample_rate}
    if is_neural(voice):
        from utter.speech.neural.narrator import Narrator

        return Narrator(voice, **settings)
    for name, default in _NEURAL.items():
        if settings.pop(name, default) != default and name != "download":
            raise InputError(f"only a natural voice has a {name} to choose")
    usual = FORMANT_VOICE if settings.get("processes") else DEFAULT_VOICE
    return synth.Synthesizer(usual if voice is None else voice, **settings)


def _tagged(said: synth.Word, read: Word) -> synth.Word:
    return said._replace(tag=Tag(read.word, read.start, read.end, read))


def speak(text: str | Iterable[str], pronouncer: "Pronouncer", **options: Any) -> Speech:
    """All of `text` as one Speech. `Utter.speak` lists the options."""
    return SpeechPipeline(pronouncer, **options).speak(text)


def stream(text: str | Iterable[str], pronouncer: "Pronouncer", **options: Any) -> Iterator[Speech]:
    """A Speech for each breath group, with times and offsets counted from the start of `text`."""
    return SpeechPipeline(pronouncer, **options).stream(text)


def _taking(warnings: deque[str], part: Speech) -> Speech:
    part.warnings += warnings
    warnings.clear()
    return part


@contextmanager
def _as_input_error(place: str = "") -> Iterator[None]:
    try:
        with naming(place):
            yield
    except SynthError as error:
        raise InputError(str(error)) from None
