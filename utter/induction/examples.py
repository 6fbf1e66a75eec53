"""A training set, and its screening for duplicates and clashes before induction."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

# With fewer examples than this, sorting all columns at once is quicker than hashing each column.
_FEW_EXAMPLES = 1000


class Examples(NamedTuple):
    """Examples whose attribute values are replaced by their ranks, so that they index tables."""

    codes: np.ndarray  # (attributes, examples)
    values: list[np.ndarray]  # for each attribute, the value that each code stands for
    results: np.ndarray  # the index of each example's class
    weights: np.ndarray  # whole numbers


class Screening(NamedTuple):
    """Examples with equal attributes form a group; a group with several results is a clash."""

    group: np.ndarray  # the number of each example's group
    clashing: np.ndarray  # whether each example is in a clash
    outvoted: np.ndarray  # whether each example is in the minority of a clash
    kept: np.ndarray  # one example of each group's majority, in order of result
    weights: np.ndarray  # each example's weight, added to that of its duplicates


def encode(
    attributes: np.ndarray, results: np.ndarray, weights: np.ndarray | None = None
) -> Examples:
    """Replace each value by its rank, in a table of integers of shape (examples, attributes)."""
    columns = np.ascontiguousarray(attributes.T)
    codes = np.empty(columns.shape, np.int32)
    values = []
    if 0 < len(results) < _FEW_EXAMPLES:
        order = np.argsort(columns)
        ascending = np.take_along_axis(columns, order, 1)
        is_new = np.ones(columns.shape, bool)
        is_new[:, 1:] = ascending[:, 1:] != ascending[:, :-1]
        np.put_along_axis(codes, order, is_new.cumsum(1) - 1, 1)
        values = [column[firsts] for column, firsts in zip(ascending, is_new, strict=True)]
    else:
        for column, raw in enumerate(columns):
            codes[column], distinct = pd.factorize(raw, sort=True)
            values.append(distinct)
    weights = np.ones(len(results)) if weights is None else weights
    return Examples(codes, values, results.astype(np.int32), weights.astype(np.int64))


def number_rows(columns: Iterable[np.ndarray]) -> np.ndarray:
    """Number the distinct rows in order of first appearance. No value may be negative."""
    key: np.ndarray = np.zeros(1, np.int64)
    bound = 1
    for column in columns:
        size = int(column.max(initial=0)) + 1
        if bound * size >= 2**62:  # renumber the keys before they overflow
            key, distinct = pd.factorize(key)
            bound = len(distinct)
        key = key * size + column
        bound *= size
    return pd.factorize(key)[0]


def first_occurrences(numbers: np.ndarray) -> np.ndarray:
    """The index at which each number first appears, in numbers that `number_rows` gave."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def screen(examples: Examples) -> Screening:
    """Find duplicates and clashes.

    The result with the greatest weight wins a clash, and in a tie the lower result wins.
    """
    group = number_rows(examples.codes)
    duplicate = number_rows([group, examples.results])
    firsts = first_occurrences(duplicate)
    weight = np.bincount(duplicate, examples.weights).astype(np.int64)
    ranked = firsts[np.lexsort((examples.results[firsts], -weight, group[firsts]))]
    winners = ranked[first_occurrences(group[ranked])]
    return Screening(
        group=group,
        clashing=np.bincount(group[firsts])[group] > 1,
        outvoted=examples.results != examples.results[winners][group],
        kept=winners[np.argsort(examples.results[winners], kind="stable")],
        weights=weight[duplicate],
    )
