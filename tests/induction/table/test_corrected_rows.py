"""The loop: correct a row, relearn, and keep the result."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter import UtterError
from utter.induction import TeachableClassifier
from utter.induction.table import storage

ROW = {"weight": 20.0, "colour": "pink", "size": 1, "ripe": True, "seeds": None}


@pytest.fixture
def model(mixed):
    return TeachableClassifier().fit(*mixed)


def test_a_correction_holds_at_once_and_moves_no_other_row(model, mixed):
    X, y = mixed
    near = pd.DataFrame([{**ROW, "weight": 20.000001}, {**ROW, "colour": "teal"}, ROW])
    model.correct(ROW, "admire")
    assert model.predict(near).tolist() == ["eat", "eat", "admire"]
    assert model.predict_proba(ROW).tolist() == [[1, 0, 0, 0, 0]]
    assert (model.predict(X) == y).all()
    assert model.exceptions_ == [({**ROW, "size": "1"}, "admire")]
    assert model.explain(ROW).endswith("the row is on the exception list, so admire")


def test_a_later_correction_replaces_an_earlier_one_and_can_be_forgotten(model):
    model.correct(ROW, "bin").correct(list(ROW.values()), "cook")
    assert [case.label for case in model.exceptions_] == ["cook"]
    assert model.forget(ROW).predict(ROW) == "eat" and model.exceptions_ == []
    with pytest.raises(UtterError, match="has not been corrected"):
        model.forget(ROW)


def test_relearning_takes_in_a_pattern_and_keeps_a_lone_case(model):
    pinks = pd.DataFrame([{**ROW, "weight": 5.0 * n, "ripe": n % 2 == 0} for n in range(8)])
    lone = {**ROW, "colour": "red"}
    model.correct(pinks, ["sell"] * 8).correct(lone, "bin")
    assert len(model.exceptions_) == 9 and model.predict({**ROW, "weight": 33}) == "eat"
    for generation in (2, 3):
        model.relearn()
        assert model.generation_ == generation
        assert [case.label for case in model.exceptions_] == ["bin"]
        assert model.predict([{**ROW, "weight": 33}, lone]).tolist() == ["sell", "bin"]


def test_a_table_that_was_learned_exactly_stays_so():
    X, y = np.arange(16)[:, None], np.arange(16) == 7
    model = TeachableClassifier().fit(X, y).correct([[20], [21]], [True, False]).relearn()
    assert model.score(X, y) == 1 and model.exceptions_ == []


def test_clashes_are_given_by_row_until_they_are_corrected():
    X = [["a", None], ["b", 1], ["a", None], ["b", 1], ["a", np.nan], ["c", 0.0], ["c", -0.0]]
    model = TeachableClassifier().fit(X, [1, 2, 2, 2, 2, 1, 2])
    assert [rows.tolist() for rows in model.clashes_] == [[0, 2, 4], [5, 6]]
    model.correct([X[0]], [1]).relearn()
    assert [rows.tolist() for rows in model.clashes_] == [[5, 6]]
    assert model.predict([X[0]]) == 1 and model.exceptions_ == []
    with pytest.warns(UserWarning, match=r"rows \[0, 1\] agree"):
        model.correct(X[5:], [1, 2])


def test_the_callers_table_is_not_kept(mixed):
    X, y = mixed[0][["weight"]].to_numpy(copy=True), mixed[1]
    model = TeachableClassifier().fit(X, y)
    before = model.rules()
    X[:] = 0
    assert model.relearn().rules() == before


def test_a_refused_correction_changes_nothing(model):
    for row, label in ((ROW, 3), ({**ROW, "weight": "x"}, "new"), ({"weight": 1}, "new")):
        with pytest.raises(UtterError):
            model.correct(row, label)
    assert model.exceptions_ == [] and len(model.classes_) == 4


CASES = st.lists(
    st.tuples(
        st.tuples(st.sampled_from([0.0, 1.5, 7.0, None]), st.sampled_from(["a", "b", "c", None])),
        st.sampled_from("pqr"),
    ),
    min_size=1,
    max_size=25,
)


@pytest.mark.slow
@settings(max_examples=25)
@given(CASES, CASES)
def test_every_correction_holds_through_the_generations(training, corrections):
    rows, labels = zip(((1.0, "a"), "p"), *training, strict=True)
    model = TeachableClassifier().fit(rows, labels)
    for row, label in corrections[:6]:
        model.correct([row], [label]).relearn()
    expected = dict(corrections[:6])
    assert model.predict(list(expected)).tolist() == list(expected.values())


def test_a_saved_or_pickled_model_goes_on_learning(model, mixed, tmp_path):
    model.set_params(class_weight={"bin": 2}).correct(ROW, "admire").save(tmp_path / "m")
    copies = [TeachableClassifier.load(tmp_path / "m"), pickle.loads(pickle.dumps(model))]
    for version in (model, *copies):
        assert version.predict(ROW) == "admire"
        version.relearn()
    for copy in copies:
        assert (copy.rules(), copy.get_params()) == (model.rules(), model.get_params())
        assert (copy.predict_proba(mixed[0]) == model.predict_proba(mixed[0])).all()


def test_a_damaged_or_newer_file_is_refused(model, tmp_path, monkeypatch):
    path = tmp_path / "m.npz"
    model.save(path)
    whole, arrays = path.read_bytes(), dict(np.load(path))
    header = {**json.loads(arrays["utter_table_model"].tobytes()), "version": 3}
    newer = np.frombuffer(json.dumps(header).encode(), np.uint8)
    for change, cause in (
        ({"results": arrays["results"] + 9}, "damaged"),
        ({"nodes0": arrays["nodes0"][::-1]}, "damaged"),
        ({"utter_table_model": newer}, "needs a newer UTTER"),
    ):
        np.savez(path, **arrays | change)
        with pytest.raises(UtterError, match=cause):
            TeachableClassifier.load(path)
    monkeypatch.setattr(storage, "MAX_UNPACKED", 1000)
    for data, cause in ((whole[:900], "damaged"), (b"a,b", "not a saved"), (whole, "unpacks to")):
        path.write_bytes(data)
        with pytest.raises(UtterError, match=cause):
            TeachableClassifier.load(path)


def test_threads_that_lock_a_saved_model_lose_no_correction(model, tmp_path):
    path = tmp_path / "m"
    model.save(path)

    def correct(weight):
        with TeachableClassifier.lock(path):
            TeachableClassifier.load(path).correct({**ROW, "weight": weight}, "sell").save(path)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(correct, range(8)))
    weights = [case.row["weight"] for case in TeachableClassifier.load(path).exceptions_]
    assert sorted(weights) == list(range(8))
