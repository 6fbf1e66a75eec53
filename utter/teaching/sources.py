"""Read entries from any source: a dictionary, transcribed sentences or TextGrids."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from utter.core.errors import InputError
from utter.core.headwords import lower_case
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.files.encodings import Source
from utter.files.input_file import InputFile
from utter.files.textgrid import is_textgrid
from utter.lexicon.dictionary import entries_of
from utter.lexicon.dictionary_writer import RestrictedEntry
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.rows import has_only_words, read_listing
from utter.teaching.transcripts.sentence_lists import find_sentences
from utter.teaching.transcripts.tally import SLIP_RATIO, Tally
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.rules.model import Model


@dataclass
class SourceEntries:
    """The entries of one source. From sentences, a word's commonest pronunciation is first."""

    entries: list[Entry]
    written: list[str]  # each entry's word, with its capitals if the source distinguishes case
    counts: list[int] = field(default_factory=list)  # each entry's occurrences, from sentences
    language: str = ""  # as a PLS file declares it
    own_alphabet: str = ""
    is_pls: bool = False
    narrow: list[RestrictedEntry] = field(
        default_factory=list
    )  # rows that name a case or a context

    def without_slips(self) -> list[Entry]:
        """All entries, except a pronunciation that occurs once beside a much commoner one."""
        if not self.counts:
            narrow = [entry._replace(word=lower_case(entry.word)) for entry, _, _ in self.narrow]
            return self.entries + narrow
        top_counts: dict[str, int] = {}
        kept = []
        for entry, count in zip(self.entries, self.counts, strict=True):
            top_count = top_counts.setdefault(entry.word, count)
            if count > 1 or top_count < SLIP_RATIO:
                kept.append(entry)
        return kept


class SourceReader:
    """Reads sources. `pronouncer` is called only if sentences or respellings need a model."""

    def __init__(
        self,
        options: ReadOptions,
        pronouncer: Callable[[], Pronouncer],
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        self.options = options
        self._pronouncer = cache(pronouncer)
        self._jobs = jobs
        self._progress = progress

    def open(self, path: Source, data: bytes | None = None) -> Listing | Tally:
        """A dictionary's rows, or the words of sentences, with their phones still as written."""
        options, jobs, progress = self.options, self._jobs, self._progress
        if data is None and path is not None and Path(path).is_dir():
            from utter.teaching.transcripts.textgrids import tally_folder

            return tally_folder(Path(path), options, jobs, progress)
        file = InputFile(path, options.encoding, options.sheet, data)
        if is_textgrid(file.head):
            from utter.teaching.transcripts.textgrids import tally_textgrid

            return tally_textgrid(file, options)
        if not has_only_words(file) and (form := find_sentences(file, options.columns)):
            from utter.teaching.transcripts.align import tally_sentences

            return tally_sentences(file, form, self._pronouncer(), jobs, progress)
        return read_listing(file, options)

    def lexicons(self, paths: Sequence[Source], wanted: str | None = None) -> list[SourceEntries]:
        """The entries of each dictionary, and last those of all the sentences together.

        If the phones are `wanted` in another alphabet than their own, they are read as English.
        """
        lexicons = []
        corpus = None
        for source in map(self.open, paths):
            if isinstance(source, Listing):
                lexicons.append(self._of_dictionary(source, wanted))
            else:
                corpus = source if corpus is None else corpus.joined(source)
        if corpus is not None:
            corpus.close(self.options.alphabet, wanted)
            entries = [Entry(variant.word, variant.phones) for variant in corpus]
            words = [entry.word for entry in entries]
            counts = [variant.count for variant in corpus]
            lexicons.append(SourceEntries(entries, words, counts, own_alphabet=corpus.own_alphabet))
        return lexicons

    def _of_dictionary(self, listing: Listing, wanted: str | None) -> SourceEntries:
        phone_set = PhoneSet(listing)
        rows = entries_of(listing, phone_set, self.options, wanted, self._sounds_like)
        narrow = []
        for row, entry in rows:
            if not row.columns:
                continue
            if _is_exact(row):
                narrow.append(RestrictedEntry(entry._replace(word=row.written), True, row.context))
            elif row.context:
                narrow.append(RestrictedEntry(entry, False, row.context))
        if narrow:
            rows = [(row, entry) for row, entry in rows if not (_is_exact(row) or row.context)]
        return SourceEntries(
            [entry for _, entry in rows],
            [row.written if listing.has_case else row.word for row, _ in rows],
            language=listing.language,
            own_alphabet=phone_set.own_alphabet,
            is_pls=listing.is_pls,
            narrow=narrow,
        )

    def entries(self, paths: Sequence[Source]) -> list[Entry]:
        """The entries to learn from or evaluate on, without a speaker's slips of the tongue."""
        return [entry for source in self.lexicons(paths) for entry in source.without_slips()]

    def _sounds_like(self, text: str) -> Phones:
        from utter.teaching.respellings import sounds_like

        return sounds_like(self._pronouncer(), text)


def _is_exact(row: Row) -> bool:
    """Whether the row is for one spelling. A "case" column may instead hold grammatical cases."""
    try:
        return row.case == "exact"
    except InputError:
        return False


def read_entries(
    path: Source,
    *,
    encoding: str | None = None,
    alphabet: str | None = None,
    columns: str | None = None,
    sheet: str | None = None,
    tiers: str | Sequence[str] = (),
    skip_bad: bool = False,
    model: "str | os.PathLike[str] | Model | None" = None,
    workspace: str | os.PathLike[str] | None = None,
    jobs: int = 1,
) -> list[Entry]:
    """The entries of a dictionary, a table or list of sentences, a TextGrid or a folder of them.

    From sentences, a word's commonest pronunciation is first, and one that occurs only once beside
    a much commoner one is left out. The options are those of `read_dictionary`. `tiers` is
    "WORDS,PHONES", or one such pair for each speaker. `model` and `workspace` are as for `Utter`,
    and are used to read out numbers and respellings.
    """
    pairs = [tiers] if isinstance(tiers, str) else tiers
    options = ReadOptions(encoding, alphabet, columns, sheet, pairs, skip_bad)
    reader = SourceReader(options, lambda: Workspace(workspace, model).pronouncer(), jobs)
    return reader.entries([path])
