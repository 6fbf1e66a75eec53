"""The columns of a table, and its cells coded as one matrix of floats.

The matrix has the shape (columns, rows). A number is stored as it is, or as NaN if it is missing. A
name, which is a text or categorical value, is stored as its index in the column's `names`, where ""
stands for a missing cell. Dates and durations are stored as seconds, and a name of an ordered
category as its rank, so that the learners treat all three as numbers.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.sparse import issparse
from sklearn.utils import check_array

from utter.core.errors import InputError
from utter.induction.table import times

KINDS = ("number", "boolean", "text", "ordered", "date", "duration")
NUMBER, BOOLEAN, TEXT, ORDERED, DATE, DURATION = KINDS
DAY_FIRST = "day_first"  # a key of DataFrame.attrs: by column, how its file wrote its dates
MISSING = "missing"  # another: the marks of a missing cell that its file was read with
TRUTHS = {"true": True, "false": False}
Cell = float | bool | str | None

_UNSEEN = -1  # the code of a name that the column does not know
_NUMERIC_TYPES = ("floating", "integer", "mixed-integer-float", "decimal")
_MAX_NUMERIC_NAMES = 20  # more distinct numbers than this are unlikely to be names


@dataclass(frozen=True)
class Feature:
    """One column. Names are only ever appended, so that their indices stay valid."""

    name: str
    kind: str  # one of KINDS
    names: tuple[str, ...] = ()  # the values of a text or ordered column
    gaps: bool = False  # whether a number was missing in training
    day_first: bool | None = None  # whether 01/02/2024 is in February, if training showed that
    missing: tuple[str, ...] | None = None  # the marks of a missing cell, if not the usual ones

    def read(self, cells: pd.Series, learn: bool) -> tuple[Self, np.ndarray]:
        """Return the updated feature, and the cells coded as one row of the matrix.

        With `learn`, new names are appended to `names`. Without, they all get the same code.
        """
        if self.kind != TEXT:
            if self.kind == ORDERED:
                numbers = self._ranks(cells, strict=learn)
            elif self.kind in (DATE, DURATION):
                numbers = self._seconds(cells)
            else:
                numbers = self._numbers(cells)
            gaps = self.gaps or (learn and bool(np.isnan(numbers).any()))
            return replace(self, gaps=gaps), numbers
        codes, found = _distinct_names(cells)
        if cells.dtype.kind in "iuf":
            self._warn_of_lost_zeros({*found} - {*self.names, ""})
        names = (*self.names, *sorted({*found} - {*self.names})) if learn else self.names
        indices = {name: index for index, name in enumerate(names)}
        known = np.array([indices.get(name, _UNSEEN) for name in found], float)
        return replace(self, names=names), known[codes]

    def cell(self, value: float) -> Cell:
        """Decode a value of the matrix. A missing cell is None."""
        if self.kind == TEXT:
            return self.names[int(value)] or None
        if math.isnan(value):
            return None
        if self.kind == ORDERED:
            return self.names[int(value)]
        if self.kind in (DATE, DURATION):
            return (times.word_date if self.kind == DATE else times.word_duration)(value)
        return bool(value) if self.kind == BOOLEAN and value in (0, 1) else float(value)

    def _warn_of_lost_zeros(self, unseen: set[str]) -> None:
        for name in self.names if unseen else ():
            if name.lstrip("0") in unseen:
                message = f"column {self.name!r} has the number {name.lstrip('0')}, which is not "
                warnings.warn(f"{message}the name {name!r}; read it as text", stacklevel=2)
                return

    def _ranks(self, cells: pd.Series, strict: bool) -> np.ndarray:
        """Each name's place in the order. Unless `strict`, a name that has none is missing."""
        codes, found = _distinct_names(cells)
        ranks = {name: rank for rank, name in enumerate(self.names)}
        if strict and (unknown := [name for name in found if name and name not in ranks]):
            raise InputError(f"column {self.name!r}: {unknown[0]!r} has no place in its order")
        return np.array([ranks.get(name, np.nan) for name in found], float)[codes]

    def _seconds(self, cells: pd.Series) -> np.ndarray:
        if cells.dtype.kind == ("M" if self.kind == DATE else "m"):
            unit = "datetime64[us]" if self.kind == DATE else "timedelta64[us]"
            missing = cells.isna().to_numpy()
            seconds = np.full(len(cells), np.nan)
            seconds[~missing] = cells[~missing].to_numpy(unit).astype(np.int64) / 1e6
            return seconds
        codes, values = pd.factorize(cells.astype(object).replace("", None))
        if self.kind == DATE:
            distinct = [times.date_seconds(value, self.day_first) for value in values]
        else:
            distinct = [times.duration_seconds(value) for value in values]
        seconds = np.array([*distinct, np.nan])[codes]
        if (refused := np.isnan(seconds) & (codes >= 0)).any():
            row = int(refused.argmax())
            example = "2024-01-31" if self.kind == DATE else "1:30:00"
            raise InputError(
                f"row {row}, column {self.name!r}: {cells.iloc[row]!r} is not a {self.kind} such "
                f"as {example}"
            )
        return seconds

    def _numbers(self, cells: pd.Series) -> np.ndarray:
        if cells.dtype.kind in "biuf":
            return cells.to_numpy(float, na_value=np.nan)
        values = cells.to_numpy(object, na_value=np.nan)
        if self.kind == BOOLEAN:
            spelled = (TRUTHS.get(v.lower(), v) if isinstance(v, str) else v for v in values)
            values = np.fromiter(spelled, object, len(values))
        try:
            return np.where(values == "", np.nan, values).astype(float)
        except (TypeError, ValueError, OverflowError):
            row = next(row for row, value in enumerate(values) if not _is_number(value or 0))
            wanted = "True or False" if self.kind == BOOLEAN else "a number"
            raise InputError(
                f"row {row}, column {self.name!r}: {values[row]!r} is not {wanted}"
            ) from None


def name_of(value: object) -> str:
    """The text that a value in a column of names stands for: 2, 2.0 and "2" are one name."""
    if isinstance(value, Real) and not isinstance(value, bool):
        whole = isinstance(value, Integral) or float(value).is_integer()
        return str(int(value)) if whole else repr(float(value))  # type: ignore[call-overload]
    return str(value)


def as_frame(table: Any) -> pd.DataFrame:
    """Convert a table to a DataFrame.

    It may be a table of pandas, Polars or Arrow, an array, rows as lists or dicts, or one row as a
    dict or a Series.
    """
    if issparse(table):
        raise InputError("sparse input is not supported; call toarray()")
    table = _from_other_library(table)
    if isinstance(table, Mapping) and any(np.ndim(value) for value in table.values()):
        if len({len(value) for value in table.values() if np.ndim(value)}) > 1:
            raise InputError("the columns are of different lengths")
        table = pd.DataFrame(table)
    elif isinstance(table, Mapping | pd.Series):
        table = pd.DataFrame([dict(table)])
    elif isinstance(table, list | tuple) and table and isinstance(table[0], Mapping):
        table = pd.DataFrame(list(table))
    if not isinstance(table, pd.DataFrame):
        if isinstance(table, list | tuple):  # NumPy would cast all columns to one kind
            table = np.array(table, dtype=object)
        try:
            array = check_array(table, dtype=None, ensure_all_finite=False, ensure_min_samples=0)
        except ValueError as error:
            raise InputError(str(error)) from None
        return pd.DataFrame(array, dtype=object if array.dtype.kind in "OU" else None, copy=False)
    labels = [str(label) for label in table.columns]
    if len({*labels}) < len(labels):
        raise InputError(f"two columns are named {max(labels, key=labels.count)!r}")
    return table


def _from_other_library(table: Any) -> Any:
    """A table of Polars or Arrow, or a NumPy array of records, with its names. Others pass by."""
    if isinstance(table, np.ndarray) and table.dtype.names:
        return pd.DataFrame(table)
    if hasattr(table, "collect_schema"):  # Polars' own to_pandas would need Arrow
        columns = table.lazy().collect().get_columns()
        return pd.DataFrame({column.name: _from_polars(column) for column in columns})
    if hasattr(table, "column_names") and hasattr(table, "to_pandas"):
        return table.to_pandas()
    return table


def _from_polars(column: Any) -> Any:
    kind = type(column.dtype).__name__
    if kind == "Enum":
        return pd.Categorical(column.to_list(), column.dtype.categories.to_list(), ordered=True)
    return pd.Categorical(column.to_list()) if kind == "Categorical" else column.to_numpy()


def has_names(frame: pd.DataFrame) -> bool:
    """Whether the columns have names, and not just pandas' default 0, 1, 2, ..."""
    return list(frame.columns) != list(range(frame.shape[1]))


def find_features(frame: pd.DataFrame) -> list[Feature]:
    """Infer each column's name and kind. An unordered category is text, whatever it holds."""
    named = has_names(frame)
    marks = frame.attrs.get(MISSING)
    missing = tuple(map(str, marks)) if isinstance(marks, list) else None
    features = []
    for label, cells in frame.items():
        name = str(label) if named else f"x{label}"
        if cells.dtype.kind == "c":
            raise InputError(f"Complex data not supported: column {name!r}")
        inferred = pd.api.types.infer_dtype(cells)
        if inferred.startswith("mixed"):  # perhaps only because "" marks missing cells
            inferred = pd.api.types.infer_dtype([c for c in cells.dropna() if name_of(c)])
        names: tuple[str, ...] = ()
        if isinstance(cells.dtype, pd.CategoricalDtype) and cells.dtype.ordered:
            kind, names = ORDERED, tuple(map(name_of, cells.dtype.categories))
        elif inferred in _NUMERIC_TYPES:
            kind = NUMBER
        elif inferred.startswith("date") or (inferred == "string" and _are_iso_dates(cells)):
            kind = DATE
        elif inferred.startswith("timedelta"):
            kind = DURATION
        elif inferred == "boolean":
            kind = BOOLEAN
        else:
            kind = TEXT
        day_first = frame.attrs.get(DAY_FIRST, {}).get(name)
        features.append(Feature(name, kind, names, day_first=day_first, missing=missing))
    return features


def _are_iso_dates(cells: pd.Series) -> bool:
    def is_date(text: str) -> bool:
        return bool(times.ISO_DATE.fullmatch(text)) and not math.isnan(times.date_seconds(text))

    # The first cell rules out nearly every other column, without a pass over all of them.
    first = next((cell for cell in cells if isinstance(cell, str) and cell), "")
    return is_date(first) and all(is_date(text) for text in cells.dropna().unique() if text)


def select(
    frame: pd.DataFrame, features: Sequence[Feature], by_name: bool, estimator: str
) -> pd.DataFrame:
    """The frame's columns in the order of training, matched by name if both tables have names."""
    wanted = [feature.name for feature in features]
    given = [str(label) for label in frame.columns]
    if given == wanted:
        return frame
    if has_names(frame) and (by_name or {*wanted} <= {*given}):
        if absent := [name for name in wanted if name not in given]:
            raise InputError(f"the table lacks the column(s) {', '.join(map(repr, absent))}")
        return frame.iloc[:, [given.index(name) for name in wanted]]
    if len(given) != len(wanted):
        raise InputError(
            f"X has {len(given)} features, but {estimator} is expecting {len(wanted)} "
            "features as input"
        )
    return frame


def read_cells(
    frame: pd.DataFrame, features: Sequence[Feature], learn: bool = False
) -> tuple[list[Feature], np.ndarray]:
    """Return the features, updated as in `Feature.read`, and the matrix of the frame."""
    all_numeric = all(
        isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes
    )
    if all_numeric and not learn and all(f.kind in (NUMBER, BOOLEAN) for f in features):
        matrix = frame.to_numpy(float).T  # usually a view, not a copy
    else:
        features = list(features)
        matrix = np.empty(frame.shape[::-1])
        for column, (_, cells) in enumerate(frame.items()):
            features[column], matrix[column] = features[column].read(cells, learn)
    return list(features), matrix


def warn_of_numbers_as_names(frame: pd.DataFrame, features: Sequence[Feature]) -> None:
    """Warn of each text column that holds mostly numbers, with many distinct values."""
    for feature, dtype in zip(features, frame.dtypes, strict=True):
        if len(feature.names) <= _MAX_NUMERIC_NAMES or isinstance(dtype, pd.CategoricalDtype):
            continue
        sample = feature.names[:: len(feature.names) // 200 + 1]
        if sum(map(_is_number, sample)) > 0.8 * len(sample):
            warnings.warn(
                f"column {feature.name!r} looks like measurements, but its cells are not all of a "
                "numeric type, so they are taken for names; convert it to numbers or a category",
                stacklevel=3,
            )


def _distinct_names(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """A number for each cell, and the name that each number stands for."""
    if cells.dtype == object and pd.api.types.infer_dtype(cells) not in ("string", "empty"):
        cells = cells.map(name_of, na_action="ignore")  # True equals 1, and a list has no hash
    python_strings = isinstance(cells.dtype, pd.StringDtype) and cells.dtype.storage == "python"
    codes, values = pd.factorize(np.asarray(cells) if python_strings else cells)
    names = [value if type(value) is str else name_of(value) for value in values.tolist()]
    if codes.min(initial=0) < 0:
        names.append("")  # a missing cell has the code -1, which indexes the last name
    return codes, names


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return True
