"""What the attributes of SSML mean. Each function raises ValueError for a value that it lacks."""

import re

from utter.text import numerals
from utter.text.documents.passages import Prosody
from utter.text.tables.abbreviations import IN_ADDRESSES, MONTH_NAMES, MONTHS, SYMBOLS

STRENGTHS = {"none": 0, "x-weak": 100, "weak": 200, "medium": 350, "strong": 600, "x-strong": 1000}
# Multiples of the voice's own setting.
_LABELS = {
    "rate": {"x-slow": 0.5, "slow": 0.75, "medium": 1, "fast": 1.35, "x-fast": 1.8},
    "pitch": {"x-low": 0.7, "low": 0.85, "medium": 1, "high": 1.2, "x-high": 1.4},
    "range": {"x-low": 0.3, "low": 0.6, "medium": 1, "high": 1.5, "x-high": 2},
    "volume": {"silent": 0, "x-soft": 0.25, "soft": 0.5, "medium": 1, "loud": 1.4, "x-loud": 2},
}
_MEASURE = re.compile(r"([-+]?)(\d{1,9}(?:\.\d{0,20})?|\.\d{1,20}) ?(%|st|hz|db|ms|s|)", re.ASCII)
_TIME = re.compile(r"(\d\d?)(?:[:.]?([0-5]\d))?(?:[:.]([0-5]\d))? ?(?:([ap])\.? ?m?\.?)?", re.I)
_MARK_NAMES = {**SYMBOLS, **IN_ADDRESSES, "*": "star", "!": "exclamation mark", ",": "comma"}


def _measure(written: str) -> tuple[bool, float, str]:
    """Whether it has a sign, its number and its unit."""
    if not (found := _MEASURE.fullmatch(written.strip().lower())):
        raise ValueError
    return bool(found[1]), float(found[1] + found[2]), found[3]


def milliseconds(written: str) -> float:
    _, number, unit = _measure(written)
    if number < 0 or unit not in ("s", "ms", ""):
        raise ValueError
    return number * (1000 if unit == "s" else 1)


def with_setting(prosody: Prosody, name: str, written: str) -> Prosody:
    """The prosody inside an element that sets `name`. Numbers are relative to that outside."""
    field = "pitch_range" if name == "range" else name
    if (label := {**_LABELS[name], "default": 1}.get(written.strip().lower())) is not None:
        prosody = prosody._replace(hz=None, added_hz=0.0) if name == "pitch" else prosody
        return prosody._replace(**{field: label})
    signed, number, unit = _measure(written)
    if unit == "hz" and name == "pitch":
        if signed:
            return prosody._replace(added_hz=prosody.added_hz + number)
        return prosody._replace(pitch=1.0, hz=number, added_hz=0.0)
    if unit == "%" or (not unit and name == "volume"):
        factor = number / 100 + signed
    elif not unit and name == "rate":
        factor = number + signed
    elif unit == "st" and name in ("pitch", "range"):
        factor = 2 ** (min(number, 120) / 12)
    elif unit == "db" and name == "volume":
        factor = 10 ** (min(number, 120) / 20)
    else:
        raise ValueError
    return prosody._replace(**{field: min(getattr(prosody, field) * max(factor, 0), 1e6)})


def say_as(kind: str, written: str, format: str) -> str:
    """The wording of the plain text of a say-as element."""
    if kind in ("characters", "spell-out", "verbatim", "letters"):
        return " , ".join(" ".join(map(_character, word)) for word in written.split())
    if kind in ("digits", "number_digit", "telephone") or format == "digits":
        groups = re.findall(r"[^\s().-]+" if kind == "telephone" else r"[^\s,-]+", written)
        return " , ".join(" ".join(map(_character, group)) for group in groups).replace(
            "dot", "point"
        )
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
    whole, sign = re.sub("[, ]", "", found[2]), {"": "", "+": "plus "}.get(found[1], "minus ")
    return sign + (
        numerals.ordinal(int(whole)) if is_ordinal else numerals.decimal(whole, found[3])
    )


def _date(written: str, format: str) -> str:
    fields = re.findall(
        r"[0-9?]+|[a-z]{3,}", re.sub(r"(?<=\d)(?:st|nd|rd|th)", "", written.lower())
    )
    order = "".join(dict.fromkeys(re.findall("[dmy]", format)))
    if len(fields) == 1 and len(fields[0]) in (6, 8):  # 20251031, as VoiceXML has it
        order, rest, fields = order or "ymd", fields[0], []
        year = len(rest) - 2 * (len(order) - 1)
        for name in order:
            size = year if name == "y" else 2
            fields, rest = [*fields, rest[:size]], rest[size:]
    order = order or ("ymd" if fields and len(fields[0]) == 4 else "mdy")[: len(fields)]
    parts = {name: field for name, field in zip(order, fields, strict=True) if "?" not in field}
    day, month, year_said = parts.get("d", ""), parts.get("m", ""), parts.get("y", "")
    if not parts or len(year_said) > 4 or (day and not 1 <= int(day) <= 31):
        raise ValueError
    if month and month not in MONTHS and not 1 <= int(month) <= 12:
        raise ValueError
    month = month and (MONTHS.get(month) or MONTH_NAMES[int(month) - 1])
    day = day and numerals.ordinal(int(day))
    year_said = year_said and numerals.year(year_said)
    if day and month and order.startswith("d"):
        return f"the {day} of {month} {year_said}"
    return f"{month} {day} {year_said}"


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
