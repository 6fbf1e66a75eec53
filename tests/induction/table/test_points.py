"""Points, numbers, budgets and probabilities."""

import doctest
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_breast_cancer, make_friedman1
from sklearn.utils.estimator_checks import check_estimator

from utter import UtterError
from utter.induction import TeachableClassifier, TeachableRegressor
from utter.induction.table import card_learning, regressor

pytestmark = pytest.mark.slow


@pytest.fixture
def risk():
    """Fraud is the rarer class everywhere, but far likelier above 900."""
    amounts = np.arange(1000)
    return pd.DataFrame({"amount": amounts}), np.where(
        amounts > 900, amounts % 3, amounts % 70
    ) == 0


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "model",
    [TeachableClassifier(form="points"), TeachableRegressor(), TeachableRegressor(form="tree")],
    ids=repr,
)
def test_each_form_passes_the_scikit_learn_checks(model):
    outcomes = {check["status"] for check in check_estimator(model)}
    assert "passed" in outcomes and outcomes <= {"passed", "skipped"}


def test_the_regressors_example_is_right():
    assert doctest.testmod(regressor) == (0, 3)


def test_a_card_can_be_totalled_by_hand():
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.random((2000, 5)) < 0.5, columns=list("abcde"))
    y = np.where(X.a * 2 + X.b * X.c * 3 - X.d + random.logistic(size=2000) > 1, "yes", "no")
    model = TeachableClassifier(form="points").fit(X, y)
    totals = np.zeros(len(X))
    for tests, points in re.findall(r"(?:always|if (.*) then) add (-?\d+) to yes", model.rules()):
        totals += int(points) * (X.eval(tests.replace("=", "==")) if tests else 1)
    assert model.predict_proba(X)[:, 1] == pytest.approx(np.array(1 / (1 + 2 ** (-totals / 10))))
    assert (model.predict(X) == np.where(totals > 0, "yes", "no")).all()
    assert 3 <= model.get_n_leaves() <= 6 and "10: 67%" in model.rules()
    assert f"(total {totals[0]:.0f}, " in model.explain(X[:1])


def test_points_beat_a_tree_of_their_size():
    X, y = make_friedman1(1600, noise=1, random_state=0)
    card, tree = (
        TeachableRegressor(form=form, max_rules=12).fit(X[:800], y[:800])
        for form in ("points", "tree")
    )
    assert card.score(X[800:], y[800:]) > 0.85 > tree.score(X[800:], y[800:]) > 0.45
    assert "per unit of x3" in card.rules() and card.feature_importances_[5:].sum() < 0.05


def test_points_handle_many_classes_gaps_and_names(mixed):
    X, y = mixed
    model = TeachableClassifier(form="points").fit(X, y)
    assert model.score(X, y) == 1 and model.get_n_leaves() <= 6
    assert np.allclose(model.predict_proba(X).sum(axis=1), 1)
    assert (
        TeachableClassifier(form="points").fit(X.iloc[::-1, ::-1], y[::-1]).rules() == model.rules()
    )


def test_a_large_table_is_sampled_with_its_rare_class(monkeypatch):
    monkeypatch.setattr(card_learning, "_MAX_ROWS", 1000)
    X = np.arange(20_000)[:, None]
    y = X[:, 0] < 12
    assert TeachableClassifier(form="points").fit(X, y).predict([[3], [900]]).tolist() == [1, 0]


@pytest.mark.parametrize("form", ["tree", "points"])
def test_the_budget_holds_and_counts_the_pins(form):
    X, y = load_breast_cancer(return_X_y=True)
    model = TeachableClassifier(form=form, max_rules=4).fit(X, y)
    assert model.get_n_leaves() == 4 and model.score(X, y) > 0.92
    assert model.pin("if x0 > 25 then 0").relearn().get_n_leaves() <= 4


def test_leaves_of_one_class_stay_apart_if_they_differ_in_risk(risk):
    for settings in ({}, {"confidence": None, "max_depth": 1}):
        model = TeachableClassifier(**settings).fit(*risk)
        assert model.get_n_leaves() == 2 and not model.predict(risk[0]).any()
        assert model.predict_proba([[5], [950]])[:, 1] == pytest.approx([0.014, 0.33], abs=0.01)


@pytest.mark.parametrize("form", ["tree", "points"])
def test_balancing_moves_the_answers_and_not_the_rules(risk, form):
    plain, balanced = (
        TeachableClassifier(form=form, min_samples_leaf=10, class_weight=weight).fit(*risk)
        for weight in (None, "balanced")
    )
    assert balanced.get_n_leaves() == plain.get_n_leaves() <= 3
    assert balanced.predict([[400], [950]]).tolist() == [False, True]
    assert min(map(int, re.findall(r"\((\d+) row", balanced.rules()))) >= 10


def test_a_number_can_be_corrected_and_saved(orders, tmp_path):
    X, y = orders
    model = TeachableRegressor().fit(X, y)
    before = model.predict(X)
    model.correct(X[:1], 99.5).relearn().save(tmp_path / "m")
    assert TeachableRegressor.load(tmp_path / "m").predict(X).tolist() == [99.5, *before[1:]]
    assert model.score(X[1:], y[1:]) > 0.95
    with pytest.raises(UtterError, match="holds a TeachableRegressor"):
        TeachableClassifier.load(tmp_path / "m")


def test_the_picture_of_a_card_has_each_rule(risk):
    model = TeachableClassifier(form="points").fit(*risk)
    shown = [text.get_text() for text in model.plot().axes[0].texts]
    assert sum(text.lstrip("-").isdigit() for text in shown) == model.get_n_leaves() + 1


def test_a_tree_gives_a_list_of_prices_exactly():
    X, prices = [["tea"], ["cake"], ["cake"], ["oven"]], [2.5, 4.15, 4.15, 1999.99]
    assert TeachableRegressor(form="tree").fit(X, prices).predict(X).tolist() == prices


def test_small_weights_do_not_shrink_the_numbers_of_a_tree():
    X = np.arange(200.0)[:, None]
    y = 10 * (X[:, 0] >= 100) + X[:, 0] % 2
    model = TeachableRegressor(form="tree", max_rules=2).fit(X, y, np.full(200, 1 / 200))
    assert model.predict([[0], [199]]) == pytest.approx([0.5, 10.5], abs=0.1)
