"""What commands write to standard error: warnings, notes and progress bars."""

import logging
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from utter.core.progress import Progress

_REMEMBERED = 32  # warnings


def note(message: str) -> None:
    print(message, file=sys.stderr)


def warn(message: str) -> None:
    note(f"utter: warning: {message}")


class _Messages(logging.Handler):
    """A warning is not repeated, as it would be for a lexicon that is read around an edit."""

    def __init__(self) -> None:
        super().__init__()
        self.recent: deque[str] = deque(maxlen=_REMEMBERED)

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno < logging.WARNING:
            note(f"utter: {message}")
        elif record.levelno > logging.WARNING or message not in self.recent:
            self.recent.append(message)
            warn(message)


_MESSAGES = _Messages()


def show_library_messages() -> None:
    """The libraries only log; at the command line the user should see it."""
    _MESSAGES.recent.clear()
    for package in ("utter", "synth"):
        logging.getLogger(package).addHandler(_MESSAGES)
        logging.getLogger(package).setLevel(logging.INFO)


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A bar for each stage on a terminal; elsewhere a line as each stage begins."""
    if not sys.stderr.isatty():
        begun: set[str] = set()

        def announce(stage: str, done: int, total: int) -> None:
            if stage not in begun:
                begun.add(stage)
                note(f"{stage}...")

        yield announce
        return

    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, rich.progress.TaskID] = {}

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage)
            bars.update(tasks[stage], completed=done, total=total)

        yield advance
