"""Where the oracle's answers come from: keys at a terminal, or lines from a pipe."""

import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Protocol

from utter.core.errors import InputError
from utter.files.encodings import read_lines

if TYPE_CHECKING:
    from prompt_toolkit.completion import Completer


class Answers(Protocol):
    """Each method raises EOFError when no more answers will come."""

    live: bool  # a person can see a mistake and try again

    def key(self, prompt: str) -> str: ...

    def choice(self, prompt: str, count: int) -> str:
        """One of `count` numbered things, or a name."""

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        """Free text, in which `phones` are offered with their examples."""

    def place(self) -> str:
        """Where the last answer came from, for a message."""


def answers_from(text_is_piped: bool) -> Answers:
    if sys.stdin.isatty() or (text_is_piped and sys.stdout.isatty()):
        return Keyboard()
    if text_is_piped:
        raise InputError("piped answers need the text as TEXT or --file")
    return Pipe()


class Pipe:
    """What a key asks for follows it on its line, or else on the next."""

    live = False

    def __init__(self) -> None:
        self._lines: Iterator[str] = read_lines(None)
        self._number, self._rest = 0, ""

    def key(self, prompt: str) -> str:
        if self._rest:
            raise InputError(f"{self._rest!r} is left over")
        key, self._rest = _split(self._next(prompt))
        return key.lower()

    def choice(self, prompt: str, count: int) -> str:
        choice, self._rest = _split(self._rest or self._next(prompt))
        return choice

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        line, self._rest = self._rest or self._next(prompt), ""
        return line

    def place(self) -> str:
        return f"standard input, line {self._number}"

    def _next(self, prompt: str) -> str:
        print(prompt, end="", flush=True)
        line = next(self._lines, None)
        print(line or "")
        if line is None:
            raise EOFError
        self._number += 1
        return line.strip()


def _split(line: str) -> tuple[str, str]:
    first, rest, *_ = [*line.split(None, 1), "", ""]
    return first, rest


class Keyboard:
    live = True

    def __init__(self) -> None:
        from prompt_toolkit.input import create_input
        from prompt_toolkit.output import create_output

        self._input = create_input(always_prefer_tty=True)
        self._output = create_output(always_prefer_tty=True)

    def key(self, prompt: str) -> str:
        from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

        keys = KeyBindings()

        def answer(event: KeyPressEvent) -> None:
            event.current_buffer.text = event.data.strip()
            event.app.exit(result=event.data.strip().lower())

        for key in map(chr, range(ord(" "), ord("~") + 1)):
            keys.add(key)(answer)
        return self._ask(prompt, key_bindings=keys)

    def choice(self, prompt: str, count: int) -> str:
        return self.key(prompt) if count < 10 else self.line(prompt)

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        """Ctrl-C abandons the line, not the lesson."""
        try:
            return self._ask(
                prompt, default=start, completer=_completer(phones) if phones else None
            )
        except KeyboardInterrupt:
            return ""

    def place(self) -> str:
        return "the keyboard"

    def _ask(self, prompt: str, **options: Any) -> str:
        from prompt_toolkit import PromptSession

        sys.stdout.flush()
        session: PromptSession[str] = PromptSession(input=self._input, output=self._output)
        return session.prompt(prompt, **options).strip()


def _completer(phones: Mapping[str, str]) -> "Completer":
    from prompt_toolkit.completion import WordCompleter

    return WordCompleter(list(phones), ignore_case=True, meta_dict=phones, WORD=True)
