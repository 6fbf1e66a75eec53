"""Streaming, batching and caching in the transcriber, and the alphabets that it writes."""

import gc
import weakref
from pathlib import Path

import pytest

from utter import Utter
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
