"""`utter correct -f`: corrections from a file."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from utter.cli.console import note, progress_bars, warn
from utter.core.parallel import on_cluster
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.files.delimited import format_row
from utter.lexicon.alphabets import conversion, ipa
from utter.lexicon.read_options import ReadOptions
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.teaching.transcripts_differences import Difference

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
    from utter.teaching.transcripts_differences import SELDOM, SLIGHT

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
