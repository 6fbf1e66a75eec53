"""Corrections out to a file, and in from one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.corrections import EXACT, PHONE_SETS, Correction
from utter.execution.pronouncer import Pronouncer
from utter.files.delimited import format_row
from utter.files.encodings import Source
from utter.lexicon.dictionary_writer import Narrow, check_format, format_lexicon
from utter.lexicon.listing import Listing
from utter.lexicon.read_options import ReadOptions
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.teaching.transcripts_differences import Difference

COLUMNS = ("word", "phones", "pos", "list", "phone_set")
SCOPE_COLUMNS = ("case", "context")


def export_lines(workspace: Workspace, format: str = "tsv") -> Iterator[str]:
    """Sorted, and without dates, so that one more correction is one more line in a diff.

    Only TSV holds everything. The other formats take the corrections of the current model.
    """
    if check_format(format) != "tsv":
        pronouncer = workspace.pronouncer()
        general = [each for each in pronouncer.lists.all_corrections() if each.is_general]
        entries = [Entry(*each[:3]) for each in general]
        yield from format_lexicon(entries, format, narrow=narrow_corrections(pronouncer))
        return
    stored = workspace.store.snapshot().corrections
    scoped = any(corrections.narrow for corrections in stored.values())
    yield format_row(COLUMNS + SCOPE_COLUMNS * scoped)
    for phone_set, corrections in stored.items():
        for each in corrections:
            cells = [each.word, " ".join(each.phones), each.pos, each.source, phone_set]
            yield format_row(cells + [each.case, each.context] * scoped)


def narrow_corrections(pronouncer: Pronouncer) -> list[Narrow]:
    """Those for one spelling or one sense, which a plain dictionary has no place for."""
    return [
        Narrow(Entry(*each[:3]), each.case == EXACT, each.context or "")
        for each in pronouncer.lists.all_corrections()
        if not each.is_general
    ]


class Import:
    """The corrections that a file asks for. Nothing is stored until `store` is called.

    Of sentences, a way of saying a word must be heard `min_count` times, if that is given.
    """

    def __init__(
        self,
        workspace: Workspace,
        path: Source,
        options: ReadOptions,
        pin: bool | None = None,
        min_count: int | None = None,
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        from utter.teaching.correction_rows import RowReader
        from utter.teaching.sources import Reader

        self._workspace = workspace
        self.found: dict[str, list[Correction]] = {phone_set: [] for phone_set in PHONE_SETS}
        self.respelt: dict[Correction, str] = {}  # what each was said to sound like
        self.differences: list[Difference] | None = None  # of sentences, stored or not
        read = Reader(options, workspace.pronouncer, jobs, progress).open(path)
        if isinstance(read, Listing):
            if min_count is not None:
                raise InputError(f"{read.name} has no sentences, which --min-count is for")
            rows = RowReader(workspace, read, options, pin)
            self.found, self.respelt = rows.found, rows.respelt
            self.size = f"rows read: {len(read.rows):,}"
        else:
            from utter.teaching.transcripts_differences import find_differences

            self.differences = find_differences(workspace, read, options.alphabet, pin, min_count)
            own = self.found[workspace.pronouncer().lists.phone_set]
            own += (each for found in self.differences for each in found.corrections)
            self.size = f"sentences read: {read.sentences:,}"

    def __iter__(self) -> Iterator[Correction]:
        return (each for corrections in self.found.values() for each in corrections)

    def store(self) -> None:
        if any(self.found.values()):
            with self._workspace.store.changing() as change:
                for phone_set, corrections in self.found.items():
                    change.put(phone_set, corrections)
