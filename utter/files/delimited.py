"""Reading and writing CSV and TSV.

Files are read as spreadsheets save them, and written so that a spreadsheet leaves text as text.
"""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from utter.core.errors import InputError

DELIMITERS = "\t;,|"
DELIMITER_NAMES = dict(zip(DELIMITERS, ("tabs", "semicolons", "commas", "bars"), strict=True))
_MAX_CELL_BREAKS = 20  # how many line breaks a quoted cell may hold
_LOOK_AHEAD = 1_000  # lines that are searched for the quote that closes a cell
_SEPARATOR_LINE = re.compile(r'\s*"?sep=([\t;,|])', re.IGNORECASE)  # as Excel reads it

# What a spreadsheet would run as a formula, or turn into a date or another number.
_NEEDS_APOSTROPHE = re.compile(
    r"'*+(?:\s*+[=+\-@]|[\t\r]|(?:0\d++|\d{12,}+|\d++[eE][+-]?\d++|\d++(?:[-/:]\d++)++)$)"
)
_NEEDS_QUOTES = re.compile(r'[\t\r\n\x85\u2028\u2029"]|^[\s#;]|\s$')
_QUOTED_TEXT = r'(?:[^"]++|"")*+'
_QUOTED = {
    delimiter: re.compile(rf' *+"({_QUOTED_TEXT})" *+(?={re.escape(delimiter)}|\Z)')
    for delimiter in DELIMITERS
}
_UNCLOSED = re.compile(rf' *+"{_QUOTED_TEXT}\Z')


def format_row(cells: Iterable[object], delimiter: str = "\t") -> str:
    """One line of a table, without a line end. None is an empty cell, and numbers are not quoted.

    Text that a spreadsheet would run or convert gets an apostrophe, which `split_rows` removes.
    """
    return delimiter.join([_format_cell(cell, delimiter) for cell in cells])


def needs_apostrophe(cell: str) -> bool:
    """Whether `format_row` puts an apostrophe before this text."""
    return bool(_NEEDS_APOSTROPHE.match(cell))


def _format_cell(cell: object, delimiter: str) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if _NEEDS_APOSTROPHE.match(cell):
        cell = f"'{cell}"
    needs_quotes = delimiter in cell or _NEEDS_QUOTES.search(cell)
    return '"' + cell.replace('"', '""') + '"' if needs_quotes else cell


def find_delimiter(sample: Sequence[str]) -> str | None:
    """The delimiter of lines that may have any number of cells, or None if they are not a table.

    It is the first of DELIMITERS that splits at least half of the lines, and at least three
    quarters as many as any other does.
    """
    counts = {delimiter: _count_split_rows(sample, delimiter) for delimiter in DELIMITERS}
    enough = max(len(sample) / 2, max(counts.values()) * 0.75, 1)
    return next((delimiter for delimiter in DELIMITERS if counts[delimiter] >= enough), None)


def split_table(
    lines: Iterable[tuple[int, str]], sample_size: int
) -> tuple[str | None, Iterator[tuple[int, list[str]]]]:
    """Find the delimiter of a table whose rows are equally wide, and return it with the rows.

    A first line such as "sep=;" decides. Otherwise the delimiter is the one that splits most of
    the first `sample_size` lines into the same number of cells. If none does so for half of them,
    and all have the same number of words, then spaces separate the cells and the delimiter is None.
    """
    lines = iter(lines)
    sample = list(islice(lines, sample_size))
    texts = [text for _, text in sample]
    stated = _SEPARATOR_LINE.match(texts[0]) if texts else None
    if stated:
        return stated[1], split_rows(chain(sample[1:], lines), stated[1])

    counts = {delimiter: _count_even_rows(texts, delimiter) for delimiter in DELIMITERS}
    delimiter = max(DELIMITERS, key=counts.__getitem__)
    if 2 * counts[delimiter] < len(sample):
        word_counts = {len(text.split()) for text in texts}
        if len(word_counts) == 1 and word_counts != {1}:
            return None, ((number, text.split()) for number, text in chain(sample, lines))
    return delimiter, split_rows(chain(sample, lines), delimiter)


def _count_split_rows(lines: Sequence[str], delimiter: str) -> int:
    """How many rows the delimiter splits; 0 if fewer than half of the lines contain it."""
    containing = sum(delimiter in line for line in lines)
    if 2 * containing < len(lines):
        return 0
    try:
        return len(_rows_split_by(lines, delimiter))
    except InputError:  # the same error is raised, with its line, when the rows are read
        return containing


def _count_even_rows(lines: Sequence[str], delimiter: str) -> int:
    """The most rows that the delimiter splits into the same number of cells."""
    try:
        rows = _rows_split_by(lines, delimiter)
    except InputError:
        return 0
    widths = Counter(len(cells) for cells in rows if any(cells[1:]) and cells[0][:1] != '"')
    return max(widths.values(), default=0)


def _rows_split_by(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """The rows in which the delimiter really separates cells."""
    rows = (cells for _, cells in split_rows(enumerate(lines), delimiter))
    if delimiter == "\t":
        return [cells for cells in rows if any(cells[1:])]  # a stray tab may end any line
    # A first cell that keeps its opening quote was cut in two by the wrong delimiter.
    return [cells for cells in rows if len(cells) > 1 and not cells[0].startswith('"')]


def split_rows(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Split (line number, text) pairs into (line number, cells), trimmed and unquoted.

    The csv module would let a lone quote swallow the rest of the file, and in dictionaries a quote
    can begin a word or mark stress. Here a quote opens a quoted cell only if another closes it
    where a cell ends.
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
                cell[1:] if cell[:1] == "'" and needs_apostrophe(cell) else cell for cell in cells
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
        is_unclosed = not quoted and _UNCLOSED.match(line, start)
        continuation = _lines_up_to_a_quote(ahead) if is_unclosed else []
        if continuation:
            longer = "\n".join([line, *continuation])
            quoted = _QUOTED[delimiter].match(longer, start)
            if quoted and len(continuation) > _MAX_CELL_BREAKS:
                delimited_lines = sum(delimiter in text for text in continuation)
                if cells or 2 * delimited_lines < len(continuation):
                    raise InputError(
                        f"line {number}: a cell of over {_MAX_CELL_BREAKS} line breaks"
                    )
                # These are ordinary rows, between a word that begins with a quote and a later
                # word that ends with one.
                quoted = None
            elif quoted:
                line = longer
                for _ in continuation:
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


def _lines_up_to_a_quote(ahead: deque[tuple[int, str]]) -> list[str]:
    """The lines up to the first that could close a quoted cell; none if there is no such line."""
    for index, (_, text) in enumerate(ahead):
        if '"' in text.replace('""', ""):
            return [text for _, text in islice(ahead, index + 1)]
    return []
