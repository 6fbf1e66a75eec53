"""Reads the body of a Word document (ECMA-376). Headers, footers and notes are other files."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from utter.text.documents.archives import Archive, resolve, text_of
from utter.text.documents.book_text import BookText
from utter.text.documents.passages import MODERATE, Emphasis
from utter.text.documents.scripts import subscript, superscript

# Deleted and moved text, the second copy of a text box, and the readings above Japanese text.
_NOT_SPOKEN = ("del", "moveFrom", "Fallback", "rt")
_CHARACTERS = {"tab": " ", "noBreakHyphen": "-", "cr": "\n", "br": "\n"}
_NOT_SPOKEN_STYLE = re.compile(
    r"toc \d|toc heading|(?:foot|end)note reference|(?:line|page) number"
)
_LONGEST_INHERITANCE = 20  # styles


class _Run(NamedTuple):
    """Text in one style."""

    text: str
    is_emphatic: bool
    position: str  # "superscript", "subscript" or another value for neither


def main_part(archive: Archive) -> str | None:
    """The file that holds a Word document's body; None if the archive is something else."""
    if "_rels/.rels" in archive:
        for relation in archive.xml("_rels/.rels"):
            path = resolve("", relation.get("Target", ""))[0]
            if relation.get("Type", "").endswith("/officeDocument") and path.startswith("word/"):
                return path
    return "word/document.xml" if "word/document.xml" in archive else None


def read_docx(archive: Archive, path: str) -> BookText:
    reader = _DocxReader(archive)
    body = archive.xml(path)
    reader.blocks(body)
    if body.find(".//altChunk") is not None:
        reader.book.warnings.append(
            f"{archive.name}: an embedded document is not read; open the file in Word and save it"
        )
    properties = reader.optional("docProps/core.xml")
    reader.book.title = text_of(properties.find("title")) or reader.book.title
    reader.book.author = text_of(properties.find("creator"))
    return reader.book


def _value(parent: Element | None, path: str, default: str = "") -> str:
    found = None if parent is None else parent.find(path)
    return default if found is None else found.get("val", default)


def _within(parent: Element, tag: str) -> Iterator[Element]:
    """The outermost elements with a tag, also those that a content control wraps."""
    for element in parent:
        if element.tag == tag:
            yield element
        elif element.tag not in _NOT_SPOKEN:
            yield from _within(element, tag)


def _integer(written: str, default: int) -> int:
    return int(written) if re.fullmatch(r"[0-9]{1,9}", written) else default


class _DocxReader:
    def __init__(self, archive: Archive) -> None:
        self.archive, self.book = archive, BookText()
        self.styles = {
            style.get("styleId"): style for style in self.optional("word/styles.xml").iter("style")
        }
        numbering = self.optional("word/numbering.xml")
        abstract = {each.get("abstractNumId"): each for each in numbering.iter("abstractNum")}
        self.lists = {
            each.get("numId"): abstract.get(_value(each, "abstractNumId"))
            for each in numbering.iter("num")
        }
        self.counts: dict[str, dict[int, int]] = {}  # for each list, the number at each level
        self.drop_capital = ""

    def optional(self, path: str) -> Element:
        return self.archive.xml(path) if path in self.archive else Element("missing")

    def _setting(self, element: Element, path: str, style_path: str) -> Element | None:
        """A property of a paragraph or a run, or else of its style or a style that is based on."""
        found, name = element.find(path), _value(element, style_path)
        for _ in range(_LONGEST_INHERITANCE):
            if found is not None or name not in self.styles:
                break
            found, name = self.styles[name].find(path), _value(self.styles[name], "basedOn")
        return found

    def _style_name(self, element: Element, path: str) -> str:
        """Word stores the English names of its own styles, whatever the user's language."""
        style = _value(element, path)
        return _value(self.styles.get(style), "name", re.sub(r"(?=\d)", " ", style)).lower()

    def blocks(self, parent: Element) -> None:
        for element in parent:
            is_contents = _value(element, "sdtPr/docPartObj/docPartGallery") == "Table of Contents"
            if element.tag == "p":
                self._paragraph(element)
            elif element.tag == "tr":
                self._row(element)
            elif element.tag not in _NOT_SPOKEN and not is_contents:
                self.blocks(element)

    def _row(self, row: Element) -> None:
        cells = list(_within(row, "tc"))
        if len(cells) < 2 or row.find(".//tbl") is not None:  # such a table only lays out the page
            return self.blocks(row)
        start = len(self.book)
        for cell in cells:
            self.book.write(" | " if len(self.book) > start else "")
            for paragraph in _within(cell, "p"):
                self._write_runs(paragraph, False)
                self.book.write(" ")
        self.book.end_paragraph()

    def _paragraph(self, paragraph: Element) -> None:
        book, style = self.book, self._style_name(paragraph, "pPr/pStyle")
        if _NOT_SPOKEN_STYLE.fullmatch(style):
            return
        frame = paragraph.find("pPr/framePr")
        if frame is not None and frame.get("dropCap", "none") != "none":
            self.drop_capital = "".join(run.text for run in self._runs(paragraph))
            return
        outline = self._setting(paragraph, "pPr/outlineLvl", "pPr/pStyle")
        level = _integer(_value(outline, "."), 9) + 1  # Word's tenth level is the body's
        if named := re.fullmatch(r"heading (\d)", style):
            level = int(named[1])
        start, is_heading = len(book), level < 10 or style == "title"
        book.write(self._label(paragraph) + self.drop_capital)
        self.drop_capital = ""
        self._write_runs(paragraph, is_heading)
        if style == "title":
            book.title = book.title or " ".join(book.since(start).split())
        if is_heading:
            book.end_heading(start, 0 if style == "title" else level)
        book.end_paragraph()

    def _label(self, paragraph: Element) -> str:
        """The number that Word puts before an item or a heading, such as "Chapter 2"."""
        numbering = self._setting(paragraph, "pPr/numPr", "pPr/pStyle")
        name, depth = _value(numbering, "numId"), _integer(_value(numbering, "ilvl"), 0)
        definition = self.lists.get(name)
        levels = [] if definition is None else definition.findall("lvl")
        if depth >= len(levels) or _value(levels[depth], "numFmt") in ("bullet", "none"):
            return ""
        counts = {at: count for at, count in self.counts.get(name, {}).items() if at <= depth}
        first = _integer(_value(levels[depth], "start"), 1)
        counts[depth] = counts.get(depth, first - 1) + 1
        self.counts[name] = counts

        def number(field: re.Match[str]) -> str:
            at = min(int(field[1]) - 1, depth)
            if _value(levels[at], "numFmt").endswith("Letter"):
                return chr(ord("A") + (counts.get(at, 1) - 1) % 26)
            return str(counts.get(at, 1))

        return re.sub(r"%([1-9])", number, _value(levels[depth], "lvlText")[:100]) + " "

    def _write_runs(self, paragraph: Element, is_heading: bool) -> None:
        book = self.book
        # Word cuts text into runs anywhere, even inside a word, so those in one style are joined.
        for (is_emphatic, position), runs in groupby(self._runs(paragraph), lambda run: run[1:]):
            text, start = "".join(run.text for run in runs), len(book)
            if position == "superscript":
                text = superscript(book.before(), text) or ""
            elif position == "subscript":
                text = subscript(book.before(), text)
            for number, line in enumerate(text.split("\n")):
                if number:
                    book.new_line() if is_heading else book.end_line_of_verse()
                book.write(line)
            if is_emphatic and not is_heading:
                book.mark(start, Emphasis(MODERATE))

    def _runs(self, parent: Element) -> Iterator[_Run]:
        for element in parent:
            if element.tag == "r":
                yield from self._run(element)
            elif element.tag == "p":  # of a text box
                yield from (_Run("\n", False, ""), *self._runs(element), _Run("\n", False, ""))
            elif element.tag not in _NOT_SPOKEN:
                yield from self._runs(element)

    def _run(self, run: Element) -> Iterator[_Run]:
        def is_on(name: str) -> bool:
            setting = self._setting(run, f"rPr/{name}", "rPr/rStyle")
            return setting is not None and setting.get("val") not in ("0", "false", "off")

        if run.find("footnoteReference") is not None or run.find("endnoteReference") is not None:
            self.book.notes_left_out += 1
        if is_on("vanish") or _NOT_SPOKEN_STYLE.fullmatch(self._style_name(run, "rPr/rStyle")):
            return
        position = _value(self._setting(run, "rPr/vertAlign", "rPr/rStyle"), ".")
        is_emphatic = is_on("i") or is_on("b")
        for element in run:
            if text := element.text if element.tag == "t" else _CHARACTERS.get(element.tag):
                yield _Run(text, is_emphatic, position)
            elif element.tag != "rPr":
                yield from self._runs(element)
