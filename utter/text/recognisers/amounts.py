"""Quantities: signed numbers, fractions and ranges, with a scale, a unit or a currency."""

import re
from typing import NamedTuple

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.signs import dash_reading
from utter.text.recognisers.units import forms, per_at, sense_of, unit_at
from utter.text.tables import measures as table
from utter.text.tables.function_words import IRREGULAR_PLURALS
from utter.text.word_classes import ADJECTIVE, DETERMINER, FUNCTION_WORDS, NOUN, NUMERAL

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
_COMMA_CENTS = re.compile(r",([0-9]{2})(?![0-9]|,[0-9])")
_HOUSE = re.compile(r"(?: [A-Z0-9][\w.]{0,20}+){1,4}")
_PREFIX = re.compile(r"([A-Z]{1,4})([-. ]?)\Z|[0-9](x)\Z")
_CROSS = re.compile(r"[xX](?![A-Za-z])")
_WORDS = re.compile("[a-z]+").findall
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


def _scale(scanner: Scanner, at: int, is_money: bool) -> tuple[str, int]:
    """million and bn; and a letter such as m or K, for money or where the chooser says so."""
    match = _SCALE.match(scanner.text, at)
    if not match:
        return "", at
    if word := match[1] or match[4]:
        return word.lower(), match.end()
    letters, is_glued = match[3], not match[2]
    is_sure = letters in ("bn", "mn", "mln", "bln") or (letters == "M" and is_glued)
    if is_money or _CURRENCY_AFTER.match(scanner.text, match.end()):
        is_sure = is_sure or is_glued or len(letters) > 1 or letters in "MB"
    if not is_sure and table.SCALE in table.SENSES.get(letters, ()):
        is_sure = sense_of(scanner, letters, at, match.end()) == table.SCALE
    return (table.SCALE_LETTERS[letters.lower()], match.end()) if is_sure else ("", at)


@rule(
    rf"""(?: (?<![A-Za-z0-9%)]) (?<![-+]) (?P<sign>[-−–+±]) )?
         (?: (?P<currency>{_CURRENCY}) \ ? (?P<late_sign>[-−])? )?
         (?= [0-9] | (?<![A-Za-z0-9.])\.[0-9] )"""
)
def amount(scanner: Scanner, match: re.Match[str]) -> int | None:
    text, start, currency = scanner.text, match.start(), match["currency"]
    sign = _SIGNS.get(match["sign"] or match["late_sign"], "")
    first = last = (_price if currency else _number)(text, match.end())
    first_scale, end = _scale(scanner, first.end, bool(currency))
    scale, lead = first_scale, ""
    if (joint := _RANGE.match(text, end)) and _is_range(scanner, joint, bool(currency)):
        last = _number(text, joint.end())
        scale, end = _scale(scanner, last.end, bool(currency))
        lead = f"{first.wording} {first_scale if first_scale != scale else ''} to"
    if written := _CURRENCY_AFTER.match(text, end):
        currency, end = written[1], written.end()
    if currency:
        return _say_money(scanner, f"{sign} {lead}", last, scale, currency, start, end)
    unit = unit_at(scanner, end)
    if not (unit or sign or lead or scale):
        return _say_bare(scanner, first, start)
    if not unit and last.whole and text[end : end + 1].isalpha() and not (sign or lead):
        return None
    is_modifier = unit is not None and (unit.hyphened or _modifies(scanner, start, unit.end, False))
    is_alone = not (sign or lead or scale) and scanner.before() != "to"
    scanner.say(f"{sign} {lead} {last.wording} {scale}", start, end)
    if unit is None:
        return end
    wording = unit.plural
    if last.is_fraction and not scale and unit.singular != unit.plural:
        article = "of an" if unit.singular.startswith(("in", "ou", "ac", "ho", "am")) else "of a"
        wording = f"{article if is_alone and not is_modifier else ''} {unit.singular}"
    elif is_modifier or (last.wording == "one" and not (scale or lead)):
        wording = unit.singular
    scanner.say(wording, unit.start, unit.end)
    joint = _RANGE.match(text, unit.end)  # 50%-60%
    is_range = joint and len(joint[1]) == 1 and "=" not in text[unit.end : unit.end + 20]
    return scanner.say("to", unit.end, unit.end + 1) if is_range else unit.end


@rule(rf"(?<![A-Za-z0-9]) (?=[A-Z]) {_CURRENCY} \ ? [-−]? [0-9]")
def money_in_letters(scanner: Scanner, match: re.Match[str]) -> int | None:
    """US$5, EUR 20"""
    found = amount.match(scanner.text, match.start())
    return amount.action(scanner, found) if found else None


def _is_range(scanner: Scanner, joint: re.Match[str], is_money: bool) -> bool:
    if joint[1] == " to ":  # $5 to 10 million has one unit; "from $5 to $10" reads as written
        end = _number(scanner.text, joint.end()).end
        return is_money and not joint[2] and bool(_scale(scanner, end, True)[0])
    dash = joint.start() + (joint[1][0] == " ")
    is_lopsided = len(joint[1]) == 2 or joint[1] == "—"
    return (is_money or not joint[2]) and (is_lopsided or dash_reading(scanner, dash) == "to")


def _modifies(scanner: Scanner, start: int, end: int, is_money: bool) -> bool:
    """a $5 bill, two 10 lb weights: before a noun the unit is singular."""
    following = scanner.after(end)
    if not following or (following.lower() in FUNCTION_WORDS and (following != "can" or is_money)):
        return False
    opener = ""  # of the noun phrase, past any adjectives
    for token in reversed(scanner.earlier(4)):
        role = token.classes[0].role
        if token.pause:
            break
        if role in (DETERMINER, NUMERAL) or token.word.endswith("'s"):
            opener = "a" if token.word in ("a", "an") else "a determiner"
            break
        if not (token.capital or any(each.role == ADJECTIVE for each in token.classes)):
            break
    return (
        scanner.choose(
            "modifier",
            ("alone", "modifier"),
            start,
            end,
            money=is_money,
            in_a_noun_phrase=bool(opener),
            opened_by_the_article_a=opener == "a",
            written_as_a_plural=scanner.text[start:end].rstrip(".").endswith(("lbs", "ins", "rs")),
        )
        == "modifier"
    )


def _say_money(
    scanner: Scanner, lead: str, number: _Number, scale: str, currency: str, start: int, end: int
) -> int:
    unit, hundredth = table.CURRENCIES[currency]
    per, end = per_at(scanner, end)
    is_modifier = _modifies(scanner, start, end, True)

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
    if _CROSS.match(text, end) and written != "0":
        is_screen = (
            len(written) == 4 and written.isdecimal() and text[end + 1 : end + 2].isdecimal()
        )
        return scanner.say(numerals.label(written) if is_screen else number.wording, start, end)
    if not written.isdecimal():
        return scanner.say(number.wording, start, end)
    if text[end : end + 2] in ("'s", "'S") and not text[end + 2 : end + 3].isalpha():
        return scanner.say(numerals.plural(numerals.label(written)), start, end + 2)
    if text[end : end + 1].isalpha() and text[end].isascii():
        return None  # 3D, 1080p
    reading = number_reading(scanner, start, end)
    wording = {"digits": numerals.digits, "pairs": numerals.label}.get(reading)
    return scanner.say(wording(written) if wording else number.wording, start, end)


def _could_count(scanner: Scanner, end: int) -> bool:
    """1874 people, 1250 new jobs, 1350 of them."""
    following = scanner.after(end)
    if scanner.role(following) in (ADJECTIVE, DETERMINER) and following.islower():
        following = scanner.after(end + len(following) + 1)
    elif following == "of":
        return True
    is_plural = following.endswith("s") and following.islower() and scanner.role(following) == NOUN
    return is_plural or following in IRREGULAR_PLURALS


def number_reading(scanner: Scanner, start: int, end: int) -> str:
    """Whether bare digits are a count, are said in pairs as years and rooms are, or one by one."""
    text = scanner.text
    written = text[start:end]
    if written[0] == "0" or len(written) > 12:
        return "digits"
    if len(written) < 3:
        return "count"
    house = _HOUSE.match(text, end)
    prefix = _PREFIX.search(text, max(0, start - 5), start)
    return scanner.choose(
        "number",
        ("count", "digits", "pairs") if len(written) < 5 else ("count", "digits"),
        start,
        end,
        before_what_it_could_count=_could_count(scanner, end),
        a_recent_year=1500 <= int(written) < 2100,
        a_possible_year=1000 <= int(written) < 2100,
        five_digits_or_more=len(written) > 4,
        eight_digits_or_more=len(written) > 7,
        three_digits=len(written) == 3,
        round=written.endswith("000" if len(written) > 4 else "00"),
        a_service_number=written in table.SERVICE_NUMBERS,
        after_a_prefix=bool(prefix and prefix[2] != " "),
        after_a_state=bool(prefix and prefix[1] in table.STATES and len(written) == 5),
        before_a_street=bool(house and table.STREET_WORDS & set(_WORDS(house[0].lower()))),
    )
