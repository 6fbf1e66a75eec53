"""The rules as one file of C99: constant tables under a short walk."""

import math
import re
import struct
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from string import Template

from utter.core.errors import InputError
from utter.induction.features import NUMBER, TEXT, Cell, Feature
from utter.induction.rule_set import RuleSet
from utter.induction.tree import LEAF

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
        classes=_lines(_text(str(label)) for label in rules.classes),
        constants=_lines(constants or ["{0}"]),
        nodes=_lines(nodes),
        exception_count=len(exceptions),
        exceptions=_lines(f"{{{_wrapped(case).strip()}}}" for case in exceptions),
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


def _lines(items: Iterable[str]) -> str:
    return "\n".join(f"    {item}," for item in items)


def _wrapped(numbers: Iterable[int]) -> str:
    text = ", ".join(map(str, numbers))
    return textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    ")
