"""A card of points: rules whose points add up to a total for each class, or to a number."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from utter.induction.table.conditions import Rule

POINTS_TO_DOUBLE = 10  # a lead of so many points doubles a class's odds, as on a credit scorecard
POINTS_PER_NAT = POINTS_TO_DOUBLE / math.log(2)
UNSEEN_CLASS_POINTS = -200.0  # where a class starts that training never saw


class Card(NamedTuple):
    """The rules of the form "points". The first has no conditions, and so is where totals start."""

    rules: tuple[Rule, ...]

    def with_pins(self, pins: Sequence[Rule]) -> "Card":
        """The card with the pins that add points, each in place of any rule that it edits."""
        pinned = {pin.subject: pin for pin in pins if pin.answer is None}
        rules = [pinned.pop(rule.subject, rule) for rule in self.rules]
        return Card(tuple(rule for rule in (*rules, *pinned.values()) if not rule.is_removal))

    def with_classes(self, known: Sequence[Any], classes: Sequence[Any]) -> "Card":
        """The card for more classes than it knew. The new ones start far behind."""
        start = self.rules[0].points
        behind = min([0.0, *(points for _, points in start)]) + UNSEEN_CLASS_POINTS
        start += tuple((label, behind) for label in classes if label not in known)
        return Card((in_usual_words(Rule((), points=start), classes), *self.rules[1:]))

    def totals(self, matrix: np.ndarray, classes: Sequence[Any]) -> np.ndarray:
        """Each row's total for each class. The classes of a regression are [None]."""
        places = {label: place for place, label in enumerate(classes)}
        totals = np.zeros((len(classes), matrix.shape[1]))
        for rule in self.rules:
            amounts = rule.amounts(matrix)
            for label, points in rule.points:
                totals[places[label]] += points * amounts
        return totals.T

    def importances(self, matrix: np.ndarray, classes: Sequence[Any]) -> np.ndarray:
        """Each column's share of the spread of the points. A rule's columns share its own."""
        spreads = np.zeros(len(matrix))
        for rule in self.rules:
            parts = [rule.linear] if rule.linear else rule.conditions
            spread = Card((rule,)).totals(matrix, classes).std(axis=0).sum()
            for part in parts:
                spreads[part.column] += spread / len(parts)
        return spreads / (spreads.sum() or 1.0)


def probabilities_of(totals: np.ndarray) -> np.ndarray:
    """The probability of each class, from the totals of shape (rows, classes)."""
    odds = np.exp2((totals - totals.max(axis=1, keepdims=True)) / POINTS_TO_DOUBLE)
    return odds / odds.sum(axis=1, keepdims=True)


def in_usual_words(rule: Rule, classes: Sequence[Any]) -> Rule:
    """The same rule as a card writes it: of two classes, only the second gets points."""
    if len(classes) != 2 or not rule.points:
        return rule
    lead = sum(points if label == classes[1] else -points for label, points in rule.points)
    return rule._replace(points=((classes[1], lead + 0.0),))
