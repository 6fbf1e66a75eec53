"""The structure of the rules for other programs: JSON, and a graph for Graphviz."""

import json
import math
from typing import Any

from utter.induction.dot_text import quoted
from utter.induction.table.card import POINTS_TO_DOUBLE, Card
from utter.induction.table.exports.program import (
    ADD,
    ANSWER,
    LINEAR,
    TOTAL,
    Step,
    exception_rows,
    program_of,
)
from utter.induction.table.features import BOOLEAN, DATE, DURATION, ORDERED, TEXT
from utter.induction.table.rules import (
    RuleSet,
    word_answer,
    word_case,
    word_condition,
    word_rule,
    word_rules,
    word_support,
)

JSON_FORMAT = "utter-table-rules"


def as_json(rules: RuleSet) -> str:
    """JSON with one column, class, node or exception on each line.

    It has version 1 whenever it can, which is for a tree of classes with no dates or durations, so
    that the programs that read that version go on working.
    """
    has_times = any(feature.kind in (DATE, DURATION) for feature in rules.features)
    is_plain = not (has_times or rules.is_numeric or isinstance(rules.learned, Card))
    names = [feature.name for feature in rules.features]

    def answer(value: Any) -> dict[str, Any]:
        return {"number": value} if rules.is_numeric else {"class": rules.classes[value]}

    def entry(step: Step) -> dict[str, Any]:
        if step.kind == ANSWER:
            node = None if step.node is None else rules.nodes[step.node]
            support = {"rows": node.rows, "wrong": node.wrong} if node else {"rows": 0, "wrong": 0}
            shares = {} if is_plain or rules.is_numeric else {"probabilities": step.amounts}
            return answer(step.value) | support | shares
        if step.kind == TOTAL:
            return {"points_to_double": POINTS_TO_DOUBLE}
        if step.kind == ADD:
            return {"add": step.amounts, "next": step.yes}
        if step.kind == LINEAR:
            held = dict(zip(("low", "high", "if_missing"), step.value, strict=True))
            return {"add": step.amounts, "per": names[step.column], **held, "next": step.yes}
        test = {"column": names[step.column], "test": step.kind, "value": _finite(step.value)}
        return {**test, "yes": step.yes, "no": step.no}

    def exception(cells: list[Any], result: Any) -> dict[str, Any]:
        row = {
            feature.name: bool(cell)
            if feature.kind == BOOLEAN and cell in (0, 1)
            else _text_if_infinite(cell)
            for feature, cell in zip(rules.features, cells, strict=True)
        }
        return {"row": row, **answer(result)}

    parts = {
        "columns": [
            {"name": feature.name, "kind": TEXT if feature.kind == ORDERED else feature.kind}
            for feature in rules.features
        ],
        "classes": [] if rules.is_numeric else rules.classes,
        "nodes": list(map(entry, program_of(rules))),
        "exceptions": [exception(*each) for each in exception_rows(rules)],
    }
    lines = [f'  "format": "{JSON_FORMAT}"', f'  "version": {1 if is_plain else 2}']
    for key, items in parts.items():
        listed = ",".join(f"\n    {json.dumps(item, allow_nan=False)}" for item in items)
        lines.append(f'  "{key}": [{listed}\n  ]')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _text_if_infinite(cell: Any) -> Any:
    return str(cell) if isinstance(cell, float) and math.isinf(cell) else cell


def _finite(value: Any) -> Any:
    """JSON has no infinity, so the largest float stands for it in a test."""
    return math.nextafter(value, 0) if isinstance(value, float) and math.isinf(value) else value


def as_dot(rules: RuleSet) -> str:
    """A Graphviz graph of the exception list, the pins, and then the tree or the card."""
    lines = ["node [shape=box];"]
    if isinstance(rules.learned, Card):
        lines.append(f"n0 [label={quoted(*word_rules(rules))}];")
    else:
        after = "n0"
        for name, texts in (
            ("pins", [word_rule(rules.features, pin) for pin in rules.answer_pins]),
            ("exceptions", list(map(word_case, rules.cases()))),
        ):
            if texts:
                lines.append(f"{name} [shape=note, label={quoted(name.title(), *texts)}];")
                lines.append(f'{name} -> {after} [label="any other row"];')
                after = name
    for index, node in enumerate(rules.nodes):
        if node.condition is None:
            label = quoted(word_answer(node.answer), word_support(node))
            lines.append(f"n{index} [shape=ellipse, label={label}];")
        else:
            label = quoted(word_condition(rules.features[node.condition.column], node.condition))
            lines.append(f"n{index} [label={label}];")
            lines.append(f"n{index} -> n{index + 1} [label=yes];")
            lines.append(f"n{index} -> n{node.otherwise} [label=no];")
    return "digraph rules {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"
