"""`utter induce`: rules for any table."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from utter.cli import options
from utter.cli.console import note, warn
from utter.core.errors import InputError
from utter.induction.table import file_actions, report, validation
from utter.induction.table.classifier import TeachableClassifier
from utter.induction.table.files.reader import PREDICTED, TableFile, read_table, read_table_like
from utter.induction.table.oracle import TableLesson
from utter.induction.table.outputs import back_up_teaching, check_outputs, write_outputs
from utter.induction.table.regressor import Teachable, TeachableRegressor, load_model
from utter.induction.table.rules import counted
from utter.induction.table.storage import is_model

Columns = list[str] | None
Files = list[Path] | None
Rules = list[str] | None
_rule = partial(Option, metavar="RULE|FILE")
_file = partial(Option, metavar="FILE")
_column = partial(Option, metavar="COLUMN")


def command(
    table: Annotated[
        Path, Argument(metavar="TABLE", help="CSV, TSV, ARFF, .xlsx, or a model from --save.")
    ],
    target: Annotated[
        str | None, _column("--target", "-t", help="What to learn. Default: the last column.")
    ] = None,
    output: Annotated[
        list[Path] | None,
        _file("--output", "-o", help="Export as .sql, .js, .c, .py, .json, .txt, .png and more."),
    ] = None,
    save: Annotated[Path | None, _file(help="Keep the model, to give as TABLE later.")] = None,
    points: Annotated[
        bool | None,
        Option("--points/--tree", help="Rules whose points add up. Default: only for numbers."),
    ] = None,
    max_rules: Annotated[
        int | None, Option(min=1, metavar="N", help="The most rules. Default: 20 for points.")
    ] = None,
    curve: Annotated[Path | None, _file(help="Plot the accuracy against the rules.")] = None,
    pin: Annotated[Rules, _rule(help="A rule that must hold, or an edited file of rules.")] = None,
    unpin: Annotated[Rules, _rule(help="A pin to take back, or a file of them.")] = None,
    teach: Annotated[bool, Option("--teach", help="Be asked about rows, and pick rules.")] = False,
    ask: Annotated[Path | None, _file(help="The rows for --teach. Default: the table's.")] = None,
    suspects: Annotated[
        bool, Option("--suspects", help="Print the rows likeliest to be mislabelled.")
    ] = False,
    top: Annotated[int, Option(min=1, metavar="N", help="How many suspects.")] = 50,
    undo: Annotated[bool, Option("--undo", help="Take back a saved model's last change.")] = False,
    correct: Annotated[
        Files, _file(help="Rows with their right answers, for the exception list.")
    ] = None,
    forget: Annotated[Files, _file(help="Rows whose corrections to take back.")] = None,
    relearn: Annotated[
        bool, Option("--relearn", help="Learn the next generation, with the corrections.")
    ] = False,
    full: Annotated[bool, Option("--full", help="Relearn all the rules afresh.")] = False,
    predict: Annotated[Files, _file(help="Print these rows with their answers.")] = None,
    probabilities: Annotated[
        bool, Option("--probabilities", help="With --predict, a tree's for every class.")
    ] = False,
    explain: Annotated[Files, _file(help="Print the tests that these rows pass.")] = None,
    ignore: Annotated[Columns, _column(help="Leave this column out.")] = None,
    keep: Annotated[Columns, _column(help="Use it, though it seems to number the rows.")] = None,
    text: Annotated[Columns, _column(help="Take its cells for names, as written.")] = None,
    numbers: Annotated[bool, Option("--numbers", help="The target is a number.")] = False,
    order: Annotated[
        Columns, Option(metavar="COLUMN=A,B,C", help="A column's names, from low to high.")
    ] = None,
    day_first: Annotated[
        bool | None,
        Option("--day-first/--month-first", help="How to read 01/02/2024. Default: detected."),
    ] = None,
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
        int | None,
        Option(min=0, metavar="N", help="Folds of cross-validation; 0 skips it. Default: 5."),
    ] = None,
    time: Annotated[str | None, _column(help="Each fold is later than its training.")] = None,
    group: Annotated[str | None, _column(help="A fold keeps each group together.")] = None,
    seed: Annotated[int, Option(min=0, max=2**32 - 1, metavar="N", help="Deals the folds.")] = 0,
    name: Annotated[str, Option(metavar="WORD", help="What the names in C begin with.")] = "rules",
    probability_of: Annotated[
        str | None, Option(metavar="CLASS", help="The SQL gives this class's probability.")
    ] = None,
) -> None:
    """Learn rules that give one column of a table from the others.

    Prints the rules, their cross-validated scores and the clashes. A saved model that is changed
    is saved again. -o, --pin and --ignore may be repeated.

    \b
    Examples:
      utter induce plants.csv --target kind --points -o rules.sql --save plants.model
      utter induce plants.model --correct mistakes.csv --relearn -o rules.c
      utter induce plants.model --pin "if height > 200 then tree"
      utter induce plants.model --predict found.csv > answers.tsv
    """
    is_saved = is_model(table)
    relearn, teach = relearn or full, teach or ask is not None
    changes = bool(correct or forget or pin or unpin or relearn or teach)
    settings = _settings(points, max_rules, confidence, min_rows, max_depth, balanced)
    shapes_table = ignore or keep or text or order or numbers
    outputs = output or []
    writes_sql = any(path.suffix.lower() == ".sql" for path in outputs)
    reads_rows = correct or forget or predict or explain or ask
    listings = sum(map(bool, (predict, explain, suspects)))
    for is_refused, cause in (
        (listings > 1, "give one of --predict, --explain and --suspects"),
        (decimal not in (None, ".", ","), f"--decimal must be '.' or ',', not {decimal!r}"),
        (folds == 1, "--folds must be at least 2, or 0 for no cross-validation"),
        (time and group, "give --time or --group, not both"),
        (curve and folds == 0, "--curve needs folds"),
        (undo and (changes or not is_saved), "--undo takes a saved model, and no other change"),
        (teach and not (is_saved or save), "--teach needs --save, to keep your answers"),
        (probabilities and not predict, "--probabilities needs --predict"),
        (probability_of and not writes_sql, "--probability-of needs -o with a .sql file"),
        (is_saved and (shapes_table or (target and not reads_rows)),
         f"{table} is a saved model: its columns are fixed; learn from the table again, and give "
         "this model to --pin and --correct to keep what it was taught"),
        (is_saved and settings and not relearn, "a saved model's settings need --relearn"),
        (is_saved and (curve or time or group), "--curve, --time and --group need the table"),
    ):  # fmt: skip
        if is_refused:
            raise InputError(cause)
    if is_saved and folds:
        warn("--folds needs the table, so a saved model is not cross-validated")
    folds = 5 if folds is None else folds
    if is_saved and (changes or undo):
        save = save or table
    correct, forget, predict, explain = correct or [], forget or [], predict or [], explain or []
    check_outputs(
        outputs, save, [table, *correct, *forget, *predict, *explain, *filter(None, [ask])], curve
    )
    file_format: dict[str, Any] = {
        "missing": missing,
        "decimal": decimal,
        "header": not no_header,
        "encoding": encoding,
        "day_first": day_first,
    }

    def read(path: Path) -> TableFile:
        if is_saved:
            return read_table_like(model, path, target, sheet=sheet, **file_format)
        return read_table_like(model, path, **file_format)  # --target and --sheet were for TABLE

    def write() -> None:
        write_outputs(model, outputs, save, name, probability_of, curves)

    is_report = not listings
    X = dealt = curves = None
    # A saved model is locked from loading to saving, or a concurrent change would be lost.
    with (
        _showing_warnings(),
        TeachableClassifier.lock(save) if is_saved and save else nullcontext(),
    ):
        if is_saved:
            model = _configured(load_model(table), settings)
        else:
            by = time or group
            X, y = read_table(
                table, target, ignore=[each for each in ignore or () if each != by],
                keep=[*(keep or ()), *filter(None, [by])], text=text or (), order=_orders(order),
                numbers=numbers, sheet=sheet, **file_format,
            )  # fmt: skip
            key = X[validation.find_column(X, by)] if by else None
            if key is not None and (group or by in (ignore or ())):
                X = X.drop(columns=[key.name])  # a rule about a group is of no use for a new one
            if folds and (is_report or curve):
                dealt = validation.deal_folds(
                    y, folds, seed, *((key, None) if time else (None, key))
                )
            model = _new_model(table, y, settings, is_named=target is not None)
            report.expect_fits(model, X, 1 + (folds if dealt else 0) * (10 if curve else 1))
            model.fit(X, y)

        if undo:
            undone = model.last_change_
            model.undo()
            note(f"took back {undone}")
        _change(model, read, forget, correct, unpin or [], pin or [])
        if relearn or (pin and not is_saved):
            model.relearn(full=full or not (is_saved or relearn))
        asked = read(ask).X if ask else None
        if save and not (is_saved and save.exists() and save.samefile(table)):
            back_up_teaching(model, save)
        if teach and save:
            model.save(save)
        if curve and X is not None:
            if dealt is None:
                raise InputError(f"{table} has too few rows for --curve")
            curves = (curve, *validation.rule_curves(model, X, y, dealt))

        if predict:
            lines = _predict(model, map(read, predict), probabilities or model.form == "points")
        elif explain:
            lines = [
                line for path in explain for line in report.explanation_lines(model, read(path).X)
            ]
        elif suspects:
            lines = list(report.suspect_lines(model, top, None if X is None else X.index))
        else:
            lines = list(report.rule_lines(model))
            if X is not None and folds:
                scores = dealt and validation.cross_validate(model, X, y, dealt)
                lines += ["", *report.validation_lines(scores)]
            if X is not None:
                lines += ["", *report.clash_lines(model, y)]
        if relearn and is_report:
            lines += ["", *report.change_lines(model)]
        elif relearn:
            note("\n".join(report.change_lines(model)))
        if not teach:
            write()
    if teach and save:  # the lesson locks the model for each answer, and not while it waits
        with _showing_warnings():
            model = TableLesson(save, asked, input, print, not sys.stdin.isatty()).run()
        lines, save = ["", *report.rule_lines(model)], None
        write()
    for path in filter(None, (*outputs, curve, save)):
        note(f"wrote {path}")
    if changes and is_report and not (save or teach or outputs):
        note("nothing was saved; --save keeps the model with its pins and corrections")
    print("\n".join(lines))


@contextmanager
def _showing_warnings() -> Iterator[None]:
    """Print the library's warnings, such as those of clashes, as the command's own."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        yield


def _settings(
    points: bool | None,
    max_rules: int | None,
    confidence: float | None,
    min_rows: int | None,
    max_depth: int | None,
    balanced: bool,
) -> dict[str, Any]:
    """The model's parameters, for only those options that were given."""
    given = {
        "form": None if points is None else "points" if points else "tree",
        "max_rules": max_rules,
        "min_samples_leaf": min_rows,
        "max_depth": max_depth,
        "class_weight": "balanced" if balanced else None,
    }
    settings: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if confidence is not None:
        settings["confidence"] = confidence or None  # 0 turns pruning off
    return settings


def _orders(given: Columns) -> dict[str, list[str]]:
    orders = {}
    for each in given or ():
        column, _, names = each.partition("=")
        if "," not in names:
            raise InputError(f"--order takes a column and its names, as size=S,M,L, not {each!r}")
        orders[column.strip()] = [name.strip() for name in names.split(",")]
    return orders


def _new_model(table: Path, y: Any, settings: dict[str, Any], is_named: bool) -> Teachable:
    is_numeric = y.dtype.kind == "f"
    if not is_named:
        kind = "numbers" if is_numeric else "classes"
        note(f"the {kind} are taken from the last column, {y.name!r}; see --target")
    if y.nunique() == 1 and not is_numeric:
        warn(f"{table}: every row has the same class in column {y.name!r}")
    return _configured(TeachableRegressor() if is_numeric else TeachableClassifier(), settings)


def _configured(model: Teachable, settings: dict[str, Any]) -> Teachable:
    if isinstance(model, TeachableRegressor) and "class_weight" in settings:
        raise InputError("--balanced is for classes, and the target holds numbers; see --text")
    return model.set_params(**settings)


def _change(
    model: Teachable,
    read: Callable[[Path], TableFile],
    forget: list[Path],
    correct: list[Path],
    unpin: list[str],
    pin: list[str],
) -> None:
    for path in forget:
        file_actions.forget_file(model, read(path))
    for verb, sources in (("unpinned", unpin), ("pinned", pin)):
        for given in sources:
            earlier = model.changes_
            file_actions.pin_text_or_file(model, given, undo=verb == "unpinned")
            if model.changes_ is not earlier:
                note(f"{verb}: {report.word_effect(model)}")
    for path in correct:
        if is_model(path):
            rows, changed = file_actions.correct_from_model(model, path)
        else:
            corrections = read(path)
            rows, changed = len(corrections.X), file_actions.correct_from_file(model, corrections)
        note(f"{counted(rows, 'row')} put on the exception list; {changed:,} had another answer")


def _predict(model: Teachable, tables: Iterable[TableFile], every_class: bool) -> list[str]:
    """The rows of every table with their answers. A header that repeats the first is left out."""
    lines: list[str] = []
    for table in tables:
        columns = file_actions.predict_file(model, table, every_class)
        if agreement := report.word_agreement(model, columns[PREDICTED], table.y):
            note(agreement)
        more = list(report.answer_lines(table.grid, columns))
        lines += more[1:] if more[:1] == lines[:1] else more
    return lines
