"""Reports on a table's model as lines of text: rules, cross-validation, clashes and answers."""

import re
import warnings
from collections import Counter, UserString
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.model_selection import StratifiedKFold

from utter.core.kernels import expect_work
from utter.files.delimited import format_row
from utter.induction.table.classifier import TeachableClassifier
from utter.induction.table.files.grid import Grid, word_lines
from utter.induction.table.files.reader import PREDICTED
from utter.induction.table.rules import counted, printable
from utter.induction.table.trees import seconds_to_learn

# The most that a report shows of each.
_MAX_RULES = 200
_MAX_CLASSES = 30
_MAX_CONFUSIONS = 20
_MAX_CLASHES = 20
_NEGATIVE = re.compile(r"-[0-9.,]+(?:[eE][-+]?[0-9]+)?")


def expect_fits(X: pd.DataFrame, fits: int) -> None:
    """Announce that X will be learned so many times, which decides whether kernels are compiled."""
    rows, columns = X.shape
    expect_work(seconds_to_learn(rows, columns) * fits)


def rule_lines(model: TeachableClassifier) -> Iterator[str]:
    """A heading, the first rules and the first exceptions."""
    lines = model.rules().split("\n")
    rules = model.get_n_leaves()
    subject = "" if model.target_name_ is None else f" for {printable(model.target_name_)}"
    exceptions = f" and {counted(len(lines) - rules, 'exception')}" if len(lines) > rules else ""
    yield f"Generation {model.generation_}: {counted(rules, 'rule')}{exceptions}{subject}"
    for part in (lines[:rules], lines[rules:]):
        yield from (f"  {line}" for line in part[:_MAX_RULES])
        if len(part) > _MAX_RULES:
            yield f"  and {len(part) - _MAX_RULES:,} more; -o rules.txt writes them all"


def validation_lines(
    model: TeachableClassifier, X: pd.DataFrame, y: pd.Series, folds: int, seed: int
) -> Iterator[str]:
    """The accuracy and the confusion table, by stratified cross-validation.

    Each row is answered by rules that were learned without that row and without the corrections.
    """
    truth, classes = pd.factorize(y, sort=True)
    commonest = int(np.bincount(truth).max())
    folds = min(folds, commonest)
    if folds < 2:
        yield "No class has two rows, so the rules cannot be cross-validated."
        return
    answers = np.empty_like(truth)
    splitter = StratifiedKFold(folds, shuffle=True, random_state=seed)
    with warnings.catch_warnings(action="ignore"):  # about classes with fewer rows than folds
        for train, test in splitter.split(X, truth):
            answers[test] = clone(model).fit(X.iloc[train], truth[train]).predict(X.iloc[test])
    yield (
        f"Cross-validated accuracy: {np.mean(answers == truth):.1%} of {counted(len(y), 'row')}, "
        f"in {folds} folds. The commonest class alone gives {commonest / len(y):.1%}."
    )
    yield ""
    yield from _confusion_lines(truth, answers, [printable(label) for label in classes.tolist()])


def _confusion_lines(truth: np.ndarray, answers: np.ndarray, names: list[str]) -> Iterator[str]:
    counts = Counter(zip(truth.tolist(), answers.tolist(), strict=True))
    if len(names) > _MAX_CLASSES:
        yield f"The commonest confusions among {len(names):,} classes"
        wrong = [(-n, actual, answer) for (actual, answer), n in counts.items() if actual != answer]
        for rows, actual, answer in sorted(wrong)[:_MAX_CONFUSIONS]:
            yield f"  {names[actual]} taken for {names[answer]}  ({counted(-rows, 'row')})"
        return
    places = range(len(names))
    headings = names
    if sum(len(name) + 2 for name in names) > 80 and max(map(len, names)) > 3:
        headings = [f"({place + 1})" for place in places]
        names = [f"{head:>4} {name}" for head, name in zip(headings, names, strict=True)]
    table = [headings, *([str(counts[actual, answer]) for answer in places] for actual in places)]
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    margin = max(map(len, names))
    yield "Confusion table: a row for each true class, a column for each answer"
    for name, cells in zip(["", *names], table, strict=True):
        yield f"  {name:<{margin}}{''.join(map(str.rjust, cells, widths))}"


def clash_lines(model: TeachableClassifier, y: pd.Series) -> Iterator[str]:
    """The first clashes, by the line numbers that index the training table's `y`."""
    if not model.clashes_:
        yield "No clashes."
        return
    clashes = counted(len(model.clashes_), "clash")
    yield f"{clashes}: rows that agree in every column, and differ in class"
    for rows in model.clashes_[:_MAX_CLASHES]:
        groups = y.iloc[rows].groupby(y.iloc[rows], sort=False)
        sides = (
            f"{printable(label)} on {word_lines(part.index.to_numpy())}" for label, part in groups
        )
        yield f"  {'; '.join(sides)}"
    if len(model.clashes_) > _MAX_CLASHES:
        yield f"  and {len(model.clashes_) - _MAX_CLASHES:,} more"


def explanation_lines(model: TeachableClassifier, X: pd.DataFrame) -> Iterator[str]:
    """For each row, its line number and then, indented, the tests that it passes."""
    for line, explanation in zip(X.index, model.explain(X).split("\n\n"), strict=True):
        yield f"line {line}"
        yield from (f"  {step}" for step in explanation.split("\n"))


def word_agreement(answers: np.ndarray, y: pd.Series | None) -> str | None:
    """A sentence on how many answers agree with `y`, or None if no row has a class."""
    if y is None or y.isna().all():
        return None
    known = y.notna()
    share = (answers == y)[known].mean()
    return f"{share:.1%} of {counted(int(known.sum()), 'answer')} agree with column {y.name!r}"


def answer_lines(grid: Grid, answers: np.ndarray, probabilities: np.ndarray) -> Iterator[str]:
    """The table as it was given, as TSV, with each row's answer and its probability."""
    header = grid.header
    if header[-2:] == [PREDICTED, "probability"]:  # an earlier run's answers are replaced
        header = header[:-2]
    added = [f"{name} 2" if name in header else name for name in (PREDICTED, "probability")]
    yield format_row([*header, *added])
    for cells, answer, probability in zip(
        grid.cells, answers.tolist(), probabilities.tolist(), strict=True
    ):
        yield format_row(
            [*map(_unguarded_if_negative, cells[: len(header)]), answer, round(probability, 3)]
        )


def _unguarded_if_negative(cell: str) -> object:
    """Hide a negative number from `format_row`, which would guard a `str` with an apostrophe."""
    return UserString(cell) if _NEGATIVE.fullmatch(cell) else cell
