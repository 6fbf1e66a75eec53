"""`utter lexicon`: dictionaries from one format or alphabet to another."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.cli import options
from utter.cli.console import progress_bars
from utter.core.parallel import on_cluster
from utter.files.paths import check_writable
from utter.lexicon.dictionary_writer import format_for, save_lines
from utter.lexicon.read_options import ReadOptions
from utter.teaching import Dictionaries


def command(
    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="[LEXICON...]",
            help="Dictionaries, transcribed sentences, TextGrids or folders of them "
            "(- is standard input).",
        ),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write here. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="tsv|cmudict|kaldi|mfa|pls",
            help="Default: cmudict for OUTPUT.dict, pls for OUTPUT.pls, else tsv, which "
            "OUTPUT.xlsx gets as a workbook.",
        ),
    ] = None,
    alphabet: Annotated[
        str | None,
        Option(
            "--alphabet",
            metavar="NAME",
            help="How English phones are written: arpabet, ipa, x-sampa, wes, piper, piper-us or "
            "kokoro. Default: as they are, but IPA for pls.",
        ),
    ] = None,
    language: Annotated[
        str | None,
        Option("--language", metavar="TAG", help="The language that a PLS file declares."),
    ] = None,
    counts: Annotated[
        bool, Option("--counts", help="Of sentences, add how often each way was said (tsv).")
    ] = False,
    input_alphabet: options.InputAlphabet = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    tiers: options.Tiers = None,
    skip_bad: options.SkipBad = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    encoding: options.Encoding = None,
) -> None:
    """Convert dictionaries or sentences, or write out the model's words and your corrections.

    \b
    Examples:
      utter lexicon names.csv --format pls -o names.pls
      utter lexicon textgrids/ --counts
      utter lexicon --format kaldi -o lexicon.txt
    """
    output = None if str(output) == "-" else output
    format = format_for(output, format)
    if output:
        check_writable(output)
    reading = ReadOptions(encoding, input_alphabet, columns, sheet, tiers or (), skip_bad)
    with on_cluster(scheduler), progress_bars() as progress:
        dictionaries = Dictionaries(
            files or (),
            reading,
            model=model,
            workspace=workspace,
            lexicon=lexicon,
            jobs=jobs,
            progress=progress,
        )
        lines = dictionaries.lines(format, alphabet, language, counts)
    if output:
        save_lines(output, lines)
    else:
        sys.stdout.write("".join(f"{line}\n" for line in lines))
