"""What an expert does with rules: pin them, relearn and undo, and review rows."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

from utter import UtterError
from utter.induction import TeachableClassifier, TeachableRegressor

ROW = {"weight": 20.0, "colour": "pink", "size": 1, "ripe": True, "seeds": None}
both_forms = pytest.mark.parametrize("form", ["tree", "points"])


@pytest.fixture
def model(mixed):
    return TeachableClassifier().fit(*mixed)


@pytest.fixture
def noisy():
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(900, 4)).round(2), columns=list("abcd"))
    return X, np.where(X.a + X.b * X.c + random.normal(0, 0.6, 900) > 0, "yes", "no")


def lines(model):
    return [line.partition("  (")[0] for line in model.rules().splitlines()]


@both_forms
def test_a_pin_holds_at_once_and_through_relearning_until_it_is_taken_back(mixed, form, tmp_path):
    X, y = mixed
    rule, covered = (
        "if colour = 'red' and weight <= 30 then bin",
        (X.colour == "red") & (X.weight <= 30),
    )
    TeachableClassifier(form=form).fit(X, y).pin(rule).save(tmp_path / "m")
    model = TeachableClassifier.load(tmp_path / "m")
    for _ in range(2):
        assert (model.predict(X) == y.mask(covered, "bin")).all() and model.pins_ == [rule]
        assert model.explain(X[covered][:1]) == f"pinned: {rule}\nso bin"
        model.relearn(full=True)
    assert model.unpin(rule).relearn().score(X, y) == 1
    with pytest.raises(UtterError, match="is not pinned"):
        model.unpin(rule)


def test_the_rest_is_fitted_around_a_pin(model):
    model.pin("if colour = 'blue' then cook").relearn()
    assert "bin" not in model.rules() and model.get_n_leaves() == 4


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the pins")
@pytest.mark.parametrize("kind", [TeachableClassifier, TeachableRegressor])
@both_forms
def test_every_printed_rule_can_be_pinned_in_its_own_words(orders, kind, form):
    X, y = orders
    X = X.rename(columns={"town": "town and (if) county", "price": "2 < price"})
    model = kind(form=form).fit(X, y if kind is TeachableRegressor else (y // 3).astype(int))
    before, printed = model.predict(X), [n for n in lines(model) if not n.startswith("total")]
    model.pin([f"pinned: {line}" for line in printed])
    assert model.pins_ == printed and model.predict(X) == pytest.approx(before)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("IF Weight<30 AND colour == Ｒed THEN Bin", "if weight < 30 and colour = 'red' then bin"),
        ("if weight >= 5 and weight ≤ 9 then bin", "if 5 <= weight <= 9 then bin"),
        ("if seeds is missing and ripe = false then 'new'",
         "if seeds is missing and ripe = False then new"),
        ('if colour in ("red", missing) then bin', "if colour in {'red', missing} then bin"),
        ("if seeds = 3 or missing then bin  (3 rows)", "if (seeds = 3 or missing) then bin"),
    ],
)  # fmt: skip
def test_a_pin_may_be_typed_loosely(model, typed, stored):
    assert model.pin(typed).pins_ == [stored]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("if wieght > 3 then bin", "did you mean 'weight'"),
        ("if weight > 3 then bni", "unknown class"),
        ("if weight > heavy then bin", "'heavy' is not a number"),
        ("if weight > 3 and weight < 2 then bin", "no row could"),
        ("if colour > 'red' then bin", "no order"),
        ("if weight > 3 or ripe = True then bin", "expected 'and' or 'then'"),
        ("if weight > 3 then add 5 to bin", "a tree has no points"),
        ("if weight > 3 then bin\n\nweight", "line 3: expected 'if'"),
        ("", "no rule"),
    ],
)
def test_a_refused_pin_names_its_fault_and_changes_nothing(model, text, cause):
    with pytest.raises(UtterError, match=cause):
        model.pin(text)
    assert model.pins_ == [] and model.last_change_ is None


def test_an_edited_file_pins_only_what_was_edited(model):
    model.pin(model.rules().replace("then wait", "then bin"))
    assert len(model.pins_) == 1 and model.pins_[0].endswith("ripe = False then bin")
    assert model.pin(model.rules().split("\n", 1)[1]).pins_ == []


def test_an_unedited_file_pins_nothing(model):
    with pytest.warns(UserWarning, match="nothing is pinned"):
        assert model.pin(model.rules()).pins_ == [] and model.last_change_ is None
    with pytest.warns(UserWarning, match="a tree keeps the leaves"):
        assert model.pin(lines(model)[1:]).pins_ == []


@pytest.mark.parametrize("start", ["per unit of a", "if b"])
def test_a_rule_deleted_from_a_card_stays_off_it_until_it_is_handed_back(noisy, start):
    X = noisy[0][:200]
    model = TeachableRegressor(max_rules=2).fit(X, X.a + 3 * (X.b > 0))
    original, before = model.rules(), model.predict(X)
    edited = [line for line in lines(model) if not line.startswith(start)]
    (subject,) = (line.partition(" add")[0] for line in lines(model) if line.startswith(start))
    model.pin(edited).pin(edited)
    assert model.pins_ == [f"{subject} add 0"] and model.get_n_leaves() == 1
    assert (model.pin(original).predict(X) == before).all() and model.pins_ == []
    assert model.undo().unpin(edited).rules() == original
    assert model.undo().undo().last_change_ is None
    for full in (False, True):
        model.pin(edited).relearn(full)
        assert [line for line in lines(model) if subject in line] == [f"pinned: {subject} add 0"]
        model.undo()


def test_a_pin_reports_what_it_moved(model, mixed):
    X, y = mixed
    moved = np.flatnonzero(X.weight > 70)
    changes = model.pin("if weight > 70 then 'admire'").changes_
    assert changes.moved.tolist() == moved.tolist()
    assert changes[3:] == pytest.approx((1, 1 - len(moved) / len(y)))


def test_one_undo_takes_back_what_was_said_twice(model, mixed):
    rules = model.rules()
    assert model.correct(mixed[0][:3], "bin").correct(mixed[0][:2], "bin").undo().rules() == rules
    assert model.pin("always bin").pin("always bin").undo().rules() == rules


@pytest.mark.slow
def test_corrections_that_refitting_spoils_are_learned_by_the_same_relearning(noisy):
    X, y = (pd.concat([pd.DataFrame(part)] * 2, ignore_index=True) for part in noisy)
    model = TeachableClassifier(form="points").fit(X, y[0])
    rows = pd.DataFrame({"a": -0.3, "b": [0.0, 0.1], "c": 0.0, "d": 9.0})
    model.pin("if a > -0.8 then add 40 to yes").correct(rows, "yes").relearn()
    assert model.relearn().changes_[:2] == ([], [])


def test_numbers_that_have_lost_the_zeros_of_their_names_get_a_warning():
    model = TeachableClassifier().fit(pd.DataFrame({"zip": ["01234", "75001"]}), ["a", "b"])
    with pytest.warns(UserWarning, match="the number 1234, which is not the name '01234'"):
        model.predict(pd.DataFrame({"zip": [1234, 75001]}))


def test_an_edited_file_can_be_unpinned(model):
    before, edited = model.rules(), model.rules().replace("then wait", "then bin")
    assert model.pin(edited).unpin(edited).rules() == before
    with pytest.raises(UtterError, match="none of these rules is pinned"):
        model.unpin(edited)


def test_a_list_of_rules_can_be_pinned_and_unpinned(model):
    rules = ["if weight > 50 then bin", "if weight <= 10 then cook"]
    assert model.pin(rules).pins_ == rules and model.unpin(model.pins_).pins_ == []


def test_a_class_that_is_new_only_in_its_case_gets_a_warning(model):
    with pytest.warns(UserWarning, match="'Cook' is a new class, beside 'cook'"):
        model.correct(ROW, "Cook")


@pytest.mark.parametrize("unit", [1e-5, 1.0, 1e5])
def test_a_linear_term_is_short_enough_to_total_by_hand(unit):
    X = pd.DataFrame({"x": np.append(0, np.random.default_rng(0).random(60) * unit)})
    model = TeachableRegressor().fit(X, -3 * X.x / unit)
    assert "per unit of x" in model.rules() and not re.search(r"\d{8}", model.rules())
    assert model.score(X, -3 * X.x / unit) > 0.999 and "(it is 0, so 0)" in model.explain(X[:1])


@pytest.mark.slow
def test_the_rules_of_a_drawn_card_stay_clear_of_their_points(noisy):
    X, y = noisy
    model = TeachableClassifier(form="points", max_rules=2).fit(X.add_prefix("long_name_" * 6), y)
    figure = model.plot()
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts[:-1]]
    assert max(box.x1 for box in boxes[::2]) < min(box.x0 for box in boxes[1::2])


@pytest.mark.slow
def test_edited_points_hold_through_relearning(noisy):
    model = TeachableClassifier(form="points", max_rules=6).fit(*noisy)
    rule = next(line for line in lines(model) if line.startswith("if"))
    edited = re.sub(r"add -?\d+", "add 77", rule)
    model.pin(model.rules().replace(rule, edited))
    for _ in range(2):
        assert (
            model.pins_ == [edited]
            and model.rules().count(rule.partition(" then")[0] + " then") == 1
        )
        assert f"pinned: {edited}" in lines(model) and model.get_n_leaves() <= 6
        model.relearn()


def test_clashes_of_pins_are_named(model):
    model.pin("if weight > 50 then bin").pin("if weight <= 10 then cook")
    assert model.pin_clashes_ == []
    with pytest.warns(
        UserWarning, match='"if weight > 50 then bin" and "if seeds > 2 then cook" clash'
    ):
        model.pin("if seeds > 2 then cook")
    with pytest.warns(UserWarning, match="and the correction .* clash"):
        model.correct({**ROW, "weight": 70}, "eat")
    rows = [{**ROW, "weight": 70}, {**ROW, "weight": 71}, {**ROW, "weight": 71, "seeds": 3}]
    assert model.relearn().predict(rows).tolist() == ["eat", "bin", "cook"]
    assert len(model.pin_clashes_) == 2


@pytest.mark.slow
@both_forms
def test_a_few_corrections_move_few_other_rows(noisy, form):
    X, y = noisy
    model = TeachableClassifier(form=form).fit(X, y)
    before, rules = model.predict(X), lines(model)
    wrong = np.flatnonzero(before != y)[:5]
    after = model.correct(X.iloc[wrong], y[wrong]).relearn().predict(X)
    moved = np.setdiff1d(np.flatnonzero(after != before), wrong)
    assert (after[wrong] == y[wrong]).all() and len(moved) <= 0.02 * len(X)
    assert model.changes_.moved.tolist() == moved.tolist()
    assert len({*rules} - {*lines(model)}) == len(model.changes_.gone) <= 5


@both_forms
def test_alike_corrections_become_a_rule_that_leaves_with_them(mixed, form):
    model = TeachableClassifier(form=form).fit(*mixed)
    rules, pinks = (
        lines(model),
        pd.DataFrame([{**ROW, "weight": 9.0 * n, "seeds": n} for n in range(6)]),
    )
    model.correct(pinks, "cook").relearn()
    assert model.predict({**ROW, "weight": 33}) == "cook" and model.exceptions_ == []
    assert any("'pink'" in rule for rule in model.changes_.added) and not len(model.changes_.moved)
    assert model.changes_.score_before < model.changes_.score_after == 1
    assert lines(model.forget(pinks).relearn()) == rules


def test_every_change_can_be_undone_in_a_saved_model(model, mixed, tmp_path):
    def seen(each):
        return (
            each.rules(),
            each.generation_,
            each.get_params(),
            each.predict_proba(mixed[0]).tolist(),
        )

    history = [seen(model)]
    history.append(seen(model.correct(ROW, "admire")))
    history.append(seen(model.pin("if seeds > 7 then bin")))
    model.set_params(max_rules=3).relearn().save(tmp_path / "m")
    for copy in (TeachableClassifier.load(tmp_path / "m"), pickle.loads(pickle.dumps(model))):
        assert copy.get_n_leaves() == 3 and copy.last_change_ == "relearning"
        assert [seen(copy.undo()) for _ in history] == history[::-1]
        with pytest.raises(UtterError, match="no change to undo"):
            copy.undo()


@pytest.mark.slow
def test_flipped_labels_are_the_suspects_until_they_are_confirmed(mixed):
    X, y = mixed
    flipped = np.flatnonzero(y == "bin")[:8]
    model = TeachableClassifier().fit(X, y.mask(np.isin(np.arange(400), flipped), "eat"))
    assert sorted(model.suspects(top=8)) == flipped.tolist()
    assert sorted(model.confirm(X.iloc[flipped[:3]]).suspects(top=5)) == flipped[3:].tolist()
    assert model.exceptions_ == []


def test_a_proposal_fixes_and_breaks_what_it_says(noisy):
    X, y = noisy
    model = TeachableClassifier(max_rules=2).fit(X, y)
    right = model.predict(X) == y
    row = model.questions()[0]
    proposals = model.proposals(X.iloc[[row]], y[row])
    assert not right[row] and max(each.fixed - each.broken for each in proposals) > 5
    for rule, fixed, broken in proposals:
        now = model.pin(rule).predict(X) == y
        assert now[row] and ((now > right).sum(), (now < right).sum()) == (fixed, broken)
        model.undo()
