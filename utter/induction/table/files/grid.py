"""The cells of a table as text, found among the titles, notes and totals around them."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.files.delimited import split_table

MAX_COLUMNS = 16_384
MAX_CELLS = 50_000_000
_SAMPLE_LINES = 200  # the layout is inferred from these; the header is in their first half

Row = tuple[int, list[str]]  # a line's number, and its cells

_log = logging.getLogger(__name__)
# A code fence, or the rule under a table's header, in text pasted from Markdown.
_FENCE = re.compile(r"\s*(?:```|~~~)\w*\s*$|\s*\|(?:\s*:?-{3,}:?\s*\|)+\s*$")
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean)\b", re.IGNORECASE)


class Grid(NamedTuple):
    """The header and the cells of a table in a file, as text."""

    name: str  # of the file
    header: list[str]
    lines: np.ndarray  # the line number of each row
    cells: np.ndarray  # (rows, columns) of text
    delimiter: str | None = None
    nominal: frozenset[str] = frozenset()  # columns that the file itself declares to be names

    def column_indices(self) -> dict[str, int]:
        """Each column's index, by its exact name and by its `normal_name`."""
        loose = {normal_name(name): place for place, name in reversed(list(enumerate(self.header)))}
        return loose | {name: place for place, name in enumerate(self.header)}

    def without(self, rows: np.ndarray, reason: str) -> "Grid":
        """The grid without the rows that a mask selects. A warning names them and the reason."""
        if not rows.any():
            return self
        _log.warning("%s, %s: left out, %s", self.name, word_lines(self.lines[rows]), reason)
        return self._replace(lines=self.lines[~rows], cells=self.cells[~rows])


def normal_name(name: str) -> str:
    """A form in which names are equal if they differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def word_lines(lines: Sequence[int] | np.ndarray, limit: int = 5) -> str:
    """Line numbers for a message, such as "lines 2, 6 and 3 more"."""
    more = f" and {len(lines) - limit:,} more" if len(lines) > limit else ""
    noun = "lines" if len(lines) > 1 else "line"
    return f"{noun} {', '.join(map(str, lines[:limit]))}{more}"


def split_lines(lines: Iterable[tuple[int, str]]) -> tuple[str | None, Iterator[Row]]:
    """Return the delimiter, or None for spaces, and the rows that are not empty."""
    lines = ((number, text) for number, text in lines if text.strip() and not _FENCE.match(text))
    delimiter, rows = split_table(lines, _SAMPLE_LINES)
    return delimiter, ((number, cells) for number, cells in rows if any(cells))


def find_grid(
    name: str, rows: Iterator[Row], expected: Collection[str], header: bool, ragged: bool
) -> Grid:
    """Find the table among the rows of file `name`, leaving out titles, notes and totals.

    `expected` are names that the header may hold. In a `ragged` file, rows may end early.
    """
    sample = list(islice(rows, _SAMPLE_LINES))
    if not sample:
        raise InputError(f"{name} is empty")
    start = _find_first_row(sample, {*map(normal_name, expected)} if header else set())
    if start:
        above = word_lines([number for number, _ in sample[:start]])
        _log.warning("%s, %s: left out, as a title above the table", name, above)
    _, first = sample[start]
    sample = sample[start + 1 :] if header else sample[start:]
    if not header:
        first = [""] * (max(len(cells) for _, cells in sample) if ragged else len(first))
    elif not ragged and _has_row_names(sample, len(first)):
        first = ["", *first]

    lines, table = collect_rows(
        name, _padded_rows(name, chain(sample, rows), first, ragged), len(first)
    )
    used = [n for n, label in enumerate(first) if label or not header or any(table[:, n])]
    labels = [" ".join(first[n].split()) or f"column {n + 1}" for n in used]
    grid = Grid(name, labels, lines, table if len(used) == len(first) else table[:, used])
    repeats_header = (grid.cells == [first[n] for n in used]).all(axis=1)
    return _without_totals(grid.without(repeats_header & (len(used) > 1), "as the header again"))


def collect_rows(name: str, rows: Iterable[Row], width: int) -> tuple[np.ndarray, np.ndarray]:
    """Gather rows of `width` cells into arrays of line numbers and of cells, within the limits."""
    if width > MAX_COLUMNS:
        raise InputError(f"{name}: over {MAX_COLUMNS:,} columns")
    lines: list[int] = []
    cells: list[str] = []
    for number, row in rows:
        lines.append(number)
        cells += row
        if len(cells) > MAX_CELLS:
            raise InputError(f"{name}, line {number}: over {MAX_CELLS:,} cells")
    if not lines:
        raise InputError(f"{name} has a header, but no rows")
    return np.array(lines), np.array(cells, object).reshape(len(lines), width)


def warn_of_swallowed_rows(grid: Grid) -> None:
    """Warn of each cell that seems to hold whole rows, as one between two stray quotes does."""
    if grid.delimiter is None:
        return
    # Only a row that is not directly followed by another can have taken several lines.
    for row in np.flatnonzero(np.diff(grid.lines, append=0) != 1):
        for cell in grid.cells[row]:
            breaks = cell.count("\n")
            if breaks and cell.count(grid.delimiter) >= breaks * max(len(grid.header) - 1, 1):
                _log.warning(
                    "%s, line %d: a quoted cell swallowed the lines up to %d, which look like "
                    "rows; remove the quotes if they are stray",
                    *(grid.name, grid.lines[row], grid.lines[row] + breaks),
                )


def _find_first_row(sample: list[Row], expected: set[str]) -> int:
    """The index of the table's first row, below any titles.

    Among the first rows that are over half as full as is usual, it is the one with the most
    `expected` names, or else the earliest.
    """
    filled = [sum(map(bool, cells)) for _, cells in sample]
    usual_count = sorted(filled)[len(filled) * 3 // 4]
    full = [
        n for n, count in enumerate(filled[: _SAMPLE_LINES // 2]) if 2 * count > usual_count
    ] or [0]

    def header_score(place: int) -> tuple[int, int]:
        found = len(expected & {*map(normal_name, sample[place][1])})
        return found, filled[place] if found else 0

    return max(full[:10], key=header_score)


def _has_row_names(sample: list[Row], width: int) -> bool:
    """Whether the rows begin with 1, 2, 3 in a column without a header, as R writes them."""
    longer = all(len(cells) == width + 1 and cells[-1] for _, cells in sample)
    return longer and [cells[0] for _, cells in sample[:3]] == ["1", "2", "3"]


def _padded_rows(name: str, rows: Iterable[Row], header: list[str], ragged: bool) -> Iterator[Row]:
    """Yield the rows at the header's width. Notes of one cell are left out."""
    width = len(header)
    notes, short = [], []
    named = max((n + 1 for n, label in enumerate(header) if label), default=width)
    for number, cells in rows:
        if len(cells) != width:
            if len(cells) == 1 and (width > 2 or cells[0].startswith("#")):
                notes.append(number)
                continue
            if any(cells[width:]):
                raise InputError(
                    f"{name}, line {number}: {len(cells)} cells, but the table has {width} "
                    "columns; name each one, and quote any cell that holds the separator"
                )
            if len(cells) < named and not ragged:
                short.append(number)
            cells = (cells + [""] * width)[:width]
        yield number, cells
    if notes:
        _log.warning("%s, %s: left out, as a note of one cell", name, word_lines(notes))
    if short:
        _log.warning(
            "%s, %s: too few cells; the last are taken as missing", name, word_lines(short)
        )


def _without_totals(grid: Grid) -> Grid:
    """Leave out a last row that begins with a word such as "Total", if no other row does."""
    last = grid.cells[-1]
    column = next(n for n, cell in enumerate(last) if cell)
    is_total = len(grid.lines) > 2 and "" in last[column:] and _TOTAL.match(last[column])
    if is_total and last[column] not in grid.cells[:-1, column]:
        return grid.without(grid.lines == grid.lines[-1], "as a row of totals")
    return grid
