"""Marks the words of a book that its own pronunciation lexicon lists."""

import re
from collections.abc import Iterator

from utter.core.errors import InputError
from utter.lexicon.listing import Row
from utter.lexicon.pls import read_pls
from utter.text.documents.book_text import BookText
from utter.text.documents.passages import Alias, GivenReading, Span

_WORD = re.compile(r"\w+")
_POSSESSIVE = re.compile(r"['’]s\b")
_GOES_ON = re.compile(r"['’]?\w")

# For the first word of each grapheme, in lower case, the rows, with the longest grapheme first.
_Index = dict[str, list[Row]]


def lexicon_spans(book: BookText, text: str) -> Iterator[Span]:
    """A lexicon that cannot be read adds a warning to `book`, and the text is read without it."""
    indexes: dict[str, _Index] = {}
    for start, end, name, source in book.lexicons:
        if name not in indexes:
            try:
                indexes[name] = _index(source, name)
            except InputError as error:
                indexes[name] = {}
                book.warnings.append(f"{error}; so this lexicon is not used")
        for word in _WORD.finditer(text, start, end):
            rows = indexes[name].get(word[0].lower(), ())
            if span := next(filter(None, (_span(row, text, word.start()) for row in rows)), None):
                yield span


def _index(source: str, name: str) -> _Index:
    index: _Index = {}
    # A row for one part of speech alone would be wrong for the others, so it is not applied.
    rows = [
        row for row in read_pls([source], name).rows if (row.phones or row.like) and not row.tag
    ]
    for row in sorted(rows, key=lambda row: (-len(row.written), row.written.islower())):
        if first := _WORD.match(row.written):
            index.setdefault(first[0].lower(), []).append(row)
    return index


def _span(row: Row, text: str, start: int) -> Span | None:
    """PLS tells case apart, but a word also takes capitals in a heading or to begin a sentence."""
    grapheme, end = row.written.replace("’", "'"), start + len(row.written)
    written = " ".join(text[start:end].replace("’", "'").split())
    if written not in (grapheme, grapheme.upper(), grapheme[0].upper() + grapheme[1:]):
        return None
    possessive = _POSSESSIVE.match(text, end)
    if not possessive and _GOES_ON.match(text, end):
        return None
    ending = "'s" if possessive else ""
    if not row.phones:
        return Span(start, end + len(ending), Alias(row.like + ending, from_lexicon=True))
    reading = GivenReading(written + ending, row.phones, row.alphabet or None, True, bool(ending))
    return Span(start, end + len(ending), reading)
