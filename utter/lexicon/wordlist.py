"""Word lists: a word a line, or the words of a table."""

import re
from collections.abc import Iterator
from itertools import dropwhile
from operator import not_

from utter.core.errors import InputError
from utter.core.headwords import check_length
from utter.files.delimited import DELIMITERS, split_rows
from utter.files.encodings import Source, name_of, read_lines
from utter.files.workbooks import is_workbook, read_sheet
from utter.lexicon.headings import find_column
from utter.lexicon.rows import MAX_LINE
from utter.lexicon.table_layout import (
    MAX_ROWS_ABOVE_TABLE,
    NUMBER,
    Table,
    phone_likeness,
)

_NOT_WORDS = re.compile(r"$|;;;|```|#\s")


def read_words(path: Source, encoding: str | None = None) -> Iterator[str]:
    """Each word as given, as soon as its line has arrived. Empty lines and comments are skipped.

    Of a table, the words are the first column, or the one that its header calls "word". A lone
    "word" on the first line is a word.
    """
    for number, word in _numbered_words(path, encoding):
        try:
            check_length(word)
        except InputError as error:
            raise InputError(f"{name_of(path)}, line {number}: {error}") from None
        yield word


def _numbered_words(path: Source, encoding: str | None) -> Iterator[tuple[int, str]]:
    if is_workbook(path):
        yield from _words_of_sheet(list(read_sheet(path)))
        return
    delimiter = None
    column = 0
    is_first_line = True
    for number, line in enumerate(read_lines(path, encoding, MAX_LINE), 1):
        word = line.strip().strip("\ufeff\x1a")
        if word.isalpha():
            yield number, word
        elif _NOT_WORDS.match(word):
            continue
        elif is_first_line and (header := _parse_header(line)):
            delimiter, column = header
        else:
            cells = _cells(line, delimiter) if delimiter else _cells_without_header(word)
            if column < len(cells) and cells[column]:
                yield number, " ".join(cells[column].split())
        is_first_line = False


def _words_of_sheet(rows: Table) -> Iterator[tuple[int, str]]:
    # Without a header, the words are in the first column that is not empty.
    column = min((len(cells) - len(list(dropwhile(not_, cells))) for _, cells in rows), default=0)
    for index, (_, cells) in enumerate(rows[:MAX_ROWS_ABOVE_TABLE]):
        word_column = find_column(cells, "word", exactly=True)
        if word_column is not None and (index == 0 or len(cells) > 1):
            column = word_column
            rows = rows[index + 1 :]
            break
    for number, cells in rows:
        if column < len(cells) and cells[column]:
            yield number, " ".join(cells[column].split())


def _cells(line: str, delimiter: str) -> list[str]:
    return next(split_rows([(1, line)], delimiter))[1]


def _is_data(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or phone_likeness(cell) > 0


def _parse_header(line: str) -> tuple[str, int] | None:
    """The delimiter and the column of the words, if the line is a header."""
    for delimiter in DELIMITERS:
        cells = _cells(line, delimiter)
        if sum(map(bool, cells)) > 1 and not any(map(_is_data, cells)):
            column = find_column(cells, "word", exactly=True)
            return None if column is None else (delimiter, column)
    return None


def _cells_without_header(line: str) -> list[str]:
    """The cells of a line in a file without a header.

    A comma ends the word only if numbers or phones follow, so "Smith, John" stays whole.
    """
    if "\t" not in line:
        for delimiter in ";,":
            word, *rest = _cells(line, delimiter)
            if rest and not word.isdigit() and all(_is_data(cell) for cell in rest if cell):
                return [word]
    return _cells(line, "\t")
