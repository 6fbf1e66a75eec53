"""Choose the sense of a homograph by its context."""

from utter.text.tokens import Token


def choose_senses(tokens: list[Token], text: str) -> None:
    """Set `sense` on each homograph, and narrow its classes to those of that sense."""
