"""Frozen rules with a device's messages, which are version 3 of the export."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from utter import Utter
from utter.export import load

FIRST_FILE = "messages.bin"

_NAMES = (FIRST_FILE, "messages.json")
_MESSAGES = "Please close the door.\nIt is {}°C.\nYour code is {}.\n"
ASKED = ("Please close the door.", "It is 1°C.", "It is 21°C.", "Your code is 4821.", "Close it.")


def store(folder: Path) -> None:
    with TemporaryDirectory() as scratch:
        messages = Path(scratch, "messages.txt")
        messages.write_text(_MESSAGES, encoding="utf-8")
        for name in _NAMES:
            Utter(folder / "tree.utter", scratch).export(
                folder / name, budget="16k", messages=messages
            )


def answers(folder: Path) -> dict[str, Any]:
    return {name: [*map(load(folder / name).text, ASKED)] for name in _NAMES}
