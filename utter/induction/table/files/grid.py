"""The cells of a table as text, found among the titles, notes and totals around them."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.files.delimited import DELIMITERS, split_rows

MAX_COLUMNS, MAX_CELLS = 16_384, 50_000_000
SAMPLE = 200  # lines that the layout is told by; the header is in the first half

Row = tuple[int, list[str]]  # a line's number, and its cells

_log = logging.getLogger(__name__)
_SEPARATOR_LINE = re.compile(r'\s*"?sep=([\t;,|])', re.IGNORECASE)
_FENCE = re.compile(r"\s*(?:```|~~~)\w*\s*$|\s*\|(?:\s*:?-{3,}:?\s*\|)+\s*$")  # from Markdown
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean)\b", re.IGNORECASE)


class Grid(NamedTuple):
    name: str  # of the file
    header: list[str]
    lines: np.ndarray
    cells: np.ndarray  # (rows, columns) of text
    delimiter: str | None = None
    nominal: frozenset[str] = frozenset()  # columns that the file itself declares to be names

    def places(self) -> dict[str, int]:
        """Each column's place, by its exact name and by its `key`."""
        loose = {key(name): place for place, name in reversed(list(enumerate(self.header)))}
        return loose | {name: place for place, name in enumerate(self.header)}

    def without(self, rows: np.ndarray, why: str) -> "Grid":
        """Leave out the rows of a mask, and say so."""
        if not rows.any():
            return self
        _log.warning("%s, %s: left out, %s", self.name, word_lines(self.lines[rows]), why)
        return self._replace(lines=self.lines[~rows], cells=self.cells[~rows])


def key(name: str) -> str:
    """Names that differ only in case, spacing or the form of their letters are one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def word_lines(lines: Sequence[int] | np.ndarray, most: int = 5) -> str:
    more = f" and {len(lines) - most:,} more" if len(lines) > most else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:most]))}{more}"


def split_lines(lines: Iterable[tuple[int, str]]) -> tuple[str | None, Iterator[Row]]:
    """The delimiter, and the rows that hold anything."""
    lines = (pair for pair in lines if pair[1].strip() and not _FENCE.match(pair[1]))
    sample = list(islice(lines, SAMPLE))
    if sample and (stated := _SEPARATOR_LINE.match(sample[0][1])):
        delimiter, sample = stated[1], sample[1:]
    else:
        delimiter = max(DELIMITERS, key=lambda mark: _evenness(sample, mark))
        if 2 * _evenness(sample, delimiter) < len(sample):
            widths = {len(line.split()) for _, line in sample}
            if len(widths) == 1 and widths != {1}:
                return None, ((number, line.split()) for number, line in chain(sample, lines))
    rows = split_rows(chain(sample, lines), delimiter)
    return delimiter, (row for row in rows if any(row[1]))


def _evenness(sample: list[tuple[int, str]], delimiter: str) -> int:
    """How many of the lines it splits into the same number of cells."""
    try:
        rows = [cells for _, cells in split_rows(sample, delimiter)]
    except InputError:
        return 0
    widths = Counter(len(cells) for cells in rows if any(cells[1:]) and cells[0][:1] != '"')
    return max(widths.values(), default=0)


def find_grid(
    name: str, rows: Iterator[Row], expected: Collection[str], header: bool, ragged: bool
) -> Grid:
    """`expected` are names that the header may hold. In a `ragged` file, rows may end early."""
    sample = list(islice(rows, SAMPLE))
    if not sample:
        raise InputError(f"{name} is empty")
    start = _find_start(sample, {*map(key, expected)} if header else set())
    if start:
        above = word_lines([number for number, _ in sample[:start]])
        _log.warning("%s, %s: left out, as a title above the table", name, above)
    first, sample = sample[start][1], sample[start + header :]
    if not header:
        first = [""] * (max(len(cells) for _, cells in sample) if ragged else len(first))
    elif not ragged and _has_row_names(sample, len(first)):
        first = ["", *first]

    lines, table = collect(name, _fitted(name, chain(sample, rows), first, ragged), len(first))
    used = [n for n, label in enumerate(first) if label or not header or any(table[:, n])]
    labels = [" ".join(first[n].split()) or f"column {n + 1}" for n in used]
    grid = Grid(name, labels, lines, table if len(used) == len(first) else table[:, used])
    again = (grid.cells == [first[n] for n in used]).all(axis=1)
    return _without_totals(grid.without(again & (len(used) > 1), "as the header again"))


def collect(name: str, rows: Iterable[Row], width: int) -> tuple[np.ndarray, np.ndarray]:
    """The lines and the cells of rows that are all of this width."""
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


def _find_start(sample: list[Row], expected: set[str]) -> int:
    """The first row that is about as full as a table's, or the one with most expected names."""
    filled = [sum(map(bool, cells)) for _, cells in sample]
    usual = sorted(filled)[len(filled) * 3 // 4]
    full = [n for n, count in enumerate(filled[: SAMPLE // 2]) if 2 * count > usual] or [0]

    def likeness(place: int) -> tuple[int, int]:
        found = len(expected & {*map(key, sample[place][1])})
        return found, filled[place] if found else 0

    return max(full[:10], key=likeness)


def _has_row_names(sample: list[Row], width: int) -> bool:
    """R names its rows, but not the column of those names."""
    longer = all(len(cells) == width + 1 and cells[-1] for _, cells in sample)
    return longer and [cells[0] for _, cells in sample[:3]] == ["1", "2", "3"]


def _fitted(name: str, rows: Iterable[Row], header: list[str], ragged: bool) -> Iterator[Row]:
    width, notes, short = len(header), [], []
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
    """A last row that begins with a word such as "Total", which no other row has there."""
    last = grid.cells[-1]
    column = next(n for n, cell in enumerate(last) if cell)
    is_total = len(grid.lines) > 2 and "" in last[column:] and _TOTAL.match(last[column])
    if is_total and last[column] not in grid.cells[:-1, column]:
        return grid.without(grid.lines == grid.lines[-1], "as a row of totals")
    return grid
