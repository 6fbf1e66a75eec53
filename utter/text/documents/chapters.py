"""Finds where the chapters of a document begin, by its table of contents or its headings."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from utter.text.documents.book_text import BookText, Heading
from utter.text.documents.structure import LONGEST_HEADING, is_chapter_heading

_SHORT_PARAGRAPH = re.compile(
    r"(?:\A|(?<=\n)[ \t]*+\r?\n|\r\r|\f)\s{0,80}+"
    rf"([A-Z][^\r\n]{{0,{LONGEST_HEADING}}}+(?:\r?\n[^\r\n]{{1,80}}+)??)"
    r"(?=[ \t]*+(?:\r?\n[ \t]*+\r?\n|\r\r))"
)
_ALPHANUMERIC = re.compile(r"[^\W_]")
_TITLE_WORDS = 6  # of its text, for a chapter that has no title


class ChapterSpan(NamedTuple):
    start: int
    end: int
    title: str


def headings_in_plain_text(text: str) -> Iterator[Heading]:
    """Paragraphs such as "Chapter Two"."""
    for paragraph in _SHORT_PARAGRAPH.finditer(text):
        title = " ".join(paragraph[1].split())
        if is_chapter_heading(title):
            is_part = title.lower().startswith(("part", "book", "volume"))
            yield Heading(paragraph.start(1), 1 if is_part else 2, title)


def find_chapters(book: BookText, text: str) -> list[ChapterSpan]:
    """The chapters in order. Together they hold every word of `text`, which is the book's."""
    entries = book.contents or _main_headings(book.headings)
    if len(entries) < 2:  # the chapters' headings may be typed as ordinary paragraphs
        entries = max(entries, list(headings_in_plain_text(text)), key=len)
    entries = _with_distinct_titles(sorted(entries, key=lambda entry: entry.start))
    chapters: list[ChapterSpan] = []
    for entry, following in pairwise([Heading(0, 0, ""), *entries, Heading(len(text), 0, "")]):
        start, end = entry.start, following.start
        if not _ALPHANUMERIC.search(text, start, end):
            continue
        headings = (each.title for each in book.headings if start <= each.start < end)
        opening = " ".join(text[start : min(start + 200, end)].split()[:_TITLE_WORDS])
        title = entry.title or next(headings, "") or (not chapters and book.title) or opening
        chapters.append(ChapterSpan(start, end, title))
    return chapters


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
