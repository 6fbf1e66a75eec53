"""Pronunciation as a scikit-learn estimator."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.evaluation.error_rates import references
from utter.execution.pronouncer import Pronouncer
from utter.inference.learner import learn
from utter.rules.presets import DEFAULT, preset_named


class PronunciationEstimator(BaseEstimator):
    """Learns pronunciations from words, for cross-validation and grid search.

    X is a sequence of words, or a table with one column of them. Each y is phones split by spaces,
    or a sequence of phones. No workspace is read or written.

    Parameters
    ----------
    preset : "forest", "tree" or "paper"
    trees, criterion, tests, smoothing, attribute_share : optional
        Override the preset. `attribute_share` is the fraction of attributes tried at each node.
    rules_only : bool
        Answer by the rules even where the training list has the word or its stem.
    seed : int
    n_jobs : int, optional
        Cores to use; -1 is all of them.
    """

    def __init__(
        self,
        preset: str = DEFAULT,
        *,
        trees: int | None = None,
        criterion: str | None = None,
        tests: str | None = None,
        smoothing: float | None = None,
        attribute_share: float | None = None,
        rules_only: bool = False,
        seed: int = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.preset = preset
        self.trees = trees
        self.criterion = criterion
        self.tests = tests
        self.smoothing = smoothing
        self.attribute_share = attribute_share
        self.rules_only = rules_only
        self.seed = seed
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = True
        tags.input_tags.one_d_array = True
        # As for scikit-learn's text vectorizers: otherwise its checks pass in tables of numbers.
        tags.input_tags.two_d_array = False
        tags.target_tags.required = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def fit(self, X: Any, y: Iterable[str | Sequence[str]]) -> Self:
        """Learn rules. A word may occur in several rows, with its main pronunciation first."""
        names = ("trees", "criterion", "tests", "smoothing", "attribute_share")
        preset = preset_named(self.preset).with_induction(
            {name: getattr(self, name) for name in names}
        )
        self._model = learn(_entries(X, y), preset, seed=self.seed, jobs=self.n_jobs or 1)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The phones of each word, as a string separated by spaces."""
        check_is_fitted(self)
        predictions = Pronouncer(self._model, builtin_words=False).predict(
            _words(X), rules_only=self.rules_only, jobs=self.n_jobs or 1
        )
        return np.array([" ".join(best.phonemes) for (best,) in predictions], object)

    def score(self, X: Any, y: Iterable[str | Sequence[str]]) -> float:
        """Word accuracy: the share of distinct words whose prediction matches one of their rows."""
        listed = references(_entries(X, y))
        pairs = zip(self.predict(list(listed)), listed.values(), strict=True)
        return float(np.mean([tuple(phones.split()) in variants for phones, variants in pairs]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file, for `Utter(model=path)` and `--model`."""
        check_is_fitted(self)
        self._model.save(path)


def _words(table: Any) -> list[str]:
    words = np.asarray(table, object)
    if words.ndim == 0 or words.shape[1:] not in ((), (1,)):
        raise InputError(f"X must be one column of words, not of the shape {words.shape}")
    for row, word in enumerate(words.ravel()):
        if not isinstance(word, str):
            raise InputError(
                f"row {row} of X is {word!r}, not a word; pandas reads the words 'nan' and 'null' "
                "as missing unless it is given keep_default_na=False"
            )
    return [headword(word) for word in words.ravel()]


def _phones(row: int, cell: object) -> Phones:
    if not isinstance(cell, Iterable):
        raise InputError(f"row {row} of y is {cell!r}, not phones")
    return tuple(cell.split() if isinstance(cell, str) else map(str, cell))


def _entries(table: Any, pronunciations: Any) -> list[Entry]:
    if getattr(pronunciations, "ndim", 1) == 2 and pronunciations.shape[1] == 1:
        pronunciations = np.asarray(pronunciations, object).ravel()
    words = _words(table)
    phones = [_phones(row, cell) for row, cell in enumerate(pronunciations)]
    if not words or len(words) != len(phones):
        raise InputError(f"X has {len(words)} words and y has {len(phones)} pronunciations")
    return list(map(Entry, words, phones))
