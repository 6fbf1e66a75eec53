"""Weka's ARFF files, dense or sparse."""

import logging
import re
from collections.abc import Iterable, Iterator

from utter.core.errors import InputError
from utter.induction.table.files.grid import Grid, Row, collect_rows

_log = logging.getLogger(__name__)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TOKEN = re.compile(rf"""{_QUOTED}|%.*|[{{}},]|[^\s{{}},%]++""")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_NUMERIC_TYPES = ("numeric", "real", "integer")


def is_arff(lines: Iterable[str]) -> bool:
    """Whether the first line that is not a comment declares a relation or an attribute."""
    first = next((line for line in map(str.strip, lines) if line and line[0] != "%"), "")
    return bool(re.match(r"@(relation|attribute)\s", first, re.IGNORECASE))


def read_arff(name: str, lines: Iterable[tuple[int, str]]) -> Grid:
    """Read the (line number, text) pairs of the file `name`."""
    rows = ((number, tokens) for number, line in lines if (tokens := _tokens(line)))
    header, nominal, defaults = [], set(), []
    for number, (word, *rest) in rows:
        if word.lower() == "@data":
            break
        if word.lower() == "@attribute" and len(rest) > 1:
            header.append(_unquoted(rest[0]))
            kind = rest[1].lower()
            if kind not in (*_NUMERIC_TYPES, "string", "date", "{"):
                raise InputError(
                    f"{name}, line {number}: cannot read an attribute of type {kind!r}"
                )
            if kind not in _NUMERIC_TYPES:
                nominal.add(header[-1])
            # A value that a sparse row leaves out is 0, or the first of the declared names.
            if kind in _NUMERIC_TYPES:
                defaults.append("0")
            else:
                declared = rest[2:-1]  # between the braces
                defaults.append(_unquoted(declared[0]) if declared else "")
        elif word.lower() not in ("@relation", "@inputs", "@outputs", "@output"):
            raise InputError(f"{name}, line {number}: expected @attribute NAME TYPE, or @data")
    numbers, cells = collect_rows(name, _data_rows(name, rows, defaults), len(header))
    return Grid(name, header, numbers, cells, nominal=frozenset(nominal))


def _data_rows(name: str, rows: Iterable[Row], defaults: list[str]) -> Iterator[Row]:
    """Turn the tokens of each dense or sparse row into a cell for each attribute."""
    warned = False
    for number, tokens in rows:
        if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":
            if not warned:
                _log.warning("%s, line %d: the weights of rows are not read", name, number)
            warned = True
            tokens = tokens[:-3]
        values = [_unquoted(token) for token in tokens if token not in ("{", "}", ",")]
        if tokens[0] == "{":
            columns, sparse_values = values[::2], values[1::2]
            values = defaults.copy()
            known = all(p.isdecimal() and len(p) < 9 and int(p) < len(defaults) for p in columns)
            if not known or len(columns) != len(sparse_values):
                raise InputError(f"{name}, line {number}: expected pairs of a column and a value")
            for column, value in zip(columns, sparse_values, strict=True):
                values[int(column)] = value
        if len(values) != len(defaults):
            raise InputError(
                f"{name}, line {number}: {len(values)} values for {len(defaults)} attributes"
            )
        yield number, values


def _tokens(line: str) -> list[str]:
    return [token for token in _TOKEN.findall(line) if token[0] != "%"]


def _unquoted(token: str) -> str:
    """The text of a token. A missing value, written "?", is empty."""
    if token[0] in "'\"" and len(token) > 1 and token[-1] == token[0]:
        return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1])
    return "" if token == "?" else token
