"""The paper's ID3 learner as a scikit-learn classifier."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from utter.core.errors import InputError
from utter.induction.examples import Screening, encode, screen
from utter.induction.probabilities import LeafCounts
from utter.induction.settings import InductionSettings
from utter.induction.tree import NODE, SIGNS, leaves, outline
from utter.induction.windows import ClashError, grow_trees

_MISSING = -1  # the code of a missing value
# A column looks like measurements if it has more distinct numbers, or more fractions, than these.
_MAX_NUMERIC_NAMES = 20
_MAX_FRACTIONAL_NAMES = 5


class ID3Classifier(ClassifierMixin, BaseEstimator):
    """A decision tree on categorical data, induced as in Segre, Sherwood and Dickerson (1983).

    Columns may hold strings, booleans or numbers. A missing value is a category of its own, and a
    value never seen in training equals none that was.

    Parameters
    ----------
    criterion : "gain" or "desirability"
        Information gain, or the paper's index: the samples that pass a test over the distinct
        results among them.
    tests : "equality" or "ordered"
        "equality" tests only =. "ordered" tests =, !=, < and >, and suits measurements.
    window : int, optional
        Start from this many examples and add failures each round. By default all are used at once.
    max_rounds, max_depth : int, optional
        Stop after so many windows, or at this depth. Rows still wrong are in `failures_`.
    clashes : "majority", "report" or "abort"
        For examples with equal attributes and different results: keep the majority, do so with a
        warning, or raise a ValueError.
    smoothing : float
        How many examples a parent's probabilities are worth in its children.
    random_state : int, RandomState or None
        Seeds the random choice of examples for each window.

    Attributes
    ----------
    classes_ : the results (classes) seen in training
    clashes_ : for each clash, the row numbers of its examples
    failures_ : the row numbers that the tree gets wrong, which need an exception list
    n_rounds_ : how many windows were tried

    Examples
    --------
    >>> animals = pd.DataFrame({"covering": ["fur", "fur", "feathers"]})
    >>> print(ID3Classifier().fit(animals, ["mammal", "mammal", "bird"]).rules())
    if covering = 'feathers':
        bird
    else:
        mammal
    """

    # An array of shape (nodes, classes) or, if that would be large, the counts to compute it from.
    _probabilities: np.ndarray | LeafCounts
    _likeliest: np.ndarray  # the likeliest class at each node; set only beside counts

    def __init__(
        self,
        *,
        criterion: str = "gain",
        tests: str = "equality",
        window: int | None = None,
        max_rounds: int | None = None,
        max_depth: int | None = None,
        clashes: str = "majority",
        smoothing: float = 0.0,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.criterion = criterion
        self.tests = tests
        self.window = window
        self.max_rounds = max_rounds
        self.max_depth = max_depth
        self.clashes = clashes
        self.smoothing = smoothing
        self.random_state = random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Induce the tree from X, of shape (examples, attributes), and the results y.

        If that fails, the estimator stays as it was.
        """
        with unchanged_on_failure(self):
            return self._fit(X, y)

    def _fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        choices = self.get_params()
        seed = check_random_state(choices.pop("random_state")).randint(2**31 - 1)
        settings = InductionSettings(**choices)
        table, labels = validate_data(
            self, _keeping_cell_types(X), y, dtype=None, ensure_all_finite=False
        )
        check_classification_targets(labels)
        if table.shape[1] > np.iinfo(NODE["attribute"]).max:
            raise InputError(f"{table.shape[1]} attributes are too many for one tree")
        self.classes_, results = np.unique(labels, return_inverse=True)
        self._columns = [Column(values) for values in table.T]
        if self.tests == "equality":
            self._warn_of_measurements()

        examples = encode(self._code(table).T, results)
        screening = screen(examples)
        self.clashes_ = self._find_clashes(screening)
        counts, self.n_rounds_ = next(grow_trees(examples, screening, settings, (seed,)))
        self._tree = counts.tree
        if counts.is_large:
            self._probabilities = counts
            self._likeliest, _ = counts.likeliest()
        else:
            self._probabilities = counts.probabilities()
        answers = self._node_classes()[counts.reached]
        self.failures_ = np.flatnonzero(answers != results)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """The probability of each of `classes_` for each example."""
        reached = self._find_leaves(X)
        if isinstance(self._probabilities, LeafCounts):
            shares = self._probabilities.probabilities_at(reached).astype(float)
        else:
            shares = self._probabilities[reached].astype(float)
        return shares / shares.sum(axis=1, keepdims=True)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The likeliest result for each example."""
        reached = self._find_leaves(X)
        return self.classes_[self._node_classes()[reached]]

    def rules(self) -> str:
        """The tree as text."""
        check_is_fitted(self)
        names = self._column_names()
        node_classes = self._node_classes()

        def word_test(index: int) -> str:
            node = self._tree[index]
            value = self._columns[node["attribute"]].describe(node["value"])
            return f"{names[node['attribute']]} {SIGNS[node['test']]} {value}"

        def word_leaf(index: int) -> str:
            return str(self.classes_[node_classes[index]])

        return "\n".join(outline(self._tree, word_test, word_leaf))

    def _find_leaves(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        cells = _keeping_cell_types(X)
        table = validate_data(self, cells, dtype=None, ensure_all_finite=False, reset=False)
        return leaves(self._tree, self._code(table), 0)

    def _node_classes(self) -> np.ndarray:
        """The index of the likeliest class at each node."""
        if isinstance(self._probabilities, LeafCounts):
            return self._likeliest
        return self._probabilities.argmax(axis=1)

    def _column_names(self) -> list[str]:
        unnamed = [f"x{n}" for n in range(self.n_features_in_)]
        return list(getattr(self, "feature_names_in_", unnamed))

    def _warn_of_measurements(self) -> None:
        pairs = zip(self._column_names(), self._columns, strict=True)
        if measured := [repr(name) for name, column in pairs if column.looks_like_measurements()]:
            more = f" and {len(measured) - 5} more" if len(measured) > 5 else ""
            warnings.warn(
                f"the numbers in column(s) {', '.join(measured[:5])}{more} look like measurements, "
                "but are taken for names; use tests='ordered', or TeachableClassifier",
                stacklevel=4,
            )

    def _code(self, table: np.ndarray) -> np.ndarray:
        pairs = zip(self._columns, table.T, strict=True)
        return np.array([column.code(values) for column, values in pairs], np.int32)

    def _find_clashes(self, screening: Screening) -> list[np.ndarray]:
        rows = np.flatnonzero(screening.clashing)
        groups = pd.Series(rows).groupby(screening.group[rows])
        clashes = [members.to_numpy() for _, members in groups]
        if clashes and self.clashes != "majority":
            message = (
                f"{len(clashes)} clash(es): the first is rows {clashes[0][:10].tolist()}, "
                "which have equal attributes and different results"
            )
            if self.clashes == "abort":
                raise ClashError(message)
            warnings.warn(message, stacklevel=4)
        return clashes


class Column:
    """Codes the values of one column as integers that keep their order.

    Numbers sort before text. Values seen in training get odd codes, and an unseen value gets the
    even code between its neighbours. Released pickles hold instances of this class.
    """

    def __init__(self, values: np.ndarray) -> None:
        numeric, textual = _numeric_and_text_masks(values)
        self._numbers = np.unique(values[numeric].astype(float))
        self._texts = np.unique(values[textual].astype(str))
        self._boolean = pd.api.types.infer_dtype(values) == "boolean"

    def looks_like_measurements(self) -> bool:
        """Whether the column has too many numbers, or too many fractions, for them to be names."""
        fractions = int(np.count_nonzero(self._numbers != np.floor(self._numbers)))
        return len(self._numbers) > _MAX_NUMERIC_NAMES or fractions > _MAX_FRACTIONAL_NAMES

    def code(self, values: np.ndarray) -> np.ndarray:
        numeric, textual = _numeric_and_text_masks(values)
        codes = np.full(len(values), _MISSING)
        codes[numeric] = _order_codes(self._numbers, values[numeric].astype(float))
        codes[textual] = _order_codes(self._texts, values[textual].astype(str)) + 2 * len(
            self._numbers
        )
        return codes

    def describe(self, code: int) -> str:
        """The value that an odd code stands for, as `rules` prints it."""
        if code == _MISSING:
            return "missing"
        if code // 2 >= len(self._numbers):
            return repr(str(self._texts[code // 2 - len(self._numbers)]))
        number = self._numbers[code // 2]
        return str(bool(number)) if self._boolean else f"{number:.15g}"


def _numeric_and_text_masks(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the values that are numbers and of those that are text. The rest are missing."""
    present = ~pd.isna(values)
    if values.dtype == object:
        numeric = np.array([isinstance(value, Real | np.bool_) for value in values], bool)
    else:
        numeric = np.full(len(values), values.dtype.kind in "biuf")
    return present & numeric, present & ~numeric


def _order_codes(known: np.ndarray, values: np.ndarray) -> np.ndarray:
    """2i + 1 for a value that equals `known[i]`, and 2i for one that sorts just before it."""
    return np.searchsorted(known, values, "left") + np.searchsorted(known, values, "right")


@contextmanager
def unchanged_on_failure(estimator: BaseEstimator) -> Iterator[None]:
    """Restore the estimator's attributes if the block raises. It must alter none in place."""
    before = vars(estimator).copy()
    try:
        yield
    except BaseException:
        estimator.__dict__ = before
        raise


def _keeping_cell_types(table: Any) -> Any:
    """The table with cells as objects, because NumPy would cast all columns to one type."""
    if isinstance(table, pd.DataFrame):
        return table.astype(object)
    return np.array(table, dtype=object) if isinstance(table, list | tuple) else table
