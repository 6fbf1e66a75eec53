"""`utter learn`: inference mode."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars, warn
from utter.cli.inputs import input_text
from utter.core.documents import Text
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.lexicon.read_options import ReadOptions
from utter.teaching import Dictionaries, Report

_EXCEPTIONS_NAMED = 12


def command(
    lexicons: Annotated[
        list[Path] | None,
        Argument(
            metavar="[LEXICON]...",
            help="Dictionaries, transcribed sentences, TextGrids or folders of them to learn from.",
        ),
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The model file.")] = None,
    accent: Annotated[
        bool, Option("--accent", help="Learn how LEXICON differs from the current model.")
    ] = False,
    full: Annotated[
        bool, Option("--full", help="Grow all the trees again, which takes minutes.")
    ] = False,
    preset: options.PresetName = None,
    trees: Annotated[int | None, Option(help="Trees for each letter.")] = None,
    criterion: Annotated[
        str | None, Option(metavar="gain|desirability", help="How a test is scored.")
    ] = None,
    tests: Annotated[
        str | None, Option(metavar="equality|ordered", help="= alone, or =, !=, < and >.")
    ] = None,
    window: Annotated[int | None, Option(help="Examples in the first window.")] = None,
    max_rounds: Annotated[int | None, Option(help="Stop after this many windows.")] = None,
    clashes: Annotated[
        str | None,
        Option(
            metavar="majority|report|abort|abort-own",
            help="Keep the majority of each clash, also list the worst, stop at the first, or "
            "at the first of your own entries: the corrections, or the last LEXICON.",
        ),
    ] = None,
    attribute: Annotated[
        list[str] | None,
        Option(metavar="[RULE:]NAME", help="Let the stress or cluster rule test this too."),
    ] = None,
    files: Annotated[
        list[Path] | None,
        Option(
            "--file",
            "-f",
            metavar="FILE",
            help="Report which unknown words of this text the new rules move.",
        ),
    ] = None,
    text: Annotated[str | None, Option("--text", help="The same, for a text given here.")] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Verify and report, but do not switch or store.")
    ] = False,
    force: Annotated[
        bool, Option("--force", help="Switch even to rules that are clearly worse on unseen words.")
    ] = False,
    input_alphabet: options.InputAlphabet = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    tiers: options.Tiers = None,
    skip_bad: options.SkipBad = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    encoding: options.Encoding = None,
) -> None:
    """Induce rules from dictionaries, or the workspace's next generation from its corrections.

    With no LEXICON it takes seconds: it keeps the present trees, and learns the origins and the
    patterns of letters that the corrections show. --full, -o and any setting of induction grow the
    trees again. --model becomes the workspace's base, and -o also saves a copy of the generation.
    Settings that are not given follow the preset.

    \b
    Examples:
      utter learn dutch.tsv -o dutch.utter
      utter learn scottish.tsv --accent -o scottish.utter
      utter learn -f book.txt
    """
    induction: dict[str, Any] = {
        "trees": trees,
        "criterion": criterion,
        "tests": tests,
        "window": window,
        "max_rounds": max_rounds,
        "clashes": clashes,
    }
    if not lexicons:
        if accent:
            raise InputError(
                "--accent needs a LEXICON of words in that accent; or see `utter teach --accent`"
            )
        source: Text = input_text(text, files, encoding) if text is not None or files else ""
        with on_cluster(scheduler), progress_bars() as progress:
            report = Utter(model, workspace, lexicon=lexicon).learn(
                source,
                full=full,
                preset=preset,
                attributes=attribute or (),
                seed=seed,
                jobs=jobs,
                progress=progress,
                force=force,
                dry_run=dry_run,
                only_if_needed=True,
                output=output,
                **induction,
            )
        _show_report(report)
        return

    if output is None:
        raise InputError("give -o MODEL for the rules of these dictionaries")
    if text or files or dry_run or lexicon:
        raise InputError("--file, --text, --dry-run and --lexicon are for learning with no LEXICON")
    if model and not accent:
        raise InputError("--model is for --accent, or for learning with no LEXICON")
    given = {name for name, value in induction.items() if value is not None}
    if accent and (preset or attribute or given - {"trees"}):
        raise InputError("of the settings of induction, an accent takes only --trees and --seed")
    reading = ReadOptions(encoding, input_alphabet, columns, sheet, tiers or (), skip_bad)
    with on_cluster(scheduler), progress_bars() as progress:
        dictionaries = Dictionaries(
            lexicons, reading, model=model, workspace=workspace, jobs=jobs, progress=progress
        )
        if accent:
            summary = dictionaries.learn_accent(output, trees=trees, seed=seed)
        else:
            attributes = attribute or ()
            summary = dictionaries.learn(
                output, preset, attributes=attributes, seed=seed, **induction
            )
    print(f"{output}: {summary}")


def _show_report(report: Report) -> None:
    if report.skipped:
        note("There are no corrections to learn from; see `utter correct` and `utter teach`.")
        return
    print(f"corrections that hold: {report.corrections:,} (all)")
    print(f"known words unchanged: {report.known_words:,} (all)")
    for family in report.learned:
        print(f"learned: {family}")
    if not (report.full or report.learned):
        print("learned: no origin or pattern, as too few of the corrections share one")
    if report.full and not report.is_accent:
        print(f"unseen words right: {report.unseen or 'not measured, as the words are too few'}")
    if report.unseen and report.unseen.clearly_worse:
        warn("these rules are clearly worse than the current ones, and need --force")
    print(f"corrections that the rules now cover: {len(report.covered):,}")
    named = report.exceptions[:_EXCEPTIONS_NAMED]
    if len(report.exceptions) > _EXCEPTIONS_NAMED:
        named.append("...")
    print(
        f"still exceptions: {len(report.exceptions):,}"
        + (f" ({', '.join(named)})" if named else "")
    )
    if not report.is_accent:
        _show_clashes(report)
    if report.unknown_words:
        moved = f"{len(report.moved):,} of {report.unknown_words:,}"
        print(f"unknown words of the text that moved: {moved}")
    for word, before, after in report.moved:
        print(f"  {word}: {' '.join(before) or '(nothing)'} -> {' '.join(after)}")
    if report.generation is None:
        print("a dry run: nothing was stored")
    else:
        print(f"now using generation {report.generation}")


def _show_clashes(report: Report) -> None:
    """Say why each exception stays one."""
    for word in dict.fromkeys(report.exceptions):
        clashes = report.clashes_of(word)
        for clash in clashes:
            print(f"  {word}: a clash: {clash}\n    {clash.remedy}")
        if report.full and not clashes:
            print(f"  {word}: it loses no clash, but the words that resemble it outweigh it")
