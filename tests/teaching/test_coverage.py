"""What each kind of correction changes, and what it leaves alone."""

import re
import shlex
from pathlib import Path

import pytest

from utter import Utter, UtterError

TABLE = (Path(__file__).parent / "corrections.tsv").read_text(encoding="utf-8").splitlines()
ROWS = [line.replace("\\n", "\n").split("\t") for line in TABLE if not line.startswith("#")]
PLACE = re.compile(r"\{(.+?)(?:\+([A-Z0 ]+))?\}", re.DOTALL)


def said(utter, text):
    return " ".join(phone for word in utter.transcribe(text).words for phone in word.phonemes)


@pytest.fixture
def utter():
    return Utter("tree")


@pytest.mark.parametrize(("commands", "changed", "kept"), ROWS, ids=[row[0][:30] for row in ROWS])
def test_a_correction_does_what_was_meant(utter, cli, commands, changed, kept):
    before = {text: utter.transcribe(text) for text in kept.split(" | ")}
    for arguments in map(shlex.split, commands.split(" ; ")):
        assert cli("correct", *arguments, "--model", "tree").code == 0
    for marked in changed.split(" | "):
        place, text = PLACE.search(marked), PLACE.sub(r"\1", marked)
        start, end = place.start(), place.start() + len(place[1])
        words = [w for w in utter.transcribe(text).words if w.start < end and w.end > start]
        phones = [phone for word in words for phone in word.phonemes]
        assert phones == f"{arguments[1]} {place[2] or ''}".split(), text
        assert (words[0].start, words[-1].end) == (start, end), text
    for text, earlier in before.items():
        now = utter.transcribe(text)
        assert [w.phonemes for w in now.words] == [w.phonemes for w in earlier.words], text


def test_a_phrase_is_spoken_at_its_own_time_and_takes_the_stress(utter):
    utter.correct("La Jolla", "L AH0 HH OY1 AH0")
    assert utter.transcribe("We live in La\nJolla.").words[-1].stress == 2
    *_, before, phrase = utter.speak("We live in La\nJolla.").words
    assert (phrase.word, phrase.start, phrase.end) == ("la jolla", 11, 19)
    assert before.end_time <= phrase.start_time < phrase.end_time


def test_predict_follows_spellings_and_phrases(utter):
    utter.correct("Nice", "N IY1 S", case="exact")
    utter.correct("La Jolla", "L AH0 HH OY1 AH0")
    found = utter.predict_all(["Nice", "nice", "la  jolla"])
    assert [" ".join(each.phonemes) for (each,) in found] == [
        "N IY1 S",
        "N AY1 S",
        "L AH0 HH OY1 AH0",
    ]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("LED 'EH2 L IY2 D IY1'", "covers 'LED' in this spelling alone (not 'led')"),
        ("NGINX 'EH1 N JH IH0 N EH2 K S'", "covers 'nginx' in any case"),
        ("Nice 'N IY1 S'", "'nice' is also an ordinary word, which --case exact would leave"),
        ("bass 'B AE1 S'", "all 2 of its senses"),
        ("'La Jolla' 'L AH0 HH OY1 AH0'", "covers the phrase 'la jolla'"),
        ("bass 'B AE1 S' --in 'A bass ate a bass.'", "at all 2 places"),
        ("zorblat 'Z AO0 R B L AE0 T'", "warning: 'zorblat' has no main stress"),
        ("zorbalat 'Z AO1 R B AA1 L AE1 T'", "warning: 'zorbalat' has 3 main stresses"),
    ],
)
def test_the_command_says_what_it_covers(cli, arguments, told):
    assert told in cli("correct", *shlex.split(arguments), "--model", "tree").err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"context": "He caught a trout."}, "is not in the sentence"),
        ({"context": " "}, "context is empty"),
        ({"context": "a bass " * 200}, "over 1,000 characters"),
        ({"context": "A bass.", "pos": "noun"}, "not both"),
        ({"case": "upper"}, "upper"),
    ],
)
def test_a_scope_that_cannot_hold_is_refused(utter, options, cause):
    with pytest.raises(UtterError, match=cause):
        utter.correct("bass", "B AE1 S", **options)
    assert utter.corrections() == []


def test_any_case_takes_the_place_of_the_same_spelling(utter):
    utter.correct("Nice", "N IY1 S", case="exact")
    assert utter.correct("Nice", "N IH1 S").case == "exact"
    utter.correct("Nice", "N EY1 S", case="any")
    assert list(map(str, utter.corrections())) == ["nice N EY1 S"]


def test_each_kind_is_listed_and_removed_by_itself(utter, cli):
    utter.correct("US", "Y UW2 EH1 S")
    utter.correct("us", "AH1 Z")
    utter.correct("bass", "B AE1 S", context="He caught a bass.")
    utter.correct("bass", "B EY1 S", context="She plays bass.")
    listed = cli("exceptions", "list", "US", "bass", "--model", "tree").out
    assert "\texact\t" in listed and "\tShe plays bass." in listed
    assert cli("correct", "US", "--remove", "--model", "tree").code == 0
    assert len(utter.remove_correction("bass", context="She plays bass")) == 1
    assert [(each.word, each.context) for each in utter.corrections()] == [
        ("bass", "He caught a bass."),
        ("us", None),
    ]


def test_pinning_keeps_the_senses_of_a_homograph_apart(utter, cli):
    text = "They record a record."
    before = said(utter, text)
    assert "nothing to unpin" in cli("correct", "record", "--unpin", "--model", "tree").err
    for flag in ("--pin", "--unpin"):
        assert cli("correct", "record", flag, "--model", "tree").code == 0
        assert {each.pinned for each in utter.corrections()} == {flag == "--pin"}
        assert said(utter, text) == before
    with pytest.raises(UtterError, match="--in"):
        utter.pin("bass")
    assert utter.pin("bass", context="We fished for bass.")[0].phones == ("B", "AE1", "S")
    assert utter.pin("USB")[0].phones == tuple(said(Utter("paper"), "USB").split())


@pytest.mark.slow
def test_more_examples_sharpen_a_new_word_and_explain_words_the_rule(utter, cli):
    fish, music = "Z AE1 B", "Z EY1 B"
    utter.correct("zab", fish, context="We caught a zab in the river with a worm.")
    others = {"The lake is full of trout and zab.": fish, "She plays the zab in a band.": music}
    assert {said(utter, text).count(fish) for text in others} == {1}
    utter.correct("zab", music, context="He tuned his zab before the concert.")
    assert all(phones in said(utter, text) for text, phones in others.items())
    shown = cli("explain", "zab", "--in", "She plays the zab in a band.", "--model", "tree").out
    shown = " ".join(shown.split())
    assert f"there {music}, since it is like" in shown
    assert re.search(rf"sense {fish} in the taught sentence.*among words like .*'river'", shown)


@pytest.mark.slow
def test_every_kind_survives_export_import_and_relearning(small, cli, tmp_path):
    first, second = (Utter(small, tmp_path / name) for name in ("first", "second"))
    first.correct("La Jolla", "L AH0 HH OY1 AH0")
    first.correct("Cat", "K AA1 T", case="exact")
    first.correct("record", "R IY1 K", context='=He said, "a\trecord".')
    file, text = tmp_path / "all.tsv", 'A cat, Cat and La Jolla. =He said, "a record".'
    assert cli("exceptions", "export", "-o", file, "--workspace", tmp_path / "first").code == 0
    assert cli("correct", "-f", file, "--workspace", tmp_path / "second").code == 0
    second.learn()
    assert second.corrections() == first.corrections()
    assert said(second, text) == said(first, text) != said(Utter(small), text)
