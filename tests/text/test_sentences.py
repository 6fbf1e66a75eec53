from itertools import islice, repeat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from utter.text.sentences import split_sentences
from utter.text.tokens import MAX_SENTENCE


def sentences(text):
    return [sentence.strip() for _, sentence in split_sentences([text]) if sentence.strip()]


@pytest.mark.parametrize(
    "marked",
    [
        "Ask Prof. Owl.¶ She knows.",
        "J. R. R. Tolkien met John F. Kennedy.¶ They talked.",
        "The U.S. Army is in the U.S.¶ It stays.",
        "We left at 5 p.m.¶ Then it rained.",
        "He lives on Main St.¶ Dr. Lee does not.",
        "Figs, pears, etc. are fruit, and so on, etc.¶ John agrees.",
        '"Why?" she asked.¶ "Go!"¶ He went.',
        "Wait... what?¶ Well…¶ Never mind.",
        "Pi is 3.14.¶ See No. 5 in Fig. 2.¶ I said no.¶ So did I.¶ Tom left.",
        "It is true.[1]¶ All of it.¶ yes",
        "Text flows\nacross lines\r\nof any kind¶\r\n\r\nbut not a blank one",
        "# Heading¶\nText¶\n- one¶\n- two\n  more¶\n1. First¶\n2. Second",
        "He was then\n12.¶ Nothing more.",
    ],
)
def test_sentences_end_where_a_reader_would_end_them(marked):
    assert sentences(marked.replace("¶", "")) == [part.strip() for part in marked.split("¶")]


PIECES = [*'.?…")5A#  \n\r', "[1]", "Dr", "U.S", "No", "He", "it", "\r\n", "- "]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.integers(1, 7))
def test_the_sentences_are_the_text_however_it_is_chunked(text, size):
    whole = list(split_sentences([text]))
    assert "".join(sentence for _, sentence in whole) == text
    assert list(split_sentences(text[at : at + size] for at in range(0, len(text), size))) == whole


@pytest.mark.parametrize("piece", ["word ", "x", "a, ", " ", "."])
def test_an_endless_sentence_is_split_without_reading_on(piece):
    for _, sentence in islice(split_sentences(repeat(piece * 100)), 3):
        assert len(sentence) <= MAX_SENTENCE + 30 and sentence.endswith(piece)


@pytest.mark.parametrize(
    "text", ["\x1b[32mDr. Lee paid.\x1b[0m", "\x1b[1;32mDr.\x1b[0m Lee", "Ask \x1b[KDr\x1b[m. Lee."]
)
def test_a_colour_code_hides_no_abbreviation(text):
    assert list(split_sentences([text])) == list(split_sentences(text)) == [(0, text)]
