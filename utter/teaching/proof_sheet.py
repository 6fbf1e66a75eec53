"""A proof: the words of a text that are worth checking, as a sheet to fill in and as speech."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.files.delimited import format_row
from utter.files.input_file import InputFile
from utter.files.paths import check_writable, write_atomically
from utter.files.workbooks import write_sheet
from utter.lexicon.listing import Row
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.rows import read_listing
from utter.teaching.import_report import without_warnings
from utter.teaching.respellings import respell

# Each column, with its width in a workbook. Those that an author needs come first.
_WIDTHS = {
    "word": 20,
    "count": 7,
    "our_guess": 26,
    "sounds_like": 26,
    "other_guess": 26,
    "why": 44,
    "example": 80,
    "note": 20,
    "forms": 24,
    "where": 24,
    "phones": 30,
    "confidence": 11,
    "case": 7,
    "context": 40,
}
COLUMNS = tuple(_WIDTHS)
_TO_FILL = ("sounds_like", "note")
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".tab": "\t", ".txt": "\t"}
_WORKBOOK = ".xlsx"
_FIRST_ROW = 2  # a spreadsheet's number for the row below the header
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class ProofRow(NamedTuple):
    """A word that is worth checking.

    `kind` is "name", "word", "letters", "foreign", "homograph", "reading" or "skipped", and `why`
    says more in words. `case` and `context` limit an answer as those columns of a lexicon do.
    """

    word: str
    count: int  # type: ignore[assignment]  # a tuple has a method of this name
    phones: Phones
    confidence: float
    kind: str
    why: str
    example: str
    our_guess: str = ""  # a respelling of the phones
    other_guess: str = ""  # a respelling of the likeliest other way, if there is one
    forms: tuple[str, ...] = ()  # the other spellings that the row stands for
    where: str = ""  # the file and the chapter of the example
    case: str = ""
    context: str = ""


class Proof(list[ProofRow]):
    """The rows of a proof, the most needed first."""

    def __init__(self, rows: Iterable[ProofRow], pronouncer: Pronouncer) -> None:
        super().__init__(rows)
        self._pronouncer = pronouncer

    def __reduce__(self) -> tuple[type, tuple[list[ProofRow]]]:
        """It is copied and pickled as a plain list, without the model."""
        return list, (list(self),)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the sheet as CSV, TSV or XLSX, by the suffix of `path`.

        Unless you `force` it, no file is replaced but a sheet that nobody has filled in.
        """
        path = Path(path)
        suffix = path.suffix.lower()
        if suffix not in (*_DELIMITERS, _WORKBOOK):
            raise InputError(f"cannot write {path}: end the name in .csv, .tsv or .xlsx")
        check_writable(path)
        if not force and path.is_file() and (work := self._work_in(path)):
            raise InputError(
                f"{path} {work}; write to another file, with this one as --lexicon to list only "
                "what is new, or replace it with --force"
            )
        if suffix == _WORKBOOK:
            write_sheet(path, self._table(), list(_WIDTHS.values()), COLUMNS.index("sounds_like"))
            return
        text = "".join(format_row(cells, _DELIMITERS[suffix]) + "\r\n" for cells in self._table())
        with write_atomically(path) as file:
            # Excel takes a file for UTF-8 only if it has a byte order mark. ASCII needs none.
            file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))

    def to_tsv(self) -> str:
        """The sheet as text with tabs."""
        return "".join(format_row(cells) + "\n" for cells in self._table())

    def to_ssml(self) -> str:
        """A text for `Utter.speak` that says each row's number in the sheet, and then its word."""
        from xml.sax.saxutils import quoteattr

        lines = []
        for number, row in enumerate(self, _FIRST_ROW):
            label = f'{number}.<break time="150ms"/>' if self._pronouncer.base.english else ""
            phones = quoteattr(" ".join(row.phones))
            said = f'<phoneme alphabet="arpabet" ph={phones}>word</phoneme>.' if row.phones else ""
            lines.append(f"<p>{label} {said}</p>\n")
        return f"<speak>\n{''.join(lines)}</speak>\n"

    def _table(self) -> Iterator[list[str | float]]:
        yield list(COLUMNS)
        for row in self:
            cells = row._asdict() | dict.fromkeys(_TO_FILL, "")
            cells |= {"phones": " ".join(row.phones), "forms": ", ".join(row.forms)}
            cells["confidence"] = round(row.confidence, 2)
            yield [_printable(cells[column]) for column in COLUMNS]

    def _work_in(self, path: Path) -> str | None:
        """What would be lost with a file; None if it is empty or a sheet as UTTER wrote it."""
        if not path.stat().st_size:
            return None
        try:
            rows = lexicon_rows(path)
        except InputError:
            return "is not a proof sheet"
        for row in rows:
            if "our_guess" not in row.columns:
                return "is not a proof sheet"
            added = [text for name, text in row.columns.items() if name not in COLUMNS]
            if row.like or row.note or row.surplus or any(added) or self._has_other_phones(row):
                return f"has been filled in (row {row.line}, {row.written[:40]!r})"
        return None

    def _has_other_phones(self, row: Row) -> bool:
        """Whether the phones or their respelling were edited, so that the two disagree."""
        phones = tuple(row.phones.split())
        return row.columns["our_guess"] != guess_for(self._pronouncer, phones)


def guess_for(pronouncer: Pronouncer, phones: Phones) -> str:
    """A respelling, or the phones themselves if the model's cannot be respelt."""
    return respell(pronouncer, phones) or " ".join(phones)


def lexicon_rows(path: Path) -> list[Row]:
    """All the rows of a lexicon, also those that give no correction."""
    with without_warnings():
        return read_listing(InputFile(path), ReadOptions()).rows


def _printable(cell: str | float) -> str | float:
    return _UNPRINTABLE.sub("\ufffd", cell) if isinstance(cell, str) else cell
