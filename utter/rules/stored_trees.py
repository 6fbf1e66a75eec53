"""Rules as stored: a table of the distinct nodes, and each tree as a list of numbers into it."""

from collections.abc import Sequence

import numpy as np

from utter.core.kernels import kernel
from utter.induction.tree import LEAF, NODE
from utter.rules.archive import Archive
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.symbols import starts_from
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
    cast = rule.votes[
        np.repeat(table["value"] - starts_from(sizes)[:-1], sizes) + np.arange(sizes.sum())
    ]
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
        nodes = np.empty(len(kinds), NODE)
        return Rule(nodes, votes, _link(table, kinds, nodes).reshape(units, -1))


@kernel
def _link(table: np.ndarray, kinds: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Fill `nodes` and return the roots: in preorder, what follows a leaf is an `otherwise`."""
    open_tests, roots = np.empty(len(kinds), np.int32), np.empty(len(kinds), np.int32)
    depth = trees = 0
    after_leaf = True
    for index, kind in enumerate(kinds):
        if not 0 <= kind < len(table):
            raise ValueError("a node is missing")
        nodes[index] = table[kind]
        if after_leaf and depth:
            depth -= 1
            nodes[open_tests[depth]]["otherwise"] = index
        elif after_leaf:
            roots[trees] = index
            trees += 1
        after_leaf = nodes[index]["attribute"] == LEAF
        open_tests[depth] = index
        depth += not after_leaf
    if depth:
        raise ValueError("a tree is unfinished")
    return roots[:trees].copy()
