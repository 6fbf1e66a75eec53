"""Exporting a table's rules and exception list as JSON, Python, C99 or Graphviz source."""

import json
import math
import re
import struct
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib.resources import files
from string import Template
from typing import Any

from utter.core.errors import InputError, unknown
from utter.induction.dot_text import quoted
from utter.induction.table.features import NUMBER, TEXT, Cell, Feature
from utter.induction.table.rules import (
    Node,
    RuleSet,
    printable,
    word_case,
    word_condition,
    word_support,
)
from utter.induction.tree import LEAF

_JSON_FORMAT = "utter-table-rules"
_JSON_VERSION = 1
_C_TESTS = {"=": "equal", "<=": "at_most", ">": "above"}
# The C template uses these names itself, so no column may have them.
_C_RESERVED = ("CLASSES", "COLUMNS", "DECLARED", "EXCEPTIONS", "HEADER", "MISSING")


def export(rules: RuleSet, format: str, name: str) -> str:
    """The source text in `format`. `name` is the prefix of the identifiers in C."""
    writers: dict[str, Callable[[RuleSet], str]] = {
        "c": partial(_as_c, name=name),
        "python": _as_python,
        "json": _as_json,
        "dot": _as_dot,
    }
    if str(format).lower() not in writers:
        raise unknown("format", str(format), writers)
    return writers[format.lower()](rules)


def _as_json(rules: RuleSet) -> str:
    """JSON with one column, class, node or exception on each line."""

    def entry(index: int, node: Node) -> dict[str, Any]:
        if node.column == LEAF:
            return {"class": rules.classes[node.result], "rows": node.rows, "wrong": node.wrong}
        test = {"column": rules.features[node.column].name, "test": node.test, "value": node.value}
        return {**test, "yes": index + 1, "no": node.otherwise}

    parts = {
        "columns": [{"name": feature.name, "kind": feature.kind} for feature in rules.features],
        "classes": rules.classes,
        "nodes": [entry(index, node) for index, node in enumerate(rules.nodes)],
        "exceptions": [
            {"row": {k: str(v) if _is_infinite(v) else v for k, v in row.items()}, "class": label}
            for row, label in rules.exceptions
        ],
    }
    lines = [f'  "format": "{_JSON_FORMAT}"', f'  "version": {_JSON_VERSION}']
    for key, items in parts.items():
        listed = ",".join(f"\n    {json.dumps(item, allow_nan=False)}" for item in items)
        lines.append(f'  "{key}": [{listed}\n  ]')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _as_python(rules: RuleSet) -> str:
    """A Python module that holds the rules as data, and a `predict` that walks them."""

    def node_tuple(node: Node) -> str:
        if node.column == LEAF:
            return _python_tuple([rules.classes[node.result]])
        return _python_tuple([node.column, node.test, node.value, node.otherwise])

    template = (files(__package__) / "templates" / "rules.py.in").read_text(encoding="utf-8")
    return Template(template).substitute(
        columns=_item_lines(
            _python_tuple([feature.name, feature.kind]) for feature in rules.features
        ),
        nodes=_item_lines(map(node_tuple, rules.nodes)),
        exceptions=_item_lines(
            f"{_python_tuple(row.values())}: {label!a}" for row, label in rules.exceptions
        ),
    )


def _is_infinite(cell: object) -> bool:
    return isinstance(cell, float) and math.isinf(cell)


def _python_tuple(cells: Iterable[object]) -> str:
    items = [f"float('{cell}')" if _is_infinite(cell) else ascii(cell) for cell in cells]
    return f"({', '.join(items)}{',' if len(items) == 1 else ''})"


def _item_lines(items: Iterable[str]) -> str:
    return "\n".join(f"    {item}," for item in items)


def _as_c(rules: RuleSet, name: str) -> str:
    """One file of C99: constant tables, and a short function that walks them."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"the name {name!r} must be small letters, digits and underscores")
    constants: dict[str, int] = {}

    def constant(column: int, cell: Cell) -> int:
        return constants.setdefault(_c_constant(rules.features[column], cell), len(constants))

    symbols = [f"{name.upper()}_{symbol}" for symbol in _c_identifiers(rules.features)]
    nodes = [
        f"{{{name}_leaf, 0, {node.result}, 0}}"
        if node.column == LEAF
        else f"{{{name}_{_C_TESTS[node.test]}, {symbols[node.column]}, "
        f"{constant(node.column, node.value)}, {node.otherwise}}}"
        for node in rules.nodes
    ]
    exceptions = [
        [
            *(constant(column, cell) for column, cell in enumerate(case.row.values())),
            rules.classes.index(case.label),
        ]
        for case in rules.exceptions
    ]
    largest = max(len(constants), len(nodes), len(symbols), len(rules.classes))
    index_bits = next(bits for bits in (8, 16, 32) if largest <= 1 << bits)
    template = (files(__package__) / "templates" / "rules.c.in").read_text(encoding="utf-8")
    return Template(template).substitute(
        name=name,
        NAME=name.upper(),
        index=f"uint{index_bits}_t",
        columns="\n".join(map(_c_column_line, symbols, rules.features)),
        is_text=_wrapped_numbers(int(feature.kind == TEXT) for feature in rules.features),
        class_count=len(rules.classes),
        classes=_item_lines(_c_text(str(label)) for label in rules.classes),
        constants=_item_lines(constants or ["{0}"]),
        nodes=_item_lines(nodes),
        exception_count=len(exceptions),
        exceptions=_item_lines(f"{{{_wrapped_numbers(case).strip()}}}" for case in exceptions),
    )


def _c_column_line(symbol: str, feature: Feature) -> str:
    member = TEXT if feature.kind == TEXT else NUMBER
    return f"    {symbol}, /* .{member} {_c_literal(feature.name)} */"


def _c_identifiers(features: Sequence[Feature]) -> Iterator[str]:
    """A distinct identifier for each column, as close to its name as possible."""
    taken = set(_C_RESERVED)
    for place, feature in enumerate(features):
        letters = unicodedata.normalize("NFKD", feature.name).encode("ascii", "ignore").decode()
        symbol = re.sub(r"[^A-Z0-9]+", "_", letters.upper()).strip("_")[:40] or f"COLUMN_{place}"
        while symbol in taken:
            symbol += f"_{place}"
        taken.add(symbol)
        yield symbol


def _c_constant(feature: Feature, cell: Cell) -> str:
    """The initialiser of a cell's value. NaN and infinities are given by their bits."""
    if feature.kind == TEXT:
        return f"{{.value.text = {_c_text(str(cell or ''))}}}"
    number = math.nan if cell is None else float(cell)
    if math.isfinite(number):
        return f"{{.value.number = {number!r}}}"
    return f"{{.bits = UINT64_C(0x{struct.pack('>d', number).hex().upper()})}}"


def _c_text(text: str) -> str:
    if "\0" in text:
        raise InputError(f"C cannot hold the value {text!r}, which has a NUL in it")
    return _c_literal(text)


def _c_literal(text: str) -> str:
    """A string literal that is also safe inside a comment, and holds no trigraph."""
    data = text.encode(errors="surrogatepass")
    characters = (chr(b) if 32 <= b < 127 and b not in b'"\\?*' else f"\\{b:03o}" for b in data)
    return f'"{"".join(characters)}"'


def _wrapped_numbers(numbers: Iterable[int]) -> str:
    text = ", ".join(map(str, numbers))
    return textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    ")


def _as_dot(rules: RuleSet) -> str:
    """A Graphviz graph of the exception list, followed by the tree."""
    lines = ["node [shape=box];"]
    if rules.exceptions:
        label = quoted("Exceptions", *map(word_case, rules.exceptions))
        lines.append(f"exceptions [shape=note, label={label}];")
        lines.append('exceptions -> n0 [label="any other row"];')
    for index, node in enumerate(rules.nodes):
        if node.column == LEAF:
            label = quoted(printable(rules.classes[node.result]), word_support(node))
            lines.append(f"n{index} [shape=ellipse, label={label}];")
        else:
            label = quoted(word_condition(rules.features[node.column], [(node, True)]))
            lines.append(f"n{index} [label={label}];")
            lines.append(f"n{index} -> n{index + 1} [label=yes];")
            lines.append(f"n{index} -> n{node.otherwise} [label=no];")
    return "digraph rules {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"
