"""`utter induce`: rules for any table."""

import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from utter.cli import options
from utter.cli.console import note, warn
from utter.cli.infer import induce_report as report
from utter.cli.infer.induce_outputs import check_outputs, write_outputs
from utter.core.errors import InputError
from utter.core.kernels import foresee
from utter.induction.labelled_rows import NOWHERE
from utter.induction.model_file import is_model
from utter.induction.rule_text import count
from utter.induction.table_files.further_rows import rows_like
from utter.induction.table_files.grid import Grid, word_lines
from utter.induction.table_files.reader import expected_names, read_grid, read_table
from utter.induction.table_trees import seconds_to_learn
from utter.induction.teachable import TeachableClassifier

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
        foresee(seconds_to_learn(*X.shape) * (1 if predict or explain else 1 + folds))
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
        lines = list(report.rule_lines(model))
        if not saved:
            lines += ["", *report.validation_lines(model, X, y, folds, seed)] if folds else []
            lines += ["", *report.clash_lines(model, y)]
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
    return list(report.answer_lines(grid, answers, shares))
