"""Export a workspace's corrections to a file, and import corrections from one."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from utter.core.documents import Text
from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.corrections import EXACT, Correction
from utter.execution.pronouncer import Pronouncer
from utter.files.delimited import format_row
from utter.files.encodings import Source, name_of
from utter.lexicon.dictionary_writer import RestrictedEntry, check_format, format_lexicon
from utter.lexicon.listing import Listing
from utter.lexicon.read_options import MAX_SKIPPED_IN_WARNINGS, LeftOut, ReadOptions, log_left_out
from utter.teaching.import_report import (
    BadFileError,
    ImportReport,
    collecting_warnings,
    without_advice,
)
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.teaching.changes import Plan
    from utter.teaching.transcripts.differences import Difference
    from utter.teaching.transcripts.tally import Tally
    from utter.workspace.history import Change

_COLUMNS = ("word", "phones", "pos", "list", "phone_set")
# Each group of columns is written only if some correction needs it or a later one.
_FURTHER_COLUMNS = (("case", "context"), ("written", "sounds_like", "note"), ("origin", "affix"))

_log = logging.getLogger(__name__)


def export_lines(workspace: Workspace, format: str = "tsv", details: bool = True) -> Iterator[str]:
    """The corrections as lines, sorted and undated, so that a new one adds one line to a diff.

    Only TSV holds everything. The other formats have the corrections in the current phone set.
    Without `details`, capitals, respellings and notes alone add no columns to a table.
    """
    if check_format(format) != "tsv":
        pronouncer = workspace.pronouncer()
        entries = [_entry(c) for c in pronouncer.lookup.all_corrections() if c.is_general]
        yield from format_lexicon(entries, format, narrow=narrow_corrections(pronouncer))
        return
    stored = workspace.contents().corrections
    groups = max((_groups_needed(each) for index in stored.values() for each in index), default=0)
    if not details and groups == 2:
        groups = int(any(index.narrow for index in stored.values()))
    further = [name for group in _FURTHER_COLUMNS[:groups] for name in group]
    yield format_row([*_COLUMNS, *further])
    for phone_set, corrections in stored.items():
        for correction in corrections:
            phones = " ".join(correction.phones)
            cells = [correction.word, phones, correction.pos, correction.source, phone_set]
            yield format_row([*cells, *(getattr(correction, name) for name in further)])


def _groups_needed(correction: Correction) -> int:
    if correction.origin or correction.affix:
        return 3
    if correction.written != correction.word or correction.sounds_like or correction.note:
        return 2
    return int(not correction.is_general)


def narrow_corrections(pronouncer: Pronouncer) -> list[RestrictedEntry]:
    """The corrections for one spelling or one sense, which a plain dictionary cannot hold."""
    narrow = [each for each in pronouncer.lookup.all_corrections() if not each.is_general]
    if affixes := ", ".join(repr(each.word) for each in narrow if each.affix):
        _log.warning("a dictionary cannot carry an affix, so these are left out: %s", affixes)
    return [
        RestrictedEntry(_entry(correction), correction.case == EXACT, correction.context or "")
        for correction in narrow
        if not correction.affix
    ]


def _entry(correction: Correction) -> Entry:
    return Entry(correction.word, correction.phones, correction.pos)


class ImportedCorrections(list[Correction]):
    """The corrections that a file adds or changes, as a list, with a `report` and a `plan`.

    In a file of sentences, a pronunciation must occur `min_count` times, if that is given. With
    `data`, those bytes are read and `path` is only their name. The plan is previewed on `text`.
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
        *,
        data: bytes | None = None,
        exact_names: bool = False,
        text: Text | None = None,
        abbreviations: Mapping[str, str] | None = None,
    ) -> None:
        # Imported here because reading needs the text stage, which exporting does not.
        from utter.teaching.changes import plan_change
        from utter.teaching.sources import SourceReader

        # The plan is previewed only on demand, which may be after it has been stored.
        self._workspace, self._before = workspace, workspace.after([])
        self._text, self._abbreviations = text, abbreviations
        self.differences: list[Difference] | None = None  # all of them, if the file has sentences
        self.notes: list[str] = []  # on the differences that are not stored
        self.change: Change | None = None  # once it is stored
        self._left_out: list[LeftOut] = []
        self._cautions: list[str] = []
        self._unchanged = 0
        try:
            with collecting_warnings() as warnings:
                source = SourceReader(options, workspace.pronouncer, jobs, progress).open(
                    path, data
                )
                if not isinstance(source, Listing):
                    found = self._read_sentences(source, options, pin, min_count)
            if isinstance(source, Listing):
                if min_count is not None:
                    raise InputError(f"{source.name} has no sentences, which --min-count is for")
                found = self._read_rows(source, options, pin, exact_names)
        except InputError as error:
            refusal = BadFileError(str(error))
            refusal.warnings = warnings
            raise refusal from None
        self._plan = plan_change(workspace, "import", found)
        self.extend(edit.correction for edit in self._plan.edits)
        # What each was said to sound like, and how many of them the current model cannot use.
        self.respellings = {each: each.sounds_like for each in self if each.sounds_like}
        self.in_other_phone_set = self._count_unusable()
        if self.in_other_phone_set:
            self._cautions.append(
                f"{self.in_other_phone_set:,} of them are in another phone set, and wait for a "
                "model that has it"
            )
        for caution in self._cautions[:MAX_SKIPPED_IN_WARNINGS]:
            _log.warning("%s", caution)
        self.report = self._report(source, name_of(path), warnings)
        self.size = f"{self.report.unit} read: {self.report.read:,}"

    def _read_rows(
        self, listing: Listing, options: ReadOptions, pin: bool | None, exact_names: bool
    ) -> dict[str, list[Correction]]:
        from utter.teaching.correction_rows import RowReader

        rows = RowReader(self._before, listing, options, pin, exact_names)
        if rows.phones.is_respelt:
            listing.form = listing.form.replace("phones in", "what they sound like in")
        _log.info("%s: read as %s", listing.name, listing.form)
        log_left_out(listing.name, rows.to_warn_of)
        self._left_out, self._cautions = sorted(rows.left_out), rows.cautions
        self._unchanged = rows.unchanged
        return rows.found

    def _read_sentences(
        self, tally: "Tally", options: ReadOptions, pin: bool | None, min_count: int | None
    ) -> dict[str, list[Correction]]:
        from utter.teaching.transcripts.differences import describe_ignored, find_differences

        workspace = self._workspace
        self.differences = find_differences(workspace, tally, options.alphabet, pin, min_count)
        self.notes = describe_ignored(self.differences)
        found = [each for difference in self.differences for each in difference.corrections]
        return {workspace.pronouncer().lookup.phone_set: found}

    def _count_unusable(self) -> int:
        lookup = self._before.pronouncer().lookup
        return sum(
            edit.phone_set != lookup.phone_set or not lookup.in_model_phones(edit.correction.phones)
            for edit in self._plan.edits
        )

    def _report(self, source: "Listing | Tally", name: str, warnings: list[str]) -> ImportReport:
        plan = self._plan
        if isinstance(source, Listing):
            form, read, unit = source.form, len(source.rows) + len(source.left_out), "rows"
        else:
            form, read, unit = "transcribed sentences", source.sentences, "sentences"
        return ImportReport(
            name,
            form,
            read,
            unit,
            plan.added,
            list(zip(plan.replaced, plan.replacements, strict=True)),
            self._unchanged + len(plan.corrections) - len(plan.edits),
            [row._replace(reason=without_advice(row.reason)) for row in self._left_out],
            list(map(without_advice, [*warnings, *self._cautions, *self.notes])),
        )

    @cached_property
    def plan(self) -> "Plan":
        """The change as it was planned, with the words that it moves. `Utter.apply` stores it."""
        from utter.teaching.preview import previewed

        plan = replace(self._plan, cautions=self.report.cautions)
        return previewed(self._before, plan, self._text, self._abbreviations)

    def __reduce__(self) -> tuple[type, tuple[list[Correction]]]:
        """It is copied and pickled as a plain list, without the workspace."""
        return list, (list(self),)

    def store(self) -> None:
        """Store all the corrections as one change."""
        from utter.teaching.changes import apply

        self.change = apply(self._workspace, self._plan)
