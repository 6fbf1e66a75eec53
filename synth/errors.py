"""The synthesizer's one exception."""

from collections.abc import Iterable


class SynthError(ValueError):
    """Phonemes, a setting, an event or a voice table that cannot be used as given."""


def unknown(kind: str, value: object, choices: Iterable[str]) -> SynthError:
    """The error for a name that is not among `choices`, suggesting the nearest."""
    from difflib import get_close_matches

    names = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(str(value).lower(), names, n=1, cutoff=0.5):
        return SynthError(f"unknown {kind} {value!r}; did you mean {names[close[0]]!r}?")
    listed = f"; choose from {', '.join(names.values())}" if len(names) <= 20 else ""
    return SynthError(f"unknown {kind} {value!r}{listed}")


def within(name: str, value: float, low: float, high: float, unit: str = "") -> float:
    """`value` as a float. Raises SynthError unless it is a number from `low` to `high`."""
    try:
        if low <= value <= high:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise SynthError(f"{name} must be from {low:g} to {high:g}{unit}, not {value!r}")
