"""The wordings that SSML's <say-as> asks for."""

import re

from utter.text import numerals
from utter.text.tables.abbreviations import IN_ADDRESSES, MONTH_NAMES, MONTHS, SYMBOLS

_TIME = re.compile(r"(\d\d?)(?:[:.]?([0-5]\d))?(?:[:.]([0-5]\d))? ?(?:([ap])\.? ?m?\.?)?", re.I)
_MARK_NAMES = {**SYMBOLS, **IN_ADDRESSES, "*": "star", "!": "exclamation mark", ",": "comma"}


def say_as(kind: str, written: str, format: str) -> str:
    """The wording of a say-as element's text. Raises ValueError if it cannot be read so."""
    if kind in ("characters", "spell-out", "verbatim", "letters"):
        return " , ".join(" ".join(map(_character, word)) for word in written.split())
    if kind in ("digits", "number_digit", "telephone") or format == "digits":
        groups = re.findall(r"[^\s().-]+" if kind == "telephone" else r"[^\s,-]+", written)
        wording = " , ".join(" ".join(map(_character, group)) for group in groups)
        is_negative = kind != "telephone" and re.match(r"\s*-\.?[0-9]", written)
        return ("minus " if is_negative else "") + wording.replace("dot", "point")
    if kind in ("cardinal", "number", "ordinal"):
        return _number(written, kind == "ordinal" or format == "ordinal")
    if kind == "date":
        return _date(written, format)
    if kind == "time":
        return _time(written, format)
    raise ValueError


def _character(character: str) -> str:
    if character.isascii() and character.isalnum():
        return numerals.digits(character) or character.upper()
    if character.isalnum() and character not in _MARK_NAMES:
        raise ValueError
    return _MARK_NAMES.get(character, "")


def _number(written: str, is_ordinal: bool) -> str:
    if re.fullmatch("[IVXLCDM]{1,15}", written):
        written = str(numerals.roman_value(written))
    found = re.fullmatch(r"([-+−]?)([0-9][0-9, ]{0,30})(?:\.([0-9]*))?(?:st|nd|rd|th)?", written)
    if not found or (is_ordinal and found[3]):
        raise ValueError
    whole = re.sub("[, ]", "", found[2])
    sign = {"": "", "+": "plus "}.get(found[1], "minus ")
    if is_ordinal:
        return sign + numerals.ordinal(int(whole))
    return sign + numerals.decimal(whole, found[3])


def _date(written: str, format: str) -> str:
    fields = re.findall(
        r"[0-9?]+|[a-z]{3,}", re.sub(r"(?<=\d)(?:st|nd|rd|th)", "", written.lower())
    )
    order = "".join(dict.fromkeys(re.findall("[dmy]", format)))
    if len(fields) == 1 and len(fields[0]) in (6, 8):  # 20251031, as VoiceXML has it
        order = order or "ymd"
        rest = fields.pop()
        year_digits = len(rest) - 2 * (len(order) - 1)
        for name in order:
            size = year_digits if name == "y" else 2
            fields.append(rest[:size])
            rest = rest[size:]
    order = order or ("ymd" if fields and len(fields[0]) == 4 else "mdy")[: len(fields)]
    parts = {name: field for name, field in zip(order, fields, strict=True) if "?" not in field}
    day, month, year = parts.get("d", ""), parts.get("m", ""), parts.get("y", "")
    if not parts or len(year) > 4 or (day and not 1 <= int(day) <= 31):
        raise ValueError
    if month and month not in MONTHS and not 1 <= int(month) <= 12:
        raise ValueError
    month = month and (MONTHS.get(month) or MONTH_NAMES[int(month) - 1])
    day = day and numerals.ordinal(int(day))
    year = year and numerals.year(year)
    if day and month and order.startswith("d"):
        return f"the {day} of {month} {year}"
    return f"{month} {day} {year}"


def _time(written: str, format: str) -> str:
    if length := re.fullmatch(r"([0-9]{1,3})' ?([0-9]{1,2})\"", written):
        return numerals.duration(0, int(length[1]), length[2])
    if not (found := _TIME.fullmatch(written)):
        raise ValueError
    hour, minute, second, half = found.groups()
    if format == "ms" and minute:
        return numerals.duration(0, int(hour), minute)
    if int(hour) > 24:
        raise ValueError
    wording = numerals.clock(int(hour), int(minute or 0), has_half_day=bool(half))
    if second and int(second):
        wording += f" and {numerals.duration(0, 0, second)}"
    return f"{wording} {half.upper()} M" if half else wording
