"""The result of each application of a rule to a word, for a lesson that goes step by step."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Phones
from utter.execution.explanation import decision_path
from utter.execution.pronouncer import pos_for_rules
from utter.execution.word_analysis import rows_of
from utter.rules.attributes.catalogue import FREE, NAMES, NO_STRESS, pos_number
from utter.rules.attributes.extractor import add_history
from utter.rules.attributes.labels import value_text
from utter.rules.beam.queries import Query
from utter.rules.beam.votes import Rule
from utter.rules.model import Model

_MOST_SHOWN = 8  # attributes, for a forest, which tests nearly every one somewhere


class Step(NamedTuple):
    """One application of a rule."""

    phones: Phones  # of the cluster; for the stress rule, of the whole word
    tested: dict[str, str]  # the attributes that the trees tested, with their values


def step_of(model: Model, word: str, pos: str | None, step: int, stressed: int | None) -> Step:
    """Apply one rule to a headword, ignoring every list.

    Step 0 is the stress rule. Step n is the rule for the nth cluster, given the number of the
    `stressed` syllable.
    """
    symbols, decoder = model.symbols, model.contents.decoder
    if step == 0 or stressed is None or stressed == NO_STRESS:
        stressed = FREE
    spelling, _ = model.spell(word)
    query = Query(spelling, pos_number(pos_for_rules(model, pos)), stressed)
    guess = decoder.guess([query])[0][0]
    shape, rows = rows_of(model, query)
    with may_run_uncompiled(0):
        outcomes = np.array(guess.outcomes, np.int32)
        add_history(rows, outcomes, guess.stressed, -1, shape, symbols.tables)
    if step == 0:
        return Step(guess.phones, _tested_attributes(model, decoder.rules.stress, [(0, rows[0])]))
    places = np.flatnonzero(shape.cluster_of[shape.unit_starts[:-1]] == step - 1)
    phones = decoder.phones_of([guess.outcomes[at] for at in places])
    units = [(shape.units[at], rows[at]) for at in places]
    return Step(phones, _tested_attributes(model, decoder.rules.leftward, units))


def _tested_attributes(
    model: Model, rule: Rule, units: Iterable[tuple[int, np.ndarray]]
) -> dict[str, str]:
    """The attributes that a rule tests for (unit, attribute row) pairs, the most tested first."""
    counts: Counter[tuple[int, int]] = Counter()
    for unit, row in units:
        for root in rule.roots[unit].tolist():
            attributes = dict.fromkeys(test.attribute for test in decision_path(rule, root, row))
            counts.update((attribute, row[attribute]) for attribute in attributes)
    is_forest = rule.roots.shape[1] > 1
    tested: dict[str, str] = {}
    for (attribute, value), _ in counts.most_common(_MOST_SHOWN if is_forest else None):
        tested.setdefault(NAMES[attribute], value_text(model.symbols, attribute, value))
    return tested
