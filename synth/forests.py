"""Boosted regression trees, which predict numbers for a phone from its attributes."""

from typing import NamedTuple

import numpy as np

from synth.kernels import each, kernel, signed, unsigned

ATTRIBUTE, LOWEST, HIGHEST = range(3)  # a test passes if the attribute lies between the two


class Forest(NamedTuple):
    """Ensembles of regression trees: either one for all sounds, or one for each sound.

    Every tree is complete: node n goes on to 2n + 1 if its test fails, else to 2n + 2.
    """

    tests: np.ndarray  # (ensemble, tree, node, 3) of uint8
    leaves: np.ndarray  # (ensemble, tree, leaf, output) of int8
    means: np.ndarray  # (sound, output): the prediction before the trees are added
    step: np.ndarray  # the scale of the leaves' integers

    def predict(self, sounds: np.ndarray, attributes: np.ndarray) -> np.ndarray:
        """Predictions of shape (phone, output), from `attributes` of (phone, attribute)."""
        return _predict(self.tests, self.leaves, self.means, float(self.step), sounds, attributes)


@kernel
def _predict(
    tests: np.ndarray,
    leaves: np.ndarray,
    means: np.ndarray,
    step: float,
    sounds: np.ndarray,
    attributes: np.ndarray,
) -> np.ndarray:
    ensembles, trees, inner_nodes, _ = tests.shape
    outputs = leaves.shape[3]
    predictions, sums = np.empty((len(sounds), outputs)), np.empty(outputs, np.int32)
    nodes = np.empty(trees, np.uint32)  # an unsigned index needs no check for a negative value
    for phone in range(len(sounds)):
        ensemble = unsigned(signed(sounds[phone]) % ensembles)
        for tree in each(trees):
            nodes[tree] = 0
        # All the trees go down a level together, so the processor need not wait for each test.
        passed = 0
        while passed < inner_nodes:
            passed = 2 * passed + 1
            for tree in each(trees):
                node = nodes[tree]
                value = attributes[phone, tests[ensemble, tree, node, ATTRIBUTE]]
                above = value >= tests[ensemble, tree, node, LOWEST]
                below = value <= tests[ensemble, tree, node, HIGHEST]
                nodes[tree] = 2 * node + 1 + (above & below)
        for output in each(outputs):
            sums[output] = 0
        for tree in range(trees):
            leaf = unsigned(nodes[tree] - inner_nodes)
            for output in each(outputs):
                sums[output] += leaves[ensemble, tree, leaf, output]
        for output in each(outputs):
            predictions[phone, output] = means[sounds[phone], output] + step * np.float64(
                sums[output]
            )
    return predictions
