"""Plain text made from marked-up source, which knows where each of its characters came from."""

from typing import NamedTuple

from utter.text.tokens import Skipped

# Stands in the text for what a `Given` span says, so that the words around are read as usual.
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


class Given(NamedTuple):
    """A reading that the markup gives: a wording as `numerals` writes them, or else phones."""

    wording: str
    phones: str | None = None
    alphabet: str | None = None


class Break(NamedTuple):
    """A silence. One of no length takes away the pause that punctuation would make."""

    ms: float


class Mark(NamedTuple):
    name: str
    offset: int


class Span(NamedTuple):
    """Offsets into the plain text. Spans of one kind do not overlap."""

    start: int
    end: int
    value: ProsodySettings | Emphasis | Given | Break | Mark


def letters_in(text: str) -> int:
    """Digits count too."""
    if text.isascii():
        return len(text.encode().translate(None, _NO_LETTERS))
    return sum(map(str.isalnum, text))


class Passage:
    """Built from left to right. Offsets into the source count from the passage's own start."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.starts: list[int] = []  # for each character of the plain text
        self.ends: list[int] = []
        self.spans: list[Span] = []
        self.skipped: list[Skipped] = []  # in the source
        self.last_written = -1  # the last character of the plain text that is not space
        self.letters_copied = 0  # and digits
        self._pieces: list[str] = []

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    def copy(self, text: str, start: int) -> None:
        """Add text that stands in the source, character for character, from `start`."""
        self._append(text)
        self.letters_copied += letters_in(text)
        self.starts += range(start, start + len(text))
        self.ends += range(start + 1, start + len(text) + 1)

    def insert(self, text: str, start: int, end: int) -> None:
        """Add text that stands for a span of the source as a whole."""
        self._append(text)
        self.starts += [start] * len(text)
        self.ends += [end] * len(text)

    def _append(self, text: str) -> None:
        self._pieces.append(text)
        if written := text.rstrip():
            self.last_written = len(self) + len(written) - 1

    def separate(self, gap: str) -> None:
        """Add space or punctuation that the source only implies."""
        at = self.ends[-1] if self.ends else 0
        self.insert(gap, at, at)

    def end_sentence(self) -> None:
        self.separate(" \f")

    def give(self, given: Given, start: int, end: int) -> None:
        self.separate(" ")
        self.spans.append(Span(len(self), len(self) + len(PLACEHOLDER), given))
        self.insert(PLACEHOLDER, start, end)
        self.separate(" ")
