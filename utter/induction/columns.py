"""Coding a column of arbitrary values as integers that keep their order."""

from numbers import Real

import numpy as np
import pandas as pd

_MISSING = -1
_MANY, _SEVERAL = 20, 5


class Column:
    """Numbers sort before text. Seen values get odd codes; the even ones lie between them."""

    def __init__(self, values: np.ndarray) -> None:
        numeric, textual = _kinds(values)
        self._numbers = np.unique(values[numeric].astype(float))
        self._texts = np.unique(values[textual].astype(str))
        self._boolean = pd.api.types.infer_dtype(values) == "boolean"

    def is_measured(self) -> bool:
        """Whether it has too many numbers for them to be names, or several with fractions."""
        fractions = int(np.count_nonzero(self._numbers != np.floor(self._numbers)))
        return len(self._numbers) > _MANY or fractions > _SEVERAL

    def code(self, values: np.ndarray) -> np.ndarray:
        numeric, textual = _kinds(values)
        codes = np.full(len(values), _MISSING)
        codes[numeric] = _place(self._numbers, values[numeric].astype(float))
        codes[textual] = _place(self._texts, values[textual].astype(str)) + 2 * len(self._numbers)
        return codes

    def describe(self, code: int) -> str:
        if code == _MISSING:
            return "missing"
        if code // 2 >= len(self._numbers):
            return repr(str(self._texts[code // 2 - len(self._numbers)]))
        number = self._numbers[code // 2]
        return str(bool(number)) if self._boolean else f"{number:.15g}"


def _kinds(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which values are numbers and which are text; the rest are missing."""
    present = ~pd.isna(values)
    if values.dtype == object:
        numeric = np.array([isinstance(value, Real | np.bool_) for value in values], bool)
    else:
        numeric = np.full(len(values), values.dtype.kind in "biuf")
    return present & numeric, present & ~numeric


def _place(known: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.searchsorted(known, values, "left") + np.searchsorted(known, values, "right")
