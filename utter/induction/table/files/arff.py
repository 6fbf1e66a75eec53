"""Weka's ARFF files, dense or sparse."""

import logging
import re
from collections.abc import Iterable, Iterator

from utter.core.errors import InputError
from utter.induction.table.files.grid import Grid, Row, collect

_log = logging.getLogger(__name__)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TOKEN = re.compile(rf"""{_QUOTED}|%.*|[{{}},]|[^\s{{}},%]++""")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_NUMERIC = ("numeric", "real", "integer")


def is_arff(lines: Iterable[str]) -> bool:
    first = next((line for line in map(str.strip, lines) if line and line[0] != "%"), "")
    return bool(re.match(r"@(relation|attribute)\s", first, re.IGNORECASE))


def read_arff(name: str, lines: Iterable[tuple[int, str]]) -> Grid:
    rows = ((number, tokens) for number, line in lines if (tokens := _tokens(line)))
    header, nominal, zeros = [], set(), []
    for number, (word, *rest) in rows:
        if word.lower() == "@data":
            break
        if word.lower() == "@attribute" and len(rest) > 1:
            header.append(_text(rest[0]))
            kind = rest[1].lower()
            if kind not in (*_NUMERIC, "string", "date", "{"):
                raise InputError(
                    f"{name}, line {number}: cannot read an attribute of type {kind!r}"
                )
            if kind not in _NUMERIC:
                nominal.add(header[-1])
            # What a sparse row leaves out is 0, or the first of the names.
            zeros.append("0" if kind in _NUMERIC else _text(rest[2]) if rest[3:] else "")
        elif word.lower() not in ("@relation", "@inputs", "@outputs", "@output"):
            raise InputError(f"{name}, line {number}: expected @attribute NAME TYPE, or @data")
    numbers, cells = collect(name, _cells(name, rows, zeros), len(header))
    return Grid(name, header, numbers, cells, nominal=frozenset(nominal))


def _cells(name: str, rows: Iterable[Row], zeros: list[str]) -> Iterator[Row]:
    warned = False
    for number, tokens in rows:
        if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":
            if not warned:
                _log.warning("%s, line %d: the weights of rows are not read", name, number)
            tokens, warned = tokens[:-3], True
        values = [_text(token) for token in tokens if token not in ("{", "}", ",")]
        if tokens[0] == "{":
            places, given, values = values[::2], values[1::2], zeros.copy()
            known = all(p.isdecimal() and len(p) < 9 and int(p) < len(zeros) for p in places)
            if not known or len(places) != len(given):
                raise InputError(f"{name}, line {number}: expected pairs of a column and a value")
            for place, value in zip(places, given, strict=True):
                values[int(place)] = value
        if len(values) != len(zeros):
            raise InputError(
                f"{name}, line {number}: {len(values)} values for {len(zeros)} attributes"
            )
        yield number, values


def _tokens(line: str) -> list[str]:
    return [token for token in _TOKEN.findall(line) if token[0] != "%"]


def _text(token: str) -> str:
    if token[0] in "'\"" and len(token) > 1 and token[-1] == token[0]:
        return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1])
    return "" if token == "?" else token
