"""One generation's rules and its exception list as plain values, for wording and for export."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from utter.induction.features import Cell, Feature
from utter.induction.table_trees import TableTree
from utter.induction.tree import EQUAL, LEAF, LESS


class Case(NamedTuple):
    """A corrected row: its cells by column, and its class."""

    row: dict[str, Cell]
    label: Any


class Node(NamedTuple):
    """A row that passes goes to the next node. A missing number fails; missing text is None."""

    column: int  # LEAF for a leaf
    test: str  # "=", "<=" or ">"
    value: Any
    otherwise: int
    result: int  # the place of its likeliest class
    rows: int
    wrong: int


class RuleSet(NamedTuple):
    features: Sequence[Feature]
    classes: list[Any]
    nodes: list[Node]
    exceptions: list[Case]

    @property
    def needed(self) -> list[int]:
        """The columns that can change an answer."""
        tested = {node.column for node in self.nodes}
        return [n for n in range(len(self.features)) if self.exceptions or n in tested]

    def paths(self) -> Iterator[tuple[list[tuple[Node, bool]], Node]]:
        """Each leaf, after the tests on the way and whether they are passed; low numbers first."""
        pending: list[tuple[int, list[tuple[Node, bool]]]] = [(0, [])]
        while pending:
            index, path = pending.pop()
            node = self.nodes[index]
            if node.column == LEAF:
                yield path, node
                continue
            ways = [(node.otherwise, [*path, (node, False)]), (index + 1, [*path, (node, True)])]
            pending += reversed(ways) if node.test == ">" else ways


def plain_nodes(tree: TableTree, features: Sequence[Feature]) -> list[Node]:
    nodes = []
    results = tree.probabilities.argmax(axis=1).tolist()
    for index, (value, otherwise, column, test) in enumerate(tree.nodes.tolist()):
        if column == LEAF:
            sign, value = "", None
        elif test == EQUAL:
            sign, value = "=", features[column].cell(value)
        elif test == LESS:
            sign, value = "<=", math.nextafter(value, -math.inf)
        else:
            sign = ">"
        rows = int(tree.support[index].sum())
        wrong = rows - int(tree.support[index, results[index]])
        nodes.append(Node(column, sign, value, otherwise, results[index], rows, wrong))
    return nodes
