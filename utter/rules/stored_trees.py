"""Rules as stored: a table of the distinct nodes, and each tree as a list of numbers into it."""

from collections.abc import Sequence

import numpy as np

from utter.induction.tree import LEAF, NODE
from utter.rules.archive import Archive
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.symbols import places_in, starts_from
from utter.rules.beam.votes import VOTE, Rule, no_rule


def pack_rule(name: str, rule: Rule) -> dict[str, np.ndarray]:
    from utter.induction.examples import first_of_each, number_rows  # only learning needs pandas

    nodes, leaf = rule.nodes, rule.nodes["attribute"] == LEAF
    sizes = np.where(leaf, nodes["otherwise"] - nodes["value"], 0)
    votes = rule.votes.view(np.uint32)
    kinds = number_rows(
        [
            nodes["attribute"] - LEAF,
            nodes["test"],
            np.where(leaf, 0, nodes["value"].view(np.uint32)),
            *(
                votes.take(nodes["value"] + rank, mode="clip") * (rank < sizes)
                for rank in range(sizes.max(initial=0))
            ),
        ]
    )
    firsts = first_of_each(kinds)
    order = np.argsort(-np.bincount(kinds), kind="stable")  # common nodes get short numbers
    table, sizes = nodes[firsts[order]], sizes[firsts[order]]
    cast = rule.votes[places_in(table["value"], sizes)]
    return {
        f"{name}/trees": np.argsort(order)[kinds],
        f"{name}/attributes": table["attribute"] - LEAF,
        f"{name}/tests": table["test"],
        f"{name}/values": np.where(sizes, sizes, table["value"]),
        f"{name}/results": cast["result"],
        f"{name}/shares": cast["share"],
    }


def unpack_rule(archive: Archive, attribute_names: Sequence[str], name: str, units: int) -> Rule:
    """The rule that `pack_rule` stored when the attributes had those names."""
    kinds = archive[f"{name}/trees"]
    if not len(kinds):
        return no_rule()
    with archive.checked():
        columns = np.array([LEAF, *map(NAMES.index, attribute_names)])
        values = archive[f"{name}/values"]
        table = np.zeros(len(values), NODE)
        table["attribute"] = columns[archive[f"{name}/attributes"]]
        table["test"] = archive[f"{name}/tests"]
        leaf = table["attribute"] == LEAF
        starts = starts_from(values * leaf)
        table["value"], table["otherwise"] = np.where(leaf, starts[:-1], values), starts[1:]
        votes = np.empty(starts[-1], VOTE)
        votes["result"], votes["share"] = archive[f"{name}/results"], archive[f"{name}/shares"]
        nodes = table.take(kinds)
        return Rule(nodes, votes, _link(nodes, leaf.take(kinds)).reshape(units, -1))


def _link(nodes: np.ndarray, leaf: np.ndarray) -> np.ndarray:
    """Set each test's `otherwise`, and give the roots.

    In preorder a test opens a branch and a leaf closes one. So a test's `otherwise` is the next
    node at its own level, and a root is the first node at a new lowest level.
    """
    after = np.cumsum(1 - 2 * leaf.view(np.int8), dtype=np.int32)
    levels = np.concatenate([np.zeros(1, np.int32), after[:-1]])
    lowest = np.minimum.accumulate(levels)
    if after[-1] >= lowest[-1]:
        raise ValueError("a tree is unfinished")
    depths = levels - lowest
    order = np.argsort(depths.astype(np.min_scalar_type(depths.max())), kind="stable")
    following = np.empty(len(nodes), np.int32)
    following[order[:-1]] = order[1:]
    np.copyto(nodes["otherwise"], following, where=~leaf)
    return np.flatnonzero(np.diff(lowest, prepend=1)).astype(np.int32)
