"""The paper's loop for any table: learn rules, correct a case, relearn, and freeze the result."""

import os
import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from utter.core.errors import InputError, unknown
from utter.induction.estimator import unchanged_on_failure
from utter.induction.settings import check_count
from utter.induction.table import features, storage
from utter.induction.table.export import export as export_rules
from utter.induction.table.features import Feature
from utter.induction.table.rows import NOT_FOUND, Rows, read_labels, read_weights
from utter.induction.table.rules import Case, RuleSet, plain_nodes, word_path, word_rules
from utter.induction.table.trees import Growth, LearnedTree, find_leaves, learn_tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A table of up to so many rows is taken to list its few cases once each, and is learned exactly,
# because pruning would leave nothing of it.
_MAX_DEFINITION_ROWS = 16


class TeachableClassifier(ClassifierMixin, BaseEstimator):
    """A pruned decision tree with an exception list, for numbers, text and missing values.

    Parameters
    ----------
    confidence : float, "auto" or None
        C4.5's confidence factor, up to 0.5. Lower prunes harder, and None does not prune. "auto"
        is 0.1.
    min_samples_leaf : int or "auto"
        The fewest rows that a rule may cover. "auto" is 2, or 1 without pruning. If `confidence`
        is also "auto", a table of up to 16 rows is taken for a complete list of cases and not a
        sample, and is learned exactly.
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
    clashes_ : for each set of rows that differ only in class, their indices in `fit`'s table
    features_ : for each column, its `name`, its `kind` and the `names` known in it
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

    # Released pickles hold these fields, so their names must stay.
    _features: list[Feature]  # the columns, with the names of training and of the corrections
    _learned_features: list[Feature]  # the columns as they were when the tree was learned
    _tree: LearnedTree
    _training: Rows  # the rows given to `fit`
    _weights: np.ndarray  # the weight of each training row
    _taught: Rows  # every correction
    _listed: np.ndarray  # whether each correction is on the exception list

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
        matrix = self._read_matrix(X)
        results = self._predict_by_rules(matrix)
        exceptions = self._exceptions()
        if len(exceptions.results):
            found = exceptions.find(matrix)
            results = np.where(found == NOT_FOUND, results, exceptions.results[found])
        return self.classes_[results]

    def predict_proba(self, X: Any) -> np.ndarray:
        """The probability of each of `classes_`. A row on the exception list is certain."""
        matrix = self._read_matrix(X)
        shares = self._tree.probabilities_at(find_leaves(self._tree.nodes, matrix))
        exceptions = self._exceptions()
        found = exceptions.find(matrix)
        rows = np.flatnonzero(found != NOT_FOUND)
        shares[rows] = 0.0
        shares[rows, exceptions.results[found[rows]]] = 1.0
        return shares

    def predict_max_proba(self, X: Any) -> np.ndarray:
        """The probability of the class that `predict` gives each row.

        Unlike `predict_proba`, this needs no array of rows by classes.
        """
        matrix = self._read_matrix(X)
        shares = self._tree.max_probabilities[find_leaves(self._tree.nodes, matrix)]
        shares[self._exceptions().find(matrix) != NOT_FOUND] = 1.0
        return shares

    def correct(self, X: Any, y: Any) -> Self:
        """Put rows on the exception list. A later correction of a row replaces an earlier one."""
        frame = self._select_columns(X, one_row=True)
        labels = np.full(len(frame), y) if np.isscalar(y) else y
        classes, results = read_labels(labels, len(frame))
        if not len(frame):
            return self
        with unchanged_on_failure(self):
            self._features, matrix = features.read_cells(frame, self._features, learn=True)
            given = Rows(matrix, self._add_classes(classes)[results])
            if clashes := given.clashes():
                warnings.warn(
                    f"the corrections clash: rows {clashes[0][:10].tolist()} agree in every column "
                    "and differ in class; the last one holds",
                    stacklevel=2,
                )
            taught = self._taught.followed_by(given)
            listed = np.concatenate([self._listed, np.ones(len(frame), bool)])
            latest = taught.find(taught.matrix) == np.arange(len(listed))
            self._taught, self._listed = taught.take(latest), listed[latest]
        return self

    def forget(self, X: Any) -> Self:
        """Take back the corrections of these rows. What the rules learned lasts until `relearn`."""
        found = self._find_corrections(X)
        if (found == NOT_FOUND).any():
            raise InputError(f"row {found.argmin()} has not been corrected")
        kept = ~np.isin(np.arange(len(self._listed)), found)
        self._taught, self._listed = self._taught.take(kept), self._listed[kept]
        return self

    def is_corrected(self, X: Any) -> np.ndarray:
        """Whether each row has a correction, on the exception list or learned by the rules."""
        return self._find_corrections(X) != NOT_FOUND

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
    def features_(self) -> list[Feature]:
        check_is_fitted(self)
        return list(self._features)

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
        """The tests that a row passes, and its answer. Empty lines separate several rows."""
        rules = self._rule_set()
        frame = self._select_columns(X, one_row=True)
        # Learning new names, in a copy of the features, lets the explanation quote them.
        columns, matrix = features.read_cells(frame, self._features, learn=True)
        leaves = find_leaves(self._tree.nodes, matrix)
        exception_indices = self._exceptions().find(matrix)
        paths = []
        for values, leaf, index in zip(matrix.T, leaves, exception_indices, strict=True):
            row = [feature.cell(value) for feature, value in zip(columns, values, strict=True)]
            exception = None if index == NOT_FOUND else rules.exceptions[index]
            paths.append("\n".join(word_path(rules, row, leaf, exception)))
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
        stored = storage.StoredModel(
            parameters=self.get_params(),
            generation=self.generation_,
            target_name=self.target_name_,
            classes=self.classes_,
            has_column_names=hasattr(self, "feature_names_in_"),
            features=self._features,
            learned_features=self._learned_features,
            clashes=self.clashes_,
            tree=self._tree,
            training=self._training,
            weights=self._weights,
            corrections=self._taught,
            is_exception=self._listed,
        )
        storage.write(stored, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote. Unlike a pickle, the file can run no code."""
        stored = storage.read(path)
        with storage.reporting_damage(path):
            model = cls().set_params(**stored.parameters)
        model.generation_ = stored.generation
        model.target_name_ = stored.target_name
        model.classes_ = stored.classes
        model.clashes_ = stored.clashes
        model._features = stored.features
        model._learned_features = stored.learned_features
        model._name_columns(stored.has_column_names)
        model._tree = stored.tree
        model._training = stored.training
        model._weights = stored.weights
        model._taught = stored.corrections
        model._listed = stored.is_exception
        return model

    @staticmethod
    def lock(path: str | os.PathLike[str]) -> AbstractContextManager[None]:
        """Keep other processes and threads from saving to `path` during a `with` block.

        Load, change and save a shared model within the block, so that no correction is lost::

            with TeachableClassifier.lock(path):
                TeachableClassifier.load(path).correct(row, label).save(path)
        """
        return storage.lock(path)

    def _learn(self) -> Self:
        # A correction overrules the rows of training that equal it; the others are new rows.
        found = self._taught.find(self._training.matrix)
        overruled = found != NOT_FOUND
        rows = self._training._replace(results=self._training.results.copy())
        rows.results[overruled] = self._taught.results[found[overruled]]
        self.clashes_ = rows.clashes()
        weight = _checked_correction_weight(self.correction_weight)
        weights = np.where(overruled, self._weights.clip(weight), self._weights)
        new = np.setdiff1d(np.arange(len(self._taught.results)), found)
        if len(new):
            rows = rows.followed_by(self._taught.take(new))
            weights = np.concatenate([weights, np.full(len(new), weight)])

        # Corrections are not counted here, so a table that was learned exactly stays so.
        row_count = self._weights.sum()
        growth = _checked_growth(self.confidence, self.min_samples_leaf, self.max_depth, row_count)
        weights = _apply_class_weight(weights, rows.results, self.classes_, self.class_weight)
        self._tree = learn_tree(
            self._features, rows.matrix, rows.results, weights, len(self.classes_), growth
        )
        self._learned_features = self._features
        self._listed = self._predict_by_rules(self._taught.matrix) != self._taught.results
        self.generation_ += 1
        return self

    def _name_columns(self, named: bool) -> None:
        self.n_features_in_ = len(self._features)
        self.__dict__.pop("feature_names_in_", None)
        if named:
            self.feature_names_in_ = np.array([feature.name for feature in self._features], object)

    def _select_columns(self, X: Any, one_row: bool = False) -> pd.DataFrame:
        """X as a frame of the model's columns. With `one_row`, X may be one flat list of cells."""
        check_is_fitted(self)
        if one_row and isinstance(X, list | tuple | np.ndarray) and len(X):
            holds_rows = np.ndim(X[0]) or isinstance(X[0], Mapping)
            if not holds_rows:
                X = [list(X)]
        by_name = hasattr(self, "feature_names_in_")
        return features.select(features.as_frame(X), self._features, by_name)

    def _read_matrix(self, X: Any) -> np.ndarray:
        _, matrix = features.read_cells(self._select_columns(X), self._features)
        return matrix

    def _predict_by_rules(self, matrix: np.ndarray) -> np.ndarray:
        if not matrix.size:
            return np.arange(0)
        return self._tree.likeliest[find_leaves(self._tree.nodes, matrix)]

    def _find_corrections(self, X: Any) -> np.ndarray:
        """The index of each row's correction, or NOT_FOUND."""
        _, matrix = features.read_cells(self._select_columns(X, one_row=True), self._features)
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
        """Add any new `classes` to the sorted `classes_`, and return the index of each."""
        if isinstance(classes[0], str) != isinstance(self.classes_[0], str):
            given, known = classes.tolist()[0], self.classes_.tolist()[0]
            raise InputError(f"the class {given!r} is of another kind than {known!r}")
        if not np.isin(classes, self.classes_).all():
            before = self.classes_
            self.classes_ = np.union1d(before, classes)
            moved = np.searchsorted(self.classes_, before)
            self._training = self._training._replace(results=moved[self._training.results])
            self._taught = self._taught._replace(results=moved[self._taught.results])
            self._tree = self._tree.with_classes(moved, len(self.classes_))
        return np.searchsorted(self.classes_, classes)

    def _rule_set(self) -> RuleSet:
        check_is_fitted(self)
        nodes = plain_nodes(self._tree, self._features)
        return RuleSet(self._learned_features, self.classes_.tolist(), nodes, self.exceptions_)


def _checked_growth(confidence: Any, min_samples_leaf: Any, max_depth: Any, rows: float) -> Growth:
    """Check the parameters, and resolve "auto" for a table of so many `rows`."""
    exact = rows <= _MAX_DEFINITION_ROWS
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


def _checked_correction_weight(weight: Any) -> float:
    if not (isinstance(weight, Real) and 0 < float(weight) < np.inf):
        raise InputError(f"correction_weight must be above 0, not {weight!r}")
    return float(weight)


def _apply_class_weight(
    weights: np.ndarray, results: np.ndarray, classes: np.ndarray, class_weight: Any
) -> np.ndarray:
    """Weight each row by its class, keeping the total weight, on which pruning depends."""
    if class_weight is None:
        return weights
    if isinstance(class_weight, Mapping):
        labels = classes.tolist()
        unknown_labels = [label for label in class_weight if label not in labels]
        if unknown_labels and not class_weight.keys() >= {*labels}:  # a fold may lack a rare class
            raise unknown("class in class_weight", str(unknown_labels[0]), map(repr, labels))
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
