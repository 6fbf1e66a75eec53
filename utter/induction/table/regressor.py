"""Rules that give each row of a table a number, and that an expert can correct."""

import os
from typing import Any

import numpy as np
from sklearn.base import RegressorMixin

from utter.induction.table import storage
from utter.induction.table.classifier import TeachableClassifier
from utter.induction.table.model import TeachableModel


class TeachableRegressor(RegressorMixin, TeachableModel):
    """Rules whose points add up to a number, with linear terms where they pay.

    The parameters, attributes and methods are those of `TeachableClassifier`, without the classes
    and their probabilities. A tree has a number at each leaf.

    Examples
    --------
    >>> rooms = [[n % 4 + 1, "town" if n % 3 else "village"] for n in range(60)]
    >>> rents = [100 * count + 250 * (place == "town") for count, place in rooms]
    >>> TeachableRegressor().fit(rooms, rents).predict([[3, "town"]]).round()
    array([550.])
    """

    def __init__(
        self,
        *,
        form: str = "points",
        max_rules: int | None = None,
        confidence: float | str | None = "auto",
        min_samples_leaf: int | str = "auto",
        max_depth: int | None = None,
        correction_weight: float = 1.0,
    ) -> None:
        self.form = form
        self.max_rules = max_rules
        self.confidence = confidence
        self.min_samples_leaf = min_samples_leaf
        self.max_depth = max_depth
        self.correction_weight = correction_weight

    def predict(self, X: Any) -> np.ndarray:
        """The number of each row: the exception list's, else a pin's, else the rules'."""
        return self._state.answers(self._read_matrix(X))


Teachable = TeachableClassifier | TeachableRegressor


def load_model(path: str | os.PathLike[str]) -> Teachable:
    """A saved model of either kind."""
    stored = storage.read(path)
    kind = TeachableClassifier if len(stored.training_classes) else TeachableRegressor
    return kind._from_stored(stored, path)
