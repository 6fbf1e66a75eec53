"""What an expert should look at: likely wrong labels, rows to ask about, and rules to pick."""

from typing import Any, NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.kernels import expect_work
from utter.induction.table.bins import Bins
from utter.induction.table.card import Card, probabilities_of
from utter.induction.table.card_learning import MAX_CLASSES, TREES_PER_CARD, learn_card
from utter.induction.table.conditions import Rule
from utter.induction.table.covering import covers_of
from utter.induction.table.forest import forest_answers
from utter.induction.table.rows import Rows, Training
from utter.induction.table.rules import word_rule
from utter.induction.table.state import State
from utter.induction.table.tree_learning import seconds_to_learn
from utter.induction.table.trees import Growth, find_leaves

_FOLDS = 5
_FOREST_ROWS = 1_000_000  # a fold's trees times their rows, so that a large table takes fewer trees
_FOREST_TREES = range(5, 101)
_MAX_PROPOSALS = 4


class Proposal(NamedTuple):
    """A rule that covers a correction, in the words that `pin` takes."""

    rule: str
    fixed: int  # rows that have the wrong answer now and would be right, the corrected one too
    broken: int  # rows that are right now and would be wrong


def out_of_fold_answers(training: Training, classes: list[Any]) -> np.ndarray:
    """Each row's class probabilities, or its number, from learners that did not see the row.

    A card and a forest err in different ways, so their mean is used.
    """
    if len(classes) > MAX_CLASSES:
        raise InputError(f"suspects are found among up to {MAX_CLASSES} classes")
    rows = len(training.results)
    expect_work(_FOLDS * TREES_PER_CARD * seconds_to_learn(rows, len(training.features)))
    order = np.random.default_rng(0).permutation(rows)
    folds = np.empty(rows, int)  # dealing the rows in order of result spreads each class evenly
    folds[order[np.argsort(training.results[order], kind="stable")]] = np.arange(rows) % _FOLDS
    bins = Bins(training.features, training.matrix, training.weights)
    targets = training.results[:, None] if training.is_numeric else training.targets()
    trees = int(np.clip(_FOREST_ROWS // rows, _FOREST_TREES[0], _FOREST_TREES[-1]))
    answers = targets.copy()
    for fold in range(min(rows, _FOLDS) if rows > 1 else 0):
        held = folds == fold
        rest = training.take(~held)._replace(factors=np.ones(len(training.factors)))
        card = learn_card(rest, classes, Growth(0.1, 2, None), ())
        totals = card.totals(training.matrix[:, held], classes)
        known, asked = bins.cells[~held], bins.cells[held]
        by_forest = forest_answers(bins, known, targets[~held], rest.weights, asked, trees)
        answers[held] = (by_forest + (totals if rest.is_numeric else probabilities_of(totals))) / 2
    return answers


def label_doubts(answers: np.ndarray, results: np.ndarray, is_numeric: bool) -> np.ndarray:
    """The probability that each row is not of its own class, or how far off its number is."""
    if is_numeric:
        return np.abs(answers[:, 0] - results)
    return 1 - answers[np.arange(len(results)), results]


def question_order(state: State, matrix: np.ndarray, results: np.ndarray | None) -> np.ndarray:
    """The rows that no pin or correction answers, those most worth asking about first.

    A row is worth more if its answer is in doubt or differs from its label, and if the same rules
    answer many other rows. A second row of the same rules is worth half as much, and so on.
    """
    open_rows = np.flatnonzero((state.pinning(matrix) < 0) & (state.taught.find(matrix) < 0))
    if not len(open_rows):
        return open_rows
    matrix, rules = matrix[:, open_rows], state.rules
    if isinstance(rules, Card):
        met = np.packbits([rule.covers(matrix) for rule in rules.rules], axis=0)
        groups = np.unique(met, axis=1, return_inverse=True)[1].ravel()
    else:
        groups = find_leaves(rules.nodes, rules.sets, matrix)
    if not len(state.classes):
        doubts = np.ones(len(groups))
    elif isinstance(rules, Card):
        doubts = 1 - state.probabilities(matrix).max(axis=1)
    else:
        doubts = 1 - rules.max_probabilities[groups]
    if results is not None:
        errors = np.abs(state.answers(matrix) - results[open_rows])
        doubts = doubts + (errors > 0) / 2 if len(state.classes) else errors
    order = np.lexsort((-doubts, groups))
    turns = np.empty(len(order))
    turns[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    worths = doubts * np.log(2 + np.bincount(groups)[groups]) / (1 + turns)
    return open_rows[np.argsort(-worths, kind="stable")]


def proposals_for(
    state: State, known: Rows, row: Rows, answer: Any, tolerance: float
) -> list[Proposal]:
    """The simplest rules that give `row` its result. A longer one is offered only if it is better.

    `known` are the rows whose results are known, by which the rules are judged.
    """
    rows = row.followed_by(known.take(row.find(known.matrix) < 0))
    is_right = np.abs(state.answers(rows.matrix) - rows.results) <= tolerance
    would_be_right = np.abs(rows.results - row.results[0]) <= tolerance
    effects = would_be_right.astype(float) - is_right
    effects[0] = 1.0
    chosen: list[Proposal] = []
    lengths: list[int] = []
    covers = covers_of(state.features, rows.matrix, 0, effects)
    for cover in sorted(covers, key=lambda c: (len(c.conditions), c.broken - c.fixed)):
        gain, length = cover.fixed - cover.broken, len(cover.conditions)
        shorter = [p for p, other in zip(chosen, lengths, strict=True) if other < length]
        is_better = all(gain > p.fixed - p.broken for p in shorter)
        # Of each length the best is offered, and a second only if it too does more good than harm.
        if is_better and lengths.count(length) < (2 if gain > 0 else 1):
            text = word_rule(state.features, Rule(cover.conditions, answer))
            chosen.append(Proposal(text, int(cover.fixed), int(cover.broken)))
            lengths.append(length)
    best = sorted(chosen, key=lambda p: p.broken - p.fixed)[:_MAX_PROPOSALS]
    return [proposal for proposal in chosen if proposal in best]
