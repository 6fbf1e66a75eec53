"""Trees with many classes take linear memory, and answer as small ones do."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from utter import UtterError
from utter.induction import ID3Classifier, TeachableClassifier, probabilities


def table(classes, noise=0.0):
    """Six rows of each class, which two columns determine."""
    random = np.random.default_rng(0)
    y = np.repeat(np.arange(classes), 6)
    X = pd.DataFrame({"high": y // 16, "low": y % 16, "other": random.integers(0, 3, len(y))})
    return X, np.where(random.random(len(y)) < noise, random.permutation(y), y)


@pytest.fixture
def use_small_blocks(monkeypatch):
    def use():
        monkeypatch.setattr(probabilities, "MAX_CELLS", 1)
        monkeypatch.setattr(probabilities, "MAX_CLASSES", 7)

    return use


def is_compact(path):
    with np.load(path) as arrays:
        return "example_leaves0" in arrays


@pytest.mark.slow
@pytest.mark.parametrize("class_weight", [None, "balanced"])
def test_a_compact_tree_answers_as_a_full_one(class_weight, use_small_blocks, tmp_path):
    X, y = table(40, noise=0.3)
    full = TeachableClassifier(class_weight=class_weight).fit(X, y)
    use_small_blocks()
    compact = TeachableClassifier(class_weight=class_weight).fit(X, y)
    assert (compact.predict_proba(X) == full.predict_proba(X)).all()

    full.correct(X[:1], [-1]).save(tmp_path / "full")  # a new class, which sorts first
    compact.correct(X[:1], [-1]).save(tmp_path / "compact")
    assert is_compact(tmp_path / "compact") and not is_compact(tmp_path / "full")
    loaded = [TeachableClassifier.load(tmp_path / name) for name in ("full", "compact")]
    for model in (compact, pickle.loads(pickle.dumps(compact)), *loaded):
        assert model.export("json") == full.export("json")
        assert (model.predict(X) == full.predict(X)).all()
        assert model.predict_proba(X) == pytest.approx(full.predict_proba(X), rel=1e-12)
        assert model.predict_max_proba(X) == pytest.approx(full.predict_proba(X).max(axis=1))


def test_id3_answers_alike_by_blocks(use_small_blocks):
    X, y = table(40, noise=0.3)
    full = ID3Classifier(smoothing=0.5).fit(X, y)
    use_small_blocks()
    blocked = ID3Classifier(smoothing=0.5).fit(X, y)
    assert (blocked.predict_proba(X) == full.predict_proba(X)).all()
    assert (blocked.predict(X) == full.predict_proba(X).argmax(axis=1)).all()
    assert blocked.rules() == full.rules()
    assert blocked.failures_.tolist() == full.failures_.tolist()


@pytest.mark.parametrize(
    "name", ["example_leaves0", "example_results0", "example_weights0", "smoothing0"]
)
def test_a_damaged_compact_file_is_refused(name, use_small_blocks, tmp_path):
    use_small_blocks()
    path = tmp_path / "m.npz"
    TeachableClassifier().fit(*table(20)).save(path)
    arrays = dict(np.load(path))
    np.savez(path, **arrays | {name: arrays[name] - 5})
    with pytest.raises(UtterError, match="damaged"):
        TeachableClassifier.load(path)


def use_id3(X, y, folder):
    model = ID3Classifier(tests="ordered").fit(X, y)
    assert model.score(X, y) == 1 and model.rules()
    pickle.dumps(model)


def use_teachable(X, y, folder):
    TeachableClassifier().fit(X, y).save(folder / "m")
    model = TeachableClassifier.load(folder / "m")
    assert model.score(X, y) == 1 and model.predict_max_proba(X).all()
    assert model.rules() and model.export("c")


@pytest.mark.slow
@pytest.mark.parametrize("use", [use_id3, use_teachable])
def test_memory_is_linear_in_the_classes(use, monkeypatch, tmp_path):
    monkeypatch.setattr(probabilities, "MAX_CELLS", 1)  # or small trees are held whole
    use(*table(400), tmp_path)  # loading the kernels is not to be counted
    peaks = []
    for classes in (400, 1600):
        X, y = table(classes)
        tracemalloc.start()
        try:
            use(X, y, tmp_path)
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[1] < 6 * peaks[0]  # quadratic growth would give 16
