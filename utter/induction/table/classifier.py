"""The paper's loop for any table: learn rules, correct a case, relearn, and freeze the result."""

import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import astuple
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from zipfile import ZipFile

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from utter.core.errors import InputError, ModelError, unknown
from utter.files.paths import write_atomically
from utter.induction.estimator import unchanged_on_failure
from utter.induction.settings import check_count
from utter.induction.table import features
from utter.induction.table.export import export as export_rules
from utter.induction.table.features import KINDS, TEXT, Feature
from utter.induction.table.rows import NOWHERE, Rows, read_labels, read_weights
from utter.induction.table.rules import Case, RuleSet, plain_nodes, word_path, word_rules
from utter.induction.table.trees import TABLE_NODE, Growth, TableTree, find_leaves, learn_tree
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class TeachableClassifier(ClassifierMixin, BaseEstimator):
    """A pruned decision tree with an exception list, for numbers, text and missing values.

    Parameters
    ----------
    confidence : float, "auto" or None
        C4.5's, up to 0.5: lower prunes harder, and None does not prune. "auto" is 0.1.
    min_samples_leaf : int or "auto"
        The rows that a rule must cover. "auto" is 2, or 1 without pruning. With both on "auto", a
        table of up to 16 rows is taken for a definition, not a sample, and is learned exactly.
    max_depth : int, optional
        The most tests on the way to an answer.
    class_weight : dict or "balanced", optional
        How much a row of each class counts.
    correction_weight : float
        How many rows a correction counts for in `relearn`.

    Attributes
    ----------
    classes_ : the classes of training and of the corrections
    exceptions_ : the exception list, as pairs of `row` (a dict) and `label`
    clashes_ : for each clash, the places of its rows in the table given to `fit`
    target_name_ : the name of y, if it had one
    generation_ : 1 after `fit`, and one more after each `relearn`
    feature_importances_ : each column's share of the information that the tests gain

    Examples
    --------
    >>> fruit = pd.DataFrame({"grams": [5, 7, 150, 180], "colour": ["red", "red", "red", None]})
    >>> model = TeachableClassifier().fit(fruit, ["cherry", "cherry", "apple", "apple"])
    >>> print(model.correct({"grams": 6, "colour": "green"}, "grape").rules())
    if grams <= 80 then cherry  (2 rows)
    if grams > 80 then apple  (2 rows)
    exception: if grams = 6 and colour = 'green' then grape
    """

    _taught: Rows  # every correction
    _listed: np.ndarray  # whether each of them is on the exception list

    def __init__(
        self,
        *,
        confidence: float | str | None = "auto",
        min_samples_leaf: int | str = "auto",
        max_depth: int | None = None,
        class_weight: Mapping[Any, float] | str | None = None,
        correction_weight: float = 1.0,
    ) -> None:
        self.confidence = confidence
        self.min_samples_leaf = min_samples_leaf
        self.max_depth = max_depth
        self.class_weight = class_weight
        self.correction_weight = correction_weight

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Learn the first generation, with no corrections. If that fails, nothing changes."""
        frame = features.as_frame(X)
        if 0 in frame.shape:
            raise InputError(f"X has the shape {frame.shape}: it needs a row and a column")
        with unchanged_on_failure(self):
            self.classes_, results = read_labels(y, len(frame))
            self.target_name_ = None if getattr(y, "name", None) is None else str(y.name)
            self._weights = read_weights(sample_weight, len(frame))
            found = features.find_features(frame)
            self._features, matrix = features.read_cells(frame, found, learn=True)
            features.warn_of_numbers_as_names(frame, self._features)
            self._name_columns(features.has_names(frame))
            self._training = Rows(matrix, results)
            self._taught = self._training.take(np.arange(0))
            self.generation_ = 0
            return self._learn()

    def predict(self, X: Any) -> np.ndarray:
        """The class of each row: the exception list's, else the rules'."""
        matrix = self._read(X)
        results, listed = self._by_rules(matrix), self._exceptions()
        if len(listed.results):
            found = listed.find(matrix)
            results = np.where(found == NOWHERE, results, listed.results[found])
        return self.classes_[results]

    def predict_proba(self, X: Any) -> np.ndarray:
        """The probability of each of `classes_`. A row on the exception list is certain."""
        matrix = self._read(X)
        shares = self._tree.probabilities.take(find_leaves(self._tree.nodes, matrix), axis=0)
        listed = self._exceptions()
        found = listed.find(matrix)
        rows = np.flatnonzero(found != NOWHERE)
        shares[rows] = 0.0
        shares[rows, listed.results[found[rows]]] = 1.0
        return shares

    def correct(self, X: Any, y: Any) -> Self:
        """Put rows on the exception list. A later correction of a row replaces an earlier one."""
        frame = self._select(X, one_row=True)
        classes, results = read_labels(np.full(len(frame), y) if np.isscalar(y) else y, len(frame))
        if not len(frame):
            return self
        with unchanged_on_failure(self):
            self._features, matrix = features.read_cells(frame, self._features, learn=True)
            given = Rows(matrix, self._add_classes(classes)[results])
            for rows in given.clashes()[:1]:
                warnings.warn(
                    f"the corrections clash: rows {rows[:10].tolist()} agree in every column and "
                    "differ in class; the last one holds",
                    stacklevel=2,
                )
            taught = self._taught.followed_by(given)
            listed = np.concatenate([self._listed, np.ones(len(frame), bool)])
            latest = taught.find(taught.matrix) == np.arange(len(listed))
            self._taught, self._listed = taught.take(latest), listed[latest]
        return self

    def forget(self, X: Any) -> Self:
        """Take back the corrections of these rows. What the rules learned lasts until `relearn`."""
        found = self._find_taught(X)
        if (found == NOWHERE).any():
            raise InputError(f"row {found.argmin()} has not been corrected")
        kept = ~np.isin(np.arange(len(self._listed)), found)
        self._taught, self._listed = self._taught.take(kept), self._listed[kept]
        return self

    def relearn(self) -> Self:
        """Learn the next generation from `fit`'s rows and every correction so far.

        The exception list becomes the corrections that the new rules get wrong.
        """
        check_is_fitted(self)
        with unchanged_on_failure(self):
            return self._learn()

    @property
    def exceptions_(self) -> list[Case]:
        check_is_fitted(self)
        return self._cases(self._exceptions())

    @property
    def feature_importances_(self) -> np.ndarray:
        check_is_fitted(self)
        return self._tree.importances.copy()

    def get_n_leaves(self) -> int:
        """The number of rules, not counting exceptions."""
        check_is_fitted(self)
        return (len(self._tree.nodes) + 1) // 2

    def rules(self) -> str:
        """A line for each rule, with the rows that it covers, and then one for each exception."""
        return "\n".join(word_rules(self._rule_set()))

    def explain(self, X: Any) -> str:
        """The tests that a row passes, and its answer. Several rows are parted by empty lines."""
        rules, listed = self._rule_set(), self._exceptions()
        known, matrix = features.read_cells(self._select(X, one_row=True), self._features, True)
        paths = []
        places = zip(
            matrix.T, find_leaves(self._tree.nodes, matrix), listed.find(matrix), strict=True
        )
        for values, leaf, found in places:
            row = [feature.cell(value) for feature, value in zip(known, values, strict=True)]
            taught = None if found == NOWHERE else rules.exceptions[found]
            paths.append("\n".join(word_path(rules, row, leaf, taught)))
        return "\n\n".join(paths)

    def export(self, format: str, *, name: str = "rules") -> str:
        """The rules and exceptions as "c", "python", "json" or "dot". `name` prefixes C's names."""
        return export_rules(self._rule_set(), format, name)

    def plot(self, max_depth: int | None = 5) -> "Figure":
        """The tree as a Matplotlib figure, down to `max_depth` tests."""
        from utter.induction.table.picture import draw_tree

        return draw_tree(self._rule_set(), max_depth)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, with its rows and corrections, in a format that later releases read."""
        check_is_fitted(self)
        write(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote. Unlike a pickle, the file can run no code."""
        model = cls()
        read_into(model, path)
        return model

    def _learn(self) -> Self:
        # A correction overrules the rows of training that equal it; the others are new rows.
        found = self._taught.find(self._training.matrix)
        overruled = found != NOWHERE
        rows = self._training._replace(results=self._training.results.copy())
        rows.results[overruled] = self._taught.results[found[overruled]]
        self.clashes_ = rows.clashes()
        weight = check_correction_weight(self.correction_weight)
        weights = np.where(overruled, self._weights.clip(weight), self._weights)
        if len(new := np.setdiff1d(np.arange(len(self._taught.results)), found)):
            rows = rows.followed_by(self._taught.take(new))
            weights = np.concatenate([weights, np.full(len(new), weight)])

        given = self._weights.sum()  # corrections do not turn a definition into a sample
        growth = growth_of(self.confidence, self.min_samples_leaf, self.max_depth, given)
        weights = class_weighted(weights, rows.results, self.classes_, self.class_weight)
        self._tree = learn_tree(self._features, *rows, weights, len(self.classes_), growth)
        self._learned_features = self._features
        self._listed = self._by_rules(self._taught.matrix) != self._taught.results
        self.generation_ += 1
        return self

    def _name_columns(self, named: bool) -> None:
        self.n_features_in_ = len(self._features)
        self.__dict__.pop("feature_names_in_", None)
        if named:
            self.feature_names_in_ = np.array([each.name for each in self._features], object)

    def _select(self, X: Any, one_row: bool = False) -> pd.DataFrame:
        check_is_fitted(self)
        if one_row and isinstance(X, list | tuple | np.ndarray) and len(X):
            X = X if np.ndim(X[0]) or isinstance(X[0], Mapping) else [list(X)]
        by_name = hasattr(self, "feature_names_in_")
        return features.select(features.as_frame(X), self._features, by_name)

    def _read(self, X: Any) -> np.ndarray:
        return features.read_cells(self._select(X), self._features)[1]

    def _by_rules(self, matrix: np.ndarray) -> np.ndarray:
        if not matrix.size:
            return np.arange(0)
        return self._tree.probabilities.argmax(axis=1)[find_leaves(self._tree.nodes, matrix)]

    def _find_taught(self, X: Any) -> np.ndarray:
        _, matrix = features.read_cells(self._select(X, one_row=True), self._features)
        return self._taught.find(matrix)

    def _exceptions(self) -> Rows:
        return self._taught.take(self._listed)

    def _cases(self, rows: Rows) -> list[Case]:
        labels = self.classes_[rows.results].tolist()
        return [
            Case({f.name: f.cell(v) for f, v in zip(self._features, row, strict=True)}, label)
            for row, label in zip(rows.matrix.T.tolist(), labels, strict=True)
        ]

    def _add_classes(self, classes: np.ndarray) -> np.ndarray:
        """The places of `classes`. New ones join `classes_`, which stays in order."""
        if isinstance(classes[0], str) != isinstance(self.classes_[0], str):
            given, known = classes.tolist()[0], self.classes_.tolist()[0]
            raise InputError(f"the class {given!r} is of another kind than {known!r}")
        if not np.isin(classes, self.classes_).all():
            before, self.classes_ = self.classes_, np.union1d(self.classes_, classes)
            moved = np.searchsorted(self.classes_, before)
            self._training = self._training._replace(results=moved[self._training.results])
            self._taught = self._taught._replace(results=moved[self._taught.results])
            self._tree = self._tree.with_classes(moved, len(self.classes_))
        return np.searchsorted(self.classes_, classes)

    def _rule_set(self) -> RuleSet:
        check_is_fitted(self)
        nodes = plain_nodes(self._tree, self._features)
        return RuleSet(self._learned_features, self.classes_.tolist(), nodes, self.exceptions_)


# The parameters of `TeachableClassifier`, checked and turned into what growing a tree needs.


_DEFINITION = 16  # rows; pruning would leave nothing of a table that lists its few cases once each


def growth_of(confidence: Any, min_samples_leaf: Any, max_depth: Any, rows: float) -> Growth:
    exact = rows <= _DEFINITION
    if confidence == "auto":
        confidence = None if exact else 0.1
    if min_samples_leaf == "auto":
        min_samples_leaf = 1 if exact or confidence is None else 2
    if not (confidence is None or (isinstance(confidence, Real) and 0 < float(confidence) <= 0.5)):
        raise InputError(f"confidence must be above 0 and at most 0.5, not {confidence!r}")
    check_count("min_samples_leaf", min_samples_leaf)
    if max_depth is not None:
        check_count("max_depth", max_depth)
    return Growth(
        None if confidence is None else float(confidence), int(min_samples_leaf), max_depth
    )


def check_correction_weight(weight: Any) -> float:
    if not (isinstance(weight, Real) and 0 < float(weight) < np.inf):
        raise InputError(f"correction_weight must be above 0, not {weight!r}")
    return float(weight)


def class_weighted(
    weights: np.ndarray, results: np.ndarray, classes: np.ndarray, class_weight: Any
) -> np.ndarray:
    """The same total, which pruning goes by, shared out as `class_weight` asks."""
    if class_weight is None:
        return weights
    if isinstance(class_weight, Mapping):
        labels = classes.tolist()
        strangers = [label for label in class_weight if label not in labels]
        if strangers and not class_weight.keys() >= {*labels}:  # a fold may lack a rare class
            raise unknown("class in class_weight", str(strangers[0]), map(repr, labels))
        if not all(isinstance(factor, Real) for factor in class_weight.values()):
            raise InputError(f"class_weight must be a number for each class, not {class_weight!r}")
        factors = np.array([class_weight.get(label, 1.0) for label in labels], float)
    elif class_weight == "balanced":
        totals = np.bincount(results, weights, len(classes))
        factors = 1 / np.where(totals > 0, totals, 1.0)
    else:
        raise InputError(f"class_weight must be a dict or 'balanced', not {class_weight!r}")
    weighted = weights * factors[results]
    if not ((factors >= 0).all() and 0 < weighted.sum() < np.inf):
        raise InputError("class_weight must be finite, not negative, and not all zero")
    return weighted * (weights.sum() / weighted.sum())


# A saved `TeachableClassifier`: a NumPy archive of a JSON header and arrays, with no pickle.


VERSION = 1
MAX_UNPACKED = 4 << 30  # bytes

_HEADER = "utter_table_model"


def is_model(path: str | os.PathLike[str]) -> bool:
    """Told by the name of its first member, so that one which is cut short is still known."""
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        start = file.read(100)
    return start.startswith(b"PK") and _HEADER.encode() in start


def write(model: "TeachableClassifier", path: str | os.PathLike[str]) -> None:
    parameters = model.get_params()
    if not isinstance(parameters["class_weight"], str | None):  # JSON's keys can only be text
        parameters["class_weight"] = list(parameters["class_weight"].items())
    header = {
        "version": VERSION,
        "parameters": parameters,
        "generation": model.generation_,
        "target": model.target_name_,
        "classes": model.classes_.tolist(),
        "named": hasattr(model, "feature_names_in_"),
        "features": [astuple(each) for each in model._features],
        "learned_features": [astuple(each) for each in model._learned_features],
        "clashes": [rows.tolist() for rows in model.clashes_],
    }
    text = json.dumps(header, default=np.generic.item)
    arrays: dict[str, Any] = {
        _HEADER: np.frombuffer(text.encode(), np.uint8),
        **model._tree._asdict(),
        **model._training._asdict(),
        "weights": model._weights,
        "taught_matrix": model._taught.matrix,
        "taught_results": model._taught.results,
        "listed": model._listed,
    }
    if sum(array.nbytes for array in arrays.values()) > MAX_UNPACKED - (1 << 16):
        raise InputError(f"cannot write {path}: the model is over {MAX_UNPACKED >> 30} GB")
    with write_atomically(path) as file:
        np.savez_compressed(file, **arrays)


def read_into(model: "TeachableClassifier", path: str | os.PathLike[str]) -> None:
    if not is_model(path):
        cause = "not a saved model of a table" if Path(path).exists() else "no such file"
        raise ModelError(f"{path}: {cause}")
    try:
        with ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                raise ModelError(f"{path} unpacks to over {MAX_UNPACKED >> 30} GB")
        with np.load(path, allow_pickle=False) as arrays:
            header = json.loads(arrays[_HEADER].tobytes())
            if header["version"] > VERSION:
                raise ModelError(f"{path} is of format {header['version']}: it needs a newer UTTER")
            _restore(model, header, arrays)
        _check(model)
    except ModelError:
        raise
    except Exception as error:  # zipfile, zlib, NumPy and json each have their own kinds
        raise ModelError(f"{path} is damaged: {error}") from None


def _restore(model: "TeachableClassifier", header: dict[str, Any], arrays: Any) -> None:
    model.set_params(**header["parameters"])
    if isinstance(model.class_weight, list):
        model.class_weight = dict(model.class_weight)
    classes = header["classes"]
    model.classes_ = np.array(classes, object if isinstance(classes[0], str) else None)
    model.generation_, model.target_name_ = int(header["generation"]), header["target"]
    model.clashes_ = [np.array(rows) for rows in header["clashes"]]
    model._features, model._learned_features = (
        [Feature(name, kind, tuple(names), gaps) for name, kind, names, gaps in header[key]]
        for key in ("features", "learned_features")
    )
    model._name_columns(header["named"])
    model._tree = TableTree(*(arrays[name] for name in TableTree._fields))
    model._training = Rows(arrays["matrix"], arrays["results"])
    model._taught = Rows(arrays["taught_matrix"], arrays["taught_results"])
    model._weights, model._listed = arrays["weights"], arrays["listed"]


def _check(model: "TeachableClassifier") -> None:
    """Compiled kernels check no index, so all that they will use as one is checked here."""
    features, kinds, tree = model._features, len(model.classes_), model._tree
    nodes = tree.nodes
    tests = np.flatnonzero(nodes["attribute"] != LEAF)
    sound = [
        nodes.dtype == TABLE_NODE and len(nodes) == 2 * len(tests) + 1,
        _within(nodes["attribute"][tests], len(features)),
        np.isin(nodes["test"], [EQUAL, LESS, GREATER]).all(),
        (nodes["otherwise"][tests] > tests).all(),
        sorted([0, *(tests + 1), *nodes["otherwise"][tests]]) == list(range(len(nodes))),
        tree.probabilities.shape == tree.support.shape == (len(nodes), kinds),
        len(model._learned_features) == len(features) and all(f.kind in KINDS for f in features),
        model._weights.shape == model._training.results.shape,
        np.isfinite(model._weights).all() and (model._weights >= 0).all() and model._weights.any(),
        model._listed.dtype == bool and model._listed.shape == model._taught.results.shape,
    ]
    for matrix, results in (model._training, model._taught):
        sound += [matrix.shape == (len(features), len(results)), _within(results, kinds)]
        pairs = zip(features, matrix, strict=True)
        sound += [_within(cells, len(f.names)) for f, cells in pairs if f.kind == TEXT]
    if not all(sound):
        raise ValueError("its parts do not fit together")


def _within(places: np.ndarray, size: int) -> bool:
    return bool(((places >= 0) & (places < size)).all())
