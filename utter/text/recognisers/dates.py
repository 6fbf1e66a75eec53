"""Dates, years, decades and times of day."""

import re

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.units import unit_at
from utter.text.tables import listed, measures
from utter.text.tables.abbreviations import MONTH_NAMES, MONTHS
from utter.text.word_classes import ADJECTIVE, AUXILIARY, DETERMINER, PREPOSITION, VERB

_MONTH = rf"(?P<month>(?i:{any_of(MONTHS)})) (?![A-Za-z])"
_DAY = r"(?:3[01]|[12][0-9]|0?[1-9]) (?![0-9])"
_TH = r"(?i:st|nd|rd|th)"
_YEAR = r"(?:1[0-9]|2[01])[0-9]{2}"
_DONE = r"(?![A-Za-z0-9%°]|[.,:/][0-9])"
_HALF_DAY = r"(?:[aApP](?:\.\ ?[mM]\b\.?|[mM]\b))"
_ZONES = listed("UTC GMT EST EDT CST CDT MST MDT PST PDT CET BST IST ET CT PT")
_DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_ERAS = ("AD", "BC", "CE", "BCE")


def _year(written: str) -> str:
    number = int(written)
    return numerals.two_digits(number) if len(written) == 2 else numerals.in_pairs(number)


def _is_date(month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= _DAYS_IN_MONTH[month - 1]


def _date(scanner: Scanner, month: int, day: int, *, day_first: bool) -> str:
    if not day_first:
        return f"{MONTH_NAMES[month - 1]} {numerals.ordinal(day)}"
    return f"{_the(scanner)}{numerals.ordinal(day)} of {MONTH_NAMES[month - 1]}"


def _the(scanner: Scanner) -> str:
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
    if not _is_date(month, day) or (len(year) == 4 and not 1000 <= int(year) < 2200):
        return None
    wording = f"{_date(scanner, month, day, day_first=day_first)} {_year(year)}"
    return scanner.say(wording + " at" * bool(match["t"]), *match.span())


def _has_short_year(scanner: Scanner, match: re.Match[str]) -> bool:
    """10/31/25 is a date, but 3.11.12 is a version and 10-12-14 a list unless something says so."""
    is_cued = scanner.before() in measures.BEFORE_DATES or match[0][0] == "0"
    return match["mark"] == "/" or is_cued


@rule(rf"([0-9]{{1,2}}) / ([0-9]{{1,2}}|{_YEAR}) {_DONE}")
def short_date(scanner: Scanner, match: re.Match[str]) -> int | None:
    """on 10/31, and 03/2025. Without a cue, 3/4 is a fraction."""
    month, second = int(match[1]), int(match[2])
    if len(match[2]) == 4 and 1 <= month <= 12:
        return scanner.say(f"{MONTH_NAMES[month - 1]} {_year(match[2])}", *match.span())
    is_cued = bool(scanner.recent(1) & measures.BEFORE_DATES) or match[0][0] == "0"
    is_cued = is_cued or (
        month > 1 and second > 20 and (month > 9 or second not in (24, 25, 30))
    )  # no fraction
    is_cued = is_cued or (scanner.before() in ("by", "from", "is", "for") and second > 16)
    if not is_cued or scanner.after(match.end()) == "of" or unit_at(scanner, match.end()):
        return None
    if _is_date(month, second):
        return scanner.say(_date(scanner, month, second, day_first=False), *match.span())
    if _is_date(second, month):
        return scanner.say(_date(scanner, second, month, day_first=True), *match.span())
    return None


@rule(
    rf"""(?<![A-Za-z0-9]) (?=[JFMASONDjfmasond][A-Za-z]{{2,8}}+\.?[-\s]{{1,4}}+['0-9]) {_MONTH} \.?
         (?P<gap>[-\s]{{1,4}}+)
         (?: (?P<day>{_DAY}) {_TH}? (?: \ ?[-–]\ ? (?P<last>{_DAY}) {_TH}? )? {_DONE}
             (?: (?:,?\s{{1,4}}+|[,-]) (?P<year>{_YEAR}) {_DONE} )?
           | (?=(?:{_YEAR}|'[0-9]{{2}})(?![0-9])) )"""
)
def month_first(scanner: Scanner, match: re.Match[str]) -> int | None:
    """March 5, Mar. 5th, 2020, March 5-7 and Mar 2020."""
    written = match["month"]
    if written in ("may", "march", "mar") and not match["year"]:  # verbs, in lower case
        previous = scanner.previous()
        if not previous or previous.classes[0].role != PREPOSITION or previous.word == "to":
            return None
    if match["day"] and not match["year"] and _counts_something(scanner, match):
        return None
    scanner.say(MONTHS[written.lower()], match.start(), match.start("gap"))
    if match["day"]:
        days = " to ".join(numerals.ordinal(int(d)) for d in match.group("day", "last") if d)
        end = match.start("year") if match["year"] else match.end()
        written_days = scanner.text[match.start("day") : end].rstrip(", \r\n\t-")
        scanner.say(days, match.start("day"), match.start("day") + len(written_days))
        if match["year"]:
            scanner.punctuate("," * ("," in match[0]))
            scanner.say(_year(match["year"]), *match.span("year"))
    return match.end()


def _is_count(scanner: Scanner, number: int, end: int) -> bool:
    """1874 people, 1250 new jobs, 1350 of them, it has 1234."""
    following = scanner.after(end)
    if following == "of" or scanner.is_plural_noun(following):
        return True
    if following.islower() and scanner.role(following) in (ADJECTIVE, DETERMINER):
        return scanner.is_plural_noun(scanner.after(end + len(following) + 1))
    is_quantity = scanner.role(scanner.before()) in (VERB, AUXILIARY)
    return number < 1500 and (is_quantity or scanner.before() in measures.BEFORE_COUNTS)


def _counts_something(scanner: Scanner, match: re.Match[str]) -> bool:
    """In March 20 people came."""
    is_plural = scanner.is_plural_noun(scanner.after(match.end()))
    return match[0][-1].isdecimal() and is_plural and scanner.before() in ("in", "last", "every")


@rule(
    rf"""(?P<day>{_DAY}) {_TH}? (?: \ ?[-–]\ ? (?P<last>{_DAY}) {_TH}? )?
         (?P<gap> \s{{1,4}}+(?:of\s{{1,4}}+)? | [-/] | (?=[A-Z][A-Za-z]{{2}}[0-9]) ) {_MONTH}
         (?P<period>\.(?=,?\ [a-z0-9]))?
         (?: (?: ,?\s{{1,4}}+(?={_YEAR}) | [-/] | ) (?P<year>{_YEAR}|[0-9]{{2}}) {_DONE} )?"""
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
        scanner.say(_year(match["year"]), *match.span("year"))
    return match.end()


@rule(r"(?<![A-Za-z0-9]) (')? ([0-9]{0,2}[0-9]0) '?[sS] (?![A-Za-z0-9])")
def decade(scanner: Scanner, match: re.Match[str]) -> int | None:
    """'80s, 1980's, 1900s, her 30s; but a 30s wait."""
    number = int(match[2])
    if len(match[2]) == 2 and not match[1] and "'" not in match[0]:
        timed = {"wait", "after", "every", "took", "takes", "within", "timeout", "under", "for"}
        is_cued = scanner.before() in measures.BEFORE_DECADES
        if not is_cued and (scanner.recent(3) & timed or scanner.before() in ("in", "a")):
            return None
    if number in (0, 100, 1000):
        wording = {0: "two thousands", 100: "hundreds", 1000: "thousands"}[number]
        return scanner.say(wording, *match.span())
    end = scanner.say(numerals.plural(numerals.in_pairs(number)), *match.span())
    is_range = scanner.text[end : end + 1] in ("-", "–") and decade.match(scanner.text, end + 1)
    return scanner.say("to", end, end + 1) if is_range else end


@rule(r"(?<![A-Za-z0-9]) '([0-9]{2}) (?![A-Za-z0-9'%]|[.,][0-9])")
def short_year(scanner: Scanner, match: re.Match[str]) -> int:
    """the class of '05"""
    return scanner.say(_year(match[1]), *match.span())


@rule(
    rf"""(?P<first>{_YEAR}) (?: (?:\ ?[-–—]\ ?|/) (?P<last>{_YEAR}|[0-9]{{1,2}}) )? {_DONE}
         (?P<open> [-–](?=present\b) )?"""
)
def years(scanner: Scanner, match: re.Match[str]) -> int | None:
    """1874, 1914-18. The same digits before a unit or a plural are a count."""
    end, following = match.end(), scanner.after(match.end())
    is_cued = scanner.before() in (*measures.BEFORE_YEARS, *MONTH_NAMES) or following in _ERAS
    unit = unit_at(scanner, end)
    if following in measures.SCALE_WORDS or following in measures.CURRENCIES:
        return None
    if (unit and not (is_cued and len(following) < 3)) or scanner.text[end : end + 2] in (
        " €",
        "€",
    ):
        return None
    is_counted = _is_count(scanner, int(match["first"]), end)
    if not is_cued and not match["last"] and (is_counted or int(match["first"]) > 2099):
        return None
    scanner.say(_year(match["first"]), *match.span("first"))
    if match["last"]:
        joint = "" if "/" in match[0] else "to"
        scanner.say(joint, match.end("first"), match.start("last"))
        scanner.say(_year(match["last"]), *match.span("last"))
    if match["open"]:
        scanner.say("to", *match.span("open"))
    return end


@rule(
    rf"""(?P<hour>2[0-4]|[01]?[0-9])
         (?: :(?P<minute>[0-5][0-9]) (?: :(?P<second>[0-5][0-9]) (?:\.(?P<places>[0-9]{{1,9}}+))? )?
           | \.(?P<dotted>[0-5][0-9]) (?=\ ?{_HALF_DAY})
           | (?=\ ?{_HALF_DAY} | \ ?[-–]\ ?[0-9]{{1,2}}+(?::[0-9]{{2}})?\ ?{_HALF_DAY}) )
         (?![0-9]|[:.][0-9]) (?: \ ?(?P<half>{_HALF_DAY}) )?
         (?: \ (?P<zone>{"|".join(_ZONES)})\b | (?P<utc>Z)\b )?
         (?: (?P<to>\ ?[-–]\ ?) (?=[0-9]{{1,2}}+ (?: [:.][0-9] | \ ?{_HALF_DAY} )) )?"""
)
def time(scanner: Scanner, match: re.Match[str]) -> int | None:
    """7:05 PM, 7pm, 19:30, 9-5pm, 1:02:03."""
    if scanner.before() in measures.BEFORE_VERSES and scanner.tokens[-1].capital:
        return None
    if "ratio" in (*scanner.recent(3), scanner.after(match.end()), *scanner.recent(1)):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or match["dotted"] or 0)
    has_half_day = bool(match["half"]) or not match["minute"]
    has_half_day = has_half_day or scanner.after(match.end()) in ("o", "noon", "midnight")
    wording = numerals.clock(hour, minute, has_half_day=has_half_day)
    if match["second"] and (int(match["second"]) or match["places"]):
        seconds = numerals.decimal(match["second"], match["places"] or "")
        wording += f" and {seconds} second" + "s" * (seconds != "one")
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
