"""`utter exceptions`: the PEL, the SEL and the CEL."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note
from utter.cli.correct import (
    Case,
    Context,
    SoundsLike,
    TypedAlphabet,
    TypedPhones,
    report_removed,
    report_stored,
)
from utter.cli.inputs import clean_argument
from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.execution.corrections import Correction
from utter.execution.exception_lists import derive, without, worded
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import check_alphabet, convert, format_phones
from utter.lexicon.parts_of_speech import parse_pos
from utter.teaching import phone_edits
from utter.workspace.folder import Workspace

LISTS = ("pel", "sel", "cel")
COLUMNS = ("list", "word", "pos", "phones", "letters", "result", "rule_gave", "attributes")
SCOPE_COLUMNS = ("case", "context")

Word = Annotated[str, Argument(metavar="WORD")]
ListName = Annotated[str | None, Option("--list", metavar="pel|sel|cel", help="This list alone.")]
ClusterName = Annotated[
    str | None,
    Option("--cluster", metavar="N|LETTERS", help="A cluster, by its number or by its letters."),
]

command = Typer(
    no_args_is_help=True,
    help="""Show and edit the permanent, stress and cluster exception lists (PEL, SEL, CEL).

    \b
    Example:
      utter exceptions list
    """,
)


@command.command("list")
def show(
    words: Annotated[list[str] | None, Argument(metavar="[WORD]...", help="Only these.")] = None,
    only: ListName = None,
    everything: Annotated[
        bool, Option("--all", help="Also the corrections that the rules cover.")
    ] = False,
    alphabet: options.Alphabet = "arpabet",
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Show the entries with their attributes, as TSV.

    \b
    Example:
      utter exceptions list --list cel
    """
    shown, alphabet = _lists(only), check_alphabet(alphabet)
    pronouncer, covered = Workspace(workspace, model).pronouncer(), 0
    wanted = {headword(clean_argument(word)) for word in words or ()}
    corrections = [
        each
        for each in pronouncer.lists.all_corrections()
        if not wanted or headword(each.word) in wanted
    ]
    scoped = not all(each.is_general for each in corrections)
    print(format_row(COLUMNS + SCOPE_COLUMNS * scoped))
    for correction in corrections:
        scope = [correction.case, correction.context] * scoped
        about = [correction.word, correction.pos, format_phones(correction.phones, alphabet)]
        entries = derive(pronouncer.model, correction) if shown != ("pel",) else ()
        for entry in (entry for entry in entries if entry.list in shown):
            results = [
                worded(tuple(convert(each, alphabet))) if isinstance(each, tuple) else each
                for each in (entry.right, entry.wrong)
            ]
            details = [entry.letters, *results, entry.worded_attributes]
            print(format_row([entry.list, *about, *details, *scope]))
        if not correction.is_learned:  # a phrase, a spelling or a sense is as permanent as a pin
            if "pel" in shown:
                print(format_row(["pel", *about, "", "", "", "", *scope]))
        elif not (entries or only):
            covered += not everything
            if everything:
                print(format_row(["none", *about, "", "", "", "", *scope]))
    if covered:
        note(f"corrections that need no entry: {covered:,}; --all shows them")


@command.command()
def add(
    word: Word,
    phones: TypedPhones = None,
    sounds_like: SoundsLike = None,
    stress: Annotated[
        int | None, Option(metavar="N", help="For the SEL: the syllable with major stress, from 1.")
    ] = None,
    cluster: ClusterName = None,
    pos: options.PartOfSpeech = None,
    alphabet: TypedAlphabet = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Put a word on the PEL; or with --stress on the SEL, or with --cluster on the CEL.

    With --cluster, PHONES are that cluster's alone, and - is silence.

    \b
    Examples:
      utter exceptions add sql "S IY1 K W AH0 L"
      utter exceptions add zorblefrat --stress 3
      utter exceptions add zorblefrat AA --cluster a
    """
    utter, word = Utter(model, workspace), clean_argument(word)
    typed, pos = clean_argument(" ".join(phones)) if phones else None, pos and parse_pos(pos)
    pronouncer, whole = utter._pronouncer(), stress is None and cluster is None
    if not whole and (sounds_like or bool(typed) != bool(cluster)):
        raise InputError("--stress takes no phones, and --cluster takes that cluster's phones")
    if whole and not (typed or sounds_like):
        for correction in utter.pin(word, pos=pos):
            report_stored(utter._workspace, correction, word)
        return
    if not whole:
        word = headword(word)
        said = pronouncer.pronounce(word, pos).phones
        if stress is not None:
            said = phone_edits.move_stress(pronouncer.model, word, said, pos, stress)
        if cluster and typed:
            clusters = phone_edits.clusters_of(pronouncer.model, word, said, pos)
            at = phone_edits.find_cluster(clusters, cluster)
            said = phone_edits.phones_of(
                phone_edits.mend(pronouncer, clusters, at, typed, alphabet)
            )
        typed, alphabet = " ".join(said), None
    correction = utter.correct(
        word, typed, pos=pos, sounds_like=sounds_like, pin=whole, alphabet=alphabet
    )
    report_stored(utter._workspace, correction, word)


@command.command()
def remove(
    word: Word,
    only: ListName = None,
    cluster: ClusterName = None,
    pos: options.PartOfSpeech = None,
    case: Case = None,
    context: Context = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Remove a word's correction from every list, or just some of its entries.

    \b
    Examples:
      utter exceptions remove sql
      utter exceptions remove zorblefrat --list sel
    """
    own, word, pos = Workspace(workspace, model), clean_argument(word), pos and parse_pos(pos)
    if only is None and cluster is None:
        report_removed(word, own.remove(word, pos, case, context))
        return
    (name,) = _lists(only or "cel")
    stored = own.matching(word, pos, case, context)
    left = {each: _without(own, each, name, cluster) for each in stored}
    changed = {old: new for old, new in left.items() if new != old}
    if not changed:
        raise InputError(f"{word!r} has no such entry on the {name.upper()}")
    own.change(put=[new for new in changed.values() if new], delete=changed)
    for old, new in changed.items():
        if new:
            report_stored(own, new)
        else:
            report_removed(word, [old])


def _without(
    workspace: Workspace, correction: Correction, name: str, cluster: str | None
) -> "Correction | None":
    """What is left of a correction without its entries on one list."""
    if not correction.is_learned:
        return None if name == "pel" else correction
    model = workspace.pronouncer().model
    entries = derive(model, correction)
    dropped = [
        entry
        for entry in entries
        if entry.list == name and cluster in (None, str(entry.number), entry.letters)
    ]
    if not dropped:
        return correction
    phones = without(model, correction, dropped) if len(dropped) < len(entries) else ()
    return correction._replace(phones=phones) if phones else None


@command.command()
def export(
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write here. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="tsv|cmudict|kaldi|mfa|pls",
            help="Default: by OUTPUT's name, else tsv, which alone holds everything.",
        ),
    ] = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Write every correction and the PEL as TSV, which `utter correct -f` reads back.

    \b
    Example:
      utter exceptions export -o corrections.tsv
    """
    from utter.lexicon.dictionary_writer import format_for, save_lines
    from utter.teaching.correction_files import export_lines

    own = Workspace(workspace)
    lines = export_lines(own, format_for(output, format))
    if output is None or str(output) == "-":
        sys.stdout.write("".join(f"{line}\n" for line in lines))
    elif output.resolve() == own.store.database.path.resolve():
        raise InputError(f"{output} is the workspace's database; give the export another name")
    else:
        save_lines(output, lines)


def _lists(name: str | None) -> tuple[str, ...]:
    if name is not None and name.lower() not in LISTS:
        raise unknown("list", name, LISTS)
    return LISTS if name is None else (name.lower(),)
