"""Quantities: signed numbers, fractions and ranges, with a scale, a unit or a currency."""

import re
from typing import NamedTuple

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.signs import dash_reading, is_in_code
from utter.text.recognisers.units import per_at, sense_of, singular_and_plural, unit_at
from utter.text.tables import measures as table
from utter.text.tables.abbreviations import CALENDAR
from utter.text.tables.function_words import IRREGULAR_PLURALS
from utter.text.tables.places import POSTAL_CODES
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
              | (?<![0-9],[0-9]) (?<![0-9],[0-9]{2}) ,(?P<comma_places>[0-9]{1,2}+)
                (?= \ ?[€%°]
                  | \ (?:EUR|[kcm]?[gm]|m?[lL]|[kM]?Wh?|V|[kMG]?Hz|[hk]Pa|m?bar)\b ) )? )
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
_SPACED_GROUPS = re.compile(r"(?<![0-9] )[1-9][0-9]{0,2}+(?: [0-9]{3}(?![0-9])){1,5}+(?! [0-9]|-)")
_PLACES = re.compile(r"[.,]([0-9]{1,2}+)(?![0-9])")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NAME_BEFORE = re.compile(r"\b([A-Z][A-Za-z']++)(?: [3579])? \Z")
_COMMA_CENTS = re.compile(r",([0-9]{2})(?![0-9]|,[0-9])")
_HOUSE = re.compile(r"(?: [A-Z0-9][\w.]{0,20}+){1,4}")
_PREFIX = re.compile(r"([A-Z]{1,4})([-. ]?)\Z|[0-9](x)\Z")
_CROSS = re.compile(r"[xX](?![A-Za-z])")
_WORDS = re.compile("[a-z]+").findall
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--", "^")
_SIGNS = {"-": "minus", "−": "minus", "–": "minus", "+": "plus", "±": "plus or minus"}


class _Number(NamedTuple):
    """A number as it is spoken, and where it ends in the text."""

    wording: str
    end: int
    whole: str = ""  # the digits before the point; empty for a fraction or a power
    places: str = ""  # the digits after the point
    is_fraction: bool = False  # a fraction below one, as in "half of a mile"


def _number(text: str, position: int) -> _Number:
    """The number that is known to begin at `at`."""
    match = _NUMBER.match(text, position)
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
        if match["exponent"]:
            wording += " times ten"
        return _Number(f"{wording} {power}", match.end())
    return _Number(wording, match.end(), whole, places)


def _spaced_number(scanner: Scanner, position: int, is_money: bool) -> _Number | None:
    """A number whose thousands are parted by spaces, as in 12 500; None if they are several."""
    match = _SPACED_GROUPS.match(scanner.text, position)
    if not match or match[0].endswith(" 000"):
        return None
    is_measured = is_money or _CURRENCY_AFTER.match(scanner.text, match.end())
    reading = scanner.choose(
        "spaced",
        ("apart", "grouped"),
        *match.span(),
        money=bool(is_measured),
        before_a_unit=unit_at(scanner, match.end()) is not None,
        before_what_it_could_count=_could_count(scanner, match.end()),
        a_group_begins_with_zero=" 0" in match[0],
        three_groups_or_more=match[0].count(" ") > 1,
        three_digits_first=match[0][:3].isdecimal(),
    )
    if reading == "apart":
        return None
    whole, places = match[0].replace(" ", ""), _PLACES.match(scanner.text, match.end())
    digits, end = (places[1], places.end()) if places else ("", match.end())
    return _Number(numerals.decimal(whole, digits), end, whole, digits)


def _price(text: str, position: int) -> _Number:
    """After a currency sign, a comma can be the decimal point: €12,50."""
    number = _number(text, position)
    written = text[position : number.end]
    if written[-1] in _RAISED:  # the mark of a footnote, since prices have no powers
        number = _number(text[: position + len(written.rstrip(_RAISED + "⁻"))], position)
    cents = _COMMA_CENTS.match(text, number.end)
    if not cents or not number.whole or number.places:
        return number
    return _Number(numerals.decimal(number.whole, cents[1]), cents.end(), number.whole, cents[1])


def _scale(scanner: Scanner, position: int, is_money: bool) -> tuple[str, int]:
    """The word for a scale such as million or bn at `position`, or "", and where it ends.

    A single letter such as m or K is a scale with money, or where the chooser says so.
    """
    match = _SCALE.match(scanner.text, position)
    if not match:
        return "", position
    if word := match[1] or match[4]:
        return word.lower(), match.end()
    letters, is_glued = match[3], not match[2]
    is_sure = letters in ("bn", "mn", "mln", "bln")
    if is_money or _CURRENCY_AFTER.match(scanner.text, match.end()):
        is_sure = is_sure or is_glued or len(letters) > 1 or letters in "MB"
    if not is_sure and table.SCALE in table.SENSES.get(letters, ()):
        is_sure = sense_of(scanner, letters, position, match.end()) == table.SCALE
    return (table.SCALE_LETTERS[letters.lower()], match.end()) if is_sure else ("", position)


@rule(
    rf"""(?: (?<![A-Za-z0-9%)]) (?<![-+]) (?P<sign>[-−–+±]) )?
         (?: (?P<currency>{_CURRENCY}) \ ? (?P<late_sign>[-−])? )?
         (?= [0-9] | (?<![A-Za-z0-9.])\.[0-9] )"""
)
def amount(scanner: Scanner, match: re.Match[str]) -> int | None:
    """-5, 2.5 million, $3-4bn, 1/2 cup and 10 km/h."""
    text, start, currency = scanner.text, match.start(), match["currency"]
    sign = _SIGNS.get(match["sign"] or match["late_sign"], "")
    read_number = _price if currency else _number
    spaced = _spaced_number(scanner, match.end(), bool(currency))
    first = last = spaced or read_number(text, match.end())
    first_scale, end = _scale(scanner, first.end, bool(currency))
    scale, range_start = first_scale, ""
    separator = _RANGE.match(text, end)
    if separator and _is_range(scanner, separator, bool(currency)):
        spaced = spaced and _spaced_number(scanner, separator.end(), bool(currency))
        last = spaced or _number(text, separator.end())
        scale, end = _scale(scanner, last.end, bool(currency))
        range_start = f"{first.wording} {first_scale if first_scale != scale else ''} to"
    if written := _CURRENCY_AFTER.match(text, end):
        currency, end = written[1], written.end()
    if currency:
        return _say_money(scanner, f"{sign} {range_start}", last, scale, currency, start, end)
    unit = unit_at(scanner, end)
    if not (unit or sign or range_start or scale):
        return _say_bare(scanner, first, start)
    if not unit and last.whole and text[end : end + 1].isalpha() and not (sign or range_start):
        return None
    is_modifier = unit is not None and (unit.hyphened or _modifies(scanner, start, unit.end, False))
    is_alone = not (sign or range_start or scale) and scanner.before() != "to"
    scanner.say(f"{sign} {range_start} {last.wording} {scale}", start, end)
    if unit is None:
        return end
    wording = unit.plural
    if last.is_fraction and not scale and unit.singular != unit.plural:
        article = "of an" if unit.singular.startswith(("in", "ou", "ac", "ho", "am")) else "of a"
        wording = f"{article if is_alone and not is_modifier else ''} {unit.singular}"
    elif is_modifier or (last.wording == "one" and not (scale or range_start)):
        wording = unit.singular
    scanner.say(wording, unit.start, unit.end)
    separator = _RANGE.match(text, unit.end)  # 50%-60%
    is_range = separator and len(separator[1]) == 1 and "=" not in text[unit.end : unit.end + 20]
    return scanner.say("to", unit.end, unit.end + 1) if is_range else unit.end


@rule(rf"(?<![A-Za-z0-9]) (?=[A-Za-z]) {_CURRENCY} \ ? [-−]? [0-9]")
def money_in_letters(scanner: Scanner, match: re.Match[str]) -> int | None:
    """US$5, EUR 20"""
    found = amount.match(scanner.text, match.start())
    return amount.action(scanner, found) if found else None


def _is_range(scanner: Scanner, separator: re.Match[str], is_money: bool) -> bool:
    if separator[1] == " to ":  # $5 to 10 million has one unit; "from $5 to $10" reads as written
        end = _number(scanner.text, separator.end()).end
        return is_money and not separator[2] and bool(_scale(scanner, end, True)[0])
    dash = separator.start() + (separator[1][0] == " ")
    is_lopsided = len(separator[1]) == 2 or separator[1] == "—"
    return (is_money or not separator[2]) and (is_lopsided or dash_reading(scanner, dash) == "to")


def _modifies(scanner: Scanner, start: int, end: int, is_money: bool) -> bool:
    """Whether an amount modifies a noun, so that its unit is singular: "a $5 bill"."""
    following = scanner.after(end)
    if not following or (following.lower() in FUNCTION_WORDS and (following != "can" or is_money)):
        return False
    opener = ""  # of the noun phrase, past any adjectives
    for form in reversed(scanner.earlier(4)):
        role = form.classes[0].role
        if form.pause:
            break
        if role in (DETERMINER, NUMERAL) or form.word.endswith("'s"):
            opener = "a" if form.word in ("a", "an") else "a determiner"
            break
        if not (form.capital or any(word_class.role == ADJECTIVE for word_class in form.classes)):
            break
    reading = scanner.choose(
        "modifier",
        ("alone", "modifier"),
        start,
        end,
        money=is_money,
        in_a_noun_phrase=bool(opener),
        opened_by_the_article_a=opener == "a",
        written_as_a_plural=scanner.text[start:end].rstrip(".").endswith(("lbs", "ins", "rs")),
    )
    return reading == "modifier"


def _say_money(
    scanner: Scanner, prefix: str, number: _Number, scale: str, currency: str, start: int, end: int
) -> int:
    unit, hundredth = table.CURRENCIES[currency]
    per, end = per_at(scanner, end)
    is_modifier = _modifies(scanner, start, end, True)

    def counted(wording: str, entry: str) -> str:
        singular, plural = singular_and_plural(entry)
        return f"{wording} {singular if wording == 'one' or is_modifier else plural}"

    has_cents = hundredth and len(number.places) == 2 and not scale and "to" not in prefix
    if has_cents or (number.places == "00" and not scale):
        whole, cents = number.whole.lstrip("0"), int(number.places)
        parts = [counted(numerals.decimal(whole or "0"), unit)] if whole or not cents else []
        parts += [counted(numerals.cardinal(cents), hundredth)] if cents else []
        wording = " and ".join(parts)
    else:
        wording = counted(f"{number.wording} {scale}".strip(), unit)
    if scanner.after(end).lower() in singular_and_plural(unit):  # $5 million dollars
        wording = f"{number.wording} {scale}"
    return scanner.say(f"{prefix} {wording} {per}", start, end)


def _say_bare(scanner: Scanner, number: _Number, start: int) -> int | None:
    """Say a number with no unit: as a count, unless its shape or its context says otherwise."""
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
    if reading == "spy":
        return scanner.say("double oh seven", start, end)
    wording = {"digits": numerals.digits, "pairs": numerals.label}.get(reading)
    return scanner.say(wording(written) if wording else number.wording, start, end)


def _could_count(scanner: Scanner, end: int) -> bool:
    """Whether what follows could be counted: 1874 people, 1250 new jobs, 1350 of them."""
    following = scanner.after(end)
    if scanner.role(following) in (ADJECTIVE, DETERMINER) and following.islower():
        following = scanner.after(end + len(following) + 1)
    elif following == "of":
        return True
    is_plural = following.endswith("s") and following.islower() and scanner.role(following) == NOUN
    return is_plural or following in IRREGULAR_PLURALS


def number_reading(scanner: Scanner, start: int, end: int) -> str:
    """How bare digits are said: "count", "pairs" as years and rooms are, "digits" or "spy"."""
    text = scanner.text
    written = text[start:end]
    if written[0] == "0" and len(written) < 4 and int(written) and not is_in_code(text, start):
        return scanner.choose(
            "zero",
            ("digits", "count", "spy") if written == "007" else ("digits", "count"),
            start,
            end,
            three_digits=len(written) == 3,
            before_what_it_could_count=_could_count(scanner, end),
            glued=not text[start - 1 : start].isspace() and start > 0,
        )
    if written[0] == "0" or len(written) > 12:
        return "digits"
    if len(written) < 3:
        return "count"
    house = _HOUSE.match(text, end)
    prefix = _PREFIX.search(text, max(0, start - 5), start)
    if not prefix and text[start - 1 : start] == "-" and is_in_code(text, start):
        return "pairs"
    before_a_street = bool(house and table.STREET_WORDS & set(_WORDS(house[0].lower())))
    if len(written) < 5 and _is_label(scanner, start, end, before_a_street):
        return "pairs"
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
        after_a_state=bool(prefix and prefix[1] in POSTAL_CODES and len(written) == 5),
        before_a_street=before_a_street,
    )


def _is_label(scanner: Scanner, start: int, end: int, before_a_street: bool) -> bool:
    """Whether digits beside a name number a model, a course or a house, as in Peugeot 205."""
    name = _NAME_BEFORE.search(scanner.text, max(0, start - 24), start)
    word = name[1].lower() if name else ""
    if not before_a_street and (not name or word in FUNCTION_WORDS or word in CALENDAR):
        return False
    reading = scanner.choose(
        "label",
        ("other", "label"),
        start,
        end,
        before_a_street=before_a_street,
        before_what_it_could_count=_could_count(scanner, end),
        after_an_ordinary_word=word in scanner.dictionary,
        after_the_first_word=bool(name) and len(scanner.earlier(2)) == 1,
        ends_in_01=scanner.text[end - 2 : end] == "01",
    )
    return reading == "label"
