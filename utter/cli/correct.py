"""`utter correct`: corrections without a dialogue."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars, warn
from utter.cli.inputs import check_readable, clean_argument, input_text
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.core.records import Phones
from utter.files.delimited import format_row
from utter.lexicon.alphabets import conversion, ipa
from utter.teaching import Correction

if TYPE_CHECKING:
    from utter.teaching import ImportedCorrections, MovedWord, Plan

_DIFFERENCE_COLUMNS = ("word", "phones", "case", "context", "instead_of", "heard", "example")
_MOVE_COLUMNS = ("moves", "before", "after", "times", "sentence")
_MOST_MOVES = 20  # that are listed after storing; a dry run lists all


def command(
    word: Annotated[str | None, Argument(metavar="[WORD]", help="Or a phrase, in quotes.")] = None,
    phones: options.TypedPhones = None,
    sounds_like: options.SoundsLike = None,
    origin: options.Origin = None,
    ending: Annotated[
        bool, Option("--ending", help="WORD is an ending: say it so in every unlisted word.")
    ] = False,
    beginning: Annotated[
        bool, Option("--beginning", help="The same, for the letters that words begin with.")
    ] = False,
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
            metavar="FILE",
            help="A table, a workbook, JSON, PLS, a dictionary of NVDA, espeak-ng or Balabolka, "
            "transcribed sentences, TextGrids, edited output of `transcribe --format tsv` or an "
            "export (- is standard input). May be repeated.",
        ),
    ] = None,
    dry_run: Annotated[
        bool,
        Option("--dry-run", help="Show what would be stored and which words would move."),
    ] = False,
    texts: Annotated[
        list[Path] | None,
        Option("--text", metavar="FILE", help="Also list the words of this text that move."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        Option(metavar="WORD", help="Keep this word as it is said now. May be repeated."),
    ] = None,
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
    lexicon: options.Lexicons = None,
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
      utter correct shill --like sheel --dry-run --text book.txt
      utter correct Caoimhe --like KWEE-vuh --lexicon names.csv
      utter correct Wojciech --origin polish
      utter correct ovna --ending --like OHV-nuh
      utter correct -f edited.tsv
    """
    utter = Utter(model, workspace, lexicon=lexicon)
    if word is None:
        if not files:
            raise InputError('give WORD and "PHONES", or --file')
        if any((sounds_like, origin, ending, beginning, pos, remove, case, context, keep)):
            raise InputError(
                "--sounds-like, --origin, --ending, --beginning, --pos, --case, --in, --keep and "
                "--remove are for one WORD, not for --file"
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
                    text=input_text(None, texts, encoding) if texts else None,
                    jobs=jobs,
                    progress=progress,
                )
            _report_import(imported, dry_run, as_table=bool(texts))
        return
    if files or min_count or columns or sheet or tiers or skip_bad:
        raise InputError("--file and the options for reading it take no WORD")
    if remove and (phones or sounds_like or origin):
        raise InputError("--remove takes no phones")
    sounds = list(filter(None, (phones, sounds_like, origin)))
    if len(sounds) > 1 or not (sounds or remove or pin is not None):
        raise InputError(
            'give either phones or --sounds-like, as in --sounds-like "shiv-AWN", or an --origin'
        )
    word = clean_argument(word)
    plan = utter.preview(
        word,
        clean_argument(" ".join(phones)) if phones else None,
        pos=pos,
        sounds_like=clean_argument(sounds_like) if sounds_like else None,
        origin=origin or None,
        ending=ending,
        beginning=beginning,
        pin=pin,
        alphabet=alphabet,
        case=case,
        context=context and clean_argument(context),
        keep=map(clean_argument, keep or ()),
        remove=remove,
        text=input_text(None, texts, encoding) if texts else None,
    )
    carry_out(utter, plan, word, dry_run, as_table=bool(texts))


def carry_out(
    utter: Utter, plan: "Plan", word: str, dry_run: bool = False, as_table: bool = False
) -> None:
    """Store a plan unless this is a dry run, and say what it does."""
    if plan.action == "remove" and not plan.edits:
        cause = "; ".join(plan.cautions) or "see `utter exceptions list`"
        raise InputError(f"there is no such correction of {word!r}; {cause}")
    change = None if dry_run else utter.apply(plan, force=True)
    for correction in plan.corrections:
        print(_row(correction), flush=True)
        if correction.sounds_like:
            _show_respelling(correction.sounds_like, correction.phones)
    for correction in plan.removed if plan.action == "remove" else ():
        print(f"{'would remove' if dry_run else 'removed'} {correction}")
    for family in plan.families:
        note(f"{'would learn' if dry_run else 'learned'}: {family}")
    if plan.covers:
        note(plan.covers)
    for correction in () if dry_run else plan.corrections:
        for line in utter.coverage(correction).notes:
            note(line)
    for correction in () if plan.action == "remove" else (*plan.replaced, *plan.removed):
        if all(correction.phones != new.phones for new in plan.corrections):
            note(f"{'would replace' if dry_run else 'replaces'} {correction}")
    for caution in plan.cautions:
        warn(caution.replace("the exact case", "--case exact"))
    report_moved(plan, dry_run, as_table)
    if dry_run:
        note("nothing was stored")
    elif change:
        note(f"this is change {change.number}, which `utter undo` takes back")
    else:
        note("it was stored already, so nothing changed")


def report_moved(plan: "Plan", dry_run: bool, as_table: bool) -> None:
    """List the words that a plan moves. With --text they are a result, and else a remark."""
    if as_table:
        print(format_row(_MOVE_COLUMNS))
        for word, before, after, times, sentence in plan.moved:
            print(format_row([word, " ".join(before), " ".join(after), times or None, sentence]))
        return
    own = {correction.word.lower() for correction in (*plan.corrections, *plan.removed)}
    moved = [move for move in plan.moved if dry_run or move.word not in own]
    shown = moved if dry_run else moved[:_MOST_MOVES]
    for move in shown:
        note(f"{'would change' if dry_run else 'also changes'} {worded_move(move)}")
    if len(shown) < len(moved):
        note(f"and {len(moved) - len(shown):,} more words of the dictionary")


def worded_move(move: "MovedWord") -> str:
    return f"{move.word!r} from {' '.join(move.before)} to {' '.join(move.after)}"


def report_stored(utter: Utter, correction: Correction) -> None:
    """Print a correction as a row, with notes on what it covers and what it does not."""
    print(_row(correction), flush=True)
    coverage = utter.coverage(correction)
    for line in (coverage.summary, *coverage.notes):
        note(line)
    for warning in coverage.warnings:
        warn(warning)


def _report_import(imported: "ImportedCorrections", dry_run: bool, as_table: bool) -> None:
    """The import itself has warned of the rows that it left out, and given its cautions."""
    for correction, respelling in imported.respellings.items():
        _show_respelling(respelling, correction.phones)
    if imported.differences is None:
        for correction in imported:
            print(_row(correction))
    else:
        _show_differences(imported)
    for line in imported.notes:
        note(line)
    for old, new in imported.report.replaced:
        if old.phones != new.phones:
            verb = "would replace" if dry_run else "replaces"
            warn(f"{new.sounds_like or ' '.join(new.phones)} {verb} {old}")
    report_moved(imported.plan, dry_run, as_table)
    verb = "would be stored" if dry_run else "stored"
    note(f"{imported.size}; corrections {verb}: {len(imported):,}")
    note(imported.report.summary.removeprefix(f"{imported.size}; "))
    if imported.change:
        note(f"this is change {imported.change.number}, which `utter undo` takes back")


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
    if not (correction.is_general or correction.affix):
        cells += [correction.case, correction.context]
    return format_row(cells).rstrip("\t")
