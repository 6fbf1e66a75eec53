"""No key of the oracle stores what was not meant."""

import os
import sys
import time

import pytest

from utter import Utter, UtterError


def stored(utter):
    return list(map(str, utter.corrections()))


def said(utter, text, word):
    return [" ".join(w.phonemes) for w in utter.transcribe(text).words if w.word == word]


@pytest.mark.parametrize(
    ("word", "line", "options", "phones"),
    [
        ("zoob", "Z UW1 B", (), "Z UW1 B"),
        ("sql", "S IY1 K W AH0 L", (), "S IY1 K W AH0 L"),
        ("sql", "s iy1 k w ah0 l", (), "S IY1 K W AH0 L"),
        ("tomato", "T AH0 M AA1 T OW2", (), "T AH0 M AA1 T OW2"),
        ("blarn", "P L AA1 N", (), "P L AA1 N"),
        ("zoob", "/zub/", (), "Z UW1 B"),
        ("zoob", "t /j u/", (), "Y UW1"),
        ("gate", "t g ae t", ("--alphabet", "wes"), "G EY1 T"),
        ("gate", "g ae t", ("--alphabet", "wes"), "G EY1 T"),
        ("gate", "t G AE1 T", ("--alphabet", "wes"), "G AE1 T"),
        ("cat", "c 2 ae", ("--alphabet", "wes"), "K EY1 T"),
        ("zoob", "t j u", ("--alphabet", "ipa"), "Y UW1"),
    ],
)
def test_phones_are_taken_as_they_were_meant(utter, cli, word, line, options, phones):
    assert cli("teach", f"{word} quib", *options, stdin=f"{line}\n").code == 0
    assert stored(utter) == [f"{word} {phones}"]


def test_a_pin_takes_the_phones_on_its_line(utter, cli):
    cli("teach", "zoob", stdin="p Z UW1 B\n")
    assert utter.corrections() == [("zoob", ("Z", "UW1", "B"), None, True)]


@pytest.mark.parametrize("line", ["2 3", "a lot", "m 1 2", "t ah m aa t ow", "nonsense", "y y y!"])
def test_a_doubtful_line_stores_nothing(utter, cli, line):
    ended = cli("teach", "tomato blarn", stdin=f"{line}\n")
    assert (ended.code, "line 1" in ended.err, stored(utter)) == (1, True, [])


@pytest.mark.parametrize("answer", ["1", "2", "p", "t R EH1 D", "t R IY1 D"])
def test_an_answer_about_one_sense_never_destroys_another(cli, answer):
    utter, others = Utter("tree"), "I will read it. She had read it. I like reading."
    before = utter.transcribe(others).words
    cli("teach", "They read it.", "--model", "tree", stdin=f"{answer}\n")
    (example,) = utter.corrections()
    assert said(utter, "They read it.", "read") == [" ".join(example.phones)]
    assert [w.phonemes for w in utter.transcribe(others).words] == [w.phonemes for w in before]


def test_two_senses_of_one_class_are_both_asked_about():
    lesson = Utter("tree").teach("We fished for bass in the lake. She plays bass in a band.")
    asked = []
    while question := lesson.question:
        asked += [(question.phones[1], question.scope)] * (question.word == "bass")
        lesson.skip()
    assert asked == [("AE1", "sense"), ("EY1", "sense")]


def test_an_answer_can_be_for_one_spelling(cli):
    utter = Utter("tree")
    for text, answers in (("to Nice", "o 2\nN IY1 S\n"), ("Polish it.", "o spelling\nP AA1 L\n")):
        assert cli("teach", text, "--model", "tree", stdin=answers).code == 0
    assert said(utter, "It is nice in Nice.", "nice") == ["N AY1 S", "N IY1 S"]
    assert said(utter, "Polish it.", "polish") == ["P AA1 L"]
    lesson = utter.teach("to Nice")
    assert (lesson.question.phones, lesson.question.scope) == (("N", "IY1", "S"), "spelling")
    lesson.cover("everywhere")
    lesson.type_phones("N IH1 S")
    assert said(utter, "It is nice in Nice.", "nice") == ["N IH1 S"] * 2


def test_an_answer_can_be_for_a_phrase_whose_other_words_are_then_passed_over():
    utter = Utter("tree")
    lesson = utter.teach("La\nJolla beach")
    with pytest.raises(UtterError, match="no 'Jolla beach'"):
        lesson.cover("phrase", "Jolla beach")
    lesson.cover("phrase", "la jolla")
    assert lesson.question.context == ("", "La Jolla", " beach")
    lesson.type_phones("L AH0 HH OY1 AH0")
    assert (stored(utter), lesson.question.word) == (["la jolla L AH0 HH OY1 AH0"], "beach")
    lesson.undo()
    lesson.skip()
    assert (stored(utter), lesson.question.word) == ([], "jolla")


def test_an_answer_can_be_for_the_sense_at_one_place():
    utter, text = Utter("tree"), "Sake is drunk for its own sake."
    lesson = utter.teach(text)
    lesson.cover("sense")
    lesson.mend(2, "AA")
    lesson.mend(len(lesson.question.clusters), "EH0")
    assert said(utter, text, "sake") == ["S AA1 K EH0", "S EY1 K"]
    assert [each.context for each in utter.corrections()] == ["*Sake* is drunk for its own sake."]


def at_a_terminal(text, steps):
    import pexpect

    arguments = ["-m", "utter", "teach", text, "--no-sound"]
    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    child = pexpect.spawn(sys.executable, arguments, env=environment, encoding="utf-8", timeout=120)
    for shown, keys in steps:
        child.expect_exact(shown)
        while child.getecho():  # until the prompt reads the keys one by one
            time.sleep(0.01)
        child.send(keys)
    child.expect(pexpect.EOF)
    assert child.wait() == 0


terminal = pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")


@pytest.mark.slow
@terminal
def test_a_terminal_takes_single_keys_and_completes_phones(utter):
    steps = [
        ("q quit", "c"),
        ("which cluster", "4"),
        ("its phones", "AA\r"),
        ("Stored: tomato", "\r"),
        ("2 to go", "z\r"),
        ("not one of the keys", "t"),
        ("phones:", "B L e"),
        ("as in bIRd", "\bER1 N\r"),
        ("1 to go", "q"),
    ]
    at_a_terminal("tomato blarn quib", steps)
    assert stored(utter) == ["blarn B L ER1 N", "tomato T AH0 M AA1 T OW2"]


@pytest.mark.slow
@terminal
def test_habits_at_a_terminal_store_no_guess(utter):
    steps = [
        ("6 to go", "2"),
        ("5 to go", "\r"),
        ("needed no Enter", "S IY1 K W AH0 L\r"),
        ("4 to go", "s aa1 n\r"),
        ("3 to go", "s\r"),
        ("2 to go", "tZ UW1\r"),
        ("1 to go", " \rq"),
    ]
    at_a_terminal("blarn zyq quib frop glarb zorblat", steps)
    assert stored(utter)[1:] == ["glarb Z UW1", "quib S AA1 N", "zyq S IY1 K W AH0 L"]
    assert stored(utter)[0].startswith("blarn")


def test_a_modern_word_is_shown_and_pinned_as_text_says_it_and_taught_everywhere():
    utter = Utter("tree")
    (spoken,) = utter.transcribe("kubectl").words
    lesson = utter.teach("kubectl")
    assert (list(lesson.question.phones), lesson.question.source) == (spoken.phonemes, "modern")
    lesson.type_phones("K Y UW1 B K AH2 D AH0 L")
    assert utter.remove_correction("kubectl")[0].is_general
    assert list(utter.pin("kubectl")[0].phones) == spoken.phonemes
