"""From a column of text to numbers, booleans or names."""

import logging
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from utter.core.errors import InputError
from utter.induction.table.features import BOOLEAN, NUMBER, TEXT, TRUTHS, name_of
from utter.induction.table.files.grid import Grid, key, word_lines

# Numbers as spreadsheets and people write them, with a decimal point or a decimal comma.


_LONGEST = 64  # characters
_MARKS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_AMOUNT = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?:(?P<money>[$€£¥₹]) ?(?P<inner>-)?)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.])?)(?P<power>[eE][-+]?[0-9]+)?(?P<after>-)?"
    r"(?P<unit> ?[%$€£¥₹]| ?°[CF]?| [^\W\d][\w/]{0,7})?(?(open)\))"
)
_DIGITS = {
    point: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})(?:{re.escape(point)}[0-9]*)?"
    )
    for point, group in ((".", ","), (",", r"\."))
}
_NOT_PLAIN = re.compile(r"[^-+.0-9eE\n]")
_LIKE_THOUSANDS = re.compile(r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$", re.MULTILINE)
_NONE = (math.nan, math.nan, "")


class Readings(NamedTuple):
    """What each text is worth if the decimal mark is a point, and a comma; NaN if no number."""

    point: np.ndarray
    comma: np.ndarray
    unit: str = ""  # what is written beside the numbers

    @property
    def is_number(self) -> np.ndarray:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def is_doubtful(self) -> np.ndarray:
        """As 1,234 is."""
        return ~(np.isnan(self.point) | np.isnan(self.comma)) & (self.point != self.comma)

    def marks(self) -> set[str]:
        """The decimal marks that some text leaves no doubt of."""
        only = {".": np.isnan(self.comma), ",": np.isnan(self.point)}
        return {mark for mark, alone in only.items() if (alone & self.is_number).any()}

    def values(self, mark: str) -> np.ndarray:
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)


def read_numbers(texts: list[str]) -> Readings:
    """Of the distinct texts in one column. A unit counts only if most have it, and no other."""
    joined = "\n".join(texts)
    if not _NOT_PLAIN.search(joined) and not _LIKE_THOUSANDS.search(joined):
        try:  # the usual case, many times faster
            point = np.array(texts, object).astype(float)
            return Readings(point, np.where(["." in text for text in texts], np.nan, point))
        except ValueError:
            pass
    read = [_read(text) for text in texts]
    readings = np.array([each[:2] for each in read], float).reshape(-1, 2)
    marked = np.array([bool(each[2]) for each in read], bool)
    units = {each[2] for each in read} - {""}
    if len(units) == 1 and 2 * marked.sum() > len(texts):
        return Readings(readings[:, 0], readings[:, 1], units.pop())
    readings[marked] = np.nan
    return Readings(readings[:, 0], readings[:, 1])


def _read(text: str) -> tuple[float, float, str]:
    if len(text) > _LONGEST:
        return _NONE
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_MARKS)
    if not (found := _AMOUNT.fullmatch(text)):
        infinite = re.fullmatch(r"[-+]?inf(inity)?", text, re.IGNORECASE | re.ASCII)
        return (float(text), float(text), "") if infinite else _NONE
    minus = found["sign"] == "-" or found["open"] or found["inner"] or found["after"]

    def value(point: str) -> float:
        if not _DIGITS[point].fullmatch(found["digits"]) or found["digits"] == point:
            return math.nan
        whole, _, fraction = found["digits"].partition(point)
        return float(f"{'-' * bool(minus)}{re.sub('[^0-9]', '', whole)}.{fraction}{power}")

    power = found["power"] or ""
    return value("."), value(","), f"{found['money'] or ''}{(found['unit'] or '').strip()}"


MISSING = (
    *("?", "NA", "na", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "\\N"),
    *("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"),
)

_log = logging.getLogger(__name__)
_NO_NUMBER = {"-", "--", "–", "—", ".", "none", "n.a.", "na", "n/a", "nan", "null", "?"}
_STRAYS = 0.2  # the share of a column of numbers that may be something else
_SEVERAL = 5  # distinct numbers; fewer, beside words, are names such as 2, 4 and "more"
_EXACT = 2.0**53  # longer codes would be rounded to one another
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}\b|\d\d?[- ][^\W\d]{3,9}[- ]\d{2,4}\b")


class TextColumn:
    """Each distinct text is examined once. `codes` has its place for each row, or -1."""

    def __init__(self, grid: Grid, place: int, missing: Collection[str]) -> None:
        self.grid, self.name = grid, grid.header[place]
        codes, found = pd.factorize(grid.cells[:, place])
        tidy = [
            t.strip() if t.isascii() else unicodedata.normalize("NFC", t.strip()) for t in found
        ]
        absent = {"", *missing}
        places, texts = pd.factorize(np.array([None if t in absent else t for t in tidy], object))
        self.codes, self.texts = places[codes], texts.tolist()
        self.counts = np.bincount(self.codes + 1, minlength=len(texts) + 1)[1:]
        self.numbers = read_numbers(self.texts)
        self.strays = ~self.numbers.is_number
        self.strays[self.strays] = [t.lower() not in _NO_NUMBER for t in texts[self.strays]]

    def kind(self) -> str:
        if self.texts and all(text.lower() in TRUTHS for text in self.texts):
            return BOOLEAN
        numbers, strays = self.numbers.is_number, self.strays
        if self.name in self.grid.nominal or not numbers.any():
            return TEXT
        if any(self.texts[n].isdecimal() for n in np.flatnonzero(self.numbers.point > _EXACT)):
            return TEXT
        rare = self.counts[strays].sum() <= _STRAYS * self.counts.sum()
        outnumbered = numbers.sum() >= max(_SEVERAL, 2 * strays.sum())
        return NUMBER if not strays.any() or (rare and outnumbered) else TEXT

    def as_numbers(self, decimal: str | None, usual: set[str], strict: bool) -> np.ndarray:
        """`usual` are the decimal marks of the whole file. If `strict`, other text is refused."""
        self._report_strays(self.strays, "a number", strict)
        if self.numbers.unit:
            self._warn(f"read as numbers, without the {self.numbers.unit!r}")
        own = self.numbers.marks()
        if decimal or len(own) == 1 or not (doubtful := self.numbers.is_doubtful).any():
            return self._spread(self.numbers.values(decimal or min(own, default=".")), np.nan)

        first, delimiter = int(doubtful.argmax()), self.grid.delimiter
        written = "," if "," in self.texts[first] else "."
        if delimiter is None and written == ".":  # a workbook's own numbers
            usual = {"."}
        mark = min(usual) if len(usual) == 1 else "," if delimiter == ";" else "."
        values = self.numbers.values(mark)
        if not (written == mark == "." or usual == {written}):
            self._warn(
                f"{self.texts[first]!r} is read as {name_of(values[first])}; if that is wrong, "
                f"give --decimal {',' if mark == '.' else '.'}",
                np.arange(len(doubtful)) == first,
            )
        return self._spread(values, np.nan)

    def as_booleans(self) -> Any:
        truths = [
            TRUTHS.get(text.lower(), {"1": True, "0": False}.get(text)) for text in self.texts
        ]
        self._report_strays(np.array([t is None for t in truths], bool), "true or false", True)
        return pd.array(self._spread(np.array(truths, object), None), "boolean")

    def as_names(self, exact: bool = False) -> np.ndarray:
        """Unless `exact`, spellings of one word become the commonest of them."""
        names = self.texts
        if not exact:
            if names and all(_DATE.match(name) for name in names[:100]):
                self._warn("dates are taken for names, which have no order")
            if self.name not in self.grid.nominal and self._is_partly_measured():
                stray = self.texts[self.strays.argmax()][:60]
                self._warn(
                    f"cells such as {stray!r} make its numbers names; see --missing", self.strays
                )
            keys = [_word_key(name) for name in names]
            # In codes such as "a" and "A", or "Aa" and "AA", the case is the meaning.
            if len({*keys}) < len(keys) and max(map(len, keys)) > 2:
                by_count = sorted(zip(self.counts, names, keys, strict=True))
                usual = {each: name for _, name, each in by_count}
                names = self._respelled([usual[each] for each in keys])
        return self._spread(np.array(names, object), None)

    def as_known_names(self, known: Sequence[str]) -> np.ndarray:
        """A name that is only spelled otherwise than in training becomes that one."""
        exact, counts = {*known}, Counter(map(_word_key, known))
        nearest = {_word_key(name): name for name in known if counts[_word_key(name)] == 1}
        if max(map(len, counts), default=0) <= 2:
            nearest = {each: name for each, name in nearest.items() if not each.isalpha()}
        names = [t if t in exact else nearest.get(_word_key(t), t) for t in self.texts]
        return self._spread(np.array(self._respelled(names), object), None)

    def _is_partly_measured(self) -> bool:
        return bool(0 < self.strays.sum() < self.numbers.is_number.sum() - 2 * _SEVERAL)

    def _respelled(self, names: list[str]) -> list[str]:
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
                raise InputError(f"{self._place(np.arange(len(strays)) == first)}: {cause}")
            self._warn(f"{cause}, so is taken as missing; --text makes the column names", strays)

    def _spread(self, values: np.ndarray, missing: Any) -> np.ndarray:
        return np.append(values, missing)[self.codes]

    def _place(self, texts: np.ndarray | None) -> str:
        lines = "" if texts is None else word_lines(self.grid.lines[self._spread(texts, False)])
        return ", ".join(filter(None, [self.grid.name, lines, f"column {self.name!r}"]))

    def _warn(self, message: str, texts: np.ndarray | None = None) -> None:
        _log.warning("%s: %s", self._place(texts), message)


def decimal_marks(columns: Iterable[TextColumn]) -> set[str]:
    return {mark for column in columns for mark in column.numbers.marks()}


def marks_of_gaps(missing: Collection[str] | None) -> set[str]:
    return {*MISSING} if missing is None else {missing} if isinstance(missing, str) else {*missing}


def _word_key(text: str) -> str:
    """Also "2.0" is "2", as a spreadsheet may have saved it, and "yes." is "yes"."""
    return re.sub(r"(?<=\d)[.,]00?$|(?<=[^\W\d]{2})\.$", "", key(text))
