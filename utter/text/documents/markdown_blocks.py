"""Parses the blocks of Markdown that arrives in pieces. markdown-it-py alone decides what they are.

That parser takes only whole texts. So each piece is parsed after its *context*: the few earlier
lines that put the parser into the state in which the earlier pieces left it.
"""

from functools import cache
from itertools import accumulate

from markdown_it import MarkdownIt, rules_block
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token

MAX_NESTING = 100  # a quotation counts one level and a list two; deeper marks are read as text
CODE = ("fence", "code_block")

_LEAVES = (*CODE, "paragraph_open", "heading_open", "table_open", "hr")
# Past these sizes a context loses its middle, so that the time stays linear.
_CONTEXT_LINES, _LINE_CHARACTERS = 30, 1000


class Blocks:
    """The block tokens of a piece after its context. `text` is both, and the piece is at `base`.

    `indented_code` makes indented lines code.
    """

    def __init__(self, context: str, piece: str, indented_code: bool) -> None:
        self.indented_code = indented_code
        self.base = len(context)
        self.text = context + piece.replace("\r\n", " \n").replace("\r", "\n")  # offsets stay
        self.lines = self.text.split("\n")  # the last has not ended, and may be empty
        self.line_starts = [0, *accumulate(len(line) + 1 for line in self.lines)]
        self.tokens: list[Token] = []
        parser = _parser(indented_code)
        parser.block.parse(self.text, parser, {}, self.tokens)
        self._last_leaf = next((t for t in reversed(self.tokens) if t.type in _LEAVES), None)

    def followed_by(self, piece: str) -> "Blocks":
        return Blocks(self.context(), piece, self.indented_code)

    def extent(self, token: Token) -> tuple[int, int]:
        """Where a block's lines start and end in `text`."""
        first, stop = _lines_of(token)
        return self.line_starts[first], min(self.line_starts[stop], len(self.text))

    def begins_in_piece(self, token: Token) -> bool:
        return not self.text[self.extent(token)[0] : self.base].strip() and (
            self.line_starts[_lines_of(token)[0] + 1] > self.base
        )

    def ends_in_container(self) -> bool:
        """Whether the last block is in a list or a quotation, which plain text may continue."""
        return bool(self.tokens) and self.tokens[-1].type.endswith(("list_close", "quote_close"))

    def ends_in_code(self) -> bool:
        """Whether the text ends in a block of code that may go on."""
        leaf = self._last_leaf
        if leaf is None or leaf.type not in CODE:
            return False
        first, stop = _lines_of(leaf)
        if leaf.type == "code_block":  # it goes on after blank lines
            return not any(line.strip(" \t>") for line in self.lines[stop:])
        has_no_closing_line = leaf.content.count("\n") == stop - first - 1
        if self.lines[-1].strip(" \t"):
            return stop == len(self.lines)
        return has_no_closing_line and stop == len(self.lines) - 1

    def is_undecided(self) -> bool:
        """Whether more text could change what the last line is. A paragraph's words could not."""
        *ended, last = self.lines
        if not last.strip(" \t"):  # a table shows in its second line, and is read whole
            return bool(ended) and ended[-1].lstrip(" \t>").startswith("|")
        leaf = self._last_leaf
        if leaf is None or leaf.type != "paragraph_open" or _lines_of(leaf)[1] < len(self.lines):
            return True
        return last.lstrip(" \t>").startswith("|") or not any(map(str.isalpha, last))

    def context(self) -> str:
        """The context for the next piece: the last block, or list item, that is in no other."""
        siblings: list[list[int]] = []  # at each level, the first lines of the latest blocks
        first = len(self.lines) - 1
        for token in self.tokens:
            if token.map and token.type != "inline":
                siblings = [*siblings, []][: token.level + 1]
                siblings[-1].append(token.map[0])
                if token.level == (token.type == "list_item_open"):
                    first = token.map[0]
        dropped: set[int] = set()
        if self._last_leaf:  # its middle lines neither open nor close anything
            start, stop = _lines_of(self._last_leaf)
            dropped.update(range(start + 2, stop - 1))
        if len(self.lines) - first - len(dropped) > _CONTEXT_LINES:
            for starts in siblings:
                if len(starts) > 3:
                    dropped.update(range(starts[1], starts[-2]))
        kept: list[str] = []
        for number, line in enumerate(self.lines[first:-1], first):
            is_third_blank = not line.strip(" \t>") and kept[-2:] == [line, line]
            if number not in dropped and not is_third_blank:
                kept.append(line)
        return "\n".join(map(_shortened, [*kept, self.lines[-1]]))


def _lines_of(token: Token) -> list[int]:
    """The numbers of a block's first line, and of the line after its last."""
    assert token.map is not None
    return token.map


def _shortened(line: str) -> str:
    half = _LINE_CHARACTERS // 2
    return line if len(line) <= _LINE_CHARACTERS else line[:half] + line[-half:]


@cache
def _parser(indented_code: bool) -> MarkdownIt:
    # The parser drops all that lies past its own limit of nesting, so ours comes sooner.
    parser = MarkdownIt("commonmark", {"html": False, "maxNesting": MAX_NESTING + 3})
    parser.enable("table")
    parser.block.ruler.before("table", "too_deep", _too_deep)
    return parser if indented_code else parser.disable("code")


def _too_deep(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    return state.level >= MAX_NESTING and rules_block.paragraph(state, start, end, silent)
