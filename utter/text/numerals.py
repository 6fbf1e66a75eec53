"""The wording of numbers. Nothing here decides what a piece of text is.

A capital letter in the wording stands for the letter's name, and a comma for a pause.
"""

from utter.text.tables import listed

_SMALL = listed(
    """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen"""
)
_TENS = listed("- ten twenty thirty forty fifty sixty seventy eighty ninety")
_SCALES = ("", " thousand", " million", " billion", " trillion", " quadrillion", " quintillion")
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
_ROMAN = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}

MAX_DIGITS = 3 * len(_SCALES)  # longer numbers are read digit by digit
NUMBER_WORDS = frozenset([*_SMALL, *_TENS[1:], "hundred", *"".join(_SCALES).split()])


def cardinal(number: int) -> str:
    """1874: one thousand eight hundred seventy four."""
    if number < 20:
        return _SMALL[number]
    if number < 100:
        return _TENS[number // 10] + (f" {_SMALL[number % 10]}" if number % 10 else "")
    if number < 1000:
        rest = f" {cardinal(number % 100)}" if number % 100 else ""
        return f"{_SMALL[number // 100]} hundred{rest}"
    if number >= 10**MAX_DIGITS:
        return digits(str(number))
    groups = [(number // 1000**power % 1000, scale) for power, scale in enumerate(_SCALES)]
    return " ".join(cardinal(group) + scale for group, scale in reversed(groups) if group)


def ordinal(number: int) -> str:
    """32: thirty second."""
    head, space, last = cardinal(number).rpartition(" ")
    regular = last[:-1] + "ieth" if last.endswith("y") else last + "th"
    return head + space + _IRREGULAR_ORDINALS.get(last, regular)


def digits(written: str, zero: str = "zero") -> str:
    """007: zero zero seven. Anything but digits is passed over."""
    return " ".join(_SMALL[int(d)] if d != "0" else zero for d in written if d in "0123456789")


def two_digits(number: int) -> str:
    """The minutes of a time, or the end of a year. 5: oh five."""
    return cardinal(number) if number >= 10 else "oh " + digits(str(number), "oh")


def in_pairs(number: int) -> str:
    """As years, rooms and models are said. 1874: eighteen seventy four; 101: one oh one."""
    if not 100 <= number < 10_000 or number % 1000 < (10 if number > 2000 else 1):
        return cardinal(number)
    high, low = divmod(number, 100)
    return f"{cardinal(high)} {two_digits(low) if low else 'hundred'}"


def year(written: str) -> str:
    """1874: eighteen seventy four; 05: oh five."""
    return two_digits(int(written)) if len(written) == 2 else in_pairs(int(written))


def label(written: str) -> str:
    """Digits that name something, such as a room, and do not count it."""
    if len(written) > 4 or (written[0] == "0" and len(written) > 1):
        return digits(written)
    return in_pairs(int(written))


def decimal(whole: str, places: str = "") -> str:
    """The wording of a number from its digits before and after the point; either may be empty."""
    words = ""
    if len(whole) > MAX_DIGITS:
        words = digits(whole)
    elif whole:
        words = cardinal(int(whole))
    return f"{words} point {digits(places)}".lstrip() if places else words


def fraction(numerator: int, denominator: int, *, mixed: bool = False) -> str:
    """3/4: three quarters. After a whole number, 1/2: and a half."""
    if denominator < 2 or (denominator > 20 and denominator not in (32, 64, 100, 1000)):
        words = f"{cardinal(numerator)} over {cardinal(denominator)}"
        return f"and {words}" if mixed else words
    name = {2: "half", 4: "quarter"}.get(denominator) or ordinal(denominator).removeprefix("one ")
    if numerator != 1:
        name = "halves" if denominator == 2 else name + "s"
    count = cardinal(numerator)
    if mixed and numerator == 1:
        count = "an" if name.startswith("e") else "a"
    return f"and {count} {name}" if mixed else f"{count} {name}"


def plural(words: str) -> str:
    """nineteen eighty: nineteen eighties."""
    if words.endswith("y"):
        return words[:-1] + "ies"
    return words + ("es" if words.endswith("x") else "s")


def power(exponent: int) -> str:
    """2: squared; -3: to the minus third."""
    sign = "minus " if exponent < 0 else ""
    return {2: "squared", 3: "cubed"}.get(exponent) or f"to the {sign}{ordinal(abs(exponent))}"


def clock(hour: int, minute: int, *, has_half_day: bool) -> str:
    """7:05: seven oh five; 7:00: seven o'clock; 17:00: seventeen hundred."""
    if minute:
        return f"{cardinal(hour)} {two_digits(minute)}"
    if has_half_day:
        return cardinal(hour)
    if hour in (0, 24):
        return "midnight"
    return cardinal(hour) + (" o'clock" if hour <= 12 else " hundred")


def duration(hours: int, minutes: int, seconds: str) -> str:
    """0, 4, "30.5": four minutes thirty point five seconds."""
    counts = {"hour": cardinal(hours), "minute": cardinal(minutes)}
    counts["second"] = decimal(*seconds.split("."))
    parts = [
        f"{count} {unit}" if count == "one" else f"{count} {unit}s"
        for unit, count in counts.items()
        if count != "zero"
    ]
    return " ".join(parts) or "zero seconds"


def roman_value(numeral: str) -> int:
    """XIV: 14."""
    values = [_ROMAN[letter] for letter in numeral.upper()]
    return sum(-v if v < after else v for v, after in zip(values, [*values[1:], 0], strict=True))
