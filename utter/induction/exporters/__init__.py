"""A table's rules and exception list, frozen as source text or drawn."""

from utter.core.errors import unknown
from utter.induction.exporters.c_source import as_c
from utter.induction.exporters.graph import as_dot
from utter.induction.exporters.plain_data import as_json, as_python
from utter.induction.rule_set import RuleSet


def export(rules: RuleSet, format: str, name: str) -> str:
    writers = {"c": lambda r: as_c(r, name), "python": as_python, "json": as_json, "dot": as_dot}
    if str(format).lower() not in writers:
        raise unknown("format", str(format), writers)
    return writers[format.lower()](rules)
