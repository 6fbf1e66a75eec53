"""Dates, years, decades and times of day."""

import re

from utter.text import numerals
from utter.text.recognisers.amounts import number_reading
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.signs import dash_reading
from utter.text.recognisers.units import unit_at
from utter.text.tables import listed, measures
from utter.text.tables.abbreviations import MONTH_NAMES, MONTHS
from utter.text.tables.cues import GROUPS

_MONTH = rf"(?P<month>(?i:{any_of(MONTHS)})) (?![A-Za-z])"
_DAY = r"(?:3[01]|[12][0-9]|0?[1-9]) (?![0-9])"
_TH = r"(?i:st|nd|rd|th)"
_YEAR = r"(?:1[0-9]|2[01])[0-9]{2}"
_END = r"(?![A-Za-z0-9%°]|[.,:/][0-9])"
HALF_DAY = r"(?:[aApP](?:\.\ ?[mM]\b\.?|[mM]\b))"
_ZONES = listed("UTC GMT EST EDT CST CDT MST MDT PST PDT CET BST IST ET CT PT")
_DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_MONEY = re.compile(rf" ?{any_of(measures.CURRENCIES)}(?![A-Za-z0-9])")


def is_date(month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= _DAYS_IN_MONTH[month - 1]


def date_wording(
    scanner: Scanner, month: int, day: int, year: str = "", *, day_first: bool = False
) -> str:
    """The wording of a date. A `day` of 0 and an empty `year` are left out."""
    name, year = MONTH_NAMES[month - 1], year and numerals.year(year)
    if day_first:
        return f"{_the(scanner)}{numerals.ordinal(day)} of {name} {year}"
    return f"{name} {numerals.ordinal(day) if day else ''} {year}"


def _the(scanner: Scanner) -> str:
    """The article before a day, unless a determiner is already there."""
    return "" if scanner.before() in ("the", "a", "his", "her", "its", "their") else "the "


@rule(
    r"""(?<![0-9][-/.]) (?P<a>[0-9]{1,4}+) (?P<mark>[-/.]) (?P<b>[0-9]{1,2}+) (?P=mark)
         (?P<c>[0-9]{1,4}+) (?: (?P<t>T)(?=[0-9]{2}:) | (?![A-Za-z0-9]|[./][0-9]) )"""
)
def numeric_date(scanner: Scanner, match: re.Match[str]) -> int | None:
    """10/31/2025, 31.10.2025, 2025-10-31. The month comes first unless it cannot, or with dots."""
    a, b, c = match.group("a", "b", "c")
    if len(a) == 4 and len(c) <= 2:
        year, month, day, day_first = a, int(b), int(c), False
    elif len(a) <= 2 and (len(c) == 4 or (len(c) == 2 and _has_short_year(scanner, match))):
        day_first = int(a) > 12 or (match["mark"] == "." and int(b) <= 12)
        year, month, day = c, int(b if day_first else a), int(a if day_first else b)
    else:
        return None
    if not is_date(month, day) or (len(year) == 4 and not 1000 <= int(year) < 2200):
        return None
    wording = date_wording(scanner, month, day, year, day_first=day_first)
    return scanner.say(f"{wording} at" if match["t"] else wording, *match.span())


def _has_short_year(scanner: Scanner, match: re.Match[str]) -> bool:
    """10/31/25 is a date, but 3.11.12 is a version and 10-12-14 a list unless something says so."""
    is_cued = scanner.before() in GROUPS["dates"].split() or match[0][0] == "0"
    return match["mark"] == "/" or is_cued


@rule(
    rf"""(?<![A-Za-z0-9]) (?=[JFMASONDjfmasond][A-Za-z]{{2,8}}+\.?[-\s]{{1,4}}+['0-9]) {_MONTH} \.?
         (?P<gap>[-\s]{{1,4}}+)
         (?: (?P<day>{_DAY}) {_TH}? (?: \ ?[-–]\ ? (?P<last>{_DAY}) {_TH}? )? {_END}
             (?: (?:,?\s{{1,4}}+|[,-]) (?P<year>{_YEAR}) {_END} )?
           | (?=(?:{_YEAR}|'[0-9]{{2}})(?![0-9])) )"""
)
def month_first(scanner: Scanner, match: re.Match[str]) -> int | None:
    """March 5, Mar. 5th, 2020, March 5-7 and Mar 2020."""
    written = match["month"]
    if not match["year"]:
        reading = scanner.choose(
            "date",
            ("apart", "date"),
            *match.span(),
            a_verb_too=written in ("may", "march", "mar"),
            a_name_too=written in ("Jan", "May", "April", "June", "Jun"),
            with_an_ordinal=match[0][-1].isalpha(),
        )
        if reading == "apart":
            return None
    scanner.say(MONTHS[written.lower()], match.start(), match.start("gap"))
    if match["day"]:
        days = " to ".join(numerals.ordinal(int(d)) for d in match.group("day", "last") if d)
        end = match.start("year") if match["year"] else match.end()
        written_days = scanner.text[match.start("day") : end].rstrip(", \r\n\t-")
        scanner.say(days, match.start("day"), match.start("day") + len(written_days))
        if match["year"]:
            if "," in match[0]:
                scanner.punctuate(",")
            scanner.say(numerals.year(match["year"]), *match.span("year"))
    return match.end()


@rule(
    rf"""(?P<day>{_DAY}) {_TH}? (?: \ ?[-–]\ ? (?P<last>{_DAY}) {_TH}? )?
         (?P<gap> \s{{1,4}}+(?:of\s{{1,4}}+)? | [-/] | (?=[A-Z][A-Za-z]{{2}}[0-9]) ) {_MONTH}
         (?P<period>\.(?=,?\ [a-z0-9]))?
         (?: (?: ,?\s{{1,4}}+(?={_YEAR}) | [-/] | ) (?P<year>{_YEAR}|[0-9]{{2}}) {_END} )?"""
)
def day_first(scanner: Scanner, match: re.Match[str]) -> int | None:
    """5 March 2020, 5th of March, 5-Mar-20."""
    written = match["month"]
    if written in ("may", "march", "mar") and not (match["year"] or "of" in match["gap"]):
        return None
    days = " to the ".join(numerals.ordinal(int(d)) for d in match.group("day", "last") if d)
    start, end = match.start(), match.start("gap") + len(match["gap"].rstrip(" \r\n\t-/"))
    scanner.say(f"{_the(scanner)}{days} of", start, end)
    scanner.say(MONTHS[written.lower()], *match.span("month"))
    if match["year"]:
        scanner.say(numerals.year(match["year"]), *match.span("year"))
    return match.end()


@rule(r"(?<![A-Za-z0-9]) '([0-9]{2}) (?![A-Za-z0-9'%]|[.,][0-9])")
def short_year(scanner: Scanner, match: re.Match[str]) -> int:
    """the class of '05"""
    return scanner.say(numerals.year(match[1]), *match.span())


@rule(
    rf"""(?P<first>{_YEAR}) (?: (?:\ ?[-–—]\ ?|/) (?P<last>{_YEAR}|[0-9]{{1,2}}) )? {_END}
         (?P<open> [-–](?=present\b) )?"""
)
def years(scanner: Scanner, match: re.Match[str]) -> int | None:
    """1874, 1914-18. The same digits before a unit or a plural are a count."""
    end = match.end()
    if scanner.after(end) in measures.SCALE_WORDS or _MONEY.match(scanner.text, end):
        return None
    if match["last"]:
        dash = match.start("last") - 1 - (scanner.text[match.start("last") - 1] == " ")
        if unit_at(scanner, end) or dash_reading(scanner, dash) == "minus":
            return None
    elif unit_at(scanner, end) or number_reading(scanner, *match.span("first")) != "pairs":
        return None
    scanner.say(numerals.year(match["first"]), *match.span("first"))
    if match["last"]:
        joint = "" if "/" in match[0] else "to"
        scanner.say(joint, match.end("first"), match.start("last"))
        scanner.say(numerals.year(match["last"]), *match.span("last"))
    if match["open"]:
        scanner.say("to", *match.span("open"))
    return end


@rule(
    rf"""(?P<hour>2[0-4]|[01]?[0-9])
         (?: :(?P<minute>[0-5][0-9]) (?: :(?P<second>[0-5][0-9]) (?:\.(?P<places>[0-9]{{1,9}}+))? )?
           | \.(?P<dotted>[0-5][0-9]) (?=\ ?{HALF_DAY})
           | (?=\ ?{HALF_DAY} | \ ?[-–]\ ?[0-9]{{1,2}}+(?::[0-9]{{2}})?\ ?{HALF_DAY}) )
         (?![0-9]|[:.][0-9]) (?: \ ?(?P<half>{HALF_DAY}) )?
         (?: \ (?P<zone>{"|".join(_ZONES)})\b | (?P<utc>Z)\b )?
         (?: (?P<to>\ ?[-–]\ ?) (?=[0-9]{{1,2}}+ (?: [:.][0-9] | \ ?{HALF_DAY} )) )?"""
)
def time(scanner: Scanner, match: re.Match[str]) -> int | None:
    """7:05 PM, 7pm, 19:30, 9-5pm, 1:02:03."""
    hour, minute = int(match["hour"]), int(match["minute"] or match["dotted"] or 0)
    has_half_day = bool(match["half"]) or not match["minute"]
    has_half_day = has_half_day or scanner.after(match.end()) in ("o", "noon", "midnight")
    wording = numerals.clock(hour, minute, has_half_day=has_half_day)
    if match["second"] and (int(match["second"]) or match["places"]):
        seconds = numerals.decimal(match["second"], match["places"] or "")
        wording += " and one second" if seconds == "one" else f" and {seconds} seconds"
    digits = ("hour", "minute", "dotted", "second", "places")
    scanner.say(wording, match.start(), max(map(match.end, digits)))
    if match["half"]:
        scanner.say(f"{match['half'][0].upper()} M", *match.span("half"))
    if match["zone"]:
        scanner.spell(match["zone"], match.start("zone"))
    if match["utc"]:
        scanner.say("U T C", *match.span("utc"))
    if match["to"]:
        scanner.say("to", *match.span("to"))
    return match.end()


@rule(
    r"""(1[0-2]|0?[1-9]) (?::([0-5][0-9]))? ([ap]) (\ ?[-–]\ ?|\ to\ )
        (1[0-2]|0?[1-9]) (?::([0-5][0-9]))? ([ap]) (?![\w=+*/^]|\ [=+*/^]|\.[mM])"""
)
def short_hours(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Open 9a-5p; but 3a-2a is algebra, and so is what has an operator beside it."""
    is_alike = match[3] == match[7] and not (match[2] or match[6])
    if is_alike or scanner.before() in ("equals", "plus", "minus", "times"):
        return None
    for first in (1, 5):
        hour, minute, half = match.group(first, first + 1, first + 2)
        clock = numerals.clock(int(hour), int(minute or 0), has_half_day=True)
        scanner.say(f"{clock} {half.upper()} M", match.start(first), match.end(first + 2))
        if first == 1:
            scanner.say("to", *match.span(4))
    return match.end()


@rule(
    r"""(?: (?<=UTC|GMT) | (?<=UTC\ |GMT\ ) (?=.[0-9]) ) ([-+−–]) \ ? (1[0-4]|0?[0-9])
        (?: :?(00|30|45) )? (?![0-9]|[:.][0-9])"""
)
def zone_offset(scanner: Scanner, match: re.Match[str]) -> int:
    """UTC-5 and GMT+05:30."""
    sign = "plus" if match[1] == "+" else "minus"
    minutes = numerals.cardinal(int(match[3])) if int(match[3] or 0) else ""
    return scanner.say(f"{sign} {numerals.cardinal(int(match[2]))} {minutes}", *match.span())


@rule(
    r"""(?<![-/.:\#]) (?P<hour>[01][0-9]|2[0-3]) (?P<minute>[0-5][0-9])
        (?: (?P<unit> \ ?(?:hours|hrs|h|[Zz]ulu|Z) ) \b | (?<=0...) (?![\w%]|[-.,:/\ ][0-9]) )"""
)
def military_time(scanner: Scanner, match: re.Match[str]) -> int | None:
    """At 0430 and at 1800 hours; but 1800 hours of work, and the code 0430."""
    hour, minute = int(match["hour"]), int(match["minute"])
    reading = scanner.choose(
        "military",
        ("number", "time"),
        *match.span(),
        padded=hour < 10,
        with_hours=bool(match["unit"]),
        padded_and_with_hours=hour < 10 and bool(match["unit"]),
    )
    if reading == "number":
        return None
    wording = f"{numerals.two_digits(hour)} {numerals.two_digits(minute) if minute else 'hundred'}"
    scanner.say(wording, match.start(), match.end("minute"))
    if match["unit"]:
        unit = match["unit"].strip()
        scanner.say("hours" if unit[0] == "h" else "zulu", match.end() - len(unit), match.end())
    return match.end()
