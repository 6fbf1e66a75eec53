"""`utter history`: the changes to the corrections."""

import json
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note
from utter.core.errors import unknown
from utter.teaching import Change

FORMATS = ("text", "json")


def command(
    format: Annotated[
        str, Option(metavar="text|json", help="JSON is one object a line, with every correction.")
    ] = "text",
    limit: Annotated[
        int | None, Option("--limit", "-n", min=0, metavar="N", help="Only the newest N.")
    ] = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
) -> None:
    """List the changes to your corrections, newest first. `utter undo` takes one back.

    \b
    Examples:
      utter history -n 10
      utter history --format json
    """
    if format.lower() not in FORMATS:
        raise unknown("format", format, FORMATS)
    changes = Utter(model, workspace, lexicon=lexicon).history(limit)
    for change in changes:
        if format.lower() == "json":
            print(json.dumps(change.as_dict(), ensure_ascii=False))
        else:
            time = change.time.astimezone().strftime("%Y-%m-%d %H:%M")
            undone = "(undone) " if change.undone else ""
            print(f"{change.number:>4}  {time}  {undone}{worded_change(change)}")
    if not changes and limit != 0:
        note("no correction has been changed yet")


def worded_change(change: Change) -> str:
    return f"{change.summary}, in {change.lexicon}" if change.lexicon else change.summary
