"""Reads Markdown as a passage. markdown-it-py finds the markup, and the rest is kept as text.

The parser gives no offsets within a line, so its inline rules are wrapped to record where they
match.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, count, groupby
from operator import sub
from typing import NamedTuple

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from utter.text.documents.book_text import Heading
from utter.text.documents.links import is_override
from utter.text.documents.passages import (
    HTML_TAGS,
    MODERATE,
    Emphasis,
    Ending,
    Passage,
    Span,
    count_alphanumeric,
)
from utter.text.recognisers.formulas import FORMULA
from utter.text.tokens import Skipped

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
_NUMBER = re.compile(r"\d++[.)]")


class _Cut(NamedTuple):
    """A span of markup to take out of a block's text."""

    start: int
    end: int
    instead: str = ""  # the text that replaces it
    warning: str = ""  # why its letters are not spoken, if it has any
    token: Token | None = None  # of a delimiter such as *, to tell whether it was paired


def read_markdown(source: str, indented_code: bool, read_code: bool) -> Passage:
    """Read whole blocks of Markdown, or some sentences of one block.

    `indented_code` makes indented lines code, and `read_code` has code spoken.
    """
    passage, parser = Passage(source), _parser(indented_code)
    text = source.replace("\r\n", " \n").replace("\r", "\n")  # offsets stay
    lines = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    tokens: list[Token] = []
    parser.block.parse(text, parser, {}, tokens)
    position = 0
    for number, token in enumerate(tokens):
        position = max(position, lines[token.map[0]]) if token.map else position
        if token.type == "inline":
            is_item = number > 1 and tokens[number - 2].type == "list_item_open"
            position = _add_inline(passage, parser, token.content, text, position, is_item)
        elif token.type in ("fence", "code_block") and token.map:
            end = min(lines[token.map[1]], len(text))
            body = min(lines[token.map[0] + (token.type == "fence")], end)
            _add_code(passage, token, text, position, body, end, read_code)
            position = end
        elif (
            token.type == "list_item_open"
            and token.info
            and (item := _NUMBER.search(text, position))
        ):
            passage.copy(item[0][:-1], item.start())
            passage.separate(", ")
            position = item.end()
        elif token.type in ("td_close", "th_close") and tokens[number + 1].type != "tr_close":
            passage.separate(" | ")
        elif token.type == "heading_close":
            passage.add_point(Ending("heading"))
            passage.end_sentence()
        elif token.type in ("paragraph_close", "tr_close"):
            passage.end_sentence()
    _record_dropped_text(passage)
    return passage


def markdown_headings(source: str) -> Iterator[Heading]:
    """The headings that are not inside a list or a quotation."""
    text = source.replace("\r\n", " \n").replace("\r", "\n")
    lines = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    tokens: list[Token] = []
    _parser(True).block.parse(text, _parser(True), {}, tokens)
    for token in tokens:
        if token.type == "heading_open" and token.map and not token.level:
            start, end = (lines[line] for line in token.map)
            title = " ".join(read_markdown(text[start:end], False, False).text.split())
            yield Heading(start, int(token.tag[1]), title)


def _add_code(
    passage: Passage, token: Token, text: str, start: int, body: int, end: int, read_code: bool
) -> None:
    """Add the code block from `start` to `end` in `text`, whose code begins at `body`."""
    passage.insert("Code block", start, body if read_code and body > start else start + 1)
    passage.end_sentence()
    if not read_code:
        passage.skipped.append(Skipped(start, end, "a code block"))
        return
    for line in token.content.split("\n"):
        if line.strip() and (found := text.find(line.strip(), body, end)) >= 0:
            passage.copy(line.strip(), found)
            passage.end_sentence()
            body = passage.ends[-1]


def _add_inline(
    passage: Passage, parser: MarkdownIt, content: str, text: str, position: int, is_item: bool
) -> int:
    """Add the content of one block, which is in `text` from `position` on; return its end."""
    found = text.find(content, position, position + len(content) + 20)
    is_whole = found >= 0 and not any(map(str.isalnum, text[position:found]))
    origins = (
        range(found, found + len(content)) if is_whole else list(_origins(content, text, position))
    )
    cuts: list[_Cut] = []
    parser.inline.parse(content, parser, {"cuts": cuts}, [])
    if is_item and (task := _TASK.match(content)):
        cuts.append(_Cut(0, 3, "" if task[1] == " " else "Done, "))
    if alert := _ALERT.match(content):
        cuts.append(_Cut(*alert.span(), alert[0][2:-1].title() + ":"))
    if "==" in content:
        for mark in _HIGHLIGHT.finditer(content):
            cuts += _Cut(mark.start(), mark.start(1)), _Cut(mark.end(1), mark.end())
    if anchor := _ANCHOR.search(content):
        cuts.append(_Cut(*anchor.span(), "", "a heading's anchor"))
    done = depth = opened = 0
    for start, end, instead, warning, token in sorted(cuts, key=lambda cut: cut[:2]):
        if start < done or (token and token.type == "text" and token.content):
            continue
        _copy(passage, content, origins, done, start)
        done = end
        span = origins[start], origins[end - 1] + 1
        passage.insert(instead, *span)
        if warning:
            passage.skipped.append(Skipped(*span, warning))
        if token and token.tag in ("em", "strong"):
            if not depth:
                opened = len(passage)
            depth += token.nesting
            if not depth:
                passage.spans.append(Span(opened, len(passage), Emphasis(MODERATE)))
    _copy(passage, content, origins, done, len(content))
    return origins[-1] + 1 if origins else position


def _origins(content: str, text: str, position: int) -> Iterator[int]:
    """The offset in `text` of each character of `content`, which lacks some marks and space."""
    for line in content.splitlines(keepends=True):
        for done, character in enumerate(line, 1):
            found = text.find(
                character, position, position + 200 if character.isspace() else len(text)
            )
            yield found if found >= 0 else min(position, len(text) - 1)
            position = max(position, found + 1)
            if found >= 0 and done == 1 and text.startswith(line, found):
                yield from range(position, found + len(line))
                position = found + len(line)
                break


def _copy(passage: Passage, content: str, origins: Sequence[int], start: int, end: int) -> None:
    """Copy a span of `content` to the passage, in runs that are contiguous in the source."""
    if start < end and origins[end - 1] - origins[start] == end - 1 - start:
        return passage.copy(content[start:end], origins[start])
    for shift, run in groupby(map(sub, origins[start:end], count(start))):
        stop = start + len(list(run))
        passage.copy(content[start:stop], start + shift)
        start = stop


def _record_dropped_text(passage: Passage) -> None:
    """Record as skipped what the parser drops: link definitions, extra cells and deep nesting."""
    if count_alphanumeric(passage.source) == passage.letters_copied:
        return
    left = list(passage.source)
    spans = [*zip(passage.starts, passage.ends, strict=True), *(s[:2] for s in passage.skipped)]
    for start, end in set(spans):
        left[start:end] = "\0" * (end - start)
    for rest in re.finditer(r"[^\W_][^\0\n]*+", "".join(left)):
        passage.skipped.append(Skipped(*rest.span(), "Markdown that is not part of the text"))


@cache
def _parser(indented_code: bool) -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    # Joining fragments would fill the tokens of spent delimiters with the text before them.
    parser.disable(["entity", "html_inline", "image", "fragments_join"])
    if not indented_code:
        parser.disable("code")
    ruler = parser.inline.ruler
    ruler.before("escape", "literal", _literal)
    ruler.after("link", "reference_or_tag", _reference_or_tag)
    ruler.at("link", _recording(rules_inline.link, _link))
    ruler.at("escape", _recording(rules_inline.escape, _escape))
    ruler.at("backticks", _recording(rules_inline.backtick, _enclosed))
    ruler.at("autolink", _recording(rules_inline.autolink, _enclosed))
    ruler.at("emphasis", _recording(rules_inline.emphasis.tokenize, _delimiters))
    ruler.at("strikethrough", _recording(rules_inline.strikethrough.tokenize, _delimiters))
    return parser


def _recording(rule: _Rule, cuts: Callable[[StateInline, int], Iterator[_Cut]]) -> _Rule:
    """Wrap an inline rule, so that each match adds its `cuts` to the parser's environment."""

    def noted(state: StateInline, silent: bool) -> bool:
        start = state.pos
        matched = rule(state, silent)
        if matched and not silent:
            state.env["cuts"] += cuts(state, start)
        return matched

    return noted


def _link(state: StateInline, start: int) -> Iterator[_Cut]:
    """An image is a link after an exclamation mark, and gives its description."""
    end = state.pos
    yield _Cut(start - (state.src[start - 1 : start] == "!"), start + 1)
    yield _Cut(state.md.helpers.parseLinkLabel(state, start), end, "", "the target of a link")


def _escape(state: StateInline, start: int) -> Iterator[_Cut]:
    if not state.src[start + 1 : start + 2].isalnum():
        yield _Cut(start, start + 1)


def _enclosed(state: StateInline, start: int) -> Iterator[_Cut]:
    """The delimiters of inline code and of an <autolink>."""
    written = state.src[start : state.pos]
    width = len(written) - len(written.lstrip("`")) or 1
    if len(written) > width:
        yield from (_Cut(start, start + width), _Cut(state.pos - width, state.pos))


def _delimiters(state: StateInline, start: int) -> Iterator[_Cut]:
    width = 2 if state.src[start] == "~" else 1
    number_of_tokens = (state.pos - start) // width
    for number, token in enumerate(state.tokens[-number_of_tokens:]):
        position = state.pos - (number_of_tokens - number) * width
        yield _Cut(position, position + width, token=token)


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
        state.env["cuts"] += _Cut(*found.span(1)), _Cut(*found.span(2), "", "the target of a link")
        state.pending += found[1]
        state.pos = found.end(1)
    elif found := _TAG.match(state.src, state.pos, state.posMax):
        gap = " | " if _BLOCK_TAG.fullmatch(found["name"] or "") else ""
        state.env["cuts"].append(_Cut(*found.span(), gap, "an HTML tag"))
        state.pos = found.end()
    return bool(found)
