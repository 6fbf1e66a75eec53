"""Numbers as spreadsheets and people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

_MAX_LENGTH = 64  # characters
_TO_ASCII = str.maketrans({"−": "-", "–": "-", "’": "'"})
# A number with an optional sign, currency or unit. Brackets or a trailing minus make it negative.
_AMOUNT = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?:(?P<money>[$€£¥₹]) ?(?P<inner>-)?)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.])?)(?P<power>[eE][-+]?[0-9]+)?(?P<after>-)?"
    r"(?P<unit> ?[%$€£¥₹]| ?°[CF]?| [^\W\d][\w/]{0,7})?(?(open)\))"
)
# For each decimal mark, the digits: ungrouped, in threes, or in the Indian way (12,34,567).
_DIGITS = {
    point: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})(?:{re.escape(point)}[0-9]*)?"
    )
    for point, group in ((".", ","), (",", r"\."))
}
_NOT_PLAIN = re.compile(r"[^-+.0-9eE\n]")
_LIKE_THOUSANDS = re.compile(r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$", re.MULTILINE)
_NOT_A_NUMBER = (math.nan, math.nan, "")


class ParsedNumbers(NamedTuple):
    """The value of each text with a decimal point, and with a decimal comma; NaN if it has none."""

    point: np.ndarray
    comma: np.ndarray
    unit: str = ""  # the unit or currency that is written beside the numbers

    @property
    def is_number(self) -> np.ndarray:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def is_ambiguous(self) -> np.ndarray:
        """Whether each text's value depends on the decimal mark, as that of 1,234 does."""
        return ~(np.isnan(self.point) | np.isnan(self.comma)) & (self.point != self.comma)

    def decimal_marks(self) -> set[str]:
        """Each decimal mark without which some text would not be a number."""
        only = {".": np.isnan(self.comma), ",": np.isnan(self.point)}
        return {mark for mark, other_fails in only.items() if (other_fails & self.is_number).any()}

    def values(self, mark: str) -> np.ndarray:
        """Each text's value with this decimal mark, or else with the other one."""
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)


def read_numbers(texts: list[str]) -> ParsedNumbers:
    """Parse the distinct texts of one column.

    A text with a unit is a number only if most texts have that unit and none has another.
    """
    joined = "\n".join(texts)
    if not _NOT_PLAIN.search(joined) and not _LIKE_THOUSANDS.search(joined):
        try:  # the usual case, many times faster
            point = np.array(texts, object).astype(float)
            return ParsedNumbers(point, np.where(["." in text for text in texts], np.nan, point))
        except ValueError:
            pass
    parsed = [_parse(text) for text in texts]
    values = np.array([(point, comma) for point, comma, _ in parsed], float).reshape(-1, 2)
    has_unit = np.array([bool(unit) for _, _, unit in parsed], bool)
    units = {unit for _, _, unit in parsed if unit}
    if len(units) == 1 and 2 * has_unit.sum() > len(texts):
        return ParsedNumbers(values[:, 0], values[:, 1], units.pop())
    values[has_unit] = np.nan
    return ParsedNumbers(values[:, 0], values[:, 1])


def _parse(text: str) -> tuple[float, float, str]:
    """Return (value with a decimal point, value with a decimal comma, unit)."""
    if len(text) > _MAX_LENGTH:
        return _NOT_A_NUMBER
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TO_ASCII)
    if not (found := _AMOUNT.fullmatch(text)):
        infinite = re.fullmatch(r"[-+]?inf(inity)?", text, re.IGNORECASE | re.ASCII)
        return (float(text), float(text), "") if infinite else _NOT_A_NUMBER
    is_negative = found["sign"] == "-" or found["open"] or found["inner"] or found["after"]
    sign = "-" if is_negative else ""
    power = found["power"] or ""

    def value(point: str) -> float:
        if not _DIGITS[point].fullmatch(found["digits"]) or found["digits"] == point:
            return math.nan
        whole, _, fraction = found["digits"].partition(point)
        return float(f"{sign}{re.sub('[^0-9]', '', whole)}.{fraction}{power}")

    return value("."), value(","), f"{found['money'] or ''}{(found['unit'] or '').strip()}"
