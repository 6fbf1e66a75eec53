"""Inference mode: screen the examples, then grow trees on a widening window until none fail."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.induction.examples import Examples, Screening
from utter.induction.id3 import grow
from utter.induction.probabilities import LeafCounts
from utter.induction.settings import InductionSettings
from utter.induction.tree import LEAF, leaves


class ClashError(InputError):
    """Examples have equal attributes and different results, and the policy is to abort."""


class InducedTree(NamedTuple):
    """One tree, whose tests compare the attributes' original values and not their codes."""

    tree: np.ndarray
    probabilities: np.ndarray  # (nodes, results)
    reached: np.ndarray  # the leaf of each example
    rounds: int  # how many windows were tried

    def failures(self, results: np.ndarray) -> np.ndarray:
        """Whether the tree gets each example wrong. Those examples need an exception list."""
        return self.tree["value"][self.reached] != results


def induce(
    examples: Examples, screening: Screening, settings: InductionSettings, seed: tuple[int, ...]
) -> Iterator[InducedTree]:
    """Yield each of the `settings.trees` trees, with the probabilities at its nodes."""
    for counts, rounds in grow_trees(examples, screening, settings, seed):
        yield InducedTree(counts.tree, counts.probabilities(), counts.reached, rounds)


def grow_trees(
    examples: Examples, screening: Screening, settings: InductionSettings, seed: tuple[int, ...]
) -> Iterator[tuple[LeafCounts, int]]:
    """Yield each tree with the examples at its leaves, and the number of windows that it took.

    Only the majority of each clash shapes a tree, but every example is counted in its leaves.
    """
    weight = np.arange(int(examples.weights.sum()) + 1)
    x_log_x = weight * np.log(np.maximum(weight, 1))
    class_count = int(examples.results.max()) + 1
    smoothing = float(settings.smoothing)
    values = np.concatenate(examples.values)
    first_value = np.cumsum([0, *map(len, examples.values)])
    for number in range(settings.trees):
        random = np.random.RandomState([*seed, number])  # its stream is frozen across versions
        tree, reached, rounds = _grow_on_widening_window(
            examples, screening, settings, x_log_x, random
        )
        tests = tree["attribute"] != LEAF
        tree["value"][tests] = values[first_value[tree["attribute"][tests]] + tree["value"][tests]]
        counts = LeafCounts(
            tree, reached, examples.results, examples.weights, class_count, smoothing
        )
        yield counts, rounds


def _grow_on_widening_window(
    examples: Examples,
    screening: Screening,
    settings: InductionSettings,
    x_log_x: np.ndarray,
    random: np.random.RandomState,
) -> tuple[np.ndarray, np.ndarray, int]:
    """Grow a tree, add examples that it fails to the window, and repeat: steps 2, 8 and 9.

    Returns (tree, the leaf of each example, number of rounds).
    """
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
