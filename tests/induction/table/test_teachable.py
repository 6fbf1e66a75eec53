"""Learning from a table, and what is said of the rules."""

import doctest
import json
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_breast_cancer, load_wine
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from utter import UtterError
from utter.induction import ID3Classifier, TeachableClassifier
from utter.induction.table import classifier


def fit(X, y, **settings):
    return TeachableClassifier(**settings).fit(X, y)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_scikit_learn_checks():
    outcomes = {check["status"] for check in check_estimator(TeachableClassifier())}
    assert "passed" in outcomes and outcomes <= {"passed", "skipped"}


def test_the_docstring_example_is_right():
    assert doctest.testmod(classifier) == (0, 4)


def test_a_mixed_table_gives_the_rules_that_made_it(mixed):
    X, y = mixed
    model = fit(X, y)
    assert model.score(X, y) == 1 and model.get_n_leaves() == 4
    assert dict(zip(X, model.feature_importances_ > 0, strict=True)) == {
        "weight": True, "colour": True, "size": False, "ripe": True, "seeds": False,
    }  # fmt: skip
    assert model.feature_importances_.sum() == pytest.approx(1)
    shares = model.predict_proba(X)
    assert np.allclose(shares.sum(axis=1), 1) and (model.classes_[shares.argmax(axis=1)] == y).all()
    assert sum(map(int, re.findall(r"\((\d+) rows", model.rules()))) == len(X)


def test_every_form_of_a_table_gives_the_same_answers(mixed):
    X, y = mixed
    y = y.mask(np.arange(400) % 9 == 0, "eat")
    X = X.drop(columns="size")  # only a DataFrame can call numbers names
    model = fit(X, y)
    for form in (X.convert_dtypes(), X.astype(object), X.to_dict("records"), X.iloc[:, ::-1]):
        assert fit(form, y).rules() == model.rules()
        assert (model.predict(form) == model.predict(X)).all()
    for form in (X.to_numpy(), X.to_numpy().tolist()):
        assert (fit(form, list(y)).predict(form) == model.predict(X)).all()


@pytest.mark.parametrize("load", [load_wine, load_breast_cancer])
def test_measurements_give_few_rules_that_hold_for_other_rows(load):
    X, y = load(return_X_y=True)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    assert cross_val_score(TeachableClassifier(), X, y, cv=folds).mean() > 0.9
    assert fit(X, y).get_n_leaves() <= 12


def test_noise_is_pruned_away():
    random = np.random.default_rng(1)
    X = random.normal(size=(600, 4))
    y = (X[:, 0] > 0) ^ (random.random(600) < 0.15)
    whole = fit(X, y, confidence=None)
    assert fit(X, y).get_n_leaves() <= 4 and whole.get_n_leaves() > 50 and whole.score(X, y) == 1
    assert fit(X, y, confidence=None, max_depth=2).get_n_leaves() <= 4


def test_a_large_table_is_not_shaved_at_its_ends_without_cause():
    X, y = np.arange(1500)[:, None], np.random.default_rng(3).integers(0, 2, 1500)
    y[:30] = np.arange(30) % 5 > 0
    assert 300 <= first_cut(X, y) <= 1200
    y[:60] = 1
    assert 55 < first_cut(X, y) < 70


def first_cut(X, y):
    return json.loads(fit(X, y, confidence=None, max_depth=2).export("json"))["nodes"][0]["value"]


def test_among_a_crowd_of_names_only_those_that_tell_are_tested():
    X = pd.DataFrame({"code": [f"n{n}" for n in range(510)] * 2 + ["odd"] * 30})
    y = [0, 0, 1] * 340 + [2] * 30
    assert fit(X, y).rules().splitlines() == [
        "if code = 'odd' then 2  (30 rows)",
        "if code != 'odd' then 0  (1,020 rows, 340 wrong)",
    ]
    assert fit(X, y, confidence=None).score(X, y) == 1


@pytest.mark.parametrize("copies", [1, 25])
def test_columns_that_only_tell_together_are_found(copies):
    X, y = [["a", 0], ["a", 1], ["b", 0], ["b", 1]] * copies, [0, 1, 1, 0] * copies
    assert fit(X, y).predict(X).tolist() == y


def test_tests_on_one_column_are_merged():
    X = pd.DataFrame({"age": np.arange(0, 90, 2)})
    assert fit(X, np.where(X.age.between(20, 64), "pays", "free")).rules().splitlines() == [
        "if age <= 19 then free  (10 rows)",
        "if 19 < age <= 65 then pays  (23 rows)",
        "if age > 65 then free  (12 rows)",
    ]
    days = pd.DataFrame({"day": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] * 5})
    last = fit(days, days.day.str[0] == "s").rules().splitlines()[-1]
    assert last == "if day not in {'sat', 'sun'} then False  (25 rows)"


@pytest.mark.parametrize("label", ["low", "high", "neither"])
def test_missing_numbers_go_where_they_belong(label):
    X = pd.DataFrame({"x": [*range(20), *[None] * 10]})
    y = ["low"] * 10 + ["high"] * 10 + [label] * 10
    model = fit(X, y)
    assert model.predict(X).tolist() == y
    assert re.search(rf"missing\)? then {label}", model.rules())


def test_what_training_never_saw_goes_with_the_majority_and_is_explained():
    X = pd.DataFrame({"colour": ["red"] * 20 + ["blue"] * 5, "x": range(25)})
    y = ["common"] * 20 + ["rare"] * 5
    assert fit(X[["colour"]], y).explain({"colour": "pink"}).splitlines() == [
        "colour != 'blue'  (it is 'pink', which training never saw)",
        "so common  (20 rows)",
    ]
    for sign in (1, -1):
        assert fit(sign * X[["x"]], y).predict({"x": None}).tolist() == ["common"]


def test_columns_are_matched_by_name(mixed):
    X, y = mixed
    model = fit(X, y)
    assert (model.predict(X.assign(other=1).iloc[:, ::-1]) == y).all()
    with pytest.raises(UtterError, match=r"lacks the column.*'ripe'"):
        model.predict(X.drop(columns="ripe"))
    with pytest.raises(UtterError, match="row 0, column 'weight': 'heavy' is not a number"):
        model.predict(X.assign(weight="heavy"))


def test_a_boolean_may_be_spelled_out(mixed):
    X, y = mixed
    assert (fit(X, y).predict(X.assign(ripe=np.where(X.ripe, "TRUE", "false"))) == y).all()


def test_weights_decide_a_clash():
    X, y = [["a"]] * 30, ["common"] * 25 + ["rare"] * 5
    assert fit(X, y).predict([["a"]]) == "common"
    assert fit(X, y, class_weight={"rare": 6}).predict([["a"]]) == "rare"
    assert np.allclose(fit(X, y, class_weight="balanced").predict_proba([["a"]]), 0.5)
    assert TeachableClassifier().fit(X, y, [0.1] * 25 + [0.6] * 5).predict([["a"]]) == "rare"


def test_it_works_in_a_pipeline_and_a_grid_search(mixed):
    X, y = mixed
    search = GridSearchCV(TeachableClassifier(), {"max_depth": [1, None]}, cv=2).fit(X, y)
    assert search.best_params_ == {"max_depth": None} and search.best_score_ > 0.95
    pipeline = make_pipeline(SimpleImputer(), TeachableClassifier())
    assert pipeline.fit(X[["weight"]], X.weight > 60).score(X[["weight"]], X.weight > 60) == 1


@pytest.mark.parametrize(
    ("settings", "y", "weights", "cause"),
    [
        ({"confidence": 0.9}, ["a", "b"], None, "confidence must be"),
        ({"min_samples_leaf": 0}, ["a", "b"], None, "min_samples_leaf must be"),
        ({"class_weight": {"c": 2}}, ["a", "b"], None, "unknown class in class_weight"),
        ({"class_weight": {"a": "x"}}, ["a", "b"], None, "class_weight must be"),
        ({}, ["a", None], None, "row 1 has no class"),
        ({}, [b"a", b"b"], None, "a class must be text"),
        ({}, ["a"], None, "2 rows, but y has 1"),
        ({}, [0.5, 1.7], None, "continuous"),
        ({}, ["a", "b"], [1, -1], "not negative"),
        ({}, ["a", "b"], ["x", "y"], "sample_weight must be"),
    ],
)
def test_a_refused_fit_leaves_the_model_as_it_was(mixed, settings, y, weights, cause):
    model = fit(*mixed)
    before = model.rules()
    with pytest.raises(UtterError, match=cause):
        model.set_params(**settings).fit([[1], [2]], y, weights)
    assert model.rules() == before


def test_measurements_taken_for_names_are_warned_of():
    X, y = pd.DataFrame({"length": np.arange(30) / 7}), np.arange(30) > 9
    with pytest.warns(UserWarning, match="'length' look like measurements"):
        ID3Classifier().fit(X, y)
    with pytest.warns(UserWarning, match="'length' looks like measurements"):
        fit(X.astype(str), y)


@pytest.mark.filterwarnings("error")
def test_names_are_not_warned_of():
    X, y = pd.DataFrame({"length": np.arange(30) / 7, "legs": [2, 4, 6] * 10}), np.arange(30) > 9
    assert ID3Classifier(tests="ordered").fit(X, y).score(X, y) == 1
    assert ID3Classifier().fit(X[["legs"]], X.legs > 2).score(X[["legs"]], X.legs > 2) == 1


@pytest.mark.slow
def test_the_plot_shows_each_test_and_class(mixed):
    figure = fit(*mixed).plot()
    shown = " ".join(text.get_text() for text in figure.axes[0].texts)
    assert all(part in shown for part in ("colour = 'blue'", "ripe = True", "cook (", "4 rules"))
