"""An accent wherever a model can be used."""

import pytest

from utter import Utter
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.export import load
from utter.teaching.accents import learn_accent


@pytest.fixture
def utter(accent_file):
    return Utter(accent_file)


def read(utter, text, **options):
    return [" ".join(word.phonemes) for word in utter.transcribe(text, **options).words]


def test_running_text_follows_with_its_numbers_and_weak_forms(utter):
    assert read(utter, "4 cars for the bath") == ["f ˈɔː", "k ˈɑː z", "f ə", "ð ə", "b ˈɑː θ"]
    assert read(utter, "a [glorp](/ɡ l ˈɜː p/)")[1] == "ɡ l ˈɜː p"


@pytest.mark.slow
def test_a_taught_sense_leaves_the_other_to_the_trees(accent, tmp_path):
    noun = Entry("record", ("ɹ", "ˈɛ", "k", "ɔː", "d"))
    learn_accent(Pronouncer(accent), [noun], trees=8).save(tmp_path / "more.utter")
    words = read(Utter(tmp_path / "more.utter"), "They will record a new record.")
    assert words[-1] == "ɹ ˈɛ k ɔː d" and words[2].endswith("k ˈɔː d")


def test_another_alphabet_gives_the_nearest_sounds(utter):
    assert read(utter, "bath", alphabet="ipa") == ["b ˈɑː θ"]
    assert read(utter, "bath", alphabet="x-sampa") == ['b "A T']


def test_the_voice_says_the_nearest_sounds(utter):
    phones = [phone.phone for phone in utter.speak("park bath").phones]
    assert phones == ["P", "AA1", "K", "B", "AA1", "TH"]


def test_a_correction_holds_exactly_with_its_forms_and_in_the_accent_alone(utter):
    assert utter.correct("glimp", "/ɡlɒmp/").phones == ("ɡ", "l", "ɒ", "m", "p")
    utter.correct("bath", "b ˈæ f")
    utter.correct("La Jolla", "l ə h ˈɔɪ ə")
    assert read(utter, "glimps bath, La Jolla") == ["ɡ l ɒ m p s", "b ˈæ f", "l ə h ˈɔɪ ə"]
    assert utter.predict("bath")[0].source == "correction" and len(utter.corrections()) == 3
    assert read(Utter("tree"), "bath") == ["B AE1 TH"]
    utter.remove_correction("bath")
    assert read(utter, "bath") == ["b ˈɑː θ"]


def test_a_correction_in_context_holds_in_the_accent(utter):
    utter.correct("bass", "b ˈɑː s", context="He caught a bass.")
    assert read(utter, "He caught a bass.")[-1] == "b ˈɑː s"


def test_corrections_of_the_base_follow_the_accent_unless_it_was_taught_the_word(utter):
    Utter("tree").correct("nginx", "K AA1 R T")
    Utter("tree").correct("bath", "B EY1 TH")
    assert read(utter, "nginx bath") == ["k ˈɑː t", "b ˈɑː θ"]


def test_explain_names_the_rule_for_each_phone(cli, accent_file):
    out = cli("explain", "park", "--model", accent_file).out
    assert out.startswith("park\tp ˈɑː k\n") and "P AA1 R K (classified)" in out
    assert "R is silent before a consonant" in out


def test_evaluate_judges_the_trees(cli, accent_file, dictionary, firsts, truth):
    entries = [Entry(each.word, truth(each.phones)) for each in firsts[7::2000]]
    ended = cli("evaluate", dictionary(entries), "--model", accent_file)
    assert "from a list" not in ended.err and "Calibration" in ended.out


@pytest.mark.slow
def test_an_export_says_what_the_accent_says(cli, learned, sample, taught, tmp_path):
    model = tmp_path / "small.utter"
    learn_accent(Pronouncer(learned("tree")), taught, trees=8).save(model)
    utter = Utter(model)
    utter.correct("glimp", "ɡ l ˈɒ m p")
    assert cli("export", "--model", model, "-o", tmp_path / "rules.json").code == 0
    frozen = load(tmp_path / "rules.json")
    words = ["glimp", "tomato", "four", *(e.word for e in sample[::20] if e.word.isalpha())]
    assert [frozen.word(w) for w in words] == [
        " ".join(s.phonemes) for (s,) in utter.predict_all(words)
    ]
    assert frozen.text("4") == frozen.word("four")
