"""Rows to learn from: each column's kind is found, and those that cannot help are left out."""

import logging
import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from utter.core.errors import InputError, unknown
from utter.induction.features import BOOLEAN, NUMBER, TEXT
from utter.induction.table_files.cell_values import (
    TextColumn,
    decimal_marks,
)
from utter.induction.table_files.grid import Grid, key

_log = logging.getLogger(__name__)
_FEW_ROWS = 8  # so few may well all differ, or count up, by chance
_MANY_CLASSES = 20
_IDENTIFIER = re.compile(
    r"(?:^|[\W_])(?i:id|no|nr|index|row|key|#)\.?$|[a-z]I[Dd]$|^(Unnamed: 0|column 1)$"
)


def training_rows(
    grid: Grid,
    target: str | None,
    ignore: Collection[str],
    keep: Collection[str],
    text: Collection[str],
    absent: set[str],
    decimal: str | None,
) -> tuple[pd.DataFrame, pd.Series]:
    last = len(grid.header) - 1 if target is None else _find(grid, target)
    ignored, kept, exact = ({_find(grid, name) for name in each} for each in (ignore, keep, text))
    unlabelled = TextColumn(grid, last, absent).codes < 0
    if unlabelled.all():
        raise InputError(f"{grid.name}: no row has a class in column {grid.header[last]!r}")
    whole, grid = grid, grid.without(unlabelled, f"with no class in column {grid.header[last]!r}")
    used = [place for place in range(len(grid.header)) if place not in {last, *ignored}]
    columns = {place: TextColumn(grid, place, absent) for place in used}
    if empty := [n for n in used if not columns[n].texts and n not in kept]:
        names = ", ".join(repr(columns.pop(place).name) for place in empty)
        _log.warning("%s: the empty column(s) %s are left out", grid.name, names)
    if not (used := list(columns)):
        raise InputError(f"{grid.name} has no column to learn from, beside {grid.header[last]!r}")

    kinds = {place: TEXT if place in exact else columns[place].kind() for place in used}
    marks = decimal_marks(columns[place] for place in used if kinds[place] == NUMBER)
    counters = [n for n in used if n not in kept and _names_rows(columns[n], kinds[n], whole)]
    cells: dict[str, Any] = {}
    for place, column in columns.items():
        if place in counters and len(counters) < len(used):
            cause = "only numbers the rows" if kinds[place] == NUMBER else "only names the rows"
            message = "%s: column %r %s, so it is left out; --keep uses it"
            _log.warning(message, grid.name, column.name, cause)
            continue
        if place in counters and kinds[place] == NUMBER:
            _log.warning("%s: column %r may only number the rows", grid.name, column.name)
        if kinds[place] == NUMBER:
            cells[column.name] = column.as_numbers(decimal, marks, strict=False)
        elif kinds[place] == BOOLEAN:
            cells[column.name] = column.as_booleans()
        else:
            cells[column.name] = pd.Categorical(column.as_names(place in exact))
    X = pd.DataFrame(cells, pd.Index(grid.lines, name="line"))
    classes = _classes(TextColumn(grid, last, absent), last in exact)
    return X, pd.Series(classes, X.index, name=grid.header[last])


def _classes(column: TextColumn, exact: bool) -> np.ndarray:
    kind = TEXT if exact else column.kind()
    if kind == BOOLEAN:
        return column.as_booleans().to_numpy(bool)
    if kind == NUMBER:
        if len(column.texts) > max(_MANY_CLASSES, len(column.codes) / 10):
            raise InputError(
                f"{column.grid.name}: column {column.name!r} has {len(column.texts):,} different "
                "numbers, so holds measurements and not classes; choose another --target, or "
                "name it with --text"
            )
        if all(re.fullmatch(r"-?(0|[1-9][0-9]{0,14})([.,]00?)?", text) for text in column.texts):
            return column.numbers.values(".")[column.codes].astype(int)
    return column.as_names(exact)


def _names_rows(column: TextColumn, kind: str, whole: Grid) -> bool:
    """Whether each row has a value of its own, which can say nothing of another row."""
    rows, named = len(column.codes), bool(_IDENTIFIER.search(column.name))
    if len(column.texts) < rows or rows < (3 if named else _FEW_ROWS):
        return False
    if kind != NUMBER:
        return not column.numbers.is_number.all() or named
    values = column.numbers.values(".")
    if not np.isfinite(values).all() or (values % 1).any():
        return False
    steps = np.diff(values)
    in_order = (steps > 0).all() or (steps < 0).all()
    gaps = np.ptp(values) + 1 - len(whole.lines)  # rows that were deleted leave some
    return named or gaps <= 0 or bool(in_order and gaps <= rows / 4)


def _find(grid: Grid, name: str) -> int:
    """A column by its name, or by its number from 1."""
    places = {str(n + 1): n for n in range(len(grid.header))} | grid.places()
    if (place := places.get(str(name), places.get(key(str(name))))) is None:
        raise InputError(f"{grid.name}: {unknown('column', str(name), grid.header)}")
    return place
