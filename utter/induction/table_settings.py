"""The parameters of `TeachableClassifier`, checked and turned into what growing a tree needs."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from utter.core.errors import InputError, unknown
from utter.induction.settings import check_count
from utter.induction.table_trees import Growth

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
