"""The rules as JSON, and as a Python module that holds the same data and walks it."""

import json
import math
from collections.abc import Iterable
from importlib.resources import files
from string import Template
from typing import Any

from utter.induction.rule_set import Node, RuleSet
from utter.induction.tree import LEAF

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
