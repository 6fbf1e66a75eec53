"""Reading a file as the rows and the classes or numbers that a model takes."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from utter.core.errors import InputError, prefix_line_errors, unknown
from utter.files.encodings import Source, name_of, read_lines
from utter.files.workbooks import is_workbook, read_sheet
from utter.induction.table import features
from utter.induction.table.features import BOOLEAN, DATE, DAY_FIRST, DURATION, NUMBER, ORDERED, TEXT
from utter.induction.table.files.arff import is_arff, read_arff
from utter.induction.table.files.cells import (
    MISSING_MARKS,
    TextColumn,
    decimal_marks,
    missing_marks,
)
from utter.induction.table.files.grid import (
    Grid,
    find_grid,
    normal_name,
    split_lines,
    warn_of_swallowed_rows,
)
from utter.induction.table.files.numbers import read_numbers

if TYPE_CHECKING:
    from utter.induction.table.model import TeachableModel

PREDICTED = "predicted"  # the column of answers, which can be edited and read as corrections
PROBABILITY = "probability"

_MAX_ARFF_COMMENTS = 5_000  # lines that may precede the first declaration of an ARFF file
_MIN_ROWS_FOR_IDS = 8  # fewer rows may well all differ, or count up, by chance
_MAX_NUMERIC_CLASSES = 20  # more distinct numbers are measurements, unless they count from 0 or 1
_MAX_SPARSE_CLASSES = 1_000  # or one for every two rows; more distinct texts are ids
_WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,]00?)?")
# The name of a column that probably identifies the rows.
_IDENTIFIER = re.compile(
    r"(?:^|[\W_])(?i:id|no|nr|index|row|key|#)\.?$|[a-z]I[Dd]$|^(Unnamed: 0|column 1)$"
)
# The name of a column of codes, in which some rows may share one.
_CODE = re.compile(
    r"(?i)(?:^|[\W_])(?:ticket|invoice|serial|account|phone|order|ref|reference|code)"
    r"[\W_]*(?:no|nr|num|number|#)?\.?$"
)
_MIN_CODES = 30
# How a file that -o wrote, or any JSON, begins.
_NOT_A_TABLE = re.compile(
    r"""\s*(?:\[\s*)?\{\s*"|.{3,4}Rules made by UTTER|digraph rules \{|CASE(?:\n +| )WHEN """
    r"|<table>\n|\(SELECT utter_class|"
    r"\(\S+\n +\+ |always add |(?:pinned: )?if .* then .*  \([\d,]+ rows?"
)

_log = logging.getLogger(__name__)


class TableFile(NamedTuple):
    """A file whose rows were read with the columns of a model."""

    grid: Grid  # the cells as they were written
    X: pd.DataFrame
    y: Any  # a Series, or None if the file has no column of classes


class _Reading(NamedTuple):
    """What the user said about how cells are written."""

    absent: set[str]  # the texts that mean a missing cell
    decimal: str | None
    day_first: bool | None


def read_table(
    path: Source,
    target: str | None = None,
    *,
    like: "TeachableModel | None" = None,
    ignore: Collection[str] = (),
    keep: Collection[str] = (),
    text: Collection[str] = (),
    missing: Collection[str] | None = None,
    decimal: str | None = None,
    header: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
    numbers: bool = False,
    order: Mapping[str, Sequence[str]] | None = None,
    day_first: bool | None = None,
) -> tuple[pd.DataFrame, Any]:
    """X and y from a CSV, TSV, ARFF or .xlsx file, both indexed by the file's line numbers.

    `target` is the column to learn, by default the last. y holds floats if that has measurements or
    `numbers` is set, and otherwise classes. Ids are refused, unless the column is in `text`.

    Columns in `ignore` are left out, and so are those that only number the rows, unless in `keep`.
    Those in `text` stay names, exactly as they are written. `order` gives a column's names from low
    to high. `missing` replaces the usual marks of a missing cell. `decimal` is "." or ",", and
    `day_first` says how to read 01/02/2024 if no other date shows it.

    With a model as `like`, X has that model's columns, read as they were in its training. Rows
    may then lack a class, and y is None if the file has no such column.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    if like is not None:
        table = read_table_like(
            like, path, target, missing=missing, decimal=decimal, header=header, sheet=sheet,
            encoding=encoding, day_first=day_first,
        )  # fmt: skip
        return table.X, table.y
    ignore, keep, text = (
        [names] if isinstance(names, str) else names for names in (ignore, keep, text)
    )
    grid = _read_grid(path, [target] if target else [], header, sheet, encoding)
    reading = _Reading(missing_marks(missing), decimal, day_first)
    X, y = _training_rows(grid, target, ignore, keep, text, order or {}, numbers, reading)
    # The model keeps the marks, or a later file's -999 would be taken for a measurement.
    X.attrs[features.MISSING] = None if missing is None else sorted(reading.absent)
    return X, y


def read_table_like(
    model: "TeachableModel",
    path: Source,
    target: str | None = None,
    *,
    missing: Collection[str] | None = None,
    decimal: str | None = None,
    header: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
    day_first: bool | None = None,
) -> TableFile:
    """As `read_table(path, like=model)`, but the result also keeps the cells as written."""
    expected = [feature.name for feature in model.features_]
    target = target or model.target_name_
    if target:
        expected.append(target)
    grid = _read_grid(path, expected, header, sheet, encoding)
    first = model.features_[0]  # all the columns were read with the same marks
    absent = missing_marks(first.missing if missing is None else missing)
    X, y = _rows_like(grid, model, target, _Reading(absent, decimal, day_first))
    return TableFile(grid, X, y)


def _read_grid(
    path: Source, expected: Sequence[str], header: bool, sheet: str | None, encoding: str | None
) -> Grid:
    """Read the cells of a file in any format. `expected` are names that its header may hold."""
    name = name_of(path)
    with prefix_line_errors(f"{name}, "):
        if is_workbook(path):
            grid = find_grid(name, read_sheet(path, sheet), expected, header, ragged=True)
        elif sheet is not None:
            raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}")
        else:
            rest = read_lines(path, encoding)
            head = list(islice(rest, _MAX_ARFF_COMMENTS))
            lines = enumerate(chain(head, rest), 1)
            if _NOT_A_TABLE.match("".join(line.rstrip()[:1000] + "\n" for line in head[:3])):
                raise InputError(
                    f"{name} holds exported rules or JSON, and not a table; a model is kept with "
                    "--save, and a file of rules is given to --pin"
                )
            if is_arff(head):
                grid = read_arff(name, lines)
            else:
                delimiter, rows = split_lines(lines)
                grid = find_grid(name, rows, expected, header, ragged=delimiter == "\t")
                grid = grid._replace(delimiter=delimiter)
                warn_of_swallowed_rows(grid)
    duplicated = pd.Index(grid.header).duplicated()
    if duplicated.any():
        cause = f"two columns are named {grid.header[duplicated.argmax()]!r}"
        raise InputError(f"{name}: {cause}; if it has no header, give --no-header")
    return _check_header(grid, expected) if header else grid


def _check_header(grid: Grid, expected: Sequence[str]) -> Grid:
    """Refuse a header that looks like data, and leave out a row of units below the header.

    Both are judged by the columns that hold numbers further down.
    """
    if len(grid.lines) < 4 or grid.nominal:
        return grid
    # Row 0 is the header, and row 1 is the one that may hold units.
    top = np.vstack([grid.header, grid.cells[:30]])
    numbers = np.array([read_numbers(cells.tolist()).is_number for cells in top.T]).T
    gaps = np.isin(top, ["", *MISSING_MARKS])
    numeric = (numbers | gaps)[2:].all(axis=0) & numbers[2:].any(axis=0)
    if not {*map(normal_name, expected)} & {*map(normal_name, grid.header)}:
        repeats = (top[1:] == top[0]).any(axis=0)
        if (repeats | (numeric & numbers[0])).all():
            raise InputError(
                f"{grid.name}: the first row looks like data; if it has no header, give --no-header"
            )
    may_be_unit = numeric & ~gaps[1]
    if may_be_unit.any() and not numbers[1].any() and not ((top[2:] == top[1]) & ~gaps[1]).any():
        return grid.without(grid.lines == grid.lines[0], "as a row of units")
    return grid


def _training_rows(
    grid: Grid,
    target: str | None,
    ignore: Collection[str],
    keep: Collection[str],
    text: Collection[str],
    order: Mapping[str, Sequence[str]],
    numbers: bool,
    reading: _Reading,
) -> tuple[pd.DataFrame, pd.Series]:
    """Return X and y to learn from, with each column converted to its inferred kind.

    Rows without a class are left out, and so are columns that are empty or identify the rows.
    """
    absent, decimal, day_first = reading
    orders = {_find_column(grid, name): list(names) for name, names in order.items()}
    target_index = len(grid.header) - 1 if target is None else _find_column(grid, target)
    target_name = grid.header[target_index]
    ignored, kept, exact = (
        {_find_column(grid, name) for name in names} for names in (ignore, keep, text)
    )
    target_column = TextColumn(grid, target_index, absent)
    is_numeric = numbers or (target_index not in exact and _holds_measurements(target_column))
    unlabelled = target_column.codes < 0
    if is_numeric:
        if target_column.kind() != NUMBER:
            raise InputError(f"{grid.name}: column {target_name!r} does not hold numbers")
        others = (TextColumn(grid, n, absent) for n in range(len(grid.header)))
        marks = decimal_marks(others) if target_column.numbers.is_ambiguous.any() else set()
        measurements = target_column.as_numbers(decimal, marks, strict=False)
        unlabelled = ~np.isfinite(measurements)
    noun = "number" if is_numeric else "class"
    if unlabelled.all():
        raise InputError(f"{grid.name}: no row has a {noun} in column {target_name!r}")
    all_rows = grid
    grid = grid.without(unlabelled, f"with no {noun} in column {target_name!r}")
    used = [index for index in range(len(grid.header)) if index not in {target_index, *ignored}]
    columns = {index: TextColumn(grid, index, absent) for index in used}
    if empty := [n for n in used if not columns[n].texts and n not in kept]:
        names = ", ".join(repr(columns.pop(index).name) for index in empty)
        _log.warning("%s: the empty column(s) %s are left out", grid.name, names)
    used = list(columns)
    if not used:
        raise InputError(f"{grid.name} has no column to learn from, beside {target_name!r}")

    kinds = {index: TEXT if index in exact else columns[index].kind() for index in used}
    kinds |= dict.fromkeys(orders.keys() & kinds, ORDERED)
    marks = decimal_marks(columns[index] for index in used if kinds[index] == NUMBER)
    identifiers = [
        n for n in used if n not in kept and _identifies_rows(columns[n], kinds[n], all_rows)
    ]
    cells: dict[str, Any] = {}
    day_orders = {}
    for index, column in columns.items():
        if index in identifiers and len(identifiers) < len(used):
            cause = "only numbers the rows" if kinds[index] == NUMBER else "only names the rows"
            message = "%s: column %r %s, so it is left out; --keep uses it"
            _log.warning(message, grid.name, column.name, cause)
            continue
        if index in identifiers and kinds[index] == NUMBER:
            _log.warning("%s: column %r may only number the rows", grid.name, column.name)
        if kinds[index] == NUMBER:
            column.warn_of_leading_zeros()
            cells[column.name] = column.as_numbers(decimal, marks, strict=False)
        elif kinds[index] == BOOLEAN:
            cells[column.name] = column.as_booleans()
        elif kinds[index] == ORDERED:
            cells[column.name] = column.as_ordered(orders[index])
        elif kinds[index] in (DATE, DURATION):
            day_orders[column.name] = column.day_order(day_first)
            cells[column.name] = column.as_times(
                kinds[index], day_orders[column.name], strict=False
            )
        else:
            cells[column.name] = pd.Categorical(column.as_names(index in exact))
    X = pd.DataFrame(cells, pd.Index(grid.lines, name="line"))
    X.attrs[DAY_FIRST] = day_orders  # so that the model reads later files in the same way
    if is_numeric:
        return X, pd.Series(measurements[~unlabelled], X.index, name=target_name)
    classes = _read_classes(TextColumn(grid, target_index, absent), target_index in exact)
    return X, pd.Series(classes, X.index, name=target_name)


def _holds_measurements(column: TextColumn) -> bool:
    """Whether a target column is of measurements. One of ids is refused, as no rule could help."""
    distinct = len(column.texts)
    rows = int(column.counts.sum())
    if distinct > _MAX_NUMERIC_CLASSES and column.kind() == NUMBER:
        values = np.unique(column.numbers.values(".")[column.numbers.is_number])
        counts_up = values[0] in (0, 1) and (np.diff(values) == 1).all()
        if not _identifies_rows(column, NUMBER, column.grid):
            return not counts_up or distinct > rows / 10
        cause = f"{distinct:,} different numbers that count the rows, so holds ids"
    elif distinct > max(_MAX_SPARSE_CLASSES, rows / 2):
        cause = f"{distinct:,} different values in {rows:,} rows, so holds ids and not classes"
    else:
        return False
    raise InputError(
        f"{column.grid.name}: column {column.name!r} has {cause}; choose another column with "
        "--target (`target` in Python), or name this one with --text (`text`) to use it anyway"
    )


def _read_classes(column: TextColumn, exact: bool) -> np.ndarray:
    """The class of each row: a boolean, a whole number or text. `exact` keeps the text as it is."""
    kind = TEXT if exact else column.kind()
    if kind == BOOLEAN:
        return column.as_booleans().to_numpy(bool)
    if kind == NUMBER and all(map(_WHOLE_NUMBER.fullmatch, column.texts)):
        return column.numbers.values(".")[column.codes].astype(int)
    return column.as_names(exact)


def _identifies_rows(column: TextColumn, kind: str, all_rows: Grid) -> bool:
    """Whether the column is an id or a row number, which predicts nothing about other rows."""
    rows = len(column.codes)
    named = bool(_IDENTIFIER.search(column.name))
    if kind not in (NUMBER, TEXT):
        return False
    if _CODE.search(column.name) and len(column.texts) >= max(_MIN_CODES, rows / 2):
        return not (column.numbers.values(".") % 1 > 0).any()
    if len(column.texts) < rows or rows < (3 if named else _MIN_ROWS_FOR_IDS):
        return False
    if kind != NUMBER:
        return not column.numbers.is_number.all() or named
    values = column.numbers.values(".")
    if not np.isfinite(values).all() or (values % 1).any():
        return False
    steps = np.diff(values)
    in_order = (steps > 0).all() or (steps < 0).all()
    gaps = np.ptp(values) + 1 - len(all_rows.lines)  # deleted rows leave gaps in the numbering
    return named or gaps <= 0 or bool(in_order and gaps <= rows / 4)


def _find_column(grid: Grid, name: str) -> int:
    """The index of a column that is given by its name, or by its number from 1."""
    indices = {str(n + 1): n for n in range(len(grid.header))} | grid.column_indices()
    index = indices.get(str(name), indices.get(normal_name(str(name))))
    if index is None:
        raise InputError(f"{grid.name}: {unknown('column', str(name), grid.header)}")
    return index


def _rows_like(
    grid: Grid,
    model: "TeachableModel",
    target: str | None,
    reading: _Reading,
) -> tuple[pd.DataFrame, Any]:
    """Return X and y to predict or correct, with cells converted as the model's own were."""
    absent, decimal, day_first = reading
    indices = grid.column_indices()
    feature_indices = [
        indices.get(feature.name, indices.get(normal_name(feature.name)))
        for feature in model.features_
    ]
    if not hasattr(model, "feature_names_in_") and None in feature_indices:
        feature_indices = [n if n < len(grid.header) else None for n in range(len(feature_indices))]
    pairs = list(zip(model.features_, feature_indices, strict=True))
    lacking = [repr(feature.name) for feature, index in pairs if index is None]
    if lacking:
        more = f" and {len(lacking) - 5} more" if len(lacking) > 5 else ""
        raise InputError(f"{grid.name} lacks the column(s) {', '.join(lacking[:5])}{more}")
    columns = {
        feature: TextColumn(grid, index or 0, absent - {*feature.names}) for feature, index in pairs
    }
    marks = decimal_marks(column for feature, column in columns.items() if feature.kind == NUMBER)
    cells = {}
    for feature, column in columns.items():
        if feature.kind == NUMBER:
            cells[feature.name] = column.as_numbers(decimal, marks, strict=True)
        elif feature.kind == BOOLEAN:
            cells[feature.name] = column.as_booleans()
        elif feature.kind in (DATE, DURATION):
            order = column.day_order(feature.day_first if day_first is None else day_first)
            cells[feature.name] = column.as_times(feature.kind, order, strict=True)
        else:
            cells[feature.name] = column.as_known_names(feature.names)
    X = pd.DataFrame(cells, pd.Index(grid.lines, name="line"))

    spellings = (target or "", normal_name(target or PREDICTED), PREDICTED)
    index = next((indices[name] for name in spellings if name in indices), None)
    if index is None or index in feature_indices:
        return X, None
    if not hasattr(model, "classes_"):
        column = TextColumn(grid, index, absent)
        return X, pd.Series(
            column.as_numbers(decimal, marks, strict=True), X.index, name=column.name
        )
    classes = {features.name_of(label): label for label in model.classes_.tolist()}
    column = TextColumn(grid, index, absent - {*classes})
    names = column.as_known_names(list(classes))
    for line, name in zip(grid.lines, names, strict=True):
        if name is not None and name not in classes:
            classes[name] = _new_class(name, model.classes_, f"{grid.name}, line {line}")
    return X, pd.Series(list(map(classes.get, names)), X.index, object, column.name)


def _new_class(name: str, classes: np.ndarray, location: str) -> Any:
    """Convert the name of a class that the model lacks to the type of the model's classes."""
    if isinstance(classes[0], str):
        return name
    if classes.dtype == bool and name.lower() in features.TRUTHS:
        return features.TRUTHS[name.lower()]
    if classes.dtype != bool and re.fullmatch(r"-?[0-9]{1,15}", name):
        return int(name)
    raise InputError(
        f"{location}: the class {name!r} is of another kind than {classes.tolist()[0]!r}"
    )
