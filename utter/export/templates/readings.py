"""Readings: numbers, signs, times, money and units as words. The exported C shares the table."""

from typing import TYPE_CHECKING

from utter.export.templates.capitals import case_is_significant, is_alphanumeric, is_digit

if TYPE_CHECKING:
    from utter.export.templates.patterns import PatternReader
    from utter.export.templates.reader import TextScanner

# Flags for the contexts in which an entry applies. A measure is a number that has a fraction or is
# followed by a space.
ANYWHERE, AFTER_NUMBER, AFTER_ONE, AFTER_MEASURE, AFTER_HOUR = 1, 2, 4, 8, 16
BEFORE_NUMBER, AFTER_MONEY, ANY_CASE = 32, 64, 128

# Entries are key=words. A capital S is spoken only in the plural, and a slash separates a currency
# from its hundredth part.
_TABLE = (
    (AFTER_ONE | ANY_CASE, "ft=foot"),
    (
        ANYWHERE,
        "%=percent,&=and,+=plus,==equals,@=at,±=plus or minus,×=times,÷=divided by,°=degreeS,"
        "℃=degreeS celsius,℉=degreeS fahrenheit,½=one half,¼=one quarter,¾=three quarters,"
        "Dr.=doctor,Mr.=mister,Mrs.=missus,Ms.=ms,e.g.=for example,i.e.=that is,vs.=versus,"
        "OK=okay,USB=u s b,CPU=c p u,ID=eye d,IP=eye p,UV=u v,AC=ay c,pH=p h,"
        "+/-=plus or minus,CO2=c o two,CO₂=c o two",
    ),
    (
        ANYWHERE | ANY_CASE,
        "°c=degreeS celsius,°f=degreeS fahrenheit,° c=degreeS celsius,° f=degreeS fahrenheit,"
        "km/h=kilometerS per hour,mph=mileS per hour,a.m.=ay m,p.m.=p m",
    ),
    (AFTER_NUMBER | BEFORE_NUMBER, "$=dollarS/centS,€=euroS/centS,£=poundS/pence,¥=yen/"),
    (BEFORE_NUMBER, "#=number,No.=number,<=less than,>=more than,~=about"),
    (AFTER_HOUR | ANY_CASE, "am=ay m,pm=p m"),
    (AFTER_MONEY | ANY_CASE, "k=thousand,m=million,bn=billion,million=million,billion=billion"),
    (AFTER_MEASURE, "A=ampS,s=secondS,C=degreeS celsius,F=degreeS fahrenheit"),
    (
        AFTER_NUMBER,
        "–=to,¢=centS,mm=millimeterS,m=meterS,m²=square meterS,m³=cubic meterS,mi=mileS,g=gramS,"
        "mg=milligramS,µg=microgramS,μg=microgramS,ms=millisecondS,h=hourS,V=voltS,mV=milli voltS,"
        "kV=kilo voltS,mA=milli ampS,Ah=amp hourS,W=wattS,mW=milli wattS,MW=megawattS,"
        "Wh=watt hourS,Ω=ohmS,kΩ=kilo ohmS,Pa=pascalS,lx=lux,/=slash,dBm=d b m,"
        "mmHg=millimeterS of mercury,µs=micro secondS,µA=micro ampS,gal=gallonS,kt=knotS",
    ),
    (
        AFTER_NUMBER | ANY_CASE,
        "cm=centimeterS,km=kilometerS,ft=feet,kg=kilogramS,lb=poundS,lbs=pounds,oz=ounceS,l=literS,"
        "ml=milliliterS,sec=secondS,min=minuteS,mins=minutes,hr=hourS,hrs=hours,kw=kilowattS,"
        "kwh=kilowatt hourS,mah=milli amp hourS,hz=hertz,khz=kilo hertz,mhz=megahertz,"
        "ghz=gigahertz,db=decibelS,hpa=hecto pascalS,kpa=kilo pascalS,mbar=milli barS,psi=p s eye,"
        "rpm=r p m,bpm=beatS per minute,ppm=partS per million,kph=kilometerS per hour,"
        "kb=kilobyteS,mb=megabyteS,gb=gigabyteS",
    ),
)
# More entries, which apply only together with the patterns, and are tried before those above.
_DEVICE_TABLE = (
    (
        ANYWHERE,
        "ABS=ay b s,AI=ay i,API=ay p i,AQI=ay q i,ECG=e c g,ETA=e t ay,EV=e v,IR=i r,OTA=o t ay,"
        "SOS=s o s,URL=u r l,UTC=u t c,SpO2=s p o two",
    ),
    (ANYWHERE | ANY_CASE, "wi-fi=wifi,approx.=approximately"),
    (
        AFTER_NUMBER,
        "mA=milliampS,mV=millivoltS,mmol=millimoleS,mol=moleS,lm=lumenS,Nm=newton meterS,"
        "TB=terabyteS,yd=yardS,dBA=d b ay",
    ),
    (
        AFTER_NUMBER | ANY_CASE,
        "dl=deciliterS,psi=poundS per square inch,mpg=mileS per gallon,fps=frameS per second,"
        "mbps=megabitS per second,kcal=kilocalorieS,tsp=teaspoonS,tbsp=tablespoonS",
    ),
)
ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth thirtieth fortieth "
    "fiftieth sixtieth seventieth eightieth ninetieth hundredth"
)
OTHER_WORDS = "oh o'clock and per secondS ay b c d f g h j k l m n p q r s t v w x z"


def _entries(table: tuple) -> list:
    """(contexts, key, words) for each entry: longest key first, and otherwise in table order."""
    found: list = []
    for contexts, pairs in table:
        for pair in pairs.split(","):
            equals = pair.index("=", 1)
            found.append((-equals, len(found), contexts, pair[:equals], pair[equals + 1 :]))
    return [entry[2:] for entry in sorted(found)]


READINGS, DEVICE_READINGS = _entries(_TABLE), _entries(_DEVICE_TABLE)
_ALL_READINGS = DEVICE_READINGS + READINGS
CARDINAL, DIGITS, PAIRS, ORDINAL = range(4)  # styles of saying digits

# Indices into the rules' number words: zero to nineteen, twenty to ninety, then these.
_TENS, _HUNDRED, _POINT, _MINUS, _THOUSAND = 18, 28, 29, 30, 31
_MAX_DIGITS, _MAX_DIGITS_PER_TOKEN, LONGEST_INITIALS = 15, 24, 6
_CONSONANTS = "BCDFGHJKLMNPQRSTVWXZ"


def _cardinal(digits: str) -> list:
    """The words of a whole number, as indices into the rules' number words."""
    words: list = []
    for end in range((len(digits) - 1) % 3 + 1, len(digits) + 1, 3):
        group, scale = int(digits[max(end - 3, 0) : end]), (len(digits) - end) // 3
        hundreds, rest = divmod(group, 100)
        if hundreds:
            words += [hundreds, _HUNDRED]
        if rest >= 20:
            words.append(_TENS + rest // 10)
            rest %= 10
        if rest:
            words.append(rest)
        if group and scale:
            words.append(_THOUSAND + scale - 1)
    return words


def _as_ordinal(words: list) -> list:
    if 0 < words[-1] <= _HUNDRED:
        return words[:-1] + [ORDINALS.split()[words[-1] - 1]]  # noqa: RUF005, for MicroPython
    return words


def in_style(digits: str, style: int) -> list:
    """The words of a run of digits. PAIRS is the style of "nineteen oh five"."""
    is_padded = len(digits) > 2 and digits[0] == "0"
    if style == DIGITS or len(digits) > _MAX_DIGITS or (style == PAIRS and is_padded):
        return [int(digit) for digit in digits]
    if style == PAIRS and 1 < len(digits) < 5 and (len(digits) < 4 or digits[1:3] != "00"):
        words = _cardinal(digits[:-2]) if len(digits) > 2 else []
        if digits[-2] == "0":
            words.append(_HUNDRED if digits[-1] == "0" else "oh")
        return words + _cardinal(digits[-2:])
    words = _cardinal(digits) or [0]
    return _as_ordinal(words) if style == ORDINAL else words


def is_ascii_letter(character: str) -> bool:
    return is_alphanumeric(character) and not is_digit(character)


def joins_digits(text: str, place: int) -> bool:
    return text[place] in ".,:/-" and is_digit(text[place + 1])


def after_suffix(text: str, end: int) -> int:
    """The end of the suffix in 21st, or else `end`, which is that of the digits."""
    has_suffix = text[end : end + 2].lower() in ("st", "nd", "rd", "th")
    return end + 2 if has_suffix and not is_alphanumeric(text[end + 2]) else end


def has_impossible_start(first: str, second: str) -> bool:
    """Whether these are two capital consonants that no English word starts with, as in RSSI."""
    may_follow = "H"
    for firsts, seconds in (("S", "CHKLMNPQTW"), ("GK", "HLNR"), ("BCDFPTW", "HLRW")):
        if first in firsts:
            may_follow = seconds
    return first in _CONSONANTS and second in _CONSONANTS and second not in may_follow


def inflected(words: str, singular: object = False) -> list:
    """The words of a table entry, in the singular or the plural."""
    return words.split("/")[0].replace("S", "" if singular else "s").split()


class TokenReader:
    """Reads the tokens of one text that are not plain words.

    The reading methods return (words, end of the token), where each word is a spelling, a comma or
    an index into the rules' number words. `after` holds the context flags for the next token.
    """

    def __init__(self, text: str, with_readings: bool, scanner: "TextScanner") -> None:
        self.text = text + "\0\0\0"
        self.with_readings = with_readings
        self.after = 0
        self.word_goes_on = scanner.word_goes_on
        self.patterns: PatternReader | None = None  # set if the rules list the patterns' words

    def read(self, place: int) -> "tuple | None":
        text, after = self.text, self.after
        character, before = text[place], text[place - 1] if place else " "
        self.after = 0
        after_opening = before <= " " or before in ("([=:" if self.with_readings else "(")
        typeset = self.with_readings and (character == "−" or (character == "–" and after_opening))
        is_sign = typeset or (character == "-" and after_opening)
        pattern = self.patterns.read(place, after) if self.patterns and not is_sign else None
        if pattern:
            return pattern
        in_word = before == "." or is_ascii_letter(before)
        if is_digit(character) or (self._starts_fraction(place) and not in_word):
            return self._number(place)
        if is_sign:
            signed = self.with_readings and self.find(place + 1, BEFORE_NUMBER)
            if signed or self._starts_number(place + 1):
                return [_MINUS], place + 1
        return self._reading(place, after) if self.with_readings else None

    def after_digits(self, start: int) -> int:
        end = start
        while is_digit(self.text[end]) and end - start < _MAX_DIGITS_PER_TOKEN:
            end += 1
        return end

    def after_suffix(self, end: int) -> int:
        return after_suffix(self.text, end)

    def in_style(self, start: int, style: int) -> tuple:
        end = self.after_digits(start)
        return in_style(self.text[start:end], style), end

    def _starts_fraction(self, place: int) -> bool:
        return self.text[place] == "." and is_digit(self.text[place + 1])

    def _starts_number(self, place: int) -> bool:
        return is_digit(self.text[place]) or self._starts_fraction(place)

    def past_space(self, place: int) -> int:
        return place + (self.text[place] == " ")

    def _two_digits(self, place: int) -> int:
        """The value of exactly two digits at `place`, or else 100."""
        return int(self.text[place : place + 2]) if self.after_digits(place) == place + 2 else 100

    def _integer(self, start: int) -> tuple:
        """Read a number such as 1,024; digit by digit after a leading zero, or if very long."""
        text, end = self.text, self.after_digits(start)
        digits = text[start:end]
        grouped = len(digits) <= 3
        while grouped and len(digits) < _MAX_DIGITS_PER_TOKEN and text[end] == ",":
            if self.after_digits(end + 1) != end + 4:
                break
            digits, end = digits + text[end + 1 : end + 4], end + 4
        if text[start] == "0" or len(digits) > _MAX_DIGITS or (start and is_digit(text[start - 1])):
            return [int(digit) for digit in digits], end
        return _cardinal(digits) if digits else [], end

    def _fraction(self, start: int) -> tuple:
        if not self._starts_fraction(start):
            return [], start
        end = self.after_digits(start + 1)
        return [_POINT] + [int(digit) for digit in self.text[start + 1 : end]], end

    def _number(self, start: int) -> tuple:
        time = self.with_readings and self._time(start)
        if time:
            return time
        text = self.text
        words, integer_end = self._integer(start)
        if self.with_readings and self.after_suffix(integer_end) > integer_end:
            return _as_ordinal(words), integer_end + 2
        fraction, end = self._fraction(integer_end)
        self.after = AFTER_NUMBER | AFTER_HOUR
        if fraction:
            self.after |= AFTER_MEASURE
        if text[start:end] == "1":
            self.after |= AFTER_ONE
        return words + fraction, end

    def _time(self, start: int) -> "tuple | None":
        """Read a time such as 7:05 or 18:30:15."""
        text, colon = self.text, self.after_digits(start)
        hour = int(text[start]) if colon == start + 1 else self._two_digits(start)
        if text[colon] != ":" or hour > 24 or self._two_digits(colon + 1) > 59:
            return None
        minutes, end = self._two_digits(colon + 1), colon + 3
        words = _cardinal(str(hour)) or [0]
        if minutes:
            if minutes < 10:
                words.append("oh")
            words += _cardinal(str(minutes))
        elif not 0 < hour <= 12:
            words.append(_HUNDRED)
        elif not self.find(self.past_space(end), AFTER_HOUR):
            words.append("o'clock")
        seconds = self._two_digits(end + 1) if text[end] == ":" else 100
        if 0 < seconds < 60:
            words.append("and")
            words += _cardinal(str(seconds)) + inflected("secondS", seconds == 1)
        self.after = AFTER_HOUR
        return words, end + 3 if seconds < 60 else end

    def find(self, start: int, contexts: int) -> "tuple | None":
        """(words, end) of the table entry at `start` that applies in one of `contexts`."""
        text = self.text
        for entry_contexts, key, words in _ALL_READINGS if self.patterns else READINGS:
            end = start + len(key)
            written = text[start:end]
            if entry_contexts & ANY_CASE and entry_contexts & contexts:
                written = "".join([c.lower() if c < "\x80" else c for c in written])
            if written != key or not entry_contexts & contexts:
                continue
            is_other_letter = text[end] >= "\xc0" and not "\u2000" <= text[end] < "\u3000"
            runs_on = is_alphanumeric(text[end]) or text[end] == "'" or is_other_letter
            if runs_on and is_alphanumeric(key[-1]) and not is_digit(key[-1]):
                continue
            if entry_contexts & contexts != BEFORE_NUMBER or self._starts_number(
                self.past_space(end)
            ):
                return words, end
        return None

    def _money(self, start: int, unit: str) -> tuple:
        """Read an amount such as $3, $3.50 or $1.5 million, starting after the sign."""
        text, cent_word = self.text, unit.split("/")[1]
        words, integer_end = self._integer(start)
        fraction, end = self._fraction(integer_end)
        cents = self._two_digits(integer_end + 1) if text[integer_end] == "." and cent_word else 100
        singular = text[start:integer_end] == "1"
        scale = self.find(self.past_space(end), AFTER_MONEY)
        if scale:
            scale_word, scale_end = scale
            return words + fraction + inflected(scale_word) + inflected(unit), scale_end
        if cents > 99:
            return words + fraction + inflected(unit, singular and not fraction), end
        is_zero = text[start:integer_end] in ("", "0")
        words = [] if is_zero and cents else (words or [0]) + inflected(unit, singular)
        if cents:
            if not is_zero:
                words.append("and")
            words += _cardinal(str(cents)) + inflected(cent_word, cents == 1)
        return words, end

    def _initials(self, start: int, after: int) -> "tuple | None":
        """Capitals that are no word, as in GPS, and the letter A."""
        text, end = self.text, start
        if text[start] == "A" and not self.word_goes_on(start + 1):
            spaced = text[start + 1] == " " and not after
            article = spaced and not case_is_significant(text, start, start + 1)
            return None if article else (["ay"], start + 1)
        with_vowels = self.patterns and has_impossible_start(text[start], text[start + 1])
        letters = _CONSONANTS + "AEIOUY" if with_vowels else _CONSONANTS
        while end - start <= LONGEST_INITIALS and text[end] in letters:
            end += 1
        if not 2 <= end - start <= LONGEST_INITIALS or self.word_goes_on(end):
            return None
        return ["ay" if letter == "a" else letter for letter in text[start:end].lower()], end

    def _reading(self, start: int, after: int) -> "tuple | None":
        """A unit, a sign, an amount of money or an abbreviation."""
        unit = AFTER_NUMBER | AFTER_MEASURE
        if self.text[start] == "/" and after & AFTER_MONEY and self.find(start + 1, unit):
            self.after = unit | AFTER_ONE
            return ["per"], start + 1
        found = self.find(start, after & ~AFTER_MONEY | ANYWHERE | BEFORE_NUMBER)
        if not found:
            return self._initials(start, after)
        words, end = found
        is_money = "/" in words and self._starts_number(self.past_space(end))
        # AFTER_MONEY is also set after a unit, since a slash then means "per" too.
        self.after = AFTER_MONEY if after or is_money else 0
        if is_money and not (after & AFTER_NUMBER and self.text[end] == " "):
            return self._money(self.past_space(end), words)
        return inflected(words, after & AFTER_ONE), end
