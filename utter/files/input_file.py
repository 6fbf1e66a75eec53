"""An input file whose beginning can be inspected, so that even a pipe's format can be detected."""

import io
from collections.abc import Iterator
from itertools import chain

from utter.core.errors import InputError
from utter.files.delimited import format_row
from utter.files.encodings import BLOCK, Source, decode_chunks, name_of, read_chunks
from utter.files.workbooks import is_workbook, read_sheet


class InputFile:
    """Text that is read once. A workbook's sheet is given as TSV, each row on its own line.

    `head` is the beginning of the text, and `fits_in_head` says that the text has no more. With
    `data`, those bytes are read, and `path` is only their name.
    """

    def __init__(
        self,
        path: Source,
        encoding: str | None = None,
        sheet: str | None = None,
        data: bytes | None = None,
    ) -> None:
        self.name = name_of(path)
        self.is_sheet = is_workbook(path, data)
        if sheet is not None and not self.is_sheet:
            raise InputError(f"{self.name} is not a workbook, so it has no sheet {sheet!r}")
        if self.is_sheet:
            self._rest = _as_tsv(path, sheet, data)
        elif data is None:
            self._rest = read_chunks(path, encoding)
        else:
            self._rest = decode_chunks(io.BytesIO(data), self.name, encoding)
        pieces = []
        size = 0
        while size < BLOCK and (piece := next(self._rest, "")):
            pieces.append(piece)
            size += len(piece)
        self.head = "".join(pieces)
        self.fits_in_head = size < BLOCK

    def chunks(self) -> Iterator[str]:
        """The whole text in pieces, beginning with `head`."""
        return chain([self.head], self._rest)


def _as_tsv(path: Source, sheet: str | None, data: bytes | None) -> Iterator[str]:
    """Empty rows become empty lines, so that line numbers are the sheet's row numbers."""
    previous_number = 0
    for number, cells in read_sheet(path, sheet, data):
        row = format_row(" ".join(cell.split()) for cell in cells)
        yield "\n" * (number - previous_number - 1) + row + "\n"
        previous_number = number
