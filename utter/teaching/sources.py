"""Any source of pronunciations as entries: a dictionary, transcribed sentences or TextGrids."""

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
from utter.lexicon.dictionary_writer import Narrow
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.rows import read_listing
from utter.teaching.transcripts.sentence_lists import find_sentences
from utter.teaching.transcripts.tally import SLIP_RATIO, Tally
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.rules.model import Model


@dataclass
class SourceEntries:
    """What a source says. Of sentences, each word's commonest pronunciation is first."""

    entries: list[Entry]
    written: list[str]  # each entry's word, with its capitals if they are evidence
    counts: list[int] = field(default_factory=list)  # how often each was heard, in sentences
    language: str = ""  # as a PLS file declares it
    own_alphabet: str = ""
    is_pls: bool = False
    narrow: list[Narrow] = field(default_factory=list)  # rows that name a case or a context

    def without_slips(self) -> list[Entry]:
        if not self.counts:
            return self.entries + [e._replace(word=lower_case(e.word)) for e, _, _ in self.narrow]
        most: dict[str, int] = {}
        return [
            entry
            for entry, count in zip(self.entries, self.counts, strict=True)
            if most.setdefault(entry.word, count) < SLIP_RATIO or count > 1
        ]


class SourceReader:
    """Reads sources. The model, which only sentences and respellings need, is loaded late."""

    def __init__(
        self,
        options: ReadOptions,
        pronouncer: Callable[[], Pronouncer],
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        self.options, self._pronouncer = options, cache(pronouncer)
        self._jobs, self._progress = jobs, progress

    def open(self, path: Source) -> Listing | Tally:
        """A dictionary's rows, or the words of sentences, with their phones still as written."""
        options, jobs, progress = self.options, self._jobs, self._progress
        if path is not None and Path(path).is_dir():
            from utter.teaching.transcripts.textgrids import tally_folder

            return tally_folder(Path(path), options, jobs, progress)
        file = InputFile(path, options.encoding, options.sheet)
        if is_textgrid(file.head):
            from utter.teaching.transcripts.textgrids import tally_textgrid

            return tally_textgrid(file, options)
        if form := find_sentences(file, options.columns):
            from utter.teaching.transcripts.align import tally_sentences

            return tally_sentences(file, form, self._pronouncer(), jobs, progress)
        return read_listing(file, options)

    def lexicons(self, paths: Sequence[Source], wanted: str | None = None) -> list[SourceEntries]:
        """One for each dictionary, and a last one for all the sentences together.

        Phones that are `wanted` in another alphabet than their own are taken for English.
        """
        lexicons, corpus = [], None
        for found in map(self.open, paths):
            if isinstance(found, Listing):
                lexicons.append(self._of_dictionary(found, wanted))
            else:
                corpus = found if corpus is None else corpus.joined(found)
        if corpus is not None:
            corpus.close(self.options.alphabet, wanted)
            entries = [Entry(heard.word, heard.phones) for heard in corpus]
            words, counts = [each.word for each in entries], [heard.count for heard in corpus]
            lexicons.append(SourceEntries(entries, words, counts, own_alphabet=corpus.own_alphabet))
        return lexicons

    def _of_dictionary(self, found: Listing, wanted: str | None) -> SourceEntries:
        phone_set = PhoneSet(found)
        rows = entries_of(found, phone_set, self.options, wanted, self._sounds_like)
        narrow = [
            Narrow(entry._replace(word=row.written) if is_exact else entry, is_exact, row.context)
            for row, entry in rows
            if row.columns and ((is_exact := _is_exact(row)) or row.context)
        ]
        if narrow:
            rows = [(row, entry) for row, entry in rows if not (_is_exact(row) or row.context)]
        return SourceEntries(
            [entry for _, entry in rows],
            [row.written if found.has_case else row.word for row, _ in rows],
            language=found.language,
            own_alphabet=phone_set.own_alphabet,
            is_pls=found.is_pls,
            narrow=narrow,
        )

    def entries(self, paths: Sequence[Source]) -> list[Entry]:
        """What is worth learning from or judging by: all but a speaker's single slips."""
        return [entry for each in self.lexicons(paths) for entry in each.without_slips()]

    def _sounds_like(self, text: str) -> Phones:
        from utter.teaching.respellings import sounds_like

        return sounds_like(self._pronouncer(), text)


def _is_exact(row: Row) -> bool:
    """In a dictionary, a column of that name may hold a grammatical case."""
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

    Of sentences, a word's commonest pronunciation is first, and single slips are left out. The
    options are those of `read_dictionary`; `tiers` is "WORDS,PHONES", or one such for each
    speaker. `model` and `workspace`, as for `Utter`, read out numbers and respellings.
    """
    pairs = [tiers] if isinstance(tiers, str) else tiers
    options = ReadOptions(encoding, alphabet, columns, sheet, pairs, skip_bad)
    return SourceReader(options, lambda: Workspace(workspace, model).pronouncer(), jobs).entries(
        [path]
    )
