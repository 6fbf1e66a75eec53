"""A rule is one or more trees for each unit, whose leaves vote."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel, signed, unsigned
from utter.induction.tree import LEAF, NODE, passes
from utter.rules.attributes.catalogue import HISTORY

VOTE = np.dtype([("result", "u2"), ("share", "u2")])
WHOLE_VOTE = 63  # what one leaf's shares add up to, but for rounding and results left out
MOST_HYPOTHESES = 63  # they walk a tree together, as the bits of one integer

_MOST_RESULTS_IN_A_LEAF = 4
WALKER = np.dtype([("node", "i8"), ("hypotheses", "i8")])


class Rule(NamedTuple):
    """A leaf's votes are `votes[value:otherwise]`. A result counts within its unit's results."""

    nodes: np.ndarray
    votes: np.ndarray
    roots: np.ndarray  # (units, trees); the stress rule has one unit


def no_rule() -> Rule:
    return Rule(np.zeros(0, NODE), np.zeros(0, VOTE), np.zeros((0, 0), np.int32))


def as_rule(tree: np.ndarray, probabilities: np.ndarray, columns: np.ndarray) -> Rule:
    """A rule of one induced tree, which tests the attributes numbered in `columns`."""
    votes = _cast_votes(tree, probabilities)
    tests = tree["attribute"] != LEAF
    tree["attribute"][tests] = columns[tree["attribute"][tests]]
    return Rule(tree, votes, np.zeros((1, 1), np.int32))


def join(rules: Sequence[Rule], units: int) -> Rule:
    """One rule from the trees of several, in order."""
    nodes = np.concatenate([rule.nodes for rule in rules], dtype=NODE)
    roots, node, vote = [], 0, 0
    for rule in rules:
        part = nodes[node : node + len(rule.nodes)]
        leaf = part["attribute"] == LEAF
        part["value"][leaf] += vote
        part["otherwise"] += np.where(leaf, vote, node).astype(np.int32)
        roots.append(rule.roots.ravel() + node)
        node, vote = node + len(rule.nodes), vote + len(rule.votes)
    votes = np.concatenate([rule.votes for rule in rules])
    return Rule(nodes, votes, np.concatenate(roots).reshape(units, -1))


@kernel
def _cast_votes(tree: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Give each leaf its likeliest results, likeliest first."""
    votes = np.zeros((len(tree) + 1) // 2 * _MOST_RESULTS_IN_A_LEAF, VOTE)
    count = 0
    for index in range(len(tree)):
        if tree[index]["attribute"] != LEAF:
            continue
        tree[index]["value"], shares = count, probabilities[index]
        for rank in range(_MOST_RESULTS_IN_A_LEAF):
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
    walkers: np.ndarray,
    shares: np.ndarray,
) -> None:
    """Add each tree's votes to `shares`, which like `histories` has a row for each hypothesis.

    Hypotheses part only where a test is on their history. The trees are walked a step each in
    turn, so that their cache misses overlap. `walkers` has room for trees times hypotheses.
    """
    count, walking = len(histories), rule.roots.shape[1]
    # Field by field, since whole records are slow to read uncompiled.
    nodes, results, weights = rule.nodes, rule.votes["result"], rule.votes["share"]
    attributes, tests = nodes["attribute"], nodes["test"]
    values, otherwise = nodes["value"], nodes["otherwise"]
    standing, walkers_of = walkers["node"], walkers["hypotheses"]
    for tree in range(walking):
        standing[tree], walkers_of[tree] = rule.roots[unit, tree], (1 << count) - 1
    while walking:
        place = 0
        while place < walking:
            walker = unsigned(place)
            index = unsigned(standing[walker])
            attribute, test = int(attributes[index]), int(tests[index])
            value, failed = int(values[index]), int(otherwise[index])
            if attribute >= HISTORY:
                passed = passes(test, int(row[unsigned(attribute)]), value)
                # Arithmetic, as a branch here cannot be predicted.
                standing[walker] = failed + passed * (signed(index) + 1 - failed)
            elif attribute != LEAF:
                hypotheses, passing = int(walkers_of[walker]), 0
                for number in range(count):
                    found = int(histories[unsigned(number), unsigned(attribute)])
                    passing |= passes(test, found, value) << number
                failing, passing = hypotheses & ~passing, hypotheses & passing
                if passing and failing:
                    standing[walking], walkers_of[walking] = failed, failing
                    walkers_of[walker] = passing
                    walking += 1
                standing[walker] = signed(index) + 1 if passing else failed
            else:
                hypotheses = int(walkers_of[walker])
                for cast in range(value, failed):
                    result, share = unsigned(results[unsigned(cast)]), int(weights[unsigned(cast)])
                    for number in range(count):
                        shares[unsigned(number), result] += share * (hypotheses >> number & 1)
                walking -= 1
                standing[walker], walkers_of[walker] = standing[walking], walkers_of[walking]
            place += 1
