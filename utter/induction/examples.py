"""A training set, and its screening for duplicates and clashes before induction."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

_FEW = 1000  # examples; sorting all their columns at once is quicker than hashing each


class Examples(NamedTuple):
    """Examples whose attribute values are replaced by their ranks, so that they index tables."""

    codes: np.ndarray  # (attributes, examples)
    values: list[np.ndarray]  # for each attribute, the value that each code stands for
    results: np.ndarray  # 0, 1, 2, ...
    weights: np.ndarray  # whole numbers


class Screening(NamedTuple):
    """Examples with equal attributes form a group; a group with several results is a clash."""

    group: np.ndarray  # of each example
    clashing: np.ndarray  # whether each example is in a clash
    outvoted: np.ndarray  # whether it is in the minority of one
    kept: np.ndarray  # one example of each group's majority, in order of result
    weights: np.ndarray  # for a kept example, its own weight and its duplicates'


def encode(
    attributes: np.ndarray, results: np.ndarray, weights: np.ndarray | None = None
) -> Examples:
    """Code a table of integers with the shape (examples, attributes)."""
    columns = np.ascontiguousarray(attributes.T)
    codes, values = np.empty(columns.shape, np.int32), []
    if 0 < len(results) < _FEW:
        order = np.argsort(columns)
        rising, is_new = np.take_along_axis(columns, order, 1), np.ones(columns.shape, bool)
        is_new[:, 1:] = rising[:, 1:] != rising[:, :-1]
        np.put_along_axis(codes, order, is_new.cumsum(1) - 1, 1)
        values = [column[firsts] for column, firsts in zip(rising, is_new, strict=True)]
    else:
        for column, raw in enumerate(columns):
            codes[column], distinct = pd.factorize(raw, sort=True)
            values.append(distinct)
    weights = np.ones(len(results)) if weights is None else weights
    return Examples(codes, values, results.astype(np.int32), weights.astype(np.int64))


def number_rows(columns: Iterable[np.ndarray]) -> np.ndarray:
    """Give equal rows the same number, in order of first appearance. Values are not negative."""
    key: np.ndarray = np.zeros(1, np.int64)
    bound = 1
    for column in columns:
        size = int(column.max(initial=0)) + 1
        if bound * size >= 2**62:
            key, distinct = pd.factorize(key)
            bound = len(distinct)
        key = key * size + column
        bound *= size
    return pd.factorize(key)[0]


def first_of_each(numbers: np.ndarray) -> np.ndarray:
    """Where each number of `number_rows` first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def screen(examples: Examples) -> Screening:
    """Remove duplicates and find clashes. The heavier result wins a clash, then the lower one."""
    group = number_rows(examples.codes)
    duplicate = number_rows([group, examples.results])
    firsts = first_of_each(duplicate)
    weight = np.bincount(duplicate, examples.weights).astype(np.int64)
    ranked = firsts[np.lexsort((examples.results[firsts], -weight, group[firsts]))]
    winners = ranked[first_of_each(group[ranked])]
    return Screening(
        group=group,
        clashing=np.bincount(group[firsts])[group] > 1,
        outvoted=examples.results != examples.results[winners][group],
        kept=winners[np.argsort(examples.results[winners], kind="stable")],
        weights=weight[duplicate],
    )
