"""Join the text stage to a pronouncer: running text in, spoken words out."""

import logging
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError
from utter.core.kernels import foresee
from utter.core.letter_names import spells
from utter.core.records import Answer, Phones, Transcription, Word
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet, convert
from utter.lexicon.alphabets.piper import weaken
from utter.reading.spoken_forms import letter_name
from utter.text.chooser import Judge, choose
from utter.text.homographs import choose_senses
from utter.text.normaliser import normalise
from utter.text.prosody.breath_groups import delimit
from utter.text.prosody.parser import parse
from utter.text.prosody.weak_forms import form_in_context
from utter.text.recognisers.own_words import compile_abbreviations
from utter.text.sentences import split_sentences
from utter.text.tables.function_words import WEAK_FORMS
from utter.text.tokens import Skipped, Token

if TYPE_CHECKING:
    from utter.reading.taught import Taught

__all__ = ["read_sentences", "transcribe"]

_log = logging.getLogger(__name__)
_PHONES, _SKIPPED = attrgetter("phones"), attrgetter("skipped")
_CHARACTER_SECONDS = 2e-5  # uncompiled, with an unknown word in about every 200
_SHOWN = 40  # characters of skipped text in a warning


class Sentence(NamedTuple):
    """One sentence with every layer. Offsets in `words` count from the start of the input."""

    offset: int
    text: str
    tokens: list[Token]
    words: list[Word]
    warnings: list[str]


def transcribe(
    text: str,
    pronouncer: Pronouncer,
    alphabet: str = "arpabet",
    abbreviations: Mapping[str, str] | None = None,
) -> Transcription:
    """All the words of a text, and a warning for whatever in it is not spoken."""
    if not isinstance(text, str):
        raise InputError(f"the text must be a str, not {type(text).__name__}")
    result = Transcription(text, [])
    for sentence in analyse([text], pronouncer, abbreviations, alphabet):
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
) -> Iterator[Sentence]:
    """Every piece of the input in turn, those without words too. Messages count from `line`."""
    if alphabet != "arpabet":
        alphabet = check_alphabet(alphabet)
    vocabulary = _Vocabulary(pronouncer)
    own = compile_abbreviations(abbreviations, pronouncer.english)
    sentences = split_sentences(map(_foreseen, chunks), own.with_period if own else ())
    taught = taught_of(pronouncer) if pronouncer.lists.corrections.by_key else None
    for offset, text in taught.finder.whole_sentences(sentences) if taught else sentences:
        if taught:
            tokens, skipped = taught.read(text, own)
        else:
            tokens, skipped = normalise(text, vocabulary, own)
            if pronouncer.english:
                choose_senses(tokens, text)
        parse(tokens)
        if taught:
            taught.settle(tokens)
        try:
            tokens, answers = _pronounce(tokens, pronouncer, skipped)
        except _BadOverride as error:
            raise InputError(f"line {line + _line_breaks(text, error.start)}: {error}") from None
        delimit(tokens, list(map(_syllables, map(_PHONES, answers))))
        words = _words(tokens, answers, offset, pronouncer.english)
        if alphabet != "arpabet" and pronouncer.english:
            _convert(words, alphabet)
        warnings = [_warning(text, offset, line, each) for each in sorted(skipped)]
        yield Sentence(offset, text, tokens, words, warnings)
        line += _line_breaks(text, len(text))


def taught_of(pronouncer: Pronouncer) -> "Taught":
    from utter.reading.taught import Taught

    return Taught(pronouncer, _Vocabulary(pronouncer))


def _foreseen(chunk: str) -> str:
    foresee(min(len(chunk) * _CHARACTER_SECONDS, 1.0))  # enough to load code, never to compile it
    return chunk


class _BadOverride(InputError):
    start = 0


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


def _pronounce(
    tokens: list[Token], pronouncer: Pronouncer, skipped: list[Skipped]
) -> tuple[list[Token], list[Answer]]:
    """The tokens that can be spoken, and how. What cannot is added to `skipped`."""
    pronounce = pronouncer.pronounce
    answers = [
        token.taught
        if token.taught
        else letter_name(token.word, pronouncer)
        if token.letter
        else pronounce(token.word, token.classes[0].pos, token.sense)
        if token.override is None
        else _overridden(token, pronouncer)
        for token in tokens
    ]
    if all(map(_PHONES, answers)) and not any(map(_SKIPPED, answers)):
        return tokens, answers
    return _without_the_unspeakable(tokens, answers, skipped)


def _without_the_unspeakable(
    tokens: list[Token], answers: list[Answer], skipped: list[Skipped]
) -> tuple[list[Token], list[Answer]]:
    spoken: list[Token] = []
    for token, answer in zip(tokens, answers, strict=True):
        if answer.skipped.strip("'-") or not answer.phones:
            unknown = f"the model knows no {answer.skipped!r}" if answer.skipped else "no sound"
            skipped.append(Skipped(token.start, token.end, unknown, whole=not answer.phones))
        if answer.phones:
            spoken.append(token)
        elif spoken:
            spoken[-1].punctuation += token.punctuation
            spoken[-1].pause = max(spoken[-1].pause, token.pause)
    return spoken, list(filter(_PHONES, answers))


def _overridden(token: Token, pronouncer: Pronouncer) -> Answer:
    try:
        return Answer(pronouncer.parse_phones(token.override or ""), "override")
    except InputError as error:
        located = _BadOverride(f"in [{token.word}]({token.override}): {error}")
        located.start = token.start
        raise located from None


@lru_cache(maxsize=1 << 15)
def _syllables(phones: Phones) -> int:
    """A phone set without stress digits has about five phones to two syllables."""
    written = "".join(phones)
    return written.count("0") + written.count("1") + written.count("2") or max(
        1, 2 * len(phones) // 5
    )


def _words(tokens: list[Token], answers: list[Answer], offset: int, english: bool) -> list[Word]:
    words = []
    for at, token in enumerate(tokens):
        phones, source, confidence, _ = answers[at]
        if source == "function" and english and token.word in WEAK_FORMS:
            following = None if token.pause else answers[at + 1].phones
            phones = form_in_context(tokens, at, following) or phones
        words.append(
            Word(
                token.word,
                token.start + offset,
                token.end + offset,
                list(phones),
                source,
                confidence,
                token.classes[0].pos,
                token.stress,
                token.pause,
                token.tone,
                token.punctuation,
            )
        )
    return words


def _convert(words: list[Word], alphabet: str) -> None:
    for word in words:
        word.phonemes = convert(word.phonemes, alphabet)
        if alphabet == "piper" and not word.stress:  # its voices learned function words unmarked
            word.phonemes = weaken(word.phonemes)


def _line_breaks(text: str, end: int) -> int:
    return text.count("\n", 0, end) or text.count("\r", 0, end)


def _warning(text: str, offset: int, line: int, skipped: Skipped) -> str:
    start, end, reason, whole = skipped
    shown = repr(text[start : min(end, start + _SHOWN)]) + "..." * (end - start > _SHOWN)
    return (
        f"line {line + _line_breaks(text, start)}: skipped {shown if whole else 'part of ' + shown}"
        f" (characters {start + offset}-{end + offset}): {reason}"
    )
