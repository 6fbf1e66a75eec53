"""Boosted regression trees, which predict numbers for a phone from its attributes."""

from typing import NamedTuple

import numpy as np

from synth.kernels import kernel, signed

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
        sums = _sums(self.tests, self.leaves, sounds, attributes)
        return self.means[sounds] + self.step * sums


@kernel
def _sums(
    tests: np.ndarray, leaves: np.ndarray, sounds: np.ndarray, attributes: np.ndarray
) -> np.ndarray:
    ensembles, trees, inner_nodes = tests.shape[:3]
    sums = np.zeros((len(sounds), leaves.shape[3]), np.int32)
    for tree in range(trees):
        for phone in range(len(sounds)):
            ensemble, node = sounds[phone] % ensembles, 0
            while node < inner_nodes:
                value = attributes[phone, tests[ensemble, tree, node, ATTRIBUTE]]
                above = value >= tests[ensemble, tree, node, LOWEST]
                below = value <= tests[ensemble, tree, node, HIGHEST]
                node = 2 * node + 1 + signed(above & below)
            for output in range(leaves.shape[3]):
                sums[phone, output] += leaves[ensemble, tree, node - inner_nodes, output]
    return sums
