"""Detects a text's markup, and which of its sentences need a parser.

Plain sentences pass through as they are, so prose loads no parser and does not wait for the end of
a paragraph.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from utter.core.errors import unknown
from utter.text.documents.passages import HTML_TAGS, MAX_GATHERED, SSML_TAGS, Passage
from utter.text.sentences import is_one_sentence

if TYPE_CHECKING:
    from utter.text.documents.markdown import MarkdownReader

MARKUPS = ("auto", "none", "markdown", "ssml")

_PROLOG = re.compile(r"(?:[\s\ufeff]++|<\?[^>]*+>|<!--(?s:.*?)-->)*+")
_SPEAK = re.compile(r"<(?:!DOCTYPE )?(?:[\w.-]{1,20}:)?speak(?![\w:-])").match
_UNFINISHED_NAME = re.compile(r"(?:<(?:!DOCTYPE )?[!\w.:-]{0,26})?").fullmatch
_MAY_BE_MARKED = re.compile(r"[-*_`\[<|#>~\\+=](?<!\w-)").search
_NUMBERED = re.compile(r"\s*+\d{1,9}+[.)][ \t]").match
_HAS_NUMBERED = re.compile(r"\d[.)][ \t]").search
_READ_WHOLE = r"(?:sub|sup|say-as|phoneme)\b"
_OPENS = re.compile(
    rf"(?<![\w*])(?:\*{{1,3}}+|_{{1,3}}+|~~)(?=[^\s*_])|\[|<!--|<{_READ_WHOLE}"
).match
_CLOSES = re.compile(r"(?<=[^\s*_])(?:\*{1,3}+|_{1,3}+|~~)(?![\w*])|\]|-->|</").match
_MAY_ENCLOSE = re.compile(rf"\*\**+|__*+|~~|\[|\]|<!--|-->|</?{_READ_WHOLE}").finditer
_RULE = r"[ \t]{0,8}+ (?: [-=*_~`]{3} | :?-++:?\ ?\| )"
_BEGINS_MARKDOWN = re.compile(
    rf"""\s*+(?: \#{{1,6}}\s | [-*+][ \t] | >(?:\D\D|\s*[\r\n]) | \|
               | (?:>\ ?)*+\d{{1,9}}+[.)][ \t]++[\S\r\n] | \[[^\]\n]{{1,80}}+\]:\ ) | {_RULE}""",
    re.VERBOSE,
).match
# The pattern starts with a character class, which `re` finds quickly, and then looks behind to see
# which character matched.
_HAS_MARKDOWN = re.compile(
    rf"""[\n*_~`\[\]\\=<-]
      (?: (?<=\n) {_RULE}
        | (?<![\w*].) (?<=(?P<mark>[*_~]))
          (?P<more> (?<=\*)\*{{0,2}}+ | (?<=_)_{{0,2}}+ | (?<=~)~ )
          [^\s*_] (?s:.{{0,2000}}?) (?<=\S) (?P=mark)(?P=more)
        | (?<=\*) \*\w | (?<=`)(?<!\w.) [^`]{{1,2000}}+` | (?<=\]) \( | (?<=[^\d\s\]]\]) \[
        | (?<=\\) [*_\#`|.!-] | (?<==)(?<!\S.) =\w
        | (?<=\[) (?: \[ | \s?(?i:pause|break|silence) ) | (?<=-)(?<!\S.) ---
        | (?<=<) /?(?i:{SSML_TAGS})[\s/>]
        | (?<=<) (?: !-- | (?:https?|mailto): | /?(?i:{HTML_TAGS})(?:\s[^<>]{{0,500}}+|/)?> ) )""",
    re.VERBOSE,
).search


def is_plain(text: str, markup: str) -> bool:
    """Whether `read_markup` is sure to find no markup in a whole text."""
    if markup != "auto":
        return markup == "none"
    if not (_MAY_BE_MARKED(text) or _NUMBERED(text) or ("\n" in text and _HAS_NUMBERED(text))):
        return True
    return is_one_sentence(text) and not (_is_markdown(text) or ("speak" in text and is_ssml(text)))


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
        rest = head[prolog.end() :][:40] if prolog else ""
        is_open = rest.startswith(("<?", "<!--")) or _UNFINISHED_NAME(rest)
        if not is_open or len(head) > MAX_GATHERED:
            break
    return chain([head], chunks), bool(_SPEAK(rest))


def _markdown(sentences: Iterator[str], markup: str, read_code: bool) -> Iterator[str | Passage]:
    """Pass plain sentences through, and give the others to the parser."""
    reader: MarkdownReader | None = None
    needs_parser = is_declared = markup == "markdown"
    pieces = ("".join(_gather(first, sentences)) for first in sentences)
    plain = ""  # the last plain sentence since the parser was used, and any space after it
    for text in sentences:
        if needs_parser or _MAY_BE_MARKED(text) or _NUMBERED(text):
            gathered = _gather(text, sentences)
            piece = "".join(gathered)
            if needs_parser or _is_markdown(piece):
                reader = reader or _new_reader(is_declared, read_code)
                reader.pass_over(plain)
                yield reader.read(piece, pieces)
                needs_parser, plain = is_declared or reader.is_open, ""
                continue
            yield from gathered
            text = piece
        else:
            yield text
        plain = plain[-100:] + text if text.isspace() else text


def _is_markdown(piece: str) -> bool:
    return bool(_BEGINS_MARKDOWN(piece) or _HAS_MARKDOWN(piece))


def _new_reader(is_declared: bool, read_code: bool) -> "MarkdownReader":
    from utter.text.documents.markdown import MarkdownReader

    return MarkdownReader(is_declared, read_code)


def _gather(first: str, sentences: Iterator[str]) -> list[str]:
    """`first`, and the sentences up to the end of any emphasis, link or code that opens in it."""
    gathered = [first]
    size = unclosed = ticks = 0
    while size < MAX_GATHERED:
        last = gathered[-1]
        size += len(last)
        ticks += last.count("`")
        for mark in _MAY_ENCLOSE(last):
            unclosed += bool(_OPENS(last, mark.start())) - bool(_CLOSES(last, mark.start()))
        ends_line = last.rstrip(" \t").endswith(("\n", "\r", "\f"))
        if ends_line or not (unclosed > 0 or ticks % 2) or not (text := next(sentences, "")):
            break
        gathered.append(text)
    return gathered
