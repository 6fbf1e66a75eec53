"""`utter induce`: rules for any table."""

import re
import warnings
from collections import Counter, UserString
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.model_selection import StratifiedKFold
from typer import Argument, Option

from utter.cli import options
from utter.cli.console import note, warn
from utter.core.errors import InputError
from utter.core.kernels import expect_work
from utter.files.delimited import format_row
from utter.files.paths import check_writable, write_atomically
from utter.induction.table import classifier
from utter.induction.table.classifier import TeachableClassifier, is_model
from utter.induction.table.files.grid import Grid, word_lines
from utter.induction.table.files.reader import (
    PREDICTED,
    expected_names,
    read_grid,
    read_table,
    rows_like,
)
from utter.induction.table.rows import NOWHERE
from utter.induction.table.rules import count, plain
from utter.induction.table.trees import seconds_to_learn

Columns = list[str] | None
_file = partial(Option, metavar="FILE")
_column = partial(Option, metavar="COLUMN")


def command(
    table: Annotated[
        Path, Argument(metavar="TABLE", help="CSV, TSV, ARFF, .xlsx, or a model from --save.")
    ],
    target: Annotated[
        str | None, _column("--target", "-t", help="The classes. Default: the last column.")
    ] = None,
    output: Annotated[
        list[Path] | None,
        _file("--output", "-o", help="Export as .c, .py, .json, .dot, .txt, .png, .svg or .pdf."),
    ] = None,
    save: Annotated[Path | None, _file(help="Keep the model, to give as TABLE later.")] = None,
    correct: Annotated[
        Path | None, _file(help="Rows with their right classes, for the exception list.")
    ] = None,
    forget: Annotated[Path | None, _file(help="Rows whose corrections to take back.")] = None,
    relearn: Annotated[
        bool, Option("--relearn", help="Learn the next generation, with the corrections.")
    ] = False,
    predict: Annotated[Path | None, _file(help="Print these rows with their answers.")] = None,
    explain: Annotated[Path | None, _file(help="Print the tests that these rows pass.")] = None,
    ignore: Annotated[Columns, _column(help="Leave this column out.")] = None,
    keep: Annotated[Columns, _column(help="Use it, though it seems to number the rows.")] = None,
    text: Annotated[Columns, _column(help="Take its cells for names, as written.")] = None,
    missing: Annotated[
        list[str] | None,
        Option(metavar="MARK", help="What a missing cell holds. Default: ?, NA and their like."),
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar=".|,", help="The decimal mark. Default: detected.")
    ] = None,
    no_header: Annotated[bool, Option("--no-header", help="The first row is data.")] = False,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet of a workbook. Default: the first.")
    ] = None,
    encoding: options.Encoding = None,
    confidence: Annotated[
        float | None,
        Option(min=0, max=0.5, metavar="P", help="Lower prunes harder; 0 is off. Default: 0.1."),
    ] = None,
    min_rows: Annotated[
        int | None, Option(min=1, metavar="N", help="The rows that a rule must cover. Default: 2.")
    ] = None,
    max_depth: Annotated[
        int | None, Option(min=1, metavar="N", help="The most tests on the way to an answer.")
    ] = None,
    balanced: Annotated[
        bool, Option("--balanced", help="Let rare classes count as much as common ones.")
    ] = False,
    folds: Annotated[
        int, Option(min=0, metavar="N", help="Folds of cross-validation; 0 skips it.")
    ] = 5,
    seed: Annotated[int, Option(min=0, max=2**32 - 1, metavar="N", help="Deals the folds.")] = 0,
    name: Annotated[str, Option(metavar="WORD", help="What the names in C begin with.")] = "rules",
) -> None:
    """Learn rules that give one column of a table from the others.

    Prints the rules, their cross-validated accuracy, the confusion table and the clashes. A saved
    model that is corrected or relearned is saved again. -o and --ignore may be repeated.

    \b
    Examples:
      utter induce plants.csv --target kind -o rules.c --save plants.model
      utter induce plants.model --correct mistakes.csv --relearn -o rules.c
      utter induce plants.model --predict found.csv > answers.tsv
    """
    if predict and explain:
        raise InputError("give --predict or --explain, not both")
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}")
    if folds == 1:
        raise InputError("--folds must be at least 2, or 0 for no cross-validation")
    saved = is_model(table)
    if saved and (correct or forget or relearn):
        save = save or table
    check_outputs(output or [], save, filter(None, (table, correct, forget, predict, explain)))
    asked = {"confidence": confidence, "min_samples_leaf": min_rows, "max_depth": max_depth}
    settings: dict[str, Any] = {k: v or None for k, v in asked.items() if v is not None}
    settings |= {"class_weight": "balanced"} if balanced else {}

    if saved:
        if ignore or keep or text or (settings and not relearn):
            raise InputError(
                f"{table} is a saved model: its columns are fixed, and settings need --relearn"
            )
        model = TeachableClassifier.load(table).set_params(**settings)
    else:
        X, y = read_table(
            table, target, ignore=ignore or (), keep=keep or (), text=text or (), missing=missing,
            decimal=decimal, header=not no_header, sheet=sheet, encoding=encoding,
        )  # fmt: skip
        if target is None:
            note(f"the classes are taken from the last column, {y.name!r}; see --target")
        if y.nunique() == 1:
            warn(f"{table}: every row has the same class in column {y.name!r}")
        expect_work(seconds_to_learn(*X.shape) * (1 if predict or explain else 1 + folds))
        model = TeachableClassifier(**settings).fit(X, y)

    def read(path: Path) -> tuple[Grid, pd.DataFrame, Any]:
        column = target if saved and target else model.target_name_
        own_sheet = sheet if saved else None
        grid = read_grid(path, expected_names(model, column), not no_header, own_sheet, encoding)
        return grid, *rows_like(grid, model, column, missing, decimal)

    if forget:
        _forget(model, *read(forget))
    if correct:
        _correct(model, *read(correct))
    if relearn:
        model.relearn()
        note(f"relearned, which leaves {count(len(model.exceptions_), 'exception')}")

    if predict:
        lines = _answers(model, *read(predict))
    elif explain:
        paths = zip(
            (rows := read(explain)[1]).index, model.explain(rows).split("\n\n"), strict=True
        )
        lines = [f"line {line}\n{path}".replace("\n", "\n  ") for line, path in paths]
    else:
        lines = list(rule_lines(model))
        if not saved:
            lines += ["", *validation_lines(model, X, y, folds, seed)] if folds else []
            lines += ["", *clash_lines(model, y)]
    write_outputs(model, output or [], save, name)
    print("\n".join(lines))


def _correct(model: TeachableClassifier, grid: Grid, X: pd.DataFrame, y: Any) -> None:
    if y is None:
        raise InputError(f"{grid.name} lacks the column of classes, {model.target_name_!r}")
    if y.isna().any():
        raise InputError(f"{grid.name}, {word_lines(y.index[y.isna()].to_numpy())}: no class")
    for label in y[~y.isin(model.classes_)].unique():
        lines = word_lines(y.index[y == label].to_numpy())
        warn(f"{grid.name}, {lines}: {label!r} is a new class")
    moved = int((model.predict(X) != y).sum())
    with warnings.catch_warnings(action="ignore"):  # said below, by line
        model.correct(X, y)
    if (overruled := model.predict(X) != y).any():
        lines = word_lines(y.index[overruled].to_numpy())
        warn(f"{grid.name}, {lines}: a later row is the same but for its class, and overrules it")
    note(f"{count(len(X), 'row')} put on the exception list; {moved:,} had another answer")


def _forget(model: TeachableClassifier, grid: Grid, X: pd.DataFrame, _: Any) -> None:
    if (strangers := model._find_taught(X) == NOWHERE).any():
        raise InputError(f"{grid.name}, {word_lines(grid.lines[strangers])}: never corrected")
    model.forget(X)


def _answers(model: TeachableClassifier, grid: Grid, X: pd.DataFrame, y: Any) -> list[str]:
    answers, shares = model.predict(X), model.predict_proba(X).max(axis=1)
    for feature in model._features:
        cells = X[feature.name]
        if feature.names and (new := cells.notna() & ~cells.isin(feature.names)).any():
            place = f"{grid.name}, {word_lines(grid.lines[new])}, column {feature.name!r}"
            warn(f"{place}: training never saw {cells[new].iloc[0]!r}, so it equals no name")
    if y is not None and (known := y.notna()).any():
        right = (answers == y)[known].mean()
        note(f"{right:.1%} of {count(int(known.sum()), 'answer')} agree with column {y.name!r}")
    return list(answer_lines(grid, answers, shares))


# The files that `utter induce` writes. The end of each name says what goes in it.


_SOURCES = {".c": "c", ".h": "c", ".py": "python", ".json": "json", ".dot": "dot", ".gv": "dot"}
_PICTURES = (".png", ".svg", ".pdf")
_RULES_DRAWN = 40  # of a larger tree, only the top


def check_outputs(outputs: Sequence[Path], save: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse before any work is done. Only a saved model may be written over what was read."""
    for path in outputs:
        if path.suffix.lower() not in (*_SOURCES, *_PICTURES, ".txt"):
            raise InputError(
                f"cannot write {path}: end the name in .c, .py, .json, .dot, .txt, .png, .svg or "
                ".pdf; --save keeps the whole model"
            )
    written = [*outputs, *([save] if save else [])]
    if len({path.resolve() for path in written}) < len(written):
        raise InputError("two outputs have the same name")
    given = [path for path in inputs if path.is_file()]
    for path in written:
        check_writable(path)
        is_input = path.is_file() and any(map(path.samefile, given))
        if is_input and not (path == save and classifier.is_model(path)):
            raise InputError(f"cannot write {path}: it is also an input")


def write_outputs(
    model: TeachableClassifier, outputs: Sequence[Path], save: Path | None, name: str
) -> None:
    """No file takes its place until all have been made."""
    with ExitStack() as stack:
        for path in outputs:
            suffix, file = path.suffix.lower(), stack.enter_context(write_atomically(path))
            if suffix in _PICTURES:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Glyph .* missing")  # shown as a box
                    whole = model.get_n_leaves() <= _RULES_DRAWN
                    (model.plot(None) if whole else model.plot()).savefig(file, format=suffix[1:])
            elif suffix in _SOURCES:
                file.write(model.export(_SOURCES[suffix], name=name).encode())
            else:
                file.write(f"{model.rules()}\n".encode())
        if save:
            model.save(save)
    for path in (*outputs, *([save] if save else [])):
        note(f"wrote {path}")


# What `utter induce` prints: the rules, how well they hold, the clashes, and answers.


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
