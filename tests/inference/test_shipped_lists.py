"""The lists that the shipped models are learned from, and the builders that clean them."""

import pytest

from scripts.builders import models, wikipron_english, wiktionary
from utter import Utter
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

WIKIPRON = """\
Tunbridge\tt j uː n b ɹ ɪ d ʒ
nearby\tn ɪ ə ɹ b a ɪ
potter\tp ɒ t ə
potter\tp ɑ t ɚ
floater\tf l ə ʊ t ə
carpark\tk ɑː p ɑː k
bonbon\tb ɔ̃ b ɔ̃
cuppa\tk ʌ p ə
happy\th æ p ɪ
NATO\tn e ɪ t o ʊ
"""


def test_british_entries_are_made_american_and_foreign_ones_left_out(tmp_path):
    (tmp_path / "eng.tsv").write_text(WIKIPRON, encoding="utf-8")
    cleaned = wikipron_english.american(tmp_path / "eng.tsv")
    assert {word: [" ".join(each) for each in found] for word, found in cleaned.items()} == {
        "Tunbridge": ["T UW N B R IH JH"],
        "nearby": ["N IH R B AY"],
        "potter": ["P AA T ER0"],
        "floater": ["F L OW T ER0"],
        "cuppa": ["K AH P AH0"],
        "happy": ["HH AE P IY"],
    }


@pytest.mark.slow
def test_an_entry_takes_the_likeliest_stress_and_never_on_a_schwa():
    listed = {
        "banola": [("B", "AH0", "N", "OW", "L", "AH0")],
        "tamolo": [("T", "AE", "M", "AH0", "L", "OW")],
        "blvd": [("S", "T", "R", "IY", "T", "S", "AY", "N")],
    }
    entries = wiktionary.stressed_entries(Model.load("tree"), listed)
    assert [entry.word for entry in entries] == ["banola", "tamolo"]
    assert "OW1" in entries[0].phones and "AE1" in entries[1].phones


@pytest.mark.slow
def test_the_shipped_models_hold_the_lists_of_their_builder():
    dictionary = list(ClassifiedList.of(models.dictionary()))
    for name in ("forest", "tree", "paper"):
        assert list(Model.load(name).classified) == dictionary
    learned, offered = set(Model.load("forest").supplement), set(models.supplement())
    assert learned <= offered and len(learned) > 0.99 * len(offered)


def test_only_the_forest_holds_words_of_wiktionary():
    assert "aardwolf" in Model.load("forest").supplement
    assert not len(Model.load("tree").supplement) and not len(Model.load("paper").supplement)
    assert not Utter("forest")._pronouncer().listed("aardwolf")


@pytest.mark.parametrize(
    ("word", "said"),
    [
        ("tissues", "T IH1 SH UW0 Z"),
        ("insignificant", "IH2 N S IH0 G N IH1 F IH0 K AH0 N T"),
        ("extraordinary", "IH0 K S T R AO1 R D AH0 N EH2 R IY0"),
        ("whisper", "W IH1 S P ER0"),  # Wiktionary's other accent is no reason to mend
    ],
)
def test_a_poor_first_variant_is_mended_and_stays_listed(word, said):
    first, *others = Utter("tree").predict(word, 5)
    assert " ".join(first.phonemes) == said and others
