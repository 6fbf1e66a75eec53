"""A forest learns from a supplement, without listing its words or exporting anything of them."""

import numpy as np
import pytest

from utter import Utter
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.export.freezer.full_trees import full_trees_of
from utter.inference.held_out import predict_as_held_out
from utter.inference.learner import learn
from utter.rules.archive import WITH_SUPPLEMENT
from utter.rules.model import Model
from utter.teaching.generations import Generations

pytestmark = pytest.mark.slow

CONSONANTS = {"b": "B", "d": "D", "f": "F", "l": "L", "m": "M", "n": "N", "p": "P", "t": "T"}
# The dictionary never says "x" as SH, and the supplement always does so before "i".
DICTIONARY = [
    *(
        Entry(f"{first}{vowel}{last}", (CONSONANTS[first], sound, CONSONANTS[last]))
        for first in CONSONANTS
        for vowel, sound in (("a", "AE1"), ("i", "IH1"))
        for last in CONSONANTS
    ),
    *(Entry(f"xa{last}", ("Z", "AE1", phone)) for last, phone in CONSONANTS.items()),
    Entry("dash", ("D", "AE1", "SH")),
]
SUPPLEMENT = [
    Entry(f"xi{last * times}", ("SH", "IH1", *[CONSONANTS[last]] * times))
    for last in "bdflmnp"
    for times in (1, 2)
]
UNUSABLE = [
    Entry("bad", ("B", "IH1", "D")),  # the dictionary has this word
    Entry("xiq", ("SH", "IH1", "T")),  # and lacks this letter,
    Entry("xii", ("SH", "OY1")),  # this phone,
    Entry("lil", ("Z", "Z", "Z")),  # and this word's results
    Entry("fifi", ("Z", "Z", "Z", "Z")),
    Entry("mm", ("M", "IH1", "M", "IH1", "M", "IH1", "M", "IH1", "M")),
]


def silent(*_):
    pass


@pytest.fixture(scope="module")
def plain():
    return learn(DICTIONARY)


@pytest.fixture(scope="module")
def supplemented():
    return Model(learn(DICTIONARY, supplement=SUPPLEMENT + UNUSABLE).archive.data)


def test_the_rules_learn_from_it_and_the_lookup_does_not(plain, supplemented):
    assert plain.guess(["xit"])[0][0].phones == ("Z", "IH1", "T")
    assert supplemented.guess(["xit"])[0][0].phones == ("SH", "IH1", "T")
    assert list(supplemented.supplement) == SUPPLEMENT
    assert list(Pronouncer(supplemented).entries()) == list(plain.classified)
    assert supplemented.archive.header["version"] == WITH_SUPPLEMENT
    assert plain.archive.header["version"] < WITH_SUPPLEMENT and not len(plain.supplement)


def test_an_export_is_the_same_as_without_it(plain, supplemented):
    ours, theirs = (full_trees_of(model, 1, silent) for model in (supplemented, plain))
    assert ours.symbols.chunks == theirs.symbols.chunks and list(ours.classified) == list(
        theirs.classified
    )
    assert np.array_equal(ours.nodes, theirs.nodes) and np.array_equal(ours.labels, theirs.labels)


def test_a_single_tree_ignores_it():
    tree = learn(DICTIONARY, "tree", supplement=SUPPLEMENT)
    assert tree.archive.data == learn(DICTIONARY, "tree").archive.data


def test_learning_again_from_the_model_gives_the_same_model(supplemented):
    again = learn(supplemented.classified, supplement=supplemented.supplement)
    assert again.archive.data == supplemented.archive.data


def test_rules_that_are_grown_for_a_comparison_keep_it(supplemented):
    guesses = predict_as_held_out(supplemented, ["bad", "xit"], 1, silent)
    assert guesses == [("B", "AE1", "D"), ("SH", "IH1", "T")]


def test_a_full_relearning_keeps_it(supplemented, tmp_path):
    supplemented.save(tmp_path / "base.utter")
    Generations().set_base(tmp_path / "base.utter")
    utter = Utter()
    utter.correct("damp", "D IH1 M P")
    assert utter.learn(full=True).generation == 1
    assert utter.predict("xit")[0].phonemes == ["SH", "IH1", "T"]


def test_an_explanation_names_its_words_as_relatives(supplemented, tmp_path):
    supplemented.save(tmp_path / "base.utter")
    assert "stem = xib" in Utter(tmp_path / "base.utter").explain("xibit")
