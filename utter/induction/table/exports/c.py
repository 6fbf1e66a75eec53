"""The rules as one file that is both C99 and C++: constant tables, and a short walker."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from utter.core.errors import InputError
from utter.induction.table.card import POINTS_TO_DOUBLE, Card
from utter.induction.table.exports.program import (
    ADD,
    ANSWER,
    LINEAR,
    Step,
    exception_rows,
    holds_names,
    program_of,
)
from utter.induction.table.exports.scripts import filled_template, item_lines
from utter.induction.table.features import DATE, DURATION, Feature
from utter.induction.table.rules import RuleSet

_TESTS = {"=": "equal", "<=": "at_most", ">": "above"}
# The template uses these names itself, so no column may have them.
_RESERVED = (
    "CLASSES",
    "COLUMNS",
    "DECLARED",
    "EXCEPTIONS",
    "HEADER",
    "MISSING",
    "WITH_PROBABILITIES",
)
_UNITS = {DATE: ", in seconds since 1970", DURATION: ", in seconds"}
_SHORT, _BEFORE_SHORT, _LONG = range(3)  # the kinds of number, in the order of their table


class _Tables:
    """The constants that the steps refer to by index."""

    def __init__(self, rules: RuleSet, cells: Iterable[tuple[int, Any]]) -> None:
        self.features = rules.features
        self.offsets: dict[str, int] = {}  # of each text in the pool of bytes
        self.pool = bytearray()
        numbers = set()
        for column, cell in cells:
            if not holds_names(self.features[column]):
                numbers.add(_ranks(cell))
            elif (text := cell or "") not in self.offsets:
                _text(text)  # refuses a NUL
                self.offsets[text] = len(self.pool)
                self.pool += text.encode(errors="surrogatepass") + b"\0"
        self.numbers = {ranks: index for index, ranks in enumerate(sorted(numbers))}
        self.amounts: list[tuple[int, float]] = []  # points, and a regression's answers
        self.shares: list[tuple[int, float]] = []
        self.share_starts = [0]

    def constant(self, column: int, cell: Any) -> int:
        if holds_names(self.features[column]):
            return self.offsets[cell or ""]
        return self.numbers[_ranks(cell)]

    def fields(self, step: Step, is_numeric: bool) -> tuple[int, int, int]:
        """The step's value, yes and no as the template describes them."""
        start = len(self.amounts)
        if step.kind in _TESTS:
            return self.constant(step.column, step.value), step.yes, step.no
        if step.kind in (ADD, LINEAR):
            self.amounts += [*((0, bound) for bound in step.value or ()), *step.amounts]
            return start, step.yes, len(self.amounts)
        if step.kind != ANSWER:
            return 0, 0, 0
        if is_numeric:
            self.amounts.append((0, step.value))
            return start, 0, 0
        self.shares += step.amounts
        self.share_starts.append(len(self.shares))
        return step.value, len(self.share_starts) - 2, 0


def as_c(rules: RuleSet, name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"the name {name!r} must be small letters, digits and underscores")
    steps, exceptions = program_of(rules), list(exception_rows(rules))
    places = {}  # of the step that gives each answer of the exceptions
    for result in dict.fromkeys(result for _, result in exceptions):
        places[result] = len(steps)
        steps.append(Step(ANSWER, value=result, amounts=((result, 1.0),)))
    cells = [(step.column, step.value) for step in steps if step.kind in _TESTS]
    tables = _Tables(rules, [*cells, *(c for row, _ in exceptions for c in enumerate(row))])
    fields = [tables.fields(step, rules.is_numeric) for step in steps]
    listed = [
        [*(tables.constant(*cell) for cell in enumerate(row)), places[result]]
        for row, result in exceptions
    ]
    symbols = [f"{name.upper()}_{symbol}" for symbol in _identifiers(rules.features)]
    largest = max(map(max, [*fields, *listed, (len(symbols), len(rules.classes))]))
    are_whole = all(amount.is_integer() and abs(amount) < 1e6 for _, amount in tables.amounts)
    has_linear = any(step.kind == LINEAR for step in steps)
    needs_floats = rules.is_numeric or has_linear or not are_whole
    return filled_template(
        "rules.c.in",
        name=name,
        NAME=name.upper(),
        index=f"uint{next(bits for bits in (8, 16, 32) if largest < 1 << bits)}_t",
        total="double" if needs_floats else "int32_t",
        answer="double" if rules.is_numeric else "int",
        has_classes=int(not rules.is_numeric),
        has_points=int(isinstance(rules.learned, Card)),
        has_linear=int(has_linear),
        points_to_double=POINTS_TO_DOUBLE,
        columns="\n".join(map(_column_line, symbols, rules.features)),
        is_text=_wrapped_numbers(int(holds_names(feature)) for feature in rules.features),
        class_count=len(rules.classes),
        classes=item_lines(_text(str(label)) for label in rules.classes if label is not None),
        texts=_wrapped_numbers(tables.pool or b"\0"),
        numbers=item_lines(
            f"{name}_number({wide:#x}, {narrow:#x})"
            for _, wide, narrow in tables.numbers or [_ranks(0.0)]
        ),
        short_numbers=sum(kind == _SHORT for kind, _, _ in tables.numbers),
        rounded_numbers=sum(kind != _LONG for kind, _, _ in tables.numbers),
        steps=item_lines(
            f"{{{name}_{_TESTS.get(step.kind, step.kind)}, {symbols[step.column]}, "
            f"{value}, {yes}, {no}}}"
            for step, (value, yes, no) in zip(steps, fields, strict=True)
        ),
        amounts=item_lines(
            f"{{{index}, {amount if needs_floats else int(amount)!r}}}"
            for index, amount in tables.amounts or [(0, 0.0)]
        ),
        share_starts=_wrapped_numbers([*tables.share_starts, 0]),
        shares=item_lines(
            f"{{{index}, {share!r}f}}" for index, share in tables.shares or [(0, 0.0)]
        ),
        exception_count=len(exceptions),
        exceptions=item_lines(f"{{{_wrapped_numbers(row).strip()}}}" for row in listed),
    )


def _ranks(number: float | None) -> tuple[int, int, int]:
    """How a float compares with a number, and the number's rank as a double and as a float.

    A rank is the number's bits as an integer that sorts as the numbers do. NaN comes first.
    """
    if number is None:
        return _LONG, 1 - 2**63, 1 - 2**31
    with np.errstate(over="ignore"):
        narrow = int(np.float32(abs(number)).view(np.int32))
    wide, sign = int(np.float64(abs(number)).view(np.int64)), -1 if number < 0 else 1
    if _is_short(number):
        return _SHORT, sign * wide, sign * narrow
    # The bound of ">=" is the double before a number, and so must also be the float before it.
    if _is_short(math.nextafter(number, math.inf)):
        return _BEFORE_SHORT, sign * wide, sign * narrow - 1
    return _LONG, sign * wide, sign * narrow


def _is_short(number: float) -> bool:
    """Whether the number is what the nearest float prints as, so that the float stands for it."""
    is_in_range = number == 0 or float(np.finfo(np.float32).tiny) <= abs(number) < 2**24
    return is_in_range and float(str(np.float32(number))) == number


def _column_line(symbol: str, feature: Feature) -> str:
    member = "text" if holds_names(feature) else "number"
    return f"    {symbol}, /* .{member} {_literal(feature.name)}{_UNITS.get(feature.kind, '')} */"


def _identifiers(features: Sequence[Feature]) -> Iterator[str]:
    """A distinct identifier for each column, as close to its name as possible."""
    taken = set(_RESERVED)
    for place, feature in enumerate(features):
        letters = unicodedata.normalize("NFKD", feature.name).encode("ascii", "ignore").decode()
        symbol = re.sub(r"[^A-Z0-9]+", "_", letters.upper()).strip("_")[:40] or f"COLUMN_{place}"
        while symbol in taken:
            symbol += f"_{place}"
        taken.add(symbol)
        yield symbol


def _text(text: str) -> str:
    if "\0" in text:
        raise InputError(f"C cannot hold the value {text!r}, which has a NUL in it")
    return _literal(text)


def _literal(text: str) -> str:
    """A string literal that is also safe inside a comment, and holds no trigraph."""
    data = text.encode(errors="surrogatepass")
    characters = (chr(b) if 32 <= b < 127 and b not in b'"\\?*' else f"\\{b:03o}" for b in data)
    return f'"{"".join(characters)}"'


def _wrapped_numbers(numbers: Iterable[int]) -> str:
    text = ", ".join(map(str, numbers))
    return textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    ")
