"""Learning a model's next generation from its parameters, rows, corrections and pins."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from utter.core.errors import InputError, unknown
from utter.induction.settings import check_count
from utter.induction.table.card import Card
from utter.induction.table.card_learning import learn_card
from utter.induction.table.conditions import Rule
from utter.induction.table.relearning import Relearning, refitted_tree, without_idle_rules
from utter.induction.table.rows import NOT_FOUND, Rows, Training
from utter.induction.table.state import Basis, Learned, State, rule_count
from utter.induction.table.tree_learning import learn_tree
from utter.induction.table.trees import Growth

FORMS = ("tree", "points")

# A table of up to so many rows is taken to list its few cases once each, and is learned exactly,
# because pruning would leave nothing of it.
_MAX_DEFINITION_ROWS = 16


class Corrected(NamedTuple):
    """The training rows with the corrections applied, followed by the corrections' other rows."""

    rows: Rows
    weights: np.ndarray
    is_corrected: np.ndarray


def corrected_rows(training: Rows, weights: np.ndarray, taught: Rows, weight: Any) -> Corrected:
    """A correction of `weight` overrules the training rows that equal it, or else is a new row."""
    if not (isinstance(weight, Real) and 0 < float(weight) < np.inf):
        raise InputError(f"correction_weight must be above 0, not {weight!r}")
    found = taught.find(training.matrix)
    overruled = found != NOT_FOUND
    rows = training._replace(results=training.results.copy())
    rows.results[overruled] = taught.results[found[overruled]]
    new = np.setdiff1d(np.arange(len(taught.results)), found)
    weights = np.where(overruled, weights.clip(float(weight)), weights)
    return Corrected(
        rows.followed_by(taught.take(new)) if len(new) else rows,
        np.append(weights, np.full(len(new), float(weight))),
        np.append(overruled, np.ones(len(new), bool)),
    )


def tolerance_of(state: State, training: Rows, weights: np.ndarray) -> float:
    """How far apart two answers may be and count as one: the rules' typical error, for numbers."""
    if len(state.classes):
        return 0.0
    errors = state.answers(training.matrix, exceptions=False) - training.results
    least = 1e-9 * np.abs(training.results).max()
    return max(float(np.average(errors**2, weights=weights)) ** 0.5, least)


def training_of(state: State, rows: Corrected, class_weight: Any) -> tuple[Training, np.ndarray]:
    """What the learners are given, and a mask of the rows in it. A pin's rows are left out."""
    (matrix, results), weights, _ = rows
    factors = _class_factors(state.classes, results, weights, class_weight)
    used = weights * (factors[results] if len(factors) else 1) > 0
    unpinned = used & (state.pinning(matrix) < 0)
    used = unpinned if unpinned.any() else used
    training = Training(state.features, matrix, results, weights, factors)
    return training if used.all() else training.take(used), used


def learn_afresh(training: Training, state: State, form: str, growth: Growth) -> Learned:
    if form == "tree":
        return learn_tree(training, growth)
    return learn_card(training, state.labels, growth, state.pins)


def next_generation(
    state: State, original: Rows, weights: np.ndarray, parameters: dict[str, Any], full: bool
) -> State:
    """Learn rules afresh if `full` or if the parameters have changed, and else amend them."""
    growth = checked_growth(parameters, state, weights.sum())
    rows = corrected_rows(original, weights, state.taught, parameters["correction_weight"])
    training, used = training_of(state, rows, parameters.get("class_weight"))
    learned = None
    if not full and parameters == state.basis.parameters:
        tolerance = tolerance_of(state, original, weights)
        errors = np.abs(state.answers(training.matrix, exceptions=False) - training.results)
        pending = rows.is_corrected[used] & (errors > tolerance)
        added = len(used) - len(weights)
        old_results = np.append(original.results, rows.rows.results[len(weights) :])[used]
        old_weights = np.append(weights, np.zeros(added))[used]
        before = training._replace(
            results=np.where(pending, old_results, training.results),
            weights=np.where(pending, old_weights, training.weights),
        )
        if len(before.factors):  # the original class of a row may be one that counts for nothing
            before = before._replace(weights=before.weights * (before.factors[before.results] > 0))
        if before.weights.any():
            learned = _refitted(state, rows.rows.matrix, before, growth, tolerance)
            # Refitting may have mended some corrections, and spoiled others.
            answers = state._replace(learned=learned).answers(training.matrix, exceptions=False)
            pending = rows.is_corrected[used] & (np.abs(answers - training.results) > tolerance)
            if pending.any():
                learning = Relearning(
                    training, before, pending, state.labels, state.pins, growth, tolerance
                )
                learned = learning.learn(learned)
    budget = growth.max_rules
    if learned is None or (budget is not None and rule_count(learned) > budget):
        learned = learn_afresh(training, state, parameters["form"], growth)

    state = state._replace(
        generation=state.generation + 1, learned=learned, learned_features=state.features
    ).relisted(kept=False)
    known = _learned_corrections(state, tolerance_of(state, original, weights))
    return state._replace(basis=Basis(parameters, state.pins, known.matrix))


def _learned_corrections(state: State, tolerance: float) -> Rows:
    errors = state.answers(state.taught.matrix, exceptions=False) - state.taught.results
    return state.taught.take(np.abs(errors) <= tolerance)


def _refitted(
    state: State, matrix: np.ndarray, before: Training, growth: Growth, tolerance: float
) -> Learned:
    """The rules, amended for the pins that have changed and the corrections that are withdrawn."""
    training, learned, basis = before.take(before.weights > 0), state.learned, state.basis
    is_withdrawn = _learned_corrections(state, tolerance).find(basis.corrections) == NOT_FOUND
    withdrawn = basis.corrections[:, is_withdrawn]
    if isinstance(learned, Card):
        if withdrawn.size:
            learned = without_idle_rules(learned, state.pins, training, withdrawn, state.labels)
        if state.pins == basis.pins:
            return learned
        pinned = {pin.subject for pin in state.pins}
        kept = [rule for rule in learned.rules[1:] if rule.subject not in pinned]
        return learn_card(training, state.labels, growth, state.pins, kept)
    was_pinned = state._replace(pins=basis.pins).pinning(matrix) >= 0
    touched = np.hstack([withdrawn, matrix[:, was_pinned != (state.pinning(matrix) >= 0)]])
    if not touched.size:
        return learned
    return refitted_tree(learned, training, touched, growth, state.labels)


def checked_growth(parameters: dict[str, Any], state: State, rows: float) -> Growth:
    """Check the parameters, and resolve "auto" for a table of so many `rows`.

    Corrections are not counted in `rows`, so a table that was learned exactly stays so.
    """
    form, confidence = parameters["form"], parameters["confidence"]
    min_samples_leaf = parameters["min_samples_leaf"]
    max_depth, max_rules = parameters["max_depth"], parameters["max_rules"]
    if form not in FORMS:
        raise unknown("form", str(form), FORMS)
    if form == "tree" and len(state.answer_pins) < len(state.pins):
        raise InputError("a tree has no points, so unpin the rules that add them")
    exact = rows <= _MAX_DEFINITION_ROWS
    if confidence == "auto":
        confidence = None if exact else 0.1
    if min_samples_leaf == "auto":
        min_samples_leaf = 1 if exact or confidence is None else 2
    if not (confidence is None or (isinstance(confidence, Real) and 0 < float(confidence) <= 0.5)):
        raise InputError(f"confidence must be above 0 and at most 0.5, not {confidence!r}")
    check_count("min_samples_leaf", min_samples_leaf)
    if max_depth is not None:
        check_count("max_depth", max_depth)
    if max_rules is not None:
        check_count("max_rules", max_rules)
        pins = len(state.answer_pins) + rule_count(Card((Rule(()),)).with_pins(state.pins))
        max_rules = max(int(max_rules) - pins, 1 if form == "tree" else 0)
    confidence = None if confidence is None else float(confidence)
    return Growth(confidence, int(min_samples_leaf), max_depth, max_rules)


def _class_factors(
    classes: np.ndarray, results: np.ndarray, weights: np.ndarray, class_weight: Any
) -> np.ndarray:
    """How much a row of each class counts."""
    if class_weight is None:
        return np.ones(len(classes))
    totals = np.bincount(results, weights, len(classes))
    if isinstance(class_weight, Mapping):
        labels = classes.tolist()
        unknown_labels = [label for label in class_weight if label not in labels]
        if unknown_labels and not class_weight.keys() >= {*labels}:  # a fold may lack a rare class
            raise unknown("class in class_weight", str(unknown_labels[0]), map(repr, labels))
        if not all(isinstance(factor, Real) for factor in class_weight.values()):
            raise InputError(f"class_weight must be a number for each class, not {class_weight!r}")
        factors = np.array([class_weight.get(label, 1.0) for label in labels], float)
    elif class_weight == "balanced":
        factors = 1 / np.where(totals > 0, totals, totals.max())
    else:
        raise InputError(f"class_weight must be a dict or 'balanced', not {class_weight!r}")
    if not ((factors >= 0).all() and 0 < factors @ totals < np.inf):
        raise InputError("class_weight must be finite, not negative, and not all zero")
    return factors
