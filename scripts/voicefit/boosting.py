"""Boosted regression with ID3: each tree classifies the direction of the remaining error."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from synth.allophones import SOUNDS
from synth.forests import Forest
from utter.induction.id3 import grow
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

_SUBSAMPLE = 0.7  # of the examples, for each tree
_DIRECTIONS = 3  # an example's class is its error's sign along this many random directions
_LEAF_PRIOR = 12  # a leaf's mean is shrunk as if it also had this many examples of zero error
_MAX_WEIGHT = 12


class Boosting(NamedTuple):
    trees: int
    depth: int
    rate: float  # the learning rate
    step: float  # leaves are rounded to multiples of this
    by_sound: bool = False  # whether each sound has trees of its own


def boost(
    sounds: np.ndarray, attributes: np.ndarray, targets: np.ndarray, settings: Boosting
) -> Forest:
    """Fit a forest to `targets` (example, output), from `attributes` (example, attribute)."""
    counts = np.bincount(sounds, minlength=len(SOUNDS))[:, None]
    sums = np.stack([np.bincount(sounds, column, len(SOUNDS)) for column in targets.T], axis=1)
    means = np.where(counts, sums / np.maximum(counts, 1), targets.mean(axis=0))
    errors, random = targets - means[sounds], np.random.default_rng(0)
    masks = (
        [sounds == sound for sound in range(len(SOUNDS))] if settings.by_sound else [sounds >= 0]
    )
    grown = [_ensemble(attributes[mask], errors[mask], settings, random) for mask in masks]
    tests, leaves = map(np.array, zip(*grown, strict=True))
    return Forest(tests, leaves, means.astype(np.float32), np.array(settings.step))


def _ensemble(
    attributes: np.ndarray, errors: np.ndarray, settings: Boosting, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The tests and the leaves of one ensemble of trees, as `Forest` keeps them."""
    width, examples = 2**settings.depth, np.arange(len(errors))
    tests = np.zeros((settings.trees, width - 1, 3), np.uint8)
    leaves = np.zeros((settings.trees, width, errors.shape[1]), np.int8)
    codes = np.ascontiguousarray(attributes.T, np.int32)
    totals = np.arange(_MAX_WEIGHT * len(errors) + 1.0)
    x_log_x = xlogy(totals, totals)
    if len(errors) <= _LEAF_PRIOR:
        return tests, leaves
    for tree in range(settings.trees):
        tests[tree] = _complete(
            _grow_tree(codes, errors, x_log_x, settings.depth, random), settings.depth
        )
        nodes = np.zeros(len(errors), np.int64)
        for _ in range(settings.depth):
            attribute, lowest, highest = tests[tree, nodes].T
            values = codes[attribute, examples]
            nodes = 2 * nodes + 1 + ((lowest <= values) & (values <= highest))
        nodes -= width - 1
        sums = np.stack([np.bincount(nodes, column, width) for column in errors.T], axis=1)
        means = sums / (np.bincount(nodes, minlength=width)[:, None] + _LEAF_PRIOR)
        leaves[tree] = np.rint(settings.rate * means / settings.step).clip(-127, 127)
        errors = errors - settings.step * leaves[tree, nodes]
    return tests, leaves


def _grow_tree(
    codes: np.ndarray,
    errors: np.ndarray,
    x_log_x: np.ndarray,
    depth: int,
    random: np.random.Generator,
) -> np.ndarray:
    """An ID3 tree that classifies the errors by their signs along random directions.

    The directions are random sums of the errors themselves, so they favour the larger errors.
    """
    projections = errors @ (errors.T @ random.standard_normal((len(errors), _DIRECTIONS)))
    classes = ((projections > 0) @ 2 ** np.arange(_DIRECTIONS)).astype(np.int32)
    sizes = np.linalg.norm(projections, axis=1)
    weights = np.ceil(4 * sizes / (sizes.mean() + 1e-12)).clip(1, _MAX_WEIGHT).astype(np.int64)
    sample = random.permutation(len(errors))[: int(_SUBSAMPLE * len(errors))]
    sample = sample[np.argsort(classes[sample], kind="stable")].astype(np.int32)
    attributes_tried, seed = len(codes) // 2, int(random.integers(1, 2**31 - 1))
    return grow(
        codes, classes, weights, sample, x_log_x, 256, False, True, attributes_tried, depth, seed
    )


def _complete(tree: np.ndarray, depth: int) -> np.ndarray:
    """The tests of a complete tree. Below an early leaf, every example passes."""
    tests = np.tile(np.array([0, 0, 255], np.uint8), (2**depth - 1, 1))
    pending = [(0, 0)]
    while pending:
        node, place = pending.pop()
        if tree[node]["attribute"] != LEAF:
            value, test = int(tree[node]["value"]), int(tree[node]["test"])
            bounds = {EQUAL: (value, value), LESS: (0, value - 1), GREATER: (value + 1, 255)}
            tests[place] = tree[node]["attribute"], *bounds[test]
            pending += [(int(tree[node]["otherwise"]), 2 * place + 1), (node + 1, 2 * place + 2)]
    return tests
