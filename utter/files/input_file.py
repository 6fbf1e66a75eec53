"""An opened file whose beginning can be looked at, so that even a pipe can be told by its form."""

from collections.abc import Iterator
from itertools import chain

from utter.core.errors import InputError
from utter.files.delimited import format_row
from utter.files.encodings import BLOCK, Source, name_of, read_chunks
from utter.files.workbooks import is_workbook, read_sheet


class InputFile:
    """Text that is read once. A workbook's sheet is given as TSV, each row on its own line."""

    def __init__(self, path: Source, encoding: str | None = None, sheet: str | None = None) -> None:
        self.name, self.is_sheet = name_of(path), is_workbook(path)
        if sheet is not None and not self.is_sheet:
            raise InputError(f"{self.name} is not a workbook, so it has no sheet {sheet!r}")
        self._rest = _as_tsv(path, sheet) if self.is_sheet else read_chunks(path, encoding)
        pieces, size = [], 0
        while size < BLOCK and (piece := next(self._rest, "")):
            pieces.append(piece)
            size += len(piece)
        self.head = "".join(pieces)
        self.is_all_head = size < BLOCK

    def chunks(self) -> Iterator[str]:
        return chain([self.head], self._rest)


def _as_tsv(path: Source, sheet: str | None) -> Iterator[str]:
    last = 0
    for number, cells in read_sheet(path, sheet):
        row = format_row(" ".join(cell.split()) for cell in cells)
        yield "\n" * (number - last - 1) + row + "\n"
        last = number
