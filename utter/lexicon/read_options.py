"""The options for reading a dictionary file, and the reporting of its bad rows."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from utter.core.errors import InputError

_MAX_IN_ERROR = 10  # bad rows in an error
MAX_SKIPPED_IN_WARNINGS = 200  # skipped rows in warnings
SKIP_ADVICE = "--skip-bad leaves such rows out"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReadOptions:
    """An option that is left out is detected from the file."""

    encoding: str | None = None
    alphabet: str | None = None  # the alphabet of the phones
    columns: str | None = None  # what each column holds: "word,-,phones"
    sheet: str | None = None  # of a workbook
    tiers: Sequence[str] = ()  # of a TextGrid: "WORDS,PHONES" for each speaker
    skip_bad: bool = False


class LeftOut(NamedTuple):
    """A row of a file that is not used, and why not."""

    line: int
    word: str
    reason: str


def log_left_out(name: str, rows: Sequence[LeftOut]) -> None:
    for line, word, reason in sorted(rows)[:MAX_SKIPPED_IN_WARNINGS]:
        _log.warning("%s, line %d: %r is skipped: %s", name, line, word, reason)
    if (more := len(rows) - MAX_SKIPPED_IN_WARNINGS) > 0:
        _log.warning("%s: and %s more rows are skipped", name, f"{more:,}")


class BadRows:
    """The rows of a file that cannot be used. They stop the work, or are skipped and listed."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.causes: dict[int, str] = {}

    def add(self, line: int, cause: object) -> None:
        self.causes.setdefault(line, str(cause))

    def report(self, skip: bool, outcome: str = "") -> None:
        """With `skip`, warn of each bad row. Otherwise raise one error that mentions `outcome`."""
        lines = [
            f"{self._name}, line {line}: {cause}" for line, cause in sorted(self.causes.items())
        ]
        shown = lines[: MAX_SKIPPED_IN_WARNINGS if skip else _MAX_IN_ERROR]
        if more := len(lines) - len(shown):
            shown.append(f"and {more:,} more bad rows")
        if skip:
            for line in shown:
                _log.warning("%s - skipped", line)
        elif shown:
            ending = outcome + SKIP_ADVICE
            raise InputError("\n  ".join(shown) + ("\n  " if len(shown) > 1 else " - ") + ending)
