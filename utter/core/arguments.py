"""Type checks on the arguments of the public API."""

from collections.abc import Iterable

from utter.core.errors import InputError


def as_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(
            f"expected text: it must be a str, not {type(value).__name__}: {value!r:.40}"
        )
    return value


def as_pieces(text: str | Iterable[str]) -> Iterable[str]:
    """A string, or an iterable of strings, as an iterable. Each is checked when it is read."""
    if isinstance(text, str | bytes | bytearray) or not isinstance(text, Iterable):
        return [as_text(text)]
    return map(as_text, text)
