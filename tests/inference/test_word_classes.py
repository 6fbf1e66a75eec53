import numpy as np
import pytest

from utter.core.stress import stress_of
from utter.execution.explanation import decisions
from utter.inference import rule_trees
from utter.inference.learner import learn
from utter.rules.attributes.classes import VERB, classes_of
from utter.rules.beam.branches import has_classes, without_classes
from utter.rules.model import Model


@pytest.fixture
def with_classes(sample, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rule_trees, "_MIN_CLASS_EXAMPLES", 100)
        return Model(learn(sample, "tree").archive.data)


def test_the_verb_of_a_pair_has_the_later_stress():
    words = ["record", "record", "smith", "smith", "zorb", "zorb"]
    stresses, pos, weights = [0, -1, 0, 0, 0, 0], [0, 0, 0, VERB, 0, 0], [1, 1, 1, 1, 1, 32]
    verbs, others = classes_of(words, *map(np.array, (stresses, pos, weights)))
    assert verbs.tolist() == [True, False, False, True, False, True]
    assert others.tolist() == [False, True, True, False, True, True]


@pytest.mark.slow
def test_a_word_of_no_known_class_is_said_as_without_classes(with_classes, learned, unseen):
    rule, plain = with_classes.contents.decoder.rules.stress, learned("tree")
    assert has_classes(rule) and not has_classes(plain.contents.decoder.rules.stress)
    assert len(without_classes(rule).nodes) == len(plain.contents.decoder.rules.stress.nodes)
    words = [entry.word for entry in unseen]
    assert with_classes.guess(words) == plain.guess(words)
    assert with_classes.guess(words, ["verb"] * len(words)) != plain.guess(words)


@pytest.mark.slow
def test_explain_shows_the_class_and_its_training_words(with_classes):
    stress = decisions(with_classes, "reflomp", "verb")[0]
    assert "part_of_speech = verb" in stress.paths[0] and stress.words


@pytest.mark.parametrize("name", ["forest", "tree", "paper"])
def test_the_shipped_rules_stress_new_verbs_later_than_new_nouns(name):
    words = [
        a + b for a in ("con", "pro", "sub", "in", "per") for b in ("flect", "dult", "vand", "tord")
    ]

    def later(pos):
        said = (guesses[0].phones for guesses in Model.load(name).guess(words, [pos] * len(words)))
        return sum([*filter(None, map(stress_of, phones))][-1] == "1" for phones in said)

    assert later("verb") >= later("noun") + len(words) // 4


def test_an_answer_does_not_depend_on_the_other_words_of_a_batch():
    model = Model.load("forest")
    asked = [("subflect", "verb"), ("subflect", None), ("zorb", "noun")]
    together = model.guess(*zip(*asked, strict=True))
    assert together == [model.guess([word], [pos])[0] for word, pos in asked]
