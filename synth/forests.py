"""Sums of small decision trees that give numbers for a phone, from its attributes."""

from typing import NamedTuple

import numpy as np

from synth.kernels import kernel, signed

ATTRIBUTE, LOWEST, HIGHEST = range(3)  # a test passes if the attribute lies between the two


class Forest(NamedTuple):
    """Every tree is complete: node n goes on to 2n + 1 if its test fails, else to 2n + 2.

    Each grove is a sum of trees of its own, so that each sound can have one.
    """

    tests: np.ndarray  # (grove, tree, node, 3) of uint8
    leaves: np.ndarray  # (grove, tree, leaf, output) of int8
    means: np.ndarray  # (sound, output): what the trees add to
    step: np.ndarray  # what one unit of a leaf is worth

    def predict(self, sounds: np.ndarray, attributes: np.ndarray) -> np.ndarray:
        """(phone, output)."""
        sums = _sums(self.tests, self.leaves, sounds, attributes)
        return self.means[sounds] + self.step * sums


@kernel
def _sums(
    tests: np.ndarray, leaves: np.ndarray, sounds: np.ndarray, attributes: np.ndarray
) -> np.ndarray:
    groves, trees, inner = tests.shape[:3]
    sums = np.zeros((len(sounds), leaves.shape[3]), np.int32)
    for tree in range(trees):
        for phone in range(len(sounds)):
            grove, node = sounds[phone] % groves, 0
            while node < inner:
                value = attributes[phone, tests[grove, tree, node, ATTRIBUTE]]
                above = value >= tests[grove, tree, node, LOWEST]
                node = 2 * node + 1 + signed(above & (value <= tests[grove, tree, node, HIGHEST]))
            for output in range(leaves.shape[3]):
                sums[phone, output] += leaves[grove, tree, node - inner, output]
    return sums
