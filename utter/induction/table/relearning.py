"""Learning corrections into the present rules, while keeping the rules that they do not touch.

A tree regrows only the leaves that a correction reaches. Either form can then get a rule for
corrections that are alike. A change is kept only if it moves few other rows, and a correction that
no such change explains stays on the exception list.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from utter.induction.table.card import POINTS_TO_DOUBLE, Card, probabilities_of
from utter.induction.table.conditions import Condition, Range, Rule
from utter.induction.table.covering import covers_of
from utter.induction.table.rows import Training, rounded
from utter.induction.table.state import Learned, answers_of, rule_count
from utter.induction.table.tree_learning import grow_branches
from utter.induction.table.trees import (
    Branch,
    Growth,
    LearnedTree,
    as_branches,
    as_nodes,
    counted_tree,
    find_leaves,
)

_MOVED_SHARE = 0.003  # the share of the other rows that may move for each correction learned
_TESTS_PER_COLUMN = 10  # a new rule's test is charged for being the best of so many on each column
_MAX_SEARCHES = 50  # how many corrections one relearning tries to find a rule for


def refitted_tree(
    tree: LearnedTree, training: Training, touched: np.ndarray, growth: Growth, classes: list[Any]
) -> LearnedTree:
    """The tree after the rows of the matrix `touched` have joined or left its training."""
    tree = _recounted(as_branches(tree), training)
    is_touched = np.zeros(len(tree.nodes), bool)
    is_touched[find_leaves(tree.nodes, tree.sets, touched)] = True
    answers = tree.max_probabilities if classes == [None] else tree.likeliest

    def without_idle_test(index: int, branch: Branch | None) -> Branch | None:
        yes, no = index + 1, tree.nodes["otherwise"][index]
        if branch is None or branch.yes or branch.no:
            return branch
        is_touched[index] = is_touched[yes] or is_touched[no]
        return None if is_touched[index] and answers[yes] == answers[no] else branch

    tree = _recounted(as_branches(tree, without_idle_test), training)
    reached = find_leaves(tree.nodes, tree.sets, training.matrix)
    grafts = {
        leaf: _regrown(tree, leaf, training.take(reached == leaf), growth)
        for leaf in np.unique(find_leaves(tree.nodes, tree.sets, touched)).tolist()
    }
    return _recounted(as_branches(tree, grafts.get), training)


def without_idle_rules(
    card: Card, pins: Sequence[Rule], training: Training, touched: np.ndarray, classes: list[Any]
) -> Card:
    """The card without the rules that served only the rows `touched`, which have left training."""

    def loss(rules: Sequence[Rule]) -> float:
        totals = Card(tuple(rules)).with_pins(pins).totals(training.matrix, classes)
        if training.is_numeric:
            return float(training.weights @ (totals[:, 0] - training.results) ** 2)
        own = probabilities_of(totals)[np.arange(len(totals)), training.results]
        return float(-training.weights @ np.log(own.clip(1e-300)))

    rules = list(card.rules)
    for rule in card.rules[:0:-1]:
        others = [other for other in rules if other is not rule]
        if rule.conditions and rule.covers(touched).any() and loss(others) <= loss(rules):
            rules = others
    return Card(tuple(rules))


class Relearning:
    """One attempt to learn corrections into rules that were learned without them.

    `corrected` is the training with every correction, and `pending` marks the corrections that the
    rules get wrong. `before` has the same rows in the same order, as they were without the pending
    corrections, so a row that only a correction added has the weight 0 there.
    """

    def __init__(
        self,
        corrected: Training,
        before: Training,
        pending: np.ndarray,
        classes: list[Any],
        pins: Sequence[Rule],
        growth: Growth,
        tolerance: float,
    ) -> None:
        self.corrected, self.before, self.pending = corrected, before, pending.copy()
        self.classes, self.pins, self.growth = classes, pins, growth
        self.tolerance = tolerance  # two numbers that differ by no more are the same answer
        self._allowance = _MOVED_SHARE * before.weights.sum()

    def learn(self, learned: Learned) -> Learned:
        self._answers = self._answer(learned)
        if not isinstance(learned, Card):
            learned = self._regrow_leaves(learned)
        for row in np.flatnonzero(self.pending)[::-1][:_MAX_SEARCHES].tolist():
            if self.pending[row]:
                learned = self._add_rule(learned, row)
        return learned

    def _answer(self, learned: Learned) -> np.ndarray:
        whole = learned.with_pins(self.pins) if isinstance(learned, Card) else learned
        return answers_of(whole, self.classes, self.corrected.matrix)

    def _training(self, learning: np.ndarray) -> Training:
        """The rows, with the corrections learned so far and those that `learning` marks."""
        waits = self.pending & ~learning
        results = np.where(waits, self.before.results, self.corrected.results)
        weights = np.where(waits, self.before.weights, self.corrected.weights)
        return self.corrected._replace(results=results, weights=weights).take(weights > 0)

    def _fixed_by(self, answers: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Which of the `rows` these answers fix. It is none if they move too many others."""
        errors = np.abs(answers - self.corrected.results[rows])
        fixed = self.pending[rows] & (errors <= self.tolerance)
        moved = ~self.pending[rows] & (np.abs(answers - self._answers[rows]) > self.tolerance)
        allowed = self._allowance * self.corrected.weights[rows[fixed]].sum()
        return rows[fixed & (self.corrected.weights[rows[moved]].sum() <= allowed)]

    def _fits_budget(self, rules: int) -> bool:
        return self.growth.max_rules is None or rules <= self.growth.max_rules

    def _regrow_leaves(self, tree: LearnedTree) -> LearnedTree:
        reached = find_leaves(tree.nodes, tree.sets, self.corrected.matrix)
        grafts, rules = {}, rule_count(tree)
        for leaf in np.unique(reached[self.pending]).tolist():
            rows = np.flatnonzero(reached == leaf)
            inside = self.corrected.take(rows)
            graft = _regrown(tree, leaf, inside, self.growth)
            subtree = counted_tree(*as_nodes(graft), inside)
            fixed = self._fixed_by(answers_of(subtree, self.classes, inside.matrix), rows)
            if len(fixed) and self._fits_budget(rules + rule_count(subtree) - 1):
                grafts[leaf], rules = graft, rules + rule_count(subtree) - 1
                self.pending[fixed] = False
        if grafts:
            training = self._training(np.zeros(len(reached), bool))
            tree = _recounted(as_branches(tree, grafts.get), training)
            self._answers = self._answer(tree)
        return tree

    def _add_rule(self, learned: Learned, row: int) -> Learned:
        """Add the simplest rule that explains this correction and others like it, if one does."""
        features, matrix, results, weights, _ = self.corrected
        if self.corrected.is_numeric:
            errors = results - self._answers
            alike = self.pending & (np.sign(errors) == np.sign(errors[row]))
            at_risk = ~alike
        else:
            alike = self.pending & (results == results[row])
            at_risk = ~alike & (self._answers != results[row])
        if weights[alike].sum() < self.growth.min_samples_leaf:
            return learned
        test_cost = math.log(_TESTS_PER_COLUMN * len(features))
        for cover in covers_of(features, matrix, row, weights * alike - weights * at_risk):
            # The corrections must be too rare a cluster to be found by luck among so many rules.
            rarity = math.log((weights[at_risk].sum() + 1) / (cover.broken + 1))
            is_luck = (cover.fixed - 0.5) * rarity < test_cost * len(cover.conditions)
            is_small = cover.fixed < self.growth.min_samples_leaf
            is_long = len(cover.conditions) > (self.growth.max_depth or len(features))
            if is_small or is_long or (is_luck and self.growth.confidence is not None):
                continue
            covered = alike & Rule(cover.conditions).covers(matrix)
            if isinstance(learned, Card):
                changed: Learned = self._with_points(learned, cover.conditions, covered, row)
            else:
                changed = self._with_tests(learned, cover.conditions, covered)
            answers = self._answer(changed)
            fixed = self._fixed_by(answers, np.arange(len(answers)))
            if len(fixed) and self._fits_budget(rule_count(changed)):
                self.pending[fixed], self._answers = False, answers
                return changed
        return learned

    def _with_points(
        self, card: Card, conditions: tuple[Condition, ...], covered: np.ndarray, row: int
    ) -> Card:
        """The card with a rule that has just the points to give the covered rows their answers."""
        results = self.corrected.results
        if self.corrected.is_numeric:
            errors = (results - self._answers)[covered]
            label, points = None, rounded(errors.mean(), self.corrected.moments()[1])
        else:
            totals = card.with_pins(self.pins).totals(
                self.corrected.matrix[:, covered], self.classes
            )
            behind = (totals.max(axis=1) - totals[:, results[row]]).max()
            label, points = self.classes[results[row]], float(math.ceil(behind) + POINTS_TO_DOUBLE)
            if len(self.classes) == 2 and results[row] == 0:  # the card scores the second class
                label, points = self.classes[1], -points
        rule = Rule(conditions, points=((label, points),))
        for place, other in enumerate(card.rules):
            if other.subject == rule.subject:
                both = dict(other.points) | {label: dict(other.points).get(label, 0.0) + points}
                rule = other._replace(points=tuple(both.items()))
                return Card((*card.rules[:place], rule, *card.rules[place + 1 :]))
        return Card((*card.rules, rule))

    def _with_tests(
        self, tree: LearnedTree, conditions: tuple[Condition, ...], covered: np.ndarray
    ) -> LearnedTree:
        """The tree with the conditions tested below each leaf that a covered row reaches."""
        chain = None
        for condition in reversed(conditions):
            if (
                isinstance(condition, Range)
                and -math.inf < condition.low < condition.high < math.inf
            ):
                chain = Branch(condition._replace(low=-math.inf), chain)
                condition = condition._replace(high=math.inf)
            chain = Branch(condition, chain)
        leaves = find_leaves(tree.nodes, tree.sets, self.corrected.matrix[:, covered]).tolist()
        room = (self.growth.max_depth or math.inf) - len(as_nodes(chain)[0]) // 2
        grafts = {leaf: chain for leaf in leaves if _depth(tree, leaf) <= room}
        return _recounted(as_branches(tree, grafts.get), self._training(covered))


def _depth(tree: LearnedTree, leaf: int) -> int:
    index = depth = 0
    while index != leaf:
        otherwise = tree.nodes["otherwise"][index]
        index, depth = index + 1 if leaf < otherwise else otherwise, depth + 1
    return depth


def _regrown(tree: LearnedTree, leaf: int, inside: Training, growth: Growth) -> Branch | None:
    if growth.max_depth is not None:
        growth = growth._replace(max_depth=growth.max_depth - _depth(tree, leaf))
    return None if growth.max_depth == 0 else grow_branches(inside, growth)


def _recounted(root: Branch | None, training: Training) -> LearnedTree:
    """The tree with its statistics, and without any test that sends every row the same way."""
    tree = counted_tree(*as_nodes(root), training)
    rows = tree.row_counts
    if rows.all():
        return tree

    def without_empty_side(index: int, branch: Branch | None) -> Branch | None:
        if branch is None or (rows[index + 1] and rows[tree.nodes["otherwise"][index]]):
            return branch
        return branch.yes if rows[index + 1] else branch.no

    return counted_tree(*as_nodes(as_branches(tree, without_empty_side)), training)
