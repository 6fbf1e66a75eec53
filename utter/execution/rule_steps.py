"""What each application of a rule gives for a word, whatever a list says of it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from utter.core.records import Phones
from utter.execution.explanation import tests_on_the_way
from utter.execution.pronouncer import pos_for_rules
from utter.execution.word_analysis import rows_of
from utter.rules.attributes.catalogue import FREE, NAMES, NO_STRESS, pos_number
from utter.rules.attributes.extractor import add_history
from utter.rules.attributes.labels import word_value
from utter.rules.beam.queries import Query
from utter.rules.beam.votes import Rule
from utter.rules.model import Model

_MOST_SHOWN = 8  # a forest tests nearly every attribute somewhere


class Step(NamedTuple):
    phones: Phones  # of the cluster; for the stress rule, of the whole word
    tested: dict[str, str]  # the attributes that the trees asked for, with their values


def step_of(model: Model, word: str, pos: str | None, step: int, stressed: int | None) -> Step:
    """Step 0 is the stress rule. The others are the clusters, given the `stressed` syllable."""
    symbols, decoder = model.symbols, model.contents.decoder
    given = FREE if step == 0 or stressed in (None, NO_STRESS) else stressed or 0
    query = Query(model.spell(word)[0], pos_number(pos_for_rules(model, pos)), given)
    guess = decoder.guess([query])[0][0]
    shape, rows = rows_of(model, query)
    add_history(rows, np.array(guess.outcomes, np.int32), guess.stressed, -1, shape, symbols.tables)

    def tested(rule: Rule, sites: Iterable[tuple[int, np.ndarray]]) -> dict[str, str]:
        asked: Counter[tuple[int, int]] = Counter()
        for unit, row in sites:
            for root in rule.roots[unit].tolist():
                path = dict.fromkeys(test[0] for test in tests_on_the_way(rule, root, row))
                asked.update((attribute, row[attribute]) for attribute in path)
        shown: dict[str, str] = {}
        for (attribute, value), _ in asked.most_common(
            _MOST_SHOWN if rule.roots.shape[1] > 1 else None
        ):
            shown.setdefault(NAMES[attribute], word_value(symbols, attribute, value))
        return shown

    if step == 0:
        return Step(guess.phones, tested(decoder.rules.stress, [(0, rows[0])]))
    units = np.flatnonzero(shape.cluster_of[shape.unit_starts[:-1]] == step - 1)
    phones = decoder.phones_of([guess.outcomes[unit] for unit in units])
    return Step(phones, tested(decoder.rules.leftward, ((shape.units[u], rows[u]) for u in units)))
