"""`utter evaluate`: error rates against a dictionary."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import pandas as pd
from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import progress_bars
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.core.records import Entry
from utter.evaluation import cross_validation
from utter.evaluation.answers import judge_answers
from utter.evaluation.error_rates import calibration, compare, confusions, error_rates, references
from utter.export import is_frozen, load
from utter.files.delimited import format_row
from utter.files.paths import check_writable, write_atomically
from utter.lexicon.read_options import ReadOptions
from utter.teaching import Dictionaries

_SUSPECT_FOLDS = 5
_CONFUSIONS_SHOWN = 10


def command(
    lexicon: Annotated[
        Path,
        Argument(
            metavar="LEXICON",
            help="The right pronunciations: a dictionary, sentences or TextGrids.",
        ),
    ],
    rules_only: Annotated[bool, Option("--rules-only", help="Skip every list.")] = False,
    folds: Annotated[
        int | None, Option(metavar="K", help="Cross-validate: learn from LEXICON itself, K times.")
    ] = None,
    suspects: Annotated[
        bool, Option("--suspects", help="List the entries likeliest to be wrong, by K folds (5).")
    ] = False,
    top: Annotated[int, Option(min=0, metavar="N", help="Suspects to list; 0 is all.")] = 100,
    preset: options.PresetName = None,
    errors: Annotated[Path | None, Option(metavar="TSV", help="Write the wrong words.")] = None,
    learning_curve: Annotated[
        Path | None, Option(metavar="PNG", help="Draw word error against training words.")
    ] = None,
    confusion_plot: Annotated[
        Path | None, Option(metavar="PNG", help="Draw the commonest confusions.")
    ] = None,
    input_alphabet: options.InputAlphabet = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    tiers: options.Tiers = None,
    skip_bad: options.SkipBad = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    encoding: options.Encoding = None,
) -> None:
    """Word and phone error rates with and without stress, confusions and calibration.

    A word is right if it matches any of its listed variants. --folds, --suspects and
    --learning-curve learn their own rules, of the kind that --preset or --model names.
    Otherwise --model may also be an exported JSON file or blob: exactly what will ship.

    \b
    Examples:
      utter evaluate test.tsv --model dutch.utter
      utter evaluate dutch.tsv --folds 5 --learning-curve curve.png
      utter evaluate dutch.tsv --suspects
    """
    learns = suspects or folds is not None or learning_curve is not None
    if preset and not learns:
        raise InputError(
            "--preset goes with --folds, --suspects or --learning-curve; else use --model"
        )
    if suspects and (errors or confusion_plot or learning_curve):
        raise InputError(
            "--suspects prints its own table; ask for the other outputs in another run"
        )
    _check_outputs(errors, learning_curve, confusion_plot)
    settings = cross_validation.kind_for(preset, model if learns else None)
    reading = ReadOptions(encoding, input_alphabet, columns, sheet, tiers or (), skip_bad)
    text_model = None if model and is_frozen(model) else model  # frozen rules read no sentences

    curve = None
    with on_cluster(scheduler), progress_bars() as progress:
        entries = Dictionaries(
            [lexicon], reading, model=text_model, workspace=workspace, jobs=jobs, progress=progress
        ).entries()
        if suspects:
            count = _SUSPECT_FOLDS if folds is None else folds
            table = cross_validation.suspects(entries, settings, count, seed, jobs, progress)
        elif folds is not None:
            table = cross_validation.cross_validate(entries, settings, folds, seed, jobs, progress)
        elif learning_curve is None or model or confusion_plot or errors:
            table = _compare(entries, model, workspace, rules_only, jobs)
        else:
            table = None
        if learning_curve is not None:
            curve = cross_validation.learning_curve(entries, settings, seed, jobs, progress)

    if table is not None and suspects:
        print("\n".join(_tsv(table.head(top or len(table)))))
    elif table is not None:
        _report(table)
        if errors is not None:
            wrong = table.loc[table["errors"] > 0, ["word", "expected", "said", "confidence"]]
            with write_atomically(errors) as file:
                file.write("".join(f"{line}\n" for line in _tsv(wrong)).encode())
        if confusion_plot is not None:
            from utter.evaluation.charts import draw_confusions

            draw_confusions(confusions(table), confusion_plot)
    if curve is not None and learning_curve is not None:
        from utter.evaluation.charts import draw_learning_curve

        _show("Learning curve: word error %", curve.reset_index())
        draw_learning_curve(curve, learning_curve)


def _check_outputs(errors: Path | None, *pictures: Path | None) -> None:
    if errors is not None:
        check_writable(errors)
    for picture in filter(None, pictures):
        from utter.files.pictures import picture_format

        picture_format(picture)


def _compare(
    entries: Sequence[Entry], model: str | None, workspace: Path | None, rules_only: bool, jobs: int
) -> pd.DataFrame:
    if model and is_frozen(model):
        frozen, expected = load(model), references(entries)
        answers = [frozen.phones(word) for word in expected]
        return compare(expected, answers, [math.nan] * len(expected))
    predict = partial(
        Utter(model, workspace).predict_all, rules_only=rules_only, jobs=jobs, builtin_words=False
    )
    return judge_answers(entries, predict)


def _report(words: pd.DataFrame) -> None:
    print(f"{len(words):,} words\n")
    print(error_rates(words).to_string(float_format="{:.2f}".format))
    if len(confused := confusions(words)):
        _show("Commonest confusions", confused.head(_CONFUSIONS_SHOWN))
    if len(guessed := words.dropna(subset="confidence")):
        table, gap = calibration(guessed["confidence"].tolist(), (guessed["errors"] == 0).tolist())
        _show(f"Calibration: the mean gap is {gap:.1f} points", table)


def _show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(index=False, float_format='{:.1f}'.format)}")


def _tsv(table: pd.DataFrame) -> list[str]:
    def short(cell: object) -> object:
        return float(f"{cell:.3g}") if isinstance(cell, float) else cell

    rows = (map(short, row) for row in table.itertuples(index=False))
    return [format_row(table.columns), *map(format_row, rows)]
