"""Streaming, batching and caching in the transcriber, and the alphabets that it writes."""

import gc
import random
import weakref
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from utter import Utter, open_book
from utter.core.errors import InputError
from utter.execution.pronouncer import Pronouncer
from utter.reading.transcriber import analyse, transcribe

READINGS = Path(__file__).parents[1] / "text" / "readings.tsv"


@pytest.fixture(scope="module")
def utter(tmp_path_factory):
    return Utter("tree", tmp_path_factory.mktemp("workspace"))


def test_a_sentence_is_given_before_the_next_is_read(utter):
    def chunks():
        yield "It is raining. "
        raise AssertionError("read too far")

    first = next(utter.sentences(chunks())).words
    assert [word.word for word in first] == ["it", "is", "raining"]


def test_streamed_offsets_count_from_the_start_of_the_input(utter):
    text = "Pay $2. Café №5 is shut.\n\nGo 😀 home."
    streamed = list(utter.sentences(iter(text)))
    warnings = [warning for sentence in streamed for warning in sentence.warnings]
    whole = utter.transcribe(text)
    assert [word for sentence in streamed for word in sentence.words] == whole.words
    assert warnings == whole.warnings and warnings[0].startswith("line 3:")


def test_reading_many_sentences_at_once_changes_nothing(utter):
    lines = READINGS.read_text(encoding="utf-8").splitlines()
    text, model = "\n\n".join(lines), utter._pronouncer().model
    singly, ahead = (
        [(s.words, s.warnings) for s in analyse([text], Pronouncer(model), ahead=size)]
        for size in (0, len(text))
    )
    assert len(ahead) > 50 and singly == ahead


PIECES = [
    *(line.split("\t")[1] for line in READINGS.read_text(encoding="utf-8").splitlines()[1::9]),
    *("", " ", "\n", "\n\n", "the", "to", "apple", "Dr.", "$", "5", "read", "I have", "Wojciech"),
    *("zorblefrat's", "☃", "Привет", "ß'", "café", "# Title\n", "*so", "far*", "1. ", "```\n"),
    *("[go](/ɡuː/)", '<break time="1s"/>', "<emphasis>", "tomato", "New", "York", "btw"),
]
OPTIONS = [
    {},
    {"alphabet": "ipa", "prosody": "paper"},
    {"markup": "markdown", "read_code": True},
    {"markup": "none", "origin": "polish"},
]


FIELDS = ("words", "warnings")
MARKS = [*"<>*_`#|-+=~[]\\ ", "> ", "1) ", "a", "word", "<speak>", "</speak>", "<b>", "](x)", "\n"]


@given(st.lists(st.sampled_from(MARKS), max_size=7).map("".join))
def test_a_line_with_marks_is_read_as_it_is_in_a_stream(utter, line):
    def outcome(read):
        try:
            parts = list(read())
        except InputError as error:
            return str(error)
        return [[each for part in parts for each in getattr(part, field)] for field in FIELDS]

    assert outcome(lambda: [utter.transcribe(line)]) == outcome(lambda: utter.sentences([line]))


@pytest.mark.slow
@pytest.mark.parametrize(("model", "seed"), [("tree", 0), ("forest", 1), ("british", 2)])
def test_many_texts_are_read_as_each_is_alone(tmp_path, monkeypatch, model, seed):
    monkeypatch.setattr("utter.reading.transcriber.BATCH_CHARACTERS", 700)
    choose = random.Random(seed)
    # Neither may profit from what the other has cached.
    together, alone = (
        Utter(model, tmp_path / name, abbreviations={"btw": "by the way"}) for name in "ab"
    )
    for options in OPTIONS:
        texts = [" ".join(choose.choices(PIECES, k=choose.randrange(5))) for _ in range(60)]
        expected = [alone.transcribe(text, **options) for text in texts]
        assert together.transcribe_all(iter(texts), **options) == expected
        for each in (together, alone):
            each.correct("New York", sounds_like="gotham")


def test_many_texts_may_be_books_or_none_at_all(utter):
    book = open_book("<h1>Dawn</h1><p>Go 日本 on.</p><h1>Dusk</h1><p>Stop.</p>".encode(), "a.html")
    _, read = utter.transcribe_all(["First.", book])
    sentences = list(utter.sentences(book))
    assert read.words == [word for sentence in sentences for word in sentence.words]
    assert read.text[read.words[-1].start :].startswith("Stop") and len(read.warnings) == 1
    assert utter.transcribe_all([]) == []


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["Go.", "Go.\nA [b](/Q Q1 9/)"], r"^texts\[1\], line 2: in \[b\]"),
        (["Go.", "", "<speak>Go</b>"], r"^texts\[2\], line 1"),
        (["Go.", None], r"^texts\[1\], .* must be a str, not NoneType"),
        (pd.Series(["Go.", "No.", float("nan")]), r"^texts\[2\], "),
        (pd.DataFrame({"text": ["Go."]}), "give one column"),
        ({"first": "Go."}, "or the values"),
        ("Go.", "use transcribe for one"),
    ],
)
def test_a_bad_text_among_many_is_named(utter, texts, message):
    with pytest.raises(ValueError, match=message):
        utter.transcribe_all(texts)


def test_a_shared_form_keeps_nothing_of_an_earlier_occurrence(utter):
    before = utter.transcribe("The file is here, Kim.")
    utter.transcribe('The file(s) is "here"... Kim\'s [file](/F IY1 L/)!').words[0].phonemes.clear()
    assert utter.transcribe("The file is here, Kim.") == before


def test_a_bad_override_names_its_line_among_marked_sentences(utter):
    text = "One *two*.\n\n# Three\n\nFour **five**\nsix [seven](/Q Q1 9/)."
    for ahead in (0, 1000):
        with pytest.raises(ValueError, match="line 6"):
            list(analyse([text], utter._pronouncer(), ahead=ahead))


def test_the_caches_do_not_keep_their_pronouncer_alive(utter):
    pronouncer = Pronouncer(utter._pronouncer().model)
    transcribe("The FBI met NATO's hostname.", pronouncer)
    alive = weakref.ref(pronouncer)
    gc.disable()
    try:
        del pronouncer
        assert alive() is None
    finally:
        gc.enable()


def test_running_text_has_the_weak_forms_of_each_voice(cli):
    text = "Cold water and a bit of it."
    assert cli("transcribe", text, "--alphabet", "piper-us").out == (
        "kˈoʊld wˈɔːɾɚ ænd ɐ bˈɪt ʌv ɪt.\n"
    )
    assert cli("transcribe", text, "--alphabet", "kokoro").out == "kˈOld wˈɔɾəɹ ænd ə bˈɪt ʌv ɪt.\n"
