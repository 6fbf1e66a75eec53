"""Reports on a table's model as lines of text: rules, scores, changes, clashes and answers."""

import re
from collections import Counter, UserString
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.metrics import r2_score, roc_auc_score

from utter.core.kernels import expect_work
from utter.files.delimited import format_row
from utter.induction.table.card_learning import TREES_PER_CARD
from utter.induction.table.files.grid import Grid, word_lines
from utter.induction.table.files.reader import PREDICTED, PROBABILITY
from utter.induction.table.regressor import Teachable, TeachableRegressor
from utter.induction.table.rules import EXCEPTION, counted, printable, word_answer, word_cell
from utter.induction.table.tree_learning import seconds_to_learn
from utter.induction.table.validation import Validation

# The most that a report shows of each.
_MAX_RULES = 200
_MAX_CLASSES = 30
_MAX_CONFUSIONS = 20
_MAX_CLASHES = 20
_MAX_CHANGES = 20
_NEGATIVE = re.compile(r"-[0-9.,]+(?:[eE][-+]?[0-9]+)?")


def expect_fits(model: Teachable, X: pd.DataFrame, fits: int) -> None:
    """Announce that X will be learned so many times, which decides whether kernels are compiled."""
    trees = TREES_PER_CARD if model.form == "points" else 1
    expect_work(seconds_to_learn(*X.shape) * trees * fits)


def rule_lines(model: Teachable) -> Iterator[str]:
    """A heading, the first rules and the first exceptions."""
    lines = model.rules().split("\n")
    listed = [line for line in lines if line.startswith(EXCEPTION)]
    subject = "" if model.target_name_ is None else f" for {printable(model.target_name_)}"
    exceptions = f" and {counted(len(listed), 'exception')}" if listed else ""
    rules = counted(model.get_n_leaves(), "rule")
    yield f"Generation {model.generation_}: {rules}{exceptions}{subject}"
    for part in (lines[: len(lines) - len(listed)], listed):
        yield from (f"  {line}" for line in part[:_MAX_RULES])
        if len(part) > _MAX_RULES:
            yield f"  and {len(part) - _MAX_RULES:,} more; -o rules.txt writes them all"


def word_effect(model: Teachable, noun: str = "row") -> str:
    """What the last relearning or change of pins did to the table's answers and to its score."""
    assert model.changes_ is not None
    *_, moved, before, after = model.changes_
    if isinstance(model, TeachableRegressor):
        score = f"R² on the table went from {before:.3f} to {after:.3f}"
    else:
        score = f"accuracy on the table went from {before:.1%} to {after:.1%}"
    return f"{counted(len(moved), noun)} moved, and {score}"


def change_lines(model: Teachable) -> Iterator[str]:
    """What the last relearning did to the rules, the other rows and the score."""
    assert model.changes_ is not None
    added, gone, moved, *_ = model.changes_
    refitted = []
    if model.form == "points":  # a rule that only has other points is neither new nor gone
        earlier = {rule.rpartition(" add ")[0]: rule for rule in gone if " add " in rule}
        added, gone = list(added), list(gone)
        for rule in model.changes_.added:
            if old := earlier.pop(rule.rpartition(" add ")[0], None):
                refitted.append(f"{rule}  (it was {old.rpartition(' add ')[2]})")
                added.remove(rule)
                gone.remove(old)
    others = f", and {len(refitted):,} with other points" if refitted else ""
    yield (
        f"Relearned: {counted(len(added), 'rule')} added and {len(gone):,} gone{others}. "
        f"{word_effect(model, 'other row')}."
    )
    for word, rules in (("gone: ", gone), ("added:", added), ("now:  ", refitted)):
        yield from (f"  {word} {rule}" for rule in rules[:_MAX_CHANGES])
        if len(rules) > _MAX_CHANGES:
            yield f"  and {len(rules) - _MAX_CHANGES:,} more"
    if len(moved):
        yield f"  moved: {word_lines(moved + 1, _MAX_CHANGES).replace('line', 'row')} of the table"


def suspect_lines(model: Teachable, top: int, lines: pd.Index | None) -> Iterator[str]:
    """The likeliest wrong labels as TSV, which `--correct` takes once the labels are mended.

    `lines` are the training rows' line numbers. A saved model has none, so its rows are counted.
    """
    suspects = model.suspect_table(top)
    X, _ = model.training_rows(suspects.index.to_numpy())
    names = [*X, model.target_name_ or PREDICTED]
    place = "row" if lines is None else "line"
    before, *after = (f"{n} 2" if n in names else n for n in (place, "likelier", "doubt"))
    yield format_row([before, *names, *after])
    for row, (position, label, likelier, doubt) in zip(
        X.to_numpy(), suspects.itertuples(), strict=True
    ):
        cells = [_cell_text(cell) for cell in (*row, label)]
        likelier = float(f"{likelier:.6g}") if isinstance(likelier, float) else likelier
        number = position + 1 if lines is None else lines[position]
        yield format_row([number, *cells, likelier, round(doubt, 3)])


def _cell_text(cell: object) -> object:
    return UserString(word_cell(cell)) if isinstance(cell, float) else cell


def validation_lines(validation: Validation | None) -> Iterator[str]:
    """The scores of cross-validation, and for classes the confusion table."""
    if validation is None:
        yield "There are too few rows of any kind, so the rules cannot be cross-validated."
        return
    truth, answers, shares, classes, method, _ = validation
    rows = counted(len(truth), "row")
    if classes is None:
        error, spread = np.abs(answers - truth).mean(), np.abs(truth - truth.mean()).mean()
        yield (
            f"Cross-validated R²: {r2_score(truth, answers):.3f} on {rows}, in {method}. "
            f"The mean error is {_short(error)}; the mean alone gives {_short(spread)}."
        )
        return
    yield (
        f"Cross-validated accuracy: {np.mean(answers == truth):.1%} of {rows}, in {method}. "
        f"The commonest class alone gives {np.bincount(truth).max() / len(truth):.1%}."
    )
    present = np.unique(truth)
    if shares is not None and len(present) > 1:
        auc = np.mean([roc_auc_score(truth == each, shares[:, each]) for each in present])
        yield f"AUC: {auc:.3f}" + (", the mean of each class against the rest" * (len(present) > 2))
    names = list(map(word_answer, classes))
    yield ""
    if len(names) <= _MAX_CLASSES:
        margin = max(map(len, names))
        yield f"  {'':<{margin}}  precision  recall"
        for index, name in enumerate(names):
            right = np.sum((truth == index) & (answers == index))
            totals = np.sum(answers == index), np.sum(truth == index)
            precision, recall = (f"{right / total:.1%}" if total else "-" for total in totals)
            yield f"  {name:<{margin}}  {precision:>9}  {recall:>6}"
        yield ""
    yield from _confusion_lines(truth, answers, names)


def _short(number: float) -> str:
    return word_cell(float(f"{number:.4g}"))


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


def clash_lines(model: Teachable, y: pd.Series) -> Iterator[str]:
    """The first clashes, by the line numbers that index the training table's `y`."""
    if not model.clashes_:
        yield "No clashes."
        return
    clashes = counted(len(model.clashes_), "clash")
    answer = "their numbers" if isinstance(model, TeachableRegressor) else "class"
    yield f"{clashes}: rows that agree in every column, and differ in {answer}"
    for rows in model.clashes_[:_MAX_CLASHES]:
        groups = y.iloc[rows].groupby(y.iloc[rows], sort=False)
        sides = (
            f"{word_answer(label)} on {word_lines(part.index.to_numpy())}" for label, part in groups
        )
        yield f"  {'; '.join(sides)}"
    if len(model.clashes_) > _MAX_CLASHES:
        yield f"  and {len(model.clashes_) - _MAX_CLASHES:,} more"


def explanation_lines(model: Teachable, X: pd.DataFrame) -> Iterator[str]:
    """For each row, its line number and then, indented, the tests that it passes."""
    for line, explanation in zip(X.index, model.explain(X).split("\n\n"), strict=True):
        yield f"line {line}"
        yield from (f"  {step}" for step in explanation.split("\n"))


def word_agreement(model: Teachable, answers: list, y: pd.Series | None) -> str | None:
    """A sentence on how well the answers agree with `y`, or None if no row has a value there."""
    if y is None or y.isna().all():
        return None
    given, y = pd.Series(answers, y.index)[y.notna()], y.dropna()
    if isinstance(model, TeachableRegressor):
        error = _short((given - y).abs().mean())
        return f"the mean error of {counted(len(y), 'answer')} is {error}, by column {y.name!r}"
    return f"{(given == y).mean():.1%} of {counted(len(y), 'answer')} agree with column {y.name!r}"


def answer_lines(grid: Grid, columns: dict[str, list]) -> Iterator[str]:
    """The table as it was given, as TSV, with more columns for the answers."""
    header = grid.header
    if PREDICTED in header:  # an earlier run's answers are replaced
        place = header.index(PREDICTED)
        later = header[place + 1 :]
        if all(name.startswith(PROBABILITY) for name in later) and (later or len(columns) == 1):
            header = header[:place]
    yield format_row([*header, *(f"{name} 2" if name in header else name for name in columns)])
    for cells, *answers in zip(grid.cells, *columns.values(), strict=True):
        yield format_row([*map(_unguarded_if_negative, cells[: len(header)]), *answers])


def _unguarded_if_negative(cell: str) -> object:
    """Hide a negative number from `format_row`, which would guard a `str` with an apostrophe."""
    return UserString(cell) if _NEGATIVE.fullmatch(cell) else cell
