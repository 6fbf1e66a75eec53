"""The oracle's answers at a terminal or from a pipe, and what each line of them means."""

import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Protocol

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.files.encodings import read_lines
from utter.teaching import Question

KEYS = (
    "Enter accept  1-8 pick  m move stress  c mend cluster  t type phones\n"
    "l sounds like  o only here  p pin  s skip  u undo  h hear  q quit"
)
CLASH_KEYS = "r replace  b keep both, under different parts of speech  u undo  q quit"
# The action of each key. A script may write the action's name in place of its key.
ACTIONS = {
    "": "accept", "a": "accept", "y": "accept", "m": "stress", "c": "cluster", "t": "type",
    "l": "like", "o": "only", "p": "pin", "s": "skip", "u": "undo", "h": "hear", "q": "quit",
    "r": "replace", "b": "both",
}  # fmt: skip
_TAKING_PHONES = ("type", "pin")
_TAKING_MORE = (*_TAKING_PHONES, "stress", "cluster", "like", "only", "both")


def parse_answer(line: str, question: Question, parse: Callable[[str], Phones]) -> tuple[str, str]:
    """The name of an action, or the number of a choice; and the rest of the line."""
    first, rest = split_first(line)
    name = ACTIONS.get(first.lower(), first.lower())
    is_key = name.isdecimal() or name in ACTIONS.values()
    if is_key and not rest:
        return name, ""
    phones = () if question.clash else _as_phones(line, parse)
    if is_key and name in _TAKING_MORE and (not phones or _is_key(name, line, phones, question)):
        return name, rest
    if phones:
        return "type", line
    keys = CLASH_KEYS if question.clash else KEYS.replace("\n", "  ")
    raise InputError(f"{line!r} is not one of the keys, nor phones: {keys}")


def split_first(line: str) -> tuple[str, str]:
    """The first word of a line, and the rest."""
    first, rest, *_ = [*line.split(None, 1), "", ""]
    return first, rest


def _as_phones(line: str, parse: Callable[[str], Phones]) -> Phones:
    """The line's phones, if it plainly is phones. An ordinary word would also parse as IPA."""
    try:
        phones = parse(line)
    except InputError:
        return ()
    tokens = line.split()
    spaced = len(tokens) > 1 and all(len(token.rstrip("012")) < 3 for token in tokens)
    return phones if spaced or not line.isascii() or line[0] in "/[" or line[-1] == "1" else ()


def _is_key(name: str, line: str, phones: Phones, question: Question) -> bool:
    """Whether a line begins with a key, and not with the phone T or P.

    Keys are in lower case. A line is refused if its case says one thing and the guess the other.
    """
    first, rest = split_first(line)
    if len(first) > 1 or (first.islower() and not rest.islower()) or len(phones) < 2:
        return True
    # Where one reading begins as the guess does and the case says the other, neither is safe.
    as_guessed = [phone in question.phones[:1] for phone in phones[:2]]
    doubtful = [True, False] if first.islower() else [False, True]
    if as_guessed == doubtful and (first.islower() or name in _TAKING_PHONES):
        raise InputError(
            f"is {first!r} a key or a phone? Write `type {line}`, or `{name} {rest}` for the key"
        )
    return first.islower()


class OracleInput(Protocol):
    """Each method raises EOFError when no more answers will come."""

    is_interactive: bool  # a person can see a mistake and try again

    def entry(self, prompt: str) -> str:
        """A key, perhaps with what it asks for; or phones."""

    def choice(self, prompt: str, count: int) -> str:
        """One of `count` numbered things, or a name."""

    def final_key(self, prompt: str) -> str:
        """A key after the last question."""

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        """Free text, in which `phones` are offered with their examples."""

    def place(self) -> str:
        """Where the last answer came from, for a message."""


def oracle_input(text_is_piped: bool) -> OracleInput:
    if sys.stdin.isatty() or (text_is_piped and sys.stdout.isatty()):
        from utter.cli.keyboard import Keyboard

        return Keyboard("".join(ACTIONS))
    if text_is_piped:
        raise InputError("piped answers need the text as TEXT or --file")
    return Pipe()


class Pipe:
    is_interactive = False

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

    def final_key(self, prompt: str) -> str:
        return ""

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        return self.entry(prompt)

    def place(self) -> str:
        return f"standard input, line {self._number}"
