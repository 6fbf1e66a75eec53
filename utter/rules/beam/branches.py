"""The first tests of the stress rule, which branch on the part of speech.

Each tree has a branch for verbs, one for other words, and one for words whose part of speech is
unknown. The last is grown from all the training words, so a word with no part of speech is
pronounced as if the other branches did not exist.
"""

from itertools import pairwise

import numpy as np

from utter.induction.tree import EQUAL, LEAF, NODE
from utter.rules.attributes.catalogue import Attribute
from utter.rules.attributes.classes import UNKNOWN, VERB
from utter.rules.attributes.symbols import run_indices
from utter.rules.beam.votes import VOTE, Rule, join


def by_class(unknown: Rule, verbs: Rule, others: Rule) -> Rule:
    """Combine three stress rules with equally many trees into one that tests the part of speech."""
    trees = [
        _branch(UNKNOWN, for_unknown, _branch(VERB, for_verbs, for_others))
        for for_unknown, for_verbs, for_others in zip(
            _trees(unknown), _trees(verbs), _trees(others), strict=True
        )
    ]
    return join(trees, 1)


def has_classes(rule: Rule) -> bool:
    """Whether a stress rule was combined by `by_class`."""
    roots = rule.nodes[rule.roots.ravel()][["attribute", "test", "value"]].tolist()
    return all(root == (Attribute.PART_OF_SPEECH, EQUAL, UNKNOWN) for root in roots)


def without_classes(rule: Rule) -> Rule:
    """The part of a stress rule that applies when the part of speech is unknown."""
    if not has_classes(rule):
        return rule
    roots = rule.roots.ravel()
    return join([_subtree(rule, root + 1, rule.nodes["otherwise"][root]) for root in roots], 1)


def _trees(rule: Rule) -> list[Rule]:
    return [_subtree(rule, *edges) for edges in pairwise([*rule.roots.ravel(), len(rule.nodes)])]


def _subtree(rule: Rule, start: int, end: int) -> Rule:
    """The subtree `rule.nodes[start:end]` as a rule, with only the votes of its own leaves."""
    nodes = rule.nodes[start:end].copy()
    leaf = nodes["attribute"] == LEAF
    firsts, sizes = nodes["value"][leaf], nodes["otherwise"][leaf] - nodes["value"][leaf]
    ends = np.cumsum(sizes)
    votes = rule.votes[run_indices(firsts, sizes)]
    nodes["otherwise"] -= start
    nodes["value"][leaf], nodes["otherwise"][leaf] = ends - sizes, ends
    return Rule(nodes, votes, np.zeros((1, 1), np.int32))


def _branch(pos: int, passed: Rule, failed: Rule) -> Rule:
    """A tree whose root tests whether the part of speech is `pos`."""
    test = np.array([(pos, 1 + len(passed.nodes), Attribute.PART_OF_SPEECH, EQUAL)], NODE)
    root = np.zeros((1, 1), np.int32)
    return join([Rule(test, np.zeros(0, VOTE), root), passed, failed], 1)._replace(roots=root)
