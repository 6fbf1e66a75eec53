"""`utter exceptions`: pinned words, stress exceptions and cluster exceptions."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note
from utter.cli.correct import carry_out, report_stored
from utter.cli.inputs import clean_argument
from utter.core.errors import InputError
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones
from utter.teaching import Exceptions

COLUMNS = ("list", "word", "pos", "phones", "letters", "result", "rule_gave", "attributes")
SCOPE_COLUMNS = ("case", "context")
DETAIL_COLUMNS = ("written", "sounds_like")

Word = Annotated[str, Argument(metavar="WORD")]
ListName = Annotated[str | None, Option("--list", metavar="pel|sel|cel", help="This list alone.")]
ClusterName = Annotated[
    str | None,
    Option("--cluster", metavar="N|LETTERS", help="A cluster, by its number or by its letters."),
]

command = Typer(
    no_args_is_help=True,
    help="""Show and edit pinned words (pel), and stress (sel) and cluster (cel) exceptions.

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
    lexicon: options.Lexicons = None,
) -> None:
    """Show the entries with their attributes, as TSV.

    \b
    Example:
      utter exceptions list --list cel
    """
    alphabet = check_alphabet(alphabet)
    rows = Exceptions(model, workspace, lexicon=lexicon).listed(
        map(clean_argument, words or ()), only, alphabet
    )
    has_scopes = not all(row.correction.is_general for row in rows)
    has_details = any(row.correction.is_name or row.correction.sounds_like for row in rows)
    # Columns are only ever added at the end, so that programs can rely on their places.
    further = SCOPE_COLUMNS + DETAIL_COLUMNS if has_details else SCOPE_COLUMNS * has_scopes
    print(format_row(COLUMNS + further))
    shown = [row for row in rows if everything or row.list != "none"]
    for name, correction, *details in shown:
        phones = format_phones(correction.phones, alphabet)
        cells = [name, correction.word, correction.pos, phones, *details]
        print(format_row([*cells, *(getattr(correction, column) for column in further)]))
    if covered := len(rows) - len(shown):
        note(f"corrections that need no entry: {covered:,}; --all shows them")


@command.command()
def add(
    word: Word,
    phones: options.TypedPhones = None,
    sounds_like: options.SoundsLike = None,
    stress: Annotated[
        int | None, Option(metavar="N", help="The syllable with major stress, from 1.")
    ] = None,
    cluster: ClusterName = None,
    pos: options.PartOfSpeech = None,
    alphabet: options.TypedAlphabet = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
) -> None:
    """Pin a word, or give it a stress exception (--stress) or a cluster exception (--cluster).

    With --cluster, PHONES are that cluster's alone, and - is silence.

    \b
    Examples:
      utter exceptions add sql "S IY1 K W AH0 L"
      utter exceptions add zorblefrat --stress 3
      utter exceptions add zorblefrat AA --cluster a
    """
    utter, word = Utter(model, workspace, lexicon=lexicon), clean_argument(word)
    typed, pos = clean_argument(" ".join(phones)) if phones else None, pos or None
    if stress is not None or cluster is not None:
        if sounds_like:
            raise InputError("--stress and --cluster take no --sounds-like")
        mended = Exceptions(model, workspace, lexicon=lexicon).mended(
            word, pos=pos, stress=stress, cluster=cluster, phones=typed, alphabet=alphabet
        )
        plan = utter.preview(word, mended, pos=pos, pin=False)
    else:
        plan = utter.preview(
            word, typed, pos=pos, sounds_like=sounds_like, pin=True, alphabet=alphabet
        )
    carry_out(utter, plan, word)


@command.command()
def remove(
    word: Word,
    only: ListName = None,
    cluster: ClusterName = None,
    pos: options.PartOfSpeech = None,
    case: options.Case = None,
    context: options.Context = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
) -> None:
    """Remove a word's correction from every list, or just some of its entries.

    \b
    Examples:
      utter exceptions remove sql
      utter exceptions remove zorblefrat --list sel
    """
    utter, word, pos = Utter(model, workspace, lexicon=lexicon), clean_argument(word), pos or None
    if only is None and cluster is None:
        carry_out(
            utter, utter.preview(word, pos=pos, case=case, context=context, remove=True), word
        )
        return
    changed = Exceptions(model, workspace, lexicon=lexicon).remove(
        word, only or "cel", cluster=cluster, pos=pos, case=case, context=context
    )
    for correction, rest in changed.items():
        if rest:
            report_stored(utter, rest)
        else:
            print(f"removed {correction}")


@command.command()
def export(
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write here. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="tsv|cmudict|kaldi|mfa|pls",
            help="Default: by OUTPUT's name, else a table of everything, which is tsv with "
            "capitals, respellings and notes.",
        ),
    ] = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
) -> None:
    """Write every correction, pinned or not, as TSV, which `utter correct -f` reads back.

    \b
    Example:
      utter exceptions export -o corrections.tsv
    """
    output = None if str(output) == "-" else output
    text = Exceptions(workspace=workspace, lexicon=lexicon).export(output, format)
    if output is None:
        sys.stdout.write(text)
