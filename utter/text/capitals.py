"""Tells a word's own capitals from those that a sentence start or a heading gives any word."""

import re

from utter.text.tables.abbreviations import BEFORE_NAMES, NEVER_LAST
from utter.text.word_classes import dictionary

_WORDS = re.compile(r"[^\W\d_]{2,}")
_OPENS_SENTENCE = re.compile(r"[\W_]*+(?:\d{1,3}[.)][\W_]*+)?")
_OPENS_CLAUSE = re.compile(r"""(?::\s++|[.!?]["')]?\s++|,\s++(?=["']))["'(*_]*+\Z""")
_OPENS_QUOTATION = re.compile(r"""\s["']\Z""")
_LAST_ABBREVIATION = re.compile(r"([A-Za-z.]++(?<=\.))\s++\Z")
_ENDS_SENTENCE = re.compile(r"[.!?]")
_WINDOW = 80  # characters of context on each side


def true_case(text: str, start: int, end: int) -> str:
    """Truecase a span: drop the capitals that any word would have in its position."""
    written = text[start:end]
    if written.islower():
        return written
    before, after = text[max(0, start - _WINDOW) : start], text[end : end + _WINDOW]
    if not any(map(str.isalnum, before + after)) and not _ENDS_SENTENCE.search(after):
        return written  # given by itself, as in a list of names
    above, _, line = before.rpartition("\n")  # a heading ends with its line
    earlier, later = _WORDS.findall(line), _WORDS.findall(after.partition("\n")[0])
    if written.isupper() and len(written) > 1:
        return written.lower() if _is_among_capitals(earlier, later) else written
    if written.istitle() and _is_heading(earlier, later):
        return written.lower()
    quoted = _OPENS_QUOTATION.search(before) and after[:1].isspace()
    follows_stop = _OPENS_CLAUSE.search(before) and not _follows_abbreviation(before)
    opens = _OPENS_SENTENCE.fullmatch(text, 0, start) or follows_stop or quoted
    opens = opens or (not line.strip() and _is_title(above.rpartition("\n")[2]))
    rest = written[1:]
    return written.lower() if opens and rest == rest.lower() else written


def _follows_abbreviation(before: str) -> bool:
    """Whether the period before a word is that of a title or an initial, as in "Mr. Close"."""
    if (last := _LAST_ABBREVIATION.search(before)) is None:
        return False
    letters = last[1].rstrip(".")
    is_initial = len(letters) == 1 and letters.isupper() and letters != "I"
    return is_initial or letters.lower() in BEFORE_NAMES or letters.lower() in NEVER_LAST


def _is_among_capitals(earlier: list[str], later: list[str]) -> bool:
    """Whether the words around are ordinary ones in capitals: not "USB LED" or "the US WHO"."""
    ordinary = dictionary()
    near = [word for word in earlier[-3:] + later[:3] if word.lower() in ordinary]
    beside = [word for word in earlier[-1:] + later[:1] if word in near]
    capitals, alone = sum(word.isupper() for word in near), len(earlier + later) == 1
    return any(map(str.isupper, beside)) and (capitals > 1 or alone)


def _is_title(line: str) -> bool:
    words = _WORDS.findall(line)
    return line.rstrip()[-1:].isalpha() and all(word[0].isupper() for word in words)


def _is_heading(earlier: list[str], later: list[str]) -> bool:
    """Whether another ordinary word has a capital, and none but a function word lacks one."""
    ordinary = dictionary()
    words = [word for word in earlier + later if word.lower() in ordinary]
    if any(word.islower() and ordinary[word][0].content for word in words):
        return False
    return any(word.istitle() and word.lower() in ordinary for word in earlier[1:] + later)
