"""The rules as an HTML table, which is what a notebook shows of a model."""

from html import escape

from utter.induction.table.card import Card
from utter.induction.table.rules import (
    EXCEPTION,
    TOTAL,
    RuleSet,
    learned_lines,
    word_case,
    word_totals,
)

_MAX_LINES = 200


def as_html(rules: RuleSet) -> str:
    lines = list(learned_lines(rules))
    if isinstance(rules.learned, Card) and not rules.is_numeric:
        lines += [(TOTAL + line, "") for line in word_totals(rules.classes)]
    lines += [(EXCEPTION + word_case(case), "") for case in rules.cases()]
    if len(lines) > _MAX_LINES:
        lines[_MAX_LINES:] = [(f"and {len(lines) - _MAX_LINES:,} more, which rules() gives", "")]
    # A notebook would take the text between two dollar signs for a formula, but not within <code>.
    rows = "".join(
        f'<tr><td style="text-align: left"><code>{escape(text)}</code></td><td>{covers}</td></tr>\n'
        for text, covers in lines
    )
    return (
        f'<table>\n<tr><th style="text-align: left">Rule</th><th>Covers</th></tr>\n{rows}</table>\n'
    )
