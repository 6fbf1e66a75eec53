"""Cross-validation of a table's rules, with folds that are random or follow time or groups."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics import r2_score
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold

from utter.core.errors import InputError, unknown
from utter.induction.table.card_learning import MAX_CLASSES
from utter.induction.table.files.grid import normal_name
from utter.induction.table.regressor import Teachable, TeachableRegressor

BUDGETS = (1, 2, 3, 5, 8, 12, 20, 30)  # the numbers of rules that a curve tries
Curves = dict[str, list[tuple[float, float]]]  # for each form, pairs of mean rules and score


class Folds(NamedTuple):
    """Pairs of training rows and test rows, and how they were dealt, in words."""

    pairs: list[tuple[np.ndarray, np.ndarray]]
    method: str


class Validation(NamedTuple):
    """The rows that were tested, each answered by rules that were learned without it."""

    truth: np.ndarray  # class indices, or numbers
    answers: np.ndarray
    probabilities: np.ndarray | None  # None for numbers, and for very many classes
    classes: list[Any] | None
    method: str
    rules: float  # the mean of the folds


def find_column(X: pd.DataFrame, name: str) -> str:
    """The column that a user's spelling names."""
    found = [column for column in X if normal_name(str(column)) == normal_name(name)]
    if not found:
        raise unknown("column", name, map(str, X))
    return name if name in found else str(found[0])


def deal_folds(
    y: pd.Series, count: int, seed: int, time: pd.Series | None, groups: pd.Series | None
) -> Folds | None:
    """Deal the rows into at most `count` folds, or return None if there are too few.

    By `time`, each period is answered from the periods before it. By `groups`, no group is in both
    training and test. Otherwise each class is spread evenly.
    """
    rows = np.arange(len(y))
    pairs: Iterable[tuple[np.ndarray, np.ndarray]]
    if time is not None:
        if isinstance(time.dtype, pd.CategoricalDtype) and not time.dtype.ordered:
            raise InputError(f"column {time.name!r} holds names, so folds cannot follow its order")
        # Equal times share a period. A row with no time is in none.
        ranks = pd.Series(pd.factorize(time, sort=True)[0]).where(time.notna().to_numpy())
        shares = (ranks.rank(method="min") - 1) / ranks.count()
        periods = np.floor(shares.to_numpy() * (count + 1))
        later = np.unique(periods[periods > 0])
        pairs = [(rows[periods < period], rows[periods == period]) for period in later]
        method = f"{len(later)} folds, each later by {time.name!r} than its training rows"
        return Folds(pairs, method) if pairs else None
    if groups is not None:
        codes = pd.factorize(groups, use_na_sentinel=False)[0]
        count = min(count, int(codes.max()) + 1)
        method = f"{count} folds that keep each {groups.name!r} together"
        return (
            Folds(list(GroupKFold(count).split(rows, groups=codes)), method) if count > 1 else None
        )
    is_numeric = y.dtype.kind == "f"
    truth = pd.factorize(y, sort=True)[0]
    count = min(count, len(y) if is_numeric else int(np.bincount(truth).max()))
    if count < 2:
        return None
    splitter = (KFold if is_numeric else StratifiedKFold)(count, shuffle=True, random_state=seed)
    with warnings.catch_warnings(action="ignore"):  # about classes with fewer rows than folds
        return Folds(list(splitter.split(rows, truth)), f"{count} folds")


def cross_validate(
    model: Teachable, X: pd.DataFrame, y: pd.Series, folds: Folds, **parameters: Any
) -> Validation:
    """Answer each fold by rules that are learned with the pins, and without the corrections."""
    is_numeric = isinstance(model, TeachableRegressor)
    classes = None if is_numeric else pd.Index(model.classes_, dtype=object)
    truth, answers, probabilities, sizes = [], [], [], []
    for train, test in folds.pairs:
        with warnings.catch_warnings(action="ignore"):  # the whole table has given them already
            trial = clone(model).set_params(**parameters).fit(X.iloc[train], y.iloc[train])
            for pin in model.pins_:
                with suppress(InputError):  # a fold may lack its class, and a tree has no points
                    trial.pin(pin)
            if trial.pins_:
                trial.relearn(full=True)
        sizes.append(trial.get_n_leaves())
        given, right = trial.predict(X.iloc[test]), y.iloc[test].to_numpy()
        answers.append(given if classes is None else classes.get_indexer(given.tolist()))
        truth.append(right if classes is None else classes.get_indexer(right.tolist()))
        if classes is not None and len(classes) <= MAX_CLASSES:
            shares = np.zeros((len(test), len(classes)))
            shares[:, classes.get_indexer(trial.classes_.tolist())] = trial.predict_proba(
                X.iloc[test]
            )
            probabilities.append(shares)
    return Validation(
        np.concatenate(truth),
        np.concatenate(answers),
        np.vstack(probabilities) if probabilities else None,
        None if classes is None else classes.tolist(),
        folds.method,
        float(np.mean(sizes)),
    )


def rule_curves(
    model: Teachable, X: pd.DataFrame, y: pd.Series, folds: Folds
) -> tuple[Curves, str]:
    """The score of each form for each budget of rules, and the name of that score."""
    is_numeric = isinstance(model, TeachableRegressor)
    curves: Curves = {}
    for form in ("points", "tree"):
        if form == "points" and not is_numeric and len(model.classes_) > MAX_CLASSES:
            continue
        curves[form] = []
        for budget in sorted({*BUDGETS, model.max_rules or 1}):
            truth, answers, *_, rules = cross_validate(
                model, X, y, folds, form=form, max_rules=budget
            )
            score = r2_score(truth, answers) if is_numeric else 100 * np.mean(truth == answers)
            curves[form].append((rules, float(score)))
            if rules <= budget - 2:  # the learner wants no more
                break
    return curves, "R²" if is_numeric else "accuracy, %"
