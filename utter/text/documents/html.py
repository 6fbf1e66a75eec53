"""Writes what a narrator would read of an HTML page, or of one file of an EPUB."""

import re
from xml.etree.ElementTree import Element

from utter.text.documents.archives import text_of
from utter.text.documents.book_text import BookText
from utter.text.documents.code import signs_in_code
from utter.text.documents.html_tree import BLOCKS, Styles, parse_html
from utter.text.documents.passages import (
    MODERATE,
    Alias,
    CodeBlock,
    Emphasis,
    GivenReading,
    Language,
    Span,
)
from utter.text.documents.scripts import subscript, superscript
from utter.text.tables import word_set

_NOT_SPOKEN = word_set(
    "annotation annotation-xml audio button canvas datalist del head iframe map nav noscript rp rt "
    "script select style svg template textarea title video"
)
# Values of epub:type, and of role without its "doc-".
_NOT_SPOKEN_ROLES = word_set(
    "backlink banner landmarks loi lot navigation noteref page-list pagebreak pagefooter "
    "pageheader pagelist search toc"
)
_NOTE_ROLES = word_set("annotation footnote footnotes")
# The classes that Project Gutenberg, Wikipedia, Pandoc, Sphinx and publishers give to the same.
_NOT_SPOKEN_CLASS = re.compile(
    r"""(?:^|\s) (?: (?:page|pg|line|l)[-_]?(?:num|number|no)s? | running[-_]?head(?:er)?
        | fn[-_]?(?:anchor|ref|mark) | (?:foot|end)?note[-_]?(?:ref|reference|anchor|mark|back)
        | mw-editsection | headerlink ) (?:\s|$)""",
    re.VERBOSE | re.IGNORECASE,
)
_DROP_CAPITAL_CLASS = re.compile(r"(?i)drop[-_]?cap|first[-_]?letter|lettrine|\binitial\b")
_LINKED_NOTE_MARK = re.compile(r"\[\w{1,4}\]|\{\d{1,4}\}|[*†‡§↩↑¶\ufe0e]{1,3}")
_QUOTATION_MARK = re.compile('["“‘«„]')
_EMPHATIC = word_set("b em i strong")
_LINKS_IN_CONTENTS = 3  # the fewest that make a list a table of contents


def read_html(source: str, name: str) -> BookText:
    """A page by itself. Its title is spoken only if it has no heading to stand for it."""
    root, book = parse_html(source, name), BookText()
    title = root.find(".//head/title")
    book.title = text_of(root.find(".//title") if title is None else title)
    for meta in root.iter("meta"):
        if meta.get("name", "").lower() in ("author", "dc.creator"):
            book.author = book.author or meta.get("content", "").strip()
    has_heading = any(_heading_level(element) for element in root.iter())
    if not has_heading and text_of(root).count(book.title) == 1:
        book.write(book.title)
        book.end_heading(0, 1)
    HtmlWriter(book, Styles()).write_page(root)
    return book


def _heading_level(element: Element) -> int:
    return int(element.tag[1]) if re.fullmatch("h[1-6]", element.tag) else 0


def _roles(element: Element) -> set[str]:
    written = f"{element.get('epub:type', '')} {element.get('role', '')}"
    return {role.removeprefix("doc-") for role in written.split()}


def _is_inner_link(element: Element) -> bool:
    return element.tag == "a" and ":" not in element.get("href", ":")


def _is_contents(element: Element) -> bool:
    """Whether a list or a table has little but links to other places in the document."""
    links = [text_of(link) for link in element.iter("a") if _is_inner_link(link)]
    return len(links) >= _LINKS_IN_CONTENTS and len(" ".join(links)) > 0.9 * len(text_of(element))


class HtmlWriter:
    """Walks the tree of one page. `anchors` tells where in the text each id came."""

    def __init__(self, book: BookText, styles: Styles) -> None:
        self.book, self.styles = book, styles
        self.anchors: dict[str, int] = {}
        self._alphabet = "ipa"  # of ssml:ph
        self._language = ""
        self._in_emphasis = self._in_heading = self._in_pre = False
        self._after_drop_capital = False

    def write_page(self, root: Element) -> None:
        for style in root.iter("style"):
            self.styles.add(style.text or "")
        self._content(root)
        self.book.end_paragraph()

    def _write(self, text: str | None) -> None:
        if not text:
            return
        if self._after_drop_capital and text.strip():
            self._after_drop_capital = False
            self.book.join()
            text = text.lstrip()
        if not self._in_pre:
            return self.book.write(text)
        first, *lines = text.split("\n")
        self.book.write(first)
        for line in lines:
            self.book.end_line_of_verse()
            self.book.write(line)

    def _content(self, element: Element) -> None:
        self._write(element.text)
        number = _integer(element.get("start"), 1)
        for index, child in enumerate(element):
            if element.tag == "ol" and child.tag == "li":
                number = _integer(child.get("value"), number)
                self._element(child, f"{number}. ")
                number += -1 if "reversed" in element.attrib else 1
            else:
                self._element(child, " | " if index and child.tag in ("td", "th") else "")
            self._write(child.tail)

    def _element(self, element: Element, label: str) -> None:
        """`label` is the text that the element's place implies, such as an item's number."""
        book, tag = self.book, element.tag
        effects = self.styles.of(element)
        is_left_out = "hidden" in effects or self._is_left_out(element)
        for each in element.iter() if is_left_out else [element]:
            if anchor := each.get("id") or (each.tag == "a" and each.get("name")):
                self.anchors.setdefault(anchor, len(book))
        if is_left_out:
            return
        if tag == "br":
            book.new_line() if self._in_heading else book.end_line_of_verse()
        elif tag == "hr":
            book.end_scene()
        elif self._is_drop_capital(element):
            self._drop_capital(element)
        elif tag not in BLOCKS and (script := {tag, *effects} & {"sup", "sub"}):
            self._script(element, "sup" in script)
        elif tag in BLOCKS:
            self._block(element, label)
        else:
            if "block" in effects and book.before()[-1:] != "\n":
                book.new_line() if self._in_heading else book.end_line_of_verse()
            self._write(label if book.before()[-1:] != "\n" else "")
            self._marked_content(element, "emphasis" in effects)
            if "block" in effects:
                book.write(" ")

    def _is_left_out(self, element: Element) -> bool:
        if element.tag in _NOT_SPOKEN:
            return True
        if element.tag in ("ul", "ol", "table") and _is_contents(element):
            return True
        if not element.attrib:
            return False
        roles = _roles(element)
        if roles & _NOTE_ROLES:
            self.book.notes_left_out += 1
            return True
        return bool(
            "hidden" in element.attrib
            or roles & _NOT_SPOKEN_ROLES
            or _NOT_SPOKEN_CLASS.search(element.get("class", ""))
            or (_is_inner_link(element) and self._is_note_mark(element))
        )

    def _is_note_mark(self, link: Element) -> bool:
        text = text_of(link)
        if link.find(".//sup") is not None and len(text) < 5:
            return True
        follows_closely = bool(self.book.before()[-1:].strip())
        return bool(_LINKED_NOTE_MARK.fullmatch(text)) or (text.isdecimal() and follows_closely)

    def _is_drop_capital(self, element: Element) -> bool:
        """A large first letter, which may be a picture."""
        if element.tag == "img":
            letter = element.get("alt", "")
        elif _DROP_CAPITAL_CLASS.search(element.get("class", "")):
            letter = text_of(element)
        else:
            return False
        return len(letter := letter.strip("\"'“‘ ")) == 1 and letter.isupper()

    def _drop_capital(self, element: Element) -> None:
        letter = element.get("alt", "").strip() or text_of(element)
        if element.tag in BLOCKS:
            self.book.end_paragraph()
        self.book.write(letter)
        # Where the letter can be a word by itself, only the page's own spacing can tell.
        is_spaced = "".join(element.itertext()).endswith(" ") or (element.tail or "")[:1] == " "
        if letter[-1] in "AIO" and is_spaced and element.tag not in BLOCKS:
            self.book.write(" ")
        else:
            self._after_drop_capital = True

    def _script(self, element: Element, is_raised: bool) -> None:
        content, before = "".join(element.itertext()), self.book.before()
        if not is_raised:
            self._write(subscript(before, content))
        elif not any(link.get("href") for link in element.iter("a")):  # a link leads to a note
            self._write(superscript(before, content))

    def _block(self, element: Element, label: str) -> None:
        book, level = self.book, _heading_level(element)
        if self._in_heading:
            book.new_line()
            return self._marked_content(element, False)
        if not re.search(r"(?:\A|\n)\d+\. \Z", book.before()) or label:  # a number keeps its item
            book.end_paragraph()
        start, was_in_pre = len(book), self._in_pre
        self._in_heading, self._in_pre = bool(level), was_in_pre or element.tag == "pre"
        self._write(label)
        self._marked_content(element, False)
        self._in_heading, self._in_pre = False, was_in_pre
        if level:
            book.end_heading(start, level)
        book.end_paragraph()
        if element.tag == "pre" and element.find("code") is not None:
            book.mark(start, CodeBlock())

    def _marked_content(self, element: Element, is_italic: bool) -> None:
        """Write an element's content, with the emphasis, language and phones that it gives it."""
        book, start = self.book, len(self.book)
        outer = self._alphabet, self._language, self._in_emphasis
        self._alphabet = element.get("ssml:alphabet", self._alphabet).lower()
        self._language = element.get("xml:lang") or element.get("lang") or self._language
        is_other_language = self._language != outer[1] and element.tag not in ("html", "body")
        # Italics also mark titles, ships and foreign words, which are not stressed for that.
        is_name = element.tag != "em" and (is_other_language or "epub:type" in element.attrib)
        is_emphatic = (is_italic or element.tag in _EMPHATIC) and element.tag != "cite"
        is_emphatic &= not (is_name or self._in_emphasis or self._in_heading)
        self._in_emphasis |= is_emphatic
        # A browser supplies the marks of a quotation, unless the page has its own.
        is_quoted = element.tag == "q" and not _QUOTATION_MARK.search(
            book.before()[-1:] + text_of(element)[:1]
        )
        self._write("“" * is_quoted)
        self._content(element)
        self._write("”" * is_quoted)
        if is_emphatic:
            book.mark(start, Emphasis(MODERATE))
        if is_other_language:
            book.mark(start, Language(self._language))
        if phones := element.get("ssml:ph", "").strip():
            written = " ".join(book.since(start).split())
            book.mark(start, GivenReading(written, phones, self._alphabet.removeprefix("cmu-")))
        elif element.tag in ("code", "kbd", "samp", "tt"):
            for first, end, name in signs_in_code(book.since(start)):
                book.spans.append(Span(start + first, start + end, Alias(name)))
        self._alphabet, self._language, self._in_emphasis = outer


def _integer(written: str | None, default: int) -> int:
    return int(written) if written and re.fullmatch(r"[0-9]{1,9}", written) else default
