"""The oracle's answers at a terminal, through prompt_toolkit.

One key is enough for an answer. A habitual Enter after it, or phones whose first letter is also a
key, must not store a guess by accident.
"""

import sys
import time
from collections.abc import Mapping
from string import digits
from typing import Any

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.completion import WordCompleter
from prompt_toolkit.filters import Condition
from prompt_toolkit.input import create_input
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.output import create_output

from utter.core.errors import InputError

_KEY_TIMEOUT = 0.4  # seconds in which a letter may prove to be the first of some phones
_RUN_ON_SECONDS = (
    1.5  # seconds in which a line may be the rest of phones whose first letter was a key
)
_NOTHING_TYPED = Condition(lambda: not get_app().current_buffer.text)


class Keyboard:
    is_interactive = True

    def __init__(self, keys: str) -> None:
        self._keys = keys  # the letters that answer by themselves
        self._input = create_input(always_prefer_tty=True)
        self._output = create_output(always_prefer_tty=True)
        self._key, self._pressed = "", 0.0  # the last answer, if it took no Enter, and its time
        self._line_started = 0.0  # when the first character of the present line was typed

    def entry(self, prompt: str) -> str:
        letter, pressed = self._key.isalpha(), self._pressed
        line = self._ask(prompt, key_bindings=self._bindings(self._keys, digits))
        if (
            letter
            and len(line) > 1
            and not line.isupper()
            and self._line_started < pressed + _RUN_ON_SECONDS
        ):
            raise InputError("that ran on from a key, which u takes back; t types phones")
        return line

    def choice(self, prompt: str, count: int) -> str:
        return self._ask(prompt, key_bindings=self._bindings("", digits * (count < 10)))

    def final_key(self, prompt: str) -> str:
        self._key = ""
        return self._ask(prompt, key_bindings=self._bindings("", "uq")).lower()

    def line(self, prompt: str, start: str = "", phones: Mapping[str, str] | None = None) -> str:
        """Ctrl-C abandons the line, not the lesson."""
        offered = phones and WordCompleter(list(phones), True, meta_dict=phones, WORD=True)
        try:
            return self._ask(prompt, default=start, completer=offered or None)
        except KeyboardInterrupt:
            return ""

    def place(self) -> str:
        return "the keyboard"

    def _ask(self, prompt: str, **options: Any) -> str:
        """An Enter straight after a one-key answer belongs to that answer."""
        while True:
            sys.stdout.flush()
            after_key, self._key, self._line_started = self._key, "", 0.0
            session: PromptSession[str] = PromptSession(input=self._input, output=self._output)
            session.app.timeoutlen = _KEY_TIMEOUT
            session.default_buffer.on_text_changed += self._note_start
            line = session.prompt(prompt, **options)
            if line.strip() or not (after_key or line):
                return line.strip()
            if not line:
                print(f"  ({after_key} needed no Enter, so that one did nothing)")

    def _note_start(self, _: object) -> None:
        self._line_started = self._line_started or time.monotonic()

    def _bindings(self, letters: str, at_once: str) -> KeyBindings:
        keys = KeyBindings()

        def answer(event: KeyPressEvent) -> None:
            key, *more = event.key_sequence
            if event.app.is_done:  # typed ahead: it is for the next prompt
                event.key_processor.feed_multiple(event.key_sequence, first=True)
            elif more and len(more[0].key) == 1 and _begins_line(key.data, more[0].data):
                event.current_buffer.insert_text(key.data + more[0].data)
            else:
                self._key, self._pressed = key.data, time.monotonic()
                if more and more[0].key in (Keys.Enter, Keys.ControlJ):
                    self._key = ""
                else:
                    event.key_processor.feed_multiple(more, first=True)
                event.current_buffer.text = key.data
                event.app.exit(result=key.data)

        for key in letters + at_once:
            keys.add(key, filter=_NOTHING_TYPED)(answer)
        for key in letters:
            keys.add(key, Keys.Any, filter=_NOTHING_TYPED)(answer)
        return keys


def _begins_line(key: str, following: str) -> bool:
    """Whether two quick keystrokes are more like "s iy" or "sh" than a key and what it asks."""
    if key in "tl":
        return following == " " or not following.isascii() or key + following == "th"
    return not (following == "q" or following.isdigit() or key + following in ("ss", "uu"))
