"""Abbreviations, dotted initials and Roman numerals, each read by its context."""

import re

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.recognisers.signs import is_in_code
from utter.text.recognisers.units import ROAD_BEFORE
from utter.text.tables import abbreviations as table
from utter.text.tables import word_set
from utter.text.tables.everyday import IN_CONTEXT
from utter.text.tables.measures import STREET_WORDS, UNITS
from utter.text.tokens import COMMA, Form
from utter.text.word_classes import ADVERB, AUXILIARY, FUNCTION_WORDS, NUMERAL, VERB

_NUMBER_NEXT = re.compile(r"\s{0,4}+(?:[#$]?[0-9]|[IVX]{2,6}\b)")
_STREET_NEXT = re.compile(r"(?:\s[A-Z0-9]\w{1,20}+){1,3}")
_WORD_NEXT = re.compile(r" [a-z]|:")
_LABEL_NEXT = re.compile(r" ?#?(?:[0-9]{1,4}(?![0-9])|[A-H]\b)")
_ORDINAL_BEFORE = re.compile(r"[0-9](?i:st|nd|rd|th) \Z")
_HOUSE_BEFORE = re.compile(r"[0-9][A-Z]? (?:[A-Z][\w.]{0,20}+ ){1,3}\Z")
_JOINED = re.compile(  # also matched on reversed text
    r"\.?(?: ?[-–/,&] ?| (?:and|dna|or|ro|to|ot|thru|urht) | )\.?([A-Za-z]{3,9}+)"
)
_SHORT_FORMS = table.WITH_PERIOD.union(table.COMPASS, IN_CONTEXT, "v")
_STREET_NAMES = STREET_WORDS.union(table.STREETS.values())
_NOT_ONLY_DATES = ("sat", "sun", "wed", "weds", "mon", "mar", "jan", "jun")
_NOT_ONLY_NUMERALS = ("vi", "xi", "xx", "xxx", "xl")
_FOUNDED = re.compile(r" ?(?:in |by |c\.|(?:1[0-9]|20)[0-9]{2}\b)")
_NAME_BEFORE = re.compile(
    r"(?:(?<=\w )[A-Z][A-Za-z-]++|[a-z][A-Z][a-z]++)(?: [A-Z]?[0-9]{1,4}+)? \Z"
)
_SMALL_NUMERAL_NEXT = re.compile(r" ?[ivxl]{1,8}+\b")
_EVEN_IN_CAPITALS = word_set(
    "inc ltd corp blvd dept pkwy hwy fwy tpke expy lvl dmg pmt yoy qoq qty acct mgmt appt fwd"
)


@rule(rf"(?<![A-Za-z0-9]) (?i:({any_of(table.COMPOUNDS)})) (?:(?<=[/°])|(?![A-Za-z0-9]))")
def compound(scanner: Scanner, match: re.Match[str]) -> int | None:
    """e.g., w/o, C++"""
    key, end = match[1].lower(), match.end()
    if key.endswith("/") and scanner.text[end : end + 1].isupper():
        return None
    has_period = scanner.text[end : end + 1] == "." and ("." in key or key == "et al")
    return scanner.say(table.COMPOUNDS[key], match.start(), end + has_period)


@rule(
    r"""(?<![A-Za-z0-9]) (?: [A-Za-z] (?:\.[A-Za-z](?![A-Za-z0-9])){1,12}+ (\.)? ('s\b)?
      | [A-Z]{1,2}+ & [A-Z]{1,2}+ ('?s)? \b | (?P<initial> [A-Z]\.) (?=\ ?[A-Z]) )"""
)
def dotted(scanner: Scanner, match: re.Match[str]) -> int | None:
    """U.S.A., AT&T, and the J. of J. Smith."""
    if match["initial"] and (match[0] == "V." or _compass_point(scanner, match[0][0], match.end())):
        return None
    written = match[0].removesuffix(match[2] or match[3] or "")
    letters = [position for position, mark in enumerate(written, match.start()) if mark != "."]
    for position in letters[:-1]:
        if scanner.text[position] == "&":
            scanner.say("and", position, position + 1)
        else:
            scanner.add_letter(scanner.text[position], position, position + 1)
    ending = "'s" if written != match[0] else ""
    scanner.add_letter(scanner.text[letters[-1]] + ending, letters[-1], match.end())
    return match.end()


@rule(
    r"""(?<![A-Za-z0-9]) (?=[IVXLCDM]) (M{0,3} (?:CM|CD|D?C{0,3}) (?:XC|XL|L?X{0,3})
        (?:IX|IV|V?I{0,3})) ('s)? (?![A-Za-z0-9']|-[a-z]) (?<=[A-Zs])
      | (?<![A-Za-z0-9]) ([ivxl]{1,8}+) (?![A-Za-z0-9']|-(?![ivxl]++\b))"""
)
def roman_numeral(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Chapter IV is four and Henry IV the fourth; an IV drip and "then I left" are neither."""
    numeral = match[1] or match[3]
    if not numeral or (match[3] and numeral not in table.SMALL_NUMERALS):
        return None
    wording = _roman_wording(scanner, numeral, match.end())
    if not wording:
        return None
    return scanner.say(wording + "'s" if match[2] else wording, *match.span())


def _roman_wording(scanner: Scanner, numeral: str, end: int) -> str | None:
    value, previous = numerals.roman_value(numeral), scanner.previous()
    if numeral.islower():
        return numerals.cardinal(value) if _is_small_numeral(scanner, numeral, end) else None
    if len(numeral) == 1 and not (previous and _letter_is_numeral(scanner, previous, numeral, end)):
        return None
    if previous and previous.word in table.NUMBERED:
        return numerals.cardinal(value) if numeral not in ("CD", "MIX", "DC", "MD") else None
    if numeral in table.NOT_NUMERALS:
        return None
    is_name = previous and previous.capital and previous.word not in FUNCTION_WORDS
    if previous and is_name and value < 40:
        is_person = previous.word not in scanner.dictionary or _follows_first_name(scanner)
        first = _last_but_one(scanner)
        is_heir = is_person and value < 5 and first and first.capital and first.classes[0].content
        is_heir = is_heir or (is_person and value < 5 and scanner.after(end).istitle())
        if previous.word not in table.SERIES and (scanner.recent(3) & table.RULERS or is_heir):
            return "the " + numerals.ordinal(value)
        return numerals.cardinal(value)
    if value > 1000 and len(numeral) > 3:
        return numerals.in_pairs(value)
    is_listed = bool(scanner.recent(4) & table.NUMBERED) or not scanner.earlier(1)
    is_unmistakable = numeral not in ("IV", "VI", "XI", "XX", "XXX") and value < 40
    if is_unmistakable or len(numeral) > 3:
        return numerals.cardinal(value)
    if is_listed and value < 40 and not scanner.after(end).islower():
        return numerals.cardinal(value)
    return None


def _is_small_numeral(scanner: Scanner, numeral: str, end: int) -> bool:
    """Page xiv and pages v-x; but the editor vi, and "the part i like"."""
    is_cued = scanner.before() in table.NUMBERED or (
        scanner.before() == "to" and bool(scanner.recent(4) & {"page", "pages"})
    )
    if len(numeral) > 1:
        return is_cued or (numeral not in _NOT_ONLY_NUMERALS and numeral[0] != "l")
    is_page = bool(scanner.recent(4) & {"page", "pages"}) and numeral != "l"
    return is_cued and is_page and scanner.role(scanner.after(end)) not in (VERB, AUXILIARY, ADVERB)


def _last_but_one(scanner: Scanner) -> Form | None:
    words = scanner.earlier(2)
    return words[0] if len(words) == 2 else None


def _follows_first_name(scanner: Scanner) -> bool:
    first = _last_but_one(scanner)
    return first is not None and first.capital and first.word not in scanner.dictionary


def _letter_is_numeral(scanner: Scanner, previous: Form, letter: str, end: int) -> bool:
    """I, V and X are numerals only straight after a word that takes one, or after a name."""
    is_name = previous.capital and previous.classes[0].content and not previous.punctuation
    is_listed = previous.word in table.NUMBERED or previous.word in table.RULERS
    is_listed = is_listed and (previous.word, letter) != ("series", "X")
    in_series = previous.word in table.SERIES or scanner.text.endswith("GTA V", 0, end)
    if scanner.text[end : end + 1] == "-" and not is_listed:
        return False  # a German V-2
    if is_name and not is_listed and (letter in "VX" or (letter == "I" and in_series)):
        following = scanner.after(end)
        reading = scanner.choose(
            "numeral",
            ("letter", "numeral"),
            end - 1,
            end,
            written=letter,
            in_a_series=in_series,
            like_an_initial=scanner.text[end : end + 1] == "." and scanner.after(end + 1).istitle(),
            before_a_verb_that_suits_i=scanner.role(following) in (VERB, AUXILIARY, ADVERB)
            and not following.endswith("s"),
        )
        return reading == "numeral"
    takes_one = previous.word in table.NUMBERED or (
        previous.capital and previous.word in table.RULERS
    )
    if letter not in "IVX" or previous.punctuation or not takes_one:
        return False
    if letter != "I":  # but John V. Smith
        name = scanner.after(end + 1).lower() if scanner.text[end : end + 1] == "." else ""
        return not name or name in FUNCTION_WORDS or previous.word in table.NUMBERED
    following = scanner.after(end)
    if not previous.capital:  # "the part I like"
        return not following
    if scanner.role(following) not in (VERB, AUXILIARY, ADVERB):
        return True
    # Before a verb the name must be the subject: "Charles I was", but "I told Charles I was".
    earlier = _last_but_one(scanner)
    return earlier is None or earlier.capital or earlier.classes[0].role != VERB


@rule(
    r"""(?<![A-Za-z']) (?<![A-Za-z][0-9]) ([A-Za-z]{1,6}+) (?![A-Za-z0-9]|'[a-rt-z])
        (\.(?!\.))? ('s\b)?"""
)
def abbreviation(scanner: Scanner, match: re.Match[str]) -> int | None:
    written, period = match[1], bool(match[2])
    key = written.lower()
    if written in table.TEMPERATURE_SCALES and scanner.before() in ("degree", "degrees"):
        return scanner.say(table.TEMPERATURE_SCALES[written], *match.span(1))
    if key not in _SHORT_FORMS:
        return None
    if key == "no":
        return _say_no(scanner, match)
    if match[3] and key in _NOT_ONLY_DATES:
        return None  # Jan's, the Sun's
    wording = _expand(scanner, written, period, match.end(1) + period)
    if wording is None:
        return None
    if key == "ok" and period:  # the period is not its own
        return scanner.say(wording, *match.span(1))
    scanner.say(wording + "'s" if match[3] else wording, *match.span())
    following = scanner.after(match.end())
    if period and wording == table.STREETS.get(key) and following.istitle():
        scanner.punctuate(".", COMMA)  # a sentence or a line of an address ends here
    return match.end()


def _say_no(scanner: Scanner, match: re.Match[str]) -> int | None:
    """No. 5 and the no. of guests; but "The answer is no. 5 agreed."."""
    end, period = match.end(), bool(match[2])
    before_number = _NUMBER_NEXT.match(scanner.text, end) is not None
    if not before_number and not (period and _WORD_NEXT.match(scanner.text, end)):
        return None
    reading = scanner.choose(
        "no",
        ("word", "number"),
        *match.span(),
        a_period=period,
        a_capital=match[0][0] == "N",
        before_a_number=before_number,
    )
    return scanner.say("number", *match.span()) if reading == "number" else None


def _expand(scanner: Scanner, written: str, period: bool, end: int) -> str | None:
    """The wording of an abbreviation in its context; None if it is no abbreviation here.

    `end` is after any period.
    """
    key = written.lower()
    previous, following = scanner.previous(), scanner.after(end, glued=period)
    is_last = not scanner.text[end : end + 8].strip(" \r\n\"')")
    after_number = previous is not None and previous.classes[0].role == NUMERAL
    before_number = _NUMBER_NEXT.match(scanner.text, end) is not None
    before_name = following[:1].isupper() or following in ("de", "van", "von")
    is_capitals = written.isupper() and len(written) > 1
    is_unit = after_number and (key in UNITS or not period)
    if before_number and key in table.BEFORE_NUMBERS and not is_unit:
        is_word = key in scanner.dictionary or len(key) == 1 or is_capitals
        if (period or not is_word or written == "No") and written not in ("B", "C", "D", "R"):
            return table.BEFORE_NUMBERS[key]
    if key in ("p", "pp") and period and _SMALL_NUMERAL_NEXT.match(scanner.text, end):
        return table.BEFORE_NUMBERS[key]
    if point := _compass_point(scanner, written, end):
        return point
    if key == "v":
        return "versus" if written == "v" and previous and before_name else None
    start = end - len(written) - period
    features: dict[str, str | bool] = {
        "a_period": period and not is_last,
        "in_capitals": is_capitals,
        "in_lower_case": written.islower(),
    }
    ordinal = bool(_ORDINAL_BEFORE.search(scanner.text, max(0, start - 6), start))
    if name := table.DAYS.get(key) or table.MONTHS.get(key):
        reading = scanner.choose(
            "calendar",
            ("word", "name"),
            start,
            start + len(written),
            written=key if key in _NOT_ONLY_DATES else "",
            a_day=key in table.DAYS,
            a_word_or_name_too=key in _NOT_ONLY_DATES,
            beside_another=_beside_another(scanner.text, start, end),
            **features,
        )
        return name if reading == "name" else None
    if key in table.STREETS and previous and (previous.capital or after_number or ordinal):
        house_number = _HOUSE_BEFORE.search(scanner.text, max(0, start - 40), start)
        reading = scanner.choose(
            "street",
            ("other", "street"),
            start,
            end,
            a_title_too=key in table.TITLES,
            written=key if key in table.TITLES else "",
            after_an_ordinal=ordinal,
            after_a_house_number=bool(house_number),
            **features,
        )
        if reading == "street":
            return table.STREETS[key]
    if key in IN_CONTEXT:
        wording, topics = IN_CONTEXT[key]
        features |= {"an_ordinary_word": key in scanner.dictionary, "topic": topics[0]}
        features["before_a_number_or_letter"] = bool(_LABEL_NEXT.match(scanner.text, end))
        if (
            scanner.choose("short form", ("written", "full"), start, end, topics, **features)
            == "full"
        ):
            return wording
    if is_capitals and not (period and not is_last) and key not in ("mr", "mrs", "ok", "vs", "etc"):
        return table.ALWAYS[key] if key in _EVEN_IN_CAPITALS else None
    is_word = key in scanner.dictionary or key in ("sen", "col", "gen", "rev", "hon")
    if key in table.TITLES and before_name and written[0].isupper() and (period or not is_word):
        return table.TITLES[key]
    if key in table.ALWAYS:
        return table.ALWAYS[key]
    if period and key == "est" and not _FOUNDED.match(scanner.text, end):
        return None if is_last or is_capitals else "estimated"
    if period and key in table.DOTTED and not (is_last and key in scanner.dictionary):
        return table.DOTTED[key]
    return {"dr": "doctor", "st": "street", "ft": "feet", "mt": "mount"}.get(key)


def _beside_another(text: str, start: int, end: int) -> bool:
    """Whether another day or month is joined to this one: Mon-Sat, Sat and Sun, Jan/Feb."""
    later, earlier = _JOINED.match(text, end), _JOINED.match(text[max(0, start - 20) : start][::-1])
    names = (later[1] if later else "", earlier[1][::-1] if earlier else "")
    alike = [name for name in names if name.islower() <= text[start].islower()]
    return any(name.lower() in table.CALENDAR for name in alike)


def _compass_point(scanner: Scanner, written: str, end: int) -> str | None:
    """12 N. Main St., a NE breeze; but George W. Bush. `end` is after any period."""
    if written.lower() not in table.COMPASS or not written.isupper():
        return None
    text, period = scanner.text, scanner.text[end - 1] == "."
    start, street = end - period - len(written), _STREET_NEXT.match(text, end)
    if text[end : end + 1] in ("—", "_") or text[end : end + 2] == "--" or is_in_code(text, start):
        return None  # a name that is left blank, as in S— Place, or a part of a code
    reading = scanner.choose(
        "compass",
        ("letter", "direction"),
        start,
        end,
        letters=str(len(written)),
        a_period=period and bool(scanner.after(end)),
        before_a_street=bool(street and STREET_WORDS & set(street[0].lower().split())),
        after_a_name=bool(_NAME_BEFORE.search(text, max(0, start - 30), start))
        and scanner.before() not in _STREET_NAMES,
        hyphened="-" in text[start - 1 : start] + text[end : end + 1],
        after_a_road_number=bool(ROAD_BEFORE.search(text, max(0, start - 16), start)),
    )
    return table.COMPASS[written.lower()] if reading == "direction" else None
