"""What the commands that read running text share: the user's abbreviations, and the reading."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from utter.cli.console import warn
from utter.decoding import name_of, read_lines
from utter.errors import InputError
from utter.reading import Sentence, analyse
from utter.tables import find_delimiter, split_rows

if TYPE_CHECKING:
    from utter.pronouncer import Pronouncer

AbbreviationsFile = Annotated[
    Path | None,
    Option(
        "--abbreviations",
        metavar="FILE",
        envvar="UTTER_ABBREVIATIONS",
        help="Your own abbreviations: a table of two columns, written and spoken.",
    ),
]

_HEADERS = {"written", "abbreviation", "abbreviations", "abbr", "short", "short form", "term"}


def read_abbreviations(path: Path | None) -> dict[str, str]:
    """A table as a spreadsheet saves it, or `written = spoken` lines."""
    if path is None:
        return {}
    numbered = ((n, line) for n, line in enumerate(read_lines(path), 1) if _has_content(line))
    sample = list(islice(numbered, 50))
    lines = [line for _, line in sample]
    uses_equals = sum("=" in line and "\t" not in line for line in lines) > len(lines) / 2
    delimiter = None if uses_equals else find_delimiter(lines)
    if delimiter:
        rows = split_rows(chain(sample, numbered), delimiter)
    else:
        rows = (
            (n, line.split("=" if uses_equals else None, 1)) for n, line in chain(sample, numbered)
        )
    found: dict[str, str] = {}
    for position, (number, row) in enumerate(rows):
        cells = [cell.strip() for cell in row if cell.strip()]
        if len(cells) < 2 and not (position == 0 and len(sample) > 1):  # else a title
            raise InputError(f"{path}, line {number}: expected what is written and what is spoken")
        if len(cells) > 1 and (found or cells[0].lower() not in _HEADERS):
            found[cells[0]] = cells[1]
    return found


def _has_content(line: str) -> bool:
    return bool(line.strip(' \t,;"')) and not line.startswith(("# ", "sep="))


def read_and_warn(
    chunks: Iterable[str],
    pronouncer: "Pronouncer",
    source: Path | None,
    abbreviations: Mapping[str, str],
    alphabet: str = "arpabet",
    line: int = 1,
) -> Iterator[Sentence]:
    """The input's sentences. Warnings are shown, and they and errors name the file."""
    place = f"{name_of(source)}, " if source else ""
    try:
        for sentence in analyse(chunks, pronouncer, abbreviations, alphabet, line):
            for warning in sentence.warnings:
                warn(place + warning)
            yield sentence
    except InputError as error:
        if str(error).startswith("line "):
            raise InputError(f"{place}{error}") from None
        raise
