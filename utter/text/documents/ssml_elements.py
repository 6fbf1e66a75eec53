"""Obeys SSML's elements, whether they come from a document or stand as tags in other text."""

import re
from typing import NamedTuple

from utter.core.languages import origin_of_language
from utter.text.documents.passages import (
    MODERATE,
    REDUCED,
    STRONG,
    UNMARKED,
    Break,
    Emphasis,
    Ending,
    GivenReading,
    Language,
    Mark,
    Passage,
    ProsodySettings,
    Span,
    VoiceRequest,
)
from utter.text.documents.say_as import say_as
from utter.text.plain_forms import fold
from utter.text.tokens import Skipped

MAX_DEPTH = 64
MAX_BREAK_MS = 20_000

_LEVELS = {"reduced": REDUCED, "none": UNMARKED, "moderate": MODERATE, "strong": STRONG}
# What each level of emphasis multiplies the rate, the pitch range and the volume by.
_EMPHATIC = {REDUCED: (1.1, 0.6, 0.8), MODERATE: (0.9, 1.3, 1.1), STRONG: (0.75, 1.6, 1.25)}
_SENTENCES = ("speak", "p", "s", "paragraph", "sentence")
_READ_WHOLE = ("sub", "say-as", "phoneme")
_NOT_SPOKEN = ("desc", "meta", "metadata")
_PASSED_OVER = ("w", "token", "lang", *_NOT_SPOKEN)

_BREAK_MS = {"none": 0, "x-weak": 100, "weak": 200, "medium": 350, "strong": 600, "x-strong": 1000}
# Multiples of the voice's own setting.
_LABELS = {
    "rate": {"x-slow": 0.5, "slow": 0.75, "medium": 1, "fast": 1.35, "x-fast": 1.8},
    "pitch": {"x-low": 0.7, "low": 0.85, "medium": 1, "high": 1.2, "x-high": 1.4},
    "range": {"x-low": 0.3, "low": 0.6, "medium": 1, "high": 1.5, "x-high": 2},
    "volume": {"silent": 0, "x-soft": 0.25, "soft": 0.5, "medium": 1, "loud": 1.4, "x-loud": 2},
}
_MEASURE = re.compile(r"([-+]?)(\d{1,9}(?:\.\d{0,20})?|\.\d{1,20}) ?(%|st|hz|db|ms|s|)", re.ASCII)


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


class _Element(NamedTuple):
    """An open element, with the settings that hold inside it."""

    name: str
    attributes: dict[str, str]
    start: int
    prosody: ProsodySettings = ProsodySettings()
    emphasis: Emphasis | None = None
    voice: VoiceRequest | None = None
    language: Language | None = None


class SsmlElements:
    """The open elements, through which text is added to `passage`. Offsets are in its source."""

    def __init__(self, passage: Passage) -> None:
        self.passage = passage
        self.open = [_Element("", {}, 0)]
        # The (text, start, end) parts of an element that is read whole, while inside one.
        self.held: list[tuple[str, int, int]] | None = None
        self.warned: set[str] = set()
        self.after_tag = False

    def is_open(self, name: str) -> bool:
        return any(element.name == name for element in self.open)

    def warn(self, position: int, reason: str) -> None:
        """Warn once for each reason, at the first tag that gives it."""
        if reason not in self.warned:
            self.warned.add(reason)
            end = self.passage.source.find(">", position) + 1 or len(self.passage.source)
            self.passage.skipped.append(Skipped(position, end, reason))

    def start(self, name: str, attributes: dict[str, str], position: int) -> None:
        element = self.open[-1]._replace(name=name, attributes=attributes, start=position)
        self.after_tag = True
        if tag := attributes.get("xml:lang", "").strip():
            element = element._replace(language=Language(tag))
            if not (re.match(r"(?i)eng?\b", tag) or origin_of_language(tag)):
                self.warn(position, f"text in xml:lang={tag[:40]!r} is read by the usual rules")
        if name == "prosody":
            element = element._replace(prosody=self.prosody(element.prosody, attributes, position))
        elif name == "emphasis":
            element = self.emphasised(element)
        elif name == "voice":
            request = VoiceRequest(*(attributes.get(key, "") for key in VoiceRequest._fields))
            element = element._replace(voice=request if any(request) else element.voice)
        elif name == "break":
            self.passage.add_point(Break(self.break_ms(attributes, position)))
            self.passage.separate(" ")
        elif name in ("mark", "bookmark"):
            label = attributes.get("name", attributes.get("mark", ""))
            self.passage.add_point(Mark(label, position))
        elif name in _SENTENCES:
            self.end_unit(name)
        elif name in _READ_WHOLE:
            self.held = self.held or []
        elif name not in _PASSED_OVER:
            self.warn(position, f"<{name[:40]}> is not supported, so only its text is read")
            self.passage.separate(" ")
        elif "role" in attributes:
            self.warn(position, "a role is not obeyed, so the sentence decides; use <phoneme>")
        self.open.append(element)

    def emphasised(self, element: _Element) -> _Element:
        if (level := element.attributes.get("level", "moderate")) not in _LEVELS:
            self.warn(element.start, f"no emphasis has the level {level[:40]!r}")
        emphasis, prosody = Emphasis(_LEVELS.get(level, MODERATE)), element.prosody
        rate, pitch_range, volume = _EMPHATIC.get(emphasis.level, (1, 1, 1))
        prosody = prosody._replace(
            rate=prosody.rate * rate,
            pitch_range=prosody.pitch_range * pitch_range,
            volume=prosody.volume * volume,
        )
        return element._replace(emphasis=emphasis, prosody=prosody)

    def end_unit(self, name: str) -> None:
        if name in ("p", "paragraph"):
            self.passage.add_point(Ending("paragraph"))
        self.passage.end_sentence()

    def end(self, position: int) -> None:
        """End the innermost element."""
        element = self.open.pop()
        if element.name in _SENTENCES:
            self.end_unit(element.name)
        elif element.name in _READ_WHOLE and not any(map(self.is_open, _READ_WHOLE)):
            held, self.held = self.held or [], None
            first = len(self.passage)
            self.read_whole(element, held, position)
            self.add_spans(first)
        self.after_tag = True

    def end_held(self, position: int) -> None:
        """End any element that is read whole, since its text cannot wait for another passage."""
        while self.held is not None:
            self.end(position)

    def text(self, text: str, start: int, end: int) -> None:
        if len(self.open) == 1:
            return self.add(text, start, end)
        if any(element.name in _NOT_SPOKEN for element in self.open):
            return
        if self.held is not None:
            return self.held.append((text, start, end))
        first = len(self.passage)
        self.add(text, start, end)
        if text.strip():
            self.add_spans(first)

    def add(self, text: str, start: int, end: int) -> None:
        self.part_words(text)
        if end - start == len(text):
            self.passage.copy(text, start)
        else:
            self.passage.insert(text, start, end)

    def part_words(self, text: str) -> None:
        """In SSML no word goes across a tag, so letters on both sides of one are two words."""
        if self.after_tag and text[:1].isalnum() and self.passage.last_character.isalnum():
            self.passage.separate(" ")
        self.after_tag = False

    def add_spans(self, first: int) -> None:
        """Mark what was added from `first` on with the settings that hold here."""
        element = self.open[-1]
        prosody = element.prosody if element.prosody != ProsodySettings() else None
        for value in (prosody, element.emphasis, element.voice, element.language):
            if value:
                self.passage.spans.append(Span(first, len(self.passage), value))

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

    def read_whole(self, element: _Element, held: list[tuple[str, int, int]], end: int) -> None:
        """Add a sub, phoneme or say-as element, or else its plain text with a warning."""
        name, get = element.name, element.attributes.get
        whole = "".join(text for text, _, _ in held)
        written = " ".join(whole.split())
        start, end = element.start, max(end, element.start + 1)
        if written:
            start = held[0][1] + len(whole) - len(whole.lstrip())
            end = max(held[-1][2] - len(whole) + len(whole.rstrip()), start + 1)
        if name == "sub" and (alias := get("alias")) is not None:
            self.part_words(alias)
            return self.passage.insert_alias(alias, start, end, written)
        if name == "phoneme" and (phones := get("ph")):
            alphabet = get("alphabet", "ipa").lower().replace("cmu-", "")
            return self.passage.insert_reading(
                GivenReading(written or phones, phones, alphabet), start, end, written
            )
        kind = get("interpret-as", "").lower().removeprefix("vxml:")
        try:
            wording = say_as(kind, fold(written)[0], get("format", "").lower())
            return self.passage.insert_reading(GivenReading(wording), start, end, written)
        except ValueError:
            cause = f"cannot be read as {kind[:40]!r}" if kind else "lacks an attribute"
            self.warn(element.start, f"this <{name}> {cause}, so its text is read as usual")
        for part in held:
            self.add(*part)
