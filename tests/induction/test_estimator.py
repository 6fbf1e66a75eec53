import doctest

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from utter import PronunciationEstimator
from utter.induction import ID3Classifier, estimator

ANIMALS = pd.DataFrame(
    [
        ["true", "false", "false", "true"],
        ["true", "false", "false", "true"],
        ["false", "false", "true", "true"],
        ["false", "true", "false", "true"],
        ["false", "true", "false", "false"],
    ],
    index=["dog", "cat", "eagle", "whale", "trout"],
    columns=["has-fur", "lives-in-water", "can-fly", "is-warm-blooded"],
)
KINDS = ["mammal", "mammal", "bird", "mammal", "fish"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "classifier",
    [ID3Classifier(), ID3Classifier(criterion="desirability", tests="ordered", window=5)],
)
def test_it_passes_the_scikit_learn_checks(classifier):
    outcomes = {check["status"] for check in check_estimator(classifier)}
    assert "passed" in outcomes and outcomes <= {"passed", "skipped"}


def test_the_papers_animals_are_classified_by_fur_first():
    classifier = ID3Classifier(criterion="desirability").fit(ANIMALS, KINDS)
    assert list(classifier.predict(ANIMALS)) == KINDS
    assert classifier.rules().splitlines()[:2] == ["if has-fur = 'true':", "    mammal"]
    otter = pd.DataFrame([["true", "true", "false", "true"]], columns=ANIMALS.columns)
    assert list(classifier.predict(otter)) == ["mammal"]


def test_the_docstring_example_is_right():
    assert doctest.testmod(estimator) == (0, 2)


def test_it_works_in_a_pipeline_and_a_grid_search():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.choice(list("abc"), (200, 3)), columns=list("xyz"), dtype=object)
    same = frame.x == frame.y
    pipeline = make_pipeline(SimpleImputer(strategy="most_frequent"), ID3Classifier())
    search = GridSearchCV(pipeline, {"id3classifier__max_depth": [1, None]}).fit(frame, same)
    assert search.best_params_ == {"id3classifier__max_depth": None}
    assert search.best_score_ > 0.95


def test_a_clash_keeps_its_majority_and_both_results_have_a_probability():
    rows, results = [["a"], ["a"], ["a"], ["b"]], ["red", "reed", "reed", "red"]
    classifier = ID3Classifier().fit(rows, results)
    assert [clash.tolist() for clash in classifier.clashes_] == [[0, 1, 2]]
    assert classifier.failures_.tolist() == [0]
    assert classifier.predict_proba([["a"]])[0] == pytest.approx([1 / 3, 2 / 3])
    with pytest.warns(UserWarning, match=r"rows \[0, 1, 2\]"):
        ID3Classifier(clashes="report").fit(rows, results)
    with pytest.raises(ValueError, match="equal attributes and different results"):
        ID3Classifier(clashes="abort").fit(rows, results)


def test_ordered_tests_place_values_never_seen():
    sizes = pd.DataFrame({"size": [1, 2, 3, 10, 20, 30], "colour": list("rgbrgb")})
    classifier = ID3Classifier(tests="ordered").fit(sizes, list("sssLLL"))
    assert classifier.rules() == "if size < 10:\n    s\nelse:\n    L"
    unseen = pd.DataFrame({"size": [2.5, 15, 99], "colour": list("yyy")})
    assert list(classifier.predict(unseen)) == list("sLL")


@pytest.mark.parametrize("dtype", [object, "category", "string"])
def test_a_missing_value_is_a_category(dtype):
    frame = pd.DataFrame({"mark": pd.Series(["a", None, "b", None], dtype=dtype)})
    classifier = ID3Classifier().fit(frame, [0, 1, 0, 1])
    assert classifier.rules().startswith("if mark = missing:")
    assert classifier.predict(frame).tolist() == [0, 1, 0, 1]


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'desirability'"):
        ID3Classifier(criterion="desireability").fit(ANIMALS, KINDS)


def test_a_fit_that_fails_changes_nothing():
    clashing = [["a"], ["a"], ["b"]], ["x", "y", "z"]
    classifier = ID3Classifier(clashes="abort")
    with pytest.raises(ValueError, match="clash"):
        classifier.fit(*clashing)
    with pytest.raises(NotFittedError):
        classifier.predict([["a"]])
    classifier.fit([["a", 1], ["b", 2]], ["old a", "old b"])
    with pytest.raises(ValueError, match="clash"):
        classifier.fit(*clashing)
    assert classifier.predict([["b", 2], ["a", 1]]).tolist() == ["old b", "old a"]


@pytest.mark.slow
def test_parameters_may_be_numpy_scalars(sample):
    words, phones = [entry.word for entry in sample[:200]], [e.phones for e in sample[:200]]
    grid = {
        "trees": np.arange(1, 3),
        "seed": np.arange(1, 2),
        "n_jobs": np.arange(1, 2),
        "smoothing": np.ones(1, np.float32),
        "criterion": np.array(["gain"]),
        "preset": np.array(["tree"]),
    }
    search = GridSearchCV(PronunciationEstimator(), grid, cv=2, error_score="raise")
    assert search.fit(words, [" ".join(each) for each in phones]).score(words, phones) == 1
    classifier = ID3Classifier(window=np.int8(1), max_depth=np.int16(2), smoothing=np.float32(1))
    assert classifier.fit([["a"], ["b"]], [0, 1]).predict([["b"]]).tolist() == [1]
