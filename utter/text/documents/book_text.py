"""The plain text of a whole document with its marked spans, as the reader of a format builds it."""

import re
from typing import NamedTuple

from utter.text.documents.passages import Alias, Break, Ending, Markup, Span
from utter.text.documents.structure import ROMAN_IN_HEADING
from utter.text.numerals import roman_value

_SPACES = re.compile(r"[ \t\r\n\f\v\x85\u2028\u2029]+")
# A soft hyphen takes any line break after it along. Word joiners only steer the typesetter.
_INVISIBLE = re.compile(r"\xad\s*+|[\u2060\ufeff\x00-\x08\x0e-\x1f\ud800-\udfff]")


class Heading(NamedTuple):
    """A heading, or an entry in a table of contents. Level 1 is the highest."""

    start: int
    level: int
    title: str


class Lexicon(NamedTuple):
    """A pronunciation lexicon (PLS), and the part of the text that it holds for."""

    start: int
    end: int
    name: str
    source: str


class BookText:
    """Text in which a blank line parts the paragraphs, with what else the document tells."""

    def __init__(self) -> None:
        self.title = ""
        self.author = ""
        self.cover = b""
        self.spans: list[Span] = []
        self.headings: list[Heading] = []
        self.contents: list[Heading] = []  # the document's own table of contents, if it has one
        self.lexicons: list[Lexicon] = []
        self.warnings: list[str] = []
        self.notes_left_out = 0
        self._parts: list[str] = []
        self._length = 0
        self._gap = ""  # the space that is due before any more text

    def __len__(self) -> int:
        return self._length

    @property
    def text(self) -> str:
        return "".join(self._parts)

    def since(self, start: int) -> str:
        """The text from `start` on. It takes time in proportion to that text alone."""
        parts, size = [], self._length - start
        for part in reversed(self._parts):
            if size <= 0:
                break
            parts.append(part[-size:])
            size -= len(part)
        return "".join(reversed(parts))

    def before(self) -> str:
        """The last few characters, and any space that is due after them."""
        return self.since(self._length - 20) + self._gap

    def write(self, text: str) -> None:
        """Add text, in which any run of white space counts as one space."""
        text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
        if text[:1].isspace():
            self._separate(" ")
        if written := text.strip():
            written = self._gap + written if self._length else written
            self._parts.append(written)
            self._length += len(written)
            self._gap = " " if text[-1].isspace() else ""

    def join(self) -> None:
        """Let the next text continue the last word."""
        self._gap = ""

    def new_line(self) -> None:
        self._separate("\n")

    def end_line_of_verse(self) -> None:
        """End a line with a breath, though it may have no punctuation. Two make a paragraph."""
        if self._gap == "\n":
            return self.end_paragraph()
        if self.before().rstrip(" ")[-1:].isalnum():
            self.spans.append(Span(self._length - 1, self._length - 1, Break(1)))
        self.new_line()

    def end_paragraph(self) -> None:
        if self.spans and self.spans[-1] == (self._length - 1, self._length - 1, Break(1)):
            self.spans.pop()  # the last line needs no breath of its own
        self._gap = "\n\n"

    def end_scene(self) -> None:
        self.end_paragraph()
        if self._length and not self.before().endswith("* * *\n\n"):
            self.write("* * *")
            self.end_paragraph()

    def _separate(self, gap: str) -> None:
        if "\n" not in self._gap:
            self._gap = gap

    def mark(self, start: int, value: Markup) -> None:
        """Apply markup to all that was written since the text had the length `start`."""
        if written := self.since(start).lstrip():
            self.spans.append(Span(self._length - len(written), self._length, value))

    def end_heading(self, start: int, level: int) -> None:
        """Make a heading of all that was written since the text had the length `start`."""
        if written := self.since(start).lstrip():
            start = self._length - len(written)
            self.headings.append(Heading(start, level, " ".join(written.split())))
            if (roman := ROMAN_IN_HEADING.match(written)) and roman[1]:  # "I" is no pronoun here
                number = Alias(str(roman_value(roman[1])))
                self.spans.append(Span(start + roman.start(1), start + roman.end(1), number))
            self.end_paragraph()
            self.spans.append(Span(self._length - 1, self._length - 1, Ending("heading")))
        self.end_paragraph()
