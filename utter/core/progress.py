"""How long work reports its progress without printing."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the number of steps done and the total number of steps."""


def silent(stage: str, done: int, total: int) -> None:
    """The default progress callback, which does nothing."""
