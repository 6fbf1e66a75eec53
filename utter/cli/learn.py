"""`utter learn`: inference mode."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.cli import options
from utter.cli.accents import show_accent
from utter.cli.console import note, progress_bars, warn
from utter.cli.inputs import input_chunks
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.execution.lookup import Lookup
from utter.files.paths import check_writable
from utter.inference.clashes import find_clashes
from utter.inference.learner import learn
from utter.lexicon.read_options import ReadOptions
from utter.rules.model import Model
from utter.rules.presets import DEFAULT, Preset, preset_named
from utter.teaching import generations
from utter.teaching.accents import learn_accent
from utter.teaching.lesson_words import words_for_rules
from utter.teaching.sources import SourceReader
from utter.workspace.folder import Workspace

_CLASHES_REPORTED = 20
_ABORT_OWN = "abort-own"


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
    file: Annotated[
        Path | None,
        Option("--file", "-f", help="Report which unknown words of this text the new rules move."),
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
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    encoding: options.Encoding = None,
) -> None:
    """Induce rules from dictionaries, or the workspace's next generation from its corrections.

    Settings that are not given follow the preset. With no LEXICON, --model becomes the workspace's
    base, and -o also saves a copy of the generation.

    \b
    Examples:
      utter learn dutch.tsv -o dutch.utter
      utter learn scottish.tsv --accent -o scottish.utter
      utter learn -f book.txt
    """
    own_only = clashes == _ABORT_OWN
    given = {
        "trees": trees,
        "criterion": criterion,
        "tests": tests,
        "window": window,
        "max_rounds": max_rounds,
        "clashes": "majority" if own_only else clashes,
    }
    settings = (
        preset_named(preset or DEFAULT).with_induction(given).with_attributes(attribute or ())
    )
    if output is not None:
        check_writable(output)
    if accent and not lexicons:
        raise InputError(
            "--accent needs a LEXICON of words in that accent; or see `utter teach --accent`"
        )
    if not lexicons:
        own = Workspace(workspace, model)
        if preset is None:
            settings = (
                own.pronouncer().model.preset.with_induction(given).with_attributes(attribute or ())
            )
        chunks = () if text is None and file is None else input_chunks(text, file, encoding)
        with on_cluster(scheduler):
            relearn(own, chunks, settings, seed, jobs, dry_run, force, output, own_only)
        return
    if output is None:
        raise InputError("give -o MODEL for the rules of these dictionaries")
    if text or file or dry_run:
        raise InputError("--file, --text and --dry-run are for learning with no LEXICON")
    if model and not accent:
        raise InputError("--model is for --accent, or for learning with no LEXICON")
    if accent and (
        preset or attribute or any(v is not None for name, v in given.items() if name != "trees")
    ):
        raise InputError("of the settings of induction, an accent takes only --trees and --seed")
    if output.exists() and any(path.exists() and output.samefile(path) for path in lexicons):
        raise InputError(f"{output} is one of the dictionaries; give the model another name")
    reading = ReadOptions(encoding, input_alphabet, columns, sheet, tiers or (), skip_bad)
    current = cache(lambda: Workspace(workspace, model).pronouncer())
    with on_cluster(scheduler), progress_bars() as progress:
        reader = SourceReader(reading, current, jobs, progress)
        entries = reader.entries(lexicons)
        last = {each.word for each in reader.entries(lexicons[-1:])} if own_only else set()
        if accent:
            rules = learn_accent(
                current(), entries, trees=trees, seed=seed, jobs=jobs, progress=progress
            )
        else:
            rules = learn(
                entries, settings, seed=seed, jobs=jobs, progress=progress, unclashing=last
            )
    if not rules.symbols.letters:
        raise InputError("no entry fits an alignment of letters to phones: are the columns right?")
    rules.save(output)
    if accent:
        show_accent(rules, output)
        return
    if clashes == "report":
        _report_clashes(rules)
    print(f"{output}: {_summary(rules)}")


def _report_clashes(model: Model) -> None:
    found = find_clashes(model.classified, model.symbols, model.contents.corpus, model.preset)
    worst = sorted(found, key=lambda clash: -clash.outvoted)
    for clash in worst[:_CLASHES_REPORTED]:
        warn(f"a clash: {clash}")
    note(f"{len(worst):,} clashes; `utter clashes` lists them all")


def _summary(model: Model) -> str:
    counts = model.archive.header["counts"]
    lines = [
        f"{model.preset.name} rules from {counts['entries']:,} entries, "
        f"{len(model.archive.data) / 1e6:.2f} MB"
    ]
    for rule in ("stress", "cluster"):
        examples, failures, outvoted = (
            counts[f"{rule}_{name}"] for name in ("examples", "failures", "outvoted")
        )
        lines.append(
            f"{rule} rule: {examples:,} examples, {failures:,} failures, "
            f"{outvoted:,} outvoted in clashes"
        )
    lines.append(f"{counts['unaligned']:,} entries fit no alignment")
    return "\n  ".join([*lines, "every entry, failures too, is answered from the classified list"])


# `utter learn` with no dictionary: the workspace's next generation.


_NAMED = 12  # words that stay on the SEL or the CEL


def relearn(
    workspace: Workspace,
    text: Iterable[str],
    preset: Preset,
    seed: int,
    jobs: int,
    dry_run: bool,
    force: bool,
    output: Path | None,
    unclashing: bool = False,
) -> None:
    pronouncer = workspace.pronouncer()
    words = words_for_rules(text, pronouncer)
    as_shipped = pronouncer.model is pronouncer.base and preset == pronouncer.base.preset
    if as_shipped and not (pronouncer.taught or output or seed or pronouncer.lists.is_open):
        note("There are no corrections to learn from; see `utter correct` and `utter teach`.")
        return
    with progress_bars() as progress:
        candidate = generations.prepare(
            workspace,
            words,
            preset,
            seed=seed,
            jobs=jobs,
            progress=progress,
            force=force or dry_run,
            unclashing=unclashing,
        )
    if pronouncer.accent:  # any word that it was not taught can move
        _show(candidate.report, sum(word not in pronouncer.accent.taught for word in words), None)
    else:
        _show(
            candidate.report, sum(not pronouncer.listed(word) for word in words), pronouncer.lists
        )
    if dry_run:
        print("a dry run: nothing was stored")
        return
    if output is not None:
        candidate.rules.save(output)
    print(f"now using generation {generations.adopt(workspace, candidate).generation}")


def _show(report: generations.Report, unknown: int, lists: Lookup | None) -> None:
    print(f"corrections that hold: {report.corrections:,} (all)")
    print(f"known words unchanged: {report.known_words:,} (all)")
    if lists:
        print(f"unseen words right: {report.unseen or 'not measured, as the words are too few'}")
    if report.unseen and report.unseen.clearly_worse:
        warn("these rules are clearly worse than the current ones, and need --force")
    print(f"corrections that the rules now cover: {len(report.covered):,}")
    named = ", ".join(report.exceptions[:_NAMED]) + ", ..." * (len(report.exceptions) > _NAMED)
    print(f"still exceptions: {len(report.exceptions):,}" + (named and f" ({named})"))
    if lists:
        _show_clashes(report, lists)
    if unknown:
        print(f"unknown words of the text that moved: {len(report.moved):,} of {unknown:,}")
    for word, before, after in report.moved:
        print(f"  {word}: {' '.join(before) or '(nothing)'} -> {' '.join(after)}")


def _show_clashes(report: generations.Report, lists: Lookup) -> None:
    for word in dict.fromkeys(report.exceptions):
        own = [clash for clash in report.clashes if clash.word == lists.key(word)]
        for clash in own:
            print(f"  {word}: a clash: {clash}\n    {clash.remedy}")
        if not own:
            print(f"  {word}: it loses no clash, but the words that resemble it outweigh it")
