"""Join the text stage to a pronouncer: running text in, spoken words out."""

import logging
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError, unknown
from utter.core.kernels import foresee
from utter.core.letter_names import spells
from utter.core.records import Transcription, Word
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.reading.answers import BadOverride, answers_for, syllables, to_alphabet, words_of
from utter.text.chooser import Judge, choose
from utter.text.documents.markup import check_markup, is_plain, read_markup
from utter.text.homographs import choose_senses
from utter.text.modern_words import mark_modern
from utter.text.normaliser import normalise
from utter.text.prosody.breath_groups import delimit
from utter.text.prosody.parser import parse
from utter.text.prosody.prominence import shipped_phraser
from utter.text.recognisers.own_words import compile_abbreviations
from utter.text.sentences import split_sentences
from utter.text.tokens import Skipped, Token

if TYPE_CHECKING:
    from utter.reading.marked import Cue, Marked
    from utter.reading.taught import Taught
    from utter.text.documents.passages import Prosody

__all__ = ["check_markup", "check_prosody", "read_sentences", "transcribe"]

PROSODIES = ("learned", "paper")

_log = logging.getLogger(__name__)
_PHONES = attrgetter("phones")
_CHARACTER_SECONDS = 2e-5  # uncompiled, with an unknown word in about every 200
_SHOWN = 40  # characters of skipped text in a warning


class Sentence(NamedTuple):
    """One sentence with every layer. Offsets in `words` count from the start of the input."""

    offset: int
    text: str
    tokens: list[Token]
    words: list[Word]
    warnings: list[str]
    cues: "Sequence[Cue]" = ()
    prosody: "Sequence[Prosody | None]" = ()  # for each word, if SSML gives any


def transcribe(
    text: str,
    pronouncer: Pronouncer,
    alphabet: str = "arpabet",
    abbreviations: Mapping[str, str] | None = None,
    markup: str = "auto",
    read_code: bool = False,
    prosody: str = "learned",
) -> Transcription:
    """All the words of a text, and a warning for whatever in it is not spoken."""
    if not isinstance(text, str):
        raise InputError(f"the text must be a str, not {type(text).__name__}")
    result = Transcription(text, [])
    markup = "none" if markup == "auto" and is_plain(text) else markup
    options = alphabet, 1, markup, read_code, prosody
    for sentence in analyse([text], pronouncer, abbreviations, *options):
        result.words += sentence.words
        result.warnings += sentence.warnings
    return result


def read_sentences(
    chunks: Iterable[str],
    pronouncer: Pronouncer,
    abbreviations: Mapping[str, str] | None = None,
    warn: Callable[[str], None] | None = None,
) -> Iterator[list[Word]]:
    """The words of each sentence, as soon as its end has been read. Warnings go to the log."""
    for sentence in analyse(chunks, pronouncer, abbreviations):
        for warning in sentence.warnings:
            (warn or _log.warning)(warning)
        if sentence.words:
            yield sentence.words


def analyse(
    chunks: Iterable[str],
    pronouncer: Pronouncer,
    abbreviations: Mapping[str, str] | None = None,
    alphabet: str = "arpabet",
    line: int = 1,
    markup: str = "auto",
    read_code: bool = False,
    prosody: str = "learned",
) -> Iterator[Sentence]:
    """Every piece of the input in turn, those without words too. Messages count from `line`."""
    reader = _Reader(pronouncer, abbreviations, alphabet, line, prosody)
    chunks = map(_foreseen, chunks)
    if markup == "none":
        yield from map(reader.read, reader.split(chunks))
        return
    for piece in read_markup(chunks, markup, reader.split, read_code, line):
        if isinstance(piece, str):
            yield reader.read(piece)
            continue
        from utter.reading.marked import Marked

        marked = Marked(piece, reader.pronouncer, reader.vocabulary)
        for text in reader.split([piece.text]) if len(piece) else [""]:
            marked.begin(len(text))
            yield reader.read(text, marked)


def check_prosody(prosody: str) -> str:
    if (name := str(prosody).lower()) not in PROSODIES:
        raise unknown("prosody", str(prosody), PROSODIES)
    return name


class _Reader:
    """Takes one sentence after another through the stages, and counts characters and lines."""

    def __init__(
        self,
        pronouncer: Pronouncer,
        abbreviations: Mapping[str, str] | None,
        alphabet: str,
        line: int,
        prosody: str,
    ) -> None:
        self.alphabet = alphabet if alphabet == "arpabet" else check_alphabet(alphabet)
        # The text is read in base phones, and then put into any accent.
        self.accent, self.pronouncer = pronouncer.accent, pronouncer.plain
        self.vocabulary = _Vocabulary(self.pronouncer)
        self.own = compile_abbreviations(abbreviations, self.pronouncer.english)
        self.taught = taught_of(pronouncer) if self.pronouncer.lists.corrections.by_key else None
        is_learned = check_prosody(prosody) == "learned" and self.pronouncer.english
        self.phraser = shipped_phraser() if is_learned else None
        self.offset, self.line = 0, line

    def split(self, chunks: Iterable[str]) -> Iterator[str]:
        sentences = split_sentences(chunks, self.own.with_period if self.own else ())
        whole = self.taught.finder.whole_sentences(sentences) if self.taught else sentences
        return map(itemgetter(1), whole)

    def read(self, text: str, marked: "Marked | None" = None) -> Sentence:
        """`text` is the source, or else what is left of it with the markup taken off."""
        pronouncer, english = self.pronouncer, self.pronouncer.english
        if self.taught:
            tokens, skipped = self.taught.read(text, self.own)
        else:
            tokens, skipped = normalise(text, self.vocabulary, self.own)
            if english:
                choose_senses(tokens, text)
        if english:
            mark_modern(tokens, text, self.vocabulary)
        if marked:
            tokens = marked.with_given(tokens, skipped)
        parse(tokens)
        if self.taught:
            self.taught.settle(tokens)
        try:
            tokens, answers = answers_for(tokens, text, pronouncer, skipped)
        except BadOverride as error:
            before = marked.source_before(error.start) if marked else text[: error.start]
            line = self.line + _line_breaks(before, len(before))
            raise InputError(f"line {line}: {error}") from None
        cues = marked.cues(tokens) if marked else ()
        if self.phraser:
            self.phraser.phrase(tokens, text)
        else:
            delimit(tokens, list(map(syllables, map(_PHONES, answers))))
        prosody = marked.prosody(tokens) if marked else ()
        if marked:
            marked.stress(tokens)
            text, skipped = marked.to_source(tokens, skipped)
        offset, line = self.offset, self.line
        words = words_of(tokens, answers, offset, english)
        if self.accent:
            self.accent.respell(words, self.alphabet)
        if self.alphabet != "arpabet" and english:
            to_alphabet(words, self.alphabet)
        warnings = [_warning(text, offset, line, s) for s in sorted(skipped)] if skipped else []
        self.offset, self.line = offset + len(text), line + _line_breaks(text, len(text))
        return Sentence(offset, text, tokens, words, warnings, cues, prosody)


def taught_of(pronouncer: Pronouncer) -> "Taught":
    from utter.reading.taught import Taught

    vocabulary = _Vocabulary(pronouncer.plain)
    taught = Taught(pronouncer.plain, vocabulary)
    if pronouncer.plain.lists.corrections.narrow:
        vocabulary.judge = taught.judge
    return taught


def _foreseen(chunk: str) -> str:
    foresee(min(len(chunk) * _CHARACTER_SECONDS, 1.0))  # enough to load code, never to compile it
    return chunk


class _Vocabulary:
    """The pronouncer, as the normaliser sees it."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.english = pronouncer.english
        self.taught: Container[str] = pronouncer.taught
        self.knows = pronouncer.knows
        self.judge: Judge = choose
        self._pronounce = pronouncer.pronounce

    def spells(self, word: str) -> bool:
        return self.knows(word) and spells(self._pronounce(word).phones, word)


def _line_breaks(text: str, end: int) -> int:
    return text.count("\n", 0, end) or text.count("\r", 0, end)


def _warning(text: str, offset: int, line: int, skipped: Skipped) -> str:
    start, end, reason, whole = skipped
    shown = repr(text[start : min(end, start + _SHOWN)]) + "..." * (end - start > _SHOWN)
    return (
        f"line {line + _line_breaks(text, start)}: skipped {shown if whole else 'part of ' + shown}"
        f" (characters {start + offset}-{end + offset}): {reason}"
    )
