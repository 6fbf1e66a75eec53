"""Numbers from ID3: each tree is grown to tell which way the trees before it are wrong."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from synth.allophones import SOUNDS
from synth.forests import Forest
from utter.induction.id3 import grow
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

_SAMPLE = 0.7  # of the examples, for each tree
_DIRECTIONS = 3  # the error's sign along so many is an example's result
_PRIOR = 12  # a leaf's mean is taken with so many examples of no error
_HEAVIEST = 12


class Boosting(NamedTuple):
    trees: int
    depth: int
    rate: float  # the share of its leaves' errors that a tree makes good
    step: float  # to which leaves are rounded
    by_sound: bool = False


def boost(sounds: np.ndarray, attributes: np.ndarray, targets: np.ndarray, how: Boosting) -> Forest:
    """The forest that gives `targets` (example, output)."""
    counts = np.bincount(sounds, minlength=len(SOUNDS))[:, None]
    sums = np.stack([np.bincount(sounds, column, len(SOUNDS)) for column in targets.T], axis=1)
    means = np.where(counts, sums / np.maximum(counts, 1), targets.mean(axis=0))
    errors, random = targets - means[sounds], np.random.default_rng(0)
    groves = [sounds == sound for sound in range(len(SOUNDS))] if how.by_sound else [sounds >= 0]
    grown = [_grove(attributes[own], errors[own], how, random) for own in groves]
    tests, leaves = map(np.array, zip(*grown, strict=True))
    return Forest(tests, leaves, means.astype(np.float32), np.array(how.step))


def _grove(
    attributes: np.ndarray, errors: np.ndarray, how: Boosting, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    width, examples = 2**how.depth, np.arange(len(errors))
    tests = np.zeros((how.trees, width - 1, 3), np.uint8)
    leaves = np.zeros((how.trees, width, errors.shape[1]), np.int8)
    codes = np.ascontiguousarray(attributes.T, np.int32)
    totals = np.arange(_HEAVIEST * len(errors) + 1.0)
    x_log_x = xlogy(totals, totals)
    for tree in range(how.trees if len(errors) > _PRIOR else 0):
        tests[tree] = _complete(_grown(codes, errors, x_log_x, how.depth, random), how.depth)
        nodes = np.zeros(len(errors), np.int64)
        for _ in range(how.depth):
            attribute, lowest, highest = tests[tree, nodes].T
            values = codes[attribute, examples]
            nodes = 2 * nodes + 1 + ((lowest <= values) & (values <= highest))
        nodes -= width - 1
        sums = np.stack([np.bincount(nodes, column, width) for column in errors.T], axis=1)
        means = sums / (np.bincount(nodes, minlength=width)[:, None] + _PRIOR)
        leaves[tree] = np.rint(how.rate * means / how.step).clip(-127, 127)
        errors = errors - how.step * leaves[tree, nodes]
    return tests, leaves


def _grown(
    codes: np.ndarray,
    errors: np.ndarray,
    x_log_x: np.ndarray,
    depth: int,
    random: np.random.Generator,
) -> np.ndarray:
    """The directions are mixed from the errors themselves, so they favour the larger ones."""
    along = errors @ (errors.T @ random.standard_normal((len(errors), _DIRECTIONS)))
    results = ((along > 0) @ 2 ** np.arange(_DIRECTIONS)).astype(np.int32)
    sizes = np.linalg.norm(along, axis=1)
    weights = np.ceil(4 * sizes / (sizes.mean() + 1e-12)).clip(1, _HEAVIEST).astype(np.int64)
    sample = random.permutation(len(errors))[: int(_SAMPLE * len(errors))]
    sample = sample[np.argsort(results[sample], kind="stable")].astype(np.int32)
    tried, seed = len(codes) // 2, int(random.integers(1, 2**31 - 1))
    return grow(codes, results, weights, sample, x_log_x, 256, False, True, tried, depth, seed)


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
