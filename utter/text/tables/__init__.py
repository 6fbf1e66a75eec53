"""Tables of written English, and the helpers that parse their compact notation."""


def listed(text: str) -> list[str]:
    """Entries split by spaces."""
    return text.split()


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def pairs(text: str) -> dict[str, str]:
    """`written=spoken` entries, split by commas."""
    entries = (entry.strip().partition("=") for entry in text.split(","))
    return {written: spoken for written, _, spoken in entries}
