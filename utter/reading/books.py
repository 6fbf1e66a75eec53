"""Opens a document of any format as a book: a title, an author, a cover and chapters."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path, PurePath
from typing import BinaryIO

from utter.core.documents import Document, Documents, spans_within
from utter.core.errors import InputError
from utter.files.document_formats import HEAD_SIZE, TEXT_FORMATS, format_of
from utter.files.encodings import decode_chunks
from utter.reading.book_lexicons import lexicon_spans
from utter.text.documents.archives import MAX_FILE_BYTES, Archive
from utter.text.documents.book_text import BookText
from utter.text.documents.chapters import find_chapters
from utter.text.documents.passages import Span

_RANGE = re.compile(r"(\d{1,9})?\s*(?:([-–])\s*(\d{1,9})?)?")
_REFUSALS = {
    "office": "is an old Office file, or one that is locked with a password; "
    "save it as DOCX without a password",
    "kindle": "is a Kindle book, which is not read; use an EPUB without DRM",
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Chapter(Documents):
    """One chapter, which `Utter` takes wherever it takes text.

    Its `number` counts from 1 in the whole book. The offsets of its words count in its `text`, in
    which a blank line parts the paragraphs. Plain text, Markdown and SSML are kept as written.
    """

    number: int
    title: str
    text: str = field(repr=False)
    _document: Document = field(repr=False, hash=False)

    def documents(self) -> Iterator[Document]:
        yield self._document


@dataclass(frozen=True)
class Book(Documents):
    """A document, which `Utter` takes wherever it takes text. Offsets count through its chapters.

    `cover` is the bytes of a picture, or None. `warnings` tell what could not be read.
    """

    title: str
    author: str
    chapters: tuple[Chapter, ...] = field(repr=False)
    cover: bytes | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    _is_whole: bool = field(default=True, repr=False, compare=False)  # no chapter was left out

    @property
    def text(self) -> str:
        """The text of all the chapters."""
        return "".join(chapter.text for chapter in self.chapters)

    def documents(self) -> Iterator[Document]:
        for chapter in self.chapters:
            yield from chapter.documents()

    def select(self, *choices: int | str) -> "Book":
        """The same book with only some chapters, which keep their numbers and their order.

        A choice is a number, numbers and ranges such as "1,4-7,12-", or words of a title.
        """
        chosen = {chapter.number for choice in choices for chapter in self._chosen(str(choice))}
        chapters = tuple(chapter for chapter in self.chapters if chapter.number in chosen)
        is_whole = self._is_whole and len(chapters) == len(self.chapters)
        return replace(self, chapters=chapters, _is_whole=is_whole)

    def _chosen(self, choice: str) -> Iterable[Chapter]:
        ranges = [_RANGE.fullmatch(part.strip()) for part in choice.split(",")]
        if not all(found and (found[1] or found[3]) for found in ranges):
            return self._titled(choice)
        by_number = {chapter.number: chapter for chapter in self.chapters}
        chosen = []
        for found in filter(None, ranges):
            for number in map(int, filter(None, (found[1], found[3]))):
                if number not in by_number:
                    last = max(by_number, default=0)
                    raise InputError(f"there is no chapter {number}; the last is {last}")
            first = int(found[1] or 1)
            last = int(found[3] or max(by_number)) if found[2] else first
            if last < first:
                raise InputError(f"the chapters {found[0]} run backwards")
            chosen += [chapter for number, chapter in by_number.items() if first <= number <= last]
        return chosen

    def _titled(self, words: str) -> list[Chapter]:
        """The chapters whose titles have these whole words, so that "Part I" is not "Part II"."""
        wanted = re.findall(r"\w+", words)
        pattern = re.compile(r"\b" + r"\W+".join(wanted) + r"\b", re.IGNORECASE)
        chosen = [chapter for chapter in self.chapters if wanted and pattern.search(chapter.title)]
        if not chosen:
            raise InputError(f"no chapter has {words!r} in its title")
        return chosen


def open_book(
    source: str | os.PathLike[str] | bytes, name: str = "", *, encoding: str | None = None
) -> Book:
    """Read an EPUB, HTML, DOCX, PDF, SRT, VTT, Markdown, SSML or plain text file.

    `source` is a path or the file's bytes. The format is told by the content, and else by the
    suffix of the path or of `name`, which messages use too. `encoding` is detected by default.
    """
    if isinstance(source, bytes | bytearray | memoryview):
        return _read_book(BytesIO(source), name or "the document", encoding)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a book is given as a path or as bytes, not {type(source).__name__}")
    path = Path(source)
    try:
        with path.open("rb") as file:
            seekable = file if file.seekable() else BytesIO(file.read())
            return _read_book(seekable, name or str(path), encoding)
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror or error
        raise InputError(f"cannot read {path}: {cause}") from error


def _read_book(file: BinaryIO, name: str, encoding: str | None) -> Book:
    format = format_of(file.read(HEAD_SIZE), name)
    file.seek(0)
    if format in _REFUSALS:
        raise InputError(f"{name} {_REFUSALS[format]}")
    if format in TEXT_FORMATS:
        text = "".join(decode_chunks(BytesIO(_whole(file, name)), name, encoding))
        book, chapters = _chapters_as_written(text, format, name)
    else:
        book = _read_format(file, format, name, encoding)
        chapters = list(_chapters(book, name))
    if book.notes_left_out:
        book.warnings.append(f"{name}: notes that are not read: {book.notes_left_out}")
    if not chapters and format == "zip":
        raise InputError(f"{name} has no text; if its pages are pictures, they need OCR first")
    for warning in book.warnings:
        _log.warning(warning)
    title = book.title or PurePath(name).stem
    return Book(title, book.author, tuple(chapters), book.cover or None, tuple(book.warnings))


def _whole(file: BinaryIO, name: str) -> bytes:
    data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name} is over {MAX_FILE_BYTES >> 20} MB, too large to open as a book")
    return data


def _read_format(file: BinaryIO, format: str, name: str, encoding: str | None) -> BookText:
    from utter.text.documents import docx, epub, html, html_tree, pdf, subtitles

    if format == "pdf":
        return pdf.read_pdf(file, name)
    if format == "html":
        return html.read_html(html_tree.decode_html(_whole(file, name), name, encoding), name)
    if format == "subtitles":
        chunks = decode_chunks(BytesIO(_whole(file, name)), name, encoding)
        return subtitles.read_subtitles("".join(chunks), name)
    archive = Archive(file, name)
    if epub.CONTAINER in archive:
        return epub.read_epub(archive)
    if body := docx.main_part(archive):
        return docx.read_docx(archive, body)
    raise InputError(f"{name} is a zip archive, but not an EPUB or a DOCX file")


def _chapters(book: BookText, name: str) -> Iterator[Chapter]:
    text = book.text
    # The sort is stable, so phones that are given for one place come before the lexicon's.
    spans = sorted([*book.spans, *lexicon_spans(book, text)], key=lambda s: (s.start, -s.end))
    found = find_chapters(book, text)
    taken = 0
    running: list[Span] = []
    for number, (start, end, title) in enumerate(found, 1):
        written = text[start:end].strip()
        start = text.index(written[0], start)
        end = start + len(written)
        running = [span for span in running if span.end > start]
        while taken < len(spans) and spans[taken].start < end:
            running.append(spans[taken])
            taken += 1
        own = spans_within(running, start, end)
        written += "\n\n" if number < len(found) else "\n"
        place = f"{name}, chapter {number}" if len(found) > 1 else name
        yield Chapter(number, title, written, Document([written], place, 1, "", own, True))


def _chapters_as_written(text: str, format: str, name: str) -> tuple[BookText, list[Chapter]]:
    """Cut plain text or Markdown at its headings. SSML cannot be cut, and is one chapter."""
    from utter.text.documents.markdown import markdown_headings
    from utter.text.documents.markup import is_ssml

    book = BookText()
    if format == "ssml" or is_ssml(text):
        found = [(0, len(text), PurePath(name).stem)]
    else:
        if format == "markdown" or re.search(r"(?m)^#{1,6} \S", text):
            book.headings = list(markdown_headings(text))
        if [each.start for each in book.headings if each.level == 1] == [0]:
            book.title = book.headings[0].title
        found = [*find_chapters(book, text)]
    chapters, line, done = [], 1, 0
    for number, (start, end, title) in enumerate(found, 1):
        line += text.count("\n", done, start)
        done, written = start, text[start:end]
        # With no blank line after it, a heading would run on into the first sentence. A paragraph
        # separator takes the place of its line break, so that no offset moves.
        heading = re.match(rf"({re.escape(title)}[ \t]*)(\r?\n)(?=[ \t]*\S)", written)
        read, first_line = written, line
        if heading and len(found) > 1:
            read = heading[1] + "\u2029".rjust(len(heading[2])) + written[heading.end() :]
            first_line += 1
        markup = "" if format == "text" else format
        document = Document([read], name, first_line, markup, None, True)
        chapters.append(Chapter(number, title, written, document))
    return book, chapters
