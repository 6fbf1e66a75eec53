"""Learning a pruned tree from the rows of a table, for classes or for numbers."""

import heapq
import math
from itertools import count

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.induction.table.bins import Bins
from utter.induction.table.columns import MISSING, rank, short_threshold, testable_names, tie_order
from utter.induction.table.conditions import Choice, Condition, Range
from utter.induction.table.features import TEXT
from utter.induction.table.grow import AMONG, TEST_COST, UNORDERED, grow_table
from utter.induction.table.pruning import prune
from utter.induction.table.rows import Training
from utter.induction.table.trees import Branch, Growth, LearnedTree, as_nodes, counted_tree
from utter.induction.tree import EQUAL, LEAF, LESS

_MIN_WEIGHT_STEPS = 16  # fractional weights are rounded to at least so many steps for a mean row
_SECONDS_TO_TALLY = 2e-6  # what an uncompiled kernel takes for one cell at one node
_NUMBER_TEST_COST = 2.0  # nats, beside the logarithm of the number of columns


def seconds_to_learn(rows: int, columns: int) -> float:
    """About how long one tree takes without the compiler."""
    return _SECONDS_TO_TALLY * rows * (columns + 2) * math.log2(rows + 1)


def learn_tree(training: Training, growth: Growth) -> LearnedTree:
    return counted_tree(*as_nodes(grow_branches(training, growth)), training)


def grow_branches(training: Training, growth: Growth) -> Branch | None:
    """The tests of a pruned tree.

    The factors of the classes play no part here. They would make a few rows look like many, so
    they only weigh the probabilities at the leaves.
    """
    grow = _grow_for_numbers if training.is_numeric else _grow_for_classes
    with may_run_uncompiled(seconds_to_learn(*training.matrix.shape[::-1])):
        return grow(training, growth)


def _grow_for_classes(training: Training, growth: Growth) -> Branch | None:
    features, matrix, results, weights, _ = training
    columns = tie_order(features)
    numeric = np.array([features[column].kind != TEXT for column in columns])
    slots = np.where(numeric, np.cumsum(numeric) - 1, UNORDERED)
    rows = np.argsort(results, kind="stable").astype(np.int32)
    codes = np.empty(matrix.shape, np.int32)
    ascending = np.empty((numeric.sum(), len(results)), np.int32)
    max_names = max(len(feature.names) for feature in features)
    for attribute, column in enumerate(columns):
        if numeric[attribute]:
            rank(matrix[column, rows], codes[attribute], ascending[slots[attribute]])
            continue
        codes[attribute] = names = matrix[column, rows].astype(np.int32)
        if growth.confidence is not None:
            codes[attribute, ~testable_names(np.bincount(names, weights[rows]))[names]] = max_names
    whole_weights, unit = _whole_weights(weights)
    x_log_x = np.arange(whole_weights.sum() + 1.0)
    x_log_x[1:] *= np.log(x_log_x[1:])
    # The lightest rows can still fill a leaf, or weighting some rows would suppress the others.
    min_weight = max(1, round(growth.min_samples_leaf * min(unit, whole_weights.min())))
    grown, members = grow_table(
        codes, slots, ascending, results[rows].astype(np.int32), whole_weights[rows], rows, x_log_x,
        max_names, unit, min_weight, int(growth.max_depth or len(results)),
        0.0 if growth.confidence is None else TEST_COST,
    )  # fmt: skip
    grown = prune(grown, unit, len(features), growth.confidence, growth.max_rules)

    numbers: dict[int, np.ndarray] = {}  # for each attribute, the number that each rank stands for

    def condition(attribute: int, test: int, value: int, above: int) -> Condition:
        column = columns[attribute]
        if test in (EQUAL, AMONG):
            names = [value] if test == EQUAL else sorted(members[value:above].tolist())
            return Choice(column, tuple(names))
        if value == MISSING:
            return Range(column)  # every number passes, as it did in growing
        if attribute not in numbers:
            numbers[attribute] = np.empty(codes[attribute].max() + 1)
            numbers[attribute][codes[attribute]] = matrix[column, rows]
        low, high = numbers[attribute][[value, above]].tolist()
        threshold = short_threshold(low, high, features[column].kind)
        return Range(column, high=threshold) if test == LESS else Range(column, low=threshold)

    subtrees: list[Branch | None] = []  # going backwards, a node's children are the last two
    for attribute, *test in grown[["attribute", "test", "value", "above"]].tolist()[::-1]:
        if attribute == LEAF:
            subtrees.append(None)
        else:
            subtrees.append(Branch(condition(attribute, *test), subtrees.pop(), subtrees.pop()))
    return subtrees[0]


def _whole_weights(weights: np.ndarray) -> tuple[np.ndarray, float]:
    """Scale and round the weights so that they can index the table of x log x.

    Returns the whole weights, and the value that a weight of 1 has become.
    """
    total = weights.sum()
    max_total = max(_MIN_WEIGHT_STEPS * len(weights), min(1024 * len(weights), 1 << 20))
    unit = 1.0 if total <= max_total and not (weights % 1).any() else float(max_total / total)
    return np.maximum(np.rint(weights * unit), 1).astype(np.int32), unit


def _grow_for_numbers(training: Training, growth: Growth) -> Branch | None:
    """Split the leaf that most lowers the squared error, while a split gains more than chance."""
    bins = Bins(training.features, training.matrix, training.weights)
    weights, targets = training.weights, training.targets()[:, 0]
    statistics = np.column_stack([weights * targets, weights, weights, weights])
    cost = _NUMBER_TEST_COST + math.log(len(training.features))
    leaves: list[tuple] = []  # a heap, with the best split first
    numbering = count()

    def add_leaf(rows: np.ndarray, depth: int) -> int:
        number = next(numbering)
        residuals = targets[rows] - np.average(targets[rows], weights=weights[rows])
        variance = np.average(residuals**2, weights=weights[rows])
        if variance > 1e-12 and depth != growth.max_depth:
            # In units of the leaf's own variance, a gain is in nats.
            statistics[rows, 0] = weights[rows] * residuals / math.sqrt(variance)
            whole = statistics[rows].sum(axis=0)
            for gain, test in bins.best_tests(
                rows, statistics, whole, 1e-9, growth.min_samples_leaf, 1
            ):
                if gain > cost or growth.confidence is None:
                    merit = round((gain + test.cost) * variance, 9)
                    heapq.heappush(leaves, (-merit, number, depth, rows, test))
        return number

    add_leaf(np.arange(len(weights)), 0)
    splits: list[tuple[int, Condition, int, int]] = []  # a leaf, its test and its children
    while leaves and len(splits) + 1 != growth.max_rules:
        _, number, depth, rows, test = heapq.heappop(leaves)
        passing = bins.passing(rows, test)
        yes = add_leaf(passing, depth + 1)
        no = add_leaf(np.setdiff1d(rows, passing, assume_unique=True), depth + 1)
        splits.append((number, bins.condition(test), yes, no))
    subtrees: dict[int, Branch] = {}
    for number, condition, yes, no in reversed(splits):
        subtrees[number] = Branch(condition, subtrees.get(yes), subtrees.get(no))
    return subtrees.get(0)
