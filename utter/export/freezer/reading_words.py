"""The words that readings are made of, which an export must say right whatever its dictionary."""

from functools import cache

from utter.export.templates.readings import ORDINALS, OTHER_WORDS, READINGS, inflected
from utter.rules.english import word_lists

# Those that CMUdict lacks.
UNLISTED = {
    "amps": ("AE1", "M", "P", "S"),
    "gigahertz": ("G", "IH1", "G", "AH0", "HH", "ER2", "T", "S"),
    "hecto": ("HH", "EH1", "K", "T", "OW0"),
    "pascals": ("P", "AE0", "S", "K", "AE1", "L", "Z"),
}


@cache
def reading_words() -> tuple[str, ...]:
    wordings = [OTHER_WORDS, *(words.replace("/", " ") for _, _, words in READINGS), ORDINALS]
    forms = (inflected(words, one) for words in wordings for one in (False, True))
    return tuple(dict.fromkeys(word for words in forms for word in words))


def may_be_reading(word: str) -> bool:
    """Whether text could take a taught word for a unit or for initials, and never look it up."""
    if len(word) < 2 or word in word_lists("function_words.txt")["function"]:
        return False
    return word in _keys() or set(word).isdisjoint("aeiouy")


@cache
def _keys() -> frozenset[str]:
    return frozenset(key.lower().rstrip(".") for _, key, _ in READINGS)
