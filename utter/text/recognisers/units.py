"""Units after a number: singular and plural, squared, and per."""

import re
from typing import NamedTuple

from utter.text.recognisers.scanner import Scanner, any_of
from utter.text.tables import measures as table
from utter.text.word_classes import FUNCTION_WORDS

_SYMBOL = rf"""(?: {any_of(table.PRODUCTS)} | °\ ?[CF](?![a-z]) | °[KNSEW]\b | [%‰¢°★]
    | [A-Za-zμΩ]{{1,6}}+ | '' | ["'] )"""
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
_NUMBER_BACKWARDS = re.compile(r"[0-9]*+(?:[-–.,/⁄][0-9]++)*+")
ROAD_BEFORE = re.compile(
    r"(?:\b(?:I|US|SR|CA|M|A)-?|(?i:route|rte|hwy|highway|interstate)\.? )[0-9]{1,3} ?\Z"
)
_AFTER_QUOTE = re.compile(r"(?:[xXWHDL](?![A-Za-z])|(?![A-Za-z0-9]))")
# The last quotation mark of a text, if it opens a quotation.
_OPEN = {
    mark: re.compile(rf"(?<![^\s(\[:=—-]){mark}(?=\S)(?:[^{mark}]|{mark}(?=[a-z]))*+\Z")
    for mark in "\"'"
}


class Unit(NamedTuple):
    """A unit as it is spoken, and its span in the text."""

    singular: str
    plural: str
    start: int
    end: int
    hyphened: bool = False  # a 5-km run


def singular_and_plural(entry: str) -> tuple[str, str]:
    """The singular and the plural of a table's entry."""
    singular, _, plural = entry.partition("/")
    return singular, plural or singular + "s"


def unit_at(scanner: Scanner, position: int) -> Unit | None:
    """The unit after the number that ends at `position`, if any."""
    match = _UNIT.match(scanner.text, position)
    symbol = match and _table_symbol(match["symbol"].replace("° ", "°"))
    if not match or not symbol:
        return None
    entry = _meaning(scanner, match, symbol)
    if not entry:
        return None
    singular, plural = singular_and_plural(entry)
    before = table.UNIT_PREFIXES.get(match["prefix"], "")
    end = match.end("symbol")
    if match["power"] and symbol in table.LENGTHS:
        before, end = table.POWERS[match["power"][-1]], match.end()
    after, end = per_at(scanner, end)
    if (symbol.islower() or symbol in ("C", "T")) and _GOES_ON.match(scanner.text, end):
        end += 1
    singular, plural = (f"{before} {form} {after}".strip() for form in (singular, plural))
    return Unit(singular, plural, match.end("gap"), end, match["gap"] == "-")


def per_at(scanner: Scanner, position: int) -> tuple[str, int]:
    """The wording of /h, /m² or /month, and where it ends."""
    wording = ""
    while match := _PER.match(scanner.text, position):
        symbol, power = _table_symbol(match[2]), (match[3] or "")[-1:]
        if symbol in table.UNITS and not (match[1] and match[2] in FUNCTION_WORDS):
            name = singular_and_plural(table.UNITS[symbol])[0]
        elif not match[1] and match[2] in scanner.dictionary and not power:
            name = match[2]
        else:
            break
        if power and symbol in table.LENGTHS:
            name = f"{table.POWERS[power]} {name}"
        elif power:
            name += " squared" if power in "2²" else " cubed"
        wording, position = f"{wording} per {name}", match.end()
    return wording, position


def _table_symbol(written: str) -> str | None:
    """A symbol as the tables of units spell it; None if they lack it."""
    if written in table.UNITS or written in table.SENSES:
        return written
    if written in table.PRODUCTS:
        return table.PRODUCTS[written]
    lower = written.lower()
    if lower[-1] == "s" and lower[:-1] in table.PLURAL_SYMBOLS:
        return lower[:-1]
    return table.UNITS_IN_ANY_CASE.get(lower)


def _meaning(scanner: Scanner, match: re.Match[str], symbol: str) -> str | None:
    """The table's entry for a symbol; None if it is no unit here.

    Some symbols are also words (5 in a row), quotation marks or parts of names (seat 12A).
    """
    text = scanner.text
    position, end = match.start(), match.end("symbol")
    is_marked = match["prefix"] or text[end : end + 1] in ("²", "³") or _PER.match(text, end)
    if symbol[0] in "\"'":
        is_year = text[max(0, position - 4) : position].isdecimal() and position > 3
        is_quote = (
            match["gap"]
            or is_year
            or _OPEN[symbol[0]].search(text, max(0, position - 300), position)
        )
        return table.UNITS[symbol] if _AFTER_QUOTE.match(text, end) and not is_quote else None
    if symbol == "in":
        is_glued = not match["gap"] or (match["gap"] == "-" and text[end : end + 1] != "-")
        is_meant = is_marked or is_glued or _AFTER_INCHES.match(text, end)
        return table.UNITS[symbol] if is_meant else None
    if symbol not in table.SENSES or (is_marked and symbol in table.UNITS):
        return table.UNITS[symbol]
    sense = sense_of(scanner, symbol, position, end)
    return table.SENSES[symbol][sense] if sense and sense != table.SCALE else None


def sense_of(scanner: Scanner, symbol: str, position: int, end: int) -> str | None:
    """What a letter measures after the number ending at `position`; None if it is no unit."""
    text, senses = scanner.text, table.SENSES[symbol]
    number = _NUMBER_BACKWARDS.match(text[max(0, position - 30) : position][::-1])
    start = position - (number.end() if number else 0)
    following = text[end : end + 1]
    if following == "-" and text[end + 1 : end + 2].isalpha() and text[position] == " ":
        return None  # 3 t-shirts
    if text[start:end] in table.SCREENS:
        return None
    whole = re.split(r"[-–]", text[start:position])[-1]
    features: dict[str, str | bool] = {
        "symbol": symbol,
        "glued": text[position] not in " \n",
        "a_whole_number": whole.isdecimal(),
        "one_digit": len(whole) == 1,
        "a_hundred_or_more": len(whole) > 2 and whole[:3].replace(",", "").isdecimal(),
    }
    if len(symbol) == 1 or symbol == "st":
        reading = scanner.choose(
            "unit",
            ("letter", "unit"),
            start,
            end,
            senses,
            usually_a_unit=symbol in table.USUALLY_UNITS,
            a_capital=symbol.isupper(),
            a_name_too=text[start:end] in table.NAMES,
            after_a_road=bool(ROAD_BEFORE.search(text, max(0, position - 16), position)),
            a_possible_year=len(whole) == 4 and "1500" < whole < "2100",
            after_a_prefix=text[max(0, start - 2) : start].rstrip("-").isupper(),
            like_an_initial=following == "." and scanner.after(end + 1).istitle(),
            **features,
        )
        if reading == "letter":
            return None
    readings = (*senses, "written") if len(senses) > 1 else tuple(senses)
    sense = scanner.choose("sense", readings, start, end, **features)
    return None if sense == "written" else sense
