"""Checks on what a program passes in."""

from collections.abc import Iterable

from utter.core.errors import InputError


def as_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(
            f"expected text: it must be a str, not {type(value).__name__}: {value!r:.40}"
        )
    return value


def as_pieces(text: str | Iterable[str]) -> Iterable[str]:
    """A text that may come whole or in pieces. Pieces are checked as they are taken."""
    whole = isinstance(text, str | bytes | bytearray) or not isinstance(text, Iterable)
    return [as_text(text)] if whole else map(as_text, text)
