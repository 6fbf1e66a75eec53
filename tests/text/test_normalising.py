from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter import Utter, UtterError
from utter.text import numerals
from utter.text.tables.abbreviations import ALWAYS, MONTHS
from utter.text.tables.measures import PLURAL_SYMBOLS, UNITS
from utter.text.tokens import MAX_WORD
from utter.text.word_classes import dictionary

LINES = Path(__file__).with_name("readings.tsv").read_text(encoding="utf-8").splitlines()
READINGS = [line.split("\t") for line in LINES[1:]]


@pytest.mark.parametrize(("kind", "text", "expected"), READINGS)
def test_text_is_read_as_a_person_would(spoken, kind, text, expected):
    assert spoken(text) == expected


@pytest.mark.slow
def test_no_ordinary_word_is_taken_for_a_unit(spoken):
    short = [word for word in dictionary() if 2 < len(word) <= 4 and word.isalpha()]
    changed = {word for word in short if spoken(f"Take 3 {word} now") != f"take three {word} now"}
    assert changed <= {*UNITS, *ALWAYS, *MONTHS, *(symbol + "s" for symbol in PLURAL_SYMBOLS)}


def test_each_word_keeps_its_offsets_through_folding(utter):
    text = "ﬁne cafe\u0301 &amp; 3½ kg, ＦＢＩ"
    spans = [(w.word, text[w.start : w.end]) for w in utter.transcribe(text).words]
    assert spans == [
        ("fine", "ﬁne"),
        ("cafe", "cafe\u0301"),
        ("and", "&amp;"),
        *[(word, "3½") for word in ("three", "and", "a", "half")],
        ("kilograms", "kg"),
        *zip("fbi", "ＦＢＩ", strict=True),
    ]


def test_a_word_broken_at_the_end_of_a_line_is_joined(spoken):
    assert spoken("an exam-\r\nple of well-\nknown text") == "an example of well known text"


def test_the_letter_a_is_not_the_article(phones):
    assert phones("Take vitamin A daily.", "a") == "EY1"
    assert phones("A cat sat.", "a") == "AH0"


def test_plural_initials_take_the_right_ending(phones):
    assert phones("two PDFs", "f's") == "EH1 F S"
    assert phones("the IRS's rules", "s's") == "EH1 S IH0 Z"


@pytest.mark.parametrize("written", ["HH AH0 L OW1", "hh ah0 l ow1", "həˈloʊ"])
def test_an_override_says_one_word(utter, written):
    text = f"Say [café](/{written}/), café."
    _, first, second = utter.transcribe(text).words
    assert (first.phonemes, first.source) == (["HH", "AH0", "L", "OW1"], "override")
    assert (text[first.start : first.end], first.punctuation) == ("café", ",")
    assert second.source != "override"


def test_a_bad_override_names_its_line(utter):
    with pytest.raises(UtterError, match=r"line 3: in \[word\].*QQ"):
        utter.transcribe("One.\nTwo.\nA [word](/W QQ1 D/).")


def test_own_abbreviations_come_first_and_end_no_sentence(tmp_path):
    own = {"Dr.": "drive", "Thm.": "theorem", "k8s": "kubernetes", "24h": "24 hours"}
    words = Utter("tree", tmp_path, abbreviations=own).transcribe("Dr. Thm. Two, K8s 24h").words
    assert " ".join(w.word for w in words) == "drive theorem two kubernetes twenty four hours"
    assert [w.word for w in words if w.pause == 3] == ["hours"]


def test_what_cannot_be_spoken_is_named_in_a_warning(utter):
    result = utter.transcribe("Hi Привет, мир 😀 there")
    assert [w.word for w in result.words] == ["hi", "there"]
    assert "'Привет, мир'" in result.warnings[0] and "😀" in result.warnings[1]


def test_an_endless_word_is_skipped_with_one_warning(utter):
    result = utter.transcribe("Go " + "a" * (MAX_WORD + 1) + " on")
    assert [w.word for w in result.words] == ["go", "on"]
    assert len(result.warnings) == 1 and f"more than {MAX_WORD}" in result.warnings[0]


@pytest.mark.slow
@given(st.integers(0, 10**21 - 1))
def test_a_cardinal_adds_up_to_its_number(number):
    values = {numerals.cardinal(n): n for n in [*range(20), *range(20, 100, 10)]}
    scales = {numerals.cardinal(1000**n).split()[1]: 1000**n for n in range(1, 7)}
    total = group = 0
    for word in numerals.cardinal(number).split():
        if word in scales:
            total, group = total + group * scales[word], 0
        else:
            group = group * 100 if word == "hundred" else group + values[word]
    assert total + group == number


WORDS = "0 1 5 12 31 100 2020 000 th pm km in St Dr May Mar IV US com www http:// ]( \r\n"
MARKS = ".,:/-–'\"()[]$€%°½²#@&_*+=?!aIAsxvméßﬁ中\u0301\u200d\n" + " " * 12
PIECES = st.sampled_from([*WORDS.split(" "), *MARKS])


@pytest.mark.slow
@settings(max_examples=1000)
@given(st.one_of(st.text(max_size=30), st.lists(PIECES, max_size=14).map("".join)))
def test_no_letter_or_digit_is_lost_without_a_warning(utter, text):
    try:
        result = utter.transcribe(text)
    except UtterError:
        assert "](/" in text
        return
    spans = [(word.start, word.end) for word in result.words]
    assert all(0 <= start < end <= len(text) for start, end in spans)
    assert all(a == b or a[1] <= b[0] or not text.isascii() for a, b in pairwise(spans))
    assert spans == sorted(spans)
    assert all(word.phonemes for word in result.words)
    for warning in result.warnings:
        start, end = warning.rpartition("(characters ")[2].partition(")")[0].split("-")
        spans.append((int(start), int(end)))
    covered = {at for start, end in spans for at in range(start, end)}
    assert "](/" in text or all(at in covered for at, c in enumerate(text) if c.isalnum())
