"""Correcting, forgetting and predicting the rows of a file, with messages that name its lines."""

import logging
import warnings

import numpy as np
from numpy.typing import ArrayLike

from utter.core.errors import InputError
from utter.induction.table.classifier import TeachableClassifier
from utter.induction.table.files.grid import word_lines
from utter.induction.table.files.reader import TableFile

_log = logging.getLogger(__name__)


def correct_from_file(model: TeachableClassifier, table: TableFile) -> int:
    """Put the rows on the exception list, and return how many had another answer before."""
    grid, X, y = table
    if y is None:
        raise InputError(f"{grid.name} lacks the column of classes, {model.target_name_!r}")
    if y.isna().any():
        raise InputError(f"{_location(table, y.isna())}: no class")
    for label in y[~y.isin(model.classes_)].unique():
        _log.warning("%s: %r is a new class", _location(table, y == label), label)
    changed = int((model.predict(X) != y).sum())
    with warnings.catch_warnings(action="ignore"):  # clashes are reported below, by line
        model.correct(X, y)
    overruled = model.predict(X) != y
    if overruled.any():
        message = "%s: a later row is the same but for its class, and overrules it"
        _log.warning(message, _location(table, overruled))
    return changed


def forget_file(model: TeachableClassifier, table: TableFile) -> None:
    """Take back the corrections of the rows. If any row has none, nothing changes."""
    uncorrected = ~model.is_corrected(table.X)
    if uncorrected.any():
        raise InputError(f"{_location(table, uncorrected)}: never corrected")
    model.forget(table.X)


def predict_file(model: TeachableClassifier, table: TableFile) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's class and its probability. Names unseen in training get a warning."""
    answers = model.predict(table.X)
    probabilities = model.predict_max_proba(table.X)
    for feature in model.features_:
        if not feature.names:
            continue
        cells = table.X[feature.name]
        unseen = cells.notna() & ~cells.isin(feature.names)
        if unseen.any():
            message = "%s, column %r: training never saw %r, so it equals no name"
            _log.warning(message, _location(table, unseen), feature.name, cells[unseen].iloc[0])
    return answers, probabilities


def _location(table: TableFile, rows: ArrayLike) -> str:
    """The file's name, and the line numbers of the rows in a mask."""
    return f"{table.grid.name}, {word_lines(table.grid.lines[np.asarray(rows)])}"
