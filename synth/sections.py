"""Tables as text: a versioned first line, then [sections] whose rows are names and numbers."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from synth.errors import SynthError, unknown

_NUMBER_LIMIT = 100_000  # no number in a table comes near it
Key = tuple[str, ...]


class Section(NamedTuple):
    purpose: str  # written as a comment under the heading
    names: Sequence[str]  # the columns that form a row's key
    numbers: Sequence[str]  # the columns of values


class TableFormat(NamedTuple):
    """One kind of table. Rows before any heading belong to the first section."""

    magic: str
    version: int
    sections: Mapping[str, Section]

    def format(
        self, rows: Mapping[str, Iterable[tuple[Sequence[str], Iterable[float]]]], credit: str
    ) -> str:
        """The text of these rows, with `credit` as a comment at its head."""
        lines = [f"{self.magic}\t{self.version}", *_comment(credit)]
        for section, (purpose, names, numbers) in self.sections.items():
            lines += ["", f"[{section}]", *_comment(purpose), "# " + "\t".join([*names, *numbers])]
            lines += ["\t".join([*key, *(f"{x:g}" for x in row)]) for key, row in rows[section]]
        return "\n".join(lines) + "\n"


class SectionRows:
    """The parsed rows of one table, in file order. Errors name `origin` and the line."""

    def __init__(self, text: str, origin: str, layout: TableFormat) -> None:
        self._origin, self._layout = origin, layout
        # For each section and key: the line number and the row's values.
        self._rows: dict[str, dict[Key, tuple[int, list[float]]]] = {s: {} for s in layout.sections}
        lines = _lines(text)
        self._check_version(next(lines, (0, []))[1])
        section = next(iter(layout.sections))
        for line, cells in lines:
            try:
                if cells[0].startswith("["):
                    section = cells[0].strip("[]").lower()
                    if section not in layout.sections:
                        raise unknown("section", section, layout.sections)
                    continue
                key, numbers = _read_row(cells, layout.sections[section])
                if key in self._rows[section]:
                    raise SynthError(f"a second row for {' '.join(key)}")
                self._rows[section][key] = (line, numbers)
            except SynthError as error:
                raise SynthError(f"{origin}, line {line}: {error}") from None

    def keys(self, section: str) -> list[Key]:
        return list(self._rows[section])

    def error(self, section: str, key: Key, problem: object) -> SynthError:
        """An error that names the line of one row."""
        return SynthError(f"{self._origin}, line {self._rows[section][key][0]}: {problem}")

    def check(self, section: str, column: int, kind: str, choices: Sequence[str]) -> None:
        """Raise unless every name in a column of the keys is one of `choices`."""
        for key in self._rows[section]:
            if key[column] not in choices:
                raise self.error(section, key, unknown(kind, key[column], choices))

    def gather(self, section: str, keys: Iterable[Key]) -> np.ndarray:
        """The values of these rows, as (key, column). Every key must have a row."""
        try:
            rows = [self._rows[section][key][1] for key in keys]
        except KeyError as error:
            missing = " ".join(error.args[0])
            raise SynthError(f"{self._origin}: [{section}] has no row for {missing}") from None
        return np.array(rows, float).reshape(len(rows), len(self._layout.sections[section].numbers))

    def _check_version(self, cells: list[str]) -> None:
        origin = self._origin
        magic, version, _ = self._layout
        if len(cells) != 2 or cells[0] != magic or not re.fullmatch(r"\d{1,9}", cells[1]):
            raise SynthError(f"{origin} is not a voice table: it should begin '{magic} {version}'")
        if int(cells[1]) > version:
            raise SynthError(f"{origin} is a voice table of a newer format ({cells[1]}); upgrade")


def magic_of(text: str) -> str:
    """The first word, which tells what kind of table this is."""
    _, cells = next(_lines(text), (0, [""]))
    return cells[0]


def _comment(text: str) -> list[str]:
    return [f"# {line}".rstrip() for line in text.splitlines()]


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that holds more than a comment."""
    for number, line in enumerate(text.splitlines(), 1):
        if cells := line.partition("#")[0].split():
            yield number, cells


def _read_row(cells: list[str], section: Section) -> tuple[Key, list[float]]:
    names = len(section.names)
    width = names + len(section.numbers)
    if len(cells) != width:
        raise SynthError(f"{len(cells)} columns, where there should be {width}")
    try:
        numbers = list(map(float, cells[names:]))
    except ValueError as error:
        raise SynthError(f"{str(error).rpartition(': ')[2]} is not a number") from None
    if not math.hypot(*numbers) < _NUMBER_LIMIT:
        raise SynthError(f"a number is out of all range in {' '.join(cells)!r}")
    return tuple(cells[:names]), numbers
