"""Exporting a table's rules, pins and exception list, with a module for each kind of target."""

from collections.abc import Callable
from functools import partial
from typing import Any

from utter.core.errors import InputError, unknown
from utter.induction.table.exports.c import as_c
from utter.induction.table.exports.notebook import as_html
from utter.induction.table.exports.scripts import as_javascript, as_python
from utter.induction.table.exports.sql import as_sql
from utter.induction.table.exports.structure import as_dot, as_json
from utter.induction.table.rules import RuleSet


def export(rules: RuleSet, format: str, name: str, probability_of: Any) -> str:
    """The source text in `format`. `name` is the prefix of the identifiers in C."""
    writers: dict[str, Callable[[RuleSet], str]] = {
        "c": partial(as_c, name=name),
        "python": as_python,
        "js": as_javascript,
        "sql": partial(as_sql, probability_of=probability_of),
        "json": as_json,
        "dot": as_dot,
        "html": as_html,
    }
    chosen = str(format).lower().replace("javascript", "js")
    if chosen not in writers:
        raise unknown("format", str(format), writers)
    if probability_of is not None and chosen != "sql":
        raise InputError("probability_of is for SQL; the other programs give every probability")
    return writers[chosen](rules)
