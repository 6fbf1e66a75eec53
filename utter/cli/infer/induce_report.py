"""What `utter induce` prints: the rules, how well they hold, the clashes, and answers."""

import re
import warnings
from collections import Counter, UserString
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.model_selection import StratifiedKFold

from utter.files.delimited import format_row
from utter.induction.rule_text import count, plain
from utter.induction.table_files.further_rows import PREDICTED
from utter.induction.table_files.grid import Grid, word_lines
from utter.induction.teachable import TeachableClassifier

_RULES, _CLASSES, _CONFUSIONS, _CLASHES = 200, 30, 20, 20  # the most that are shown
_NEGATIVE = re.compile(r"-[0-9.,]+(?:[eE][-+]?[0-9]+)?")


def rule_lines(model: TeachableClassifier) -> Iterator[str]:
    lines, rules = model.rules().split("\n"), model.get_n_leaves()
    subject = "" if model.target_name_ is None else f" for {plain(model.target_name_)}"
    listed = f" and {count(len(lines) - rules, 'exception')}" if len(lines) > rules else ""
    yield f"Generation {model.generation_}: {count(rules, 'rule')}{listed}{subject}"
    for part in (lines[:rules], lines[rules:]):
        yield from (f"  {line}" for line in part[:_RULES])
        if len(part) > _RULES:
            yield f"  and {len(part) - _RULES:,} more; -o rules.txt writes them all"


def validation_lines(
    model: TeachableClassifier, X: pd.DataFrame, y: pd.Series, folds: int, seed: int
) -> Iterator[str]:
    """Each row is answered by rules that were learned without it, and without the corrections."""
    truth, classes = pd.factorize(y, sort=True)
    commonest = int(np.bincount(truth).max())
    if (folds := min(folds, commonest)) < 2:
        yield "No class has two rows, so the rules cannot be cross-validated."
        return
    answers = np.empty_like(truth)
    with warnings.catch_warnings(action="ignore"):  # of classes with fewer rows than folds
        for seen, unseen in StratifiedKFold(folds, shuffle=True, random_state=seed).split(X, truth):
            answers[unseen] = clone(model).fit(X.iloc[seen], truth[seen]).predict(X.iloc[unseen])
    yield (
        f"Cross-validated accuracy: {np.mean(answers == truth):.1%} of {count(len(y), 'row')}, in "
        f"{folds} folds. The commonest class alone gives {commonest / len(y):.1%}."
    )
    yield ""
    yield from _confusion_lines(truth, answers, [plain(label) for label in classes.tolist()])


def _confusion_lines(truth: np.ndarray, answers: np.ndarray, names: list[str]) -> Iterator[str]:
    counts = Counter(zip(truth.tolist(), answers.tolist(), strict=True))
    if len(names) > _CLASSES:
        yield f"The commonest confusions among {len(names):,} classes"
        wrong = [(-n, a, b) for (a, b), n in counts.items() if a != b]
        for rows, a, b in sorted(wrong)[:_CONFUSIONS]:
            yield f"  {names[a]} taken for {names[b]}  ({count(-rows, 'row')})"
        return
    places, heads = range(len(names)), names
    if sum(len(name) + 2 for name in names) > 80 and max(map(len, names)) > 3:
        heads = [f"({place + 1})" for place in places]
        names = [f"{head:>4} {name}" for head, name in zip(heads, names, strict=True)]
    table = [heads, *([str(counts[a, b]) for b in places] for a in places)]
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    margin = max(map(len, names))
    yield "Confusion table: a row for each true class, a column for each answer"
    for name, cells in zip(["", *names], table, strict=True):
        yield f"  {name:<{margin}}{''.join(map(str.rjust, cells, widths))}"


def clash_lines(model: TeachableClassifier, y: pd.Series) -> Iterator[str]:
    if not model.clashes_:
        yield "No clashes."
        return
    clashes = count(len(model.clashes_), "clash")
    yield f"{clashes}: rows that agree in every column, and differ in class"
    for rows in model.clashes_[:_CLASHES]:
        groups = y.iloc[rows].groupby(y.iloc[rows], sort=False)
        sides = (f"{plain(label)} on {word_lines(part.index.to_numpy())}" for label, part in groups)
        yield f"  {'; '.join(sides)}"
    if len(model.clashes_) > _CLASHES:
        yield f"  and {len(model.clashes_) - _CLASHES:,} more"


def answer_lines(grid: Grid, answers: np.ndarray, shares: np.ndarray) -> Iterator[str]:
    """The table as it was given, as TSV, with each row's answer and its probability."""
    header = grid.header
    old = header[-2:] == [PREDICTED, "probability"]  # an earlier run's
    header = header[: -2 if old else None]
    added = [f"{name} 2" if name in header else name for name in (PREDICTED, "probability")]
    yield format_row([*header, *added])
    for cells, answer, share in zip(grid.cells, answers.tolist(), shares.tolist(), strict=True):
        yield format_row([*map(_as_given, cells[: len(header)]), answer, round(share, 3)])


def _as_given(cell: str) -> object:
    """A negative number needs no guard against formulas, which only a `str` gets."""
    return UserString(cell) if _NEGATIVE.fullmatch(cell) else cell
