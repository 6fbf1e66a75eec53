"""`utter correct`: corrections without a dialogue."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars, warn
from utter.cli.inputs import clean_argument
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.core.records import Phones
from utter.execution.corrections import EXACT, Correction
from utter.execution.exception_lists import derive
from utter.files.delimited import format_row
from utter.lexicon.alphabets import conversion, ipa
from utter.lexicon.read_options import ReadOptions
from utter.teaching.scopes import coverage
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.teaching.transcripts.differences import Difference


TypedAlphabet = Annotated[
    str | None,
    Option(
        "--alphabet",
        metavar="NAME",
        help="How the phones are written: arpabet, ipa, x-sampa, wes, piper, piper-us or kokoro. "
        "Default: detected.",
    ),
]
TypedPhones = Annotated[
    list[str] | None, Argument(metavar="[PHONES]", help="In ARPAbet, IPA, X-SAMPA or WES.")
]
SoundsLike = Annotated[
    str | None,
    Option(
        "--sounds-like", "--like", metavar="WORDS", help="Words that it sounds like, or shiv-AWN."
    ),
]

Case = Annotated[
    str | None,
    Option(
        "--case",
        metavar="any|exact",
        help="With exact, for this spelling alone. Default: any, but for a word such as LED "
        "whose phones spell its capitals.",
    ),
]
Context = Annotated[
    str | None,
    Option("--in", metavar="SENTENCE", help="For its sense in this sentence and others like it."),
]


def command(
    word: Annotated[str | None, Argument(metavar="[WORD]", help="Or a phrase, in quotes.")] = None,
    phones: TypedPhones = None,
    sounds_like: SoundsLike = None,
    pos: options.PartOfSpeech = None,
    case: Case = None,
    context: Context = None,
    pin: Annotated[
        bool | None,
        Option(
            "--pin/--unpin", help="Put it on the PEL, which no rule learns from, or take it off."
        ),
    ] = None,
    remove: Annotated[bool, Option("--remove", help="Remove the word's correction.")] = False,
    file: Annotated[
        Path | None,
        Option(
            "--file",
            "-f",
            help="A lexicon, a workbook, transcribed sentences, TextGrids, edited output of "
            "`transcribe --format tsv` or an export (- is standard input). Only what differs "
            "is stored.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would be stored, and store nothing.")
    ] = False,
    alphabet: TypedAlphabet = None,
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
        if file is None:
            raise InputError('give WORD and "PHONES", or --file')
        if sounds_like or pos or remove or case or context:
            raise InputError(
                "--sounds-like, --pos, --case, --in and --remove are for one WORD, not for --file"
            )
        reading = ReadOptions(encoding, alphabet, columns, sheet, tiers or (), skip_bad)
        from_file(utter._workspace, file, reading, pin, dry_run, min_count, jobs, scheduler)
        return
    if file is not None or min_count or columns or sheet or tiers or skip_bad:
        raise InputError("--file and the options for reading it take no WORD")
    if dry_run and not (phones or sounds_like):
        raise InputError("--dry-run needs phones, --sounds-like or --file")
    word, said = clean_argument(word), clean_argument(" ".join(phones)) if phones else None
    like, context = sounds_like and clean_argument(sounds_like), context and clean_argument(context)
    if remove:
        if phones or sounds_like:
            raise InputError("--remove takes no phones")
        report_removed(word, utter.remove_correction(word, pos=pos, case=case, context=context))
    elif said is None and like is None and pin is not None:
        for correction in utter.pin(word, pin, pos=pos, case=case, context=context):
            report_stored(utter._workspace, correction, word)
    elif (said is None) == (like is None):
        raise InputError('give either phones or --sounds-like, as in --sounds-like "shiv-AWN"')
    else:
        correction = utter.correct(
            word,
            said,
            pos=pos,
            sounds_like=like,
            pin=pin,
            alphabet=alphabet,
            case=case,
            context=context,
            dry_run=dry_run,
        )
        if like:
            show_respelling(like, correction.phones)
        if dry_run:
            print(row_of(correction))
            note("nothing was stored")
        else:
            report_stored(utter._workspace, correction, word)


def report_stored(workspace: Workspace, correction: Correction, typed: str = "") -> None:
    """The correction as a row, and notes on what it covers and where it went."""
    print(row_of(correction), flush=True)
    note(coverage(workspace.pronouncer(), correction, typed))
    for entry in derive(workspace.pronouncer().model, correction):
        note(f"{entry.list.upper()}: {entry}")
    if correction.pinned:
        unpinned = correction._replace(pinned=False)
        fits = not unpinned.is_learned or workspace.can_be_learned(*correction[:2])
        note("PEL: pinned" if fits else "PEL: its letters and phones fit no alignment")
    for other in workspace.stored(correction.word) if correction.is_general else ():
        if other.phones == correction.phones:
            continue
        still = f"it is still {' '.join(other.phones)}; see --remove"
        if other.context:
            warn(f"in sentences like {other.context!r} {still} and --in")
        elif other.case == EXACT:
            warn(f"as {other.word!r} {still} and --case")
        elif other.pos and correction.pos is None:
            warn(f"as {other.pos} {still} and --pos")


def report_removed(word: str, removed: "list[Correction]") -> None:
    if not removed:
        raise InputError(f"there is no such correction of {word!r}; see `utter exceptions list`")
    for correction in removed:
        print(f"removed {correction}")


# `utter correct -f`: corrections from a file.


_COLUMNS = ("word", "phones", "case", "context", "instead_of", "heard", "example")
_MOST_KEPT = 20  # differences that are named though they are not stored


def from_file(
    workspace: Workspace,
    file: Path,
    options: ReadOptions,
    pin: bool | None,
    dry_run: bool,
    min_count: int | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    from utter.teaching.correction_files import Import

    lists = workspace.pronouncer().lists
    with on_cluster(scheduler), progress_bars() as progress:
        read = Import(workspace, file, options, pin, min_count, jobs, progress)
    for correction, like in read.respelt.items():
        show_respelling(like, correction.phones)
    if not dry_run:
        read.store()
    found = [(name, each) for name, corrections in read.found.items() for each in corrections]
    if read.differences is None:
        for _, correction in found:
            print(row_of(correction))
    else:
        _show(read.differences)
    verb = "would be stored" if dry_run else "stored"
    note(f"{read.size}; corrections {verb}: {len(found):,}")
    idle = [
        each for name, each in found if name != lists.phone_set or not lists.fitted(each.phones)
    ]
    if idle:
        warn(f"{len(idle):,} of them are in another phone set, and wait for a model that has it")


def show_respelling(like: str, phones: Phones) -> None:
    in_ipa = f", /{ipa.write_word(phones)}/" if conversion.is_arpabet(phones) else ""
    note(f"{like!r} is read as {' '.join(phones)}{in_ipa}")


def _show(differences: Sequence["Difference"]) -> None:
    """As a table that can be edited and given to `correct -f` in its turn."""
    from utter.teaching.transcripts.differences import SELDOM, SLIGHT

    print(format_row(_COLUMNS))
    for found in differences:
        heard = f"{found.heard.count:,} of {found.total:,}"
        ours = " ".join(found.ours) if found.ours != found.heard.phones else ""
        for each in found.corrections:
            scope = each.word, " ".join(each.phones), each.case, each.context
            print(format_row([*scope, ours, heard, "" if each.context else found.example]))
    kept = [found for found in differences if found.kept and not found.corrections]
    named = sorted((e for e in kept if e.kept != SLIGHT), key=lambda each: each.kept != SELDOM)
    for found in named[:_MOST_KEPT]:
        word, phones, count = found.heard.word, " ".join(found.heard.phones), found.heard.count
        note(
            f"{word!r} stays {' '.join(found.ours)}: {phones} ({count:,} of {found.total:,}, as in "
            f"{found.example[:60]!r}) is not stored, since {found.kept}"
        )
    if kept:
        slight, seldom = (sum(each.kept == why for each in kept) for why in (SLIGHT, SELDOM))
        note(
            f"differences not stored: {len(kept):,}, of which {slight:,} are slight and {seldom:,} "
            "heard too seldom; --min-count N takes those that are heard N times"
        )


def row_of(correction: Correction) -> str:
    word, phones, pos, _ = correction
    cells = [word, " ".join(phones), pos]
    if not correction.is_general:
        cells += [correction.case, correction.context]
    return format_row(cells).rstrip("\t")
