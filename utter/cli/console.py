"""What commands write to standard error: warnings, notes and progress bars."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from utter.core.progress import Progress


def note(message: str) -> None:
    print(message, file=sys.stderr)


def warn(message: str) -> None:
    note(f"utter: warning: {message}")


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            warn(record.getMessage())
        else:
            note(f"utter: {record.getMessage()}")


_MESSAGES = _Messages()


def show_library_messages() -> None:
    """The libraries only log; at the command line the user should see it."""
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
