"""Quantities: signed numbers, fractions and ranges, with a scale, a unit or a currency."""

import re
from typing import NamedTuple

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.units import Unit, forms, per_at, unit_at
from utter.text.tables import measures as table
from utter.text.tables.abbreviations import MONTH_NAMES
from utter.text.word_classes import ADJECTIVE, DETERMINER, FUNCTION_WORDS, NOUN

_CURRENCY = any_of(table.CURRENCIES)
_NUMBER = re.compile(
    r"""(?: (?P<top>[0-9]{1,4}+) [/⁄] (?P<bottom>[0-9]{1,4}+) (?![/⁄.][0-9]|,[0-9]{3})
          (?:ths?\b|[rn]ds?\b)?
      | (?: (?P<european> [0-9]{1,3}+ (?: (?:\.[0-9]{3}){2,6}+ | \.[0-9]{3}(?=,[0-9]{2}\b) ) )
            (?![0-9]) (?:,(?P<european_places>[0-9]{1,2}+))?
          | (?P<whole> [1-9][0-9]{0,2}+ (?: (?:,[0-9]{2}){0,3} (?:,[0-9]{3}){1,7}+
                                          | (?:\ [0-9]{3})?(?:\ 000){1,3}+ ) (?![0-9])
                     | [0-9]++ | (?=\.[0-9]) )
            (?: \.(?P<places>[0-9]++)
              | ,(?P<comma_places>[0-9]{1,2}+)(?=\ ?[€%]|\ (?:EUR|k?[gm])\b) )? )
        (?: [ -] (?P<mixed_top>[0-9]{1,2}+) [/⁄] (?P<mixed_bottom>[0-9]{1,2}+) (?![/0-9]) )?
        (?: [eE](?P<exponent>[-+−]?[0-9]{1,3}+)\b
          | (?P<power> \^[-−]?[0-9]{1,3}+(?!\.?[0-9]) | ⁻?[⁰¹²³⁴-⁹]{1,3}+ ) )? )""",
    re.VERBOSE | re.ASCII,
)
_SCALE = re.compile(
    rf"(?:[ \n-]({'|'.join(table.SCALE_WORDS)})|( ?)({any_of(table.SCALE_LETTERS)}))(?![\w'-]*\w)"
    rf"|[ \n-]({'|'.join(table.SCALE_WORDS)})(?=-)",
    re.IGNORECASE | re.ASCII,
)
_RANGE = re.compile(rf"( ?[-–—] ?| to )({_CURRENCY})?(?=[0-9]|\.[0-9])")
_CURRENCY_AFTER = re.compile(rf" ?({_CURRENCY})(?![A-Za-z0-9]|\s?[0-9])")
_PLURAL_LABEL = re.compile(r"(?:[1-9][0-9]{2,3}|(?<=[A-Z]-)[0-9]{1,2})s\b")
_COMMA_CENTS = re.compile(r",([0-9]{2})(?![0-9]|,[0-9])")
_HOUSE = re.compile(r"(?: [A-Z0-9][\w.]{0,20}+){1,4}")
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--", "^")
_SIGNS = {"-": "minus", "−": "minus", "–": "minus", "+": "plus", "±": "plus or minus"}


class _Number(NamedTuple):
    wording: str
    end: int
    whole: str = ""  # the digits before the point; empty for a fraction or a power
    places: str = ""
    is_fraction: bool = False  # below one: half of a mile


def _number(text: str, at: int) -> _Number:
    """The number that is known to begin at `at`."""
    match = _NUMBER.match(text, at)
    assert match is not None
    if match["top"]:
        top, bottom = int(match["top"]), int(match["bottom"])
        is_proper = top < bottom or "⁄" in match[0]
        over = f"{numerals.cardinal(top)} over {numerals.cardinal(bottom)}"
        wording = numerals.fraction(top, bottom) if is_proper else over
        return _Number(wording, match.end(), is_fraction=is_proper)
    whole = re.sub(r"[,. ]", "", match["european"] or match["whole"])
    places = match["places"] or match["european_places"] or match["comma_places"] or ""
    wording = numerals.decimal(whole, places)
    if match["mixed_top"]:
        top, bottom = int(match["mixed_top"]), int(match["mixed_bottom"])
        if places or top >= bottom:  # two numbers
            return _Number(wording, match.start("mixed_top") - 1, whole, places)
        return _Number(f"{wording} {numerals.fraction(top, bottom, mixed=True)}", match.end())
    if raised := match["exponent"] or match["power"]:
        power = numerals.power(int(raised.translate(_PLAIN_DIGITS)))
        return _Number(f"{wording}{' times ten' * bool(match['exponent'])} {power}", match.end())
    return _Number(wording, match.end(), whole, places)


def _price(text: str, at: int) -> _Number:
    """After a currency sign, a comma can be the decimal point: €12,50."""
    number = _number(text, at)
    cents = _COMMA_CENTS.match(text, number.end)
    if not cents or not number.whole or number.places:
        return number
    return _Number(numerals.decimal(number.whole, cents[1]), cents.end(), number.whole, cents[1])


def _scale(text: str, at: int, is_money: bool) -> tuple[str, int]:
    """million, and for money also m and bn. Else 5m is a length and 4K a screen."""
    match = _SCALE.match(text, at)
    if not match:
        return "", at
    if word := match[1] or match[4]:
        return word.lower(), match.end()
    letters = match[3]
    is_sure = letters in ("bn", "mn", "mln", "bln") or (letters in ("k", "M") and not match[2])
    if is_sure or (is_money and (not match[2] or len(letters) > 1 or letters in "MB")):
        return table.SCALE_LETTERS[letters.lower()], match.end()
    return "", at


@rule(
    rf"""(?: (?<![A-Za-z0-9%)]) (?<![-+]) (?P<sign>[-−–+±]) )?
         (?: (?P<currency>{_CURRENCY}) \ ? (?P<late_sign>[-−])? )?
         (?= [0-9] | (?<![A-Za-z0-9.])\.[0-9] )"""
)
def amount(scanner: Scanner, match: re.Match[str]) -> int | None:
    text, start, currency = scanner.text, match.start(), match["currency"]
    sign = _SIGNS.get(match["sign"] or match["late_sign"], "")
    first = last = (_price if currency else _number)(text, match.end())
    first_scale, end = _scale(text, first.end, bool(currency))
    scale, lead = first_scale, ""
    if (joint := _RANGE.match(text, end)) and _is_range(text, joint, bool(currency)):
        last = _number(text, joint.end())
        scale, end = _scale(text, last.end, bool(currency))
        lead = f"{first.wording} {first_scale if first_scale != scale else ''} to"
    if written := _CURRENCY_AFTER.match(text, end):
        currency, end = written[1], written.end()
    if currency:
        return _say_money(scanner, f"{sign} {lead}", last, scale, currency, start, end)
    if _PLURAL_LABEL.match(text, start):  # Boeing 747s, F-16s
        return scanner.say(numerals.plural(numerals.label(first.whole)), start, end + 1)
    unit = unit_at(scanner, end)
    if not (unit or sign or lead or scale):
        return _say_bare(scanner, first, start)
    if not unit and last.whole and text[end : end + 1].isalpha() and not sign:
        return None
    scanner.say(f"{sign} {lead} {last.wording} {scale}", start, end)
    return _say_unit(scanner, unit, last, scale, start) if unit else end


@rule(rf"(?<![A-Za-z0-9]) (?=[A-Z]) {_CURRENCY} \ ? [-−]? [0-9]")
def money_in_letters(scanner: Scanner, match: re.Match[str]) -> int | None:
    """US$5, EUR 20"""
    found = amount.match(scanner.text, match.start())
    return amount.action(scanner, found) if found else None


def _is_range(text: str, joint: re.Match[str], is_money: bool) -> bool:
    if joint[1] == " to ":  # $5 to 10 million has one unit; "from $5 to $10" reads as written
        return (
            is_money
            and not joint[2]
            and bool(_scale(text, _number(text, joint.end()).end, True)[0])
        )
    return "=" not in text[joint.start() : joint.end() + 20] and (is_money or not joint[2])


def _modifies_noun(scanner: Scanner, end: int) -> bool:
    """a $5 bill, the 10 km race: before a noun the unit is singular."""
    previous, following = scanner.previous(), scanner.after(end)
    if previous is None or not following or following.lower() in FUNCTION_WORDS:
        return False
    if previous.word in ("a", "an"):
        return True
    is_specific = previous.classes[0].role == DETERMINER and not previous.classes[0].content
    return is_specific and scanner.role(following) in (NOUN, ADJECTIVE)


def _say_unit(scanner: Scanner, unit: Unit, number: _Number, scale: str, start: int) -> int:
    said = [token for token in scanner.tokens[-12:] if token.start == start]
    del scanner.tokens[-len(said) :]  # the word before the number decides
    is_modifier = unit.hyphened or _modifies_noun(scanner, unit.end)
    is_alone = scanner.before() != "to" and len(said) == len(number.wording.split())
    scanner.tokens += said
    is_one = number.wording == "one" and not scale and "to" not in (t.word for t in said)
    wording = unit.singular if is_one or is_modifier else unit.plural
    if number.is_fraction and not scale and unit.singular != unit.plural:
        article = "of an" if unit.singular.startswith(("in", "ou", "ac", "ho", "am")) else "of a"
        wording = f"{article if is_alone and not is_modifier else ''} {unit.singular}"
    scanner.say(wording, unit.start, unit.end)
    joint = _RANGE.match(scanner.text, unit.end)  # 50%-60%
    return scanner.say("to", *joint.span(1)) if joint and len(joint[1]) == 1 else unit.end


def _say_money(
    scanner: Scanner, lead: str, number: _Number, scale: str, currency: str, start: int, end: int
) -> int:
    unit, hundredth = table.CURRENCIES[currency]
    per, end = per_at(scanner, end)
    is_modifier = _modifies_noun(scanner, end)

    def counted(wording: str, entry: str) -> str:
        return f"{wording} {forms(entry)[wording != 'one' and not is_modifier]}"

    has_cents = hundredth and len(number.places) == 2 and not scale and "to" not in lead
    if has_cents or (number.places == "00" and not scale):
        whole, cents = number.whole.lstrip("0"), int(number.places)
        parts = [counted(numerals.decimal(whole or "0"), unit)] if whole or not cents else []
        parts += [counted(numerals.cardinal(cents), hundredth)] if cents else []
        wording = " and ".join(parts)
    else:
        wording = counted(f"{number.wording} {scale}".strip(), unit)
    if scanner.after(end).lower() in forms(unit):  # $5 million dollars
        wording = f"{number.wording} {scale}"
    return scanner.say(f"{lead} {wording} {per}", start, end)


def _say_bare(scanner: Scanner, number: _Number, start: int) -> int | None:
    """A number on its own counts something, unless its shape or the word before says otherwise."""
    text, end = scanner.text, number.end
    written = text[start:end]
    if text[end : end + 1] == "x" and not text[end + 1 : end + 2].isalpha() and written != "0":
        is_size = text[end + 1 : end + 2].isdecimal() and "=" not in text[end : end + 20]
        is_screen = is_size and len(written) == 4 and written.isdecimal()
        scanner.say(numerals.label(written) if is_screen else number.wording, start, end)
        return scanner.say("by" if is_size else "times", end, end + 1)
    if not written.isdecimal():
        return scanner.say(number.wording, start, end)
    if text[end : end + 2] in ("'s", "'S") and not text[end + 2 : end + 3].isalpha():
        return scanner.say(numerals.plural(numerals.label(written)), start, end + 2)
    if text[end : end + 1].isalpha() and text[end].isascii():
        return None  # 3D, 1080p
    if written[0] == "0" or _is_digit_string(scanner, written, end):
        return scanner.say(numerals.digits(written), start, end)
    if _is_label(scanner, written, start, end):
        return scanner.say(numerals.label(written), start, end)
    return scanner.say(number.wording, start, end)


def _is_digit_string(scanner: Scanner, written: str, end: int) -> bool:
    following = scanner.after(end)
    if len(written) < 3 or (following.islower() and following[-1] == "s" and len(following) > 3):
        return len(written) > 12
    cues = (
        scanner.recent(3) if scanner.before() in ("is", "number", "in", "") else scanner.recent(1)
    )
    if cues & table.BEFORE_DIGITS:
        return True
    state = "".join(token.word for token in scanner.tokens[-2:] if token.letter).upper()
    is_zip = len(written) == 5 and state in table.STATES
    return is_zip or (len(written) >= 8 and not written.endswith("000"))


def _is_label(scanner: Scanner, written: str, start: int, end: int) -> bool:
    """Room 101, F-150, 221 Baker Street, and the year 476."""
    if len(written) not in (3, 4):
        return False
    if scanner.before() in (*table.BEFORE_LABELS, *MONTH_NAMES):
        return True
    if scanner.text[max(0, start - 2) : start].rstrip("-").isupper():
        return scanner.text[start - 1] == "-"
    house = _HOUSE.match(scanner.text, end)
    return bool(house and table.STREET_WORDS & set(house[0].lower().replace(".", "").split()))
