"""Parses HTML or XHTML, however untidy, to a tree, and finds the styles that bear on speech."""

import codecs
import re
from html.parser import HTMLParser
from io import BytesIO
from xml.etree.ElementTree import Element, TreeBuilder

from utter.core.errors import InputError
from utter.files.encodings import decode_chunks
from utter.text.documents.archives import check_tree
from utter.text.tables import word_set

BLOCKS = word_set(
    "address article aside blockquote body caption center dd details dialog div dl dt fieldset "
    "figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr li main menu nav ol p pre "
    "section summary table tr ul"
)
_VOID = word_set("area base br col embed hr img input link meta param source track wbr")
_IN_HEAD = word_set("base link meta noscript script style template title object")
_HEADINGS = word_set("h1 h2 h3 h4 h5 h6")
# For a start tag, the open elements whose end it implies, and those that shield them from it.
_IMPLIED_ENDS = {
    "li": ({"li"}, {"ol", "ul", "menu"}),
    **dict.fromkeys(("dd", "dt"), ({"dd", "dt"}, {"dl"})),
    **dict.fromkeys(("td", "th"), ({"td", "th"}, {"table"})),
    "tr": ({"tr"}, {"table"}),
    "a": ({"a"}, set(BLOCKS)),
    **dict.fromkeys(("rt", "rp"), ({"rt", "rp"}, {"ruby"})),
}
_CHARSET = re.compile(rb"""(?i)<meta[^>]{0,200}?charset\s*=\s*["']?([\w.:-]+)""")
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")
_SIMPLE_SELECTOR = re.compile(r"[a-z0-9]*\.[\w-]+")
_DECLARATIONS = {
    "hidden": re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden"),
    "emphasis": re.compile(r"font-style\s*:\s*(?:italic|oblique)"),
    "sup": re.compile(r"vertical-align\s*:\s*super"),
    "sub": re.compile(r"vertical-align\s*:\s*sub"),
    "block": re.compile(r"display\s*:\s*block"),
}


def decode_html(data: bytes, name: str, encoding: str | None = None) -> str:
    """A declared charset counts only if the bytes are not UTF-8, as editors leave it in place."""
    if not encoding and (declared := _CHARSET.search(data, 0, 4096)):
        try:
            data.decode()
        except UnicodeDecodeError:
            encoding = _legacy_codec(declared[1].decode())
    return "".join(decode_chunks(BytesIO(data), name, encoding))


def _legacy_codec(charset: str) -> str | None:
    try:
        codec = codecs.lookup(charset).name
    except LookupError:
        return None
    if codec in ("iso8859-1", "ascii"):  # browsers take these to mean Windows' code page
        return "cp1252"
    return None if codec.startswith("utf") else codec


def parse_html(source: str, name: str) -> Element:
    """The tree of a page, under a root of its own. Elements are named without their prefixes."""
    if re.search(r"<!ENTITY\s", source[:10_000].partition("<html")[0].partition("<body")[0]):
        raise InputError(f"{name} declares entities of its own, which are not read")
    parser = _TreeParser(name)
    try:
        # `close` is not called, since it takes quadratic time over tags that never end.
        parser.feed(_CDATA.sub("", source) + "<wbr>")
    except AssertionError as error:  # how the parser reports a malformed declaration
        raise InputError(f"{name}, line {parser.getpos()[0]}: broken HTML: {error}") from None
    if parser.rawdata:
        raise InputError(
            f"{name}, line {parser.getpos()[0]}: a tag, a comment or a script is never closed"
        )
    parser.close_from(0)
    return parser.builder.close()


class _TreeParser(HTMLParser):
    """Supplies the end tags that HTML lets a page leave out, and ignores those that end nothing."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.elements = name, 0
        self.builder = TreeBuilder()
        self.builder.start("root", {})
        self.open = ["root"]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        if self.open[-1] == "head" and tag not in _IN_HEAD:
            self.close_from(len(self.open) - 1)
        if tag in BLOCKS:
            self._close_nearest(_HEADINGS | {"p"} if tag in _HEADINGS else {"p"}, BLOCKS | {"td"})
        if tag in _IMPLIED_ENDS:
            self._close_nearest(*_IMPLIED_ENDS[tag])
        self.elements += 1
        check_tree(self.name, len(self.open), self.elements)
        self.builder.start(tag, {name: value or "" for name, value in attrs})
        if tag in _VOID:
            self.builder.end(tag)
        else:
            self.open.append(tag)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag != "root":
            self._close_nearest(_HEADINGS if tag in _HEADINGS else {tag}, set())

    def handle_data(self, data: str) -> None:
        self.builder.data(data)

    def _close_nearest(
        self, tags: set[str] | frozenset[str], shields: set[str] | frozenset[str]
    ) -> None:
        for depth in range(len(self.open) - 1, 0, -1):
            if self.open[depth] in tags:
                return self.close_from(depth)
            if self.open[depth] in shields:
                return

    def close_from(self, depth: int) -> None:
        while len(self.open) > depth:
            self.builder.end(self.open.pop())


class Styles:
    """What style sheets say of classes. Only selectors such as `.a` and `span.a` are followed."""

    def __init__(self) -> None:
        self._by_selector: dict[str, set[str]] = {}

    def copy(self) -> "Styles":
        styles = Styles()
        styles._by_selector = self._by_selector.copy()
        return styles

    def add(self, sheet: str) -> None:
        depth, selectors, before = 0, "", ""
        for piece in re.split(r"([{}])", re.sub(r"(?s)/\*.*?(?:\*/|\Z)", "", sheet)):
            if piece == "{":
                depth += 1
                selectors = before.rpartition(";")[2] if depth == 1 else ""  # not within @media
            elif piece == "}":
                depth = max(depth - 1, 0)
                for selector in map(str.strip, selectors.split(",")):
                    if _SIMPLE_SELECTOR.fullmatch(selector):
                        earlier = self._by_selector.get(selector, set())
                        self._by_selector[selector] = earlier | _effects(before)
            before = piece

    def of(self, element: Element) -> set[str]:
        """Which of "hidden", "emphasis", "sup", "sub" and "block" an element is styled as."""
        effects = _effects(style) if (style := element.get("style")) else set()
        for name in element.get("class", "").split():
            for selector in (f".{name}", f"{element.tag}.{name}"):
                effects.update(self._by_selector.get(selector, ()))
        return effects


def _effects(declarations: str) -> set[str]:
    return {name for name, pattern in _DECLARATIONS.items() if pattern.search(declarations.lower())}
