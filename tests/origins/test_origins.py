"""Names that are said by the rules of an origin that the user tells."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scripts.builders.origins.classical import read_as_english
from scripts.builders.origins.learning import learn_rule_set
from scripts.builders.origins.nearest import nearest
from scripts.builders.origins.wiktionary import TrainingWord, split
from utter import Utter, UtterError
from utter.core.records import Entry
from utter.inference.learner import learn
from utter.lexicon.alphabets.arpabet import PHONES, VOWELS
from utter.origins import rule_set, trees
from utter.origins.catalogue import ORIGINS
from utter.origins.letters import unaccented


def said(utter, word, origin, **options):
    return " ".join(utter.predict(word, origin=origin, **options)[0].phonemes)


@pytest.mark.parametrize(
    ("origin", "name", "phones"),
    [
        ("polish", "Wojciech", "V OY1 CH EH0 K"),
        ("pl-PL", "Szczepański", "SH CH EH0 P AA1 N S K IY0"),
        ("PL", "Szczepanski", "SH CH EH0 P AA1 N S K IY0"),
        ("polish", "Szczepan\u0301ski’s", "SH CH EH0 P AA1 N S K IY0 Z"),
        ("Irish", "Siobhan", "SH IH0 V AO1 N"),
        ("cy", "Dafydd", "D AA1 V IH0 DH"),
        ("zh", "Xuesen", "SH W EH2 S AH1 N"),
        ("pinyin", "Zhèngzhōu", "JH AH2 NG JH OW1"),
        ("spanish", "Guillermo", "G IY0 Y EY1 R M OW0"),
        ("german", "Mueller", "M IH1 L ER0"),
        ("french", "Jean-Luc", "ZH AA2 N L UW1 K"),
        ("turkish", "İstanbul", "IY2 S T AA0 M B UW1 L"),
        ("japanese", "Takeshi", "T AA0 K EH1 SH IY0"),
        ("maori", "Whangārei", "F AA0 NG AA1 R EY0"),
        ("russian", "Tchaikovsky", "CH AY0 K AO1 F S K IY0"),
        ("greek", "Penelope", "P AH0 N EH1 L AH0 P IY0"),
        ("latin", "Lucretius", "L UW0 K R IY1 SH AH0 S"),
    ],
)
def test_a_name_is_said_as_its_language_spells_it(utter, origin, name, phones):
    assert said(utter, name, origin) == phones


@pytest.mark.slow
@settings(max_examples=150)
@given(origin=st.sampled_from(ORIGINS), word=st.text("abcehijlnorstuwyzáñłøæþǖ' -3ж", max_size=12))
def test_any_spelling_gives_english_phones_with_one_main_stress(origin, word):
    reading = rule_set.rule_set(origin).read(word)
    has_vowel = any(phone[:2] in VOWELS for phone in reading.phones)
    assert PHONES.issuperset(reading.phones)
    assert sum(phone.endswith("1") for phone in reading.phones) == has_vowel
    assert reading.skipped == "".join(each for each in word if each in "3ж")


def test_the_origins_are_listed_and_guessed(utter, cli):
    assert {"polish", "irish", "welsh", "pinyin"} < set(utter.origins())
    assert "polish\tpl\n" in cli("origins").out
    assert cli("origins", "Caoimhe").out.startswith("Caoimhe\tirish\t")
    assert str(utter.guess_origins("Grzegorz")[0]) == "as Polish"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["predict", "Jan", "--origin", "polsh"], "did you mean 'polish'"),
        (["predict", "Jan", "--origin", "en-GB"], "English is not an origin"),
        (["predict", "Jan", "--origin", "pl", "--score", "Y AA1 N"], "takes no --origin"),
        (["correct", "Иван", "--origin", "russian"], "cannot say"),
        (["correct", "Jan", "Y AA1 N", "--origin", "polish"], "either"),
        (["correct", "ovna", "--ending", "--beginning", "--like", "OHV-nuh"], "not both"),
        (["correct", "o v", "--ending", "--like", "OHV"], "letters alone"),
        (["correct", "ovna", "--ending", "--like", "OHV-nuh", "--pos", "noun"], "part of speech"),
    ],
)
def test_what_cannot_be_done_is_refused(utter, cli, arguments, cause):
    ended = cli(*arguments)
    assert (ended.code, utter.corrections()) == (1, []) and cause in ended.err


@pytest.mark.slow
def test_a_model_of_another_language_takes_no_origin(tmp_path):
    learn([Entry("kat", ("k", "ɑ", "t")), Entry("tak", ("t", "ɑ", "k"))], "tree").save(
        tmp_path / "m"
    )
    with pytest.raises(UtterError, match="not English"):
        Utter(tmp_path / "m").predict("Jan", origin="polish")


@pytest.mark.slow
def test_origins_work_under_an_accent_and_in_other_alphabets(utter):
    assert said(Utter("british"), "Wojciech", "polish") == "v ˈɔɪ tʃ ɛ k"
    for alphabet in ("piper-us", "kokoro"):
        assert said(utter, "Szczepański", "polish", alphabet=alphabet).startswith("ʃ")
    (word,) = Utter("british").transcribe("Grzeszczyk", origin="polish").words
    assert word.phonemes[:2] == ["g", "ʒ"]


def test_a_correction_stores_its_origin_and_explain_names_it(utter, cli, say):
    assert cli("correct", "Wojciech", "--origin", "pl").code == 0
    assert (say("wojciech"), utter.corrections()[0].origin) == ("V OY1 CH EH0 K", "polish")
    assert "Polish, as you told it" in utter.explain("Wojciech")
    assert "Irish, as you asked" in cli("explain", "Caoimhe", "--origin", "irish").out
    assert "`--origin polish`" in utter.explain("Grzeszczyk")


def sources(transcription):
    return {word.word: word.source for word in transcription.words}


def test_a_texts_origin_is_for_its_unknown_names_alone(utter, cli):
    utter.correct("Zbigniew", "Z IH1 G")
    text = "The cat, Zbigniew, Łukasz's blarny Car."
    told = utter.transcribe(text, origin="polish")
    assert [word.word for word in told.words if word.source == "origin"] == ["lukasz's"]
    assert "W UW1 K AA0 SH IH0 Z" in cli("transcribe", text, "--origin", "pl").out
    assert "origin" not in sources(utter.transcribe(text)).values()


def test_ssmls_language_is_an_origin_for_every_word_that_is_not_corrected(utter):
    utter.correct("Zbigniew", "Z IH1 G")
    text = '<speak>The <lang xml:lang="pl-PL">car 2 Zbigniew</lang> cat</speak>'
    read = utter.transcribe(text)
    assert read.words[1].phonemes == ["T", "S", "AA1", "R"] and not read.warnings
    assert [word for word, source in sources(read).items() if source == "origin"] == ["car"]


@pytest.mark.slow
def test_a_voice_says_the_names_by_their_origin(utter):
    speech = utter.speak("Grzeszczyk", origin="polish", voice="formant")
    assert [phone.phone for phone in speech.phones if phone.phone.isupper()][:2] == ["G", "ZH"]


def test_a_lesson_offers_the_likeliest_origins_after_the_other_choices(utter):
    lesson = utter.teach("The Łukaszewicz cat", suggest=True)
    question = lesson.question
    assert (str(question.origins[0]), question.origins[0].phones[0]) == ("as Polish", "W")
    assert lesson.preview(origin="polish").corrections[-1].phones == question.origins[0].phones
    lesson.pick(len(question.alternatives) + 1)
    assert [(each.phones, each.origin) for each in utter.corrections()] == [
        (question.origins[0].phones, "polish")
    ]
    assert not utter.teach("cat").question.origins


def test_a_damaged_rule_set_is_reported(tmp_path, monkeypatch):
    (tmp_path / "polish.json.gz").write_bytes(b"\x1f\x8b broken")
    monkeypatch.setattr(rule_set, "folder", lambda: tmp_path)
    with pytest.raises(UtterError, match="install UTTER again"):
        rule_set.rule_set.__wrapped__("polish")


@pytest.mark.parametrize(
    ("origin", "word", "ipa", "phones"),
    [
        ("polish", "wojciech", "v ɔ j t͡ɕ ɛ x", "V OY CH EH K"),
        ("polish", "piotr", "p j ɔ t r", "P Y AO T ER"),
        ("spanish", "jaula", "x a u l a", "HH AW L AA"),
        ("spanish", "país", "p a i s", "P AA IY S"),
        ("french", "temps", "t ɑ̃", "T AA N"),
        ("italian", "pizza", "p i t t͡s a", "P IY T S AA"),
        ("german", "leben", "l eː b n̩", "L EY B AH N"),
    ],
)
def test_ipa_becomes_the_nearest_english_phones(origin, word, ipa, phones):
    assert " ".join(sound.phone for sound in nearest(origin, word, ipa.split())) == phones


def test_a_long_vowel_draws_the_stress_of_a_latin_word():
    assert " ".join(read_as_english("sabInus")) == "S AH0 B AY1 N AH0 S"
    assert " ".join(read_as_english("tacitus")) == "T AE1 S IH0 T AH0 S"


def test_held_out_names_are_unseen_even_without_their_accents():
    words = [TrainingWord(f"{a}{b}n", []) for a in "bdfgklmprs" for b in "aáeéoó"]
    training, tuning, testing = split(words)
    assert len(testing) == 12
    seen = {unaccented(word.spelling) for word in training + tuning}
    assert seen and seen.isdisjoint(unaccented(word.spelling) for word in testing)


def test_a_tree_is_grown_pruned_and_walked():
    rows = [(a, b) for a in "xy" for b in "pqr"]
    (tree,) = trees.induce(rows, ["yes" if a == "x" else "no" for a, _ in rows], [1] * 6, 0.5)
    assert [trees.decide(tree, (a, "new"))[0] for a in "xy"] == ["yes", "no"]
    assert [test.attribute for test in trees.path_of(tree, ("x", "p"))] == [0]


@pytest.mark.slow
def test_the_builder_learns_an_invented_language():
    sounds = {"c": "CH", "š": "SH", "j": "Y", "t": "T", "m": "M"}
    words = [
        TrainingWord(f"{a}a{b}i{c}", [(sounds[a], "AA0", sounds[b], "IY1", sounds[c])])
        for a in sounds
        for b in sounds
        for c in sounds
    ]
    rules = learn_rule_set("czech", words[1:])
    assert rules.read(words[0].spelling).phones == words[0].variants[0]
    assert rules.read("Šajim").phones == ("SH", "AA0", "Y", "IY1", "M")


def test_explain_names_the_origin_of_a_correction_for_one_spelling():
    utter = Utter()
    utter.correct("Jean", origin="french", case="exact")
    assert "French, as you told it" in utter.explain("Jean")
    assert "as you told it" not in utter.explain("jean")
