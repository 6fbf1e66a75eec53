"""Marks that are words in some places and silent in others: - / * < > # and x."""

import re

from utter.text import numerals
from utter.text.recognisers.mathematics import is_in_quantity
from utter.text.recognisers.scanner import UNCLEAR_SIGN, Scanner, rule
from utter.text.tables.abbreviations import CALENDAR, MARK_NAMES
from utter.text.tables.measures import CURRENCIES, PERIODS, SHORT_PERIODS
from utter.text.tokens import COMMA
from utter.text.word_classes import NUMERAL

# What stands beside a sign; the last group that matches gives its index in _KINDS. _LEFT is
# matched on reversed text.
_LEFT = re.compile(r"(\s?)(?:([%°\"']?[0-9][0-9,.]*+)|([A-Za-zπθ²³](?![A-Za-z'])|\)|\|\w)|(\w))?")
_RIGHT = re.compile(r"(\s?)(?:[$€£]?(\.?[0-9][0-9,.]*+)|([A-Za-zπθ√](?![A-Za-z'])|\(|\|\w)|(\w))?")
_KINDS = (None, "nothing", "a number", "a symbol", "a word")
_TAG_LIKE = re.compile(r"<[A-Za-z/][^<>=\n]{0,60}+(?<=\S)>(?![0-9]|[A-Za-z]\b)")
_AMOUNT = re.compile(r"(?:[$€£][0-9.,]++|%)\Z")
_COLOUR = re.compile(r"(?=[0-9]*+[a-f])(?:[0-9a-f]{6}|(?=[a-f]*+[0-9])[0-9a-f]{3})\b", re.I)
_TAG = re.compile(r"[0-9]{0,9}+(?:[A-Za-z]{2}|[A-Za-z][0-9])")
_CAPITALISED = re.compile(r"[A-Z][a-z-]++(?: [a-z]++)? ?\Z")
_IN_CODE = re.compile(r"[A-Za-z]{2}-?[0-9]{1,8}+\Z")
_SUM = re.compile("[=+×÷^]")
_NEXT_PERIOD = re.compile(rf" ?/ ?(?:{'|'.join(sorted(PERIODS))}|wk|mo|yr|hr|min|daily)\b")
_HYPHENATED = re.compile(r"[A-Za-z0-9-]{0,40}+")
_CODE = re.compile(
    r"(?P<prefix>[A-Z]{2,}+)-?[0-9]|(?=(?:[^-]++-){2}).*?(?:[A-Za-z][0-9]|[0-9][A-Z]|[A-Z]-[0-9])"
    r"|[A-Zi][0-9]{1,2}+-[0-9]{3}"
).match
_EXTENSION = re.compile(r"(?<!\w)x([0-9]{3,5}+)(?![\w]|[.,][0-9])")
_SMALL_RANGE = re.compile(r"(?<=[ivxl])[-–][ivxl]{1,7}+\b")
_SMALL_NUMBER = re.compile(r"(?<![\w.,$€£])[0-9]{1,3}\Z")
_MEASURED = re.compile(
    r"""[0-9]++ (?: [.,/][0-9] | ['"%°A-Za-z] | -[a-z]
      | \ (?: [a-z]+illion | thousand | hundred | percent | people | feet | min | [ckm]?[gm]
            | (?!this|was|has|his|its)[a-z]{2,20}s(?<!ss) ) \b )""",
    re.VERBOSE,
)
_HEIGHT = re.compile(r"(?<![0-9.])[4-7]-(?:1[01]|[0-9])(?![0-9])")
_NEGATIVE = re.compile(r"(?<![\w-])[-−–][0-9.]{1,12}+(?:%|°[CF]?)?\Z")
_POWER_OF_TEN = re.compile(r" ?10(?:\^|\*\*[-0-9]|[⁻⁰¹²³⁴-⁹])")
_OPERANDS = ("a number", "a symbol")


def _sides(text: str, start: int, end: int) -> dict[str, str | bool]:
    """The chooser's features of a sign: what stands on each side, and whether space does."""
    left, right = _LEFT.match(text[max(0, start - 20) : start][::-1]), _RIGHT.match(text, end)
    assert left and right
    kinds = [_KINDS[side.lastindex or 1] or "" for side in (left, right)]
    before, after = bool(left[1]) or not start, bool(right[1]) or end == len(text)
    features: dict[str, str | bool] = {
        "after": kinds[0],
        "before": kinds[1],
        "spaced": before and after,
        "glued": not before and not after,
        "leading": before and not after,
        "trailing": after and not before,
        "between_operands": kinds[0] in _OPERANDS and kinds[1] in _OPERANDS,
    }
    if left[2] and right[2]:
        first, second = (_size(n) for n in (left[2][::-1], right[2]))
        features |= {"between_numbers": True, "rising": first < second}
    return features


def _size(written: str) -> tuple[int, str]:
    """A key by which written numbers sort by their size."""
    whole = written.strip(".,%°\"'").replace(",", "").partition(".")[0].lstrip("0")
    return len(whole), written.replace(",", "")


def is_in_code(text: str, position: int) -> bool:
    """Whether `position` is within a code that has hyphens, such as SN-44-7 or X7-5kg-2."""
    before = _HYPHENATED.match(text[max(0, position - 40) : position][::-1])
    after = _HYPHENATED.match(text, position)
    assert before and after
    written = before[0][::-1] + after[0]
    code = "-" in written and _CODE(written)
    return bool(code and code["prefix"] != "FY" and code["prefix"] not in CURRENCIES)


def _may_be_record(text: str, position: int) -> bool:
    """Whether a dash joins two small bare numbers, as it does in a team's record or a height."""
    is_small = _SMALL_NUMBER.search(text, max(0, position - 4), position)
    return bool(is_small and text[position + 1].isdecimal()) and not _MEASURED.match(
        text, position + 1
    )


def dash_reading(scanner: Scanner, position: int) -> str:
    """How the dash at `position` is said: "silent", "to", "minus", "dash", or "and" in a record."""
    text = scanner.text
    if is_in_code(text, position):
        return "silent"
    if is_in_quantity(text, position):
        return "minus"
    features = _sides(text, position, position + 1)
    if features["trailing"] or not (
        features["between_operands"]
        or (
            features["leading"]
            and (text[position + 1].islower() or features["before"] == "a symbol")
        )
        or (features["spaced"] and _SUM.search(text, max(0, position - 40), position + 40))
    ):
        return "silent"
    readings = ["silent", "to", "minus"]
    if features["glued"] and _may_be_record(text, position):
        reading = scanner.choose(
            "record",
            ("other", "record", "height")
            if _HEIGHT.match(text, position - 1)
            else ("other", "record"),
            position,
            position + 1,
            a_possible_height=bool(_HEIGHT.match(text, position - 1)),
            rising=features.get("rising", False),
        )
        if reading != "other":
            return "and" if reading == "record" else "silent"
    if features["leading"] and text[position] == "-":
        readings.append("dash")
    after_capital = text[max(0, position - 2) : position].rstrip()[-1:].isupper()
    before_capital = text[position + 1 : position + 3].lstrip()[:1].isupper()
    return scanner.choose(
        "dash",
        readings,
        position,
        position + 1,
        after_a_capital=after_capital,
        before_a_capital=before_capital,
        **features,
    )


@rule(r"""(?<![^\s("'`]) (?:[-/\\|~^_*\#.,;:?!<>`→←↑↓]) (?=["'`)]|[.,;:?!]?(?:\s|$))""")
def named_mark(scanner: Scanner, match: re.Match[str]) -> int | None:
    """A mark that is referred to by its name: type / to search."""
    text, (start, end) = scanner.text, match.span()
    around = text[start - 1 : start] + text[end : end + 1]
    is_quoted = around in ('""', "''", "``", "()")
    if not scanner.earlier(1) or not (is_quoted or text[start - 1].isspace()):
        return None
    if is_quoted and text[start - 2 : start - 1].strip():
        return None  # between two quotations
    is_stop = match[0] in ".,;:?!-"
    reading = scanner.choose(
        "mention",
        ("silent", "name"),
        start,
        end,
        quoted=is_quoted and around != "()",
        also_punctuation=is_stop,
        a_dash=match[0] == "-",
        a_number_sign=match[0] == "#",
        between_operands=_sides(text, start, end)["between_operands"],
    )
    return scanner.say(MARK_NAMES[match[0]], start, end) if reading == "name" else None


@rule(r"(?<=[A-Zh]) [-−–+] (?![-+A-Za-z0-9])")
def after_grade(scanner: Scanner, match: re.Match[str]) -> int | None:
    """A grade of B-, the blood type O-; but the A- and B-sides."""
    written = scanner.text[max(0, match.start() - 4) : match.start()]
    if not (grade := re.search(r"(?<![A-Za-z0-9])(?:[A-DFO]|AB|AAA?|BBB?|CCC|Rh)\Z", written)):
        return None
    reading = scanner.choose(
        "grade",
        ("silent", "grade", "blood"),
        match.start() - len(grade[0]),
        match.end(),
        only_a_blood_type=grade[0] in ("O", "AB", "Rh"),
        a_plus=match[0] == "+",
    )
    words = {"grade": ("minus", "plus"), "blood": ("negative", "positive")}.get(reading)
    return scanner.say(words[match[0] == "+"], *match.span()) if words else None


@rule(r"(?<=[0-9%°CF]) [-–] [-−] (?=\.?[0-9])")
def range_below_zero(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The middle of -10--5; but the two hyphens of 10--15 are one dash."""
    text, (start, end) = scanner.text, match.span()
    if match[0] == "--" and not _NEGATIVE.search(text, max(0, start - 16), start):
        return None
    is_sum = "=" in text[end : end + 8]
    return scanner.say("minus minus" if is_sum else "to minus", start, end)


@rule(r"(?<![^\s\[`]) -- (?=[a-z]{2}) | (?<=[0-9]) -- (?=[0-9]) | [-–]")
def dash(scanner: Scanner, match: re.Match[str]) -> int | None:
    text, (start, end) = scanner.text, match.span()
    if len(match[0]) == 2 and text[end].isdecimal():  # TeX and BibTeX write ranges as 10--15
        return scanner.say("to", start, end) if _sides(text, start, end).get("rising") else None
    if len(match[0]) == 2:
        return scanner.say("dash dash", start, end)  # --help
    if text[start - 1 : start] == "[" and text[end : end + 1].isalpha():
        return scanner.say("dash", start, end)  # [-v]
    if _SMALL_RANGE.match(text, start) and scanner.before() in numerals.NUMBER_WORDS:
        return scanner.say("to", start, end)  # pages iv-xii
    if scanner.after(end, glued=True).lower() in CALENDAR and scanner.before() in CALENDAR:
        return scanner.say("to", start, end)
    reading = dash_reading(scanner, start)
    if reading != "silent":
        return scanner.say(reading, start, end)
    is_hyphen = match[0] == "–" and scanner.adjoins(start) and text[end : end + 1] != " "
    return end if is_hyphen else None  # London–Paris


@rule(r"/")
def slash(scanner: Scanner, match: re.Match[str]) -> int | None:
    """$5/month, and/or, a / b."""
    start, end = match.span()
    features = _sides(scanner.text, start, end)
    following = scanner.after(end, glued=True).lower()
    if following in SHORT_PERIODS and scanner.adjoins(start) and scanner.before() not in PERIODS:
        return scanner.say(f"per {SHORT_PERIODS[following]}", start, end + len(following))
    if following in PERIODS and scanner.adjoins(start):
        is_list = scanner.before() in PERIODS and not scanner.recent(2) & numerals.NUMBER_WORDS
        return None if is_list else scanner.say("per", start, end)
    capitals = scanner.text[start - 1 : start].isupper() or scanner.text[end : end + 1].isupper()
    if _AMOUNT.search(scanner.text, max(0, start - 12), start) and features["before"] == "a number":
        is_list = not scanner.text[end].isdecimal() or scanner.text[start - 1] == "%"
        return scanner.say("slash" if is_list else "per", start, end)  # $5/$10, $2/1K
    readings = ("silent", "slash") if features["leading"] else ("silent", "slash", "divided by")
    reading = scanner.choose("stroke", readings, start, end, by_a_capital=capitals, **features)
    return None if reading == "silent" else scanner.say(reading, start, end)


@rule(r"(?<!\*) [*·∗] (?!\*)")
def star(scanner: Scanner, match: re.Match[str]) -> int | None:
    """3 * 4, *.txt, a 5* hotel."""
    text, (start, end) = scanner.text, match.span()
    features = _sides(text, start, end)
    sides = (features["after"], features["before"])
    is_between = "nothing" not in sides and (features["spaced"] or features["glued"])
    is_ending = text[end : end + 1] == "." and text[end + 1 : end + 2].isalpha()
    is_named = match[0] == "*" and (is_ending or ("a number" in sides and not is_between))
    readings = ["silent"]
    if is_between:
        readings.append("times")
    if is_named:
        readings.append("star")
    reading = scanner.choose(
        "star",
        readings,
        start,
        end,
        a_dot=match[0] == "·",
        one_of_several=text.count(match[0], max(0, start - 80), end + 80) > 1,
        before_an_ending=is_ending,
        after_an_amount=bool(_AMOUNT.search(text, max(0, start - 12), start)),
        **features,
    )
    return None if reading == "silent" else scanner.say(reading, start, end)


@rule(r"\^ | (?<=[A-Za-z0-9)]) \*\* (?=[0-9]) | (?<=[a-z0-9)]\ ) \*\* (?=\ [0-9])")
def power(scanner: Scanner, match: re.Match[str]) -> int | None:
    """2^8, x**2, e^x"""
    start, end = match.span()
    features = _sides(scanner.text, start, end)
    is_raised = features["between_operands"] or (
        features["glued"] and features["before"] == "a number"
    )
    has_base = scanner.previous() or (start and is_in_quantity(scanner.text, start - 1))
    if not has_base or not (is_raised or scanner.text[end : end + 1] == "-"):
        return None
    if found := re.match(r" ?(-?[0-9]{1,3})(?![0-9A-Za-z]|\.[0-9])", scanner.text[end : end + 7]):
        return scanner.say(numerals.power(int(found[1])), start, end + found.end())
    return scanner.say("to the power of", start, end)


@rule(r"-{1,2}> | ={1,2}> | [→⇒➜➔▸▶] | (?<![<>]) [<>] (?![<>=])")
def angle(scanner: Scanner, match: re.Match[str]) -> int | None:
    """x > 5, File > Save, London -> Paris, <name>."""
    text, (start, end) = scanner.text, match.span()
    opening = text.rfind("<", max(0, start - 62), start + 1)
    tag = _TAG_LIKE.match(text, opening) if opening >= 0 else None
    if tag and tag.end() >= end:
        return end
    is_arrow = match[0] not in "<>"
    readings = {"<": ["compared"], ">": ["compared", "then"]}.get(match[0], ["to", "then"])
    reading = scanner.choose(
        "angle",
        ["silent", *readings],
        start,
        end,
        an_arrow=is_arrow,
        one_of_several=text.count(match[0], max(0, start - 50), end + 50) > 1,
        between_capitalised_words=bool(_CAPITALISED.search(text, max(0, start - 30), start))
        and scanner.after(end, glued=True)[:1].isupper(),
        before_a_capitalised_word=scanner.after(end, glued=True)[:2].istitle()
        and len(scanner.after(end, glued=True)) > 1,
        **_sides(text, start, end),
    )
    if reading == "silent" and scanner.earlier(1) and text[end : end + 2].strip()[:1].isalnum():
        return scanner.skip(start, end, UNCLEAR_SIGN)
    wording = {"silent": "", "compared": "less than" if match[0] == "<" else "greater than"}
    if reading == "then":
        scanner.punctuate("", COMMA)
    return scanner.say(wording.get(reading, reading), start, end)


@rule(r"\#")
def hash_sign(scanner: Scanner, match: re.Match[str]) -> int | None:
    """#1, the # of guests, #travel, #ff0000."""
    text, (start, end) = scanner.text, match.span()
    features = _sides(text, start, end)
    if _COLOUR.match(text, end):
        reading = "hash"
    elif features["leading"] and _TAG.match(text, end):
        reading = "hashtag"
    elif text[end : end + 1].isdecimal():
        reading = "number"
    else:
        reading = scanner.choose("hash", ("silent", "number", "hash"), start, end, **features)
    is_said = reading != "silent" and reading != scanner.before()
    return scanner.say(reading, start, end) if is_said else end


@rule(r"(?<![A-Za-z]) [xX×] (?![A-Za-z']|-[A-Za-z]{2})")
def cross(scanner: Scanner, match: re.Match[str]) -> int | None:
    """2x faster, a 2x4, 2x - 3."""
    text, (start, end) = scanner.text, match.span()
    features = _sides(text, start, end)
    previous = scanner.previous()
    after_unit = previous is not None and any(
        text[position].isdecimal() for position in scanner.starts[-2:]
    )
    if not (after_unit or features["before"] == "a number" or match[0] == "×"):
        return None
    if _IN_CODE.search(text, max(0, start - 12), start) or is_in_code(text, start):
        return None
    if after_unit and _NEXT_PERIOD.match(text, end):
        return scanner.say("times", start, end)  # 2x/day
    readings = ("times", "by") if match[0] == "×" else ("letter", "times", "by")
    digits = _EXTENSION.match(text, start)
    reading = scanner.choose(
        "x",
        (*readings, "extension") if digits else readings,
        start,
        end,
        a_capital=match[0] == "X",
        after_an_amount=after_unit,
        like_an_extension=bool(digits),
        before_a_sign=text[end : end + 2].strip()[:1] in tuple("+-−=/*^²³<>)"),
        before_one_digit=bool(re.match(r"[0-9](?![0-9.])", text[end : end + 2])),
        **features,
    )
    if digits and reading == "extension":
        scanner.say(reading, start, end)
        return scanner.say(numerals.digits(digits[1]), *digits.span(1))
    is_factor = _POWER_OF_TEN.match(text, end) or is_in_quantity(text, max(0, start - 2))
    if reading == "by" and is_factor:
        reading = "times"  # 3×10⁸ and (a + b) × 2 are no dimensions
    return scanner.say(reading.replace("letter", "X"), start, end)


@rule(r"[~.] | \((?:s|es)\) | (?<=\b[fgh]) \( (?=[a-z0-9]{1,2}\))")
def joining_sign(scanner: Scanner, match: re.Match[str]) -> int | None:
    """~5, .NET, file(s), f(x)"""
    text, (start, end) = scanner.text, match.span()
    sign = match[0]
    if sign == "(":
        return scanner.say("of", start, end)
    if sign == "~" and text[end : end + 2].lstrip(" $€£(")[:1].isdecimal():
        previous = scanner.previous()
        after_number = previous is not None and previous.classes[0].role == NUMERAL
        return scanner.say("to" if after_number else "about", start, end)
    if sign == "." and text[end : end + 1].isalpha() and text[start - 1 : start] in " \n\t*(`":
        return scanner.say("dot", start, end)
    if sign[0] == "(" and (word := scanner.before()):
        if text[scanner.starts[-1] : start].lower() != word:
            return None
        scanner.amend(word=word + sign[1:-1])
        scanner.ends[-1] = end
        return end
    return None
