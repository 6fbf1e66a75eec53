"""Words that need no recogniser, which are most."""

import re
from functools import lru_cache

from utter.text import word_classes
from utter.text.recognisers.letter_runs import has_vowel
from utter.text.recognisers.scanner import Scanner
from utter.text.tables import abbreviations as table
from utter.text.tables import everyday
from utter.text.tokens import COMMA, NO_PAUSE, Form

# Words that look plain but may be, or begin, something else.
TRIGGERS = frozenset([*table.WITH_PERIOD, *table.MONTHS, *table.RESPELLED]).union(
    "abcdefghijklmnopqrstuvwxyz",
    ("et", "ii", "iii", "iv", "uwu", "owo"),
    everyday.CHAT,
    everyday.CHAT_OR_LETTERS,
    everyday.IN_CONTEXT,
    everyday.INITIALS,
) - {"in"}

# A word before a space, a closing mark or a pausing one; or just space.
_PLAIN = re.compile(r"([A-Za-z][a-z]{0,40}+)(?:(?=[\s)\"])|([,;:!?.])(?=\s|$)|$)|\s++")
_WHOLE_CHUNK = re.compile(
    r""" ("?) ( ([A-Za-z][a-z]{0,40}+) (?:'(?:s|t|ll|ve|re|d))? ) ( \)? [,;:!?.]? "? | "[,;.] )""",
    re.VERBOSE,
).fullmatch
_BEFORE_NUMERALS = table.NUMBERED | table.RULERS
_DRAWN_OUT = re.compile(r"(.)\1(?:\1|$)").search

Placed = tuple[Form, int, int]  # a word, with its start and its end in a chunk


def whole_chunk(chunk: str) -> Placed | None:
    """The plain word that is all there is between two spaces, but for its punctuation."""
    if not (match := _WHOLE_CHUNK(chunk)):
        return None
    quote, written, stem, marks = match.groups()
    word, lower = written.lower(), stem.lower()
    if lower in TRIGGERS:
        if chunk not in ("Mr.", "Mrs."):  # the commonest short forms, and never anything else
            return None
        word = table.ALWAYS[lower]
        return Form(word, _classes(word, False) or word_classes.NOUNS), 0, len(chunk)
    classes = _classes(word, capital := stem != lower)
    if not classes or (word != lower and not _classes(lower, False)):
        return None
    form = Form(word, classes, capital, marks, COMMA if marks.strip('"') else NO_PAUSE)
    return form, len(quote), len(quote) + len(word)


def read_plain(scanner: Scanner, at: int, triggers: frozenset[str]) -> int | None:
    """Read a plain word wherever it stands, or else some space."""
    text = scanner.text
    if not (match := _PLAIN.match(text, at)):
        return None
    (written, mark), end = match.groups(), match.end()
    if not written:
        return end
    if written.lower() in triggers and not _is_ordinary(scanner, written, end, mark):
        return None
    glued = text[at - 1] == "-" and scanner.ends[-1:] == [at - 1]
    if not (form := _form(written, mark or "", glued)):
        return None
    scanner.append(form, at, at + len(written))
    return end


@lru_cache(1 << 13)
def _form(written: str, mark: str, glued: bool) -> Form | None:
    word = written.lower()
    classes = _classes(word, capital := word != written)
    return (
        Form(word, classes, capital, mark, COMMA if mark else NO_PAUSE, glued) if classes else None
    )


def _classes(word: str, capital: bool) -> tuple[word_classes.WordClass, ...] | None:
    """None for a word that has to be spelt out, or is drawn out."""
    if found := word_classes.dictionary().get(word):
        return found
    return word_classes.guess(word, capital) if has_vowel(word) and not _DRAWN_OUT(word) else None


def _is_ordinary(scanner: Scanner, written: str, end: int, mark: str | None) -> bool:
    """The commonest words that could be something else, where they plainly are not."""
    if written == "I":  # and no numeral, as in "Part I" or "Charles I"
        return not mark and scanner.before() not in _BEFORE_NUMERALS
    text = scanner.text
    following = text[end : end + 2].strip()[:1]
    if written == "a":
        return not mark and following.isalnum() and text[end - 2 : end - 1] in ' \t\r\n"('
    return written in ("no", "No") and mark != "." and not following.isdecimal()
