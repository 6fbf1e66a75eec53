"""Numbers as spreadsheets and people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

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
