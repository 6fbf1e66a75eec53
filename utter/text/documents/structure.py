"""The units that a sentence can end, and how plain text shows a chapter or a new scene."""

import re

from utter.text.numerals import NUMBER_WORDS

UNITS = ("sentence", "paragraph", "scene", "heading", "chapter")  # from the smallest
LONGEST_HEADING = 120  # characters, in plain text

_ROMAN = r"(?=[CLXVI])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_LABEL = r"(?:Chapter|CHAPTER|Part|PART|Book|BOOK|Volume|VOLUME|Act|ACT|Canto|CANTO|Stave|STAVE)"
_NUMBER_WORD = rf"(?i:(?:{'|'.join(sorted(NUMBER_WORDS))}|first|second|third|last|[a-z]+th)\b)"
# A title follows a mark, or else begins with a capital and does not end as a sentence does.
_CHAPTER = re.compile(
    rf"""(?: {_LABEL} \s+
             (?: \d{{1,3}} | {_ROMAN} | (?i:the\ )?{_NUMBER_WORD}(?:[-\ ]{_NUMBER_WORD})? )
           | (?=[A-Z]) (?i: prologue | epilogue | preface | foreword | afterword ) ) \b
         (?: \. | \s*[.:—–-]\s*[^\sa-z\d].* | \s+[A-Z][^.!?]* )?
       | (?![CL]\.?\Z) {_ROMAN} \.?""",
    re.VERBOSE,
)
_SCENE = re.compile(r"(?:[-*#~•·◆◇❖—–―─_=]\s*+){3,}+|[⁂❦❧#*⸻]")
ROMAN_IN_HEADING = re.compile(
    rf"(?:{_LABEL}\s+|(?={_ROMAN}(?:\Z|[.:]\s|\.\Z)))({_ROMAN})\b(?!['’])"
)


def is_chapter_heading(text: str) -> bool:
    """Whether a paragraph that begins with this sentence is a heading such as "Chapter Two"."""
    return len(text) <= LONGEST_HEADING and bool(_CHAPTER.fullmatch(" ".join(text.split())))


def is_scene_break(text: str) -> bool:
    """Whether a paragraph is a row of stars or dashes, or an ornament."""
    return bool(_SCENE.fullmatch(text))


def larger(unit: str, other: str) -> str:
    return max(unit, other, key=UNITS.index)
