"""Rules that give each row of a table a class, and that an expert can correct."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin

from utter.induction.table.card import Card
from utter.induction.table.model import TeachableModel
from utter.induction.table.storage import first_version_state
from utter.induction.table.trees import find_leaves


class TeachableClassifier(ClassifierMixin, TeachableModel):
    """A few rules with an exception list, for numbers, names, dates and missing values.

    Parameters
    ----------
    form : "tree" or "points"
        A pruned decision tree, in which one rule answers each row, or rules whose points add up.
    max_rules : int, optional
        The most rules, pins included. By default a tree has no limit, and points have 20.
    confidence : float, "auto" or None
        C4.5's confidence factor, up to 0.5. Lower prunes harder, and None does not prune. "auto"
        is 0.1.
    min_samples_leaf : int or "auto"
        The fewest rows that a rule may cover. "auto" is 2, or 1 without pruning. If `confidence`
        is also "auto", a table of up to 16 rows is taken for a complete list of cases and not a
        sample, and is learned exactly.
    max_depth : int, optional
        The most tests in a rule. For points the default is 4, or 3 on a small table.
    class_weight : dict or "balanced", optional
        How much a row of each class counts.
    correction_weight : float
        How many rows a correction counts for in `relearn`.

    Attributes
    ----------
    classes_ : the classes of training and of the corrections
    exceptions_ : the exception list, as pairs of `row` (a dict) and `label`
    pins_, pin_clashes_ : the pinned rules, and a sentence for each contradiction
    changes_ : the rules `added` and `gone`, the rows `moved` and the scores of `relearn` or `pin`
    clashes_ : for each set of rows that differ only in class, their indices in `fit`'s table
    features_ : for each column, its `name`, its `kind` and the `names` known in it
    target_name_ : the name of y, if it had one
    generation_ : 1 after `fit`, and one more after each `relearn`
    feature_importances_ : each column's share of the information that the tests gain

    Examples
    --------
    >>> import pandas as pd
    >>> fruit = pd.DataFrame({"grams": [5, 7, 150, 180], "colour": ["red", "red", "red", None]})
    >>> model = TeachableClassifier().fit(fruit, ["cherry", "cherry", "apple", "apple"])
    >>> print(model.correct({"grams": 6, "colour": "green"}, "grape").rules())
    if grams <= 80 then cherry  (2 rows)
    if grams > 80 then apple  (2 rows)
    exception: if grams = 6 and colour = 'green' then grape
    """

    def __init__(
        self,
        *,
        form: str = "tree",
        max_rules: int | None = None,
        confidence: float | str | None = "auto",
        min_samples_leaf: int | str = "auto",
        max_depth: int | None = None,
        class_weight: Mapping[Any, float] | str | None = None,
        correction_weight: float = 1.0,
    ) -> None:
        self.form = form
        self.max_rules = max_rules
        self.confidence = confidence
        self.min_samples_leaf = min_samples_leaf
        self.max_depth = max_depth
        self.class_weight = class_weight
        self.correction_weight = correction_weight

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Read a pickle. One of release 0.2 has other fields, and lacks two parameters."""
        super().__setstate__({"form": "tree", "max_rules": None} | state)
        fields: Any = vars(self)
        if "_tree" in fields:
            names = ("_tree", "_features", "_learned_features", "_taught", "_listed")
            parts = {name: fields.pop(name) for name in names}
            generation, classes = fields.pop("generation_"), fields.pop("classes_")
            self._states = (first_version_state(self.get_params(), generation, classes, parts),)
            self._training_classes, self.changes_ = classes, None

    @property
    def classes_(self) -> np.ndarray:
        return self._state.classes

    def predict(self, X: Any) -> np.ndarray:
        """The class of each row: the exception list's, else a pin's, else the rules'."""
        return self._labelled(self._state.answers(self._read_matrix(X)))

    def predict_proba(self, X: Any) -> np.ndarray:
        """The probability of each of `classes_`. A pin or an exception is certain."""
        return self._state.probabilities(self._read_matrix(X))

    def predict_max_proba(self, X: Any) -> np.ndarray:
        """The probability of the class that `predict` gives each row.

        Unlike `predict_proba`, a tree needs no array of rows by classes for this.
        """
        state, matrix = self._state, self._read_matrix(X)
        if isinstance(tree := state.rules, Card):
            return state.probabilities(matrix).max(axis=1)
        shares = tree.max_probabilities[find_leaves(tree.nodes, tree.sets, matrix)]
        shares[state.overrule(matrix)[0]] = 1.0
        return shares
