"""Decoding a file or standard input as it arrives, with its encoding detected."""

import codecs
import io
import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import cast

from utter.core.errors import InputError
from utter.files.paths import can_seek

Source = str | os.PathLike[str] | None
"""A path; None or "-" is standard input."""

BLOCK = 1 << 16  # bytes read at a time
MAX_LINE = 1 << 24  # characters; running text is read in chunks and has no such limit

_log = logging.getLogger(__name__)

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")

# The first bytes of formats that users mistake for plain text.
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive, workbook or document; save it as plain text or CSV",
    b"\xd0\xcf\x11\xe0": "an Office file; save it as plain text or CSV",
    b"%PDF-": "a PDF file; save it as plain text",
    b"{\\rtf": "a rich text file; save it as plain text",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"\x89PNG": "an image, not text",
    b"\xff\xd8\xff": "an image, not text",
}
# Control characters that indicate binary data. Bell to carriage return, Ctrl-Z and escape are left
# out, as they occur in real text.
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_XML_ENCODING = re.compile(rb"""\s*+<\?xml[^>]*?encoding\s*+=\s*+["']([\w.:-]++)""")
_LINE_END = re.compile(r"\r\r\n|\r\n|[\r\n]")
_UNICODE_LINE_END = re.compile(_LINE_END.pattern + r"|[\x85\u2028\u2029]")


def name_of(source: Source) -> str:
    """The source's name for use in messages."""
    return "standard input" if source is None or str(source) == "-" else str(source)


def read_chunks(source: Source, encoding: str | None = None) -> Iterator[str]:
    """The text in bounded pieces, with its line ends untouched and no byte-order mark.

    The encoding is taken from the first of these: a byte-order mark, `encoding`, bytes that look
    like UTF-16 or UTF-32, and an XML declaration. Otherwise the text is read as UTF-8. If its first
    non-ASCII bytes are not UTF-8, a legacy code page is guessed and named in a warning.
    """
    with _opened(source) as stream:
        yield from decode_chunks(stream, name_of(source), encoding)


def decode_chunks(
    stream: io.BufferedIOBase, name: str, encoding: str | None = None
) -> Iterator[str]:
    """As `read_chunks`, for a stream that is already open. `name` is for messages."""
    given = _codec_name(encoding) if encoding else None
    head = _read_head(stream)
    for signature, description in _SIGNATURES.items():
        if head.startswith(signature):
            raise InputError(f"{name} is {description}")
    mark, marked_encoding = next(
        (pair for pair in _BYTE_ORDER_MARKS if head.startswith(pair[0])), (b"", None)
    )
    if given in ("utf-16", "utf-32"):  # without a mark these leave the byte order open
        given = _wide_encoding(head) or f"{given}-le"
    found = marked_encoding or given or _wide_encoding(head) or _declared_encoding(head, name)
    decoder = _TextDecoder(name, stream, found)
    block = head[len(mark) :] or stream.read1(BLOCK)
    while block:
        if text := decoder.decode(block):
            yield text
        block = stream.read1(BLOCK)
    if text := decoder.decode(b""):
        yield text


def read_lines(source: Source, encoding: str | None = None, limit: int = MAX_LINE) -> Iterator[str]:
    """Each line without its line ending, which may be that of any operating system."""
    return split_lines(read_chunks(source, encoding), name_of(source), limit)


def split_lines(chunks: Iterable[str], name: str, limit: int = MAX_LINE) -> Iterator[str]:
    """Lines from pieces of text, each as soon as it has ended."""
    return chain.from_iterable(lines_by_chunk(chunks, name, limit, _UNICODE_LINE_END))


def lines_by_chunk(
    chunks: Iterable[str], name: str, limit: int = MAX_LINE, line_end: re.Pattern[str] = _LINE_END
) -> Iterator[list[str]]:
    """A list of all the lines that end in the same piece.

    By default Unicode's own separators end no line, so that lines count as other tools count them.
    """
    unfinished: list[str] = []  # the pieces of a line that has not ended
    length = count = 0
    returns = ""  # carriage returns that ended the last piece; a line feed may belong to them
    for chunk in chunks:
        had_returns = bool(returns)
        chunk = returns + chunk
        returns = chunk[-2:][len(chunk[-2:].rstrip("\r")) :]  # at most two
        only_line_feeds = chunk.isascii() and "\r" not in chunk
        lines = chunk.split("\n") if only_line_feeds else line_end.split(chunk)
        if len(returns) == 2:  # the second is a line end unless a line feed follows
            del lines[-2]
        if had_returns:  # the line that they ended has been yielded already
            del lines[0]
        length += len(lines[0])
        if length > limit or max(map(len, lines)) > limit:
            before = 0 if length > limit else [len(line) > limit for line in lines].index(True)
            raise InputError(f"{name}, line {count + before + 1}: over {limit:,} characters long")
        unfinished.append(lines[0])
        if len(lines) > 1:
            lines[0] = "".join(unfinished)
            unfinished = [lines.pop()]
            length = len(unfinished[0])
            count += len(lines)
            yield lines
    if len(returns) == 2 or length:
        yield ["".join(unfinished)]


@contextmanager
def _opened(source: Source) -> Iterator[io.BufferedIOBase]:
    try:
        if source is not None and str(source) != "-":
            with Path(source).open("rb") as file:
                yield file
        elif sys.stdin is None:
            raise InputError("there is no standard input to read")
        else:
            yield cast(io.BufferedIOBase, sys.stdin.buffer)
    except OSError as error:
        folder = source is not None and Path(source).is_dir()
        cause = "it is a folder" if folder else error.strerror or error
        raise InputError(f"cannot read {name_of(source)}: {cause}") from error


def _codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)  # also refuses codecs that are not for text, such as base64
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding {encoding!r}; usual ones are utf-8, utf-16, cp1252 and mac-roman"
        ) from None


def _declared_encoding(head: bytes, name: str) -> str | None:
    """The legacy encoding that an XML declaration names.

    A declared UTF is ignored, as editors leave it in place when they save in another encoding.
    """
    if not (declared := _XML_ENCODING.match(head)):
        return None
    try:
        codec = _codec_name(declared[1].decode())
    except InputError as error:
        raise InputError(f"{name}, line 1: {error}") from None
    return None if codec.startswith("utf") else codec


def _read_head(stream: io.BufferedIOBase) -> bytes:
    """Enough bytes to detect the encoding, without waiting for more than a line from a pipe."""
    head = stream.read1(BLOCK)
    while head and len(head) < 4 and not head.endswith(b"\n") and (more := stream.read1(BLOCK)):
        head += more
    return head


def _wide_encoding(head: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 without a byte-order mark, by which gives mostly alphabetic text."""
    if b"\0" in head or sum(map(head.count, b"\x02\x03\x04\x05\x06")) > len(head) / 3:
        for encoding in _WIDE_ENCODINGS:
            try:
                text = codecs.getincrementaldecoder(encoding)().decode(head[:4096])
            except UnicodeError:
                continue
            alphabetic = sum(character < "\u2000" for character in text)
            if alphabetic > len(text) / 2 and not _CONTROL.search(text):
                return encoding
    return None


class _TextDecoder:
    """Decodes block by block. While all is ASCII, the choice of encoding can stay open."""

    def __init__(self, name: str, stream: io.BufferedIOBase, encoding: str | None) -> None:
        self.name = name
        self.stream = stream
        self.undecided = encoding is None
        self.line = 1
        self._use(encoding or "utf-8")

    def _use(self, encoding: str) -> None:
        self.encoding = encoding
        self.codec = codecs.getincrementaldecoder(encoding)()

    def decode(self, block: bytes) -> str:
        """The text of the next block; an empty block is the end."""
        try:
            text = self.codec.decode(block, final=not block)
        except UnicodeDecodeError as error:
            text = self._recover(error)
        self._refuse_binary(text)
        self.undecided = self.undecided and text.isascii()
        self.line += _count_lines(text)
        return text

    def _refuse_binary(self, text: str) -> None:
        found = _CONTROL.search(text)
        if found and ("\0" in text or len(_CONTROL.findall(text)) > 2 + len(text) / 50):
            line = self.line + _count_lines(text[: found.start()])
            raise InputError(f"{self.name}, line {line}: binary data, not text")

    def _recover(self, error: UnicodeDecodeError) -> str:
        """Switch to a legacy code page, unless the encoding is already known, and decode again."""
        from utter.files.codepages import guess_code_page, is_mostly_utf8

        data = bytes(error.object)
        before = data[: error.start].decode(self.encoding, "replace")
        place = f"{self.name}, line {self.line + _count_lines(before)}"
        if self.encoding not in _WIDE_ENCODINGS:
            self._refuse_binary(data.decode("latin-1"))
        if not self.undecided or is_mostly_utf8(data):
            raise InputError(
                f"{place}: byte 0x{data[error.start]:02X} is not valid {self.encoding.upper()}; "
                "the text is damaged, mixes encodings or needs another --encoding"
            ) from None
        if can_seek(self.stream):  # more data makes a better guess, and a file has it at once
            data += self.stream.read(16 * BLOCK)
        self._use(guess_code_page(data, place))
        self.undecided = False
        _log.warning(
            "%s: not UTF-8, so read as %s; if that is wrong, give --encoding", place, self.encoding
        )
        try:
            return self.codec.decode(data)
        except UnicodeDecodeError as again:
            return self._recover(again)


def _count_lines(text: str) -> int:
    return text.count("\n") or text.count("\r")
