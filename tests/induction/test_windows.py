import operator

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import entropy

from utter.induction.examples import encode, number_rows, screen
from utter.induction.settings import CRITERIA, TESTS, InductionSettings
from utter.induction.tree import LEAF, leaves
from utter.induction.windows import induce

TABLES = st.lists(st.tuples(*[st.integers(0, 3)] * 4), min_size=1, max_size=40).map(np.array)
OPERATORS = (operator.eq, operator.ne, operator.lt, operator.gt)


def trees(attributes, results, seed=0, **choices):
    examples = encode(attributes, results)
    return list(induce(examples, screen(examples), InductionSettings(**choices), (seed,)))


def score(criterion, passed, results):
    if criterion == "desirability":
        return passed.sum() / len(set(results[passed]))
    return -sum(side.sum() * entropy(np.bincount(results[side])) for side in (passed, ~passed))


@pytest.mark.slow
@settings(max_examples=150)
@given(TABLES, st.sampled_from(CRITERIA), st.sampled_from(TESTS))
def test_the_first_test_is_the_best_by_brute_force(table, criterion, tests):
    table = table[np.unique(table[:, :3], axis=0, return_index=True)[1]]
    attributes, results = table[:, :3], table[:, 3]
    root = trees(attributes, results, criterion=criterion, tests=tests)[0].tree[0]
    assert (root["attribute"] == LEAF) == (len(set(results)) == 1)
    if root["attribute"] != LEAF:
        splits = [
            test(column, value)
            for column in attributes.T
            for value in set(column)
            for test in OPERATORS[: 4 if tests == "ordered" else 1]
        ]
        best = max(score(criterion, s, results) for s in splits if 0 < s.sum() < len(s))
        chosen = OPERATORS[root["test"]](attributes[:, root["attribute"]], root["value"])
        assert score(criterion, chosen, results) == pytest.approx(best)


@pytest.mark.slow
@settings(max_examples=100)
@given(TABLES, st.sampled_from(CRITERIA), st.sampled_from(TESTS), st.sampled_from([None, 1, 5]))
def test_a_finished_tree_fails_only_the_minority_of_clashes(table, criterion, tests, window):
    attributes, results = table[:, :3] * 7, table[:, 3]
    (induced,) = trees(attributes, results, criterion=criterion, tests=tests, window=window)
    assert (induced.failures(results) == screen(encode(attributes, results)).outvoted).all()
    columns = np.ascontiguousarray(attributes.T, np.int32)
    assert (leaves(induced.tree, columns, 0) == induced.reached).all()


@pytest.fixture(scope="module")
def parity():
    attributes = np.random.default_rng(0).integers(0, 4, (500, 5))
    return attributes, (attributes[:, 0] + attributes[:, 1]) % 3


def test_stopping_early_hands_back_the_failures(parity):
    (finished,) = trees(*parity, window=8)
    (stopped,) = trees(*parity, window=8, max_rounds=1)
    assert finished.rounds > 1 and not finished.failures(parity[1]).any()
    assert stopped.rounds == 1 and stopped.failures(parity[1]).any()


def test_the_trees_of_a_forest_differ_and_follow_from_the_seed(parity):
    def grown(seed):
        return [t.tree.tobytes() for t in trees(*parity, seed, trees=4, attribute_share=0.3)]

    assert len(set(grown(1))) == 4
    assert grown(1) == grown(1) != grown(2)


def test_smoothing_draws_a_leaf_towards_its_parent():
    (induced,) = trees(np.array([[0], [1], [1], [1]]), np.array([0, 1, 1, 1]), smoothing=1)
    assert induced.probabilities[induced.reached[0]] == pytest.approx([1.25 / 2, 0.75 / 2])


def test_duplicates_are_removed_and_their_weight_is_kept():
    screening = screen(encode(np.array([[5], [5], [6]]), np.array([0, 0, 1]), np.array([2, 3, 1])))
    assert screening.kept.tolist() == [0, 2]
    assert screening.weights[screening.kept].tolist() == [5, 1]


def test_wide_rows_are_told_apart_by_any_one_column():
    rows = np.vstack([np.eye(70, dtype=int), np.eye(70, dtype=int)]) * 1000
    assert number_rows(rows.T).tolist() == [*range(70), *range(70)]


@pytest.mark.parametrize("count", [1, 40, 3000])
def test_values_are_coded_by_their_ranks_in_tables_of_any_size(count):
    table = np.random.RandomState(0).randint(-5, 30, (count, 4)) ** 3
    examples = encode(table, np.zeros(count))
    for column, codes, values in zip(table.T, examples.codes, examples.values, strict=True):
        assert values.tolist() == sorted(set(column))
        assert (values[codes] == column).all()
