"""`utter lexicon`: dictionaries from one format or alphabet to another."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.cli import options
from utter.cli.console import progress_bars, warn
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import check_writable
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones
from utter.lexicon.dictionary_writer import format_for, format_lexicon, format_table, save_lines
from utter.lexicon.read_options import ReadOptions
from utter.teaching.correction_files import narrow_corrections
from utter.teaching.sources import SourceEntries, SourceReader
from utter.workspace.folder import Workspace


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
    alphabet = alphabet and check_alphabet(alphabet)
    if output:
        check_writable(output)

    def pronouncer() -> Pronouncer:
        return Workspace(workspace, model).pronouncer()

    reading = ReadOptions(encoding, input_alphabet, columns, sheet, tiers or (), skip_bad)
    with on_cluster(scheduler), progress_bars() as progress:
        reader = SourceReader(reading, pronouncer, jobs, progress)
        sources = reader.lexicons(files or (), alphabet)
    if counts and not (format == "tsv" and sources and all(each.counts for each in sources)):
        raise InputError("--counts is for sentences or TextGrids that are written as tsv")
    if counts:
        lines = _with_counts(sources, alphabet or "arpabet")
    elif sources:
        entries = [entry for source in sources for entry in _entries(source, format)]
        language = language or next((each.language for each in sources if each.language), None)
        narrow = [each for source in sources for each in source.narrow]
        lines = format_lexicon(entries, format, alphabet, language, sources[0].own_alphabet, narrow)
    else:
        own = pronouncer()
        lines = format_lexicon(
            own.lexicon(), format, alphabet, language, "", narrow_corrections(own)
        )
    if output:
        save_lines(output, lines)
    else:
        sys.stdout.write("".join(f"{line}\n" for line in lines))


def _entries(source: SourceEntries, format: str) -> list[Entry]:
    """To a speech engine that reads PLS, "US" and "us" are two words."""
    pairs = list(zip(source.entries, source.written, strict=True))
    if format != "pls" and not (source.is_pls and format == "tsv"):
        spellings = {entry.word: written for entry, written in pairs if source.is_pls}
        if joined := [e.word for e, written in pairs if spellings.get(e.word, written) != written]:
            warn(f"in lower case, spellings become variants of one word: {', '.join(joined[:20])}")
        return source.entries
    return [entry._replace(word=written) for entry, written in pairs]


def _with_counts(sources: Sequence[SourceEntries], alphabet: str) -> Iterator[str]:
    rows = [
        (entry.word, format_phones(entry.phones, alphabet), count)
        for source in sources
        for entry, count in zip(source.entries, source.counts, strict=True)
    ]
    return format_table([("word", "phones", "count"), *rows])
