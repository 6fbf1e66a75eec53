"""Reads EPUB 2 and 3: the files of the spine in order, and the table of contents."""

import base64
import binascii
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from utter.core.errors import InputError
from utter.text.documents.archives import MAX_FILE_BYTES, Archive, resolve, text_of
from utter.text.documents.book_text import BookText, Heading, Lexicon
from utter.text.documents.html import HtmlWriter
from utter.text.documents.html_tree import Styles, decode_html, parse_html

CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_PICTURE_IN_SVG = re.compile(rb"data:image/(?:jpeg|png);base64,([A-Za-z0-9+/=\s]++)")
_LONGEST_REMARK = 300  # characters of prose that a page of contents may have

# An entry of a table of contents: its level, its title, and the file and fragment that it names.
_Entry = tuple[int, str, str, str]


def read_epub(archive: Archive) -> BookText:
    return _EpubReader(archive).read()


class _EpubReader:
    def __init__(self, archive: Archive) -> None:
        self.archive, self.book = archive, BookText()
        rootfile = archive.xml(CONTAINER).find(".//rootfile")
        if rootfile is None:
            raise InputError(f"{archive.name} is damaged: {CONTAINER} names no package")
        self.package_path = resolve("", rootfile.get("full-path", ""))[0]
        self.package = archive.xml(self.package_path)
        self.items = {item.get("id"): item for item in self.package.iter("item")}
        self.anchors: dict[tuple[str, str], int] = {}  # by file and id; "" is the file's start
        self._styles: dict[tuple[str, ...], Styles] = {}
        self._lexicons: dict[str, str] = {}

    def read(self) -> BookText:
        spine = self._spine()
        self._refuse_if_locked(spine)
        self.archive.check_sizes(spine)
        self._read_metadata()
        navigation = self._navigation()
        spine = [path for path in spine if path not in navigation or self._has_prose(path)]
        for path in spine:
            self._read_page(path)
        try:
            self.book.contents = [
                Heading(self.anchors.get((path, fragment), self.anchors[path, ""]), level, title)
                for level, title, path, fragment in self._contents()
                if (path, "") in self.anchors
            ]
        except InputError as error:
            self.book.warnings.append(f"{error}; so the chapters follow the headings")
        if not self.book.contents and not self.book.headings:
            self.book.contents = [Heading(self.anchors[path, ""], 1, "") for path in spine]
        return self.book

    def _path(self, address: str, base: str = "") -> str:
        return self.archive.own_name(resolve(base or self.package_path, address)[0])

    def _paths_with(self, attribute: str, value: str) -> list[str]:
        """The files of the manifest that have `value` in an attribute, and are in the archive."""
        items = (item for item in self.items.values() if value in item.get(attribute, "").split())
        return [
            path for item in items if (path := self._path(item.get("href", ""))) in self.archive
        ]

    def _navigation(self) -> list[str]:
        """The files that are said to hold a table of contents."""
        return self._paths_with("properties", "nav") + [
            self._path(reference.get("href", ""))
            for reference in self.package.iter("reference")
            if reference.get("type") == "toc" and "#" not in reference.get("href", "")
        ]

    def _spine(self) -> list[str]:
        """The files in the reading order."""
        paths = []
        for reference in self.package.iter("itemref"):
            item = self.items.get(reference.get("idref"))
            if item is not None and "html" not in item.get("media-type", "html"):
                item = self.items.get(item.get("fallback", ""), item)
            path = reference.get("idref", "") if item is None else self._path(item.get("href", ""))
            if reference.get("linear") == "no":
                continue
            if item is None or path not in self.archive:
                self.book.warnings.append(f"{self.archive.name} lacks {path}, which is left out")
            elif not item.get("media-type", "").startswith("image/"):
                paths.append(path)
        return list(dict.fromkeys(paths))

    def _refuse_if_locked(self, spine: list[str]) -> None:
        """Fonts are often obfuscated in books that are not locked, so only the text counts."""
        if _ENCRYPTION in self.archive:
            references = self.archive.xml(_ENCRYPTION).iter("CipherReference")
            locked = {self._path(each.get("URI", ""), "/") for each in references}
            if locked.intersection(spine):
                raise InputError(
                    f"{self.archive.name} is locked: its text is encrypted with DRM. "
                    "Ask its publisher for a copy without DRM"
                )

    def _read_metadata(self) -> None:
        book, metas = self.book, list(self.package.iter("meta"))
        refined = {(meta.get("refines"), meta.get("property")): text_of(meta) for meta in metas}

        def refinement(element: Element, name: str, default: str) -> str:
            return element.get(name) or refined.get((f"#{element.get('id')}", name), default)

        titles = list(self.package.iter("title"))
        main = [title for title in titles if refinement(title, "title-type", "") == "main"]
        book.title = text_of(next(iter(main + titles), None))
        creators = list(self.package.iter("creator"))
        authors = [each for each in creators if refinement(each, "role", "aut") == "aut"]
        book.author = ", ".join(map(text_of, authors or creators))
        covers = self._paths_with("properties", "cover-image")
        for meta in metas:
            if meta.get("name") == "cover":
                covers += self._paths_with("id", meta.get("content", ""))
        if covers and self.archive.size(covers[0]) <= MAX_FILE_BYTES:
            book.cover = _picture(self.archive.read(covers[0]))

    def _has_prose(self, path: str) -> bool:
        """Whether a file has more than a table of contents, as when it is the whole book."""
        name = f"{self.archive.name}: {path}"
        try:
            root = parse_html(decode_html(self.archive.read(path), name), name)
        except InputError:
            return False
        paragraphs = (each for each in root.iter("p") if each.find(".//a[@href]") is None)
        return sum(len(text_of(each)) for each in paragraphs) > _LONGEST_REMARK

    def _read_page(self, path: str) -> None:
        name, start = f"{self.archive.name}: {path}", len(self.book)
        root = parse_html(decode_html(self.archive.read(path), name), name)
        writer = HtmlWriter(self.book, self._styles_of(self._linked(root, "stylesheet", path)))
        writer.write_page(root)
        self.anchors[path, ""] = start
        self.anchors.update({(path, anchor): at for anchor, at in writer.anchors.items()})
        linked = self._linked(root, "pronunciation", path)
        for lexicon in linked or self._paths_with("media-type", "application/pls+xml"):
            if lexicon not in self._lexicons:
                self._lexicons[lexicon] = self.archive.text(lexicon)
            place = f"{self.archive.name}: {lexicon}"
            self.book.lexicons.append(
                Lexicon(start, len(self.book), place, self._lexicons[lexicon])
            )

    def _linked(self, root: Element, relation: str, base: str) -> tuple[str, ...]:
        links = (link for link in root.iter("link") if link.get("rel", "").lower() == relation)
        paths = (self._path(link.get("href", ""), base) for link in links)
        return tuple(path for path in paths if path in self.archive)

    def _styles_of(self, sheets: tuple[str, ...]) -> Styles:
        if sheets not in self._styles:
            self._styles[sheets] = Styles()
            for sheet in sheets:
                self._styles[sheets].add(self.archive.read(sheet).decode(errors="replace"))
        return self._styles[sheets].copy()

    def _contents(self) -> list[_Entry]:
        """From EPUB 3's navigation document, or else from EPUB 2's NCX."""
        for path in self._paths_with("properties", "nav"):
            name = f"{self.archive.name}: {path}"
            lists = list(parse_html(decode_html(self.archive.read(path), name), name).iter("nav"))
            lists.sort(key=lambda nav: "toc" not in nav.get("epub:type", "").split())
            if lists and (entries := list(self._entries(lists[0], path, 0))):
                return entries
        for path in self._paths_with("media-type", "application/x-dtbncx+xml"):
            return list(self._entries(self.archive.xml(path), path, 0))
        return []

    def _entries(self, parent: Element, base: str, level: int) -> Iterator[_Entry]:
        for element in parent:
            if element.tag == "a" and "href" in element.attrib:
                address, title = element.get("href", ""), text_of(element)
            elif element.tag == "content" and parent.tag == "navPoint":
                address, title = element.get("src", ""), text_of(parent.find("navLabel"))
            else:
                yield from self._entries(element, base, level + (element.tag in ("li", "navPoint")))
                continue
            yield level, title, self._path(address, base), resolve(base, address)[1]


def _picture(data: bytes) -> bytes:
    """Audio files cannot hold an SVG cover, so it gives way to the photograph inside it."""
    if b"<svg" in data[:2000] and (inner := _PICTURE_IN_SVG.search(data)):
        try:
            return base64.b64decode(inner[1])
        except binascii.Error:
            return b""
    return data
