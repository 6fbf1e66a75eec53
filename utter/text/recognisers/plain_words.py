"""The fast path for ordinary words, which need no recogniser."""

import re
from functools import lru_cache

from utter.text import word_classes
from utter.text.recognisers.letter_runs import has_vowel, never_after_article
from utter.text.recognisers.scanner import Scanner
from utter.text.tables import abbreviations as table
from utter.text.tables import everyday, notation, places, scripture
from utter.text.tokens import COMMA, NO_PAUSE, Form

# Words that look plain but may be, or begin, something else.
TRIGGERS = frozenset([*table.WITH_PERIOD, *table.MONTHS, *table.RESPELLED]).union(
    "abcdefghijklmnopqrstuvwxyz",
    ("et", "uwu", "owo", "kr"),
    table.SMALL_NUMERALS,
    everyday.CHAT,
    everyday.CHAT_OR_LETTERS,
    everyday.IN_CONTEXT,
    everyday.INITIALS,
) - {"in"}
# Words that are triggers only when they have this capital, or only before a period.
CAPITALISED_TRIGGERS = notation.CHORD_WORDS.union(scripture.SHORT_BOOKS)
PERIOD_TRIGGERS = frozenset(map(str.lower, [*notation.CLIPPED, *places.SHORT_STATES]))

# A word before a space, a closing mark or a pausing one; or just space.
_PLAIN = re.compile(r"([A-Za-z][a-z]{0,40}+)(?:(?=[\s)\"])|([,;:!?.])(?=\s|$)|$)|\s++")
_WRITTEN_WORD = re.compile(
    r""" ("?) ( ([A-Za-z][a-z]{0,40}+) (?:'(?:s|t|ll|ve|re|d))? ) ( \)? [,;:!?.]? "? | "[,;.] )""",
    re.VERBOSE,
).fullmatch
_BEFORE_NUMERALS = table.NUMBERED | table.RULERS | table.SERIES
_DRAWN_OUT = re.compile(r"(.)\1(?:\1|$)").search

FormSpan = tuple[Form, int, int]  # a form, with its start and its end in a written word


def as_plain_word(written_word: str) -> FormSpan | None:
    """Read a written word that is one ordinary word and its punctuation; None for any other."""
    if not (match := _WRITTEN_WORD(written_word)):
        return None
    quote, written, stem, marks = match.groups()
    word, lower = written.lower(), stem.lower()
    if lower in TRIGGERS or _is_trigger_as_written(stem, "." in marks):
        if written_word not in (
            "Mr.",
            "Mrs.",
        ):  # the commonest short forms, and never anything else
            return None
        word = table.ALWAYS[lower]
        return Form(word, _classes(word, False) or word_classes.NOUNS), 0, len(written_word)
    capital = stem != lower
    if word.endswith("'d") and not capital and lower not in word_classes.dictionary():
        return None  # lov'd
    classes = _classes(word, capital)
    if not classes or (word != lower and not _classes(lower, False)):
        return None
    form = Form(word, classes, capital, marks, COMMA if marks.strip('"') else NO_PAUSE)
    return form, len(quote), len(quote) + len(word)


def read_plain(scanner: Scanner, position: int, triggers: frozenset[str]) -> int | None:
    """Read an ordinary word or a run of space, and return its end; None for anything else."""
    text = scanner.text
    if not (match := _PLAIN.match(text, position)):
        return None
    (written, mark), end = match.groups(), match.end()
    if not written:
        return end
    if written.lower() in triggers and not _is_ordinary(scanner, written, end, mark):
        return None
    if _is_trigger_as_written(written, mark == "."):
        return None
    glued = text[position - 1] == "-" and scanner.ends[-1:] == [position - 1]
    if not (form := _form(written, mark or "", glued)):
        return None
    scanner.append(form, position, position + len(written))
    return end


def _is_trigger_as_written(written: str, has_period: bool) -> bool:
    return written in CAPITALISED_TRIGGERS or (has_period and written.lower() in PERIOD_TRIGGERS)


@lru_cache(1 << 13)
def _form(written: str, mark: str, glued: bool) -> Form | None:
    word = written.lower()
    capital = word != written
    classes = _classes(word, capital)
    if not classes:
        return None
    return Form(word, classes, capital, mark, COMMA if mark else NO_PAUSE, glued)


def _classes(word: str, capital: bool) -> tuple[word_classes.WordClass, ...] | None:
    """A word's classes; None if it has to be spelt out, or is drawn out as "sooo" is."""
    if found := word_classes.dictionary().get(word):
        return found
    return word_classes.guess(word, capital) if has_vowel(word) and not _DRAWN_OUT(word) else None


def _is_ordinary(scanner: Scanner, written: str, end: int, mark: str | None) -> bool:
    """Whether "I", "a" or "no", the commonest of the TRIGGERS, is plainly just that word."""
    text = scanner.text
    following = text[end : end + 2].strip()[:1]
    if written == "I":  # and no numeral, as in "Part I", "Charles I" or "I Kings"
        return not (mark or following.isupper()) and scanner.before() not in _BEFORE_NUMERALS
    if written == "a":
        stands_apart = following.isalnum() and text[end - 2 : end - 1] in ' \t\r\n"('
        may_be_letter = never_after_article(text, end) or scanner.before() in table.LETTERED
        return stands_apart and not (mark or may_be_letter)
    return written in ("no", "No") and mark != "." and not following.isdecimal()
