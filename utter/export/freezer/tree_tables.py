"""Pruned trees in the frozen form, with only the results and chunks that are still needed."""

from bisect import bisect_left
from itertools import compress, pairwise

import numpy as np

from utter.core.errors import ModelError
from utter.export.freezer.full_trees import Source
from utter.export.freezer.pruner import Pruned
from utter.export.frozen import NodeTable, Rules, leaf
from utter.export.walker_attributes import NUMBERS, RUNS
from utter.induction.tree import EQUAL, GREATER, NOT_EQUAL
from utter.rules.attributes.catalogue import NAMES, Column, Kind, kind_of
from utter.rules.attributes.symbols import starts_of


def tree_tables(source: Source, pruned: Pruned, table: NodeTable) -> Rules:
    """The stress tree and the units. Their nodes go into `table`."""
    symbols = source.symbols
    chunks = np.unique(symbols.tables.outcome_chunks[pruned.outcomes]).tolist()
    grafter = _Grafter(source, pruned, table, chunks)
    ballots: dict[int, int] = {}
    stress_leaves = pruned.labels[: source.roots[1]][~pruned.tests[: source.roots[1]]]
    for label in np.unique(stress_leaves).tolist():
        ballots[label] = len(ballots)
    stress_tree, units = grafter.tree(0, ballots), {}
    for unit, (first, last) in enumerate(pairwise(starts_of(symbols.unit_chunks))):
        if pruned.trees[unit + 1]:
            kept = list(compress(range(last - first), pruned.outcomes[first:last]))
            root = grafter.tree(unit + 1, {result: n for n, result in enumerate(kept)})
            own = [bisect_left(chunks, symbols.unit_chunks[unit][result]) for result in kept]
            units[symbols.units[unit]] = (root, own)
    return {
        "chunks": [list(symbols.chunks[chunk]) for chunk in chunks],
        "ballots": [source.ballots[label] for label in ballots],
        "stress_tree": stress_tree,
        "units": units,
    }


class _Grafter:
    """Moves trees into a NodeTable, with every test turned into = or <."""

    def __init__(self, source: Source, pruned: Pruned, table: NodeTable, chunks: list[int]) -> None:
        self._source, self._pruned, self._table = source, pruned, table
        self._chunk_values = [0, *(chunk + 1 for chunk in chunks)]  # as attributes have them
        self._kinds = [kind_of(attribute) for attribute in range(len(NAMES))]

    def tree(self, number: int, results: dict[int, int]) -> int:
        """The root of a tree, whose labels are renumbered by `results`."""
        root, *later = self._source.roots[number : number + 2].tolist()
        tests = root + np.flatnonzero(self._pruned.tests[root : later[0] if later else None])
        moved: dict[int, int] = {}

        def way(node: int) -> int:
            return moved[node] if node in moved else leaf(results[self._pruned.labels[node]])

        rows = self._source.nodes[tests][["attribute", "test", "value", "otherwise"]].tolist()
        for node, (attribute, test, value, otherwise) in zip(tests[::-1], rows[::-1], strict=True):
            passed, failed = way(node + 1), way(otherwise)
            if test in (NOT_EQUAL, GREATER):
                passed, failed = failed, passed
            sign = "=" if test in (EQUAL, NOT_EQUAL) else "<"
            moved[node] = self._node(attribute, sign, value + (test == GREATER), passed, failed)
        return way(root)

    def _node(self, attribute: int, sign: str, value: int, passed: int, failed: int) -> int:
        name, possible = NAMES[attribute], True
        if attribute == Column.PART_OF_SPEECH:  # always unknown, which is 0
            return passed if (value == 0 if sign == "=" else value > 0) else failed
        if name not in NUMBERS and name not in RUNS:
            raise ModelError(f"rules that test {name} cannot be exported")
        if self._kinds[attribute] is Kind.CHUNK:
            value, possible = self._renumbered(value)
        elif self._kinds[attribute] is Kind.TWO_CHUNKS:
            values = divmod(value, len(self._source.symbols.chunks) + 1)
            (first, first_kept), (second, second_kept) = map(self._renumbered, values)
            value = first * len(self._chunk_values) + second * first_kept
            possible = first_kept and second_kept
        if sign == "=" and not possible:
            return failed
        return self._table.add(name, sign, value, passed, failed)

    def _renumbered(self, value: int) -> tuple[int, bool]:
        """The new value of a chunk, or of the next that is kept; and whether it is kept."""
        place = bisect_left(self._chunk_values, value)
        return place, self._chunk_values[place : place + 1] == [value]
