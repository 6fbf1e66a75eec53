"""Deciding whether a column of text holds numbers, booleans, times or names, and converting it."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from utter.core.errors import InputError
from utter.induction.table import times
from utter.induction.table.features import BOOLEAN, DATE, DURATION, NUMBER, TEXT, TRUTHS, name_of
from utter.induction.table.files.grid import Grid, normal_name, word_lines
from utter.induction.table.files.numbers import read_numbers

MISSING_MARKS = (
    *("?", "NA", "na", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "\\N"),
    *("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"),
)

_log = logging.getLogger(__name__)
# In a column of numbers, these also mean that the cell is missing.
_NO_NUMBER = {"-", "--", "–", "—", ".", "none", "n.a.", "na", "n/a", "nan", "null", "?"}
_MAX_STRAY_SHARE = 0.2  # the share of a column of numbers that may be other text
_MIN_NUMBERS = 5  # fewer distinct numbers, beside words, are names: 2, 4 and "more"
_MAX_EXACT_INTEGER = 2.0**53  # as floats, longer codes would be rounded to one another
_TIME_SAMPLE = 30  # so many texts tell whether a column is worth reading as times


class TextColumn:
    """One column of a grid, in which each distinct text is examined only once.

    `texts` are the distinct texts that are not `missing`. For each of them, `counts` has its number
    of rows, `numbers` its value as a number, and `strays` whether it is neither a number nor a mark
    such as "-". `codes` has each row's index into `texts`, or -1 for a missing cell.
    """

    def __init__(self, grid: Grid, index: int, missing: Collection[str]) -> None:
        self.grid = grid
        self.name = grid.header[index]
        codes, found = pd.factorize(grid.cells[:, index])
        trimmed = [
            text.strip() if text.isascii() else unicodedata.normalize("NFC", text.strip())
            for text in found
        ]
        absent = {"", *missing}
        marks = read_numbers(list(missing)).values(".")
        if not np.isnan(marks).all():  # -999 is also written -999.0 or -999,00
            absent.update(compress(trimmed, np.isin(read_numbers(trimmed).values("."), marks)))
        indices, texts = pd.factorize(
            np.array([None if text in absent else text for text in trimmed], object)
        )
        self.codes = indices[codes]
        self.texts = texts.tolist()
        self.counts = np.bincount(self.codes + 1, minlength=len(texts) + 1)[1:]
        self.numbers = read_numbers(self.texts)
        self.strays = ~self.numbers.is_number
        self.strays[self.strays] = [text.lower() not in _NO_NUMBER for text in texts[self.strays]]

    def kind(self) -> str:
        """The column's kind. A few stray words do not make a column of numbers or dates text."""
        if self.texts and all(text.lower() in TRUTHS for text in self.texts):
            return BOOLEAN
        numbers, strays = self.numbers.is_number, self.strays
        if self.name in self.grid.nominal:
            return TEXT
        if strays.any() and (kind := self._time_kind()):
            return kind
        if not numbers.any():
            return TEXT
        if any(
            self.texts[n].isdecimal()
            for n in np.flatnonzero(self.numbers.point > _MAX_EXACT_INTEGER)
        ):
            return TEXT
        rare = self.counts[strays].sum() <= _MAX_STRAY_SHARE * self.counts.sum()
        outnumbered = numbers.sum() >= max(_MIN_NUMBERS, 2 * strays.sum())
        return NUMBER if not strays.any() or (rare and outnumbered) else TEXT

    def _time_kind(self) -> str | None:
        """DATE or DURATION, if nearly all the texts that are not numbers are such."""
        if self.numbers.unit:
            return None
        readers: dict[str, Callable[[str], float]] = {
            DATE: lambda text: np.fmax(
                times.date_seconds(text, True), times.date_seconds(text, False)
            ),
            DURATION: times.duration_seconds,
        }
        written = np.flatnonzero(self.strays | self.numbers.is_number)
        sample = written[:: len(written) // _TIME_SAMPLE + 1]
        for kind, read in readers.items():
            others = np.isnan([read(self.texts[index]) for index in sample])
            if (
                max(others.mean(), np.average(others, weights=self.counts[sample]))
                <= _MAX_STRAY_SHARE
            ):
                return kind
        return None

    def day_order(self, given: bool | None) -> bool | None:
        """Whether the dates put the day first. It is None if that makes no difference.

        A date such as 31/01/2024 decides. Without one `given` does, or else a guess, with a
        warning.
        """
        day, month, plain = (self._dates(order) for order in (True, False, None))
        only_day, only_month = np.isnan(month) > np.isnan(day), np.isnan(day) > np.isnan(month)
        if only_day.any() or only_month.any():
            return bool(self.counts[only_day].sum() >= self.counts[only_month].sum())
        doubtful = np.isnan(plain) > np.isnan(day)
        if given is None and doubtful.any():
            first = int(doubtful.argmax())
            self._warn(
                f"{self.texts[first]!r} is read as {times.word_date(month[first])}; if that is "
                "wrong, give --day-first",
                np.arange(len(doubtful)) == first,
            )
            return False
        return given

    def as_times(self, kind: str, day_first: bool | None, strict: bool) -> np.ndarray:
        """The date or duration in each row, or NaT. If `strict`, other text is refused."""
        if kind == DATE:
            seconds = self._dates(day_first)
        else:
            seconds = np.array([times.duration_seconds(text) for text in self.texts], float)
        strays = np.isnan(seconds) & (self.strays | self.numbers.is_number)
        self._report_strays(strays, f"a {kind}", strict)
        unit = "datetime64[us]" if kind == DATE else "timedelta64[us]"
        return np.rint(self._for_each_row(seconds, np.nan) * 1e6).astype(unit)

    def _dates(self, day_first: bool | None) -> np.ndarray:
        return np.array([times.date_seconds(text, day_first) for text in self.texts], float)

    def as_ordered(self, order: Sequence[str]) -> pd.Categorical:
        """The name in each row, as a category with this order. Any other name is refused."""
        if len({*order}) < len(order):
            raise InputError(f"the order of column {self.name!r} has a name twice")
        names = self.as_known_names(order)
        for row, name in enumerate(names):
            if name is not None and name not in order:
                place = self._location(np.arange(len(self.texts)) == self.codes[row])
                raise InputError(f"{place}: {name!r} has no place in the order that was given")
        return pd.Categorical(names, dtype=pd.CategoricalDtype(list(order), ordered=True))

    def as_numbers(self, decimal: str | None, file_marks: set[str], strict: bool) -> np.ndarray:
        """The number in each row, or NaN. If `strict`, other text is refused and not just missing.

        `decimal` is the decimal mark that the user gave, and `file_marks` are those found in the
        whole file. A warning is given if a number such as 1,234 rests on a guess.
        """
        self._report_strays(self.strays, "a number", strict)
        if self.numbers.unit:
            self._warn(f"read as numbers, without the {self.numbers.unit!r}")
        column_marks = self.numbers.decimal_marks()
        ambiguous = self.numbers.is_ambiguous
        if decimal or len(column_marks) == 1 or not ambiguous.any():
            mark = decimal or min(column_marks, default=".")
            return self._for_each_row(self.numbers.values(mark), np.nan)

        first = int(ambiguous.argmax())
        delimiter = self.grid.delimiter
        written = "," if "," in self.texts[first] else "."
        if delimiter is None and written == ".":  # a workbook's own numbers
            file_marks = {"."}
        if len(file_marks) == 1:
            (mark,) = file_marks
        else:
            mark = "," if delimiter == ";" else "."
        values = self.numbers.values(mark)
        if not (written == mark == "." or file_marks == {written}):
            self._warn(
                f"{self.texts[first]!r} is read as {name_of(values[first])}; if that is wrong, "
                f"give --decimal {',' if mark == '.' else '.'}",
                np.arange(len(ambiguous)) == first,
            )
        return self._for_each_row(values, np.nan)

    def warn_of_leading_zeros(self) -> None:
        """Warn that numbers such as 01234 may be codes. Two digits are usually months or hours."""
        padded = [len(text) > 2 and text[0] == "0" and text.isdecimal() for text in self.texts]
        if any(padded):
            example = self.texts[padded.index(True)]
            self._warn(f"{example!r} is read as a number; if the column holds codes, give --text")

    def as_booleans(self) -> Any:
        """A nullable pandas array of booleans. Text other than true, false, 1 or 0 is refused."""
        truths = [
            TRUTHS.get(text.lower(), {"1": True, "0": False}.get(text)) for text in self.texts
        ]
        self._report_strays(
            np.array([text is None for text in truths], bool), "true or false", True
        )
        return pd.array(self._for_each_row(np.array(truths, object), None), "boolean")

    def as_names(self, exact: bool = False) -> np.ndarray:
        """The name in each row, or None. Unless `exact`, a word takes its commonest spelling."""
        names = self.texts
        if not exact:
            if self.name not in self.grid.nominal and self._is_mostly_numbers():
                stray = self.texts[self.strays.argmax()][:60]
                self._warn(
                    f"cells such as {stray!r} make its numbers names; see --missing", self.strays
                )
            keys = [_word_key(name) for name in names]
            # In codes such as "a" and "A", or "Aa" and "AA", the case is the meaning.
            if len({*keys}) < len(keys) and max(map(len, keys)) > 2:
                by_count = sorted(zip(self.counts, names, keys, strict=True))
                commonest = {key: name for _, name, key in by_count}
                names = self._respelled([commonest[key] for key in keys])
        return self._for_each_row(np.array(names, object), None)

    def as_known_names(self, known: Sequence[str]) -> np.ndarray:
        """The name in each row, or None. A respelling of a `known` name becomes that name."""
        exact = {*known}
        counts = Counter(map(_word_key, known))
        nearest = {_word_key(name): name for name in known if counts[_word_key(name)] == 1}
        if max(map(len, counts), default=0) <= 2:  # in short codes the case matters
            nearest = {key: name for key, name in nearest.items() if not key.isalpha()}
        names = [
            text if text in exact else nearest.get(_word_key(text), text) for text in self.texts
        ]
        return self._for_each_row(np.array(self._respelled(names), object), None)

    def _is_mostly_numbers(self) -> bool:
        return bool(0 < self.strays.sum() < self.numbers.is_number.sum() - 2 * _MIN_NUMBERS)

    def _respelled(self, names: list[str]) -> list[str]:
        """Return `names`, which replace `texts`, with a warning if any of them differs."""
        changed = np.array([a != b for a, b in zip(self.texts, names, strict=True)], bool)
        if changed.any():
            first = changed.argmax()
            others = ", and others likewise" if changed.sum() > 1 else ""
            self._warn(f"{self.texts[first]!r} is read as {names[first]!r}{others}", changed)
        return names

    def _report_strays(self, strays: np.ndarray, wanted: str, strict: bool) -> None:
        if strays.any():
            first = int(strays.argmax())
            cause = f"{self.texts[first][:60]!r} is not {wanted}"
            if strict:
                raise InputError(f"{self._location(np.arange(len(strays)) == first)}: {cause}")
            self._warn(f"{cause}, so is taken as missing; --text makes the column names", strays)

    def _for_each_row(self, values: np.ndarray, missing: Any) -> np.ndarray:
        """Expand one value for each distinct text to one for each row."""
        return np.append(values, missing)[self.codes]

    def _location(self, texts: np.ndarray | None) -> str:
        """The file and column for a message, with the lines of the texts in a mask."""
        lines = (
            "" if texts is None else word_lines(self.grid.lines[self._for_each_row(texts, False)])
        )
        return ", ".join(filter(None, [self.grid.name, lines, f"column {self.name!r}"]))

    def _warn(self, message: str, texts: np.ndarray | None = None) -> None:
        _log.warning("%s: %s", self._location(texts), message)


def decimal_marks(columns: Iterable[TextColumn]) -> set[str]:
    """The decimal marks that the numbers in these columns certainly use."""
    return {mark for column in columns for mark in column.numbers.decimal_marks()}


def missing_marks(missing: Collection[str] | None) -> set[str]:
    """The texts that mean a missing cell: those given, or else the usual ones."""
    if missing is None:
        return set(MISSING_MARKS)
    return {missing} if isinstance(missing, str) else set(missing)


def _word_key(text: str) -> str:
    """As `normal_name`, but "2.0" also equals "2", and "yes." equals "yes"."""
    return re.sub(r"(?<=\d)[.,]00?$|(?<=[^\W\d]{2})\.$", "", normal_name(text))
