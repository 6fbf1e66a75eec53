"""Delimited tables: read as spreadsheets save them, written so that cells stay text there."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from utter.core.errors import InputError

DELIMITERS = "\t;,|"
DELIMITER_NAMES = dict(zip(DELIMITERS, ("tabs", "semicolons", "commas", "bars"), strict=True))
_CELL_LINES = 20  # how many line breaks a quoted cell may hold
_LOOK_AHEAD = 1_000  # lines in which a longer cell is still told from a lone quote

# What a spreadsheet would run as a formula, or turn into a date or another number.
_NOT_TEXT = re.compile(
    r"'*+(?:\s*+[=+\-@]|[\t\r]|(?:0\d++|\d{12,}+|\d++[eE][+-]?\d++|\d++(?:[-/:]\d++)++)$)"
)
_NEEDS_QUOTES = re.compile(r'[\t\r\n\x85\u2028\u2029"]|^[\s#;]|\s$')
_QUOTED_TEXT = r'(?:[^"]++|"")*+'
_QUOTED = {
    mark: re.compile(rf' *+"({_QUOTED_TEXT})" *+(?={re.escape(mark)}|\Z)') for mark in DELIMITERS
}
_UNCLOSED = re.compile(rf' *+"{_QUOTED_TEXT}\Z')


def format_row(cells: Iterable[object]) -> str:
    """One line of TSV, without its end. None is an empty cell; numbers are written as they are.

    Text that a spreadsheet would not leave alone gets an apostrophe, which `split_rows` removes.
    """
    return "\t".join(map(_format_cell, cells))


def is_guarded(cell: str) -> bool:
    """Whether `format_row` puts an apostrophe before this text."""
    return bool(_NOT_TEXT.match(cell))


def _format_cell(cell: object) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if _NOT_TEXT.match(cell):
        cell = f"'{cell}"
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def find_delimiter(sample: Sequence[str]) -> str | None:
    """The first delimiter that splits at least half of these lines, if any does."""
    text = "".join(sample)
    common = [mark for mark in DELIMITERS if 2 * text.count(mark) >= len(sample)]
    counts = dict.fromkeys(DELIMITERS, 0) | {mark: _count_split(sample, mark) for mark in common}
    enough = max(len(sample) / 2, max(counts.values()) * 0.75, 1)
    return next((mark for mark in DELIMITERS if counts[mark] >= enough), None)


def _count_split(lines: Sequence[str], mark: str) -> int:
    if 2 * sum(mark in line for line in lines) < len(lines):
        return 0
    try:
        return sum(_is_split(cells, mark) for _, cells in split_rows(enumerate(lines), mark))
    except InputError:  # whoever reads the rows will be told
        return sum(mark in line for line in lines)


def _is_split(cells: list[str], mark: str) -> bool:
    if mark == "\t":
        return any(cells[1:])  # a stray tab may end any line
    return len(cells) > 1 and not cells[0].startswith('"')  # else we have cut a quoted cell


def split_rows(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Numbered lines as numbered rows of cells, trimmed and unquoted.

    The csv module would let a lone quote swallow the rest of the file, and in dictionaries a
    quote can begin a word or mark stress. Here it quotes only if it closes where a cell ends.
    """
    lines = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    while numbered := (ahead.popleft() if ahead else next(lines, None)):
        number, line = numbered
        if '"' in line:
            ahead.extend(islice(lines, _LOOK_AHEAD - len(ahead)))
            cells = _split_quoted(number, line, delimiter, ahead)
        else:
            cells = [cell.strip() for cell in line.split(delimiter)]
        if "'" in line or '"' in line:
            cells = [
                cell[1:] if cell[:1] == "'" and _NOT_TEXT.match(cell) else cell for cell in cells
            ]
        yield number, cells


def _split_quoted(
    number: int, line: str, delimiter: str, ahead: deque[tuple[int, str]]
) -> list[str]:
    """The cells of a line with quotes. A cell with line breaks takes its lines from `ahead`."""
    cells: list[str] = []
    start = 0
    while start <= len(line):
        quoted = _QUOTED[delimiter].match(line, start)
        if not quoted and _UNCLOSED.match(line, start) and (more := _up_to_a_quote(ahead)):
            longer = "\n".join([line, *more])
            quoted = _QUOTED[delimiter].match(longer, start)
            if quoted and len(more) > _CELL_LINES:
                if cells or 2 * sum(delimiter in text for text in more) < len(more):
                    raise InputError(f"line {number}: a cell of over {_CELL_LINES} line breaks")
                quoted = None  # rows, between a word that begins with a quote and one that ends so
            elif quoted:
                line = longer
                for _ in more:
                    ahead.popleft()
        if quoted:
            cells.append(quoted[1].replace('""', '"'))
            start = quoted.end() + 1
        else:
            end = line.find(delimiter, start)
            end = len(line) if end < 0 else end
            cells.append(line[start:end].strip())
            start = end + 1
    return cells


def _up_to_a_quote(ahead: deque[tuple[int, str]]) -> list[str]:
    """The lines up to the first that could close a quoted cell; none if there is no such line."""
    for at, (_, text) in enumerate(ahead):
        if '"' in text.replace('""', ""):
            return [text for _, text in islice(ahead, at + 1)]
    return []
