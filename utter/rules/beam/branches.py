"""The stress rule's first tests, on the part of speech.

Each tree has a branch for verbs, one for other words, and one for when the class is not known.
That one is grown from all the words, so knowing classes costs a bare word nothing.
"""

from itertools import pairwise

import numpy as np

from utter.induction.tree import EQUAL, LEAF, NODE
from utter.rules.attributes.catalogue import Attribute
from utter.rules.attributes.classes import UNKNOWN, VERB
from utter.rules.attributes.symbols import places_in
from utter.rules.beam.votes import VOTE, Rule, join


def by_class(unknown: Rule, verbs: Rule, others: Rule) -> Rule:
    """One rule of three with as many trees."""
    trees = zip(*map(_trees, (unknown, verbs, others)), strict=True)
    return join([_under(UNKNOWN, a, _under(VERB, b, c)) for a, b, c in trees], 1)


def has_classes(rule: Rule) -> bool:
    roots = rule.nodes[rule.roots.ravel()][["attribute", "test", "value"]].tolist()
    return all(root == (Attribute.PART_OF_SPEECH, EQUAL, UNKNOWN) for root in roots)


def without_classes(rule: Rule) -> Rule:
    """The rule as it is for a word whose class is not known."""
    if not has_classes(rule):
        return rule
    ends = rule.nodes["otherwise"][rule.roots.ravel()]
    return join([_part(rule, a + 1, b) for a, b in zip(rule.roots.ravel(), ends, strict=True)], 1)


def _trees(rule: Rule) -> list[Rule]:
    return [_part(rule, *edges) for edges in pairwise([*rule.roots.ravel(), len(rule.nodes)])]


def _part(rule: Rule, start: int, end: int) -> Rule:
    """The subtree with these nodes, and only its own votes."""
    nodes = rule.nodes[start:end].copy()
    leaf = nodes["attribute"] == LEAF
    firsts, sizes = nodes["value"][leaf], nodes["otherwise"][leaf] - nodes["value"][leaf]
    ends = np.cumsum(sizes)
    votes = rule.votes[places_in(firsts, sizes)]
    nodes["otherwise"] -= start
    nodes["value"][leaf], nodes["otherwise"][leaf] = ends - sizes, ends
    return Rule(nodes, votes, np.zeros((1, 1), np.int32))


def _under(pos: int, passed: Rule, failed: Rule) -> Rule:
    test = np.array([(pos, 1 + len(passed.nodes), Attribute.PART_OF_SPEECH, EQUAL)], NODE)
    root = np.zeros((1, 1), np.int32)
    return join([Rule(test, np.zeros(0, VOTE), root), passed, failed], 1)._replace(roots=root)
