import random
from dataclasses import replace

import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import SkipTestWarning
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

from utter import PronunciationEstimator, Utter, UtterError
from utter.core.progress import silent
from utter.evaluation.cross_validation import suspects
from utter.evaluation.error_rates import calibration, compare, confusions, error_rates, mistakes
from utter.lexicon.alphabets.arpabet import PHONES
from utter.rules.presets import FOREST


def phones(text):
    return tuple(text.split())


def test_errors_count_against_the_nearest_variant_with_and_without_stress():
    listed = {
        "either": [phones("IY1 DH ER0"), phones("AY1 DH ER0")],
        "import": [phones("IH0 M P AO1 R T")],
        "cat": [phones("K AE1 T")],
        "ox": [phones("AA1 K S")],
    }
    said = map(phones, ["AY1 DH ER0", "IH1 M P AO0 R T", "K AE1 T S", "AA1 K S"])
    words = compare(listed, list(said), [1.0] * 4)
    assert error_rates(words).to_numpy().ravel() == pytest.approx([50, 300 / 15, 25, 100 / 15])
    assert ["-", "S", 1, "cat"] in confusions(words).to_numpy().tolist()


def test_mistakes_are_the_fewest_edits():
    assert mistakes(tuple("kitten"), tuple("sitting")) == [("k", "s"), ("e", "i"), ("-", "g")]
    assert mistakes(tuple("ab"), ()) == [("a", "-"), ("b", "-")]


def test_the_calibration_gap_is_weighted_by_answers():
    assert calibration([0.95] * 3 + [0.25], [True, True, True, False])[1] == pytest.approx(10)


@pytest.mark.slow
def test_planted_errors_are_among_the_first_suspects(cmudict):
    entries, planted = cmudict[::30], set()
    rng = random.Random(0)  # the same error, repeated, would be learned as a rule
    for at in range(100, len(entries), 150):
        first, *rest = entries[at].phones
        entries[at] = entries[at]._replace(phones=(rng.choice(sorted(PHONES - {first})), *rest))
        planted.add(entries[at].word)
    found = suspects(entries, FOREST, 2, 0, 1, silent)
    assert len(planted & set(found["word"][: len(entries) // 25])) >= 0.7 * len(planted)


@pytest.fixture
def frame(sample):
    return pd.DataFrame([(e.word, " ".join(e.phones)) for e in sample], columns=["word", "phones"])


@pytest.mark.slow
def test_the_estimator_works_in_cross_validation_and_grid_search(frame):
    folds = KFold(2, shuffle=True, random_state=0)
    scores = cross_val_score(PronunciationEstimator("tree"), frame.word, frame.phones, cv=folds)
    assert all(0.15 < score < 0.6 for score in scores)
    search = GridSearchCV(PronunciationEstimator(), {"preset": ["paper", "tree"]}, cv=folds)
    assert search.fit(frame[["word"]], frame.phones).best_params_ == {"preset": "tree"}
    assert search.predict(frame[["word"]][:3]).tolist() == frame.phones[:3].tolist()


def test_the_estimator_has_the_tags_of_a_text_estimator():
    tags = get_tags(PronunciationEstimator())
    assert tags.input_tags == replace(get_tags(CountVectorizer()).input_tags, one_d_array=True)
    assert tags.target_tags.required
    with pytest.warns(SkipTestWarning, match="requires input"):
        check_estimator(PronunciationEstimator())


@pytest.mark.slow
def test_the_estimator_saves_a_model_that_utter_opens(frame, tmp_path):
    estimator = clone(PronunciationEstimator("tree", trees=2)).fit(
        frame.word, frame.phones.str.split()
    )
    estimator.save(tmp_path / "two.utter")
    (said,) = Utter(tmp_path / "two.utter").predict("zorblefrat")
    assert " ".join(said.phonemes) == estimator.predict(["zorblefrat"])[0]


def test_the_estimator_names_a_word_that_pandas_read_as_missing():
    with pytest.raises(UtterError, match=r"row 1 of X is nan.*keep_default_na"):
        PronunciationEstimator().fit(["cat", float("nan")], ["K AE1 T", "N AE1 N"])
