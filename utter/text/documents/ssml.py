"""SSML 1.1 as a passage. Nothing is fetched, and a document may declare no entity."""

import re
from collections.abc import Iterable
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from utter.core.errors import InputError
from utter.text.documents import ssml_values as values
from utter.text.documents.passages import (
    MODERATE,
    REDUCED,
    STRONG,
    UNMARKED,
    Break,
    Emphasis,
    Given,
    Mark,
    Passage,
    Prosody,
    Span,
)
from utter.text.plain_forms import fold
from utter.text.tokens import Skipped

MAX_DEPTH = 64
MAX_CHARACTERS = 2_000_000
MAX_BREAK_MS = 20_000

_LEVELS = {"reduced": REDUCED, "none": UNMARKED, "moderate": MODERATE, "strong": STRONG}
_EMPHATIC = {REDUCED: (1.1, 0.6, 0.8), MODERATE: (0.9, 1.3, 1.1), STRONG: (0.75, 1.6, 1.25)}
_SENTENCES = ("speak", "p", "s", "paragraph", "sentence")
_READ_WHOLE = ("sub", "say-as", "phoneme")
_NOT_SPOKEN = ("desc", "meta", "metadata")
_PASSED_OVER = ("w", "token", *_NOT_SPOKEN)
_ENTITY = re.compile(r"&[^;]*+;")
_HAS_ROOT = re.compile(r"<[?!]|<(?:\w++:)?speak\b")


class _Element(NamedTuple):
    name: str
    attributes: dict[str, str]
    start: int
    prosody: Prosody
    emphasis: Emphasis | None


def read_ssml(chunks: Iterable[str], line: int = 1) -> Passage:
    """The whole document, so that broken markup is refused before anything is said."""
    pieces, size = [], 0
    for chunk in chunks:
        pieces.append(chunk)
        if (size := size + len(chunk)) > MAX_CHARACTERS:
            raise InputError(f"line {line}: SSML may have at most {MAX_CHARACTERS:,} characters")
    return _Reader("".join(pieces), line).read()


class _Reader:
    """Expat's handlers. It runs without namespaces, so a vendor's prefix need not be declared."""

    def __init__(self, source: str, line: int) -> None:
        self.source, self.line, self.passage = source, line, Passage(source)
        self.open = [_Element("", {}, 0, Prosody(), None)]
        self.held: list[tuple[str, int, int]] | None = None  # the text of an element read whole
        self.warned: set[str] = set()
        first = len(source) - len(source.lstrip(" \t\r\n\ufeff"))
        root = "" if _HAS_ROOT.match(source, first) else "<speak>"  # a fragment, as clouds allow
        self.data = (root + source[first:] + root.replace("<", "</")).encode(errors="replace")
        self.byte, self.character = len(root), first
        self.parser = expat.ParserCreate("utf-8")

    def read(self) -> Passage:
        parser = self.parser
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self.entity
        parser.AttlistDeclHandler = self.entity
        try:
            parser.Parse(self.data, True)
        except expat.ExpatError as error:
            inside = f", inside <{self.open[-1].name}>" if len(self.open) > 1 else ""
            hint = "; write & and < as &amp; and &lt;" * (error.code == 4)  # an invalid token
            self.refuse(f"broken SSML{inside}: {expat.ErrorString(error.code)}{hint}")
        return self.passage

    def here(self) -> int:
        """The parser's place in characters. It counts bytes, and never goes back."""
        byte = max(self.parser.CurrentByteIndex, self.byte)
        self.character += len(self.data[self.byte : byte].decode(errors="ignore"))
        self.byte = byte
        return min(self.character, len(self.source))

    def refuse(self, cause: str) -> NoReturn:
        lines = re.split(r"\r\n?|\n", self.source[: self.here()])
        raise InputError(f"line {self.line + len(lines) - 1}, column {len(lines[-1]) + 1}: {cause}")

    def entity(self, *_: object) -> None:
        self.refuse("SSML may not declare or use entities or attribute lists of its own")

    def warn(self, at: int, reason: str) -> None:
        """Once for each reason, at the first tag that gives it."""
        if reason not in self.warned:
            self.warned.add(reason)
            self.passage.skipped.append(Skipped(at, self.source.find(">", at) + 1, reason))

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.open) > MAX_DEPTH:
            self.refuse(f"SSML may be nested at most {MAX_DEPTH} deep")
        prefix, _, local = name.rpartition(":")
        root = self.open[1].attributes if len(self.open) > 1 else attributes
        if root.get(f"xmlns:{prefix}", "").endswith("/10/synthesis"):
            name = local
        at, outer = self.here(), self.open[-1]
        prosody, emphasis = outer.prosody, outer.emphasis
        if name == "prosody":
            prosody = self.prosody(prosody, attributes, at)
        elif name == "emphasis":
            if (level := attributes.get("level", "moderate")) not in _LEVELS:
                self.warn(at, f"no emphasis has the level {level[:40]!r}")
            emphasis = Emphasis(_LEVELS.get(level, MODERATE))
            rate, pitch_range, volume = _EMPHATIC.get(emphasis.level, (1, 1, 1))
            prosody = prosody._replace(
                rate=prosody.rate * rate,
                pitch_range=prosody.pitch_range * pitch_range,
                volume=prosody.volume * volume,
            )
        elif name == "break":
            self.cue(Break(self.silence(attributes, at)))
            self.passage.separate(" ")
        elif name in ("mark", "bookmark"):
            self.cue(Mark(attributes.get("name", attributes.get("mark", "")), at))
        elif name in _SENTENCES:
            self.passage.end_sentence()
        elif name in _READ_WHOLE:
            self.held = self.held or []
        elif name not in _PASSED_OVER:
            self.warn(at, f"<{name[:40]}> is not supported, so only its text is read")
            self.passage.separate(" ")
        self.open.append(_Element(name, attributes, at, prosody, emphasis))

    def end(self, _: str) -> None:
        element = self.open.pop()
        if element.name in _SENTENCES:
            self.passage.end_sentence()
        elif element.name in _READ_WHOLE and all(e.name not in _READ_WHOLE for e in self.open):
            held, self.held, first = self.held or [], None, len(self.passage)
            self.read_whole(element, held)
            self.note(first)

    def text(self, text: str) -> None:
        if any(element.name in _NOT_SPOKEN for element in self.open):
            return
        start = self.here()
        entity = _ENTITY.match(self.source, start, start + 20)
        end = entity.end() if entity and len(text) == 1 else start + len(text)
        if self.held is not None:
            self.held.append((text, start, end))
            return
        first = len(self.passage)
        self.add(text, start, end)
        if text.strip():
            self.note(first)

    def add(self, text: str, start: int, end: int) -> None:
        if end - start == len(text):
            self.passage.copy(text.replace("\n", " "), start)  # a line break in XML is just space
        else:
            self.passage.insert(text, start, end)

    def note(self, first: int) -> None:
        """Mark what was added from `first` on with the prosody and emphasis that hold here."""
        element, end = self.open[-1], len(self.passage)
        if element.prosody != Prosody():
            self.passage.spans.append(Span(first, end, element.prosody))
        if element.emphasis:
            self.passage.spans.append(Span(first, end, element.emphasis))

    def cue(self, value: Break | Mark) -> None:
        at = self.passage.last_written
        self.passage.spans.append(Span(at, at, value))

    def silence(self, attributes: dict[str, str], at: int) -> float:
        try:
            if "time" not in attributes:
                return values.STRENGTHS[attributes.get("strength", "medium")]
            ms = values.milliseconds(attributes["time"])
        except (KeyError, ValueError):
            self.warn(at, "a break has a time such as 500ms or 1.5s, or a strength such as weak")
            return values.STRENGTHS["medium"]
        if ms > MAX_BREAK_MS:
            self.warn(at, f"a break lasts at most {MAX_BREAK_MS // 1000} s, and is cut to that")
        return min(ms, MAX_BREAK_MS)

    def prosody(self, prosody: Prosody, attributes: dict[str, str], at: int) -> Prosody:
        for name, written in attributes.items():
            try:
                prosody = values.with_setting(prosody, name, written)
            except (KeyError, ValueError):
                self.warn(at, f"prosody with {name[:40]}={written[:40]!r} is not supported")
        return prosody

    def read_whole(self, element: _Element, held: list[tuple[str, int, int]]) -> None:
        name, get = element.name, element.attributes.get
        whole = "".join(text for text, _, _ in held)
        written = " ".join(whole.split())
        start, end = element.start, max(self.here(), element.start + 1)
        if written:
            start = held[0][1] + len(whole) - len(whole.lstrip())
            end = max(held[-1][2] - len(whole) + len(whole.rstrip()), start + 1)
        if name == "sub" and (alias := get("alias")) is not None:
            return self.passage.insert(alias, start, end)
        if name == "phoneme" and (phones := get("ph")):
            alphabet = get("alphabet", "ipa").lower().replace("cmu-", "")
            return self.passage.give(Given(written or phones, phones, alphabet), start, end)
        kind = get("interpret-as", "").lower().removeprefix("vxml:")
        try:
            wording = values.say_as(kind, fold(written)[0], get("format", "").lower())
            return self.passage.give(Given(wording), start, end)
        except ValueError:
            cause = f"cannot be read as {kind[:40]!r}" if kind else "lacks an attribute"
            self.warn(element.start, f"this <{name}> {cause}, so its text is read as usual")
        for piece in held:
            self.add(*piece)
