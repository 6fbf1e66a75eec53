"""Join the text stage to a pronouncer: running text in, spoken words out."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from utter.core.errors import InputError
from utter.core.kernels import expect_work
from utter.core.records import Transcription, Word
from utter.execution.pronouncer import Pronouncer
from utter.reading.answers import LOADING
from utter.reading.cache import taught_of
from utter.reading.reader import Sentence, TextReader, check_prosody
from utter.text.documents.markup import check_markup, is_plain, read_markup
from utter.text.documents.passages import Passage

if TYPE_CHECKING:
    from utter.reading.marked import Marked

__all__ = [
    "Sentence",
    "analyse",
    "check_markup",
    "check_prosody",
    "read_sentences",
    "taught_of",
    "transcribe",
]

AHEAD = 120_000  # characters in a batch: enough for each stage to make use of the processor's cache

_log = logging.getLogger(__name__)
_CHARACTER_SECONDS = 2e-5  # uncompiled, with an unknown word in about every 200
_SHORT = 2000  # characters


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
    markup = "none" if markup == "auto" and is_plain(text) else markup
    if markup == "none" and len(text) < _SHORT:  # as when a program gives each line
        reader = TextReader(pronouncer, abbreviations, alphabet, 1, prosody)
        return _joined(text, reader.read(reader.split_whole(text), {}) if text else ())
    options = alphabet, 1, markup, read_code, prosody, AHEAD
    return _joined(text, analyse([text], pronouncer, abbreviations, *options))


def _joined(text: str, sentences: Iterable[Sentence]) -> Transcription:
    words: list[Word] = []
    warnings: list[str] = []
    for sentence in sentences:
        words += sentence.words
        warnings += sentence.warnings
    return Transcription(text, words, warnings)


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
    ahead: int = 0,
) -> Iterator[Sentence]:
    """Every piece of the input in turn, those without words too. Messages count from `line`.

    Where nobody waits for each sentence, reading some characters `ahead` is faster.
    """
    reader = TextReader(pronouncer, abbreviations, alphabet, line, prosody)
    pieces = read_markup(map(_foreseen, chunks), markup, reader.split, read_code, line)
    texts: list[str] = []
    marks: dict[int, Marked] = {}
    size = 0
    for text, marked in _sentences(pieces, reader):
        if marked:
            marks[len(texts)] = marked
        texts.append(text)
        if (size := size + len(text)) >= ahead:
            yield from reader.read(texts, marks)
            texts, marks, size = [], {}, 0
    if texts:
        yield from reader.read(texts, marks)


def _sentences(
    pieces: Iterable[str | Passage], reader: TextReader
) -> "Iterator[tuple[str, Marked | None]]":
    for piece in pieces:
        if isinstance(piece, str):
            yield piece, None
        else:
            from utter.reading.marked import marked_sentences

            yield from marked_sentences(piece, reader.split([piece.text]) if len(piece) else [""])


def _foreseen(chunk: str) -> str:
    expect_work(min(len(chunk) * _CHARACTER_SECONDS, LOADING))
    return chunk
