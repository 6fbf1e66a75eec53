import subprocess
import sys

import pytest

from utter import Utter, UtterError
from utter.core.records import Entry
from utter.inference.learner import learn

NGINX = "EH1 N JH IH0 N EH2 K S"
TOMATO = "T AH0 M AA1 T OW2"


def spoken(utter, text):
    return [" ".join(word.phonemes) for word in utter.transcribe(text).words]


@pytest.mark.slow
def test_a_correction_holds_at_once_in_every_command(utter, cli):
    assert cli("correct", "NGINX", NGINX).out == f"nginx\t{NGINX}\n"
    assert cli("predict", "Nginx").out == f"Nginx\t{NGINX}\n"
    assert NGINX in cli("transcribe", "We run nginx.").out
    assert utter.transcribe("nginx").words[0].source == "correction"
    assert Entry("nginx", tuple(NGINX.split())) in utter._pronouncer().entries()


@pytest.mark.parametrize("phones", [TOMATO, TOMATO.lower(), "/təˈmɑˌtoʊ/", TOMATO.split()])
def test_phones_may_be_in_any_alphabet(utter, say, phones):
    utter.correct("tomato", phones)
    assert say("tomato") == TOMATO


def test_sounds_like_words_keep_one_major_stress(utter, say):
    utter.correct("nginx", sounds_like="engine x")
    utter.correct("zyx", sounds_like="cat-CAR")
    assert (say("nginx"), say("zyx")) == ("EH1 N JH AH0 N EH2 K S", "K AE0 T K AA1 R")


@pytest.mark.parametrize(
    ("form", "ending"),
    [("nginxes", "IH0 Z"), ("nginx's", "IH0 Z"), ("nginxed", "T"), ("nginxers", "ER0 Z")],
)
def test_regular_forms_follow_a_correction(utter, form, ending):
    utter.correct("nginx", NGINX)
    assert spoken(utter, form) == [f"{NGINX} {ending}"]


def test_a_listed_form_follows_its_stem_but_a_look_alike_does_not(utter, say):
    utter.correct("tomato", TOMATO)
    utter.correct("car", "K AA1")
    utter.correct("a", "AE1")
    assert [say("tomatoes"), say("cars")] == [f"{TOMATO} Z", "K AA1 Z"]
    assert [say("cared"), say("as")] == ["K EH1 R D", "AE1 Z"]


@pytest.mark.parametrize(("stem", "word"), [("corn", "corner"), ("new", "news")])
def test_a_word_of_its_own_does_not_follow_what_sounds_like_its_stem(utter, say, stem, word):
    before = say(word)
    utter.correct(stem, "Z UW1")
    assert say(word) == before


def test_a_correction_wins_over_weak_forms_and_senses(utter):
    utter.correct("the", "DH IY1")
    utter.correct("record", "R EH1 K")
    assert spoken(utter, "We record the record")[1:] == ["R EH1 K", "DH IY1", "R EH1 K"]


def test_a_part_of_speech_confines_a_correction(utter, say):
    verb = spoken(utter, "We record the record")[1]
    utter.correct("record", "R EH1 K", pos="noun")
    assert spoken(utter, "We record the record")[1::2] == [verb, "R EH1 K"]
    assert say("record") != "R EH1 K" == say("record", "noun")


def test_accents_do_not_hide_a_correction_from_running_text(utter):
    utter.correct("café", "K AE1 F")
    assert spoken(utter, "Café cafés") == ["K AE1 F", "K AE1 F S"]


def test_what_fits_no_alignment_goes_on_the_pel(utter):
    assert utter.correct("k8s", "K EY1 T S").pinned
    assert utter.correct("w", "D AH1 B AH0 L Y UW0").pinned
    assert not utter.correct("w", "W").pinned
    assert utter.transcribe("k8s").words[0].source == "pel"


def test_a_pin_outlasts_a_new_correction_until_it_is_taken_off(utter):
    utter.correct("cat", "K AA1 T", pin=True)
    assert utter.correct("cat", "K EH1 T").pinned
    assert not utter.correct("cat", "K EH1 T", pin=False).pinned


def test_a_wrong_stress_is_on_the_sel_and_a_wrong_cluster_on_the_cel(utter, cli, say):
    def listed():
        rows = [row.split("\t") for row in cli("exceptions", "list").out.splitlines()[1:]]
        return {(row[0], row[4]): row for row in rows}

    original = say("bantom")
    cli("exceptions", "add", "bantom", "--stress", 2 if "1" in original.split()[1] else 1)
    cli("exceptions", "add", "bantom", "V", "--cluster", "b")
    rows = listed()
    assert [result[0] for result in rows["cel", "b"][5:7]] == ["V", "B"]
    assert "right_cluster = a" in rows["cel", "b"][7]
    assert ["key_syllable" in row[7] for key, row in rows.items() if key[0] == "sel"] == [True]
    explained = cli("explain", "bantom").out
    assert "'b' is V" in explained and "  stress exception " in explained

    cli("exceptions", "remove", "bantom", "--cluster", "b")
    assert say("bantom")[0] == "B" and ("cel", "b") not in listed() and say("bantom") != original
    cli("exceptions", "remove", "bantom")
    assert (say("bantom"), listed()) == (original, {})


def test_the_pel_can_be_shown_and_edited(utter, cli):
    cli("exceptions", "add", "sql", "--like", "sequel")
    assert "pel\tsql\t\tS IY1 K W AH0 L" in cli("exceptions", "list", "--list", "pel").out
    assert "your pinned correction" in cli("explain", "sql").out
    assert cli("exceptions", "remove", "sql", "--list", "cel").code == 1
    assert cli("exceptions", "remove", "sql", "--list", "pel").code == 0
    assert utter.corrections() == []


def test_a_cel_entry_reaches_a_near_relative_and_no_stranger(utter, say, cli):
    stranger = say("bantip")
    utter.correct("bantomard", "V" + say("bantomard")[1:])
    (relative,) = utter.predict("bantomarp")
    assert (relative.phonemes[0], relative.source) == ("V", "cel")
    assert "as in 'bantomard'" in cli("explain", "bantomarp").out
    assert utter.predict("bantomarp", rules_only=True)[0].phonemes[0] == "B"
    assert say("bantip") == stranger


def test_corrections_apply_under_another_model_only_if_their_phones_fit(utter, small, tmp_path):
    learn([Entry("kat", ("k", "ɑ", "t")), Entry("tak", ("t", "ɑ", "k"))]).save(tmp_path / "nl")
    dutch = Utter(tmp_path / "nl")
    utter.correct("kat", "K EY1 T")
    assert spoken(dutch, "kat") == ["k ɑ t"]
    dutch.correct("kat", "k ɑ")
    assert (spoken(Utter(small), "kat"), spoken(dutch, "kat")) == (["K EY1 T"], ["k ɑ"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["cat", "K AE1 TT"], "unknown phone 'TT'"),
        (["cat"], "either phones or"),
        (["new york " * 30, "N UW1"], "a phrase of over 200"),
        (["", "N UW1"], "not a word"),
        (["cat", "K AE1 T", "--pos", "nown"], "did you mean 'noun'"),
        (["cat", "--like", "猫"], "cannot say"),
        (["cat", "--remove"], "no such correction"),
    ],
)
def test_a_bad_correction_is_refused_and_creates_nothing(
    cli, small, own_workspace, arguments, cause
):
    ended = cli("correct", *arguments, "--model", small)
    assert (ended.code, cause in ended.err, own_workspace.exists()) == (1, True, False)


def test_sql_in_a_word_stays_text(utter):
    word = "x');drop/**/table/**/corrections;--"
    utter.correct(word, "EH1 K S")
    assert [each.word for each in Utter().corrections()] == [word]
    with pytest.raises(UtterError, match="expected text"):
        utter.correct(7, "EH1 K S")


@pytest.mark.slow
def test_reading_creates_no_file_and_needs_no_sqlite(small, own_workspace):
    code = (
        "import sys; from utter import Utter; Utter(sys.argv[1]).transcribe('The cat.');"
        "assert not {'sqlite3', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, small], check=True)
    assert not own_workspace.exists()
