"""UTTER's exceptions, and helpers that word their messages."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class UtterError(Exception):
    """Bad input or an unusable file. The message names the cause, and the file and line if any."""


class InputError(UtterError, ValueError):
    """Text, a dictionary, phones or an option that cannot be used as given."""


class ModelError(UtterError):
    """A model that is missing, damaged or of a newer format."""


class WorkspaceError(UtterError):
    """A workspace that cannot be opened or written. Nothing stored before is lost."""


@contextmanager
def prefix_line_errors(place: str) -> Iterator[None]:
    """Put `place`, such as "book.txt, ", before an InputError that begins with a line number."""
    try:
        yield
    except InputError as error:
        if str(error).startswith("line "):
            raise InputError(f"{place}{error}") from None
        raise


def unknown(kind: str, value: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, suggesting the nearest."""
    from difflib import get_close_matches

    names = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(value.lower(), names, n=1, cutoff=0.5):
        return InputError(f"unknown {kind} {value!r}; did you mean {names[close[0]]!r}?")
    listed = f"; choose from {', '.join(names.values())}" if 0 < len(names) <= 12 else ""
    return InputError(f"unknown {kind} {value!r}{listed}")
