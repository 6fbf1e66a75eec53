"""Passages: the plain text of marked-up source, with the source offset of each character."""

from bisect import bisect_right
from typing import NamedTuple

from utter.text.tokens import Skipped

# The most characters that are held back for the end of an emphasis, a link or a table.
MAX_GATHERED = 20_000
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
# The elements of SSML, with those of vendors, that are obeyed outside <speak> too.
SSML_TAGS = (
    "audio|bookmark|break|emphasis|lang|mark|phoneme|prosody|say-as|speak|sub|token|voice|w|"
    "(?:amazon|google|mstts):[a-z-]{1,30}"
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
    from_lexicon: bool = False  # a book's lexicon gave it, so the user's corrections come first
    is_possessive: bool = False  # the wording ends in 's, which the phones lack


class Alias(NamedTuple):
    """Text that is read in place of what is written."""

    text: str
    from_lexicon: bool = False


class Spelling(NamedTuple):
    """What is written where the plain text has an alias or a placeholder."""

    text: str


class CodeBlock(NamedTuple):
    """A program's code, which is only announced unless the user asks for it."""


class Language(NamedTuple):
    tag: str  # as in xml:lang, such as "fr-FR"


class VoiceRequest(NamedTuple):
    """The attributes of SSML's <voice>. One that it does not give is empty."""

    name: str = ""
    gender: str = ""
    age: str = ""
    variant: str = ""


class Ending(NamedTuple):
    """The end of a unit that is larger than a sentence, as `structure.UNITS` names it."""

    unit: str


class Break(NamedTuple):
    """A silence. One of no length takes away the pause that punctuation would make."""

    ms: float


class Mark(NamedTuple):
    """An SSML mark, and its offset in the source."""

    name: str
    offset: int


Markup = (
    ProsodySettings | Emphasis | Language | VoiceRequest | GivenReading | Alias | Spelling
    | CodeBlock | Break | Mark | Ending
)  # fmt: skip


class Span(NamedTuple):
    """Markup that applies to a span of the plain text. Spans of one kind may nest, but not cross.

    A break, a mark or an ending has no length, and stands at the last character before it.
    """

    start: int
    end: int
    value: Markup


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
        self.obeyed: list[tuple[int, int]] = []  # the spans of the source that are instructions
        self.last_character = ""
        self.letters_copied = 0  # digits count too
        self.has_layout = True  # False if blank lines in the source mean nothing, as in XML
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
        self.last_character = text[-1:] or self.last_character
        if written := text.rstrip():
            self.last_written = len(self) + len(written) - 1

    def separate(self, gap: str) -> None:
        """Add space or punctuation that the source only implies."""
        at = self.ends[-1] if self.ends else 0
        self.insert(gap, at, at)

    def end_sentence(self) -> None:
        self.separate(" \f")

    def add_point(self, value: Break | Mark | Ending) -> None:
        """Add markup that comes after all the text so far."""
        self.spans.append(Span(self.last_written, self.last_written, value))

    def position_of(self, offset: int) -> int:
        """The position in the plain text of what stands at an offset of the source, or after it."""
        return bisect_right(self.ends, offset)

    def insert_alias(self, text: str, start: int, end: int, written: str) -> None:
        """Add text that is read for a span of the source, which is `written` without markup."""
        self.spans.append(Span(len(self), len(self) + len(text), Spelling(written)))
        self.insert(text, start, end)

    def insert_reading(self, given: GivenReading, start: int, end: int, written: str) -> None:
        """Add a placeholder for the reading that a span of the source is given."""
        self.spans.append(Span(len(self), len(self) + len(PLACEHOLDER) + 2, Spelling(written)))
        self.separate(" ")
        self.spans.append(Span(len(self), len(self) + len(PLACEHOLDER), given))
        self.insert(PLACEHOLDER, start, end)
        self.separate(" ")
