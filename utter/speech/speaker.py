"""Text or phonemes to Speech, a breath group at a time.

`SpeechPipeline` turns its input into sentences of `synth.Word`s, from the text stage or from
phoneme notation, and has them performed by its voices.
"""

import logging
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import synth
from synth.errors import SynthError
from synth.notation import NUMBER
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
from utter.speech.cast import NEURAL_DEFAULTS, Cast, Casting
from utter.speech.errors import converting_synth_errors
from utter.speech.performance import PreparedSentence, perform
from utter.speech.result import Caption, Speech, Tag

if TYPE_CHECKING:
    from utter.execution.pronouncer import Pronouncer
    from utter.reading.transcriber import Sentence

_LONGEST_LINE = 1 << 20
_CHARACTERS_AHEAD = 8000  # larger batches take more memory, and are hardly faster
_NOT_PHONES = re.compile(rf"[:@]-?{NUMBER}|[|,;.!?]|(?<!\S):")
_parse_cached = lru_cache(maxsize=1 << 12)(parse_phones)

_log = logging.getLogger(__name__)
_WARNINGS_KEPT = 100  # for one piece of a stream; all are logged
_VOICES = ("voice", "quote_voice", "cast")
_SETTINGS = (*_VOICES, "rate", "pitch", "pitch_range", "volume", "sample_rate", "processes")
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
            if name not in _SETTINGS and name not in NEURAL_DEFAULTS:
                raise unknown("option", name, (*_SETTINGS, *NEURAL_DEFAULTS, *_OPTIONS))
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
            self._cast = Cast(**settings)
        self.sample_rate: int = self._cast.main.sample_rate

    def speak(self, text: Text, stop_after: float | None = None) -> Speech:
        """All of `text` as one Speech, or as much as it takes to pass `stop_after` seconds."""
        warnings: list[str] = []
        parts = []
        for part in self._stream(Documents.of(text), warnings, read_ahead=stop_after is None):
            parts.append(part)
            if stop_after is not None and part.start_time + part.duration > stop_after:
                break
        return Speech._join(parts, self.sample_rate, warnings)

    def stream(
        self, text: Text, *, read_ahead: bool = False, all_tracks: bool = True
    ) -> Iterator[Speech]:
        """A Speech for each breath group. Reads no further than the sentence being spoken.

        Times and offsets count from the start of `text`. It is faster to `read_ahead`, if nobody
        is waiting for the first sound; a warning may then come with an earlier piece. Without
        `all_tracks`, the frames' columns that the voice does not read may be zero.
        """
        recent: deque[str] = deque(maxlen=_WARNINGS_KEPT)
        parts = self._stream(Documents.of(text), recent, read_ahead, all_tracks)
        return (_with_warnings(recent, part) for part in parts)

    def _stream(
        self,
        documents: Documents,
        warnings: MutableSequence[str],
        read_ahead: bool,
        all_tracks: bool = True,
    ) -> Iterator[Speech]:
        def warn(message: str, place: str = "") -> None:
            _log.warning(place + message)
            warnings.append(message)

        with converting_synth_errors():
            ahead = _CHARACTERS_AHEAD if read_ahead else 0
            sentences = self._prepare(documents.map_chunks(self._announce_work), warn, ahead)
            if self._read_first:
                sentences = iter(list(sentences))
            yield from perform(sentences, self._cast, warn, read_ahead, all_tracks)

    def _prepare(
        self, documents: Documents, warn: Callable[[str, str], None], ahead: int = 0
    ) -> Iterator[PreparedSentence]:
        """Read the input, `ahead` characters at a time. Phonemes come a word at a time."""
        pronouncer = self._pronouncer
        if pronouncer is None:
            for document in documents:
                with converting_synth_errors(document.place):
                    phonemes = _read_phonemes(document.chunks, self._alphabet, document.first_line)
                    yield from (PreparedSentence([word]) for word in phonemes)
            return
        sentences = analyse(
            documents,
            pronouncer.plain,
            self._abbreviations,
            markup=self._markup,
            read_code=self._read_code,
            prosody=self._prosody,
            ahead=ahead,
        )
        english, accent = pronouncer.english, pronouncer.accent
        casting = Casting(self._cast, warn)
        last_spoken: Sentence | None = None
        for sentence in sentences:
            for warning in sentence.warnings:
                warn(warning, sentence.place)
            words, follows = [], ""
            if sentence.words:
                follows = last_spoken.ends if last_spoken else ""
                last_spoken = sentence
            caption = Caption(sentence.written, sentence.offset)
            for word in sentence.words:
                if accent:
                    word.phonemes = accent.voiced(word)
                tag = Tag(word.word, word.start, word.end, word, caption)
                words.append(to_synth_word(word, english, tag))
            roles = casting.roles(sentence, follows)
            yield PreparedSentence(words, follows, sentence.cues, sentence.prosody, roles)

    def _reading_identity(self) -> str:
        """A text that is the same in another run only if every text would be prepared the same."""
        pronouncer = self._pronouncer
        if pronouncer is None:
            raise InputError("an audiobook is made from text, not from phonemes")
        models = [model.archive.directory() for model in (pronouncer.model, pronouncer.base)]
        corrections = [
            [(*correction, sorted(vars(correction).items())) for correction in layer or ()]
            for layer in (pronouncer.lookup.corrections, pronouncer._inherited)
        ]
        taught = (corrections, sorted(pronouncer.learned), pronouncer.origin)
        options = (self._abbreviations, self._markup, self._read_code, self._prosody)
        return repr((models, taught, options, self._cast.identities))

    def _announce_work(self, chunk: str) -> str:
        """Tell the synthesizer how much work a chunk will bring, and pass the chunk on."""
        if isinstance(voice := self._cast.main, synth.Synthesizer):
            phones_per_character = 0.25 if self._pronouncer is None else 0.6
            voice._expect_phones(len(chunk) * phones_per_character)
        return chunk


def _with_warnings(warnings: deque[str], part: Speech) -> Speech:
    """Move the waiting warnings to `part`."""
    part.warnings += warnings
    warnings.clear()
    return part


def to_synth_word(word: Word, english: bool = True, tag: Tag | None = None) -> synth.Word:
    """A word of the text stage as a `synth.Word`.

    Unless `english`, its phones come from another phone set, and are mapped to ARPAbet.
    """
    tone = word.tone
    if tone == "rise" and "?" in word.punctuation:
        tone = "question"
    elif tone == "fall" and "!" in word.punctuation:
        tone = "exclamation"
    phones = tuple(word.phonemes) if english else _as_english(word.word, tuple(word.phonemes))
    # Only function words are reduced. Any other that is not prominent just takes no accent.
    is_unaccented = not word.stress and word.pos != "function"
    stress = 1 if is_unaccented else word.stress
    source = tag or (word.word, word.start, word.end)
    return synth.Word(phones, stress, word.pause, tone, tag=source, accented=not is_unaccented)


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
