"""Attribute values and rule results as text, for `explain` and for reports of clashes."""

from utter.rules.attributes import catalogue
from utter.rules.attributes.catalogue import POS_NAMES, Attribute, Kind
from utter.rules.attributes.symbols import Symbols

SILENT = "-"

_YES_NO = ("false", "true")
_CHOICES: dict[int, tuple[str, ...]] = {
    Attribute.PART_OF_SPEECH: tuple(name or "unknown" for name in POS_NAMES),
    Attribute.SUFFIX_TYPE: catalogue.SUFFIX_TYPES,
    Attribute.PREFIX_OVERLAP: _YES_NO,
    Attribute.MAJOR_STRESS_GIVEN: _YES_NO,
    Attribute.CLUSTER_TYPE: ("consonant", "vowel"),
    Attribute.CLUSTER_POSITION: catalogue.POSITIONS,
}


def value_text(symbols: Symbols, attribute: int, value: int) -> str:
    """An attribute's value as text. In a run of letters, # is a position outside the word."""
    value = int(value)
    kind = catalogue.kind_of(attribute)
    if attribute in _CHOICES:
        return _CHOICES[attribute][value]
    if kind is Kind.NUMBER:
        return "none" if value == catalogue.NO_STRESS else str(value)
    if kind is Kind.CHUNK:
        return chunk_text(symbols, value - 1) if value else "none"
    if kind is Kind.TWO_CHUNKS:
        chunks = divmod(value, len(symbols.chunks) + 1)
        return ", ".join(value_text(symbols, Attribute.LAST_RESULT, chunk) for chunk in chunks)
    if kind is Kind.PHONE:
        return symbols.phones[value - 1] if value else "none"
    if kind is Kind.LETTERS:
        digits = "#" + symbols.letters
    elif kind is Kind.MAP:
        digits = catalogue.MAP_SYMBOLS
    else:
        digits = catalogue.STRESS_MARKS
    text = ""
    while value:
        value, digit = divmod(value, len(digits))
        text = digits[digit] + text
    window = catalogue.window_of(attribute)
    return text.rjust(window.length, "#") if window else text or "none"


def chunk_text(symbols: Symbols, chunk: int) -> str:
    """A result of the cluster rule as text."""
    return " ".join(symbols.chunk(chunk)) or SILENT


def stress_text(offset: int) -> str:
    """A result of the stress rule, an offset from the key syllable, as text."""
    names = {0: "0 (key syllable)", -1: "-1 (left syllable)", catalogue.NO_STRESS: "none"}
    return names.get(offset, f"{offset:+}")
