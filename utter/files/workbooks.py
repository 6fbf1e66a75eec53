"""The rows of an Excel workbook (.xlsx), through openpyxl."""

import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time
from pathlib import Path
from typing import Any

from utter.core.errors import InputError, UtterError, unknown
from utter.files.encodings import Source
from utter.files.paths import write_atomically

MAX_UNPACKED = 256 << 20  # bytes of XML in a workbook
MAX_ROWS = 1 << 20  # Excel's own limit
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")

_log = logging.getLogger(__name__)


def is_workbook(source: Source) -> bool:
    """Told by what the file holds, whatever its name. A pipe is never one."""
    if source is None or not Path(source).is_file():
        return False
    try:
        with Path(source).open("rb") as file:
            if file.read(4) != b"PK\x03\x04":
                return False
        from zipfile import ZipFile

        with ZipFile(source) as archive:
            return any(name.startswith("xl/workbook") for name in archive.namelist())
    except Exception:  # the reader of text will say what is wrong with it
        return False


def read_sheet(source: Source, sheet: str | None = None) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows of trimmed text, as `split_rows` gives them, but for the empty ones.

    The sheet is the one named, else the first visible one that holds anything. A formula gives
    the value that was saved with it, and a date its ISO form.
    """
    path = Path(source or "")
    openpyxl = _openpyxl(path)
    try:
        _check_size(path)
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield from _rows(_choose_sheet(book, sheet, path), path)
    except UtterError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own kinds
        raise InputError(f"{path} is a damaged workbook: {error}") from None


def _check_size(path: Path) -> None:
    from zipfile import ZipFile

    with ZipFile(path) as archive:
        parts = (part for part in archive.infolist() if "/media/" not in part.filename)
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise InputError(f"{path} unpacks to over {MAX_UNPACKED >> 20} MB; save it as CSV")


def _choose_sheet(book: Any, name: str | None, path: Path) -> Any:
    if name is not None:
        sheets = {each.title.lower(): each for each in book.worksheets}
        if name.lower() not in sheets:
            raise InputError(f"{path}: {unknown('sheet', name, book.sheetnames)}")
        return sheets[name.lower()]
    visible = (each for each in book.worksheets if each.sheet_state == "visible")
    first, *others = [each for each in visible if any(_rows(each, path))] or book.worksheets[:1]
    if others:
        names = ", ".join(repr(each.title) for each in others)
        _log.warning("%s: the sheet %r is read, and not %s; see --sheet", path, first.title, names)
    return first


def _rows(sheet: Any, path: Path) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > MAX_ROWS:
            raise InputError(f"{path}: over {MAX_ROWS:,} rows")
        cells = list(map(_text, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else str(value).replace("_x000D_", "").strip()


def write_sheet(path: Path, rows: Iterable[Sequence[str]]) -> None:
    """A workbook in which every cell is text, so that none is run as a formula."""
    openpyxl = _openpyxl(path)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Pronunciations")
    rows = list(rows)
    if len(rows) > MAX_ROWS:
        raise InputError(f"cannot write {path}: a sheet holds {MAX_ROWS:,} rows at most")
    if odd := next((text for row in rows for text in row if _NOT_XML.search(text)), None):
        raise InputError(f"cannot write {path}: a workbook cannot hold the controls in {odd!r}")
    for row in rows:
        cells = [openpyxl.cell.WriteOnlyCell(sheet, text) for text in row]
        for cell in cells:
            cell.data_type = "s"
        sheet.append(cells)
    with write_atomically(path) as file:
        book.save(file)


def _openpyxl(path: Path) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{path} is a workbook: install UTTER with its [xlsx] extra, or save it as CSV"
        ) from None
    return openpyxl
