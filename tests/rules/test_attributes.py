import pytest

from utter.execution.explanation import relatives
from utter.execution.word_analysis import analyse_phones, by_rules
from utter.rules.model import Model


@pytest.fixture(scope="module")
def paper():
    return Model.load("paper")


def test_preeminent_has_the_papers_word_attributes(paper):
    word = by_rules(paper, "preeminent")
    assert (word.prefix, word.suffix) == ("pre", "ent")
    assert (word.syllable(word.key), word.syllable(word.key - 1)) == ("in", "eem")
    assert word.attributes == {
        "part_of_speech": "unknown",
        "key_syllable": "vc",
        "left_syllable": "vvc",
        "suffix_type": "weak",
        "prefix_overlap": "true",
    }
    assert word.stress == -1


def test_the_ee_of_preeminent_has_the_papers_cluster_attributes(paper):
    cluster = by_rules(paper, "preeminent").clusters[1]
    assert cluster.attributes == {
        "cluster_type": "vowel",
        "cluster": "ee",
        "left_map": "cr",
        "right_cluster": "m",
        "right_map": "c",
        "cluster_position": "word-prefix boundary",
        "stress": "0",
    }
    assert cluster.phones == ("IY0", "EH1")


@pytest.mark.parametrize(
    ("word", "vc_map"),
    [("quilt", "ccvlc"), ("guard", "ccvrc"), ("yearly", "cvvrlv"), ("wow", "cvv"), ("but", "cvc")],
)
def test_the_vc_map_follows_the_papers_footnote(paper, word, vc_map):
    assert by_rules(paper, word).vc_map == vc_map


@pytest.mark.parametrize(
    ("word", "suffix", "kind", "key"),
    [
        ("nationally", "ionally", "strong", "at"),
        ("hopelessness", "elessness", "weak", "op"),
        ("kindness", "ness", "neutral", "ind"),
        ("sing", "", "none", "ing"),
    ],
)
def test_suffixes_are_stripped_but_the_stem_keeps_a_vowel(paper, word, suffix, kind, key):
    found = by_rules(paper, word)
    assert (found.suffix, found.attributes["suffix_type"]) == (suffix, kind)
    assert found.syllable(found.key).startswith(key)


def test_given_phones_are_shared_out_among_the_clusters(paper):
    word = analyse_phones(paper, "taxing", ("T", "AE1", "K", "S", "IH0", "NG"))
    assert [" ".join(c.phones) for c in word.clusters] == ["T", "AE1", "K S", "IH0", "NG"]
    assert word.stressed == 1
    assert analyse_phones(paper, "mr", ("M", "IH1", "S", "T", "ER0")) is None


@pytest.mark.parametrize("preset", ["paper", "tree", "forest"])
def test_the_stress_rule_can_be_overruled(preset):
    first, second = (by_rules(Model.load(preset), "bantock", stressed=n) for n in (1, 2))
    assert (first.stressed, second.stressed) == (1, 2)
    assert first.phones[1].endswith("1") and first.phones != second.phones


def test_a_compound_finds_its_parts_and_no_word_is_its_own_relative():
    forest = Model.load("forest")
    parts = relatives(forest, "moonbeamcatcher")
    assert (parts["stem"], parts["last_part"]) == ("moonbeam", "catcher")
    assert "moonbeam" not in relatives(forest, "moonbeam").values()
