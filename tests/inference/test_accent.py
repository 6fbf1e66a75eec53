import json
import pickle
import re
import subprocess
import sys
import zipfile

import pytest

from utter import Utter
from utter.core.errors import InputError, ModelError
from utter.core.progress import silent
from utter.core.records import Entry
from utter.evaluation.cross_validation import cross_validate
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import xsampa
from utter.rules.model import Model
from utter.teaching.accents import describe_accent, learn_accent


def pronounced(model, word, **options):
    return " ".join(Pronouncer(model).predict([word], **options)[0][0].phonemes)


def share_right(model, entries, truth):
    """Word accuracy, where `truth` converts an entry's phones to the right answer."""
    found = Pronouncer(model).predict([each.word for each in entries])
    pairs = zip(entries, found, strict=True)
    return sum(tuple(best.phonemes) == truth(each.phones) for each, (best,) in pairs) / len(entries)


@pytest.mark.slow
def test_taught_words_come_out_exactly(accent, taught):
    found = Pronouncer(accent).predict([each.word for each in taught])
    assert [tuple(best.phonemes) for (best,) in found] == [each.phones for each in taught]
    assert {(best.source, best.probability) for (best,) in found} <= {
        ("classified", 1),
        ("function", 1),
    }


@pytest.mark.slow
def test_other_words_follow_the_accent(accent, firsts, truth):
    assert share_right(accent, firsts[7::500], truth) > 0.92
    plain = Pronouncer(accent.plain).pronounce("zorblefrat")
    unknown = Pronouncer(accent).pronounce("zorblefrat")
    assert (unknown.phones, unknown.source) == (truth(plain.phones), "rules")
    assert 0 < unknown.confidence <= plain.confidence


def test_the_forms_of_a_taught_word_follow_it(accent):
    assert pronounced(accent, "baths") == "b ˈɑː θ s"
    assert pronounced(accent, "tomatoes").startswith("t ə m ˈɑː t əʊ")
    assert pronounced(accent, "bath", rules_only=True) != "b ˈɑː θ"


@pytest.mark.slow
def test_a_taught_stem_has_its_r_again_before_a_vowel(taught):
    model = learn_accent(
        Pronouncer(Model.load("tree")), [*taught, Entry("blar", ("b", "l", "ˈɑː"))]
    )
    assert pronounced(model, "blarring") == "b l ˈɑː ɹ ɪ ŋ"


def test_alternatives_are_distinct_and_in_order(accent):
    (found,) = Pronouncer(accent).predict(["zorblefrat"], nbest=4)
    probabilities = [each.probability for each in found]
    assert len({tuple(each.phonemes) for each in found}) == len(found) > 1
    assert probabilities == sorted(probabilities, reverse=True) and sum(probabilities) <= 1
    assert " ".join(found[0].phonemes) == pronounced(accent, "zorblefrat")


def test_a_score_is_in_the_accents_symbols(accent_file):
    utter = Utter(accent_file)
    assert utter.score("park", "p ˈɑː k") > 0.3 > utter.score("park", "p ˈɑː ɹ k")


@pytest.mark.slow
def test_cross_validation_learns_accents(accent, taught):
    table = cross_validate(taught[::3], accent, 2, 0, 1, silent)
    assert (table["errors"] == 0).mean() > 0.5


def no_stress_split(phones):
    return tuple(re.sub("(?<=[aeɔə])(?=[ɪʊ])", " ", re.sub("[ˈˌ]", "", " ".join(phones))).split())


def marks_apart(phones):
    return tuple(re.sub("([ˈˌ])", r"\1 ", " ".join(phones)).split())


def digits(phones):
    return tuple(
        re.sub(r"ˌ(\S+)", r"\g<1>2", re.sub(r"ˈ(\S+)", r"\g<1>1", " ".join(phones))).split()
    )


def in_sampa(phones):
    return tuple(map(xsampa.from_ipa, phones))


def in_cipher(phones):
    return tuple(
        "".join(chr(0x430 + ord(c) % 31) + chr(0x430 + ord(c) % 29) for c in p.lstrip("ˈˌ"))
        for p in phones
    )


@pytest.mark.slow
@pytest.mark.parametrize("written", [no_stress_split, marks_apart, digits, in_sampa, in_cipher])
def test_any_convention_is_learned_and_spoken(written, taught, firsts, truth):
    entries = [each._replace(phones=written(each.phones)) for each in taught]
    model = learn_accent(Pronouncer(Model.load("tree")), entries, trees=12)
    assert share_right(model, firsts[7::1000], lambda phones: written(truth(phones))) > 0.85
    pronouncer = Pronouncer(model)
    nearest = pronouncer.accent.settled("goalkeeper", pronouncer.pronounce("goalkeeper").phones)
    assert " ".join(nearest) == "G OW1 L K IY2 P AH0"


def test_one_word_is_enough_to_begin():
    model = learn_accent(Pronouncer(Model.load("tree")), [Entry("car", ("k", "ˈɑː"))])
    assert pronounced(model, "park") == "p ˈɑː k" and "P" in model.accent.unheard


def test_an_accent_of_another_language(learned):
    from utter.inference.learner import learn

    words = ["кот", "ток", "том", "мак", "кит", "мот", "тик"]
    sounds = dict(zip("котмаи", "kotmai", strict=True))
    base = learn([Entry(word, tuple(map(sounds.get, word))) for word in words], "tree")
    entries = [Entry("кот", ("k", "u", "t")), Entry("том", ("t", "u", "m"))]
    model = Model(learn_accent(Pronouncer(base), entries).archive.data)
    assert [pronounced(model, word) for word in ("мот", "мак", "мок")] == [
        "m u t",
        "m a k",
        "m u k",
    ]


def test_the_rules_can_be_read(accent):
    lines = list(describe_accent(accent.accent))
    assert any(re.fullmatch(r"R is silent before a consonant \((\d+) of \1: .*", x) for x in lines)
    assert any(line.startswith("ER0 is ə ɹ before a vowel") for line in lines)
    assert "OW is əʊ" in "\n".join(lines) and lines[-1].startswith("Major stress is marked ˈ")


@pytest.mark.slow
def test_the_file_is_repeatable_and_names_a_shipped_base(accent, accent_file, taught):
    again = learn_accent(Pronouncer(Model.load("tree")), taught, jobs=2)
    assert again.archive.data == accent_file.read_bytes()
    header = json.loads(zipfile.ZipFile(accent_file).read("header.json"))
    assert (header["version"], header["base"]) == (2, "tree") and len(again.archive.data) < 200_000
    assert pronounced(pickle.loads(pickle.dumps(accent)), "park") == "p ˈɑː k"


@pytest.mark.slow
def test_any_other_base_is_held_whole(learned, taught):
    model = Model(learn_accent(Pronouncer(learned("tree")), taught, trees=4).archive.data)
    assert model.plain.archive.data == learned("tree").archive.data
    assert model.plain.archive.header["version"] <= model.archive.header["version"]


def test_a_damaged_accent_is_refused(accent_file):
    with pytest.raises(ModelError, match="truncated, damaged"):
        Model(accent_file.read_bytes()[:-200])


@pytest.mark.slow
def test_words_in_its_symbols_add_to_an_accent(accent):
    more = learn_accent(Pronouncer(accent), [Entry("bath", ("b", "ˈæ", "f"))], trees=4)
    assert [pronounced(more, w) for w in ("bath", "tomato", "park")] == [
        "b ˈæ f",
        "t ə m ˈɑː t əʊ",
        "p ˈɑː k",
    ]


def test_words_of_another_script_are_refused():
    with pytest.raises(InputError, match="is this the model's language"):
        learn_accent(Pronouncer(Model.load("tree")), [Entry("кот", ("k", "o", "t"))])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("t ə m ˈɑː t əʊ", "t ə m ˈɑː t əʊ"),
        ("/təˈmɑːtəʊ/", "t ə m ˈɑː t əʊ"),
        ("'ra:ðə", None),
        ("ˈrɑː.ðə", "ɹ ˈɑː ð ə"),
        ("P AA1 R K", "p ˈɑː k"),
        ("l ˈɒ x", "l ˈɒ x"),
    ],
)
def test_phones_are_typed_as_people_write_them(accent, typed, meant):
    assert " ".join(Pronouncer(accent).parse_phones(typed)) == (meant or "ɹ ˈaː ð ə")


def test_a_symbol_of_no_alphabet_is_refused(accent):
    with pytest.raises(InputError, match="unknown phone 'qq'"):
        Pronouncer(accent).parse_phones("k qq t")


@pytest.mark.slow
def test_learn_writes_the_accent_and_prints_its_rules(cli, dictionary, taught, tmp_path):
    path = tmp_path / "mine.utter"
    ended = cli(
        "learn", dictionary(taught), "--accent", "--model", "tree", "--trees", 4, "-o", path
    )
    assert ended.code == 0 and "R is silent before a consonant" in ended.out
    assert cli("predict", "park", "--model", path).out == "park\tp ˈɑː k\n"


@pytest.mark.parametrize("wrong", [["--preset", "paper"], ["--window", "5"], ["--trees", "0"]])
def test_settings_that_an_accent_lacks_are_refused(cli, dictionary, taught, tmp_path, wrong):
    ended = cli("learn", dictionary(taught[:5]), "--accent", "-o", tmp_path / "x", *wrong)
    assert ended.code and "Traceback" not in ended.err and not (tmp_path / "x").exists()


def test_british_is_shipped():
    found = Utter("british").predict_all(["schedule", "water", "dartboards", "zebra"])
    assert [" ".join(each.phonemes) for (each,) in found][1:3] == ["w ˈɔː t ə", "d ˈɑː t b ˌɔː d z"]


@pytest.mark.slow
def test_listed_words_of_an_accent_need_no_heavy_library():
    code = (
        "import sys, utter; utter.Utter('british').predict_all(['water', 'aardvark']);"
        "print({'numba', 'scipy', 'pandas', 'sklearn', 'sqlite3'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
def test_typed_phones_and_respellings_keep_their_weak_vowels_in_an_accent():
    utter = Utter("british")
    utter.correct("Porfiry", "P AO1 R F ER0 IY0")
    utter.correct("Luzhin", sounds_like="LOO-zhin")
    utter.correct("Siobhan", sounds_like="shih-VAWN")
    said = [" ".join(word.phonemes) for word in utter.transcribe("Porfiry Luzhin Siobhan").words]
    assert said == ["p ˈɔː f ə ɹ i", "l ˈuː ʒ ɪ n", "ʃ ɪ v ˈɔː n"]
