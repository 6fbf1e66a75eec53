"""Inference mode: screen the examples, then grow trees on a widening window until none fail."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.induction.examples import Examples, Screening
from utter.induction.id3 import grow
from utter.induction.settings import Induction
from utter.induction.tree import LEAF, count_results, leaves, smooth


class ClashError(InputError):
    """Examples have equal attributes and different results, and the policy is to abort."""


class Induced(NamedTuple):
    """One tree, whose tests are on the attributes' own values again."""

    tree: np.ndarray
    probabilities: np.ndarray  # (nodes, results)
    reached: np.ndarray  # the leaf of each example
    rounds: int

    def failures(self, results: np.ndarray) -> np.ndarray:
        """Whether the tree gets each example wrong: what is left for an exception list."""
        return self.tree["value"][self.reached] != results


def induce(
    examples: Examples, screening: Screening, settings: Induction, seed: tuple[int, ...]
) -> Iterator[Induced]:
    """Each tree of the rule. The majority of each clash shapes it; all examples count in leaves."""
    weight = np.arange(int(examples.weights.sum()) + 1)
    x_log_x = weight * np.log(np.maximum(weight, 1))
    kinds = int(examples.results.max()) + 1
    values = np.concatenate(examples.values)
    first_value = np.cumsum([0, *map(len, examples.values)])
    for number in range(settings.trees):
        random = np.random.RandomState([*seed, number])  # its stream is frozen across versions
        tree, reached, rounds = _cover(examples, screening, settings, x_log_x, random)
        probabilities = count_results(tree, reached, examples.results, examples.weights, kinds)
        smooth(tree, probabilities, float(settings.smoothing))
        tests = tree["attribute"] != LEAF
        tree["value"][tests] = values[first_value[tree["attribute"][tests]] + tree["value"][tests]]
        yield Induced(tree, probabilities, reached, rounds)


def _cover(
    examples: Examples,
    screening: Screening,
    settings: Induction,
    x_log_x: np.ndarray,
    random: np.random.RandomState,
) -> tuple[np.ndarray, np.ndarray, int]:
    """Steps 2, 8 and 9: the tree, the leaf of each example, and the rounds that it took."""
    kept = screening.kept
    in_window = np.full(len(kept), settings.window is None)
    if settings.window is not None:
        in_window[random.permutation(len(kept))[: settings.window]] = True
    rounds = 0
    while True:
        tree = grow(
            examples.codes,
            examples.results,
            screening.weights,
            kept[in_window].astype(np.int32),
            x_log_x,
            max(map(len, examples.values)),
            settings.criterion == "desirability",
            settings.tests == "ordered",
            max(1, round(settings.attribute_share * len(examples.codes))),
            int(settings.max_depth or len(kept)),
            int(random.randint(1, 2**31 - 1)),
        )
        rounds += 1
        reached = leaves(tree, examples.codes, 0)
        failed = np.flatnonzero(
            ~in_window & (tree["value"][reached[kept]] != examples.results[kept])
        )
        if not len(failed) or rounds == settings.max_rounds:
            return tree, reached, rounds
        # The window at most doubles, which keeps it small and the rounds few.
        in_window[random.permutation(failed)[: in_window.sum()]] = True
