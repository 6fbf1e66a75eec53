"""Passages: the plain text of marked-up source, with the source offset of each character."""

from typing import NamedTuple

from utter.text.tokens import Skipped

# Stands in the text for a `GivenReading`, so that the words around it are read as usual.
PLACEHOLDER = "something"
_NO_LETTERS = bytes(code for code in range(128) if not chr(code).isalnum())
REDUCED, UNMARKED, MODERATE, STRONG = range(-1, 3)

HTML_TAGS = (
    "a|abbr|b|big|blockquote|body|br|caption|center|cite|code|dd|del|details|div|dl|dt|em|"
    "figcaption|figure|font|footer|h[1-6]|head|header|hr|html|i|img|ins|kbd|li|main|mark|nav|ol|p|"
    "pre|s|samp|section|small|span|strike|strong|sub|summary|sup|table|tbody|t[dhrt]|thead|title|"
    "u|ul|var"
)


class ProsodySettings(NamedTuple):
    """How words are to sound, as multiples of the voice's settings. `hz` replaces its pitch."""

    rate: float = 1.0
    pitch: float = 1.0
    pitch_range: float = 1.0
    volume: float = 1.0
    hz: float | None = None
    added_hz: float = 0.0


class Emphasis(NamedTuple):
    level: int


class GivenReading(NamedTuple):
    """A reading that say-as or phoneme gives: a wording as `numerals` writes one, or phones."""

    wording: str
    phones: str | None = None
    alphabet: str | None = None


class Break(NamedTuple):
    """A silence. One of no length takes away the pause that punctuation would make."""

    ms: float


class Mark(NamedTuple):
    """An SSML mark, and its offset in the source."""

    name: str
    offset: int


class Span(NamedTuple):
    """Markup that applies to a span of the plain text. Spans of one kind do not overlap."""

    start: int
    end: int
    value: ProsodySettings | Emphasis | GivenReading | Break | Mark


def count_alphanumeric(text: str) -> int:
    if text.isascii():
        return len(text.encode().translate(None, _NO_LETTERS))
    return sum(map(str.isalnum, text))


class Passage:
    """The plain text of some marked-up source, built from left to right.

    Offsets into the source count from the passage's own start.
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self.starts: list[int] = []  # in the source, of each character of the plain text
        self.ends: list[int] = []
        self.spans: list[Span] = []
        self.skipped: list[Skipped] = []  # with offsets in the source
        self.last_written = -1  # the position of the last plain character that is not space
        self.letters_copied = 0  # digits count too
        self._parts: list[str] = []

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def text(self) -> str:
        return "".join(self._parts)

    def copy(self, text: str, start: int) -> None:
        """Add text that stands in the source, character for character, from `start`."""
        self._append(text)
        self.letters_copied += count_alphanumeric(text)
        self.starts += range(start, start + len(text))
        self.ends += range(start + 1, start + len(text) + 1)

    def insert(self, text: str, start: int, end: int) -> None:
        """Add text that stands for a span of the source as a whole."""
        self._append(text)
        self.starts += [start] * len(text)
        self.ends += [end] * len(text)

    def _append(self, text: str) -> None:
        self._parts.append(text)
        if written := text.rstrip():
            self.last_written = len(self) + len(written) - 1

    def separate(self, gap: str) -> None:
        """Add space or punctuation that the source only implies."""
        at = self.ends[-1] if self.ends else 0
        self.insert(gap, at, at)

    def end_sentence(self) -> None:
        self.separate(" \f")

    def insert_reading(self, given: GivenReading, start: int, end: int) -> None:
        """Add a placeholder for the reading that a span of the source is given."""
        self.separate(" ")
        self.spans.append(Span(len(self), len(self) + len(PLACEHOLDER), given))
        self.insert(PLACEHOLDER, start, end)
        self.separate(" ")
