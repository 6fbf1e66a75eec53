"""The rules as a module of Python or of JavaScript: the program as data, under a short walker."""

import json
import math
from collections.abc import Callable, Iterable
from importlib.resources import files
from string import Template
from typing import Any

from utter.induction.table.card import POINTS_TO_DOUBLE
from utter.induction.table.exports.program import exception_rows, holds_names, program_of
from utter.induction.table.features import TEXT
from utter.induction.table.rules import RuleSet


def filled_template(file: str, **fields: object) -> str:
    text = (files(__package__) / "templates" / file).read_text(encoding="utf-8")
    return Template(text).substitute(fields)


def item_lines(items: Iterable[str]) -> str:
    return "\n".join(f"    {item}," for item in items)


def as_python(rules: RuleSet) -> str:
    return _as_script(rules, "rules.py.in", _python_literal)


def as_javascript(rules: RuleSet) -> str:
    return _as_script(rules, "rules.js.in", _javascript_literal)


def _as_script(rules: RuleSet, template: str, literal: Callable[[Any], str]) -> str:
    columns = [(f.name, TEXT if holds_names(f) else f.kind) for f in rules.features]
    return filled_template(
        template,
        columns=item_lines(map(literal, columns)),
        classes=item_lines(map(literal, [] if rules.is_numeric else rules.classes)),
        steps=item_lines(literal(step[:6]) for step in program_of(rules)),
        exceptions=item_lines(map(literal, exception_rows(rules))),
        points_to_double=POINTS_TO_DOUBLE,
    )


def _python_literal(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_python_literal, value))}{',' if len(value) == 1 else ''})"
    return f"float('{value}')" if isinstance(value, float) and math.isinf(value) else ascii(value)


def _javascript_literal(value: Any) -> str:
    """JSON, which may also stand within the <script> of a page."""
    return json.dumps(value).replace("</", "\\u003c/").replace("<!", "\\u003c!")
