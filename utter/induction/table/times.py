"""Dates and durations as text, and as the seconds that a table's matrix holds.

A date is its seconds since 1970 began. One with a time zone is converted to UTC.
"""

import math
import re
from datetime import UTC, date, datetime, timedelta
from numbers import Real

import numpy as np
import pandas as pd

DAY = 86_400
ROUND_SECONDS = (DAY, 3600, 60, 1)  # a threshold is a multiple of the first of these that fits

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+][\d:]+)?)?")
_EPOCH = datetime(1970, 1, 1)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number
    for number, month in enumerate(_MONTHS.split(), 1)
    for spelling in (month, month[:3], month[:4])
}
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_WRITTEN_DATE = re.compile(
    rf"{_PART}([-/. ]|\. ){_PART}(?:[-/. ]|[.,] )(\d{{1,4}})"
    r"(?:,? +(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?)?"
)
_CLOCK = re.compile(r"(?:(-?\d{1,6}) days?,? \+?)?(-)?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_UNITS = {
    spelling: seconds
    for seconds, spellings in (
        (7 * DAY, "w week weeks"),
        (DAY, "d day days"),
        (3600, "h hr hrs hour hours"),
        (60, "m min mins minute minutes"),
        (1, "s sec secs second seconds"),
    )
    for spelling in spellings.split()
}
_AMOUNT = re.compile(r"(\d{1,15}(?:\.\d{1,15})?) ?([a-z]{1,7}),? ?")
_ISO_DURATION = re.compile(r"p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?")


def date_seconds(value: object, day_first: bool | None = None) -> float:
    """The seconds of a date, given as an object, as text or as seconds; NaN if it is none.

    Text such as 01/02/2024 needs `day_first`.
    """
    if isinstance(value, str):
        value = _read_date(value.strip(), day_first)
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, datetime):
        moment = value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
        return (moment - _EPOCH).total_seconds()
    if isinstance(value, date):
        return float((value - _EPOCH.date()).days * DAY)
    return float(value) if isinstance(value, Real) and abs(float(value)) < 6e10 else math.nan


def _read_date(text: str, day_first: bool | None) -> datetime | None:
    try:
        if ISO_DATE.fullmatch(text):
            return datetime.fromisoformat(text)
        found = _WRITTEN_DATE.fullmatch(text.lower())
        return _written_date(found, day_first) if found else None
    except (KeyError, ValueError):  # an unknown month, or a day that the month lacks
        return None


def _written_date(found: re.Match[str], day_first: bool | None) -> datetime | None:
    first, separator, second, third, hours, minutes, seconds, half = found.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha():
        month, day, year = first, second, third
    elif second.isalpha() or day_first:
        day, month, year = first, second, third
    elif day_first is None:
        if separator[0] != "." and int(first) <= 12 and int(second) <= 12 and first != second:
            return None
        is_day = int(first) > 12 or (separator[0] == "." and int(second) <= 12)
        day, month, year = (first, second, third) if is_day else (second, first, third)
    else:
        month, day, year = first, second, third
    if len(year) not in (2, 4) or (separator == " " and month.isdigit()):
        return None
    if len(year) == 2 and separator == "." and min(len(day), len(month)) < 2:
        return None  # 1.2.10 is a version's number
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX has it
    hour = int(hours or 0) % 12 + 12 * (half == "pm") if half else int(hours or 0)
    month_number = int(month) if month.isdigit() else _MONTH_NUMBERS[month]
    start = datetime(century + int(year), month_number, int(day), hour, int(minutes or 0))
    return start + timedelta(seconds=float(seconds or 0))


def duration_seconds(value: object) -> float:
    """The seconds of a duration such as 1:30:00, "2 h 5 min" or "PT5M"; NaN if it is none."""
    if isinstance(value, timedelta | np.timedelta64):
        return pd.Timedelta(value).total_seconds()
    if not isinstance(value, str):
        return float(value) if isinstance(value, Real) else math.nan
    text = value.strip().lower()
    if clock := _CLOCK.fullmatch(text):
        days, minus, hours, minutes, seconds = clock.groups()
        time = 3600 * int(hours) + 60 * int(minutes) + float(seconds or 0)
        return DAY * int(days or 0) + (-time if minus else time)
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    if iso := _ISO_DURATION.fullmatch(text):
        text = "".join(iso.groups(""))
    amounts = _AMOUNT.findall(text)
    if not amounts or _AMOUNT.sub("", text) or any(unit not in _UNITS for _, unit in amounts):
        return math.nan
    return sign * sum(float(number) * _UNITS[unit] for number, unit in amounts)


def word_date(seconds: float) -> str:
    """The date as ISO 8601 writes it, with a time unless that is midnight."""
    return (_EPOCH + timedelta(seconds=seconds)).isoformat(" ").removesuffix(" 00:00:00")


def word_duration(seconds: float) -> str:
    """The duration in days, hours, minutes and seconds, such as "1 d 6 h"."""
    minutes, rest = divmod(abs(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    amounts = zip((*divmod(hours, 24), minutes, rest), ("d", "h", "min", "s"), strict=True)
    parts = [f"{f'{n:f}'.rstrip('0').rstrip('.')} {unit}" for n, unit in amounts if n]
    return ("-" if seconds < 0 else "") + (" ".join(parts) or "0 s")
