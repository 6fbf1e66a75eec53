"""The n-gram models that rescore a beam. Each sees the outcomes of a word in its own way."""

from typing import NamedTuple

import numpy as np

from utter.records import Phones
from utter.rules.ngram import FIRST_TOKEN, NGram, build
from utter.rules.symbols import Symbols, starts_from, without_stress


class View(NamedTuple):
    stress: bool  # whether phones keep their stress marks
    step: int
    order: int


# Without stress the counts are denser, and reading the other way makes different mistakes.
VIEWS = {"outcomes_leftward": View(True, -1, 7), "plain": View(False, 1, 7)}


def build_ngram(name: str, symbols: Symbols, outcomes: np.ndarray, counts: np.ndarray) -> NGram:
    """The model of letter-phone pairs that VIEWS names, from the outcomes of the training words."""
    view = VIEWS[name]
    numbers: dict[tuple[int, Phones], int] = {}
    tokens = [
        numbers.setdefault(
            (unit, phones if view.stress else tuple(map(without_stress, phones))),
            len(numbers) + FIRST_TOKEN,
        )
        for unit, phones in symbols.outcome_numbers
    ]
    starts = starts_from(counts[counts > 0])
    return build(outcomes, starts, np.array(tokens, np.int32), view.step, view.order)
