"""Reading a lexicon's rows, and editing its table so that no other line changes."""

from collections.abc import Collection, Container, Sequence
from contextlib import suppress
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import (
    ARPABET,
    NO_CORRECTIONS,
    ByPhoneSet,
    Correction,
    Corrections,
    grouped,
)
from utter.files.delimited import format_row, split_rows
from utter.files.editable_text import EditableText
from utter.files.input_file import InputFile
from utter.lexicon.alphabets import conversion
from utter.lexicon.headings import NOTE_HEADINGS, heading
from utter.lexicon.listing import CASE_HEADINGS, Listing, Row
from utter.lexicon.read_options import SKIP_ADVICE, ReadOptions, log_left_out
from utter.lexicon.rows import read_listing
from utter.lexicon.table_layout import Layout
from utter.rules.model import Model
from utter.teaching.correction_rows import RowReader
from utter.teaching.import_report import BadFileError, collecting_warnings, without_warnings
from utter.teaching.respellings import respell
from utter.workspace.folder import Contents, FixedWorkspace, Lexicon, Workspace
from utter.workspace.history import Edit, edited

_NEW_HEADER = ("word", "sounds_like", "phones")
_DELIMITER_BY_SUFFIX = {".csv": ",", ".tsv": "\t", ".tab": "\t", ".txt": "\t", "": "\t"}
_OTHER_HEADINGS = {"case": CASE_HEADINGS, "note": NOTE_HEADINGS}
_SOUND_COLUMNS = ("phones", "sounds_like", "origin", "pinned")
_COLUMNS = (
    *_SOUND_COLUMNS, "word", "written", "pos", "case", "context", "affix", "list", "phone_set",
)  # fmt: skip
_MAX_REREAD = 300  # rows; after an edit of a longer file, only the edited words are read again

# How much a row spells out. A word's rows get the first of these that reads back as planned.
_PLAIN, _WITH_CASE, _IN_FULL = range(3)


def read_lexicon(lexicon: Lexicon, data: bytes, base: Model) -> tuple[ByPhoneSet, list[str]]:
    """The corrections in a lexicon's bytes, and the warnings that reading them has logged."""
    with collecting_warnings() as warnings:
        reader = _read(_workspace(lexicon, base), _listing(lexicon, data))
        log_left_out(str(lexicon.path), reader.to_warn_of)
    return _indexed(reader), warnings


def _workspace(lexicon: Lexicon, base: Model) -> Workspace:
    return FixedWorkspace(Contents(base, base, [NO_CORRECTIONS]), lexicons=[lexicon])


def _listing(lexicon: Lexicon, data: bytes) -> Listing:
    return read_listing(InputFile(lexicon.path, data=data), ReadOptions())


def _read(workspace: Workspace, listing: Listing, only: Collection[str] | None = None) -> RowReader:
    try:
        return RowReader(workspace, listing, ReadOptions(), is_lexicon=True, only_keys=only)
    except InputError as error:
        if SKIP_ADVICE not in str(error):
            raise
        raise InputError("\n  ".join(BadFileError(str(error)).lines)) from None


def _indexed(reader: RowReader) -> ByPhoneSet:
    def in_order(correction: Correction) -> list[str]:
        return [part or "" for part in correction.scope]

    return {
        phone_set: Corrections(grouped(sorted(found, key=in_order), phone_set))
        for phone_set, found in reader.found.items()
    }


def edited_table(
    lexicon: Lexicon, data: bytes, base: Model, before: ByPhoneSet, edits: Sequence[Edit]
) -> tuple[bytes, ByPhoneSet]:
    """A lexicon's bytes after some edits, and the corrections that they are then read as.

    How one row is read can depend on the others, as "Polish" does on "polish". So the result is
    read back, and a word that comes out otherwise than planned is written again more fully.
    """
    workspace, wanted = _workspace(lexicon, base), edited(before, edits)
    with without_warnings():
        table = _Table(workspace, lexicon, data, {edit.key for edit in edits})
        fullness = {(edit.phone_set, edit.key): _PLAIN for edit in edits}
        while True:
            result = table.edited(edits, wanted, fullness)
            listing = _listing(lexicon, result)
            only = {key for _, key in fullness} if len(listing.rows) > _MAX_REREAD else None
            found = _indexed(_read(workspace, listing, only))
            compared = fullness if only else _keys(found) | _keys(wanted)
            wrong = [
                (phone_set, key)
                for phone_set, key in compared
                if set(found[phone_set].by_key.get(key, ()))
                != set(wanted[phone_set].by_key.get(key, ()))
            ]
            if not wrong:
                break
            for place in wrong:
                if fullness.get(place, _IN_FULL) == _IN_FULL:
                    raise InputError(
                        f"cannot write {lexicon.path}: {place[1]!r} would not be read back as it "
                        "is meant; give the file a header with `word` and `phones`"
                    )
                fullness[place] += 1
    if only:
        found = {
            name: old.updated({key: found[name].by_key.get(key, ()) for key in only})
            for name, old in before.items()
        }
    return result, found


def _keys(corrections: ByPhoneSet) -> set[tuple[str, str]]:
    return {(phone_set, key) for phone_set, index in corrections.items() for key in index.by_key}


class _Record(NamedTuple):
    """A row of the table, which takes several lines if a quoted cell has line breaks."""

    cells: list[str]
    lines: int


class _Table:
    """A lexicon's table before an edit of the words under some keys."""

    def __init__(self, workspace: Workspace, lexicon: Lexicon, data: bytes, keys: set[str]) -> None:
        self._workspace, self._pronouncer = workspace, workspace.pronouncer()
        self._path = path = lexicon.path
        listing = _listing(lexicon, data)
        is_new = listing.layout is not None and not (listing.rows or listing.layout.has_header)
        if is_new and (delimiter := _DELIMITER_BY_SUFFIX.get(path.suffix.lower())):
            data = EditableText(data, path).edited({}, [format_row(_NEW_HEADER, delimiter)])
            listing = _listing(lexicon, data)
        if not (listing.layout and listing.layout.delimiter) or listing.layout.spread:
            raise InputError(
                f"cannot write {path}: only a table in CSV or TSV is edited; give one as the last "
                "lexicon, and the changes go there"
            )
        self._layout: Layout = listing.layout
        self._delimiter = listing.layout.delimiter
        self._is_export = listing.is_export
        self._text = EditableText(data, path)
        self._reader = _read(workspace, listing, keys)
        self._header = self._present_header()
        self._columns: list[str] = []  # the header with the columns that an edit adds

    def _record(self, line: int) -> _Record:
        _, cells = next(split_rows(self._text.numbered_from(line), self._delimiter))
        return _Record(cells, 1 + sum(cell.count("\n") for cell in cells))

    def _present_header(self) -> list[str]:
        """The header's cells, or for a table without one, those that it would have."""
        layout = self._layout
        if layout.has_header:
            return self._record(layout.header_line).cells
        said = "sounds_like" if self._reader.phones.is_respelt else "phones"
        names = {layout.word: "word", layout.phones: said, layout.pos: "pos"}
        return [names.get(index, "") for index in range(max(layout.width, 2))]

    def edited(
        self, edits: Sequence[Edit], wanted: ByPhoneSet, fullness: dict[tuple[str, str], int]
    ) -> bytes:
        self._columns = list(self._header)
        by_row = {edit.row: edit for edit in edits}
        for (phone_set, key), level in fullness.items():
            for correction in wanted[phone_set].by_key.get(key, ()) if level == _IN_FULL else ():
                neighbour = Edit(phone_set, correction, correction)
                by_row.setdefault(neighbour.row, neighbour)
        rows: dict[int, list[str] | None] = {}  # the new cells of each line, or None if it goes
        appended = []
        # Removals come first, so that a word whose scope changes stays in its row.
        vacated: dict[str, list[int]] = {}
        for edit in sorted(by_row.values(), key=lambda edit: edit.new is not None):
            lines = self._reader.lines.get(edit.row, [])
            if edit.new is None:
                rows |= {line: self._emptied(line) for line in lines}
                vacated.setdefault(edit.key, []).extend(filter(rows.get, lines))
                continue
            lines = lines or vacated.pop(edit.key, []) or self._unfilled_lines(edit.new, rows)
            filled: list[list[str]] = []
            for line in lines or [0]:
                cells = self._record(line).cells if line else []
                self._fill(cells, edit, edit.new, fullness[edit.phone_set, edit.key])
                if line:  # two pupils may share a name, but a mere repeat goes
                    rows[line] = None if cells in filled else cells
                else:
                    appended.append(cells)
                filled.append(cells)
        replaced: dict[int, list[str]] = {}  # the lines that take each line's place
        for line, new in rows.items():
            count = self._record(line).lines
            replaced |= {line + more: [] for more in range(count)}
            # Each line of a quoted cell takes the place of one, and so keeps its own line end.
            texts = self._line(new).split("\n", count - 1) if new else []
            replaced |= {line + more: [text] for more, text in enumerate(texts)}
        if self._columns != self._header:
            self._extend_header(replaced)
        return self._text.edited(replaced, list(map(self._line, appended)))

    def _emptied(self, line: int) -> list[str] | None:
        """A row without its pronunciation, or None if the user has nothing else in it."""
        cells = self._record(line).cells
        ours = {self._column(name) for name in _COLUMNS}
        has_more = any(cell for column, cell in enumerate(cells) if column not in ours)
        if not (has_more and self._layout.has_header):
            return None
        said = {self._column(name) for name in _SOUND_COLUMNS}
        return ["" if column in said else cell for column, cell in enumerate(cells)]

    def _unfilled_lines(self, correction: Correction, taken: Container[int]) -> list[int]:
        """A line that awaits this correction. One for another sentence or word class does not."""
        for row in self._reader.unfilled.get(correction.word.lower(), ()):
            with suppress(InputError):
                is_same = row.context in ("", correction.context)
                is_same = is_same and row.pos in (None, correction.pos)
                if row.line not in taken and (is_same or self._reader.is_generated):
                    return [row.line]
        return []

    def _line(self, cells: list[str]) -> str:
        return format_row(cells + [""] * (len(self._columns) - len(cells)), self._delimiter)

    def _extend_header(self, replaced: dict[int, list[str]]) -> None:
        """Add the new columns to the header alone, as the other rows may end early."""
        layout = self._layout
        if layout.has_header:
            last = layout.header_line + self._record(layout.header_line).lines - 1
            added = format_row(["", *self._columns[len(self._header) :]], self._delimiter)
            replaced[last] = [self._text.line(last) + added]
        else:
            first = layout.first_line
            rest = replaced.get(first, [self._text.line(first)])
            replaced[first] = [format_row(self._columns, self._delimiter), *rest]

    def _fill(self, cells: list[str], edit: Edit, correction: Correction, fullness: int) -> None:
        """Write a correction into a row's cells. Those of unknown columns stay as they are."""
        for name, text in self._cells(edit, correction, fullness).items():
            column = self._column(name)
            if column is None and text:
                column = len(self._columns)
                self._columns.append(name)
            if column is not None:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text

    def _column(self, name: str) -> int | None:
        layout = self._layout
        known = {"word": layout.word, "pos": layout.pos}
        if layout.has_header:
            known |= {"phones": layout.phones, "sounds_like": layout.like}
        if known.get(name) is not None:
            return known[name]
        headings = list(map(heading, self._columns))
        names = _OTHER_HEADINGS.get(name, [name])
        return next((headings.index(each) for each in names if each in headings), None)

    def _cells(self, edit: Edit, correction: Correction, fullness: int) -> dict[str, str]:
        """The text of each column that says something about a correction."""
        cells = {"word": correction.written}
        if self._is_export:
            cells = {"word": correction.word, "phones": " ".join(correction.phones)}
            cells |= {"list": correction.source, "phone_set": edit.phone_set}
            cells["written"] = "" if correction.written == correction.word else correction.written
            cells["sounds_like"] = correction.sounds_like or ""
        elif edit.phone_set == self._pronouncer.lookup.phone_set:
            cells |= self._sound_cells(correction, fullness)
            is_learnable = self._workspace.can_be_learned(correction.word, correction.phones)
            is_choice = is_learnable or not correction._replace(pinned=False).is_learned
            cells["pinned"] = "yes" if correction.pinned and is_choice else ""
            if self._reader.is_generated:
                cells["confidence"] = ""  # the row is no longer our guess
        else:
            raise InputError(f"{correction.written!r} is in another phone set than {self._path}")
        if edit.old is None or edit.old.pos != correction.pos:
            cells["pos"] = correction.pos or ""
        if fullness > _PLAIN:
            cells["case"] = correction.case
        cells["context"] = correction.context or ""
        if correction.note != (edit.old and edit.old.note):  # or else the row's own note stays
            cells["note"] = correction.note or ""
        cells["affix"] = correction.affix or ""
        if correction.origin or (edit.old and edit.old.origin):
            cells["origin"] = correction.origin or ""
        return cells

    def _sound_cells(self, correction: Correction, fullness: int) -> dict[str, str]:
        """The respelling if it gives these very phones, and otherwise the phones."""
        phones, has_phones = correction.phones, self._column("phones") is not None
        if correction.origin and not correction.sounds_like and fullness < _IN_FULL:
            return {"sounds_like": "", "phones": ""}
        is_respelt = self._reader.phones.is_respelt
        respellings = [correction.sounds_like]
        if is_respelt or not has_phones:
            respellings.append(respell(self._pronouncer, phones))
        like = next((text for text in respellings if text and self._gives(text, correction)), None)
        if like is None or fullness == _IN_FULL:
            return {"sounds_like": "", "phones": self._phones_text(phones, fullness)}
        if self._column("sounds_like") is None and is_respelt:
            return {"phones": like}
        return {"sounds_like": like, "phones": ""}

    def _gives(self, text: str, correction: Correction) -> bool:
        row = Row(0, correction.word, "", columns={"affix": correction.affix or ""}, like=text)
        with suppress(InputError):
            return self._reader.phones.of(row) == correction.phones
        return False

    def _phones_text(self, phones: Phones, fullness: int) -> str:
        """The phones in the file's own alphabet, unless that would lose something."""
        alphabet = self._reader.phones.alphabet
        if fullness < _IN_FULL and self._pronouncer.lookup.phone_set == ARPABET:
            text = conversion.format_phones(phones, alphabet)
            if self._text.can_hold(text) and conversion.parse_phones(text, alphabet) == phones:
                return text
        return " ".join(phones)
