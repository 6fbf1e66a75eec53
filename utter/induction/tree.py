"""A decision tree is a flat array of nodes in preorder.

An example that passes a node's test goes on to the next node, and one that fails goes to
`otherwise`. A leaf has the attribute LEAF, and its `value` is the result.
"""

from collections.abc import Callable, Iterator

import numpy as np

from utter.core.kernels import kernel

NODE = np.dtype(
    [("value", "i4"), ("otherwise", "i4"), ("attribute", "i2"), ("test", "i2")], align=True
)
LEAF = -1

EQUAL, NOT_EQUAL, LESS, GREATER = range(4)
SIGNS = ("=", "!=", "<", ">")
OPPOSITE_SIGNS = ("!=", "=", ">=", "<=")


def outline(
    tree: np.ndarray, word_test: Callable[[int], str], word_leaf: Callable[[int], str]
) -> Iterator[str]:
    """The tree as lines of if, elif and else, given the wording of a node's test or result."""
    pending = [(0, 0, "if")]
    while pending:
        node, depth, keyword = pending.pop()
        indent = "    " * depth
        if tree[node]["attribute"] != LEAF:
            yield f"{indent}{keyword} {word_test(node)}:"
            pending += [(int(tree[node]["otherwise"]), depth, "elif"), (node + 1, depth + 1, "if")]
        elif keyword == "elif":
            yield f"{indent}else:"
            yield f"{indent}    {word_leaf(node)}"
        else:
            yield f"{indent}{word_leaf(node)}"


# Applying a tree to examples.


@kernel
def passes(test: int, found: float, value: float) -> bool:
    if test == EQUAL:
        return found == value
    if test == NOT_EQUAL:
        return found != value
    return found < value if test == LESS else found > value


@kernel
def leaves(tree: np.ndarray, columns: np.ndarray, root: int) -> np.ndarray:
    """The leaf that each example reaches. `columns` has the shape (attributes, examples)."""
    reached = np.empty(columns.shape[1], np.int32)
    for example in range(len(reached)):
        index = root
        while tree[index]["attribute"] != LEAF:
            node = tree[index]
            passed = passes(node["test"], columns[node["attribute"], example], node["value"])
            index = index + 1 if passed else node["otherwise"]
        reached[example] = index
    return reached


@kernel
def count_results(
    tree: np.ndarray, reached: np.ndarray, results: np.ndarray, weights: np.ndarray, kinds: int
) -> np.ndarray:
    """The weight of each result at each node, from the leaves that the examples `reached`."""
    counts = np.zeros((len(tree), kinds), np.float32)
    for example in range(len(reached)):
        counts[reached[example], results[example]] += weights[example]
    for index in range(len(tree) - 1, -1, -1):
        if tree[index]["attribute"] != LEAF:
            otherwise = tree[index]["otherwise"]
            for kind in range(kinds):
                counts[index, kind] = counts[index + 1, kind] + counts[otherwise, kind]
    return counts


@kernel
def smooth(tree: np.ndarray, counts: np.ndarray, smoothing: float) -> None:
    """Turn counts into probabilities, in place: a parent's are worth `smoothing` examples."""
    parents = np.zeros(len(tree), np.int32)
    for index in range(len(tree)):
        borrowed = np.float32(smoothing if index else 0.0)
        total = borrowed
        for kind in range(counts.shape[1]):
            total += counts[index, kind]
        parent = parents[index]
        for kind in range(counts.shape[1]):
            share = (counts[index, kind] + borrowed * counts[parent, kind]) / total
            counts[index, kind] = share if share > 1e-20 else 0.0  # denormals are slow
        if tree[index]["attribute"] != LEAF:
            parents[index + 1] = parents[tree[index]["otherwise"]] = index
