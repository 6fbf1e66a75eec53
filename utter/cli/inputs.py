"""Where a command's text comes from: its argument, files or standard input."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from io import BufferedReader
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, cast

from utter.cli.console import note, warn
from utter.core.documents import Document, Documents, spans_within
from utter.core.errors import InputError
from utter.files.document_formats import BINARY_FORMATS, HEAD_SIZE, TEXT_FORMATS, format_of
from utter.files.encodings import lines_by_chunk, name_of, read_chunks

if TYPE_CHECKING:
    from utter import Book
    from utter.text.documents.passages import Span

Files = Sequence[Path] | None

GROUP_CHARACTERS = 100_000  # in the lines that are read together, which bounds their memory
_OTHER_LINES = {"html": "a web page", "subtitles": "subtitles"}


def input_text(
    text: str | None,
    files: Files,
    encoding: str | None = None,
    chapters: Sequence[str] | None = None,
    markup: str = "auto",
) -> Documents:
    """The whole input, with a document for each file or chapter. Each is read when its turn comes.

    Under a `markup` other than "auto", HTML and subtitles are read as they are written.
    """
    _check_source(text, files, chapters)
    if text is not None:
        return Documents([Document([clean_argument(text)])])
    return Documents(
        document
        for file in _or_standard_input(files)
        for document in _documents_in(file, encoding, chapters, markup)
    )


def input_lines(
    text: str | None,
    files: Files,
    encoding: str | None = None,
    chapters: Sequence[str] | None = None,
    markup: str = "auto",
) -> Iterator[Documents]:
    """Each line as an input of its own, as soon as it has arrived."""
    groups = input_line_groups(text, files, encoding, chapters, markup)
    return (Documents([line]) for group in groups for line in group)


def input_line_groups(
    text: str | None,
    files: Files,
    encoding: str | None = None,
    chapters: Sequence[str] | None = None,
    markup: str = "auto",
) -> Iterator[list[Document]]:
    """Groups of lines that have arrived together, so that none waits for later input."""
    source = input_text("\n" if text == "" else text, files, encoding, chapters, markup)
    if text is None and markup.lower() == "auto":
        for file in _or_standard_input(files):
            _warn_of_other_lines(file)
    unnamed = name_of(None) if text is None else "TEXT"
    arrivals = (lines for document in source for lines in _lines_of(document, unnamed))
    return chain.from_iterable(map(_in_groups, arrivals))


def _warn_of_other_lines(file: Path | None) -> None:
    """A corpus whose first line is a web page's is read as one, which its name does not show."""
    format = format_of(_first_bytes(file), name_of(file))
    if format in _OTHER_LINES and format != format_of(b"", name_of(file)):
        warn(
            f"{name_of(file)} is read as {_OTHER_LINES[format]}, and not by its own lines; "
            "--markup none keeps them"
        )


def _lines_of(document: Document, unnamed: str) -> Iterator[Iterator[Document]]:
    """The lines that end in each chunk."""
    if document.spans is not None:
        yield _lines_of_book(document, document.spans)
        return
    numbers = count(document.first_line)
    for lines in lines_by_chunk(document.chunks, document.name or unnamed):
        yield (Document([line], document.name, next(numbers)) for line in lines)


def _lines_of_book(document: Document, spans: "Sequence[Span]") -> Iterator[Document]:
    """Empty lines are left out, since in an opened book they only part the paragraphs."""
    start = 0
    for number, line in enumerate("".join(document.chunks).split("\n"), 1):
        if any(map(str.isalnum, line)):
            within = spans_within(spans, start, start + len(line))
            yield Document([line], document.name, number, spans=within)
        start += len(line) + 1


def _in_groups(lines: Iterable[Document]) -> Iterator[list[Document]]:
    """A group has at most GROUP_CHARACTERS, unless it is one longer line."""
    group: list[Document] = []
    size = 0
    for line in lines:
        length = length_of(line) + 1
        if group and size + length > GROUP_CHARACTERS:
            yield group
            group, size = [], 0
        group.append(line)
        size += length
    if group:
        yield group


def length_of(line: Document) -> int:
    return sum(map(len, line.chunks))


def input_books(
    files: Files, encoding: str | None = None, chapters: Sequence[str] | None = None
) -> "Iterator[Book]":
    """Each file, or else standard input, as a book with only the chosen chapters."""
    _check_source(None, files, chapters)
    return (_open_book(file, encoding, chapters) for file in _or_standard_input(files))


def _or_standard_input(files: Files) -> Sequence[Path | None]:
    return files if files else (None,)


def _open_book(file: Path | None, encoding: str | None, chapters: Sequence[str] | None) -> "Book":
    from utter import open_book

    source = sys.stdin.buffer.read() if file is None or str(file) == "-" else file
    book = open_book(source, name_of(file), encoding=encoding)
    try:
        return book.select(*chapters) if chapters else book
    except InputError as error:
        raise InputError(f"{name_of(file)}: {error}; --list-chapters shows them") from None


def _documents_in(
    file: Path | None, encoding: str | None, chapters: Sequence[str] | None, markup: str
) -> Iterable[Document]:
    format = format_of(_first_bytes(file), name_of(file))
    is_as_written = markup.lower() != "auto" and format not in BINARY_FORMATS
    if chapters or not (is_as_written or format in TEXT_FORMATS):
        return _open_book(file, encoding, chapters)
    implied = format if format in ("markdown", "ssml") else ""
    return [Document(read_chunks(file, encoding), name_of(file) if file else "", markup=implied)]


def _first_bytes(file: Path | None) -> bytes:
    """They are left to be read again. Whatever is wrong with the file is reported then."""
    with suppress(OSError, AttributeError):
        if file is None or str(file) == "-":
            if sys.stdin.isatty():  # looking ahead would use up the key that ends the input
                return b""
            return cast(BufferedReader, sys.stdin.buffer).peek(HEAD_SIZE)[:HEAD_SIZE]
        if file.is_file():
            with file.open("rb") as opened:
                return opened.read(HEAD_SIZE)
    return b""


def reads_standard_input(text: str | None, files: Files) -> bool:
    return text is None and (not files or any(str(file) == "-" for file in files))


def check_readable(files: Files) -> None:
    """Refuse a missing file before anything has been written or stored for the earlier ones."""
    for file in (files or ())[1:]:
        if str(file) != "-" and not file.exists():
            raise InputError(f"cannot read {file}: there is no such file")


def user_abbreviations(files: Files, text_encoding: str | None = None) -> dict[str, str]:
    """Those of `--abbreviations`, where a later file overrides an earlier one."""
    if not files and (default := os.environ.get("UTTER_ABBREVIATIONS")):
        files = [Path(default)]
    if not files:
        return {}
    from utter.lexicon.abbreviations import read_abbreviations

    abbreviations = {}
    for file in files:
        abbreviations.update(read_abbreviations(file, text_encoding))
    return abbreviations


def clean_argument(text: str) -> str:
    """An argument as text, even if its bytes were not in the locale's encoding."""
    try:
        text.encode()
    except UnicodeEncodeError:
        data = os.fsencode(text)
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("cp1252", "replace")
    return text


def check_distinct(inputs: Files, outputs: Sequence[Path | None]) -> None:
    """No output may replace an input or another output."""
    taken = {file.resolve() for file in inputs or () if str(file) != "-"}
    for path in outputs:
        if path is not None and str(path) != "-" and not path.is_char_device():
            if path.resolve() in taken:
                raise InputError(f"{path} is named twice; it would be overwritten")
            taken.add(path.resolve())


def _check_source(text: str | None, files: Files, chapters: Sequence[str] | None) -> None:
    if text is not None and chapters:
        raise InputError("--chapter chooses from a document: give --file in place of TEXT")
    if text is not None and files:
        raise InputError("give either TEXT or --file, not both")
    if text and "." in text and os.path.isfile(text):  # noqa: PTH113 (it takes any text)
        warn(f"{text!r} is read as the text itself; to read that file, give -f")
    check_readable(files)
    if text is None and not files and sys.stdin is not None and sys.stdin.isatty():
        end = "Ctrl-Z and Enter" if os.name == "nt" else "Ctrl-D"
        note(f"Reading from the keyboard; end with {end}.")
