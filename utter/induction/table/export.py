"""The rules as one file of C99: constant tables under a short walk."""

import json
import math
import re
import struct
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from string import Template
from typing import Any

from utter.core.errors import InputError, unknown
from utter.induction.dot_text import quoted
from utter.induction.table.features import NUMBER, TEXT, Cell, Feature
from utter.induction.table.rules import Node, RuleSet, plain, word_case, word_steps, word_support
from utter.induction.tree import LEAF

# The rules as JSON, and as a Python module that holds the same data and walks it.


FORMAT, VERSION = "utter-table-rules", 1


def as_json(rules: RuleSet) -> str:
    def entry(index: int, node: Node) -> dict[str, Any]:
        if node.column == LEAF:
            return {"class": rules.classes[node.result], "rows": node.rows, "wrong": node.wrong}
        test = {"column": rules.features[node.column].name, "test": node.test, "value": node.value}
        return {**test, "yes": index + 1, "no": node.otherwise}

    parts = {
        "columns": [{"name": each.name, "kind": each.kind} for each in rules.features],
        "classes": rules.classes,
        "nodes": [entry(*numbered) for numbered in enumerate(rules.nodes)],
        "exceptions": [
            {"row": {k: str(v) if _is_infinite(v) else v for k, v in row.items()}, "class": label}
            for row, label in rules.exceptions
        ],
    }
    lines = [f'  "format": "{FORMAT}"', f'  "version": {VERSION}']
    for key, items in parts.items():
        listed = ",".join(f"\n    {json.dumps(item, allow_nan=False)}" for item in items)
        lines.append(f'  "{key}": [{listed}\n  ]')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def as_python(rules: RuleSet) -> str:
    template = (files(__package__) / "templates" / "rules.py.in").read_text(encoding="utf-8")
    return Template(template).substitute(
        columns=_lines(_tuple([each.name, each.kind]) for each in rules.features),
        nodes=_lines(
            _tuple([rules.classes[node.result]] if node.column == LEAF else node[:4])
            for node in rules.nodes
        ),
        exceptions=_lines(f"{_tuple(row.values())}: {label!a}" for row, label in rules.exceptions),
    )


def _is_infinite(cell: object) -> bool:
    return isinstance(cell, float) and math.isinf(cell)


def _tuple(cells: Iterable[object]) -> str:
    items = [f"float('{cell}')" if _is_infinite(cell) else ascii(cell) for cell in cells]
    return f"({', '.join(items)}{',' if len(items) == 1 else ''})"


def _lines(items: Iterable[str]) -> str:
    return "\n".join(f"    {item}," for item in items)


_TESTS = {"=": "equal", "<=": "at_most", ">": "above"}
_TAKEN = ("CLASSES", "COLUMNS", "DECLARED", "EXCEPTIONS", "HEADER", "MISSING")


def as_c(rules: RuleSet, name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"the name {name!r} must be small letters, digits and underscores")
    constants: dict[str, int] = {}

    def constant(column: int, cell: Cell) -> int:
        return constants.setdefault(_constant(rules.features[column], cell), len(constants))

    symbols = [f"{name.upper()}_{symbol}" for symbol in _symbols(rules.features)]
    nodes = [
        f"{{{name}_leaf, 0, {node.result}, 0}}"
        if node.column == LEAF
        else f"{{{name}_{_TESTS[node.test]}, {symbols[node.column]}, "
        f"{constant(node.column, node.value)}, {node.otherwise}}}"
        for node in rules.nodes
    ]
    exceptions = [
        [
            *(constant(*each) for each in enumerate(case.row.values())),
            rules.classes.index(case.label),
        ]
        for case in rules.exceptions
    ]
    largest = max(len(constants), len(nodes), len(symbols), len(rules.classes))
    template = (files(__package__) / "templates" / "rules.c.in").read_text(encoding="utf-8")
    return Template(template).substitute(
        name=name,
        NAME=name.upper(),
        index=f"uint{8 if largest <= 1 << 8 else 16 if largest <= 1 << 16 else 32}_t",
        columns="\n".join(
            f"    {symbol}, /* .{TEXT if each.kind == TEXT else NUMBER} {_literal(each.name)} */"
            for symbol, each in zip(symbols, rules.features, strict=True)
        ),
        is_text=_wrapped(int(each.kind == TEXT) for each in rules.features),
        class_count=len(rules.classes),
        classes=_c_lines(_text(str(label)) for label in rules.classes),
        constants=_c_lines(constants or ["{0}"]),
        nodes=_c_lines(nodes),
        exception_count=len(exceptions),
        exceptions=_c_lines(f"{{{_wrapped(case).strip()}}}" for case in exceptions),
    )


def _symbols(features: Sequence[Feature]) -> Iterator[str]:
    """A distinct identifier for each column, as like its name as can be."""
    taken = set(_TAKEN)
    for place, feature in enumerate(features):
        letters = unicodedata.normalize("NFKD", feature.name).encode("ascii", "ignore").decode()
        symbol = re.sub(r"[^A-Z0-9]+", "_", letters.upper()).strip("_")[:40] or f"COLUMN_{place}"
        while symbol in taken:
            symbol += f"_{place}"
        taken.add(symbol)
        yield symbol


def _constant(feature: Feature, cell: Cell) -> str:
    if feature.kind == TEXT:
        return f"{{.value.text = {_text(str(cell or ''))}}}"
    number = math.nan if cell is None else float(cell)
    if math.isfinite(number):
        return f"{{.value.number = {number!r}}}"
    return f"{{.bits = UINT64_C(0x{struct.pack('>d', number).hex().upper()})}}"


def _text(text: str) -> str:
    if "\0" in text:
        raise InputError(f"C cannot hold the value {text!r}, which has a NUL in it")
    return _literal(text)


def _literal(text: str) -> str:
    """A string that is also safe in a comment, and holds no trigraph."""
    data = text.encode(errors="surrogatepass")
    marks = (chr(b) if 32 <= b < 127 and b not in b'"\\?*' else f"\\{b:03o}" for b in data)
    return f'"{"".join(marks)}"'


def _c_lines(items: Iterable[str]) -> str:
    return "\n".join(f"    {item}," for item in items)


def _wrapped(numbers: Iterable[int]) -> str:
    text = ", ".join(map(str, numbers))
    return textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    ")


# The rules for Graphviz: the exception list, and then the tree.


def as_dot(rules: RuleSet) -> str:
    lines = ["node [shape=box];"]
    if rules.exceptions:
        label = quoted("Exceptions", *map(word_case, rules.exceptions))
        lines.append(f"exceptions [shape=note, label={label}];")
        lines.append('exceptions -> n0 [label="any other row"];')
    for index, node in enumerate(rules.nodes):
        if node.column == LEAF:
            label = quoted(plain(rules.classes[node.result]), word_support(node))
            lines.append(f"n{index} [shape=ellipse, label={label}];")
        else:
            label = quoted(word_steps(rules.features[node.column], [(node, True)]))
            lines.append(f"n{index} [label={label}];")
            lines.append(f"n{index} -> n{index + 1} [label=yes];")
            lines.append(f"n{index} -> n{node.otherwise} [label=no];")
    return "digraph rules {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


# A table's rules and exception list, frozen as source text or drawn.


def export(rules: RuleSet, format: str, name: str) -> str:
    writers = {"c": lambda r: as_c(r, name), "python": as_python, "json": as_json, "dot": as_dot}
    if str(format).lower() not in writers:
        raise unknown("format", str(format), writers)
    return writers[format.lower()](rules)
