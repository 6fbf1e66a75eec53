"""Where a command's text comes from: its argument, a file or standard input."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from utter.cli.console import note
from utter.core.errors import InputError
from utter.files.encodings import read_chunks, read_lines, split_lines


def input_chunks(text: str | None, file: Path | None, encoding: str | None = None) -> Iterator[str]:
    """The input in bounded pieces, line ends untouched."""
    _check(text, file)
    return read_chunks(file, encoding) if text is None else iter([clean_argument(text)])


def input_lines(text: str | None, file: Path | None, encoding: str | None = None) -> Iterator[str]:
    """The input's lines, empty ones included, each as soon as it has arrived."""
    _check(text, file)
    if text is None:
        return read_lines(file, encoding)
    return split_lines([clean_argument(text) or "\n"], "TEXT")


def clean_argument(text: str) -> str:
    """An argument as text, even if its bytes were not in the locale's encoding."""
    try:
        text.encode()
    except UnicodeEncodeError:
        data = os.fsencode(text)
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("cp1252", "replace")
    return text


def _check(text: str | None, file: Path | None) -> None:
    if text is not None and file is not None:
        raise InputError("give either TEXT or --file, not both")
    if text is None and file is None and sys.stdin is not None and sys.stdin.isatty():
        end = "Ctrl-Z and Enter" if os.name == "nt" else "Ctrl-D"
        note(f"Reading from the keyboard; end with {end}.")
