"""`utter learn`: inference mode."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from utter.cli import options
from utter.cli.console import note, progress_bars, warn
from utter.errors import InputError
from utter.files import check_writable

if TYPE_CHECKING:
    from utter.rules.model import Model

_CLASHES_REPORTED = 20


def command(
    lexicons: Annotated[
        list[Path] | None, Argument(metavar="[LEXICON]...", help="Dictionaries to learn from.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The model file.")] = None,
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
            metavar="majority|report|abort",
            help="Keep the majority of each clash, also list the worst, or stop at the first.",
        ),
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    encoding: options.Encoding = None,
) -> None:
    """Induce rules from dictionaries. Settings that are not given follow the preset.

    \b
    Example:
      utter learn dutch.tsv -o dutch.utter
    """
    from utter.lexicon import read_dictionary
    from utter.parallel import on_cluster
    from utter.rules.learning import learn
    from utter.rules.presets import DEFAULT, preset_named

    given = {
        "trees": trees,
        "criterion": criterion,
        "tests": tests,
        "window": window,
        "max_rounds": max_rounds,
        "clashes": clashes,
    }
    settings = preset_named(preset or DEFAULT).with_induction(given)
    if not lexicons or output is None:
        raise InputError("give dictionaries and -o MODEL")
    check_writable(output)
    if output.exists() and any(path.exists() and output.samefile(path) for path in lexicons):
        raise InputError(f"{output} is one of the dictionaries; give the model another name")
    entries = [entry for path in lexicons for entry in read_dictionary(path, encoding)]
    with on_cluster(scheduler), progress_bars() as progress:
        model = learn(entries, settings, seed=seed, jobs=jobs, progress=progress)
    if not model.symbols.letters:
        raise InputError("no entry fits an alignment of letters to phones: are the columns right?")
    model.save(output)
    if clashes == "report":
        _report_clashes(model)
    print(f"{output}: {_summary(model)}")


def _report_clashes(model: "Model") -> None:
    from utter.rules.clashes import find_clashes

    found = find_clashes(model.classified, model.symbols, model.contents.corpus, model.preset)
    worst = sorted(found, key=lambda clash: -clash.outvoted)
    for clash in worst[:_CLASHES_REPORTED]:
        warn(f"a clash: {clash}")
    note(f"{len(worst):,} clashes; `utter clashes` lists them all")


def _summary(model: "Model") -> str:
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
            f"{rule} rule: {examples:,} examples, {failures:,} failures, {outvoted:,} outvoted in clashes"
        )
    lines.append(f"{counts['unaligned']:,} entries fit no alignment")
    return "\n  ".join([*lines, "every entry, failures too, is answered from the classified list"])
