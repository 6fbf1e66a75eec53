"""Finds the markup within a block of Markdown, and the instructions to the voice among it.

markdown-it-py gives no offsets within a line, so its inline rules are wrapped to record where they
match.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from html import unescape
from typing import NamedTuple

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from utter.text.documents.code import signs_in_code
from utter.text.documents.links import is_override
from utter.text.documents.passages import HTML_TAGS, SSML_TAGS, Alias, GivenReading
from utter.text.documents.scripts import subscript, superscript
from utter.text.recognisers.formulas import FORMULA

_Rule = Callable[[StateInline, bool], bool]

# Left for the recognisers: formulas, products such as 2*3*4, footnote marks, Windows paths, and a
# backtick that stands for an apostrophe.
_LITERAL = re.compile(
    FORMULA
    + r"""| (?<=[\w)])(?:\*(?=[\w(])|(?<=\d)\*\*(?=\d)) | (?:\[\^?\d{1,3}\]){1,20}+(?!\()"""
    + r"| (?<=\w)`(?=\w)",
    re.VERBOSE,
)
_HIGHLIGHT = re.compile(r"(?<!\S)==(\w[^=\n]{0,300}+)(?<=\S)==(?![\w=])")
_ANCHOR = re.compile(r"\{#[\w-]{1,80}+\}\Z")
_ALERT = re.compile(r"\[!(?:NOTE|TIP|IMPORTANT|WARNING|CAUTION)\]")
_OVERRIDE = re.compile(r"\[([^\[\]\n]{1,100}+)\]\(/([^/\n]{0,400}+)/\)")
_REFERENCE = re.compile(r"(?<![\w\]])(!?\[)[^\[\]^]{1,300}+(\]\[[^\[\]]{0,80}+\])")
_TAG = re.compile(
    rf"""</?(?P<name>(?i:{HTML_TAGS})) (?:\ open|\s[\w-]{{1,40}}+=[^<>]{{0,2000}}+)? \ ?/?>
      | <!--(?s:.{{0,5000}}?)-->""",
    re.VERBOSE,
)
_BLOCK_TAG = re.compile(
    r"br|hr|p|div|li|h[1-6]|t[dhr]|d[dt]|summary|details|blockquote|title", re.I
)
_TASK = re.compile(r"\[([ xX])\]\s")
_SCRIPT = re.compile(r"<(su[bp])>((?:[^<>\n]{1,20}+|\[[^<>\n]{1,200}+))</\1>", re.I)
_ATTRIBUTE = re.compile(
    r"""\s++([\w:-]{1,40}+)\s*+=\s*+
        (?: ["“”]([^"“”<>]*+)["“”] | '([^'<>]*+)' | ([^\s"'<>/]++) )""",
    re.VERBOSE,
)
_SSML_TAG = re.compile(
    rf"<(?P<end>/?)(?P<name>(?i:{SSML_TAGS}))(?:{_ATTRIBUTE.pattern})*+\s*+(?P<empty>/?)>",
    re.VERBOSE,
)
_PAUSE = re.compile(
    r"\[\s?(?:pause|break|silence)\s?[:=\s]\s?(\d{1,6}(?:\.\d{1,6})?|\.\d{1,6})\s?"
    r"(ms|s|secs?|seconds?|)\s?\](?!\()",
    re.IGNORECASE,
)
_DASHES = re.compile(r"(?<!\S)-{4,}+(?!\S)")
_PHONEMES = re.compile(r"\[\[([^\[\]]{1,2000}+)\]\]")
_IPA = re.compile(r"[^A-Z]*?[ɐ-ʯˈˌːæðŋθᵻ][^A-Z]*+")
_ARPABET = re.compile(r"(?=.*[AEIOU][A-Z][012])(?:\s*+[A-Z]{1,2}+[012]?\b)++\s*+")


class Tag(NamedTuple):
    """A tag of SSML. An empty element, such as <break/>, both opens and closes."""

    name: str
    attributes: dict[str, str]
    opens: bool = True
    closes: bool = True


class Cut(NamedTuple):
    """A span of markup to take out of a block's text."""

    start: int
    end: int
    instead: str = ""  # the text that replaces it
    warning: str = ""  # why its letters are not spoken, if it has any
    token: Token | None = None  # of a delimiter such as *, to tell whether it was paired
    markup: Tag | Alias | GivenReading | None = None


def find_cuts(content: str, is_item: bool) -> list[Cut]:
    """The markup in one block's text, in order. `is_item` says that it begins a list item."""
    cuts: list[Cut] = []
    _parser().inline.parse(content, _parser(), {"cuts": cuts}, [])
    if is_item and (task := _TASK.match(content)):
        cuts.append(Cut(0, 3, "" if task[1] == " " else "Done, "))
    if alert := _ALERT.match(content):
        cuts.append(Cut(*alert.span(), alert[0][2:-1].title() + ":"))
    if "==" in content:
        for mark in _HIGHLIGHT.finditer(content):
            cuts += Cut(mark.start(), mark.start(1)), Cut(mark.end(1), mark.end())
    if anchor := _ANCHOR.search(content):
        cuts.append(Cut(*anchor.span(), "", "a heading's anchor"))
    return sorted(cuts, key=lambda cut: cut[:2])


def cuts_in_code(code: str, offset: int) -> Iterator[Cut]:
    for start, end, name in signs_in_code(code):
        yield Cut(offset + start, offset + end, markup=Alias(name))


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("strikethrough")
    # Joining fragments would fill the tokens of spent delimiters with the text before them.
    parser.disable(["entity", "html_inline", "image", "fragments_join"])
    ruler = parser.inline.ruler
    ruler.before("escape", "literal", _literal)
    ruler.before("literal", "instruction", _instruction)
    ruler.after("link", "reference_or_tag", _reference_or_tag)
    ruler.at("link", _recording(rules_inline.link, _link))
    ruler.at("escape", _recording(rules_inline.escape, _escape))
    ruler.at("backticks", _recording(rules_inline.backtick, _enclosed))
    ruler.at("autolink", _recording(rules_inline.autolink, _enclosed))
    ruler.at("emphasis", _recording(rules_inline.emphasis.tokenize, _delimiters))
    ruler.at("strikethrough", _recording(rules_inline.strikethrough.tokenize, _delimiters))
    return parser


def _recording(rule: _Rule, cuts: Callable[[StateInline, int], Iterator[Cut]]) -> _Rule:
    """Wrap an inline rule, so that each match adds its `cuts` to the parser's environment."""

    def noted(state: StateInline, silent: bool) -> bool:
        start = state.pos
        matched = rule(state, silent)
        if matched and not silent:
            state.env["cuts"] += cuts(state, start)
        return matched

    return noted


def _link(state: StateInline, start: int) -> Iterator[Cut]:
    """An image is a link after an exclamation mark, and gives its description."""
    end = state.pos
    yield Cut(start - (state.src[start - 1 : start] == "!"), start + 1)
    yield Cut(state.md.helpers.parseLinkLabel(state, start), end, "", "the target of a link")


def _escape(state: StateInline, start: int) -> Iterator[Cut]:
    if not state.src[start + 1 : start + 2].isalnum():
        yield Cut(start, start + 1)


def _enclosed(state: StateInline, start: int) -> Iterator[Cut]:
    """The delimiters of inline code and of an <autolink>."""
    written = state.src[start : state.pos]
    width = len(written) - len(written.lstrip("`")) or 1
    if len(written) > width:
        yield from (Cut(start, start + width), Cut(state.pos - width, state.pos))
        if written[0] == "`" and written.strip("`"):
            yield from cuts_in_code(written[width:-width], start + width)


def _delimiters(state: StateInline, start: int) -> Iterator[Cut]:
    width = 2 if state.src[start] == "~" else 1
    number_of_tokens = (state.pos - start) // width
    for number, token in enumerate(state.tokens[-number_of_tokens:]):
        position = state.pos - (number_of_tokens - number) * width
        yield Cut(position, position + width, token=token)


def _literal(state: StateInline, silent: bool) -> bool:
    """An inline rule that keeps formulas, overrides and the like as text."""
    found = _LITERAL.match(state.src, state.pos, state.posMax)
    if not found:
        found = _OVERRIDE.match(state.src, state.pos, state.posMax)
        if not (found and is_override(found[1], found[2])):
            return False
    if not silent:
        state.pending += found[0]
    state.pos = found.end()
    return True


def _reference_or_tag(state: StateInline, silent: bool) -> bool:
    """An inline rule for reference links and HTML tags; but x<y and z>3 is no tag."""
    if silent:
        return False
    if found := _REFERENCE.match(state.src, state.pos, state.posMax):
        state.env["cuts"] += Cut(*found.span(1)), Cut(*found.span(2), "", "the target of a link")
        state.pending += found[1]
        state.pos = found.end(1)
    elif found := _TAG.match(state.src, state.pos, state.posMax):
        name = found["name"] or ""
        gap = " | " if _BLOCK_TAG.fullmatch(name) else " " if name == "s" else ""
        state.env["cuts"].append(Cut(*found.span(), gap, "an HTML tag"))
        state.pos = found.end()
    return bool(found)


def _instruction(state: StateInline, silent: bool) -> bool:
    """An inline rule for SSML's tags, pauses, phonemes, superscripts and subscripts."""
    for pattern, cuts_of in _INSTRUCTIONS.get(state.src[state.pos], ()):
        found = pattern.match(state.src, state.pos, state.posMax)
        if found and (cuts := list(cuts_of(found))):
            if not silent:
                state.env["cuts"] += cuts
            state.pos = found.end()
            return True
    return False


def _ssml_tag(tag: re.Match[str]) -> Iterator[Cut]:
    """A bare <token> or <voice> is more likely a placeholder, and <sub> and <mark> are HTML's."""
    name = tag["name"].lower()
    attributes = {
        each[1].lower(): unescape(each[2] or each[3] or each[4] or "")
        for each in _ATTRIBUTE.finditer(tag[0])
    }
    if name in ("sub", "mark") and not tag["end"]:
        is_ssml = "alias" in attributes or "name" in attributes
    else:
        is_closed = name in ("w", "token") and tag.string.find(f"</{name}>", tag.end()) >= 0
        is_ssml = bool(attributes or tag["end"]) or is_closed or ":" in name or name in _BARE
    if is_ssml:
        closes = bool(tag["end"] or tag["empty"]) or name in ("break", "mark", "bookmark")
        yield Cut(*tag.span(), markup=Tag(name, attributes, not tag["end"], closes))


def _pause(pause: re.Match[str]) -> Iterator[Cut]:
    """[pause:2s]. A number alone counts seconds, unless it is too large for that."""
    is_ms = pause[2].lower() == "ms" or (not pause[2] and float(pause[1]) >= 100)
    yield Cut(*pause.span(), markup=Tag("break", {"time": pause[1] + ("ms" if is_ms else "s")}))


def _dashes(row: re.Match[str]) -> Iterator[Cut]:
    yield Cut(*row.span(), markup=Tag("break", {"strength": "strong"}))


def _phonemes(found: re.Match[str]) -> Iterator[Cut]:
    """Piper's [[ həlˈoʊ ]]. A wiki's [[link]] and a matrix have neither IPA nor ARPAbet."""
    content, (start, end) = found[1].strip(), found.span(1)
    if _ARPABET.fullmatch(content):
        yield Cut(*found.span(), markup=GivenReading(content, content, "arpabet"))
    elif _IPA.fullmatch(content):
        # Spaces part words, unless they part single phones.
        has_words = any(len(word.strip("ˈˌː")) > 2 for word in content.split())
        pattern = r"[^\s,;.!?]++" if has_words else r"[^\s,;.!?]++(?:\s++[^\s,;.!?]++)*+"
        yield from (Cut(found.start(), start, " "), Cut(end, found.end()))
        for word in re.compile(pattern).finditer(found.string, start, end):
            yield Cut(*word.span(), markup=GivenReading(word[0], word[0], "piper"))


def _script(found: re.Match[str]) -> Iterator[Cut]:
    before = re.sub(r"[*_`]|</?\w+>", "", found.string[max(found.start() - 30, 0) : found.start()])
    content = unescape(found[2])
    if found[1].lower() == "sub":
        yield Cut(*found.span(), subscript(before, content))
    elif not content.startswith("[") and (text := superscript(before, content)) is not None:
        yield Cut(*found.span(), text)
    else:
        yield Cut(*found.span(), "", "a footnote mark")


_BARE = ("break", "emphasis", "speak")  # the elements that are SSML even with no attribute
_INSTRUCTIONS = {
    "<": ((_SCRIPT, _script), (_SSML_TAG, _ssml_tag)),
    "[": ((_PAUSE, _pause), (_PHONEMES, _phonemes)),
    "-": ((_DASHES, _dashes),),
}
