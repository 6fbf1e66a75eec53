"""A file as the rows and classes that `TeachableClassifier` takes."""

from collections.abc import Collection, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from utter.core.errors import InputError, naming
from utter.files.encodings import Source, name_of, read_lines
from utter.files.workbooks import is_workbook, read_sheet
from utter.induction.table_files.arff import is_arff, read_arff
from utter.induction.table_files.cell_values import MISSING, marks_of_gaps
from utter.induction.table_files.further_rows import rows_like
from utter.induction.table_files.grid import Grid, find_grid, key, split_lines
from utter.induction.table_files.spelled_numbers import read_numbers
from utter.induction.table_files.training_rows import training_rows

if TYPE_CHECKING:
    from utter.induction.teachable import TeachableClassifier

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
