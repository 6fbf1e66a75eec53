"""The user's own abbreviations, from a table or from `written = spoken` lines."""

from collections.abc import Iterator
from pathlib import Path

from utter.core.errors import InputError
from utter.files.delimited import find_delimiter, split_rows
from utter.files.encodings import read_lines

_WRITTEN_HEADERS = {"written", "abbreviation", "abbreviations", "abbr", "short", "short form"}
_SAMPLE_LINES = 50  # from which the separator is detected


def read_abbreviations(path: Path, fallback_encoding: str | None = None) -> dict[str, str]:
    """Map each written form to its spoken words.

    `fallback_encoding` is used only if the file's own encoding cannot be detected.
    """
    try:
        lines = list(read_lines(path))
    except InputError:
        lines = list(read_lines(path, fallback_encoding))
    numbered = [(number, line) for number, line in enumerate(lines, 1) if _has_content(line)]
    rows = list(_rows(numbered))
    if len(rows) > 1 and len(rows[0][1]) == 1:  # a title
        del rows[0]
    written_column = 0
    if rows:
        is_written = [cell.lower() in _WRITTEN_HEADERS for cell in rows[0][1][:2]]
        if any(is_written):
            written_column = is_written.index(True)
            del rows[0]
    abbreviations = {}
    for number, cells in rows:
        if len(cells) < 2:
            raise InputError(f"{path}, line {number}: expected what is written and what is spoken")
        abbreviations[cells[written_column]] = cells[1 - written_column]
    return abbreviations


def _has_content(line: str) -> bool:
    return bool(line.strip(' \t,;"')) and not line.startswith(("# ", "sep=", "```"))


def _rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and its cells that are not empty."""
    sample = [line for _, line in lines[:_SAMPLE_LINES]]
    if sum("=" in line and "\t" not in line for line in sample) > len(sample) / 2:
        rows = ((number, line.split("=", 1)) for number, line in lines)
    elif delimiter := find_delimiter(sample):
        rows = ((number, cells) for number, cells in split_rows(lines, delimiter))
    else:
        rows = ((number, line.split(None, 1)) for number, line in lines)
    for number, cells in rows:
        yield number, [cell.strip() for cell in cells if cell.strip()]
