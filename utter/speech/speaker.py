"""Text or phonemes to Speech, a breath group at a time."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import synth
from synth.errors import SynthError
from utter.core.arguments import as_pieces
from utter.core.errors import InputError, naming, unknown
from utter.core.records import Word
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.reading.transcriber import analyse, check_markup, check_prosody
from utter.speech.cues import Cues
from utter.speech.phoneme_input import read_phonemes
from utter.speech.result import Speech, Tag
from utter.speech.synth_words import for_synth
from utter.speech.voices import DEFAULT_VOICE, FORMANT_VOICE, is_neural

if TYPE_CHECKING:
    from utter.execution.pronouncer import Pronouncer
    from utter.speech.neural.narrator import Narrator

_log = logging.getLogger(__name__)
_WARNINGS_KEPT = 100  # for one piece of a stream; all are logged
_SETTINGS = ("voice", "rate", "pitch", "pitch_range", "volume", "sample_rate", "processes")
_NEURAL = {"speaker": None, "seed": 0, "download": False}  # with their defaults
_OPTIONS = ("phonemes", "alphabet", "markup", "read_code", "prosody", "read_first")


class Speaker:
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

        voice, cues = self._voice, Cues(self._voice)
        with _as_input_error(place):
            words = self._words(chunks, warn, line, cues)
            words = iter(list(words)) if self._read_first else words
            if isinstance(voice, synth.Synthesizer):
                parts = (Speech._of(chunk, self.sample_rate) for chunk in voice.stream(words))
                yield from cues.among(parts)
            else:
                yield from cues.among(voice.stream(words, cues.is_break, warn))

    def _words(
        self, chunks: Iterable[str], warn: Callable[[str], None], line: int, cues: Cues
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
    return Speaker(pronouncer, **options).speak(text)


def stream(text: str | Iterable[str], pronouncer: "Pronouncer", **options: Any) -> Iterator[Speech]:
    """A Speech for each breath group, with times and offsets counted from the start of `text`."""
    return Speaker(pronouncer, **options).stream(text)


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
