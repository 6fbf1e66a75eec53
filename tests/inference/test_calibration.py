"""Calibration does not trust the scorecard more than new words justify."""

from itertools import product

import numpy as np
import pytest

from utter.core.records import Entry
from utter.inference.calibration import _checked_against_trees
from utter.inference.held_out import for_calibration, with_whole_families
from utter.rules.beam.decoder import Beams
from utter.rules.beam.nbest import FEATURES, LEFTWARD_SCORECARD
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus

STEMS = ["".join(letters) + "ol" for letters in product("bdfgklmn", "aeiou", "prstvz")]
LEFTWARD_TREES = 1


def held_out_words(entries):
    listed = ClassifiedList.of(entries)
    corpus = Corpus(*np.ones((4, len(listed)), np.int32))
    alone = for_calibration(listed, corpus, 0)
    masks = alone, with_whole_families(listed, corpus, alone, 0)
    return [set(np.array(listed.words)[mask]) for mask in masks]


def test_about_half_of_the_held_out_words_leave_no_other_form_behind():
    forms = {stem: [stem + ending for ending in "aeiou"] for stem in STEMS}
    alone, mixed = held_out_words(Entry(word, ("a",)) for each in forms.values() for word in each)

    def share_in_whole_families(words):
        return sum(len(each) for each in forms.values() if words.issuperset(each)) / len(words)

    assert share_in_whole_families(alone) < 0.05 and 0.3 < share_in_whole_families(mixed) < 0.7


def test_neither_a_correction_nor_most_of_the_dictionary_is_held_out():
    entries = [
        Entry(stem + ending, ("a",), None, 32 if ending else 1)
        for stem in STEMS
        for ending in ("", "a")
    ]
    assert not any(word.endswith("a") for word in held_out_words(entries)[1])
    for start in ("inter", "contr", "under", "trans"):
        _, mixed = held_out_words(Entry(start + stem, ("a",)) for stem in STEMS)
        assert 0 < len(mixed) < len(STEMS) / 3


@pytest.mark.parametrize(("misled", "is_kept"), [(0, True), (2, True), (10, False)])
def test_the_scorecard_loses_weight_if_the_trees_alone_get_more_words_right(misled, is_kept):
    words = 50  # each has a right candidate, which the trees prefer, and then a wrong one
    features = np.zeros((2 * words, FEATURES))
    features[1::2, LEFTWARD_TREES] = -1
    features[1 : 2 * misled : 2, LEFTWARD_SCORECARD] = 5
    beams = Beams(*[np.zeros(0)] * len(Beams._fields))._replace(
        firsts=np.arange(0, 2 * words + 1, 2), features=features, hashes=np.arange(2 * words) + 1
    )
    fitted = np.full(FEATURES, 0.3)
    right = np.arange(2 * words) % 2 == 0
    weights = _checked_against_trees(beams, right, np.ones(words, bool), fitted)
    assert weights[LEFTWARD_SCORECARD] == (0.3 if is_kept else 0)
