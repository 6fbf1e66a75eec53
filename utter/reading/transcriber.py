"""The entry points of reading: running text goes in, and spoken words come out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from utter.core.documents import Document, Documents, Text
from utter.core.errors import InputError, prefix_line_errors
from utter.core.kernels import expect_work
from utter.core.records import Transcription, Word
from utter.execution.pronouncer import Pronouncer
from utter.reading.answers import LOADING_SECONDS
from utter.reading.endings import Endings, with_final_endings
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
    "transcribe",
]

# Characters in a batch: enough for each stage to make use of the processor's cache.
BATCH_CHARACTERS = 120_000

# What a character takes uncompiled, with an unknown word in about every 200.
_CHARACTER_SECONDS = 2e-5
# A plain text of fewer characters is read in one call, without the steps for streaming.
_SHORT_TEXT = 2000


def transcribe(
    text: str | Documents,
    pronouncer: Pronouncer,
    alphabet: str = "arpabet",
    abbreviations: Mapping[str, str] | None = None,
    markup: str = "auto",
    read_code: bool = False,
    prosody: str = "learned",
) -> Transcription:
    """All the words of a text, and a warning for whatever in it is not spoken."""
    if isinstance(text, Documents):
        options = markup, read_code, prosody, BATCH_CHARACTERS
        read = list(analyse(text, pronouncer, abbreviations, alphabet, *options))
        return _transcription("".join(sentence.text for sentence in read), read)
    if not isinstance(text, str):
        raise InputError(f"the text must be a str, not {type(text).__name__}")
    markup = "none" if markup == "auto" and is_plain(text) else markup
    if markup == "none" and len(text) < _SHORT_TEXT:  # as when a program gives each line
        reader = TextReader(pronouncer, abbreviations, alphabet, 1, prosody)
        return _transcription(text, reader.read(reader.split_whole(text), {}) if text else ())
    reader = TextReader(pronouncer, abbreviations, alphabet, 1, prosody)
    sentences = _read_document(Document([text]), reader, markup, read_code, BATCH_CHARACTERS)
    return _transcription(text, sentences)


def _transcription(text: str, sentences: Iterable[Sentence]) -> Transcription:
    words: list[Word] = []
    warnings: list[str] = []
    for sentence in sentences:
        words += sentence.words
        warnings += sentence.warnings
    return Transcription(text, words, warnings)


def analyse(
    text: Text,
    pronouncer: Pronouncer,
    abbreviations: Mapping[str, str] | None = None,
    alphabet: str = "arpabet",
    markup: str = "auto",
    read_code: bool = False,
    prosody: str = "learned",
    ahead: int = 0,
) -> Iterator[Sentence]:
    """Every sentence of the input in turn, including those with no words.

    A batch is read once it has `ahead` characters: a large value is faster, and 0 gives each
    sentence as soon as it ends.
    """
    end = 0
    for document in Documents.of(text):
        start, place = end, document.place
        reader = TextReader(pronouncer, abbreviations, alphabet, document.first_line, prosody)
        sentences = Endings().mark(
            _read_document(document, reader, markup, read_code, ahead), document.is_chapter
        )
        with prefix_line_errors(place):
            for sentence in with_final_endings(sentences) if ahead else sentences:
                sentence.place = place
                if start:
                    sentence.shift(start)
                end = sentence.offset + len(sentence.text)
                yield sentence


def _read_document(
    document: Document, reader: TextReader, markup: str, read_code: bool, ahead: int
) -> Iterator[Sentence]:
    chunks = map(_expect_work_for, document.chunks)
    markup = check_markup(markup)
    if document.spans is None:
        markup = document.markup if markup == "auto" and document.markup else markup
        contents = read_markup(chunks, markup, reader.split, read_code, document.first_line)
    else:
        from utter.text.documents.annotated import read_annotated

        sentences = reader.split(chunks)
        contents = read_annotated(sentences, document.spans, read_code, reader.is_corrected)
    texts: list[str] = []
    marks: dict[int, Marked] = {}
    size = 0
    for text, marked in _plain_sentences(contents, reader):
        if marked:
            marks[len(texts)] = marked
        texts.append(text)
        size += len(text)
        if size >= ahead:
            yield from reader.read(texts, marks)
            texts, marks, size = [], {}, 0
    if texts:
        yield from reader.read(texts, marks)


def _plain_sentences(
    contents: Iterable[str | Passage], reader: TextReader
) -> "Iterator[tuple[str, Marked | None]]":
    """The plain text of each sentence, with its markup if it is part of a passage."""
    for content in contents:
        if isinstance(content, str):
            yield content, None
        else:
            from utter.reading.marked import marked_sentences

            yield from marked_sentences(
                content, reader.split([content.text]) if len(content) else [""]
            )


def _expect_work_for(chunk: str) -> str:
    """Tell the kernels how much work is coming, so that they can load compiled code in time."""
    expect_work(min(len(chunk) * _CHARACTER_SECONDS, LOADING_SECONDS))
    return chunk
