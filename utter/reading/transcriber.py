"""The entry points of reading: running text goes in, and spoken words come out."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from utter.core.arguments import as_text
from utter.core.documents import Document, Documents, Text
from utter.core.errors import InputError, prefix_line_errors
from utter.core.kernels import expect_work
from utter.core.records import Transcription
from utter.execution.pronouncer import Pronouncer
from utter.reading.answers import LOADING_SECONDS
from utter.reading.endings import Endings, with_final_endings
from utter.reading.reader import Sentence, TextReader, WrittenSentence, check_prosody, line_breaks
from utter.text.documents.markup import check_markup, is_plain, read_markup
from utter.text.documents.passages import Passage
from utter.text.sentences import is_one_sentence

if TYPE_CHECKING:
    from utter.reading.marked import Marked

__all__ = [
    "Sentence",
    "analyse",
    "check_markup",
    "check_prosody",
    "transcribe",
    "transcribe_all",
]

# Characters in a batch: enough for each stage to make use of the processor's cache.
BATCH_CHARACTERS = 120_000

# What a character takes uncompiled, with an unknown word in about every 200.
_CHARACTER_SECONDS = 2e-5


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
    reader, markup = TextReader(pronouncer, abbreviations, alphabet, prosody), check_markup(markup)
    if isinstance(text, str) and is_one_sentence(text) and is_plain(text, markup):
        (sentence,) = reader.read([WrittenSentence(text)])
        return Transcription(text, sentence.words, [*sentence.warnings])
    return _transcribe_together([(text, "")], reader, markup, read_code)[0]


def transcribe_all(
    texts: Iterable[str | Documents],
    pronouncer: Pronouncer,
    alphabet: str = "arpabet",
    abbreviations: Mapping[str, str] | None = None,
    markup: str = "auto",
    read_code: bool = False,
    prosody: str = "learned",
) -> list[Transcription]:
    """`transcribe` for each text. An error in a string says which one it is."""
    reader = TextReader(pronouncer, abbreviations, alphabet, prosody)
    named = ((text, f"texts[{index}]") for index, text in enumerate(texts))
    return _transcribe_together(named, reader, check_markup(markup), read_code)


def _transcribe_together(
    texts: Iterable[tuple[str | Documents, str]], reader: TextReader, markup: str, read_code: bool
) -> list[Transcription]:
    """Read texts in batches that they share. Each comes with its name, for errors in a string."""
    transcriptions: list[Transcription] = []
    # For each sentence that has not been read yet, its transcription and its document's offset.
    owners: deque[tuple[Transcription, int]] = deque()

    def all_sentences() -> Iterator[WrittenSentence]:
        for text, name in texts:
            transcription = Transcription("", [])
            transcriptions.append(transcription)
            documents = text if isinstance(text, Documents) else [_as_document(text, name)]
            for document in documents:
                whole = "".join(document.chunks)
                owner = transcription, len(transcription.text)
                transcription.text += whole
                for written in _sentences_of_whole(whole, document, reader, markup, read_code):
                    owners.append(owner)
                    yield written

    for sentence in _read_in_batches(all_sentences(), reader, BATCH_CHARACTERS):
        transcription, start = owners.popleft()
        if start:
            sentence.shift(start)
        transcription.words += sentence.words
        transcription.warnings += sentence.warnings
    return transcriptions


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
    reader, markup = TextReader(pronouncer, abbreviations, alphabet, prosody), check_markup(markup)
    end = 0
    for document in Documents.of(text):
        start, place = end, document.place
        written = _written_sentences(document, reader, markup, read_code)
        sentences = Endings().mark(_read_in_batches(written, reader, ahead), document.is_chapter)
        for sentence in with_final_endings(sentences) if ahead else sentences:
            sentence.place = place
            if start:
                sentence.shift(start)
            end = sentence.offset + len(sentence.text)
            yield sentence


def _read_in_batches(
    sentences: Iterable[WrittenSentence], reader: TextReader, ahead: int
) -> Iterator[Sentence]:
    batch: list[WrittenSentence] = []
    size = 0
    for sentence in sentences:
        batch.append(sentence)
        size += len(sentence.text)
        if size >= ahead:
            _expect_work_for(size)
            yield from reader.read(batch)
            batch, size = [], 0
    if batch:
        _expect_work_for(size)
        yield from reader.read(batch)


def _as_document(text: object, name: str) -> Document:
    try:
        return Document([as_text(text)], name)
    except InputError as error:
        raise InputError(f"{Document((), name).place}{error}") from None


def _sentences_of_whole(
    text: str, document: Document, reader: TextReader, markup: str, read_code: bool
) -> Iterable[WrittenSentence]:
    """The sentences of a document whose whole `text` has arrived."""
    if document.spans is None and not document.markup and is_plain(text, markup):
        if is_one_sentence(text):  # as most lines are
            return [WrittenSentence(text, line=document.first_line, place=document.place)]
        return _located(((each, None) for each in reader.split([text])), document)
    return _written_sentences(document._replace(chunks=[text]), reader, markup, read_code)


def _written_sentences(
    document: Document, reader: TextReader, markup: str, read_code: bool
) -> Iterator[WrittenSentence]:
    """The sentences of a document, each as soon as its end has arrived."""
    chunks = _announced(document.chunks)
    if document.spans is None:
        markup = document.markup if markup == "auto" and document.markup else markup
        contents = read_markup(chunks, markup, reader.split, read_code, document.first_line)
    else:
        from utter.text.documents.annotated import read_annotated

        sentences = reader.split(chunks)
        contents = read_annotated(sentences, document.spans, read_code, reader.is_corrected)
    with prefix_line_errors(document.place):
        yield from _located(_plain_sentences(contents, reader), document)


def _located(
    sentences: "Iterable[tuple[str, Marked | None]]", document: Document
) -> Iterator[WrittenSentence]:
    """Count the characters and the lines before each sentence of a document."""
    offset, line, place = 0, document.first_line, document.place
    for text, marked in sentences:
        yield WrittenSentence(text, marked, offset, line, place)
        source = marked.source if marked else text
        offset += len(source)
        line += line_breaks(source)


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


def _announced(chunks: Iterable[str]) -> Iterator[str]:
    for chunk in chunks:
        _expect_work_for(len(chunk))
        yield chunk


def _expect_work_for(characters: int) -> None:
    """Tell the kernels how much work is coming, so that they can load compiled code in time."""
    expect_work(min(characters * _CHARACTER_SECONDS, LOADING_SECONDS))
