"""Listing and editing the exception lists: pinned words, stress and cluster exceptions."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.execution.exception_lists import (
    LIST_NAMES,
    ExceptionEntry,
    derive,
    phones_without,
    worded,
)
from utter.lexicon.alphabets.conversion import check_alphabet, convert
from utter.lexicon.parts_of_speech import parse_pos
from utter.teaching import phone_edits
from utter.teaching.changes import apply, plan_change
from utter.teaching.workspaces import LexiconPaths, open_workspace

LISTS = ("pel", "sel", "cel")
NO_LIST = "none"  # for a correction that the rules say right by themselves


class ListedException(NamedTuple):
    """A row of `utter exceptions list`. Only stress and cluster exceptions fill the last four."""

    list: str  # one of LISTS, or NO_LIST
    correction: Correction
    letters: str = ""
    result: str | int | None = ""
    rule_gave: str | int | None = ""
    attributes: str = ""


class Exceptions:
    """The paper's view of a workspace's corrections: the PEL, the SEL and the CEL.

    Stress and cluster exceptions are not stored. They are derived from each correction, as the
    places where the current rules differ from it.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | None = None,
        workspace: str | os.PathLike[str] | None = None,
        *,
        lexicon: LexiconPaths = None,
    ) -> None:
        self._workspace = open_workspace(workspace, model, lexicon)

    def listed(
        self, words: Iterable[str] = (), only: str | None = None, alphabet: str = "arpabet"
    ) -> list[ListedException]:
        """The entries of `words`, or of all corrections; on every list, or `only` on one."""
        lists = LISTS if only is None else (_checked_list(only),)
        alphabet, wanted = check_alphabet(alphabet), set(map(headword, words))
        pronouncer = self._workspace.pronouncer()
        rows = []
        for correction in pronouncer.lookup.all_corrections():
            if wanted and headword(correction.word) not in wanted:
                continue
            if (
                not correction.is_learned
            ):  # a phrase, a spelling or a sense is as permanent as a pin
                if "pel" in lists:
                    rows.append(ListedException("pel", correction))
            elif lists != ("pel",):
                entries = pronouncer.exceptions_of(correction)
                rows += [_row(entry, alphabet) for entry in entries if entry.list in lists]
                if not entries and only is None:
                    rows.append(ListedException(NO_LIST, correction))
        return rows

    def mended(
        self,
        word: str,
        *,
        pos: str | None = None,
        stress: int | None = None,
        cluster: int | str | None = None,
        phones: str | None = None,
        alphabet: str | None = None,
    ) -> Phones:
        """A word's phones with another `stress`ed syllable, or other `phones` for one `cluster`.

        Nothing is stored. Given to `Utter.correct`, they become a stress or a cluster exception.
        """
        if (cluster is None) != (phones is None):
            raise InputError("--stress takes no phones, and --cluster takes that cluster's phones")
        pronouncer, word = self._workspace.pronouncer(), headword(word)
        pos = parse_pos(pos) if pos else None
        result = pronouncer.pronounce(word, pos).phones
        if stress is not None:
            result = phone_edits.move_stress(pronouncer.model, word, result, pos, stress)
        if cluster is not None and phones is not None:
            clusters = phone_edits.clusters_of(pronouncer.model, word, result, pos)
            index = phone_edits.find_cluster(clusters, cluster)
            clusters = phone_edits.mend(pronouncer, clusters, index, phones, alphabet)
            result = phone_edits.phones_of(clusters)
        return result

    def remove(
        self,
        word: str,
        only: str = "cel",
        *,
        cluster: int | str | None = None,
        pos: str | None = None,
        case: str | None = None,
        context: str | None = None,
    ) -> dict[Correction, Correction | None]:
        """Take a word's entries off one list, or just the entry of one `cluster`.

        Returns what is left of each correction that changed: None if nothing is.
        """
        name, pos = _checked_list(only), parse_pos(pos) if pos else None
        changed = {}
        for correction in self._workspace.matching(word, pos, case, context):
            rest = self._without(correction, name, None if cluster is None else str(cluster))
            if rest != correction:
                changed[correction] = rest
        if not changed:
            raise InputError(f"{word!r} has no such {LIST_NAMES[name]}")
        put = [rest for rest in changed.values() if rest]
        apply(self._workspace, plan_change(self._workspace, "remove", put, changed))
        return changed

    def export(
        self, output: str | os.PathLike[str] | None = None, format: str | None = None
    ) -> str:
        """The corrections as the text of a file, which is also saved if there is an `output`.

        TSV needs no model, so it also rescues the corrections of a workspace whose base is lost.
        """
        from utter.lexicon.dictionary_writer import format_for, save_lines
        from utter.teaching.correction_files import export_lines

        path = None if output is None else Path(output)
        if path and path.resolve() == self._workspace.store.database.path.resolve():
            raise InputError(f"{path} is the workspace's database; give the export another name")
        lines = list(
            export_lines(self._workspace, format_for(path, format), details=format is None)
        )
        if path:
            save_lines(path, lines)
        return "".join(f"{line}\n" for line in lines)

    def _without(self, correction: Correction, name: str, cluster: str | None) -> Correction | None:
        """What is left of a correction without its entries on one list."""
        if not correction.is_learned:
            return None if name == "pel" else correction
        model = self._workspace.pronouncer().model
        entries = derive(model, correction)
        dropped = [
            entry
            for entry in entries
            if entry.list == name and cluster in (None, str(entry.number), entry.letters)
        ]
        if not dropped:
            return correction
        phones = phones_without(model, correction, dropped) if len(dropped) < len(entries) else ()
        return correction._replace(phones=phones, sounds_like=None) if phones else None


def _checked_list(name: str) -> str:
    if name.lower() not in LISTS:
        raise unknown("list", name, LISTS)
    return name.lower()


def _row(entry: ExceptionEntry, alphabet: str) -> ListedException:
    def shown(result: int | Phones | None) -> str | int | None:
        return worded(tuple(convert(result, alphabet))) if isinstance(result, tuple) else result

    results = shown(entry.right), shown(entry.wrong)
    return ListedException(
        entry.list, entry.correction, entry.letters, *results, entry.worded_attributes
    )
