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
    """Yield the tree as lines of if, elif and else.

    `word_test` and `word_leaf` take the index of a node, and give the text of its test or result.
    """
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
