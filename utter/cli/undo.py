"""`utter undo`: take back a change to the corrections."""

from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.history import worded_change


def command(
    number: Annotated[
        int | None,
        Argument(metavar="[NUMBER]", help="From `utter history`. Default: the last that stands."),
    ] = None,
    redo: Annotated[bool, Option("--redo", help="Make an undone change again.")] = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
) -> None:
    """Take a change back. It is refused if a later change touched the same correction.

    \b
    Examples:
      utter undo
      utter undo 12
      utter undo 12 --redo
    """
    utter = Utter(model, workspace, lexicon=lexicon)
    if redo:
        change = utter.redo(number)
        print(f"made again as change {change.number}: {worded_change(change)}")
    else:
        change = utter.undo(number)
        print(f"took back change {change.number}, which had {worded_change(change)}")
