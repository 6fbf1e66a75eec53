"""Units after a number: singular and plural, squared, and per."""

import re
from typing import NamedTuple

from utter.text.recognisers.scanner import Scanner, any_of
from utter.text.tables import measures as table
from utter.text.word_classes import FUNCTION_WORDS

_SYMBOL = r"(?:°\ ?[CF](?![a-z])|°[KNSEW]\b|[%‰¢°]|[A-Za-zμΩ]{1,5}+)"
_POWER = r"(?:[²³]|\^?[23](?![0-9]))"
_LENGTH = any_of(sorted(table.LENGTHS))
_UNIT = re.compile(
    rf"""(?P<gap>[ \n-]?)
         (?: (?P<prefix> (?:sq|cu(?!m))(?=\.?\ ?{_LENGTH}\b) | fl(?=\.?\ ?oz) ) \.?\ ? )?
         (?P<symbol>{_SYMBOL}) (?P<power>{_POWER})?
         (?:(?<![A-Za-z])|(?![A-Za-z']|&[A-Z]|\.[A-Za-z]\b))""",
    re.VERBOSE | re.ASCII,
)
_PER = re.compile(rf"(?:/| / (?=[a-z])|( per ))([A-Za-zμ]{{1,12}}+)({_POWER})?", re.ASCII)
_GOES_ON = re.compile(r"\.(?:,| [a-z0-9(])")
_AFTER_INCHES = re.compile(r"\.,| ?[)×]|\.? (?:x|by|tall|wide|long|high|deep|thick)\b|\. [a-z]")


class Unit(NamedTuple):
    singular: str
    plural: str
    start: int
    end: int
    hyphened: bool = False  # a 5-km run


def forms(entry: str) -> tuple[str, str]:
    """The singular and the plural of a table's entry."""
    singular, _, plural = entry.partition("/")
    return singular, plural or singular + "s"


def unit_at(scanner: Scanner, at: int) -> Unit | None:
    """The unit that follows the number that ends at `at`, if any."""
    match = _UNIT.match(scanner.text, at)
    symbol = match and _known(match["symbol"].replace(" ", ""))
    if not match or not symbol or not _is_meant(scanner, match, symbol):
        return None
    if symbol == "m" and not scanner.recent(4).isdisjoint(("hour", "hours")) and not match["gap"]:
        symbol = "min"  # 1h30m
    singular, plural = forms(table.UNITS[symbol])
    before = table.UNIT_PREFIXES.get(match["prefix"], "")
    end = match.end("symbol")
    if match["power"] and symbol in table.LENGTHS:
        before, end = table.POWERS[match["power"][-1]], match.end()
    after, end = per_at(scanner, end)
    if symbol.isalpha() and symbol.islower() and _GOES_ON.match(scanner.text, end):
        end += 1
    singular, plural = (f"{before} {form} {after}".strip() for form in (singular, plural))
    return Unit(singular, plural, match.end("gap"), end, match["gap"] == "-")


def per_at(scanner: Scanner, at: int) -> tuple[str, int]:
    """The wording of /h, /m² or /month, and where it ends."""
    wording = ""
    while match := _PER.match(scanner.text, at):
        symbol, power = _known(match[2]), (match[3] or "")[-1:]
        if symbol and not (match[1] and match[2] in FUNCTION_WORDS):
            name = forms(table.UNITS[symbol])[0]
        elif not match[1] and match[2] in scanner.dictionary and not power:
            name = match[2]
        else:
            break
        if power and symbol in table.LENGTHS:
            name = f"{table.POWERS[power]} {name}"
        elif power:
            name += " squared" if power in "2²" else " cubed"
        wording, at = f"{wording} per {name}", match.end()
    return wording, at


def _known(written: str) -> str | None:
    if written in table.UNITS:
        return written
    lower = written.lower()
    if lower[-1] == "s" and lower[:-1] in table.PLURAL_SYMBOLS:
        return lower[:-1]
    return table.UNITS_IN_ANY_CASE.get(lower)


def _is_meant(scanner: Scanner, match: re.Match[str], symbol: str) -> bool:
    """Some symbols are words too (5 in a row), or parts of names (4K, 5 A Street)."""
    end, following = match.end("symbol"), scanner.after(match.end())
    is_marked = match["prefix"] or scanner.text[end : end + 1] in ("/", "²", "³")
    if symbol == "in":
        is_glued = not match["gap"] or (match["gap"] == "-" and scanner.text[end : end + 1] != "-")
        return bool(is_marked or is_glued or _AFTER_INCHES.match(scanner.text, end))
    if symbol in table.UNITS_NEEDING_CUES and not is_marked:
        near = scanner.recent(8) | {following}
        is_cued = not near.isdisjoint(table.UNITS_NEEDING_CUES[symbol].split())
        return is_cued and scanner.recent(4).isdisjoint(table.BEFORE_LABELS)
    if len(symbol) == 1 and symbol.isalpha():
        is_name = match["gap"] and symbol.isupper() and scanner.text[end : end + 1] == "."
        is_address = match["gap"] and symbol == "W" and following[:1].isupper()
        is_prefix = scanner.text[end : end + 1] == "-"  # 3 t-shirts
        return not ((is_name and scanner.after(end + 1)) or is_address or is_prefix)
    return True
