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
from utter.lexicon.rows import MAX_LINE
from utter.lexicon.table_layout import ABOVE_TABLE, NUMBER, Table, find_column, phone_likeness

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
    delimiter, column = None, 0
    first = True
    for number, line in enumerate(read_lines(path, encoding, MAX_LINE), 1):
        word = line.strip().strip("\ufeff\x1a")
        if word.isalpha():
            yield number, word
        elif _NOT_WORDS.match(word):
            continue
        elif first and (header := _header(line)):
            delimiter, column = header
        else:
            cells = _cells(line, delimiter) if delimiter else _lone_row(word)
            if column < len(cells) and cells[column]:
                yield number, " ".join(cells[column].split())
        first = False


def _words_of_sheet(rows: Table) -> Iterator[tuple[int, str]]:
    column = min((len(cells) - len(list(dropwhile(not_, cells))) for _, cells in rows), default=0)
    for at, (_, cells) in enumerate(rows[:ABOVE_TABLE]):
        if (headed := find_column(cells, "word")) is not None and (not at or len(cells) > 1):
            column, rows = headed, rows[at + 1 :]
            break
    for number, cells in rows:
        if column < len(cells) and cells[column]:
            yield number, " ".join(cells[column].split())


def _cells(line: str, delimiter: str) -> list[str]:
    return next(split_rows([(1, line)], delimiter))[1]


def _is_data(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or phone_likeness(cell) > 0


def _header(line: str) -> tuple[str, int] | None:
    for delimiter in DELIMITERS:
        cells = _cells(line, delimiter)
        if sum(map(bool, cells)) > 1 and not any(map(_is_data, cells)):
            column = find_column(cells, "word")
            return None if column is None else (delimiter, column)
    return None


def _lone_row(line: str) -> list[str]:
    """With no header, a comma ends the word only before data: "Smith, John" stays whole."""
    for delimiter in "" if "\t" in line else ";,":
        word, *rest = _cells(line, delimiter)
        if rest and not word.isdigit() and all(_is_data(cell) for cell in rest if cell):
            return [word]
    return _cells(line, "\t")
