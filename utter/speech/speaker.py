"""Text or phonemes to Speech, a breath group at a time."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, MutableSequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import synth
from utter.core.arguments import as_pieces
from utter.core.errors import InputError, naming, unknown
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.reading.transcriber import analyse, check_markup
from utter.speech.cues import Cues
from utter.speech.phoneme_input import read_phonemes
from utter.speech.result import Speech
from utter.speech.synth_words import for_synth

if TYPE_CHECKING:
    from utter.execution.pronouncer import Pronouncer

_log = logging.getLogger(__name__)
_WARNINGS_KEPT = 100  # for one piece of a stream; all are logged
_SETTINGS = ("voice", "rate", "pitch", "pitch_range", "volume", "sample_rate", "processes")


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
        **settings: Any,
    ) -> None:
        for name in settings.keys() - _SETTINGS:
            raise unknown(
                "option", name, (*_SETTINGS, "phonemes", "alphabet", "markup", "read_code")
            )
        self._pronouncer = None if phonemes else pronouncer
        self._alphabet = check_alphabet(alphabet) if alphabet else None
        self._abbreviations, self._markup = abbreviations, (check_markup(markup), read_code)
        with _as_input_error():
            self._synthesizer = synth.Synthesizer(**settings)
        self.sample_rate = self._synthesizer.sample_rate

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
        cues = Cues(self._synthesizer)
        with _as_input_error(place):
            words = self._words(chunks, warnings, place, line, cues)
            yield from cues.among(self._synthesizer.stream(words))

    def _words(
        self,
        chunks: Iterable[str],
        warnings: MutableSequence[str],
        place: str,
        line: int,
        cues: Cues,
    ) -> Iterator[synth.Word]:
        chunks = self._foreseen(chunks, 0.25 if self._pronouncer is None else 0.6)
        if self._pronouncer is None:
            yield from read_phonemes(chunks, self._alphabet, line)
            return
        english, accent = self._pronouncer.english, self._pronouncer.accent
        plain, own = self._pronouncer.plain, self._abbreviations
        for sentence in analyse(chunks, plain, own, "arpabet", line, *self._markup):
            for warning in sentence.warnings:
                _log.warning(place + warning)
                warnings.append(warning)
            if accent:
                for word in sentence.words:
                    word.phonemes = accent.voiced(word)
            yield from cues.noted(sentence, [for_synth(word, english) for word in sentence.words])

    def _foreseen(self, chunks: Iterable[str], phones_a_character: float) -> Iterator[str]:
        for chunk in chunks:
            self._synthesizer._foresee(len(chunk) * phones_a_character)
            yield chunk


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
    except synth.SynthError as error:
        raise InputError(str(error)) from None
