"""Reading and writing Excel workbooks (.xlsx), through openpyxl."""

import io
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time
from pathlib import Path
from typing import Any, BinaryIO

from utter.core.errors import InputError, UtterError, unknown
from utter.files.encodings import Source
from utter.files.paths import write_atomically

MAX_UNPACKED = 256 << 20  # bytes of XML in a workbook
MAX_ROWS = 1 << 20  # Excel's own limit
_OWN_SHEET = "Pronunciations"
_ILLEGAL_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")

_log = logging.getLogger(__name__)


def is_workbook(source: Source, data: bytes | None = None) -> bool:
    """Whether the file, or the `data` that stands for it, is a workbook. A pipe never is."""
    if data is None and (source is None or not Path(source).is_file()):
        return False
    try:
        with _opened(Path(source or ""), data) as file:
            if file.read(4) != b"PK\x03\x04":
                return False
            from zipfile import ZipFile

            archive = ZipFile(file)
            return any(name.startswith("xl/workbook") for name in archive.namelist())
    except Exception:  # reading the file as text will report what is wrong with it
        return False


def _opened(path: Path, data: bytes | None) -> BinaryIO:
    return path.open("rb") if data is None else io.BytesIO(data)


def read_sheet(
    source: Source, sheet: str | None = None, data: bytes | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Yield (row number, cells as trimmed text) for each row that is not empty.

    The sheet is the one named, or else one that UTTER wrote, or else the first visible one that is
    not empty. A formula gives the value that was saved with it, and a date gives its ISO form.
    """
    path = Path(source or "")
    openpyxl = _import_openpyxl(path)
    try:
        with _opened(path, data) as file:
            _check_size(file, path)
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield from _rows(_choose_sheet(book, sheet, path), path)
    except UtterError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own types
        raise InputError(f"{path} is a damaged workbook: {error}") from None


def write_sheet(
    path: Path,
    rows: Iterable[Sequence[str | float]],
    widths: Sequence[int] = (),
    to_fill: int | None = None,
) -> None:
    """Write a workbook in which text stays text, so that none is run as a formula.

    With the columns' `widths`, the first row is a header that stays in view. The column `to_fill`
    is shaded, and whatever is typed there stays text too.
    """
    openpyxl = _import_openpyxl(path)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(_OWN_SHEET)
    rows = list(rows)
    if len(rows) > MAX_ROWS:
        raise InputError(f"cannot write {path}: a sheet holds {MAX_ROWS:,} rows at most")
    texts = (cell for row in rows for cell in row if isinstance(cell, str))
    illegal = next(filter(_ILLEGAL_IN_XML.search, texts), None)
    if illegal:
        raise InputError(f"cannot write {path}: a workbook cannot hold the controls in {illegal!r}")
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[openpyxl.utils.get_column_letter(number)].width = width
    sheet.freeze_panes = "B2" if widths else None
    bold, shade = openpyxl.styles.Font(bold=True), openpyxl.styles.PatternFill("solid", "FFF9C4")
    for number, row in enumerate(rows):
        cells = [openpyxl.cell.WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type = "s"
            if widths and not number:
                cell.font = bold
        if to_fill is not None:
            cells[to_fill].fill, cells[to_fill].number_format = shade, "@"
        sheet.append(cells)
    with write_atomically(path) as file:
        book.save(file)


def _check_size(file: BinaryIO, path: Path) -> None:
    from zipfile import ZipFile

    with ZipFile(file) as archive:
        parts = (part for part in archive.infolist() if "/media/" not in part.filename)
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise InputError(f"{path} unpacks to over {MAX_UNPACKED >> 20} MB; save it as CSV")


def _choose_sheet(book: Any, name: str | None, path: Path) -> Any:
    if name is not None:
        sheets = {sheet.title.lower(): sheet for sheet in book.worksheets}
        if name.lower() not in sheets:
            raise InputError(f"{path}: {unknown('sheet', name, book.sheetnames)}")
        return sheets[name.lower()]
    visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
    filled = [sheet for sheet in visible if any(_rows(sheet, path))]
    # Whoever fills in a sheet of ours may put a sheet of notes before it.
    filled.sort(key=lambda sheet: sheet.title != _OWN_SHEET)
    first, *others = filled or book.worksheets[:1]
    if others:
        names = ", ".join(repr(sheet.title) for sheet in others)
        advice = "for another, put it first or see --sheet"
        _log.warning("%s: the sheet %r is read, and not %s; %s", path, first.title, names, advice)
    return first


def _rows(sheet: Any, path: Path) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs record the wrong dimensions
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > MAX_ROWS:
            raise InputError(f"{path}: over {MAX_ROWS:,} rows")
        cells = list(map(_cell_text, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else str(value).replace("_x000D_", "").strip()


def _import_openpyxl(path: Path) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{path} is a workbook: install UTTER with its [xlsx] extra, or save it as CSV"
        ) from None
    return openpyxl
