"""What the commands that read running text share: the user's abbreviations, and the reading."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

from typer import Option

from utter.cli.console import warn
from utter.core.errors import InputError, naming
from utter.files.delimited import find_delimiter, split_rows
from utter.files.encodings import name_of, read_lines
from utter.reading.transcriber import Sentence

AbbreviationsFile = Annotated[
    Path | None,
    Option(
        "--abbreviations",
        metavar="FILE",
        help="Your own abbreviations: a table of two columns, written and spoken. "
        "Default: the file that UTTER_ABBREVIATIONS names.",
    ),
]

Markup = Annotated[
    str,
    Option(
        "--markup",
        metavar="auto|none|markdown|ssml",
        help="How the text is marked up. Under auto, one that begins with <speak is SSML, and "
        "Markdown is taken off where it is found.",
    ),
]
ReadCode = Annotated[
    bool, Option("--read-code", help="Read Markdown's code blocks, which are otherwise skipped.")
]
Prosody = Annotated[
    str,
    Option(
        "--prosody",
        metavar="learned|paper",
        help="What decides stress and pauses: trees learned from readers, or the paper's rules.",
    ),
]

_WRITTEN_HEADERS = {"written", "abbreviation", "abbreviations", "abbr", "short", "short form"}


def read_abbreviations(path: Path | None, encoding: str | None = None) -> dict[str, str]:
    """A table as a spreadsheet saves it, or `written = spoken` lines.

    `encoding` is the text's, and is used only if this file's own cannot be told.
    """
    if path is None:
        if not (default := os.environ.get("UTTER_ABBREVIATIONS")):
            return {}
        path = Path(default)
    try:
        lines = list(read_lines(path))
    except InputError:
        lines = list(read_lines(path, encoding))
    rows = list(_rows([(n, line) for n, line in enumerate(lines, 1) if _has_content(line)]))
    if len(rows) > 1 and len(rows[0][1]) == 1:  # a title
        del rows[0]
    header = [cell.lower() in _WRITTEN_HEADERS for cell in rows[0][1][:2]] if rows else []
    written = header.index(True) if any(header) else 0
    found = {}
    for number, cells in rows[any(header) :]:
        if len(cells) < 2:
            raise InputError(f"{path}, line {number}: expected what is written and what is spoken")
        found[cells[written]] = cells[1 - written]
    return found


def _has_content(line: str) -> bool:
    return bool(line.strip(' \t,;"')) and not line.startswith(("# ", "sep=", "```"))


def _rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    sample = [line for _, line in lines[:50]]
    uses_equals = sum("=" in line and "\t" not in line for line in sample) > len(sample) / 2
    if delimiter := None if uses_equals else find_delimiter(sample):
        rows = split_rows(lines, delimiter)
    else:
        rows = ((number, line.split("=" if uses_equals else None, 1)) for number, line in lines)
    return ((number, [cell.strip() for cell in row if cell.strip()]) for number, row in rows)


def with_warnings(sentences: Iterable[Sentence], source: Path | None) -> Iterator[Sentence]:
    """The same sentences. Warnings are shown, and they and errors name the file."""
    place = f"{name_of(source)}, " if source else ""
    with naming(place):
        for sentence in sentences:
            for warning in sentence.warnings:
                warn(place + warning)
            yield sentence
