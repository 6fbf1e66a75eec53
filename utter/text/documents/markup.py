"""Detects a text's markup, and which of its sentences need a parser.

Plain sentences pass through as they are, so prose loads no parser and does not wait for the end of
a paragraph.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from utter.core.errors import unknown
from utter.text.documents.passages import HTML_TAGS, Passage

MARKUPS = ("auto", "none", "markdown", "ssml")
# The most characters that are held back for the end of an emphasis, a link or a table.
MAX_GATHERED = 20_000

_PROLOG = re.compile(r"(?:[\s\ufeff]++|<\?[^>]*+>|<!--(?s:.*?)-->)*+")
_MAY_BE_MARKED = re.compile(r"[-*_`\[<|#>~\\+=](?<!\w-)").search
_FENCE = re.compile(r"\s*+(?:> ?)*+(```++(?![^\n]*`)|~~~++)")
_WHOLE_LINE = re.compile(r"\s*+(?:#{1,6} |\|)")
_ROW = re.compile(r"\s*+\|")
_INDENTED = re.compile(r"[\r\n]*+(?: {4}|\t)\s*+\S")
_ITEM = re.compile(r"\s*+(?:[-*+]|\d{1,3}[.)]) ")
_OPENS = re.compile(r"(?<![\w*])(?:\*{1,3}+|_{1,3}+|~~)(?=[^\s*_])|\[|<!--").match
_CLOSES = re.compile(r"(?<=[^\s*_])(?:\*{1,3}+|_{1,3}+|~~)(?![\w*])|\]|-->").match
_MAY_ENCLOSE = re.compile(r"\*\**+|__*+|~~|\[|\]|<!--|-->").finditer
_RULE = r"[ \t]{0,8}+ (?: [-=*_~`]{3} | :?-++:?\ ?\| )"
_BEGINS_MARKDOWN = re.compile(
    rf"\s*+(?: \#{{1,6}}\s | [-*+][ \t] | >\D\D | \| | \[[^\]\n]{{1,80}}+\]:\ ) | {_RULE}",
    re.VERBOSE,
).match
# The pattern starts with a character class, which `re` finds quickly, and then looks behind to see
# which character matched.
_HAS_MARKDOWN = re.compile(
    rf"""[\n*_~`\]\\=<]
      (?: (?<=\n) {_RULE}
        | (?<![\w*].) (?<=(?P<mark>[*_~]))
          (?P<more> (?<=\*)\*{{0,2}}+ | (?<=_)_{{0,2}}+ | (?<=~)~ )
          [^\s*_] (?s:.{{0,2000}}?) (?<=\S) (?P=mark)(?P=more)
        | (?<=\*) \*\w | (?<=`)(?<!\w.) [^`]{{1,2000}}+` | (?<=\]) \( | (?<=[^\d\s\]]\]) \[
        | (?<=\\) [*_\#`|.!-] | (?<==)(?<!\S.) =\w
        | (?<=<) (?: !-- | (?:https?|mailto): | /?(?i:{HTML_TAGS})(?:\s[^<>]{{0,500}}+|/)?> ) )""",
    re.VERBOSE,
).search


def is_plain(text: str) -> bool:
    """Whether `auto` is sure to find no markup in a whole text."""
    return not _MAY_BE_MARKED(text)


def is_ssml(text: str) -> bool:
    """Whether `auto` takes a whole text for SSML."""
    return _begins_with_speak(iter([text]))[1]


def check_markup(name: str) -> str:
    if not isinstance(name, str) or name.lower() not in MARKUPS:
        raise unknown("markup", str(name), MARKUPS)
    return name.lower()


def read_markup(
    chunks: Iterable[str],
    markup: str,
    split: Callable[[Iterable[str]], Iterator[str]],
    read_code: bool = False,
    line: int = 1,
) -> Iterator[str | Passage]:
    """Plain sentences, and passages of markup. Together their sources are the text.

    `split` cuts text into sentences. Messages count from `line`.
    """
    markup = check_markup(markup)
    if markup == "auto":
        chunks, has_root = _begins_with_speak(iter(chunks))
        markup = "ssml" if has_root else markup
    if markup == "ssml":
        from utter.text.documents.ssml import read_ssml

        yield read_ssml(chunks, line)
        return
    sentences = split(chunks)
    yield from sentences if markup == "none" else _markdown(sentences, markup, read_code)


def _begins_with_speak(chunks: Iterator[str]) -> tuple[Iterator[str], bool]:
    """All the chunks again, and whether they are SSML. Reads only as far as it takes to tell."""
    head = rest = ""
    for chunk in chunks:
        head += chunk
        if head[:1].isalnum():
            return chain([head], chunks), False
        prolog = _PROLOG.match(head)
        rest = head[prolog.end() :][:15] if prolog else ""
        is_open = rest.startswith(("<?", "<!--")) or (
            rest[:1] in ("", "<")
            and any(opening.startswith(rest) for opening in ("<speak", "<!--", "<!DOCTYPE spea"))
        )
        if not is_open or len(head) > MAX_GATHERED:
            break
    return chain([head], chunks), bool(re.match(r"<speak(?![\w-])|<!DOCTYPE speak", rest))


def _markdown(sentences: Iterator[str], markup: str, read_code: bool) -> Iterator[str | Passage]:
    """Pass plain sentences through, and gather those with Markdown into passages."""
    in_list = False
    is_sure = markup == "markdown"
    text = next(sentences, None)
    while text is not None:
        following, is_code = None, False
        if is_sure:
            is_code = not in_list and bool(_INDENTED.match(text))
            if text.lstrip("\r\n")[:1].strip():
                in_list = bool(_ITEM.match(text))
        if is_code or _MAY_BE_MARKED(text):
            gathered, following = _gather(text, sentences, is_code)
            text = "".join(gathered)
            if is_code or is_sure or _BEGINS_MARKDOWN(text) or _HAS_MARKDOWN(text):
                from utter.text.documents.markdown import read_markdown

                yield read_markdown(text, is_code, read_code)
            else:
                yield from gathered
        else:
            yield text
        text = next(sentences, None) if following is None else following


def _gather(first: str, sentences: Iterator[str], is_code: bool) -> tuple[list[str], str | None]:
    """The sentences that must be parsed with `first`, and the next one if it had to be read."""
    gathered = [first]
    if fence := _FENCE.match(first):
        closing = re.compile(rf"^[ \t>]*+{fence[1]}{fence[1][0]}*+\s*?$", re.MULTILINE)
        is_closed = closing.search(first, fence.end())
        while not is_closed and (text := next(sentences, None)) is not None:
            gathered.append(text)
            is_closed = closing.search(text)
        return gathered, None
    is_table = _ROW.match(first)
    is_line = is_code or _WHOLE_LINE.match(first)
    size = unclosed = ticks = 0
    while size < MAX_GATHERED:
        last = gathered[-1]
        size += len(last)
        ticks += last.count("`")
        for mark in _MAY_ENCLOSE(last):
            unclosed += bool(_OPENS(last, mark.start())) - bool(_CLOSES(last, mark.start()))
        ends_line = last.rstrip(" \t").endswith(("\n", "\r", "\f"))
        is_waiting = not ends_line and (is_line or unclosed > 0 or ticks % 2)
        if not (is_waiting or is_table) or (text := next(sentences, None)) is None:
            break
        if not is_waiting and not (_ROW.match(text) and text[0] not in "\r\n"):
            return gathered, text
        gathered.append(text)
    return gathered, None
