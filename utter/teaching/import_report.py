"""What became of the rows of an imported file, in words that suit the command and the page."""

import logging
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from utter.core.errors import InputError
from utter.execution.corrections import Correction
from utter.lexicon.read_options import SKIP_ADVICE, LeftOut

# The clause of a message that tells a user of the command which flag to give.
_ADVICE = re.compile(
    rf"(?:^| - )(?:nothing was stored; )?{SKIP_ADVICE}| or needs another --encoding"
    r"|(?:;|, or|, which)(?:(?!, or)[^;])*?--[a-z][^;]*+| \(--[a-z-]++\)"
)
_READERS = ("utter.files.encodings", "utter.lexicon.rows")


@dataclass(frozen=True)
class ImportReport:
    """An import's account of a file. Nothing in it refers to the command's flags."""

    name: str
    form: str  # what the file was read as
    read: int
    unit: str  # what `read` counts: "rows" or "sentences"
    added: Sequence[Correction]
    replaced: Sequence[tuple[Correction, Correction]]  # the old and the new
    unchanged: int  # rows that are stored already, or that need not be
    left_out: Sequence[LeftOut]
    cautions: Sequence[str]

    @property
    def summary(self) -> str:
        return (
            f"{self.unit} read: {self.read:,}; added: {len(self.added):,}; "
            f"replaced: {len(self.replaced):,}; unchanged: {self.unchanged:,}; "
            f"left out: {len(self.left_out):,}"
        )

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "added": [correction.as_dict() for correction in self.added],
            "replaced": [
                {"old": old.as_dict(), "new": new.as_dict()} for old, new in self.replaced
            ],
            "left_out": [
                {"line": n, "word": word, "reason": why} for n, word, why in self.left_out
            ],
            "cautions": list(self.cautions),
            "summary": self.summary,
        }


class BadFileError(InputError):
    """A file that cannot be imported. Nothing of it was stored."""

    warnings: Sequence[str] = ()  # given before the refusal, which they may explain

    @property
    def lines(self) -> list[str]:
        """Each cause on a line of its own, without advice about the command's flags."""
        return list(filter(None, map(without_advice, [*str(self).splitlines(), *self.warnings])))

    @property
    def can_skip(self) -> bool:
        """Whether only some rows are bad, so that `skip_bad` would import the others."""
        return SKIP_ADVICE in str(self)


def without_advice(message: str) -> str:
    return _ADVICE.sub("", message.strip())


@contextmanager
def without_warnings() -> Iterator[None]:
    """Drop what this thread's readers of files log, for a file that has been read once before."""
    thread = threading.get_ident()

    def is_another_thread(record: logging.LogRecord) -> bool:
        return record.thread != thread

    loggers = list(map(logging.getLogger, _READERS))
    for logger in loggers:
        logger.addFilter(is_another_thread)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_another_thread)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """The warnings that this thread logs meanwhile, as the readers of files do. They still pass."""
    collector = _WarningCollector(logging.WARNING)
    logger = logging.getLogger("utter")
    logger.addHandler(collector)
    try:
        yield collector.messages
    finally:
        logger.removeHandler(collector)


class _WarningCollector(logging.Handler):
    def __init__(self, level: int) -> None:
        super().__init__(level)
        self.messages: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.messages.append(record.getMessage())
