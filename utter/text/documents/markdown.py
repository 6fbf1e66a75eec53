"""Reads Markdown as passages. markdown-it-py finds the markup, and the rest is kept as text."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from operator import sub

from markdown_it.token import Token

from utter.text.documents.book_text import Heading
from utter.text.documents.markdown_blocks import CODE, Blocks
from utter.text.documents.markdown_inline import Cut, Tag, cuts_in_code, find_cuts
from utter.text.documents.passages import (
    MAX_GATHERED,
    MODERATE,
    Alias,
    Emphasis,
    Ending,
    GivenReading,
    Passage,
    Span,
    count_alphanumeric,
)
from utter.text.documents.ssml_elements import MAX_DEPTH, SsmlElements
from utter.text.documents.structure import is_chapter_heading
from utter.text.tokens import Skipped

_LONGEST_PREFIX = 5000  # characters of marks and space before the text of a line
_STRUCK = "the mark of struck-out text, whose words are still read"
_NUMBER = re.compile(r"[0-9]++[.)]")
_NO_BLOCKS = Blocks("", "", indented_code=False)


def markdown_headings(source: str) -> Iterator[Heading]:
    """The headings that are not inside a list or a quotation."""
    blocks = Blocks("", source, indented_code=True)
    for token in blocks.tokens:
        if token.type == "heading_open" and not token.level:
            start, end = blocks.extent(token)
            passage = MarkdownReader(False, False).read(source[start:end], iter(()))
            yield Heading(start, int(token.tag[1]), " ".join(passage.text.split()))


class MarkdownReader:
    """Reads the pieces of one text in order, and keeps what an earlier piece left open.

    `is_declared` says that the text is known to be Markdown, and not just guessed to have some.
    Only then are indented lines code. `read_code` has code spoken.
    """

    def __init__(self, is_declared: bool, read_code: bool) -> None:
        self._is_declared, self._read_code = is_declared, read_code
        self._blocks = _NO_BLOCKS
        self._context = ""
        self._passage = Passage("")
        self._elements = SsmlElements(self._passage)
        self._numbers: dict[int, tuple[int, int]] = {}  # by level, a list's first and last numbers

    @property
    def is_open(self) -> bool:
        """Whether a list, a quotation or an SSML element may reach into the next piece."""
        return self._blocks.ends_in_container() or len(self._elements.open) > 1

    def pass_over(self, plain: str) -> None:
        """Take note of plain text since the last piece. All that counts is how it ended."""
        written = plain.rstrip()
        space = plain[len(written) :].replace("\r\n", "\n").replace("\r", "\n")
        self._context = ("text" if written else self._context) + space

    def read(self, piece: str, following: Iterator[str]) -> Passage:
        """Read a piece, and as many of the `following` as it takes to tell what it is."""
        pieces, size = [piece], len(piece)
        blocks = Blocks(self._context, piece, self._is_declared)
        while blocks.ends_in_code() or (size < MAX_GATHERED and blocks.is_undecided()):
            if not (piece := next(following, "")):
                break
            pieces.append(piece)
            size += len(piece)
            blocks = blocks.followed_by(piece)
        self._passage = self._elements.passage = passage = Passage("".join(pieces))
        if len(pieces) > 1:
            blocks = Blocks(self._context, passage.source, self._is_declared)
        self._blocks, self._context = blocks, blocks.context()
        self._add_blocks()
        _record_dropped_text(passage)
        return passage

    def _add_blocks(self) -> None:
        """Positions here count in the text of the blocks, which begins with the context."""
        blocks, passage, position = self._blocks, self._passage, 0
        tokens = blocks.tokens
        for number, token in enumerate(tokens):
            is_new = bool(token.map) and blocks.begins_in_piece(token)
            if token.map:
                position = max(position, blocks.extent(token)[0])
            if is_new and token.type != "inline":
                self._begin_block(token, tokens[number + 1 : number + 2])
            if token.type == "inline" and blocks.extent(token)[1] > blocks.base:
                is_item = is_new and number > 1 and tokens[number - 2].type == "list_item_open"
                position = self._add_inline(token.content, position, is_item)
            elif token.type in CODE and is_new:
                self._add_code(token, position)
            elif token.type == "list_item_open" and token.info:
                if item := _NUMBER.search(blocks.text, position):
                    position = item.end()
                    if is_new:
                        self._add_number(item, token.level)
            elif token.type in ("td_close", "th_close") and tokens[number + 1].type != "tr_close":
                passage.separate(" | " if len(passage) else "")
            elif token.type in ("paragraph_close", "heading_close", "tr_close"):
                opening = tokens[number - 2]
                if opening.type == "heading_open" and blocks.extent(opening)[1] > blocks.base:
                    passage.add_point(Ending("heading"))
                if len(passage):
                    passage.end_sentence()

    def _begin_block(self, token: Token, following: list[Token]) -> None:
        """Note the unit that ends before a block."""
        above = self._blocks.lines[token.map[0] - 1] if token.map and token.map[0] else "text"
        if token.type == "ordered_list_open":
            self._numbers.pop(token.level + 1, None)
        if token.type == "hr":
            self._passage.add_point(Ending("scene"))
        elif token.type == "heading_open":
            is_chapter = token.tag == "h1" or is_chapter_heading(following[0].content)
            self._passage.add_point(Ending("chapter" if is_chapter else "paragraph"))
        elif not above.strip(" \t>"):
            self._passage.add_point(Ending("paragraph"))

    def _add_number(self, item: re.Match[str], level: int) -> None:
        """Say an item's number. CommonMark counts on from the first, whatever the others are.

        Text that only looks like Markdown may mean its numbers, unless it repeats the first.
        """
        start, end = (position - self._blocks.base for position in item.span())
        written = number = int(item[0][:-1])
        first, last = self._numbers.get(level, (written, written - 1))
        if self._is_declared or written == first:
            number = last + 1
        self._numbers[level] = first, number
        self._elements.text(item[0][:-1] if number == written else str(number), start, end - 1)
        self._passage.insert_alias(", ", end - 1, end, item[0][-1] + " ")

    def _add_code(self, token: Token, start: int) -> None:
        blocks, passage, base = self._blocks, self._passage, self._blocks.base
        first_line, end = blocks.extent(token)
        start = max(start, base)
        body = blocks.text.find("\n", first_line) + 1 or end if token.type == "fence" else start
        label_end = body if self._read_code and body > start else start + 1
        passage.insert("Code block", start - base, label_end - base)
        passage.end_sentence()
        if not self._read_code:
            return passage.skipped.append(Skipped(start - base, end - base, "a code block"))
        for line in filter(None, map(str.strip, token.content.split("\n"))):
            if (found := blocks.text.find(line, body, end)) >= 0:
                body = found + len(line)
                self._add_text(line, range(found - base, body - base), [*cuts_in_code(line, 0)])
                passage.end_sentence()

    def _add_inline(self, content: str, position: int, is_item: bool) -> int:
        """Add the part of a block's content that is in this piece, and return where it ends."""
        text, base = self._blocks.text, self._blocks.base
        found = text.find(content, position, position + len(content) + 20)
        origins: Sequence[int]
        if found >= 0 and not any(map(str.isalnum, text[position:found])):
            origins = range(found - base, found - base + len(content))
        else:
            origins = [origin - base for origin in _origins(content, text, position)]
        new = bisect_left(origins, 0)
        self._add_text(content[new:], origins[new:], find_cuts(content[new:], is_item))
        return origins[-1] + 1 + base if origins else position

    def _add_text(self, content: str, origins: Sequence[int], cuts: list[Cut]) -> None:
        """`origins` has the offset in the piece of each character of `content`."""
        passage = self._passage
        done = depth = opened = 0
        for cut in cuts:
            token = cut.token
            if cut.start < done or (token and token.type == "text" and token.content):
                continue
            self._copy(content, origins, done, cut.start)
            done = cut.end
            self._replace(cut, content, origins[cut.start], origins[cut.end - 1] + 1)
            if token and token.type == "s_open":
                start, end = origins[cut.start], origins[cut.end - 1] + 1
                passage.skipped.append(Skipped(start, end, _STRUCK))
            elif token and token.tag in ("em", "strong"):
                if not depth:
                    opened = len(passage)
                depth += token.nesting
                if not depth:
                    passage.spans.append(Span(opened, len(passage), Emphasis(MODERATE)))
        self._copy(content, origins, done, len(content))
        self._elements.end_held(origins[-1] + 1 if origins else 0)

    def _replace(self, cut: Cut, content: str, start: int, end: int) -> None:
        passage, written, first = self._passage, content[cut.start : cut.end], len(self._passage)
        if isinstance(cut.markup, Tag):
            return self._obey(cut.markup, start, end)
        if isinstance(cut.markup, Alias):
            passage.insert_alias(cut.markup.text, start, end, written)
        elif isinstance(cut.markup, GivenReading):
            passage.insert_reading(cut.markup, start, end, cut.markup.wording)
        else:
            passage.insert(cut.instead, start, end)
        if len(passage) > first:
            self._elements.add_spans(first)
        if cut.warning:
            passage.skipped.append(Skipped(start, end, cut.warning))

    def _obey(self, tag: Tag, start: int, end: int) -> None:
        """Outside a document, tags need not pair: an element that is never closed stays open."""
        elements, passage = self._elements, self._passage
        if not (tag.opens or elements.is_open(tag.name)):
            return passage.skipped.append(Skipped(start, end, "an HTML tag"))
        if tag.opens and not tag.closes and len(elements.open) > MAX_DEPTH:
            reason = f"SSML may be nested at most {MAX_DEPTH} deep"
            return passage.skipped.append(Skipped(start, end, reason))
        passage.obeyed.append((start, end))
        if tag.opens:
            elements.start(tag.name, tag.attributes, start)
        while tag.closes:
            innermost = elements.open[-1].name
            elements.end(end)
            if innermost == tag.name:
                break

    def _copy(self, content: str, origins: Sequence[int], start: int, end: int) -> None:
        """Copy a span of `content` to the passage, in runs that are contiguous in the source."""
        if start < end and origins[end - 1] - origins[start] == end - 1 - start:
            return self._elements.text(content[start:end], origins[start], origins[end - 1] + 1)
        for shift, run in groupby(map(sub, origins[start:end], count(start))):
            stop = start + len(list(run))
            self._elements.text(content[start:stop], start + shift, stop + shift)
            start = stop


def _origins(content: str, text: str, position: int) -> Iterator[int]:
    """The offset in `text` of each character of `content`, which lacks some marks and space."""
    for line in re.findall(r"[^\n]++\n?|\n", content):
        written = line.lstrip(" \t")  # the parser may have made these spaces of a tab
        yield from [min(position, len(text) - 1)] * (len(line) - len(written))
        found = text.find(written, position, position + len(written) + _LONGEST_PREFIX)
        if found >= 0:
            position = found + len(written)
            yield from range(found, position)
            continue
        for character in written:  # as in a table's cell, which has lost the \ of \|
            found = text.find(character, position, position + _LONGEST_PREFIX)
            yield found if found >= 0 else min(position, len(text) - 1)
            position = max(position, found + 1)


def _record_dropped_text(passage: Passage) -> None:
    """Record as skipped what the parser drops: link definitions and extra cells."""
    if count_alphanumeric(passage.source) == passage.letters_copied:
        return
    left = list(passage.source)
    spans = [*zip(passage.starts, passage.ends, strict=True), *(s[:2] for s in passage.skipped)]
    for start, end in {*spans, *passage.obeyed}:
        left[start:end] = "\0" * (end - start)
    for rest in re.finditer(r"[^\W_][^\0\n]*+", "".join(left)):
        passage.skipped.append(Skipped(*rest.span(), "Markdown that is not part of the text"))
