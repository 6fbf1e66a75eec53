"""One generation's rules and its exception list as plain values, for wording and for export."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from utter.induction.table.features import BOOLEAN, TEXT, Cell, Feature
from utter.induction.table.trees import ANY_NUMBER, TableTree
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


# Rules, and the path of one row through them, in words.


Step = tuple[Node, bool]  # a test, and whether it is passed


def plain(name: object) -> str:
    """A column or a class, on one line and with nothing that a terminal would obey."""
    return str(name) if str(name).isprintable() and str(name) else repr(name)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('sh') else 's'}"


def word_cell(cell: Cell) -> str:
    if cell is None:
        return "missing"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else repr(cell)


def word_support(node: Node) -> str:
    return count(node.rows, "row") + (f", {node.wrong:,} wrong" if node.wrong else "")


def word_case(case: Case) -> str:
    tests = (_word_choice(plain(name), [cell], True) for name, cell in case.row.items())
    return f"if {' and '.join(tests)} then {plain(case.label)}"


def word_rules(rules: RuleSet) -> Iterator[str]:
    """A line for each leaf, with one condition for each column, and then for each exception."""
    for path, leaf in rules.paths():
        columns: dict[int, list[Step]] = {}
        for step in path:
            columns.setdefault(step[0].column, []).append(step)
        conditions = [word_steps(rules.features[n], steps) for n, steps in columns.items()]
        start = f"if {' and '.join(conditions)} then" if path else "always"
        yield f"{start} {plain(rules.classes[leaf.result])}  ({word_support(leaf)})"
    for case in rules.exceptions:
        yield f"exception: {word_case(case)}"


def word_path(rules: RuleSet, row: Sequence[Cell], leaf: int, taught: Case | None) -> Iterator[str]:
    """The tests that lead a row to its `leaf`, each with the row's own value, and the answer."""
    index = 0
    while (node := rules.nodes[index]).column != LEAF:
        feature, cell, passed = rules.features[node.column], row[node.column], leaf < node.otherwise
        unseen = feature.kind == TEXT and (cell or "") not in feature.names
        unseen |= feature.kind != TEXT and cell is None and not feature.gaps
        remark = ", which training never saw" if unseen else ""
        test = word_steps(feature, [(node, passed)], cell is None or unseen)
        yield f"{test}  (it is {word_cell(cell)}{remark})"
        index = index + 1 if passed else node.otherwise
    answer = f"{plain(rules.classes[node.result])}  ({word_support(node)})"
    if taught is None:
        yield f"so {answer}"
    else:
        yield f"the rules say {answer}"
        yield f"the row is on the exception list, so {plain(taught.label)}"


def word_steps(feature: Feature, steps: Sequence[Step], exact: bool = False) -> str:
    """Tests on one column as one condition. Unless `exact`, it is of what training saw alone."""
    name = plain(feature.name)
    if feature.kind == TEXT:
        if equal := [node.value for node, passed in steps if passed]:
            return _word_choice(name, equal, True)
        barred = [node.value for node, _ in steps]
        if not exact and len(feature.names) <= 2 * len(barred):
            return _word_choice(
                name, [n or None for n in feature.names if (n or None) not in barred], True
            )
        return _word_choice(name, barred, False)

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
    else:
        text = f"{f'{word_cell(low)} < ' if lows else ''}{name} <= {word_cell(high)}"
    takes_missing = (feature.gaps or exact) and not any(passed for _, passed in steps)
    return f"({text} or missing)" if takes_missing else text


def _word_choice(name: str, cells: Sequence[Cell], among: bool) -> str:
    if len(cells) > 1:
        listed = ", ".join(sorted(map(word_cell, cells)))
        return f"{name} {'in' if among else 'not in'} {{{listed}}}"
    if cells[0] is None:
        return f"{name} is missing" if among else f"{name} is not missing"
    return f"{name} {'=' if among else '!='} {word_cell(cells[0])}"
