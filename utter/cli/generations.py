"""`utter generations`: the rules that a workspace has learned."""

from typing import Annotated

from typer import Argument, Option, Typer

from utter.cli import options
from utter.cli.console import note, warn
from utter.cli.inputs import input_chunks
from utter.core.errors import InputError
from utter.files.delimited import format_row
from utter.teaching import generations
from utter.teaching.generations import digest
from utter.workspace.folder import Workspace

COLUMNS = ("generation", "current", "preset", "corrections", "base", "created")

command = Typer(
    no_args_is_help=True,
    help="""List, compare, roll back and prune the workspace's generations of rules.

    \b
    Example:
      utter generations use 0
    """,
)


@command.command("list")
def show(workspace: options.WorkspaceFolder = None) -> None:
    """List the generations, as TSV. Generation 0 is the base model.

    \b
    Example:
      utter generations list
    """
    own = Workspace(workspace)
    snapshot = own.store.snapshot()
    current, preset = snapshot.generation, own.load_base(snapshot.base).preset.name
    print(format_row(COLUMNS))
    print(format_row([0, "" if current else "*", preset, 0, snapshot.base, ""]))
    for each in own.store.generations():
        mark = "*" if each == current else ""
        print(
            format_row([each.number, mark, each.preset, each.corrections, each.base, each.created])
        )
    if current and digest(own.load_base(current.base)) != current.base_digest:
        warn(f"generation {current.number} was learned from an earlier {current.base} model; "
             "`utter learn` brings it up to date")  # fmt: skip


@command.command()
def use(
    number: Annotated[int, Argument(metavar="N")], workspace: options.WorkspaceFolder = None
) -> None:
    """Switch to a generation's rules. Every correction stays.

    \b
    Example:
      utter generations use 1
    """
    generations.use(Workspace(workspace), number)
    print(f"now using generation {number}")


@command.command()
def compare(
    old: Annotated[int, Argument(metavar="OLD")],
    new: Annotated[int, Argument(metavar="NEW")],
    text: Annotated[str | None, Argument(metavar="[TEXT]", help="The text; else --file.")] = None,
    file: options.File = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """Show the words of a text that two generations say differently.

    With no text: the corrected words that their rules alone say differently.

    \b
    Example:
      utter generations compare 0 1 -f book.txt
    """
    from utter.teaching.lesson_words import words_for_rules

    own, corrected_only = Workspace(workspace), text is None and file is None
    before, after = (generations.pronouncer_of(own, number) for number in (old, new))
    if corrected_only:
        words = list(dict.fromkeys(each.word for each in after.lists.all_corrections()))
    else:
        words = words_for_rules(input_chunks(text, file, encoding), after)
    moves = generations.compare(before, after, words, rules_only=corrected_only)
    print(format_row(["word", f"generation {old}", f"generation {new}"]))
    for move in moves:
        print(format_row([move.word, " ".join(move.before), " ".join(move.after)]))
    note(f"words that differ: {len(moves):,} of {len(words):,}")


@command.command()
def prune(
    numbers: Annotated[
        list[int] | None, Argument(metavar="[N]...", help="Default: all but the newest --keep.")
    ] = None,
    keep: Annotated[int, Option(min=0, metavar="N", help="How many of the newest to keep.")] = 1,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Delete generations and their files, but never the one in use.

    \b
    Example:
      utter generations prune --keep 2
    """
    own = Workspace(workspace)
    for number in numbers or ():
        if generations.find(own, number) in (None, own.store.snapshot().generation):
            raise InputError(f"generation {number} is {'in use' if number else 'the base model'}")

    def doomed(stored: list[int]) -> list[int]:
        return [n for n in stored if n in numbers] if numbers else stored[: -keep or None]

    print(f"pruned: {', '.join(map(str, generations.prune(own, doomed))) or 'nothing'}")


@command.command()
def base(
    source: Annotated[str, Argument(metavar="empty|NAME|PATH")],
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Choose generation 0 and switch to it: a shipped model, a model file, or empty lists.

    \b
    Example:
      utter generations base empty --workspace welsh
    """
    generations.set_base(Workspace(workspace), source)
    print(f"now using generation 0: {source}")
