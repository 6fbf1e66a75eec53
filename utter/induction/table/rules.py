"""A table's rules and exception list as plain Python values, and their wording as text."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from utter.induction.table.features import BOOLEAN, TEXT, Cell, Feature
from utter.induction.table.trees import ANY_NUMBER, LearnedTree
from utter.induction.tree import EQUAL, LEAF, LESS


class Case(NamedTuple):
    """A corrected row: its cells by column, and its class."""

    row: dict[str, Cell]
    label: Any


class Node(NamedTuple):
    """One node of a tree in preorder.

    A row that passes the test goes to the next node, and one that fails goes to `otherwise`. A
    missing number fails every test, and missing text has the value None.
    """

    column: int  # LEAF for a leaf
    test: str  # "=", "<=" or ">"
    value: Any
    otherwise: int
    result: int  # the index of the likeliest class
    rows: int  # how many training rows reach the node
    wrong: int  # how many of those rows are not of the likeliest class


Step = tuple[Node, bool]  # a test, and whether the row passes it


class RuleSet(NamedTuple):
    """Everything that the wording and the exports need of one generation of a model."""

    features: Sequence[Feature]
    classes: list[Any]
    nodes: list[Node]
    exceptions: list[Case]

    def paths(self) -> Iterator[tuple[list[Step], Node]]:
        """Yield (the steps from the root, the leaf) for each leaf, with low numbers first."""
        # One path is shared, because a copy for each waiting branch would take quadratic memory.
        path: list[Step] = []
        pending: list[tuple[int, int, Step]] = []  # a child, its parent's depth, the step to it
        index = 0
        while True:
            node = self.nodes[index]
            if node.column == LEAF:
                yield list(path), node
            else:
                failing = (node.otherwise, len(path), (node, False))
                passing = (index + 1, len(path), (node, True))
                pending += [passing, failing] if node.test == ">" else [failing, passing]
            if not pending:
                return
            index, depth, step = pending.pop()
            path[depth:] = [step]


def plain_nodes(tree: LearnedTree, features: Sequence[Feature]) -> list[Node]:
    """Convert the tree's array of nodes to `Node`s."""
    nodes = []
    results = tree.likeliest.tolist()
    row_counts, right_counts = tree.row_counts.tolist(), tree.right_counts.tolist()
    for index, (value, otherwise, column, test) in enumerate(tree.nodes.tolist()):
        if column == LEAF:
            sign, value = "", None
        elif test == EQUAL:
            sign, value = "=", features[column].cell(value)
        elif test == LESS:
            sign, value = "<=", math.nextafter(value, -math.inf)
        else:
            sign = ">"
        rows = row_counts[index]
        wrong = rows - right_counts[index]
        nodes.append(Node(column, sign, value, otherwise, results[index], rows, wrong))
    return nodes


def printable(name: object) -> str:
    """A column's or class's name on one line, with no control code that a terminal would obey."""
    return str(name) if str(name).isprintable() and str(name) else repr(name)


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 row" or "2 clashes"."""
    if number == 1:
        return f"1 {noun}"
    ending = "es" if noun.endswith("sh") else "s"
    return f"{number:,} {noun}{ending}"


def word_cell(cell: Cell) -> str:
    if cell is None:
        return "missing"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else repr(cell)


def word_support(node: Node) -> str:
    """How many training rows reach the node, such as "12 rows, 1 wrong"."""
    return counted(node.rows, "row") + (f", {node.wrong:,} wrong" if node.wrong else "")


def word_case(case: Case) -> str:
    tests = (_word_choice(printable(name), [cell], True) for name, cell in case.row.items())
    return f"if {' and '.join(tests)} then {printable(case.label)}"


def word_rules(rules: RuleSet) -> Iterator[str]:
    """A line for each leaf, with one condition for each column, and then for each exception."""
    for path, leaf in rules.paths():
        columns: dict[int, list[Step]] = {}
        for node, passed in path:
            columns.setdefault(node.column, []).append((node, passed))
        conditions = [word_condition(rules.features[n], steps) for n, steps in columns.items()]
        start = f"if {' and '.join(conditions)} then" if path else "always"
        yield f"{start} {printable(rules.classes[leaf.result])}  ({word_support(leaf)})"
    for case in rules.exceptions:
        yield f"exception: {word_case(case)}"


def word_path(
    rules: RuleSet, row: Sequence[Cell], leaf: int, exception: Case | None
) -> Iterator[str]:
    """The tests that lead a row to its `leaf`, each with the row's own value, and the answer."""
    index = 0
    while (node := rules.nodes[index]).column != LEAF:
        feature, cell = rules.features[node.column], row[node.column]
        passed = leaf < node.otherwise
        if feature.kind == TEXT:
            unseen = (cell or "") not in feature.names
        else:
            unseen = cell is None and not feature.gaps
        remark = ", which training never saw" if unseen else ""
        test = word_condition(feature, [(node, passed)], cell is None or unseen)
        yield f"{test}  (it is {word_cell(cell)}{remark})"
        index = index + 1 if passed else node.otherwise
    answer = f"{printable(rules.classes[node.result])}  ({word_support(node)})"
    if exception is None:
        yield f"so {answer}"
    else:
        yield f"the rules say {answer}"
        yield f"the row is on the exception list, so {printable(exception.label)}"


def word_condition(feature: Feature, steps: Sequence[Step], exact: bool = False) -> str:
    """Merge several tests on one column into one condition.

    Unless `exact`, the condition may be shortened in ways that hold only for the values seen in
    training, such as "= 'b'" for "!= 'a'" in a column of two names.
    """
    name = printable(feature.name)
    if feature.kind == TEXT:
        if equal := [node.value for node, passed in steps if passed]:
            return _word_choice(name, equal, True)
        excluded = [node.value for node, _ in steps]
        if not exact and len(feature.names) <= 2 * len(excluded):
            cells = [known or None for known in feature.names]
            return _word_choice(name, [cell for cell in cells if cell not in excluded], True)
        return _word_choice(name, excluded, False)

    lows = [node.value for node, passed in steps if passed == (node.test == ">")]
    highs = [node.value for node, passed in steps if passed != (node.test == ">")]
    low, high = max(lows, default=-math.inf), min(highs, default=ANY_NUMBER)
    if low == ANY_NUMBER:
        return f"{name} is missing"
    if not lows and high == ANY_NUMBER:
        return f"{name} is not missing"
    if feature.kind == BOOLEAN and (0 <= low < 1 <= high or low < 0 <= high < 1):
        text = f"{name} = {bool(lows)}"
    elif high == ANY_NUMBER:
        text = f"{name} > {word_cell(low)}"
    elif lows:
        text = f"{word_cell(low)} < {name} <= {word_cell(high)}"
    else:
        text = f"{name} <= {word_cell(high)}"
    takes_missing = (feature.gaps or exact) and not any(passed for _, passed in steps)
    return f"({text} or missing)" if takes_missing else text


def _word_choice(name: str, cells: Sequence[Cell], among: bool) -> str:
    """The condition that column `name` is, or without `among` is not, one of `cells`."""
    if len(cells) > 1:
        listed = ", ".join(sorted(map(word_cell, cells)))
        return f"{name} {'in' if among else 'not in'} {{{listed}}}"
    if cells[0] is None:
        return f"{name} is missing" if among else f"{name} is not missing"
    return f"{name} {'=' if among else '!='} {word_cell(cells[0])}"
