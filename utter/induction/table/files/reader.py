"""A file as the rows and classes that `TeachableClassifier` takes."""

import logging
import re
from collections.abc import Collection, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from utter.core.errors import InputError, naming, unknown
from utter.files.encodings import Source, name_of, read_lines
from utter.files.workbooks import is_workbook, read_sheet
from utter.induction.table import features
from utter.induction.table.features import BOOLEAN, NUMBER, TEXT
from utter.induction.table.files.arff import is_arff, read_arff
from utter.induction.table.files.cells import (
    MISSING,
    TextColumn,
    decimal_marks,
    marks_of_gaps,
    read_numbers,
)
from utter.induction.table.files.grid import Grid, find_grid, key, split_lines

if TYPE_CHECKING:
    from utter.induction.table.classifier import TeachableClassifier


_COMMENTS = 5_000  # lines that may come before an ARFF file shows itself


def read_table(
    path: Source,
    target: str | None = None,
    *,
    like: "TeachableClassifier | None" = None,
    ignore: Collection[str] = (),
    keep: Collection[str] = (),
    text: Collection[str] = (),
    missing: Collection[str] | None = None,
    decimal: str | None = None,
    header: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[pd.DataFrame, Any]:
    """X and y from a CSV, TSV, ARFF or .xlsx file, both indexed by the file's line numbers.

    `target` is the column of classes, by default the last. Columns in `ignore` are left out, and
    so are those that only number the rows, unless in `keep`. Those in `text` stay names, exactly as
    they are written. `missing` replaces the usual marks of a missing cell. `decimal` is "." or ",".

    With a model as `like`, X has that model's columns, read as they were in its training. Rows
    may then lack a class, and y is None if the file has no such column.
    """
    ignore, keep, text = (
        [each] if isinstance(each, str) else each for each in (ignore, keep, text)
    )
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    if like is not None:
        check_is_fitted(like)
        target = target or like.target_name_
    grid = read_grid(path, expected_names(like, target), header, sheet, encoding)
    if like is not None:
        return rows_like(grid, like, target, missing, decimal)
    return training_rows(grid, target, ignore, keep, text, marks_of_gaps(missing), decimal)


def expected_names(model: "TeachableClassifier | None", target: str | None) -> list[str]:
    return [*(f.name for f in (model._features if model else ())), *([target] if target else [])]


def read_grid(
    path: Source, expected: Sequence[str], header: bool, sheet: str | None, encoding: str | None
) -> Grid:
    name = name_of(path)
    with naming(f"{name}, "):
        if is_workbook(path):
            grid = find_grid(name, read_sheet(path, sheet), expected, header, ragged=True)
        elif sheet is not None:
            raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}")
        else:
            rest = read_lines(path, encoding)
            head = list(islice(rest, _COMMENTS))
            lines = enumerate(chain(head, rest), 1)
            if is_arff(head):
                grid = read_arff(name, lines)
            else:
                delimiter, rows = split_lines(lines)
                grid = find_grid(name, rows, expected, header, ragged=delimiter == "\t")
                grid = grid._replace(delimiter=delimiter)
    if (twice := pd.Index(grid.header).duplicated()).any():
        cause = f"two columns are named {grid.header[twice.argmax()]!r}"
        raise InputError(f"{name}: {cause}; if it has no header, give --no-header")
    return _below_the_header(grid, expected) if header else grid


def _below_the_header(grid: Grid, expected: Sequence[str]) -> Grid:
    """Columns of numbers show whether the header is one, and whether units follow it."""
    if len(grid.lines) < 4 or grid.nominal:
        return grid
    top = np.vstack([grid.header, grid.cells[:30]])
    numbers = np.array([read_numbers(cells.tolist()).is_number for cells in top.T]).T
    gaps = np.isin(top, ["", *MISSING])
    numeric = (numbers | gaps)[2:].all(axis=0) & numbers[2:].any(axis=0)
    if not {*map(key, expected)} & {*map(key, grid.header)}:
        repeats = (top[1:] == top[0]).any(axis=0)
        if (repeats | (numeric & numbers[0])).all():
            raise InputError(
                f"{grid.name}: the first row looks like data; if it has no header, give --no-header"
            )
    worded = numeric & ~gaps[1]
    if worded.any() and not numbers[1].any() and not ((top[2:] == top[1]) & ~gaps[1]).any():
        return grid.without(grid.lines == grid.lines[0], "as a row of units")
    return grid


# Rows to learn from: each column's kind is found, and those that cannot help are left out.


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


# Rows to predict or correct, read as the model's own were.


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
