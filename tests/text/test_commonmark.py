"""Generated documents, whole and in pieces, against what a CommonMark parser makes of them."""

import random
import re

import pytest
from markdown_it import MarkdownIt

from utter.text.documents.markup import read_markup
from utter.text.sentences import split_sentences

PREFIXES = [*[""] * 6, "- ", "* ", "1. ", "1. ", "2) ", "10. ", "> ", "> ", ">", "  ", "   "]
LINES = [
    *["W", "W W.", "W. W", "W! W? W.", "*W. W*", "", "", ""] * 2,
    *["```", "```", "~~~", "````", "```sh", "``` `W`", "# W. W", "---", "===", "W. - W", "W. 1. W"],
]


def document(generator, indented):
    """Every W becomes a word of its own, so that it shows which are spoken."""
    prefixes = PREFIXES + ["    ", "\t"] * indented
    lines = [
        "".join(
            generator.choices(prefixes, k=generator.choice([0, 1, 1, 2, 3] if indented else [1]))
        )
        + generator.choice(LINES)
        for _ in range(generator.randint(1, 14))
    ]
    names = (f"W{first}{second}" for first in "abcdefgh" for second in "abcdefgh")
    return re.sub("W", lambda _: next(names), "\n".join(lines))


def tokens_of(text):
    return re.findall(r"W[a-h]{2}|\d+|Code", text)


def as_commonmark_has_it(text):
    expected, numbers = [], []
    for token in MarkdownIt("commonmark").parse(text):
        if token.type.endswith("list_open"):
            numbers.append(token.attrs.get("start", 1))
        elif token.type.endswith("list_close"):
            numbers.pop()
        elif token.type == "list_item_open" and token.info:
            expected.append(str(numbers[-1]))
            numbers[-1] += 1
        elif token.type in ("fence", "code_block"):
            expected.append("Code")
        elif token.type == "inline":
            expected += tokens_of(token.content)
    return expected


def as_read(chunks, markup):
    parts = list(read_markup(chunks, markup, lambda c: (text for _, text in split_sentences(c))))
    assert "".join(getattr(part, "source", part) for part in parts) == "".join(chunks)
    return tokens_of(" ".join(getattr(part, "text", part) for part in parts))


def in_pieces(generator, text):
    cuts = sorted(generator.choices(range(len(text) + 1), k=len(text) // 3))
    return [text[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_declared_markdown_is_read_as_commonmark_parses_it(newline):
    generator = random.Random(newline)
    for _ in range(300):
        text = document(generator, indented=True).replace("\n", newline)
        expected = as_commonmark_has_it(text)
        assert as_read([text], "markdown") == expected, text
        assert as_read(in_pieces(generator, text), "markdown") == expected, text


@pytest.mark.slow
def test_markdown_that_is_only_guessed_has_the_same_words_and_code():
    generator = random.Random(0)
    for _ in range(300):
        text = document(generator, indented=False)
        whole = as_read([text], "auto")
        assert as_read(in_pieces(generator, text), "auto") == whole, text
        expected = [token for token in as_commonmark_has_it(text) if token.isalpha()]
        assert [token for token in whole if token.isalpha()] == expected, text


@pytest.mark.slow
def test_a_long_nested_list_keeps_its_count_and_its_fences():
    text = "- ```\n  Waa\n  ```\n" + "  1. Wab.\n     ```\n     Wac\n     ```\n" * 60 + "\nWad"
    assert as_read([text], "markdown") == as_commonmark_has_it(text)
