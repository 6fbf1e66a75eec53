"""Correcting, forgetting and predicting the rows of a file, with messages that name its lines."""

import logging
import os
import re
import warnings
from copy import copy
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from utter.core.errors import InputError, prefix_line_errors
from utter.files.encodings import read_lines
from utter.induction.table.features import name_of
from utter.induction.table.files.cells import TextColumn, missing_marks
from utter.induction.table.files.grid import word_lines
from utter.induction.table.files.reader import PREDICTED, PROBABILITY, TableFile
from utter.induction.table.regressor import Teachable, TeachableRegressor, load_model
from utter.induction.table.rules import PINNED
from utter.induction.table.storage import is_model

_log = logging.getLogger(__name__)
_SAME_NUMBER = (
    1e-8  # `predict_file` writes ten digits, so an answer that is read back is this close
)
_RULE_START = re.compile(
    r"\s*(?:pinned: |exception: )?(?:if|always|per unit)\b|.*\sthen\s", re.IGNORECASE
)


def correct_from_file(model: Teachable, table: TableFile) -> int:
    """Put the rows on the exception list, and return how many had another answer before."""
    grid, X, y = table
    is_numeric = isinstance(model, TeachableRegressor)
    noun, nouns = ("number", "numbers") if is_numeric else ("class", "classes")
    if y is None:
        raise InputError(f"{grid.name} lacks the column of {nouns}, {model.target_name_!r}")
    if y.isna().any():
        raise InputError(f"{_location(table, y.isna())}: no {noun}")
    for label in () if is_numeric else y[~y.isin(model.classes_)].unique():
        _log.warning("%s: %r is a new class", _location(table, y == label), label)
    answers = model.predict(X)
    _check_answer_columns(model, table, answers)
    changed = int(_differ(model, answers, y).sum())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the corrections clash")  # reported below, by line
        model.correct(X, y)
    overruled = model.predict(X) != y
    if overruled.any():
        message = f"%s: a later row is the same but for its {noun}, and overrules it"
        _log.warning(message, _location(table, overruled))
    return changed


def correct_from_model(model: Teachable, path: Path) -> tuple[int, int]:
    """Take over a saved model's corrections. Count them, and those that had another answer."""
    cases = load_model(path).corrections_
    if not cases:
        return 0, 0
    rows, labels = [case.row for case in cases], [case.label for case in cases]
    try:
        before = model.predict(rows)
        model.correct(rows, labels)
    except InputError as error:
        raise InputError(f"the corrections in {path} do not fit: {error}") from None
    return len(cases), int(_differ(model, before, labels).sum())


def _check_answer_columns(model: Teachable, table: TableFile, answers: np.ndarray) -> None:
    """Refuse a file whose labels would overrule the edits in its column of predicted answers."""
    grid, X, y = table
    index = grid.column_indices().get(PREDICTED)
    if index is None or grid.header[index] in (y.name, *X):
        return
    column = TextColumn(grid, index, missing_marks([""]))
    if isinstance(model, TeachableRegressor):
        predicted = column.as_numbers(None, set(), strict=False)
    else:
        classes = {name_of(label): label for label in model.classes_.tolist()}
        names = column.as_known_names(list(classes))
        predicted = np.array([classes.get(name, name) for name in names], object)
    disputed = (column.codes >= 0) & _differ(model, predicted, y)
    # A corrected row has another answer than it was printed with, even if nobody edited it.
    edited = disputed & _differ(model, predicted, answers) & ~model.is_corrected(X)
    if edited.any():
        raise InputError(
            f"{_location(table, edited)}: column {PREDICTED!r} seems edited, but column "
            f"{y.name!r} has another answer; delete the column that you do not mean"
        )
    if disputed.any():
        message = "%s: the answers are taken from column %r, and not from %r"
        _log.warning(message, _location(table, disputed), y.name, PREDICTED)


def _differ(model: Teachable, first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Which rows have two different answers."""
    if isinstance(model, TeachableRegressor):
        return ~np.isclose(np.asarray(first), np.asarray(second), rtol=_SAME_NUMBER, atol=0)
    return np.asarray(first, object) != np.asarray(second, object)


def forget_file(model: Teachable, table: TableFile) -> None:
    """Take back the corrections of the rows. If any row has none, nothing changes."""
    uncorrected = ~model.is_corrected(table.X)
    if uncorrected.any():
        raise InputError(f"{_location(table, uncorrected)}: never corrected")
    model.forget(table.X)


def pin_text_or_file(model: Teachable, given: str, undo: bool = False) -> None:
    """Pin, or with `undo` unpin, a rule or the rules of the file that `given` names.

    Those of a saved model are its pins.
    """
    change = model.unpin if undo else model.pin
    # Unlike Path, os.path does not raise for a rule that is too long to be a file's name.
    if _RULE_START.match(given) and not os.path.isfile(given):  # noqa: PTH113
        change(given)
        return
    if is_model(given):
        # With the prefix, a pin that equals a learned rule cannot pass for an edited file.
        pins = [PINNED + pin for pin in load_model(given).pins_ if _fits(model, pin, given)]
        if pins:
            change(pins)
        return
    with prefix_line_errors(f"{given}, "):
        change("\n".join(line.rstrip("\r\n") for line in read_lines(Path(given), None)))


def _fits(model: Teachable, pin: str, source: str) -> bool:
    """Whether another model's pin suits this one's columns and form. A warning says why not."""
    try:
        with warnings.catch_warnings(action="ignore"):  # they come when it is pinned
            copy(model).pin(pin)
    except InputError as error:
        _log.warning("%s: %s; it is left out", source, error)
        return False
    return True


def predict_file(model: Teachable, table: TableFile, every_class: bool) -> dict[str, list]:
    """The columns to add to the table: each row's answer, and its probabilities.

    Names unseen in training get a warning.
    """
    columns = {PREDICTED: model.predict(table.X).tolist()}
    if isinstance(model, TeachableRegressor):
        columns[PREDICTED] = [float(f"{number:.10g}") for number in columns[PREDICTED]]
    else:
        columns[PROBABILITY] = model.predict_max_proba(table.X).round(3).tolist()
        if every_class:
            shares = model.predict_proba(table.X).round(3).T.tolist()
            names = (f"{PROBABILITY} of {label}" for label in model.classes_.tolist())
            columns |= zip(names, shares, strict=True)
    for feature in model.features_:
        if not feature.names:
            continue
        cells = table.X[feature.name]
        unseen = cells.notna() & ~cells.isin(feature.names)
        if unseen.any():
            message = "%s, column %r: training never saw %r, so it equals no name"
            _log.warning(message, _location(table, unseen), feature.name, cells[unseen].iloc[0])
    return columns


def _location(table: TableFile, rows: ArrayLike) -> str:
    """The file's name, and the line numbers of the rows in a mask."""
    return f"{table.grid.name}, {word_lines(table.grid.lines[np.asarray(rows)])}"
