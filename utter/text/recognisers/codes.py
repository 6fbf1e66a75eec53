"""Numbers that are not quantities: ordinals, phone numbers, digit groups, versions, ratios."""

import re

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.signs import is_in_code
from utter.text.recognisers.units import unit_at
from utter.text.tables import measures as table
from utter.text.tables import word_set
from utter.text.tables.cues import GROUPS

_GROUP = re.compile(r"[0-9]+|[X]")
_EXTENSION = re.compile(r",? ?((?i:x|extn?|extension)\.?) ?([0-9]{1,6}+)(?![0-9A-Za-z])")
_CODE_CUES = word_set(GROUPS["codes"])
_RUNS = re.compile(r"[0-9]++|[A-Za-z]++")
# Sizes, powers and exponents, which have letters between their digits too.
_NOT_A_CODE = re.compile(r"[0-9]++(?:[a-z]{0,2}[xX][0-9]++)++[A-Za-z]*+|[0-9]++[eE][0-9]{1,3}")
_VERSION_CUES = word_set("version release python section chapter figure table update")


@rule(rf"(?i:{any_of(table.IDIOMS)}) (?![A-Za-z0-9]|[-/.][0-9])")
def idiom(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Fixed expressions with digits, such as 24/7."""
    if unit_at(scanner, match.end()) or (match[0] == "7-11" and scanner.before() not in "the a"):
        return None
    return scanner.say(table.IDIOMS[match[0].lower()], *match.span())


@rule(
    r"""([0-9]{1,3}+(?:,[0-9]{3}){1,5}+|[0-9]{1,15}+) (?i:st|nd|rd|th) (s)? (?![A-Za-z])
        ([-–](?=[0-9]{1,4}+(?:st|nd|rd|th)))?"""
)
def ordinal(scanner: Scanner, match: re.Match[str]) -> int | None:
    """21st, 3rds and 5th-7th."""
    wording = numerals.ordinal(int(match[1].replace(",", "")))
    if match[0] == match[1] + "st" and len(match[1]) < 3 and not wording.endswith("first"):
        return None  # a weight in stones
    wording += match[2] or ""
    if not match[3]:
        return scanner.say(wording, *match.span())
    scanner.say(wording, match.start(), match.start(3))
    return scanner.say("to", *match.span(3))


@rule(
    r"""(?<![A-Za-z0-9]) (?:
          (?:\+?1[-. ]?)? (?: \([0-9]{3}\)[- ]? | [0-9]{3}[-. ] ) [0-9]{3} [-. ] [0-9]{4}
        | \+[0-9]{1,3} (?: [-. ]? (?:\([0-9]{1,4}\)|[0-9]{1,5}+) ){2,6} (?<=[0-9]{2})
        | \+[0-9]{10,15}+
        | (?:\(0[0-9]{1,4}\)|0[0-9]{1,4}) (?:[ -][0-9]{2,6}+){2,4}
        | 1-8[0-9]{2}(?=-[A-Z])
        | (?P<local>[2-9][0-9]{2}-[0-9]{4}) ) (?![0-9]|[-.,][0-9])"""
)
def phone_number(scanner: Scanner, match: re.Match[str]) -> int | None:
    """(555) 123-4567 and +44 20 7946 0958. Seven digits alone may be a range."""
    if match["local"]:
        reading = scanner.choose(
            "local",
            ("range", "telephone"),
            *match.span(),
            round=match[0][2] == "0" and match[0][-1] == "0",
            before_a_unit=unit_at(scanner, match.end()) is not None,
        )
        if reading == "range":
            return None
    if sum(map(str.isdecimal, match[0])) < 7 and not match[0].startswith("1-8"):
        return None
    if match[0][0] == "+":
        scanner.say("plus", match.start(), match.start() + 1)
    end = _say_groups(scanner, match, toll_free=True)
    if extension := _EXTENSION.match(scanner.text, end):
        scanner.say(", extension", *extension.span(1))
        return scanner.say(numerals.digits(extension[2]), *extension.span(2))
    return end


@rule(
    r"""[0-9]{1,12}+ (?:-[0-9]{1,12}+){2,8}+ (?:-X\b)? | [0-9]{5}-[0-9]{4}(?![0-9])
      | [0-9]{4}(?:\ [0-9]{4}){3}(?![0-9])"""
)
def digit_groups(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Card, account and book numbers go digit by digit, and 4-4-2 number by number."""
    groups = list(_GROUP.finditer(match[0]))
    if re.match(r" ?= ?-?[0-9?]", scanner.text[match.end() : match.end() + 5]):
        return None  # 10-4-2 = 4
    if any(len(group[0]) > 2 or not group[0].isdecimal() for group in groups):
        return _say_groups(scanner, match)
    for group in groups:
        start = match.start() + group.start()
        scanner.say(numerals.label(group[0]), start, start + len(group[0]))
    return match.end()


def _say_groups(scanner: Scanner, match: re.Match[str], toll_free: bool = False) -> int:
    """Say groups of digits one digit at a time, with a pause after each group."""
    groups = list(_GROUP.finditer(scanner.text, *match.span()))
    for group in groups:
        wording = numerals.digits(group[0]) or group[0]
        if toll_free and group[0] == "800" and group in groups[:2]:
            wording = "eight hundred"
        if group is not groups[-1] and len(group[0]) > 1:
            wording += " ,"
        scanner.say(wording, *group.span())
    return match.end()


@rule(
    r"""(?: (?<![A-Za-z0-9]) (?P<v>[vV]) (?=[0-9]{1,4}+\.[0-9]) )?
        (?P<parts> [0-9]{1,6}+ (?:\.(?:[0-9]{1,6}+|x\b)){1,5}+ ) (?![0-9]|,[0-9])"""
)
def version(scanner: Scanner, match: re.Match[str]) -> int | None:
    """v2.1, 3.11.7, Python 3.11, and 192.168.0.1."""
    parts = match["parts"].split(".")
    is_cued = match["v"] or scanner.before() in _VERSION_CUES or parts[-1] == "x"
    is_address = len(parts) == 4 and all(p.isdecimal() and int(p) < 256 for p in parts)
    is_address = is_address and not is_cued
    is_grouped = len(parts[0]) < 4 and all(len(part) == 3 for part in parts[1:])  # 1.234.567
    if not is_address and ((len(parts) == 2 and not is_cued) or is_grouped):
        return None
    if match["v"] and scanner.before() != "version":
        scanner.say("version", *match.span("v"))
    say_part = numerals.digits if is_address else numerals.label
    wordings = ["X" if part == "x" else say_part(part) for part in parts]
    start = match.start()
    if match["v"] and scanner.before() == "version" and scanner.ends[-1] > start:
        start = match.start("parts")  # "version" already stands for the v
    separator = " dot " if is_address else " point "
    return scanner.say(separator.join(wordings), start, match.end())


@rule(
    r"""([0-9]{1,2}) '\ ? ([0-9]{1,2}(?:\.[0-9])?) (?:"|''|(?![0-9A-Za-z.']|\.[0-9]))
      | ([0-9]{1,3}) °\ ? ([0-9]{1,2}) '\ ? (?:([0-9]{1,2}(?:\.[0-9]{1,3})?) (?:"|''))?
        (?:\ ?([NSEW])\b)?"""
)
def height_or_angle(scanner: Scanner, match: re.Match[str]) -> int | None:
    """5'10" and 40°26'46"N."""
    if match[1]:
        counts = [(match[1], "foot", "feet"), (match[2], "inch", "inches")]
    else:
        names = ("degree", "minute", "second")
        counts = [(n, a, a + "s") for n, a in zip(match.group(3, 4, 5), names, strict=True) if n]
    wording = [
        f"{numerals.decimal(*count.split('.'))} {singular if count == '1' else plural}"
        for count, singular, plural in counts
    ]
    compass = {"N": "north", "S": "south", "E": "east", "W": "west"}.get(match[6], "")
    return scanner.say(" ".join([*wording, compass]), *match.span())


@rule(r"[0-9]{1,20}+ [A-Za-z] [A-Za-z0-9]{0,60}+ (?![A-Za-z0-9'])")
def serial(scanner: Scanner, match: re.Match[str]) -> int | None:
    """A code such as 8kg4mm2 is read as it is written, although its parts look like units."""
    runs = list(_RUNS.finditer(scanner.text, *match.span()))
    symbols = [run[0] for run in runs[1::2]]
    is_power = len(runs) == 3 and symbols[0] in table.LENGTHS and runs[2][0] in table.POWERS
    ends_well = len(runs) % 2 == 0 or symbols[-1] in ("h", "m", "ft", "st", "lb")  # as 1h30 does
    is_measure = len(runs) == 2 or is_power or (ends_well and _are_falling_units(symbols))
    in_code = is_in_code(scanner.text, match.start())
    is_cued = not _CODE_CUES.isdisjoint(scanner.recent(4))
    if _NOT_A_CODE.fullmatch(match[0]) or (is_measure and not (in_code or is_cued)):
        return None
    reading = scanner.choose(
        "code",
        ("code", "measure") if is_measure and not in_code else ("code",),
        *match.span(),
        several_units=len(symbols) > 1,
    )
    if reading == "measure":
        return None
    for run in runs:
        if run[0].isdecimal():
            scanner.say(numerals.label(run[0]), *run.span())
        elif len(run[0]) > 3 and run[0].lower() in scanner.dictionary:
            scanner.add(run[0], *run.span())
        else:
            scanner.spell(run[0], run.start())
    return match.end()


def _are_falling_units(symbols: list[str]) -> bool:
    """Whether these are ever smaller units of one measure, as in 1h30m or 7lb6oz."""
    return any(
        [unit for unit in series if unit in symbols] == symbols for series in table.FALLING_UNITS
    )


@rule(r"802 \. (11|15|16|1|3) ([A-Za-z]{1,2}+(?:/[a-z]{1,2}+){0,6}+)? (?![\w%]|\.[0-9])")
def network_standard(scanner: Scanner, match: re.Match[str]) -> int | None:
    """802.11ac"""
    if match[1] != "11" and not match[2]:
        return None
    letters = " ".join((match[2] or "").replace("/", "").upper())
    number = numerals.cardinal(int(match[1]))
    return scanner.say(f"eight oh two dot {number} {letters}", *match.span())
