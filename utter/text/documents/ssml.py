"""Reads SSML 1.1 as a passage. Nothing is fetched, and a document may declare no entity."""

import re
from collections.abc import Iterable
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from utter.core.errors import InputError
from utter.text import numerals
from utter.text.documents.passages import (
    MODERATE,
    REDUCED,
    STRONG,
    UNMARKED,
    Break,
    Emphasis,
    Ending,
    GivenReading,
    Mark,
    Passage,
    ProsodySettings,
    Span,
)
from utter.text.plain_forms import fold
from utter.text.tables.abbreviations import IN_ADDRESSES, MONTH_NAMES, MONTHS, SYMBOLS
from utter.text.tokens import Skipped

MAX_DEPTH = 64
MAX_CHARACTERS = 2_000_000
MAX_BREAK_MS = 20_000

_LEVELS = {"reduced": REDUCED, "none": UNMARKED, "moderate": MODERATE, "strong": STRONG}
# What each level of emphasis multiplies the rate, the pitch range and the volume by.
_EMPHATIC = {REDUCED: (1.1, 0.6, 0.8), MODERATE: (0.9, 1.3, 1.1), STRONG: (0.75, 1.6, 1.25)}
_SENTENCES = ("speak", "p", "s", "paragraph", "sentence")
_READ_WHOLE = ("sub", "say-as", "phoneme")
_NOT_SPOKEN = ("desc", "meta", "metadata")
_PASSED_OVER = ("w", "token", *_NOT_SPOKEN)
_ENTITY = re.compile(r"&[^;]*+;")
_HAS_ROOT = re.compile(r"<[?!]|<(?:\w++:)?speak\b")
_INVALID_TOKEN = expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]

_BREAK_MS = {"none": 0, "x-weak": 100, "weak": 200, "medium": 350, "strong": 600, "x-strong": 1000}
# Multiples of the voice's own setting.
_LABELS = {
    "rate": {"x-slow": 0.5, "slow": 0.75, "medium": 1, "fast": 1.35, "x-fast": 1.8},
    "pitch": {"x-low": 0.7, "low": 0.85, "medium": 1, "high": 1.2, "x-high": 1.4},
    "range": {"x-low": 0.3, "low": 0.6, "medium": 1, "high": 1.5, "x-high": 2},
    "volume": {"silent": 0, "x-soft": 0.25, "soft": 0.5, "medium": 1, "loud": 1.4, "x-loud": 2},
}
_MEASURE = re.compile(r"([-+]?)(\d{1,9}(?:\.\d{0,20})?|\.\d{1,20}) ?(%|st|hz|db|ms|s|)", re.ASCII)
_TIME = re.compile(r"(\d\d?)(?:[:.]?([0-5]\d))?(?:[:.]([0-5]\d))? ?(?:([ap])\.? ?m?\.?)?", re.I)
_MARK_NAMES = {**SYMBOLS, **IN_ADDRESSES, "*": "star", "!": "exclamation mark", ",": "comma"}


def _measure(written: str) -> tuple[bool, float, str]:
    """A value such as +20% as (has a sign, number, unit). Raises ValueError for any other."""
    if not (found := _MEASURE.fullmatch(written.strip().lower())):
        raise ValueError
    return bool(found[1]), float(found[1] + found[2]), found[3]


def _milliseconds(written: str) -> float:
    _, number, unit = _measure(written)
    if number < 0 or unit not in ("s", "ms", ""):
        raise ValueError
    return number * (1000 if unit == "s" else 1)


def _with_setting(prosody: ProsodySettings, name: str, written: str) -> ProsodySettings:
    """The prosody inside an element that sets `name`. Numbers are relative to that outside.

    Raises KeyError or ValueError for an attribute or a value that is not supported.
    """
    field = "pitch_range" if name == "range" else name
    label = {**_LABELS[name], "default": 1}.get(written.strip().lower())
    if label is not None:
        if name == "pitch":
            prosody = prosody._replace(hz=None, added_hz=0.0)
        return prosody._replace(**{field: label})
    signed, number, unit = _measure(written)
    if unit == "hz" and name == "pitch":
        if signed:
            return prosody._replace(added_hz=prosody.added_hz + number)
        return prosody._replace(pitch=1.0, hz=number, added_hz=0.0)
    if unit == "%" or (not unit and name == "volume"):
        factor = number / 100 + signed
    elif not unit and name == "rate":
        factor = number + signed
    elif unit == "st" and name in ("pitch", "range"):
        factor = 2 ** (min(number, 120) / 12)
    elif unit == "db" and name == "volume":
        factor = 10 ** (min(number, 120) / 20)
    else:
        raise ValueError
    return prosody._replace(**{field: min(getattr(prosody, field) * max(factor, 0), 1e6)})


def _say_as(kind: str, written: str, format: str) -> str:
    """The wording of a say-as element's text. Raises ValueError if it cannot be read so."""
    if kind in ("characters", "spell-out", "verbatim", "letters"):
        return " , ".join(" ".join(map(_character, word)) for word in written.split())
    if kind in ("digits", "number_digit", "telephone") or format == "digits":
        groups = re.findall(r"[^\s().-]+" if kind == "telephone" else r"[^\s,-]+", written)
        wording = " , ".join(" ".join(map(_character, group)) for group in groups)
        return wording.replace("dot", "point")
    if kind in ("cardinal", "number", "ordinal"):
        return _number(written, kind == "ordinal" or format == "ordinal")
    if kind == "date":
        return _date(written, format)
    if kind == "time":
        return _time(written, format)
    raise ValueError


def _character(character: str) -> str:
    if character.isascii() and character.isalnum():
        return numerals.digits(character) or character.upper()
    if character.isalnum() and character not in _MARK_NAMES:
        raise ValueError
    return _MARK_NAMES.get(character, "")


def _number(written: str, is_ordinal: bool) -> str:
    if re.fullmatch("[IVXLCDM]{1,15}", written):
        written = str(numerals.roman_value(written))
    found = re.fullmatch(r"([-+−]?)([0-9][0-9, ]{0,30})(?:\.([0-9]*))?(?:st|nd|rd|th)?", written)
    if not found or (is_ordinal and found[3]):
        raise ValueError
    whole = re.sub("[, ]", "", found[2])
    sign = {"": "", "+": "plus "}.get(found[1], "minus ")
    if is_ordinal:
        return sign + numerals.ordinal(int(whole))
    return sign + numerals.decimal(whole, found[3])


def _date(written: str, format: str) -> str:
    fields = re.findall(
        r"[0-9?]+|[a-z]{3,}", re.sub(r"(?<=\d)(?:st|nd|rd|th)", "", written.lower())
    )
    order = "".join(dict.fromkeys(re.findall("[dmy]", format)))
    if len(fields) == 1 and len(fields[0]) in (6, 8):  # 20251031, as VoiceXML has it
        order = order or "ymd"
        rest = fields.pop()
        year_digits = len(rest) - 2 * (len(order) - 1)
        for name in order:
            size = year_digits if name == "y" else 2
            fields.append(rest[:size])
            rest = rest[size:]
    order = order or ("ymd" if fields and len(fields[0]) == 4 else "mdy")[: len(fields)]
    parts = {name: field for name, field in zip(order, fields, strict=True) if "?" not in field}
    day, month, year = parts.get("d", ""), parts.get("m", ""), parts.get("y", "")
    if not parts or len(year) > 4 or (day and not 1 <= int(day) <= 31):
        raise ValueError
    if month and month not in MONTHS and not 1 <= int(month) <= 12:
        raise ValueError
    month = month and (MONTHS.get(month) or MONTH_NAMES[int(month) - 1])
    day = day and numerals.ordinal(int(day))
    year = year and numerals.year(year)
    if day and month and order.startswith("d"):
        return f"the {day} of {month} {year}"
    return f"{month} {day} {year}"


def _time(written: str, format: str) -> str:
    if length := re.fullmatch(r"([0-9]{1,3})' ?([0-9]{1,2})\"", written):
        return numerals.duration(0, int(length[1]), length[2])
    if not (found := _TIME.fullmatch(written)):
        raise ValueError
    hour, minute, second, half = found.groups()
    if format == "ms" and minute:
        return numerals.duration(0, int(hour), minute)
    if int(hour) > 24:
        raise ValueError
    wording = numerals.clock(int(hour), int(minute or 0), has_half_day=bool(half))
    if second and int(second):
        wording += f" and {numerals.duration(0, 0, second)}"
    return f"{wording} {half.upper()} M" if half else wording


class _Element(NamedTuple):
    """An open element, with the prosody and the emphasis that hold inside it."""

    name: str
    attributes: dict[str, str]
    start: int
    prosody: ProsodySettings
    emphasis: Emphasis | None


def read_ssml(chunks: Iterable[str], line: int = 1) -> Passage:
    """Read the whole document, so that broken markup is refused before anything is said."""
    received, size = [], 0
    for chunk in chunks:
        received.append(chunk)
        size += len(chunk)
        if size > MAX_CHARACTERS:
            raise InputError(f"line {line}: SSML may have at most {MAX_CHARACTERS:,} characters")
    return _SsmlParser("".join(received), line).read()


class _SsmlParser:
    """Expat's handlers. It runs without namespaces, so a vendor's prefix need not be declared."""

    def __init__(self, source: str, line: int) -> None:
        self.source, self.line = source, line
        self.passage = Passage(source)
        self.passage.has_layout = False
        self.open = [_Element("", {}, 0, ProsodySettings(), None)]
        # The (text, start, end) parts of an element that is read whole, while inside one.
        self.held: list[tuple[str, int, int]] | None = None
        self.warned: set[str] = set()
        first = len(source) - len(source.lstrip(" \t\r\n\ufeff"))
        # Like the cloud services, accept a fragment that has no root element.
        root = "" if _HAS_ROOT.match(source, first) else "<speak>"
        self.data = (root + source[first:] + root.replace("<", "</")).encode(errors="replace")
        self.byte, self.character = len(root), first
        self.parser = expat.ParserCreate("utf-8")

    def read(self) -> Passage:
        parser = self.parser
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self.refuse_entity
        parser.AttlistDeclHandler = self.refuse_entity
        try:
            parser.Parse(self.data, True)
        except expat.ExpatError as error:
            inside = f", inside <{self.open[-1].name}>" if len(self.open) > 1 else ""
            hint = "; write & and < as &amp; and &lt;" if error.code == _INVALID_TOKEN else ""
            self.refuse(f"broken SSML{inside}: {expat.ErrorString(error.code)}{hint}")
        return self.passage

    def position(self) -> int:
        """The parser's position in characters. Expat counts bytes, and never goes back."""
        byte = max(self.parser.CurrentByteIndex, self.byte)
        self.character += len(self.data[self.byte : byte].decode(errors="ignore"))
        self.byte = byte
        return min(self.character, len(self.source))

    def refuse(self, cause: str) -> NoReturn:
        lines = re.split(r"\r\n?|\n", self.source[: self.position()])
        raise InputError(f"line {self.line + len(lines) - 1}, column {len(lines[-1]) + 1}: {cause}")

    def refuse_entity(self, *_: object) -> None:
        self.refuse("SSML may not declare or use entities or attribute lists of its own")

    def warn(self, position: int, reason: str) -> None:
        """Warn once for each reason, at the first tag that gives it."""
        if reason not in self.warned:
            self.warned.add(reason)
            self.passage.skipped.append(
                Skipped(position, self.source.find(">", position) + 1, reason)
            )

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.open) > MAX_DEPTH:
            self.refuse(f"SSML may be nested at most {MAX_DEPTH} deep")
        prefix, _, local = name.rpartition(":")
        root = self.open[1].attributes if len(self.open) > 1 else attributes
        if root.get(f"xmlns:{prefix}", "").endswith("/10/synthesis"):
            name = local
        position, outer = self.position(), self.open[-1]
        prosody, emphasis = outer.prosody, outer.emphasis
        if name == "prosody":
            prosody = self.prosody(prosody, attributes, position)
        elif name == "emphasis":
            if (level := attributes.get("level", "moderate")) not in _LEVELS:
                self.warn(position, f"no emphasis has the level {level[:40]!r}")
            emphasis = Emphasis(_LEVELS.get(level, MODERATE))
            rate, pitch_range, volume = _EMPHATIC.get(emphasis.level, (1, 1, 1))
            prosody = prosody._replace(
                rate=prosody.rate * rate,
                pitch_range=prosody.pitch_range * pitch_range,
                volume=prosody.volume * volume,
            )
        elif name == "break":
            self.cue(Break(self.break_ms(attributes, position)))
            self.passage.separate(" ")
        elif name in ("mark", "bookmark"):
            self.cue(Mark(attributes.get("name", attributes.get("mark", "")), position))
        elif name in _SENTENCES:
            self.passage.end_sentence()
        elif name in _READ_WHOLE:
            self.held = self.held or []
        elif name not in _PASSED_OVER:
            self.warn(position, f"<{name[:40]}> is not supported, so only its text is read")
            self.passage.separate(" ")
        self.open.append(_Element(name, attributes, position, prosody, emphasis))

    def end(self, _: str) -> None:
        element = self.open.pop()
        if element.name in ("p", "paragraph"):
            self.passage.add_point(Ending("paragraph"))
        if element.name in _SENTENCES:
            self.passage.end_sentence()
        elif element.name in _READ_WHOLE and all(e.name not in _READ_WHOLE for e in self.open):
            held = self.held or []
            self.held = None
            first = len(self.passage)
            self.read_whole(element, held)
            self.add_spans(first)

    def text(self, text: str) -> None:
        if any(element.name in _NOT_SPOKEN for element in self.open):
            return
        start = self.position()
        entity = _ENTITY.match(self.source, start, start + 20)
        end = entity.end() if entity and len(text) == 1 else start + len(text)
        if self.held is not None:
            self.held.append((text, start, end))
            return
        first = len(self.passage)
        self.add(text, start, end)
        if text.strip():
            self.add_spans(first)

    def add(self, text: str, start: int, end: int) -> None:
        if end - start == len(text):
            self.passage.copy(text.replace("\n", " "), start)  # a line break in XML is just space
        else:
            self.passage.insert(text, start, end)

    def add_spans(self, first: int) -> None:
        """Mark what was added from `first` on with the prosody and emphasis that hold here."""
        element, end = self.open[-1], len(self.passage)
        if element.prosody != ProsodySettings():
            self.passage.spans.append(Span(first, end, element.prosody))
        if element.emphasis:
            self.passage.spans.append(Span(first, end, element.emphasis))

    def cue(self, value: Break | Mark) -> None:
        position = self.passage.last_written
        self.passage.spans.append(Span(position, position, value))

    def break_ms(self, attributes: dict[str, str], position: int) -> float:
        try:
            if "time" not in attributes:
                return _BREAK_MS[attributes.get("strength", "medium")]
            ms = _milliseconds(attributes["time"])
        except (KeyError, ValueError):
            self.warn(
                position, "a break has a time such as 500ms or 1.5s, or a strength such as weak"
            )
            return _BREAK_MS["medium"]
        if ms > MAX_BREAK_MS:
            self.warn(
                position, f"a break lasts at most {MAX_BREAK_MS // 1000} s, and is cut to that"
            )
        return min(ms, MAX_BREAK_MS)

    def prosody(
        self, prosody: ProsodySettings, attributes: dict[str, str], position: int
    ) -> ProsodySettings:
        for name, written in attributes.items():
            try:
                prosody = _with_setting(prosody, name, written)
            except (KeyError, ValueError):
                self.warn(position, f"prosody with {name[:40]}={written[:40]!r} is not supported")
        return prosody

    def read_whole(self, element: _Element, held: list[tuple[str, int, int]]) -> None:
        """Add a sub, phoneme or say-as element, or else its plain text with a warning."""
        name, get = element.name, element.attributes.get
        whole = "".join(text for text, _, _ in held)
        written = " ".join(whole.split())
        start, end = element.start, max(self.position(), element.start + 1)
        if written:
            start = held[0][1] + len(whole) - len(whole.lstrip())
            end = max(held[-1][2] - len(whole) + len(whole.rstrip()), start + 1)
        if name == "sub" and (alias := get("alias")) is not None:
            return self.passage.insert_alias(alias, start, end, written)
        if name == "phoneme" and (phones := get("ph")):
            alphabet = get("alphabet", "ipa").lower().replace("cmu-", "")
            return self.passage.insert_reading(
                GivenReading(written or phones, phones, alphabet), start, end, written
            )
        kind = get("interpret-as", "").lower().removeprefix("vxml:")
        try:
            wording = _say_as(kind, fold(written)[0], get("format", "").lower())
            return self.passage.insert_reading(GivenReading(wording), start, end, written)
        except ValueError:
            cause = f"cannot be read as {kind[:40]!r}" if kind else "lacks an attribute"
            self.warn(element.start, f"this <{name}> {cause}, so its text is read as usual")
        for part in held:
            self.add(*part)
