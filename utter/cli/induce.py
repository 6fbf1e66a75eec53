"""`utter induce`: rules for any table."""

from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from utter.cli import options
from utter.cli.console import note, warn
from utter.core.errors import InputError
from utter.induction.table import report
from utter.induction.table.classifier import TeachableClassifier
from utter.induction.table.file_actions import correct_from_file, forget_file, predict_file
from utter.induction.table.files.reader import TableFile, read_table, read_table_like
from utter.induction.table.outputs import check_outputs, write_outputs
from utter.induction.table.rules import counted
from utter.induction.table.storage import is_model

Columns = list[str] | None
Files = list[Path] | None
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
        Files, _file(help="Rows with their right classes, for the exception list.")
    ] = None,
    forget: Annotated[Files, _file(help="Rows whose corrections to take back.")] = None,
    relearn: Annotated[
        bool, Option("--relearn", help="Learn the next generation, with the corrections.")
    ] = False,
    predict: Annotated[Files, _file(help="Print these rows with their answers.")] = None,
    explain: Annotated[Files, _file(help="Print the tests that these rows pass.")] = None,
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
    is_saved = is_model(table)
    if is_saved and (correct or forget or relearn):
        save = save or table
    outputs = output or []
    correct, forget, predict, explain = correct or [], forget or [], predict or [], explain or []
    inputs = [table, *correct, *forget, *predict, *explain]
    check_outputs(outputs, save, inputs)
    settings = _settings(confidence, min_rows, max_depth, balanced)
    if is_saved and (ignore or keep or text or (settings and not relearn)):
        raise InputError(
            f"{table} is a saved model: its columns are fixed, and settings need --relearn"
        )
    file_format: dict[str, Any] = {
        "missing": missing,
        "decimal": decimal,
        "header": not no_header,
        "encoding": encoding,
    }

    def read(path: Path) -> TableFile:
        if is_saved:
            return read_table_like(model, path, target, sheet=sheet, **file_format)
        return read_table_like(model, path, **file_format)  # --target and --sheet were for TABLE

    # A saved model is locked from loading to saving, or a concurrent change would be lost.
    with TeachableClassifier.lock(save) if is_saved and save else nullcontext():
        if is_saved:
            model = TeachableClassifier.load(table).set_params(**settings)
        else:
            X, y = read_table(
                table, target, ignore=ignore or (), keep=keep or (), text=text or (),
                sheet=sheet, **file_format,
            )  # fmt: skip
            if target is None:
                note(f"the classes are taken from the last column, {y.name!r}; see --target")
            if y.nunique() == 1:
                warn(f"{table}: every row has the same class in column {y.name!r}")
            report.expect_fits(X, 1 if predict or explain else 1 + folds)
            model = TeachableClassifier(**settings).fit(X, y)

        for path in forget:
            forget_file(model, read(path))
        for path in correct:
            corrections = read(path)
            changed = correct_from_file(model, corrections)
            rows = counted(len(corrections.X), "row")
            note(f"{rows} put on the exception list; {changed:,} had another answer")
        if relearn:
            model.relearn()
            note(f"relearned, which leaves {counted(len(model.exceptions_), 'exception')}")

        if predict:
            lines = _predict(model, map(read, predict))
        elif explain:
            lines = [
                line for path in explain for line in report.explanation_lines(model, read(path).X)
            ]
        else:
            lines = list(report.rule_lines(model))
            if not is_saved:
                if folds:
                    lines += ["", *report.validation_lines(model, X, y, folds, seed)]
                lines += ["", *report.clash_lines(model, y)]
        write_outputs(model, outputs, save, name)
    for path in filter(None, (*outputs, save)):
        note(f"wrote {path}")
    print("\n".join(lines))


def _settings(
    confidence: float | None, min_rows: int | None, max_depth: int | None, balanced: bool
) -> dict[str, Any]:
    """The classifier's parameters, for only those options that were given."""
    settings: dict[str, Any] = {}
    if confidence is not None:
        settings["confidence"] = confidence or None  # 0 turns pruning off
    if min_rows is not None:
        settings["min_samples_leaf"] = min_rows
    if max_depth is not None:
        settings["max_depth"] = max_depth
    if balanced:
        settings["class_weight"] = "balanced"
    return settings


def _predict(model: TeachableClassifier, tables: Iterable[TableFile]) -> list[str]:
    """The rows of every table with their answers. A header that repeats the first is left out."""
    lines: list[str] = []
    for table in tables:
        answers, probabilities = predict_file(model, table)
        if agreement := report.word_agreement(answers, table.y):
            note(agreement)
        more = list(report.answer_lines(table.grid, answers, probabilities))
        lines += more[1:] if more[:1] == lines[:1] else more
    return lines
