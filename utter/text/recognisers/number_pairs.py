"""Ambiguous numbers: two with a slash or a colon between them, and one with an s after it."""

import re

from utter.text import numerals
from utter.text.recognisers.dates import HALF_DAY, date_wording, is_date
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.recognisers.units import unit_at

_DENOMINATORS = (2, 3, 4, 8, 16, 32)


@rule(
    r"""(?<![0-9]/) ([0-9]{1,4}+(?:\.[0-9]{1,2})?) (?:/|\ /\ ) ([0-9]{1,4}+)
        (?![A-Za-z0-9%°"]|[.,:/][0-9])"""
)
def slashed(scanner: Scanner, match: re.Match[str]) -> int | None:
    """3/4 cup, due 3/4, step 3/4, rated 3/4, 3/4 time, 03/2025."""
    top, bottom, is_whole = float(match[1]), int(match[2]), "." not in match[1]
    if 1000 <= top < 2200 and bottom in (top + 1, (top + 1) % 100):
        return None  # the years of a season
    if is_whole and 1 <= top <= 12 and 1900 <= bottom < 2200:
        return scanner.say(date_wording(scanner, int(top), 0, match[2]), *match.span())
    month, day = (int(top), bottom) if top <= 12 else (bottom, int(top))
    can_be_date = is_whole and is_date(month, day)
    is_padded = (match[1][0] == "0" and len(match[1]) == 2) or match[2][0] == "0"
    offered = {
        "fraction": is_whole and top < bottom,
        "over": top >= bottom or not is_whole,
        "date": can_be_date,
        "of": is_whole and top <= bottom,
        "out of": top <= bottom + 2,
        "pair": is_whole and (bottom in (2, 4, 8, 16) or top % 5 == bottom % 5 == 0),
        "divided by": True,
        "month and year": is_whole and 1 <= top <= 12 and len(match[2]) == 2 and bottom >= 20,
        "odds": is_whole and top != bottom and 0 < bottom <= 13,
        "slash": True,
    }
    readings = [name for name, is_offered in offered.items() if is_offered]
    if is_padded and (can_be_date or offered["month and year"]):
        readings = [name for name in readings if name in ("date", "month and year")]
    reading = scanner.choose(
        "slash",
        readings,
        *match.span(),
        a_possible_date=can_be_date,
        a_usual_fraction=is_whole and bottom in _DENOMINATORS and top < bottom,
        out_of_five_or_ten=bottom in (5, 10, 100) and top <= bottom,
        a_large_second_number=bottom > 12,
        a_hundred_in_all=top + bottom == 100,
        falling=top > bottom,
        equal=top == bottom,
        a_decimal=not is_whole,
        padded=is_padded,
        spaced=" " in match[0],
        after_an_operator=scanner.before() in ("times", "plus", "minus", "equals"),
        before_a_unit=unit_at(scanner, match.end()) is not None,
    )
    if reading == "date":
        return scanner.say(date_wording(scanner, month, day, day_first=top > 12), *match.span())
    if reading == "month and year":
        return scanner.say(date_wording(scanner, int(top), 0, f"20{bottom}"), *match.span())
    if reading == "fraction" and is_whole and " " not in match[0]:
        return None  # an amount, which may have a unit
    joint = {"pair": "", "fraction": "over", "odds": "to"}.get(reading, reading)
    first = numerals.decimal(*match[1].split("."))
    return scanner.say(f"{first} {joint} {numerals.cardinal(bottom)}", *match.span())


@rule(r"(?<![0-9.,/]) ([0-9]{1,2}+) \ ?/\ ? (?=[$£€][0-9.]|[0-9]{2}(?:¢|[cp]\b))")
def price_of_several(scanner: Scanner, match: re.Match[str]) -> int:
    """3/$1"""
    return scanner.say(f"{numerals.cardinal(int(match[1]))} for", *match.span())


@rule(r"(?<![\w/]) [fF] / (?=[0-9]{1,2}+(?![0-9])(?!(?:\.[0-9]++)?\ ?[=+*]))")
def f_number(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The aperture f/2.8, unless it is part of an equation."""
    if "=" in scanner.text[max(0, match.start() - 8) : match.start()]:
        return None
    return scanner.say("F", *match.span())


@rule(
    rf"""(?<![0-9]T) ([0-9]{{1,4}}+(?:\.[0-9]{{1,2}})?) : ([0-9]{{1,4}}+) (?: :([0-5][0-9]) )?
         (?: \.([0-9]{{1,3}}+) )? (?![0-9Z]|[.:/][0-9]|,[0-9]{{3}}|\ ?{HALF_DAY})"""
)
def with_colon(scanner: Scanner, match: re.Match[str]) -> int | None:
    """At 3:16, a clip of 3:16, John 3:16, odds of 3:16."""
    first, second, third, places = match.groups()
    is_length = first.isdecimal() and len(second) == 2 and int(second) < 60
    is_time = is_length and len(first) < 3 and int(first) <= 24 and bool(third or not places)
    is_round = second == "00" and not third and not places
    offered = {
        "time": is_time,
        "pair": True,
        "length": is_length,
        "whole": is_round,
        "ratio": second[0] != "0" or second == "0",
    }
    reading = scanner.choose(
        "colon",
        [name for name, is_offered in offered.items() if is_offered],
        *match.span(),
        a_possible_time=is_time,
        a_possible_length=is_length,
        three_parts=bool(third),
        with_decimals=bool(places),
        begins_with_zero=not float(first),
        padded=len(first) == 2 and first[0] == "0",
        round=is_round,
        equal=first == second,
        after_the_article_a=scanner.before() in ("a", "an", "sub"),
    )
    if reading == "time":
        return None
    last = (third or second) + (f".{places}" if places else "")
    if reading == "length":
        hours, minutes = (first, second) if third else ("0", first)
        return scanner.say(numerals.duration(int(hours), int(minutes), last), *match.span())
    parts = [first, second, last] if third else [first, last]
    if reading == "whole":  # 3:00 is just three
        parts = [first]
    wordings = [numerals.decimal(*part.split(".")) for part in parts]
    if reading == "pair":
        for index, part in enumerate(parts[1:], 1):
            if part == "00":
                wordings[index] = "oh oh"
            elif part[0] == "0" and len(part) > 1:
                wordings[index] = "oh " + wordings[index]
    separator = " to " if reading == "ratio" else " "
    return scanner.say(separator.join(wordings), *match.span())


@rule(
    r"""(?<![A-Za-z0-9]) (?: '([0-9]{0,2}[0-9]0)'?[sS] | ([0-9]{0,2}[0-9]0)(?:'s|'?S)
        | ([0-9]{1,4}+)s ) (?![A-Za-z0-9])"""
)
def with_s(scanner: Scanner, match: re.Match[str]) -> int | None:
    """'80s, her 30s, two 6s, Boeing 747s; but a 30s wait and an iPhone 6s."""
    digits, (start, end) = match[1] or match[2] or match[3], match.span()
    if match[3]:
        reading = scanner.choose(
            "s",
            ("seconds", "plural", "letter"),
            start,
            end,
            digits=str(len(digits)),
            a_possible_year=1000 <= int(digits) < 2100,
            a_decade=digits[-1] == "0" and len(digits) != 3,
            after_a_prefix=scanner.text[max(0, start - 2) : start].rstrip("-").isupper(),
        )
        if reading == "letter":
            return scanner.say(f"{numerals.label(digits)} S", start, end)
        if reading != "plural":
            return None
    round_ones = {"00": "two thousands", "100": "hundreds", "1000": "thousands"}
    scanner.say(round_ones.get(digits) or numerals.plural(numerals.label(digits)), start, end)
    is_range = scanner.text[end : end + 1] in ("-", "–") and with_s.match(scanner.text, end + 1)
    return scanner.say("to", end, end + 1) if is_range else end
