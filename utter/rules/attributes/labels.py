"""Attributes and their values in words."""

from utter.rules.attributes import catalogue as at
from utter.rules.attributes.catalogue import POS_NAMES, Attribute, Kind
from utter.rules.attributes.symbols import Symbols

SILENT = "-"

_YES_NO = ("false", "true")
_CHOICES: dict[int, tuple[str, ...]] = {
    Attribute.PART_OF_SPEECH: tuple(name or "unknown" for name in POS_NAMES),
    Attribute.SUFFIX_TYPE: at.SUFFIX_TYPES,
    Attribute.PREFIX_OVERLAP: _YES_NO,
    Attribute.MAJOR_STRESS_GIVEN: _YES_NO,
    Attribute.CLUSTER_TYPE: ("consonant", "vowel"),
    Attribute.CLUSTER_POSITION: at.POSITIONS,
}


def word_value(symbols: Symbols, attribute: int, value: int) -> str:
    """A value as text. In a run of letters, # is a place outside the word."""
    value, kind = int(value), at.kind_of(attribute)
    if attribute in _CHOICES:
        return _CHOICES[attribute][value]
    if kind is Kind.NUMBER:
        return "none" if value == at.NO_STRESS else str(value)
    if kind is Kind.CHUNK:
        return word_chunk(symbols, value - 1) if value else "none"
    if kind is Kind.TWO_CHUNKS:
        chunks = divmod(value, len(symbols.chunks) + 1)
        return ", ".join(word_value(symbols, Attribute.LAST_RESULT, chunk) for chunk in chunks)
    if kind is Kind.PHONE:
        return symbols.phones[value - 1] if value else "none"
    digits = {Kind.LETTERS: "#" + symbols.letters, Kind.MAP: at.MAP_SYMBOLS}.get(
        kind, at.STRESS_MARKS
    )
    text = ""
    while value:
        value, digit = divmod(value, len(digits))
        text = digits[digit] + text
    window = at.window_of(attribute)
    return text.rjust(window.length, "#") if window else text or "none"


def word_chunk(symbols: Symbols, chunk: int) -> str:
    return " ".join(symbols.chunk(chunk)) or SILENT


def word_stress(offset: int) -> str:
    """A result of the stress rule."""
    names = {0: "0 (key syllable)", -1: "-1 (left syllable)", at.NO_STRESS: "none"}
    return names.get(offset, f"{offset:+}")
