"""A decision tree is a flat array of nodes in preorder.

An example that passes a node's test goes on to the next node, and one that fails goes to
`otherwise`. A leaf has the attribute LEAF, and its `value` is the result.
"""

from collections.abc import Callable, Iterator

import numpy as np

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
