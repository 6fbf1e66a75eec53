"""Reading a rule from the words that `rules()` prints, and finding the pins that clash."""

import ast
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NoReturn

import pandas as pd

from utter.core.errors import InputError, unknown
from utter.induction.table.conditions import (
    Choice,
    Condition,
    Linear,
    Range,
    Rule,
    can_hold,
    equal_to,
    merged,
)
from utter.induction.table.features import BOOLEAN, NUMBER, ORDERED, TEXT, Feature, name_of
from utter.induction.table.files.grid import normal_name
from utter.induction.table.rules import (
    EXCEPTION,
    PINNED,
    TOTAL,
    Case,
    printable,
    word_answer,
    word_case,
    word_rule,
)

MAX_LINE = 100_000  # characters
_SUPPORT = re.compile(r"\s\([\d,]+ rows?(?:, [\d,]+ wrong)?\)$")
_NOT_A_RULE = re.compile(rf"$|#|{TOTAL}|Generation \d+:")
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|‘[^’]*’|“[^”]*”"""
_BARE = r"[^,{}()<≤]+?(?=\s+(?:and|then|or)\s|\s*[,})<≤]|$)"
_SIGN = r"<=|>=|!=|<>|==|[<>=≤≥≠]|(?:not\s+in|in|is\s+not|is)\b"
_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "is not": "!=", "==": "=", "is": "="}
_NUMBER = r"[-+−]?(?:inf|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"


def rule_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line of a rules file that holds a rule, with its number and without its rows."""
    for number, line in enumerate(re.split(r"\r\n?|\n", text.lstrip("\ufeff")), 1):
        if len(line) > MAX_LINE:
            raise InputError(f"line {number}: over {MAX_LINE:,} characters")
        if not _NOT_A_RULE.match(line.strip()):
            yield number, _SUPPORT.sub("", line.strip()).strip()


def read_rule(
    text: str, features: Sequence[Feature], classes: Sequence[Any]
) -> tuple[Rule, list[Feature]]:
    """Return the rule, and the features with any name that it is the first to mention.

    `classes` is [None] if the answers are numbers. A new class must be written in quotes.
    """
    if text.startswith(EXCEPTION):
        raise InputError("an exception is not pinned; change it by correcting its row")
    reader = _Reader(text.removeprefix(PINNED), list(features), classes)
    return reader.rule(), reader.features


class _Reader:
    """A cursor over one rule. Names may hold any words, so the longest known name is taken."""

    def __init__(self, text: str, features: list[Feature], classes: Sequence[Any]) -> None:
        self.rest, self.features, self.classes = text.strip(), features, classes

    def rule(self) -> Rule:
        if self._take(r"per\s+unit\s+of\b"):
            linear = self._linear()
            self._expect(r"add\b", "'add'")
            return Rule((), points=self._points(), linear=linear)
        conditions = []
        if not self._take(r"always\b"):
            self._expect(r"if\b", "'if' or 'always'")
            conditions.append(self._condition())
            while self._take(r"and\b"):
                conditions.append(self._condition())
            if self._take(r"or\b"):
                raise InputError("expected 'and' or 'then'; write a rule for each side of 'or'")
            self._expect(r"then\b", "'and' or 'then'")
        if not can_hold(conditions):
            raise InputError("no row could meet all of its conditions")
        if self.rest not in map(word_answer, self.classes) and self._take(r"add\s"):
            return Rule(merged(conditions), points=self._points())
        answer = self._number() if self.classes == [None] else self._class(r"$")
        self._expect("$", "the end of the rule")
        return Rule(merged(conditions), answer)

    def _take(self, pattern: str) -> str | None:
        found = re.match(pattern, self.rest, re.IGNORECASE)
        if found:
            self.rest = self.rest[found.end() :].lstrip()
        return found and (found[0] or " ")

    def _expect(self, pattern: str, wanted: str) -> str:
        return self._take(pattern) or self._refuse(wanted)

    def _refuse(self, wanted: str) -> NoReturn:
        place = repr(self.rest[:40]) if self.rest else "the end"
        raise InputError(f"expected {wanted} at {place}")

    def _take_name(self, names: Sequence[Sequence[str]], followed_by: str) -> int | None:
        """The index of the longest name that stands here, in its own case or else in any."""
        for fold in (str, str.lower):
            found = [
                (len(spelling), index)
                for index, spellings in enumerate(names)
                for spelling in spellings
                if fold(self.rest[: len(spelling)]) == fold(spelling)
                and re.match(rf"\s*(?:{followed_by})", self.rest[len(spelling) :], re.IGNORECASE)
            ]
            if found:
                length, index = max(found)
                self.rest = self.rest[length:].lstrip()
                return index
        return None

    def _take_column(self, followed_by: str = _SIGN) -> int | None:
        names = [(printable(f.name), repr(f.name), f'"{f.name}"') for f in self.features]
        return self._take_name(names, followed_by)

    def _refuse_column(self) -> NoReturn:
        name = re.split(rf"\s(?:{_SIGN})|[<>=!(]", self.rest, maxsplit=1)[0].strip()
        if name in (feature.name for feature in self.features) or name == self.rest:
            self._refuse("a test such as a <= 3, 1 < a <= 3 or a in {x, y}")
        raise unknown("column", name, [feature.name for feature in self.features])

    def _condition(self) -> Condition:
        column = self._take_column()
        is_bracketed = column is None and self._take(r"\(")
        if is_bracketed:
            column = self._take_column()
        parts = []
        if column is None:  # it may begin with a lower bound, as in "3 < size <= 5"
            start = self.rest
            value, sign = self._take(f"{_QUOTED}|{_BARE}"), self._take("<=|<|≤")
            column = self._take_column("") if value and sign else None
            if column is None or value is None:
                self.rest = self.rest if sign and re.fullmatch(_NUMBER, value or "") else start
                self._refuse_column()
            parts.append(self._compared(column, ">" if sign == "<" else ">=", value))
        if sign := self._take(_SIGN):
            sign = " ".join(sign.lower().split())
            parts.append(self._test(column, _SPELLINGS.get(sign, sign)))
        (condition,) = merged(parts)
        if self._take(r"or\s+missing\b"):
            condition = self._or_missing(condition)
        if is_bracketed:
            self._expect(r"\)", "')'")
        return condition

    def _test(self, column: int, sign: str) -> Condition:
        if not sign.endswith("in"):
            return self._compared(column, sign, self._expect(f"{_QUOTED}|{_BARE}", "a value"))
        if self.features[column].kind != TEXT:
            raise InputError(f"column {self.features[column].name!r} is ordered, so use <= or >")
        self._expect(r"[{(]", "'{'")
        codes = {self._code(column, self._expect(f"{_QUOTED}|{_BARE}", "a name"))}
        while self._take(","):
            codes.add(self._code(column, self._expect(f"{_QUOTED}|{_BARE}", "a name")))
        self._expect(r"[})]", "',' or '}'")
        return Choice(column, tuple(sorted(codes)), sign == "in")

    def _compared(self, column: int, sign: str, written: str) -> Condition:
        feature = self.features[column]
        if feature.kind == TEXT:
            if sign not in ("=", "!="):
                raise InputError(f"column {feature.name!r} holds names, which have no order")
            return Choice(column, (self._code(column, written),), sign == "=")
        if written.lower() == "missing" and sign in ("=", "!="):
            return equal_to(column, math.nan) if sign == "=" else Range(column)
        try:
            cells = pd.Series([_unquoted(written).replace("−", "-")], dtype=object)
            value = float(feature.read(cells, learn=True)[1][0])
        except InputError as error:
            raise InputError(str(error).removeprefix("row 0, ")) from None
        if math.isnan(value):
            raise InputError(f"column {feature.name!r}: {written} is not a value")
        if feature.kind == BOOLEAN and sign in ("=", "!="):
            return (
                Range(column, low=0.5) if bool(value) == (sign == "=") else Range(column, high=0.5)
            )
        before = math.nextafter(value, -math.inf)
        if feature.kind == ORDERED:
            before = value - 1 if value else -math.inf
        if sign == "!=":
            raise InputError(f"column {feature.name!r} is ordered, so use a rule for < and for >")
        if sign == "<" and before == -math.inf:
            return Range(column, math.inf, math.inf)
        low = {">": value, ">=": before, "=": before}.get(sign, -math.inf)
        return Range(column, low, {"<": before, "<=": value, "=": value}.get(sign, math.inf))

    def _or_missing(self, condition: Condition) -> Condition:
        if isinstance(condition, Range):
            return condition._replace(missing=True)
        codes, gap = {*condition.codes}, {self._code(condition.column, "missing")}
        return condition._replace(
            codes=tuple(sorted(codes | gap if condition.among else codes - gap))
        )

    def _code(self, column: int, written: str) -> int:
        feature = self.features[column]
        name = "" if written.lower() == "missing" else _unquoted(written)
        if name not in feature.names:
            alike = [known for known in feature.names if normal_name(known) == normal_name(name)]
            if len(alike) == 1:
                return feature.names.index(alike[0])
            if name:
                message = f"no row so far has {name!r} in column {feature.name!r}"
                warnings.warn(message, stacklevel=2)
            self.features[column] = feature = replace(feature, names=(*feature.names, name))
        return feature.names.index(name)

    def _number(self) -> float:
        number = float(self._expect(_NUMBER, "a number").replace("−", "-"))
        return number if abs(number) < 1e150 else self._refuse("a smaller number before this")

    def _class(self, followed_by: str) -> Any:
        names = [(word_answer(c), repr(name_of(c)), f'"{name_of(c)}"') for c in self.classes]
        index = self._take_name(names, followed_by)
        if index is not None:
            return self.classes[index]
        if isinstance(self.classes[0], str) and (quoted := self._take(_QUOTED)):
            return _unquoted(quoted)
        error = unknown("class", self.rest[:60], map(word_answer, self.classes))
        raise InputError(f"{error} (a new class goes in quotes)")

    def _points(self) -> tuple[tuple[Any, float], ...]:
        points: dict[Any, float] = {}
        while not points or self._take(","):
            amount, label = self._number(), None
            self._take(r"points?\b")
            if self.classes != [None]:
                self._expect(r"to\b", "'to' and a class")
                label = self._class(",|$")
            points[label] = points.get(label, 0.0) + amount
        self._expect("$", "the end of the rule")
        return tuple(points.items())

    def _linear(self) -> Linear:
        column = self._take_column(r"\(")
        if column is None or self.features[column].kind != NUMBER:
            self._refuse("a column of numbers and (from LOW to HIGH, VALUE if missing)")
        self._expect(r"\(\s*from\b", "'(from'")
        low, _, high = self._number(), self._expect(r"to\b", "'to'"), self._number()
        self._expect(",", "','")
        if_missing = self._number()
        self._expect(r"if\s+missing\s*\)", "'if missing)'")
        if low >= high:
            raise InputError("its range must run from a lower number to a higher one")
        return Linear(column, low, high, if_missing)


def _unquoted(written: str) -> str:
    if written[0] not in "'\"‘“" or not re.fullmatch(_QUOTED, written):
        return written.strip()
    try:
        with warnings.catch_warnings(action="ignore"):  # about a backslash that escapes nothing
            return str(ast.literal_eval(written))
    except (SyntaxError, ValueError):
        return written[1:-1]


def word_clashes(
    features: Sequence[Feature],
    pins: Sequence[Rule],
    corrected: Sequence[tuple[Rule, Case]],
) -> Iterator[str]:
    """A sentence for each two pins that can answer one row differently, and for `corrected`.

    That lists each correction that overrules a pin, after the pin.
    """
    for earlier, later in combinations([pin for pin in pins if pin.answer is not None], 2):
        if earlier.answer != later.answer and can_hold(earlier.conditions + later.conditions):
            yield (
                f'the pins "{word_rule(features, earlier)}" and "{word_rule(features, later)}" '
                "clash; where both apply, the second holds"
            )
    for pin, case in corrected:
        yield (
            f'the pin "{word_rule(features, pin)}" and the correction "{word_case(case)}" clash; '
            "the correction holds"
        )
