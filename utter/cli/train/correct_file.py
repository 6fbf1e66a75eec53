"""`utter correct -f`: corrections from a file."""

from functools import partial
from pathlib import Path

from utter.cli.console import note, warn
from utter.execution.corrections import Correction
from utter.files.delimited import format_row
from utter.workspace.folder import Workspace


def from_file(
    workspace: Workspace,
    file: Path,
    encoding: str | None,
    alphabet: str | None,
    pin: bool | None,
    dry_run: bool,
) -> None:
    from utter.reading.spoken_forms import said_in_context
    from utter.teaching.correction_files import Import

    lists = workspace.pronouncer().lists
    in_context = partial(said_in_context, workspace.pronouncer())
    read = Import(workspace, file, in_context, encoding, alphabet, pin)
    if not dry_run:
        read.store()
    found = [(name, each) for name, corrections in read.found.items() for each in corrections]
    for _, correction in found:
        print(row_of(correction))
    verb = "would be stored" if dry_run else "stored"
    note(f"rows read: {read.rows:,}; corrections {verb}: {len(found):,}")
    idle = [
        each for name, each in found if name != lists.phone_set or not lists.fitted(each.phones)
    ]
    if idle:
        warn(f"{len(idle):,} of them are in another phone set, and wait for a model that has it")


def row_of(correction: Correction) -> str:
    word, phones, pos, _ = correction
    return format_row([word, " ".join(phones), *filter(None, [pos])])
