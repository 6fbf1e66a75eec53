"""Where the oracle's answers come from: keys at a terminal, or lines from a pipe."""

import sys
from collections.abc import Iterator, Mapping
from typing import Protocol

from utter.core.errors import InputError
from utter.files.encodings import read_lines


class Answers(Protocol):
    """Each method raises EOFError when no more answers will come."""

    live: bool  # a person can see a mistake and try again

    def entry(self, prompt: str) -> str:
        """A key, perhaps with what it asks for; or phones."""

    def choice(self, prompt: str, count: int) -> str:
        """One of `count` numbered things, or a name."""

    def last_word(self, prompt: str) -> str:
        """A key after the last question."""

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        """Free text, in which `phones` are offered with their examples."""

    def place(self) -> str:
        """Where the last answer came from, for a message."""


def answers_from(text_is_piped: bool) -> Answers:
    if sys.stdin.isatty() or (text_is_piped and sys.stdout.isatty()):
        from utter.cli.oracle.keyboard import Keyboard

        return Keyboard()
    if text_is_piped:
        raise InputError("piped answers need the text as TEXT or --file")
    return Pipe()


class Pipe:
    live = False

    def __init__(self) -> None:
        self._lines: Iterator[str] = read_lines(None)
        self._number = 0

    def entry(self, prompt: str) -> str:
        print(prompt, end="", flush=True)
        line = next(self._lines, None)
        print(line or "")
        if line is None:
            raise EOFError
        self._number += 1
        return line.strip()

    def choice(self, prompt: str, count: int) -> str:
        return self.entry(prompt)

    def last_word(self, prompt: str) -> str:
        return ""

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        return self.entry(prompt)

    def place(self) -> str:
        return f"standard input, line {self._number}"
