"""Coded rows with their classes, the search for equal rows, and checks of y and weights."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import column_or_1d

from utter.core.errors import InputError
from utter.induction.examples import first_occurrences, number_rows
from utter.induction.table.features import Feature

NOT_FOUND = -1
_MAX_TARGET = 1e150  # the square of a larger number could overflow


class Rows(NamedTuple):
    """Coded rows of a table, each with its class."""

    matrix: np.ndarray  # (columns, rows), as in `features`
    results: np.ndarray  # the index of each row's class, or its number

    def take(self, chosen: np.ndarray) -> Self:
        return self._replace(matrix=self.matrix[:, chosen], results=self.results[chosen])

    def followed_by(self, other: Self) -> Self:
        matrix = np.concatenate([self.matrix, other.matrix], axis=1)
        return self._replace(matrix=matrix, results=np.concatenate([self.results, other.results]))

    def find(self, matrix: np.ndarray) -> np.ndarray:
        """For each row of `matrix`, the index of the last equal row here, or NOT_FOUND."""
        found = np.full(matrix.shape[1], NOT_FOUND)
        if not len(self.results):
            return found
        # Grouping is slow, so first drop the rows with a cell that none of these rows has.
        candidates = np.arange(matrix.shape[1])
        for own_cells, cells in zip(self.matrix, matrix, strict=True):
            candidates = candidates[pd.Index(cells[candidates]).isin(own_cells)]
        groups = _number_equal_rows(np.concatenate([self.matrix, matrix[:, candidates]], axis=1))
        last = np.full(len(groups), NOT_FOUND)
        np.maximum.at(last, groups[: len(self.results)], np.arange(len(self.results)))
        found[candidates] = last[groups[len(self.results) :]]
        return found

    def clashes(self) -> list[np.ndarray]:
        """The indices of each set of rows that agree in every column, but not in class."""
        group = _number_equal_rows(self.matrix)
        results = pd.factorize(self.results)[0]
        mixed = np.bincount(group[first_occurrences(number_rows([group, results]))]) > 1
        rows = np.flatnonzero(mixed[group])
        rows = rows[np.argsort(group[rows], kind="stable")]
        return np.split(rows, np.flatnonzero(np.diff(group[rows])) + 1) if len(rows) else []


class Training(NamedTuple):
    """All that a learner is given: the rows of a table, none of weight 0, and their columns."""

    features: Sequence[Feature]
    matrix: np.ndarray
    results: np.ndarray
    weights: np.ndarray
    factors: np.ndarray  # how much a row of each class counts; empty if the results are numbers

    @property
    def is_numeric(self) -> bool:
        return not len(self.factors)

    def take(self, chosen: np.ndarray) -> Self:
        return self._replace(
            matrix=self.matrix[:, chosen],
            results=self.results[chosen],
            weights=self.weights[chosen],
        )

    def balanced_weights(self) -> np.ndarray:
        """The weights times the factors of the classes, with the same total."""
        weighted = self.weights * self.factors[self.results]
        return weighted * (self.weights.sum() / weighted.sum())

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation of the numbers. The latter is never 0."""
        mean = float(np.average(self.results, weights=self.weights))
        deviation = math.sqrt(np.average((self.results - mean) ** 2, weights=self.weights))
        return mean, deviation if deviation > 1e-12 * abs(mean) else abs(mean) * 1e-9 or 1.0

    def targets(self) -> np.ndarray:
        """The results as columns: one of standardised numbers, or one of 0 and 1 for each class."""
        if self.is_numeric:
            mean, deviation = self.moments()
            return ((self.results - mean) / deviation)[:, None]
        return (self.results[:, None] == np.arange(len(self.factors))).astype(float)


def rounded(number: float, spread: float) -> float:
    """The number without its digits that are worth less than a thousandth of `spread`."""
    return round(float(number), 3 - math.floor(math.log10(spread))) + 0.0


def _number_equal_rows(matrix: np.ndarray) -> np.ndarray:
    """Equal rows get the same number. Missing equals missing, and 0 equals -0."""
    group = np.zeros(matrix.shape[1], np.int64)
    for start in range(0, len(matrix), 4):
        group = number_rows([group, *(pd.factorize(c)[0] + 1 for c in matrix[start : start + 4])])
        if (
            not len(group) or group[-1] == len(group) - 1
        ):  # all rows differ, so skip the other columns
            break
    return group


def read_labels(labels: Any, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Check y, and return the sorted classes and the index of each row's class."""
    if labels is None:
        raise InputError("TeachableClassifier requires y to be passed, but the target y is None")
    try:
        values = labels.to_numpy() if isinstance(labels, pd.Series) else labels
        labels = column_or_1d(values, warn=True)
        if len(labels) != rows:
            raise InputError(f"X has {rows} rows, but y has {len(labels)} classes")
        results, classes = pd.factorize(labels)
        if (results < 0).any():
            raise InputError(f"row {results.argmin()} has no class: y contains NaN or None")
        if classes.dtype == object and len({isinstance(label, str) for label in classes}) > 1:
            raise InputError("y mixes text with other kinds of class")
        if classes.dtype == object and rows and not isinstance(classes[0], str):
            classes = np.array(classes.tolist())
        if rows and not isinstance(first := classes.tolist()[0], str | int | float):
            raise InputError(f"a class must be text, a whole number or a boolean, not {first!r}")
        # Without repeats, scikit-learn would warn that most rows have a class of their own.
        check_classification_targets(np.repeat(classes, 3))
    except ValueError as error:
        raise InputError(str(error)) from None
    classes, indices = np.unique(classes, return_inverse=True)
    return classes, indices[results]


def read_numbers(numbers: Any, rows: int) -> np.ndarray:
    """Check the y of a regression."""
    if numbers is None:
        raise InputError("TeachableRegressor requires y to be passed, but the target y is None")
    try:
        values = numbers.astype(float) if isinstance(numbers, pd.Series) else numbers
        values = column_or_1d(values, warn=True).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"y must be numbers: {error}") from None
    if len(values) != rows:
        raise InputError(f"X has {rows} rows, but y has {len(values)} numbers")
    if (unusable := ~(np.abs(values) < _MAX_TARGET)).any():
        raise InputError(f"row {unusable.argmax()}: y contains NaN, infinity or a huge number")
    return values


def read_weights(weights: Any, rows: int) -> np.ndarray:
    """Check `sample_weight`, and return a weight for each row.

    A row of weight w counts as w rows. Weights that average less than 1 are taken for proportions,
    and are scaled up to average 1.
    """
    if weights is None:
        return np.ones(rows)
    try:
        weights = np.array([weights] * rows if np.isscalar(weights) else weights, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"sample_weight must be numbers: {error}") from None
    if weights.shape != (rows,):
        raise InputError(f"sample_weight has the shape {weights.shape}, and X has {rows} rows")
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise InputError("sample_weight must be finite, and not negative")
    if not weights.any():
        raise InputError("every sample weight is zero")
    return weights / min(1.0, weights[weights > 0].mean())
