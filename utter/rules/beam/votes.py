"""A rule as flat arrays: one or more decision trees for each unit, whose leaves vote on results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel, signed, unsigned
from utter.induction.tree import LEAF, NODE, passes
from utter.rules.attributes.catalogue import HISTORY

VOTE = np.dtype([("result", "u2"), ("share", "u2")])
WHOLE_VOTE = 63  # the sum of one leaf's shares, apart from rounding and dropped results
MAX_HYPOTHESES = 63  # a set of hypotheses is held as the bits of one 64-bit integer

_MAX_LEAF_RESULTS = 4
# A position in a tree, with the set of hypotheses that have reached it.
CURSOR = np.dtype([("node", "i8"), ("hypotheses", "i8")])


class Rule(NamedTuple):
    """The trees of all the units, in preorder. Results are numbered within each unit.

    A leaf's votes are `votes[value:otherwise]`, where `value` and `otherwise` are its fields.
    """

    nodes: np.ndarray
    votes: np.ndarray
    roots: np.ndarray  # (units, trees); the stress rule has one unit


def no_rule() -> Rule:
    return Rule(np.zeros(0, NODE), np.zeros(0, VOTE), np.zeros((0, 0), np.int32))


def as_rule(tree: np.ndarray, probabilities: np.ndarray, columns: np.ndarray) -> Rule:
    """Convert one induced tree, in place, to a rule.

    `probabilities` has shape (nodes, results), and `columns` maps the tree's attribute numbers to
    columns of a full row of attributes.
    """
    votes = _leaf_votes(tree, probabilities)
    tests = tree["attribute"] != LEAF
    tree["attribute"][tests] = columns[tree["attribute"][tests]]
    return Rule(tree, votes, np.zeros((1, 1), np.int32))


def join(rules: Sequence[Rule], units: int) -> Rule:
    """Concatenate the trees of several rules, and divide them in order among `units` units."""
    nodes = np.concatenate([rule.nodes for rule in rules], dtype=NODE)
    roots = []
    node_offset = vote_offset = 0
    for rule in rules:
        part = nodes[node_offset : node_offset + len(rule.nodes)]
        leaf = part["attribute"] == LEAF
        part["value"][leaf] += vote_offset
        part["otherwise"] += np.where(leaf, vote_offset, node_offset).astype(np.int32)
        roots.append(rule.roots.ravel() + node_offset)
        node_offset, vote_offset = node_offset + len(rule.nodes), vote_offset + len(rule.votes)
    votes = np.concatenate([rule.votes for rule in rules])
    return Rule(nodes, votes, np.concatenate(roots).reshape(units, -1))


@kernel
def _leaf_votes(tree: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """The votes of every leaf for its likeliest results, likeliest first.

    Each leaf of `tree` is changed to point to its votes, and `probabilities` is overwritten.
    """
    votes = np.zeros((len(tree) + 1) // 2 * _MAX_LEAF_RESULTS, VOTE)
    count = 0
    for index in range(len(tree)):
        if tree[index]["attribute"] != LEAF:
            continue
        tree[index]["value"], shares = count, probabilities[index]
        for rank in range(_MAX_LEAF_RESULTS):
            result = np.argmax(shares)
            share = int(shares[result] * WHOLE_VOTE + 0.5)
            if rank and not share:
                break
            votes[count]["result"], votes[count]["share"] = result, max(share, 1)
            shares[result] = 0
            count += 1
        tree[index]["otherwise"] = count
    return votes[:count].copy()


@kernel
def vote(
    rule: Rule,
    unit: int,
    row: np.ndarray,
    histories: np.ndarray,
    cursors: np.ndarray,
    shares: np.ndarray,
) -> None:
    """Add the votes of a unit's trees to `shares`, which has shape (hypotheses, results).

    `histories` has a row for each hypothesis. All hypotheses walk down a tree together, and split
    only at a test on their history. The trees advance one node each in turn, so that their cache
    misses overlap. `cursors` is scratch space for trees * hypotheses records.
    """
    count = len(histories)
    active = rule.roots.shape[1]
    # Fields are read separately, because reading whole records is slow when uncompiled.
    nodes, results, weights = rule.nodes, rule.votes["result"], rule.votes["share"]
    attributes, tests = nodes["attribute"], nodes["test"]
    values, otherwise = nodes["value"], nodes["otherwise"]
    node_of, hypotheses_of = cursors["node"], cursors["hypotheses"]
    for tree in range(active):
        node_of[tree], hypotheses_of[tree] = rule.roots[unit, tree], (1 << count) - 1
    while active:
        slot = 0
        while slot < active:
            cursor = unsigned(slot)
            index = unsigned(node_of[cursor])
            attribute, test = int(attributes[index]), int(tests[index])
            value, on_failure = int(values[index]), int(otherwise[index])
            if attribute >= HISTORY:
                passed = passes(test, int(row[unsigned(attribute)]), value)
                # Arithmetic instead of a branch, which the processor could not predict.
                node_of[cursor] = on_failure + passed * (signed(index) + 1 - on_failure)
            elif attribute != LEAF:
                hypotheses, passing = int(hypotheses_of[cursor]), 0
                for number in range(count):
                    history_value = int(histories[unsigned(number), unsigned(attribute)])
                    passing |= passes(test, history_value, value) << number
                failing, passing = hypotheses & ~passing, hypotheses & passing
                if passing and failing:
                    node_of[active], hypotheses_of[active] = on_failure, failing
                    hypotheses_of[cursor] = passing
                    active += 1
                node_of[cursor] = signed(index) + 1 if passing else on_failure
            else:
                hypotheses = int(hypotheses_of[cursor])
                for entry in range(value, on_failure):
                    result, share = (
                        unsigned(results[unsigned(entry)]),
                        int(weights[unsigned(entry)]),
                    )
                    for number in range(count):
                        shares[unsigned(number), result] += share * (hypotheses >> number & 1)
                active -= 1
                node_of[cursor], hypotheses_of[cursor] = node_of[active], hypotheses_of[active]
            slot += 1
