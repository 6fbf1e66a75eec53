"""Reads SSML 1.1 as a passage. Nothing is fetched, and a document may declare no entity."""

import re
from collections.abc import Iterable
from typing import NoReturn
from xml.parsers import expat

from utter.core.errors import InputError
from utter.text.documents.passages import Passage
from utter.text.documents.ssml_elements import MAX_DEPTH, SsmlElements

MAX_CHARACTERS = 2_000_000

_HEARD_WITHOUT_TEXT = ("break", "mark", "bookmark", "phoneme", "sub", "say-as")
_ENTITY = re.compile(r"&[^;]*+;")
_HAS_ROOT = re.compile(r"<[?!]|<(?:[\w.-]++:)?speak\b")
_INVALID_TOKEN = expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]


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
        self.elements = SsmlElements(self.passage)
        self.open = self.elements.open
        # The marks between which the document asks to be spoken, until they are reached.
        self.start_mark = self.end_mark = ""
        self.has_ended = False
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
        if missing := self.start_mark or self.end_mark:
            raise InputError(
                f"line {self.line}: <speak> names a mark {missing!r:.40} that it lacks"
            )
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

    @property
    def is_silent(self) -> bool:
        return bool(self.start_mark) or self.has_ended

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.open) > MAX_DEPTH:
            self.refuse(f"SSML may be nested at most {MAX_DEPTH} deep")
        prefix, _, local = name.rpartition(":")
        scopes = [attributes, *(element.attributes for element in reversed(self.open))]
        namespaces = (scope[key] for scope in scopes if (key := f"xmlns:{prefix}") in scope)
        if local == "speak" or next(namespaces, "").endswith("/10/synthesis"):
            name = local
        label = attributes.get("name") if name == "mark" else None
        if label == self.start_mark:
            self.start_mark = ""
        if self.is_silent and name in _HEARD_WITHOUT_TEXT:
            name = "desc"  # which is never spoken
        self.elements.start(name, attributes, self.position())
        if label and label == self.end_mark:
            self.end_mark, self.has_ended = "", True
        if len(self.open) == 2:
            self.start_mark = attributes.get("startmark", "")
            self.end_mark = attributes.get("endmark", "")

    def end(self, _: str) -> None:
        self.elements.end(self.position())

    def text(self, text: str) -> None:
        start = self.position()
        entity = _ENTITY.match(self.source, start, start + 20)
        end = entity.end() if entity and len(text) == 1 else start + len(text)
        if not self.is_silent:
            self.elements.text(text.replace("\n", " "), start, end)  # XML's line break is a space
