"""Export a workspace's corrections to a file, and import corrections from one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.corrections import EXACT, PHONE_SETS, Correction
from utter.execution.pronouncer import Pronouncer
from utter.files.delimited import format_row
from utter.files.encodings import Source
from utter.lexicon.dictionary_writer import RestrictedEntry, check_format, format_lexicon
from utter.lexicon.listing import Listing
from utter.lexicon.read_options import ReadOptions
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.teaching.transcripts.differences import Difference

_COLUMNS = ("word", "phones", "pos", "list", "phone_set")
_SCOPE_COLUMNS = ("case", "context")  # written only if some correction needs them


def export_lines(workspace: Workspace, format: str = "tsv") -> Iterator[str]:
    """The corrections as lines, sorted and undated, so that a new one adds one line to a diff.

    Only TSV holds everything. The other formats have the corrections in the current phone set.
    """
    if check_format(format) != "tsv":
        pronouncer = workspace.pronouncer()
        entries = [_entry(c) for c in pronouncer.lookup.all_corrections() if c.is_general]
        yield from format_lexicon(entries, format, narrow=narrow_corrections(pronouncer))
        return
    stored = workspace.contents().corrections
    has_scopes = any(corrections.narrow for corrections in stored.values())
    yield format_row(_COLUMNS + _SCOPE_COLUMNS if has_scopes else _COLUMNS)
    for phone_set, corrections in stored.items():
        for correction in corrections:
            phones = " ".join(correction.phones)
            cells = [correction.word, phones, correction.pos, correction.source, phone_set]
            if has_scopes:
                cells += [correction.case, correction.context]
            yield format_row(cells)


def narrow_corrections(pronouncer: Pronouncer) -> list[RestrictedEntry]:
    """The corrections for one spelling or one sense, which a plain dictionary cannot hold."""
    return [
        RestrictedEntry(_entry(correction), correction.case == EXACT, correction.context or "")
        for correction in pronouncer.lookup.all_corrections()
        if not correction.is_general
    ]


def _entry(correction: Correction) -> Entry:
    return Entry(correction.word, correction.phones, correction.pos)


class ImportedCorrections(list[Correction]):
    """The corrections that a file asks for, as a list, with a report of how it was read.

    In a file of sentences, a pronunciation must occur `min_count` times, if that is given.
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
        # Imported here because reading needs the text stage, which exporting does not.
        from utter.teaching.correction_rows import RowReader
        from utter.teaching.sources import SourceReader

        self._workspace = workspace
        self._by_phone_set: dict[str, list[Correction]] = {
            phone_set: [] for phone_set in PHONE_SETS
        }
        self.respellings: dict[Correction, str] = {}  # the words that each was said to sound like
        self.differences: list[Difference] | None = None  # all of them, if the file has sentences
        self.notes: list[str] = []  # on the differences that are not stored
        source = SourceReader(options, workspace.pronouncer, jobs, progress).open(path)
        if isinstance(source, Listing):
            if min_count is not None:
                raise InputError(f"{source.name} has no sentences, which --min-count is for")
            rows = RowReader(workspace, source, options, pin)
            self._by_phone_set, self.respellings = rows.found, rows.respelt
            self.size = f"rows read: {len(source.rows):,}"
        else:
            from utter.teaching.transcripts.differences import describe_ignored, find_differences

            self.differences = find_differences(workspace, source, options.alphabet, pin, min_count)
            phone_set = workspace.pronouncer().lookup.phone_set
            for difference in self.differences:
                self._by_phone_set[phone_set] += difference.corrections
            self.size = f"sentences read: {source.sentences:,}"
            self.notes = describe_ignored(self.differences)
        lookup = workspace.pronouncer().lookup
        self.in_other_phone_set = 0  # how many of them the current model cannot use
        for phone_set, corrections in self._by_phone_set.items():
            self.extend(corrections)
            self.in_other_phone_set += sum(
                phone_set != lookup.phone_set or not lookup.in_model_phones(correction.phones)
                for correction in corrections
            )

    def __reduce__(self) -> tuple[type, tuple[list[Correction]]]:
        """It is copied and pickled as a plain list, without the workspace."""
        return list, (list(self),)

    def store(self) -> None:
        """Store all the corrections as one change."""
        from utter.teaching.changes import apply, plan_change

        apply(self._workspace, plan_change(self._workspace, "import", self._by_phone_set))
