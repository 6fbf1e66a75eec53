"""`utter generations`: the rules that a workspace has learned."""

from typing import Annotated

from typer import Argument, Option, Typer

from utter.cli import options
from utter.cli.console import note, warn
from utter.cli.inputs import input_text
from utter.files.delimited import format_row
from utter.teaching import Generations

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
    generations = Generations(workspace).listed()
    print(format_row(COLUMNS))
    for each in generations:
        mark = "*" if each.current else ""
        print(
            format_row([each.number, mark, each.preset, each.corrections, each.base, each.created])
        )
    for each in generations:
        if each.is_outdated:
            warn(
                f"generation {each.number} was learned from an earlier {each.base} model; "
                "`utter learn` brings it up to date"
            )


@command.command()
def use(
    number: Annotated[int, Argument(metavar="N")], workspace: options.WorkspaceFolder = None
) -> None:
    """Switch to a generation's rules. Every correction stays.

    \b
    Example:
      utter generations use 1
    """
    Generations(workspace).use(number)
    print(f"now using generation {number}")


@command.command()
def compare(
    old: Annotated[int, Argument(metavar="OLD")],
    new: Annotated[int, Argument(metavar="NEW")],
    text: Annotated[str | None, Argument(metavar="[TEXT]", help="The text; else --file.")] = None,
    files: options.Files = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    encoding: options.Encoding = None,
) -> None:
    """Show the words of a text that two generations say differently.

    With no text: the corrected words that their rules alone say differently.

    \b
    Example:
      utter generations compare 0 1 -f book.txt
    """
    source = input_text(text, files, encoding) if text is not None or files else None
    moves, compared = Generations(workspace, lexicon=lexicon).compare(old, new, source)
    print(format_row(["word", f"generation {old}", f"generation {new}"]))
    for move in moves:
        print(format_row([move.word, " ".join(move.before), " ".join(move.after)]))
    note(f"words that differ: {len(moves):,} of {compared:,}")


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
    deleted = Generations(workspace).prune(numbers or (), keep)
    print(f"pruned: {', '.join(map(str, deleted)) or 'nothing'}")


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
    Generations(workspace).set_base(source)
    print(f"now using generation 0: {source}")
