"""Markdown as a passage: markdown-it-py finds the markup, and the rest of the source is kept.

The parser gives no offsets within a line, so its inline rules are wrapped to note where they match.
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

from utter.text.documents.links import is_override
from utter.text.documents.passages import HTML_TAGS, MODERATE, Emphasis, Passage, Span, letters_in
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
    """Markup within a line of text. `token` tells whether a delimiter was paired in the end."""

    start: int
    end: int
    instead: str = ""
    warning: str = ""
    token: Token | None = None


def read_markdown(source: str, indented_code: bool, read_code: bool) -> Passage:
    """Whole blocks of Markdown, or sentences from one."""
    passage, parser = Passage(source), _parser(indented_code)
    text = source.replace("\r\n", " \n").replace("\r", "\n")  # offsets stay
    lines = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    tokens: list[Token] = []
    parser.block.parse(text, parser, {}, tokens)
    at = 0
    for number, token in enumerate(tokens):
        at = max(at, lines[token.map[0]]) if token.map else at
        if token.type == "inline":
            is_item = number > 1 and tokens[number - 2].type == "list_item_open"
            at = _inline(passage, parser, token.content, text, at, is_item)
        elif token.type in ("fence", "code_block") and token.map:
            end = min(lines[token.map[1]], len(text))
            body = min(lines[token.map[0] + (token.type == "fence")], end)
            _code(passage, token, text, (at, body, end), read_code)
            at = end
        elif token.type == "list_item_open" and token.info and (item := _NUMBER.search(text, at)):
            passage.copy(item[0][:-1], item.start())
            passage.separate(", ")
            at = item.end()
        elif token.type in ("td_close", "th_close") and tokens[number + 1].type != "tr_close":
            passage.separate(" | ")
        elif token.type in ("paragraph_close", "heading_close", "tr_close"):
            passage.end_sentence()
    _warn_of_the_rest(passage)
    return passage


def _code(
    passage: Passage, token: Token, text: str, places: tuple[int, int, int], read_code: bool
) -> None:
    start, body, end = places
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


def _inline(
    passage: Passage, parser: MarkdownIt, content: str, text: str, at: int, is_item: bool
) -> int:
    """Add the content of one block, which stands in `text` from `at` on. Gives where it ends."""
    found = text.find(content, at, at + len(content) + 20)
    is_whole = found >= 0 and not any(map(str.isalnum, text[at:found]))
    origins = range(found, found + len(content)) if is_whole else list(_origins(content, text, at))
    cuts: list[_Cut] = []
    parser.inline.parse(content, parser, {"cuts": cuts}, [])
    if is_item and (task := _TASK.match(content)):
        cuts.append(_Cut(0, 3, "Done, " * (task[1] != " ")))
    if alert := _ALERT.match(content):
        cuts.append(_Cut(*alert.span(), alert[0][2:-1].title() + ":"))
    for mark in _HIGHLIGHT.finditer(content) if "==" in content else ():
        cuts += _Cut(mark.start(), mark.start(1)), _Cut(mark.end(1), mark.end())
    if anchor := _ANCHOR.search(content):
        cuts.append(_Cut(*anchor.span(), "", "a heading's anchor"))
    done = depth = opened = 0
    for start, end, instead, warning, token in sorted(cuts, key=lambda cut: cut[:2]):
        if start < done or (token and token.type == "text" and token.content):
            continue
        _copy(passage, content, origins, done, start)
        done, span = end, (origins[start], origins[end - 1] + 1)
        passage.insert(instead, *span)
        if warning:
            passage.skipped.append(Skipped(*span, warning))
        if token and token.tag in ("em", "strong"):
            opened, depth = opened if depth else len(passage), depth + token.nesting
            if not depth:
                passage.spans.append(Span(opened, len(passage), Emphasis(MODERATE)))
    _copy(passage, content, origins, done, len(content))
    return origins[-1] + 1 if origins else at


def _origins(content: str, text: str, at: int) -> Iterator[int]:
    """Where each character of a block's content is: it is the source less some marks and space."""
    for line in content.splitlines(keepends=True):
        for done, character in enumerate(line, 1):
            found = text.find(character, at, at + 200 if character.isspace() else len(text))
            yield found if found >= 0 else min(at, len(text) - 1)
            at = max(at, found + 1)
            if found >= 0 and done == 1 and text.startswith(line, found):
                yield from range(at, at := found + len(line))
                break


def _copy(passage: Passage, content: str, origins: Sequence[int], start: int, end: int) -> None:
    if start < end and origins[end - 1] - origins[start] == end - 1 - start:
        return passage.copy(content[start:end], origins[start])
    for shift, run in groupby(map(sub, origins[start:end], count(start))):
        stop = start + len(list(run))
        passage.copy(content[start:stop], start + shift)
        start = stop


def _warn_of_the_rest(passage: Passage) -> None:
    """The parser drops a link's definition, a row's extra cells and what is nested too deep."""
    if letters_in(passage.source) == passage.letters_copied:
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
    parser.disable(["code"] * (not indented_code))
    ruler = parser.inline.ruler
    ruler.before("escape", "literal", _literal)
    ruler.after("link", "reference_or_tag", _reference_or_tag)
    ruler.at("link", _noting(rules_inline.link, _link))
    ruler.at("escape", _noting(rules_inline.escape, _escape))
    ruler.at("backticks", _noting(rules_inline.backtick, _enclosed))
    ruler.at("autolink", _noting(rules_inline.autolink, _enclosed))
    ruler.at("emphasis", _noting(rules_inline.emphasis.tokenize, _delimiters))
    ruler.at("strikethrough", _noting(rules_inline.strikethrough.tokenize, _delimiters))
    return parser


def _noting(rule: _Rule, cuts: Callable[[StateInline, int], Iterator[_Cut]]) -> _Rule:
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
    written = state.src[start : state.pos]
    width = len(written) - len(written.lstrip("`")) or 1
    if len(written) > width:
        yield from (_Cut(start, start + width), _Cut(state.pos - width, state.pos))


def _delimiters(state: StateInline, start: int) -> Iterator[_Cut]:
    width = 2 if state.src[start] == "~" else 1
    many = (state.pos - start) // width
    for number, token in enumerate(state.tokens[-many:]):
        at = state.pos - (many - number) * width
        yield _Cut(at, at + width, token=token)


def _literal(state: StateInline, silent: bool) -> bool:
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
    """A link whose definition is yet to come, and HTML; but x<y and z>3 is no tag."""
    if silent:
        return False
    if found := _REFERENCE.match(state.src, state.pos, state.posMax):
        state.env["cuts"] += _Cut(*found.span(1)), _Cut(*found.span(2), "", "the target of a link")
        state.pending += found[1]
        state.pos = found.end(1)
    elif found := _TAG.match(state.src, state.pos, state.posMax):
        gap = " | " * bool(_BLOCK_TAG.fullmatch(found["name"] or ""))
        state.env["cuts"].append(_Cut(*found.span(), gap, "an HTML tag"))
        state.pos = found.end()
    return bool(found)
