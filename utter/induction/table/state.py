"""All that a change to a model can alter, and the answers that follow from it.

A state is never altered, so keeping the earlier ones is all that undoing takes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.induction.table.card import Card, probabilities_of
from utter.induction.table.conditions import Rule
from utter.induction.table.features import Feature
from utter.induction.table.rows import Rows
from utter.induction.table.rules import RuleSet, plain_nodes
from utter.induction.table.trees import LearnedTree, find_leaves

Learned = LearnedTree | Card

MAX_UNDO = 20  # how many changes can be taken back


class Basis(NamedTuple):
    """What the rules were last learned with, which tells `relearn` what has changed since."""

    parameters: dict[str, Any]
    pins: tuple[Rule, ...]
    corrections: np.ndarray  # the matrix of the corrected rows that the rules had right


class State(NamedTuple):
    """A fitted model, apart from its training rows, which no change alters."""

    change: str  # the change that made this state, in words
    generation: int
    classes: np.ndarray  # empty for a regression
    features: list[Feature]  # the columns, with the names of training, corrections and pins
    learned_features: list[Feature]  # the columns as they were when the rules were learned
    learned: Learned
    basis: Basis
    pins: tuple[Rule, ...]
    taught: Rows  # every correction
    listed: np.ndarray  # whether each correction is on the exception list

    @property
    def labels(self) -> list[Any]:
        """The classes as plain values, or [None] for a regression."""
        return self.classes.tolist() or [None]

    @property
    def rules(self) -> Learned:
        """The tree, or the card with the pins that add points."""
        return self.learned.with_pins(self.pins) if isinstance(self.learned, Card) else self.learned

    @property
    def answer_pins(self) -> list[Rule]:
        return [pin for pin in self.pins if pin.answer is not None]

    def pinning(self, matrix: np.ndarray) -> np.ndarray:
        """For each row, the index of the last of `answer_pins` that covers it, or -1."""
        found = np.full(matrix.shape[1], -1)
        for index, pin in enumerate(self.answer_pins):
            found[pin.covers(matrix)] = index
        return found

    def overrule(
        self, matrix: np.ndarray, exceptions: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rows that a pin or an exception answers, and their class indices or numbers."""
        pins, labels = self.answer_pins, self.labels
        listed = self.taught.take(self.listed & exceptions)
        if not pins and not len(listed.results):
            return np.arange(0), listed.results
        pinned = [pin.answer if labels == [None] else labels.index(pin.answer) for pin in pins]
        results = np.append(np.array(pinned, listed.results.dtype), listed.results)
        found = listed.find(matrix)
        found = np.where(found >= 0, found + len(pins), self.pinning(matrix))
        rows = np.flatnonzero(found >= 0)
        return rows, results[found[rows]]

    def answers(self, matrix: np.ndarray, exceptions: bool = True) -> np.ndarray:
        """Each row's class index or number: an exception's, else a pin's, else the rules'."""
        if not matrix.shape[1]:
            return self.taught.results[:0]
        results = answers_of(self.rules, self.labels, matrix)
        rows, overruling = self.overrule(matrix, exceptions)
        results[rows] = overruling
        return results

    def probabilities(self, matrix: np.ndarray) -> np.ndarray:
        """Each row's probability of each class. A pin or an exception is certain."""
        if isinstance(rules := self.rules, Card):
            shares = probabilities_of(rules.totals(matrix, self.labels))
        else:
            shares = rules.probabilities_at(find_leaves(rules.nodes, rules.sets, matrix))
        rows, results = self.overrule(matrix)
        shares[rows] = 0.0
        shares[rows, results] = 1.0
        return shares

    def with_classes(self, labels: np.ndarray) -> "State":
        """The state with any new classes among `labels`, which the rules then never give."""
        if isinstance(labels[0], str) != isinstance(self.classes[0], str):
            given, known = labels.tolist()[0], self.labels[0]
            raise InputError(f"the class {given!r} is of another kind than {known!r}")
        if np.isin(labels, self.classes).all():
            return self
        classes = np.union1d(self.classes, labels)
        places = np.searchsorted(classes, self.classes)
        if isinstance(self.learned, Card):
            learned: Learned = self.learned.with_classes(self.labels, classes.tolist())
        else:
            learned = self.learned.with_classes(places, len(classes))
        taught = self.taught._replace(results=places[self.taught.results])
        return self._replace(classes=classes, learned=learned, taught=taught)

    def relisted(self, kept: bool) -> "State":
        """List the corrections that the pins and rules get wrong, and with `kept` those listed."""
        wrong = self.answers(self.taught.matrix, exceptions=False) != self.taught.results
        return self._replace(listed=wrong | self.listed if kept else wrong)

    def is_like(self, other: "State") -> bool:
        """Whether the two have the same rules, pins and corrections, so that no undo is needed."""
        mine, theirs = ((s.generation, s.labels, s.answer_pins, {*s.pins}) for s in (self, other))
        if mine != theirs:
            return False
        found = other.taught.find(self.taught.matrix)
        return bool(
            len(found) == len(other.listed)
            and (found >= 0).all()
            and (other.taught.results[found] == self.taught.results).all()
            and (other.listed[found] == self.listed).all()
        )

    def rule_set(self, training: np.ndarray) -> RuleSet:
        rules, exceptions = self.rules, self.taught.take(self.listed)
        nodes = [] if isinstance(rules, Card) else plain_nodes(rules, self.labels)
        return RuleSet(
            self.features, self.learned_features, self.labels, rules, nodes, self.pins, exceptions,
            training,
        )  # fmt: skip


def answers_of(learned: Learned, classes: Sequence[Any], matrix: np.ndarray) -> np.ndarray:
    """The index of each row's class, or its number if `classes` is [None]."""
    if isinstance(learned, Card):
        totals = learned.totals(matrix, classes)
        return totals[:, 0] if classes == [None] else totals.argmax(axis=1)
    leaves = find_leaves(learned.nodes, learned.sets, matrix)
    return (learned.max_probabilities if classes == [None] else learned.likeliest)[leaves]


def rule_count(learned: Learned) -> int:
    """How many rules there are. The start of a card's totals is not one."""
    return len(learned.rules) - 1 if isinstance(learned, Card) else (len(learned.nodes) + 1) // 2
