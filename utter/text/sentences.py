"""Splits a stream of text into sentences, with the same result however it is chunked."""

import re
from collections.abc import Container, Iterable, Iterator
from itertools import chain

from utter.text.tables import abbreviations as table
from utter.text.tables.notation import CLIPPED
from utter.text.tables.scripture import DOUBTFUL_BOOKS, SHORT_BOOKS
from utter.text.tokens import MAX_SENTENCE
from utter.text.word_classes import FUNCTION_WORDS

_CANDIDATE = re.compile(r"""[.!?…。！？．।؟\r\n\f\u2029]""")
# The same, without line breaks before a word, where only a heading or a table's row can end.
_IN_PROSE = re.compile(_CANDIDATE.pattern + r"(?<!\n(?=[A-Za-z]))(?<!\r(?=\n?[A-Za-z]))")
_ONE_LINE = re.compile(r"\s{0,200}+[#|`]").match
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}[mK]")
_CUT_COLOUR = re.compile(r"\x1b(?:\[[0-9;]{0,20})?\Z")
# Marks, then closers: quotes, brackets, a citation or a terminal's colour code.
_MARKS = re.compile(
    r"""([.!?…。！？．।؟]{1,20}+)((?:["'”’ʼ´′＇»)\]」*_]|\[\^?\d{1,3}\]|"""
    rf"{_COLOUR.pattern}){{0,8}}+)(.?)",
    re.S,
)
_NEXT_WORD = re.compile(
    rf"""\s{{0,80}}+(?:["'“‘ʻ‛«(\[*_]|{_COLOUR.pattern}){{0,4}}+(\w{{0,20}}+)(.?)""", re.S
)
_LAST_WORD = re.compile(r"[\w.]{0,16}")  # matched on reversed text
_NEXT_LINE = re.compile(r"(?:\r\n?+|\n)[^\S\r\n]{0,200}+([^\r\n]{0,8}+)([\r\n]?)")
_BLOCK = re.compile(r"\s{0,200}+(?:(#{1,6} |\||```)|[-*+•] |(\d{1,3})[.)] |(>))")
_ITEM_NUMBER = re.compile(r"[\s#*]{0,200}+\d{1,3}")
_ROMAN = re.compile("[IVX]{2,6}")
_MAY_BE_FACTORIAL = re.compile(r"(?:[0-9)]|\b[a-z])\Z")
_SHORT_FORMS = table.WITH_PERIOD.union(map(str.lower, CLIPPED))
# Besides a position, `_end_at_mark` and `_end_at_line_break` may return that more input is needed,
# or that the sentence does not end here.
_UNDECIDED, _GOES_ON = -1, 0


def split_sentences(
    chunks: Iterable[str], abbreviations: Container[str] = ()
) -> Iterator[tuple[int, str]]:
    """Each sentence with its offset, as soon as its end is certain. Together they are the text.

    `abbreviations` are the user's, in lower case and without the last period.
    """
    text = ""  # the buffer
    offset = 0  # of the buffer in the input
    start = position = (
        0  # in the buffer: where the sentence starts, and how far it has been searched
    )
    for chunk in chain(chunks, [None]):
        final = chunk is None
        text = text[start:] + (chunk or "")
        offset += start
        position -= start
        start = 0
        while start < len(text):
            limit = start + MAX_SENTENCE
            ends = _CANDIDATE if _ONE_LINE(text, start) else _IN_PROSE
            if candidate := ends.search(text, position, limit):
                position = candidate.start()
                if candidate[0].isspace():
                    end = _end_at_line_break(text, start, position, final)
                else:
                    end = _end_at_mark(text, start, position, final, abbreviations)
                if end == _UNDECIDED:
                    break
                if end == _GOES_ON:
                    position += 1
                    continue
            elif len(text) > limit:
                end = _forced_end(text, start, limit)
            elif final:
                end = len(text)
            else:
                position = len(text)
                break
            yield offset + start, text[start:end]
            start = position = end


def is_one_sentence(text: str) -> bool:
    """A quick test. True is certain, but False may be wrong."""
    return 0 < len(text) <= MAX_SENTENCE and not _CANDIDATE.search(text, 0, len(text) - 1)


def _forced_end(text: str, start: int, limit: int) -> int:
    """Where to cut a sentence that has reached MAX_SENTENCE."""
    for gap in ("; ", ", ", " ", "\n", "\t"):
        if (found := text.rfind(gap, start + MAX_SENTENCE // 2, limit)) > 0:
            return found + len(gap)
    return limit


def _end_at_line_break(text: str, start: int, position: int, final: bool) -> int:
    """Text flows across a line break, unless a blank line, a heading or a list item is there."""
    line = _NEXT_LINE.match(text, position)
    if line is None:  # a page or paragraph separator
        return position + 1
    if not line[1] and line[2]:
        return line.start(2)
    if not final and not line[2] and len(line[1]) < 8:
        return _UNDECIDED
    this, following = _BLOCK.match(text, start, position), _BLOCK.match(line[1])
    if this and this[1]:
        return line.start(1)
    # A wrapped line may begin with a number and a period; a list begins with 1.
    if following and following[3]:  # a quotation's lines flow as well
        return _GOES_ON if this and this[3] else line.start(1)
    if following and (following[2] in (None, "1") or this):
        return line.start(1)
    return _GOES_ON


def _end_at_mark(
    text: str, start: int, position: int, final: bool, abbreviations: Container[str]
) -> int:
    """Where the sentence ends, given a mark such as a period at `position`.

    `final` says that no more input will come.
    """
    if final and position + 1 == len(text):
        return position + 1
    if text[position : position + 2] in (". ", ".\n"):  # after an ordinary word, as most are
        word = text[max(start, position - 16) : position].rpartition(" ")[2]
        if word.isalpha() and word.islower() and not _may_be_abbreviation(word, abbreviations):
            return position + 1
    found = _MARKS.match(text, position)
    assert found is not None
    marks, closers, following = found.groups()
    end = found.end(2)
    closers = closers and _COLOUR.sub("", closers)
    is_cut = (following == "[" and len(text) < end + 6) or _CUT_COLOUR.match(text, end)
    if not final and (not following or is_cut):
        return _UNDECIDED
    if not following or marks[-1] in "。！？":
        return end
    if not following.isspace():
        return _GOES_ON
    word = ""
    if marks == ".":
        if _ITEM_NUMBER.fullmatch(text, start, position):
            return _GOES_ON
        backwards = _LAST_WORD.match(
            _COLOUR.sub("", text[max(start, position - 64) : position])[::-1]
        )
        word = backwards[0][::-1].lstrip("0123456789._") if backwards else ""
    doubtful = _may_be_abbreviation(word, abbreviations)
    trails_off = marks.endswith(("..", "…")) or text[position - 1 : position + 1] in ("..", " .")
    may_be_factorial = marks == "!" and _MAY_BE_FACTORIAL.search(
        text, max(start, position - 1), position
    )
    if not (doubtful or closers or trails_off or may_be_factorial):
        return end
    ahead = _NEXT_WORD.match(text, end)
    assert ahead is not None
    if ahead[0].count("\n") > 1:  # the blank line will end it
        return _GOES_ON
    if not final and (not ahead[2] or _CUT_COLOUR.match(text, ahead.start(2))):
        return _UNDECIDED
    if ahead[1][:1].islower() or (not ahead[1] and ahead[2] == "."):
        return _GOES_ON
    if may_be_factorial and not ahead[1] and ahead[2] in tuple("=+×÷/<>≈−"):
        return _GOES_ON
    if doubtful and not closers and not _abbreviation_ends(word, ahead[1], ahead[2], abbreviations):
        return _GOES_ON
    return end


def _may_be_abbreviation(word: str, abbreviations: Container[str]) -> bool:
    lower = word.lower()
    if lower in _SHORT_FORMS or lower in abbreviations or "." in word:
        return True
    return len(word) == 1 or (word.istitle() and len(word) <= 4) or word in SHORT_BOOKS


def _abbreviation_ends(word: str, following: str, mark: str, abbreviations: Container[str]) -> bool:
    """Whether the period also ends the sentence, given a next word that is not in lower case."""
    lower = word.lower()
    if lower in table.NEVER_LAST:
        return False
    if following[:1].isdecimal() or (lower in table.BEFORE_NUMBERS and _ROMAN.fullmatch(following)):
        is_book = word in SHORT_BOOKS and (mark == ":" or word not in DOUBTFUL_BOOKS)
        goes_on = is_book or lower in table.NUMBER_CAN_FOLLOW or lower in abbreviations
        return not (goes_on or len(word) == 1 or "." in word)
    if len(following) == 1 and mark == ".":  # J. A. Smith
        return False
    is_initials = (len(word) == 1 and word.isupper() and word != "I") or (
        "." in word and max(map(len, word.split("."))) <= 2
    )
    if (
        is_initials
        or lower in abbreviations
        or (lower in table.BEFORE_NAMES and not word.islower())
    ):
        first = following.lower()
        if first in table.PERSONAL:  # Main St. Dr. Lee, but Rev. Dr. King
            return lower not in table.TITLES or lower in table.STREETS
        return first in FUNCTION_WORDS and first not in table.NAMES_TOO
    return True
