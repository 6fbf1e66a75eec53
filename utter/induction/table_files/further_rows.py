"""Rows to predict or correct, read as the model's own were."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from utter.core.errors import InputError
from utter.induction import features
from utter.induction.features import BOOLEAN, NUMBER
from utter.induction.table_files.cell_values import (
    TextColumn,
    decimal_marks,
    marks_of_gaps,
)
from utter.induction.table_files.grid import Grid, key

if TYPE_CHECKING:
    from utter.induction.teachable import TeachableClassifier

PREDICTED = "predicted"  # the column of answers, which can be edited and given back


def rows_like(
    grid: Grid,
    model: "TeachableClassifier",
    target: str | None,
    missing: Collection[str] | None,
    decimal: str | None,
) -> tuple[pd.DataFrame, Any]:
    absent, places = marks_of_gaps(missing), grid.places()
    found = [places.get(each.name, places.get(key(each.name))) for each in model._features]
    if not hasattr(model, "feature_names_in_") and None in found:
        found = [n if n < len(grid.header) else None for n in range(len(found))]
    if lacking := [repr(f.name) for f, n in zip(model._features, found, strict=True) if n is None]:
        more = f" and {len(lacking) - 5} more" if len(lacking) > 5 else ""
        raise InputError(f"{grid.name} lacks the column(s) {', '.join(lacking[:5])}{more}")
    columns = {
        each: TextColumn(grid, place or 0, absent - {*each.names})
        for each, place in zip(model._features, found, strict=True)
    }
    marks = decimal_marks(c for each, c in columns.items() if each.kind == NUMBER)
    cells = {}
    for each, column in columns.items():
        if each.kind == NUMBER:
            cells[each.name] = column.as_numbers(decimal, marks, strict=True)
        elif each.kind == BOOLEAN:
            cells[each.name] = column.as_booleans()
        else:
            cells[each.name] = column.as_known_names(each.names)
    X = pd.DataFrame(cells, pd.Index(grid.lines, name="line"))

    place = places.get(target or "", places.get(key(target or PREDICTED), places.get(PREDICTED)))
    if place is None or place in found:
        return X, None
    classes = {features.name_of(label): label for label in model.classes_.tolist()}
    column = TextColumn(grid, place, absent - {*classes})
    names = column.as_known_names(list(classes))
    for line, name in zip(grid.lines, names, strict=True):
        if name is not None and name not in classes:
            classes[name] = _new_class(name, model.classes_, f"{grid.name}, line {line}")
    return X, pd.Series(list(map(classes.get, names)), X.index, object, column.name)


def _new_class(name: str, classes: np.ndarray, place: str) -> Any:
    if isinstance(classes[0], str):
        return name
    if classes.dtype == bool and name.lower() in features.TRUTHS:
        return features.TRUTHS[name.lower()]
    if classes.dtype != bool and re.fullmatch(r"-?[0-9]{1,15}", name):
        return int(name)
    raise InputError(f"{place}: the class {name!r} is of another kind than {classes.tolist()[0]!r}")
