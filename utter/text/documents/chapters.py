"""Finds where the chapters of a document begin, by its table of contents or its headings."""

import re
import zlib
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from utter.text.documents.book_text import BookText, Heading
from utter.text.documents.structure import LONGEST_HEADING, is_chapter_heading
from utter.text.numerals import cardinal

_SHORT_PARAGRAPH = re.compile(
    r"(?:\A|(?<=\n)[ \t]*+\r?\n|\r\r|\f)\s{0,80}+"
    rf"([A-Z][^\r\n]{{0,{LONGEST_HEADING}}}+(?:\r?\n[^\r\n]{{1,80}}+)??)"
    r"(?=[ \t]*+(?:\r?\n[ \t]*+\r?\n|\r\r))"
)
# A short line at the start, or after a blank line or a line that ends a sentence.
_SHORT_LINE = re.compile(
    r"""(?:\A|[.!?…]["'”’)]{0,3}[ \t\r]{0,80}+\n|\n[ \t\r]{0,80}+\n)\s{0,80}+"""
    rf"(?=(\w[^\r\n]{{0,{LONGEST_HEADING}}}+)\r?\n)"
)
_NUMBERED_TITLE = re.compile(
    r"(\d{1,3}|[A-Za-z]+(?:[- ][A-Za-z]+)?)(?:\.?|\s*[.:—–-]\s+[A-Z][^.!?]{0,60})"
)
_SHORTEST_NUMBERED = 3500  # characters in the usual chapter, which is more than a page or an item
_PARAGRAPH_START = re.compile(r"""[.!?…]["'”’)]{0,3}[ \t\r]{0,80}+\n(\s{0,80}?\n)?(?=[^\sa-z])""")
_FENCE = re.compile(r"^ {0,3}(?:```|~~~)", re.MULTILINE)
# In characters, of which an hour of speech has about 55,000.
_LONGEST_CHAPTER, _SHORTEST_PIECE, _LONGEST_PIECE = 150_000, 10_000, 40_000
_ALPHANUMERIC = re.compile(r"[^\W_]")
_TITLE_WORDS = 6  # of its text, for a chapter that has no title


class ChapterSpan(NamedTuple):
    start: int
    end: int
    title: str


def headings_in_plain_text(text: str) -> list[Heading]:
    """Paragraphs such as "Chapter Two"; or else such lines; or else lines that count from one."""
    found = list(_labelled(_SHORT_PARAGRAPH.finditer(text)))
    if len(found) < 2:
        lines = list(_SHORT_LINE.finditer(text))
        labelled = list(_labelled(lines))
        found = labelled if len(labelled) > 1 else _numbered(lines, len(text)) or found
    return found


def _labelled(candidates: Iterable[re.Match[str]]) -> Iterator[Heading]:
    for candidate in candidates:
        title = " ".join(candidate[1].split())
        if is_chapter_heading(title):
            is_part = title.lower().startswith(("part", "book", "volume"))
            yield Heading(candidate.start(1), 1 if is_part else 2, title)


def _numbered(lines: Iterable[re.Match[str]], end: int) -> list[Heading]:
    """Lines such as "1", "TWO" and "3. The Mill", unless they are as close as pages or items."""
    found: list[Heading] = []
    for line in lines:
        title = " ".join(line[1].split())
        if numbered := _NUMBERED_TITLE.fullmatch(title):
            number = len(found) + 1
            if numbered[1].lower().replace("-", " ") in (str(number), cardinal(number)):
                found.append(Heading(line.start(1), 2, title))
    lengths = [b - a for a, b in pairwise([*(each.start for each in found), end])]
    return found if len(found) > 1 and median_low(lengths) >= _SHORTEST_NUMBERED else []


def find_chapters(book: BookText, text: str) -> list[ChapterSpan]:
    """The chapters in order. Together they hold every word of `text`, which is the book's."""
    entries = book.contents or _main_headings(book.headings)
    if len(entries) < 2:  # the chapters' headings may be typed as ordinary paragraphs
        entries = max(entries, headings_in_plain_text(text), key=len)
    entries = _with_distinct_titles(sorted(entries, key=lambda entry: entry.start))
    chapters: list[ChapterSpan] = []
    for entry, following in pairwise([Heading(0, 0, ""), *entries, Heading(len(text), 0, "")]):
        start, end = entry.start, following.start
        if not _ALPHANUMERIC.search(text, start, end):
            continue
        headings = (each.title for each in book.headings if start <= each.start < end)
        opening = " ".join(text[start : min(start + 200, end)].split()[:_TITLE_WORDS])
        title = entry.title or next(headings, "") or (not chapters and book.title) or opening
        chapters += _pieces(ChapterSpan(start, end, title), text)
    return chapters


def _pieces(chapter: ChapterSpan, text: str) -> list[ChapterSpan]:
    """A chapter of many hours, cut between paragraphs so that it can be resumed and shared out.

    The words after a place decide whether it is chosen, so an edit seldom moves a cut.
    """
    if chapter.end - chapter.start <= _LONGEST_CHAPTER:
        return [chapter]
    fences = [fence.start() for fence in _FENCE.finditer(text, chapter.start, chapter.end)]
    cuts = [chapter.start]

    def rank(place: re.Match[str]) -> tuple[bool, int]:
        opening = text[place.end() : place.end() + 40].encode(errors="replace")
        return place[1] is None, zlib.crc32(opening)  # after a blank line, if there is one

    places = [
        place
        for place in _PARAGRAPH_START.finditer(text, chapter.start, chapter.end - _SHORTEST_PIECE)
        if bisect(fences, place.start()) % 2 == 0
    ]
    starts = [place.end() for place in places]
    while chapter.end - cuts[-1] > _LONGEST_PIECE:
        first = bisect(starts, cuts[-1] + _SHORTEST_PIECE)
        last = max(bisect(starts, cuts[-1] + _LONGEST_PIECE), first + 1)
        if first == len(places):
            break
        cuts.append(min(places[first:last], key=rank).end())
    if len(cuts) == 1:
        return [chapter]
    spans = enumerate(pairwise([*cuts, chapter.end]), 1)
    return [ChapterSpan(*span, f"{chapter.title} ({number})") for number, span in spans]


def _main_headings(headings: list[Heading]) -> list[Heading]:
    """Those down to the first level that has several, or to a lower one that says "Chapter"."""
    counts = Counter(heading.level for heading in headings)
    repeated = [level for level, count in counts.items() if count > 1]
    lowest = min(repeated, default=min(counts, default=0))
    labelled = [each.level for each in headings if each.title.lower().startswith("chapter ")]
    lowest = max(lowest, min(labelled, default=0))
    if all(each.title.lower().startswith("part ") for each in headings if each.level == lowest):
        lowest = min((level for level in repeated if level > lowest), default=lowest)
    return [heading for heading in headings if heading.level <= lowest]


def _with_distinct_titles(entries: list[Heading]) -> list[Heading]:
    """Where each part counts its chapters from one, the part's title goes before theirs."""
    counts = Counter(entry.title for entry in entries)
    parents: list[Heading] = []
    titled = []
    for entry in entries:
        while parents and parents[-1].level >= entry.level:
            parents.pop()
        is_bare = counts[entry.title] > 1 or re.fullmatch(r"[IVXL]+|\d+", entry.title)
        part = (
            f"{parents[-1].title}: " if is_bare and parents and len(counts) < len(entries) else ""
        )
        titled.append(entry._replace(title=part + entry.title))
        parents.append(entry)
    return titled
