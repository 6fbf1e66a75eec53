"""`utter correct`: corrections without a dialogue."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars, warn
from utter.cli.inputs import check_readable, clean_argument
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.core.records import Phones
from utter.files.delimited import format_row
from utter.lexicon.alphabets import conversion, ipa
from utter.teaching import Correction

if TYPE_CHECKING:
    from utter.teaching import ImportedCorrections

_DIFFERENCE_COLUMNS = ("word", "phones", "case", "context", "instead_of", "heard", "example")


def command(
    word: Annotated[str | None, Argument(metavar="[WORD]", help="Or a phrase, in quotes.")] = None,
    phones: options.TypedPhones = None,
    sounds_like: options.SoundsLike = None,
    pos: options.PartOfSpeech = None,
    case: options.Case = None,
    context: options.Context = None,
    pin: Annotated[
        bool | None,
        Option("--pin/--unpin", help="Pin it, so that no rule learns from it, or unpin it."),
    ] = None,
    remove: Annotated[bool, Option("--remove", help="Remove the word's correction.")] = False,
    files: Annotated[
        list[Path] | None,
        Option(
            "--file",
            "-f",
            help="A lexicon, a workbook, transcribed sentences, TextGrids, edited output of "
            "`transcribe --format tsv` or an export (- is standard input). Only what differs "
            "is stored. May be repeated.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would be stored, and store nothing.")
    ] = False,
    alphabet: options.TypedAlphabet = None,
    min_count: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Of sentences, take any difference that is heard N times."),
    ] = None,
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
    """Say how a word or phrase is said. It holds at once, also for its regular forms.

    \b
    Examples:
      utter correct nginx "EH1 N JH IH0 N EH2 K S"
      utter correct sql --sounds-like sequel
      utter correct "La Jolla" "L AH0 HH OY1 AH0"
      utter correct Nice "N IY1 S" --case exact
      utter correct bass "B AE1 S" --in "He caught a bass."
      utter correct -f edited.tsv
    """
    utter = Utter(model, workspace)
    if word is None:
        if not files:
            raise InputError('give WORD and "PHONES", or --file')
        if sounds_like or pos or remove or case or context:
            raise InputError(
                "--sounds-like, --pos, --case, --in and --remove are for one WORD, not for --file"
            )
        check_readable(files)
        for file in files:
            with on_cluster(scheduler), progress_bars() as progress:
                imported = utter.correct_from(
                    file,
                    dry_run=dry_run,
                    pin=pin,
                    min_count=min_count,
                    encoding=encoding,
                    alphabet=alphabet,
                    columns=columns,
                    sheet=sheet,
                    tiers=tiers or (),
                    skip_bad=skip_bad,
                    jobs=jobs,
                    progress=progress,
                )
            _report_import(imported, dry_run)
        return
    if files or min_count or columns or sheet or tiers or skip_bad:
        raise InputError("--file and the options for reading it take no WORD")
    if dry_run and not (phones or sounds_like):
        raise InputError("--dry-run needs phones, --sounds-like or --file")
    word = clean_argument(word)
    typed = clean_argument(" ".join(phones)) if phones else None
    like = sounds_like and clean_argument(sounds_like)
    context = context and clean_argument(context)
    if remove:
        if phones or sounds_like:
            raise InputError("--remove takes no phones")
        report_removed(word, utter.remove_correction(word, pos=pos, case=case, context=context))
    elif typed is None and like is None and pin is not None:
        for correction in utter.pin(word, pin, pos=pos, case=case, context=context):
            report_stored(utter, correction, word)
    elif (typed is None) == (like is None):
        raise InputError('give either phones or --sounds-like, as in --sounds-like "shiv-AWN"')
    else:
        correction = utter.correct(
            word,
            typed,
            pos=pos,
            sounds_like=like,
            pin=pin,
            alphabet=alphabet,
            case=case,
            context=context,
            dry_run=dry_run,
        )
        if like:
            _show_respelling(like, correction.phones)
        if dry_run:
            print(_row(correction))
            note("nothing was stored")
        else:
            report_stored(utter, correction, word)


def report_stored(utter: Utter, correction: Correction, typed: str = "") -> None:
    """Print a correction as a row, with notes on what it covers and what it does not."""
    print(_row(correction), flush=True)
    coverage = utter.coverage(correction, typed)
    for line in (coverage.summary, *coverage.notes):
        note(line)
    for warning in coverage.warnings:
        warn(warning)


def report_removed(word: str, removed: list[Correction]) -> None:
    if not removed:
        raise InputError(f"there is no such correction of {word!r}; see `utter exceptions list`")
    for correction in removed:
        print(f"removed {correction}")


def _report_import(imported: "ImportedCorrections", dry_run: bool) -> None:
    for correction, respelling in imported.respellings.items():
        _show_respelling(respelling, correction.phones)
    if imported.differences is None:
        for correction in imported:
            print(_row(correction))
    else:
        _show_differences(imported)
    for line in imported.notes:
        note(line)
    verb = "would be stored" if dry_run else "stored"
    note(f"{imported.size}; corrections {verb}: {len(imported):,}")
    if imported.in_other_phone_set:
        warn(
            f"{imported.in_other_phone_set:,} of them are in another phone set, and wait for a "
            "model that has it"
        )


def _show_respelling(respelling: str, phones: Phones) -> None:
    in_ipa = f", /{ipa.write_word(phones)}/" if conversion.is_arpabet(phones) else ""
    note(f"{respelling!r} is read as {' '.join(phones)}{in_ipa}")


def _show_differences(imported: "ImportedCorrections") -> None:
    """Print a table that can be edited and given to `correct -f` in its turn."""
    print(format_row(_DIFFERENCE_COLUMNS))
    for difference in imported.differences or ():
        heard = f"{difference.variant.count:,} of {difference.total:,}"
        instead_of = (
            " ".join(difference.predicted)
            if difference.predicted != difference.variant.phones
            else ""
        )
        for each in difference.corrections:
            example = "" if each.context else difference.example
            cells = [each.word, " ".join(each.phones), each.case, each.context]
            print(format_row([*cells, instead_of, heard, example]))


def _row(correction: Correction) -> str:
    cells = [correction.word, " ".join(correction.phones), correction.pos]
    if not correction.is_general:
        cells += [correction.case, correction.context]
    return format_row(cells).rstrip("\t")
