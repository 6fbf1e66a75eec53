"""The one way in which corrections change: a plan is made, applied and logged, and can be undone.

The command, the lessons, the importer, the page and Python all make a `Plan` and call `apply`.
"""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.files.locks import locked
from utter.files.paths import write_atomically
from utter.workspace.folder import Workspace
from utter.workspace.history import (
    Change,
    CurrentRows,
    Edit,
    Edits,
    History,
    are_identical,
    rows_of,
)
from utter.workspace.store import ANSWERED, Learned, Transaction

_LARGEST_NUMBER = 2**63 - 1  # that SQLite can compare

Asked = tuple[str, str, str | None]  # a lesson's name, and the word and part of speech asked about


class MovedWord(NamedTuple):
    """A word that a change would make sound differently."""

    word: str
    before: Phones
    after: Phones
    times: int = 0  # how often in the user's text; 0 for a word of the dictionary
    sentence: str = ""  # the first sentence of that text in which it moves


@dataclass(frozen=True)
class Plan(Edits):
    """A change that is not yet stored: the corrections to be `added`, `replaced` and `removed`.

    `corrections` are all that were asked for, even those that are stored already, with the main one
    last. A preview also fills in the words that would have `moved`, and what the main correction
    `covers`, and the `families` of unlisted words that would be learned or would change, in words.
    """

    corrections: Sequence[Correction] = ()
    cautions: Sequence[str] = ()
    moved: Sequence[MovedWord] = ()
    covers: str = ""
    families: Sequence[str] = ()
    lexicon: str | None = field(default=None, repr=False)  # the file that it is for

    @property
    def learned(self) -> Learned:
        """The corrections from which other words learn at once, which only answers do."""
        taught = self.corrections if self.action == "answer" else ()
        return frozenset((each.word, each.phones) for each in taught)


def plan_change(
    workspace: Workspace,
    action: str,
    put: Iterable[Correction] | Mapping[str, Iterable[Correction]] = (),
    delete: Iterable[Correction] = (),
    cautions: Sequence[str] = (),
) -> Plan:
    """The plan that deletes some corrections and then stores others.

    They are in the current model's phone set, unless `put` maps each phone set to its own.
    """
    contents = workspace.contents()
    phone_set = contents.pronouncer.lookup.phone_set
    wanted = [Edit(phone_set, correction, None) for correction in delete]
    for name, corrections in put.items() if isinstance(put, Mapping) else [(phone_set, put)]:
        wanted += [Edit(name, None, correction) for correction in corrections]
    last_of_each_row = {edit.row: edit for edit in wanted}.values()
    edits = _against(rows_of(contents.layers[-1]), last_of_each_row)
    corrections = [edit.new for edit in wanted if edit.new]
    return Plan(action, edits, corrections, cautions, lexicon=_target_of(workspace))


def _against(current: CurrentRows, wanted: Iterable[Edit]) -> list[Edit]:
    """The edits that lead from the current corrections to the wanted ones."""
    edits = []
    for edit in wanted:
        old, new = edit.found_in(current), edit.new
        if old and new:
            new = _with_details_of(old, new)
        if not are_identical(old, new):
            edits.append(Edit(edit.phone_set, old, new))
    return edits


def _with_details_of(old: Correction, new: Correction) -> Correction:
    """A replacement keeps the earlier note, and the earlier respelling if that is still true."""
    new = new._replace(note=new.note or old.note)
    if new.phones == old.phones and not (new.sounds_like or new.origin):
        return new._replace(sounds_like=old.sounds_like, origin=old.origin)
    return new


def apply(
    workspace: Workspace, plan: Plan, *, as_planned: bool = False, asked: Asked | None = None
) -> Change | None:
    """Store a plan whole or not at all, and log it. Returns None if it would change nothing.

    With `as_planned` it is refused if one of its corrections has changed since it was made. `asked`
    is a lesson's question, which is recorded as answered in the same transaction.
    """
    if plan.lexicon != _target_of(workspace):
        raise InputError("the plan was made for another lexicon; make it again")
    if not (plan.edits or asked):
        return None
    with _editing(workspace, plan.lexicon) as target:
        if asked:
            target.transaction.mark(asked[0], asked[1:], done=True)
        edits = _against(target.current_rows(), plan.edits)
        if not edits:
            return None
        if as_planned:
            _check_unchanged(plan.edits, edits, "this was shown")
        target.transaction.add_learned(ANSWERED, plan.learned)
        patch = target.write(edits)
        return target.history.add(Edits(plan.action, edits), plan.lexicon, asked, patch)


def _check_unchanged(planned: Sequence[Edit], actual: Sequence[Edit], since: str) -> None:
    expected = {edit.row: edit.old for edit in planned}
    for edit in actual:
        if not are_identical(expected[edit.row], edit.old):
            raise InputError(
                f"the correction of {edit.correction.written!r} has changed since {since}; "
                "nothing was stored, so look at it again"
            )


def history(workspace: Workspace, limit: int | None = None) -> list[Change]:
    """See `Utter.history`."""
    if limit is not None and limit < 0:
        raise InputError(f"the limit must not be negative, as {limit} is")
    with _reading_history(workspace) as changes:
        return list(islice(changes, limit and min(limit, _LARGEST_NUMBER)))


def undo(workspace: Workspace, number: int | None = None) -> Change:
    """See `Utter.undo`."""
    while True:
        change = find(workspace, number, undone=False)
        with _editing(workspace, change.lexicon) as target:
            stored = target.history.numbered(change.number)
            if stored is None or stored.undone:
                continue  # another program was quicker, so choose again
            _check_not_built_on(change, target.history.newest_first(change.number + 1))
            asked, patch = target.history.asked_and_patch(change.number)
            if not target.restore(patch):
                target.write(_inverse(change, target.current_rows()))
            if asked:
                target.transaction.mark(asked[0], (asked[1], asked[2]), done=False)
            target.history.mark_undone(change.number)
        return replace(change, undone=True)


def redo(workspace: Workspace, number: int | None = None) -> Change:
    """See `Utter.redo`."""
    if number is None:
        with _reading_history(workspace, History.last_undone_first) as changes:
            if (last := next(changes, None)) is None:
                raise InputError("there is nothing to redo")
        number = last.number
    change = find(workspace, number, undone=True)
    with _editing(workspace, change.lexicon) as target:
        edits = _against(target.current_rows(), change.edits)
        if not edits:
            raise InputError(f"change {change.number} has been made again already")
        _check_unchanged(change.edits, edits, f"change {number} was undone")
        patch = target.write(edits)
        target.history.mark_redone(number)
        return target.history.add(Edits("redo", edits), change.lexicon, None, patch)


def find(workspace: Workspace, number: int | None, undone: bool | None = None) -> Change:
    """The change of that number, or else the newest. It must be `undone` or not, if that is set."""
    if number is not None and (isinstance(number, bool) or not isinstance(number, int)):
        raise InputError(f"a change is named by its number, not by {number!r}")
    with _reading_history(workspace) as changes:
        for change in changes:
            if change.number == number and undone not in (None, change.undone):
                state = "has been undone already" if change.undone else "has not been undone"
                raise InputError(f"change {number} {state}")
            if change.number == number or (number is None and undone in (None, change.undone)):
                return change
    if number is None:
        raise InputError("there is nothing to undo")
    raise InputError(f"there is no change {number} in the history")


def _check_not_built_on(change: Change, later_changes: Iterable[Change]) -> None:
    rows = {edit.row for edit in change.edits}
    for later in later_changes:
        if later.undone or later.lexicon != change.lexicon:
            continue
        if shared := next((edit for edit in later.edits if edit.row in rows), None):
            raise InputError(
                f"change {change.number} cannot be undone, since change {later.number} also "
                f"changed {shared.correction.written!r}; undo that one first"
            )


def _inverse(change: Change, current: CurrentRows) -> list[Edit]:
    """The edits that take a change back. A lexicon's row may have been put back by hand."""
    edits = []
    for edit in change.edits:
        found = edit.found_in(current)
        if are_identical(found, edit.old):
            continue
        if found != edit.new:
            raise InputError(
                f"change {change.number} cannot be undone, since {edit.correction.written!r} has "
                f"been edited in {change.lexicon or 'the workspace'} after it"
            )
        edits.append(Edit(edit.phone_set, found, edit.old))
    return edits


@contextmanager
def _reading_history(
    workspace: Workspace, order: Callable[[History], Iterator[Change]] = History.newest_first
) -> Iterator[Iterator[Change]]:
    """The changes in some order. Given lexicons, those of other lexicons are left out."""
    own = {None, *(os.path.realpath(lexicon.path) for lexicon in workspace.lexicons)}
    with workspace.store.database.reading() as connection:
        changes = order(History(connection)) if connection else iter(())
        yield (each for each in changes if each.lexicon in own or not workspace.lexicons)


def _target_of(workspace: Workspace) -> str | None:
    return os.path.realpath(workspace.lexicons[-1].path) if workspace.lexicons else None


@contextmanager
def _editing(workspace: Workspace, lexicon: str | None) -> Iterator["_StoredCorrections"]:
    """The workspace's corrections or a lexicon's, with every other writer kept out.

    A lexicon is replaced before its change is logged. A kill in between leaves an edit that was
    never acknowledged, which counts as one made by hand.
    """
    base = Workspace(workspace.folder, workspace.model).pronouncer().base if lexicon else None
    with locked(lexicon) if lexicon else nullcontext(), workspace.store.changing() as transaction:
        if lexicon:
            yield _LexiconCorrections(transaction, Path(lexicon), base)
        else:
            yield _StoredCorrections(transaction)


class _StoredCorrections:
    """The corrections in the workspace's database, during a transaction."""

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self.history = History(transaction.connection)

    def current_rows(self) -> CurrentRows:
        return self.transaction.corrections

    def write(self, edits: Sequence[Edit]) -> Any:
        """Make the edits, and return what `restore` needs to take them back to the letter."""
        self.transaction.edit(edits)

    def restore(self, patch: Any) -> bool:
        """Take back a `write`, if that is possible without looking at the rows."""
        return False


class _LexiconCorrections(_StoredCorrections):
    """The corrections in a lexicon's file. An undo restores its very bytes where it can."""

    def __init__(self, transaction: Transaction, path: Path, base: Any) -> None:
        from utter.teaching.lexicon_file import LexiconFile

        super().__init__(transaction)
        self._file, self._base = LexiconFile(path, may_be_missing=True), base

    def current_rows(self) -> CurrentRows:
        return rows_of(self._file.corrections(self._base))

    def write(self, edits: Sequence[Edit]) -> Any:
        if not edits:
            return None
        before, after = self._read(), self._file.edited(self._base, edits)
        self._replace(after)
        start = _common_length(before, after)
        kept_at_end = _common_length(before[start:][::-1], after[start:][::-1])
        old = before[start : len(before) - kept_at_end].decode("latin-1")
        return [hashlib.sha256(after).hexdigest(), start, len(after) - kept_at_end, old]

    def restore(self, patch: Any) -> bool:
        data = self._read()
        if not patch or patch[0] != hashlib.sha256(data).hexdigest():
            return False
        _, start, end, old = patch
        self._replace(data[:start] + old.encode("latin-1") + data[end:])
        return True

    def _read(self) -> bytes:
        return self._file.path.read_bytes() if self._file.path.exists() else b""

    def _replace(self, data: bytes) -> None:
        with write_atomically(self._file.path) as file:
            file.write(data)


def _common_length(one: bytes, other: bytes) -> int:
    """How many bytes the two begin with alike."""
    return len(os.path.commonprefix([one, other]))  # noqa: RUF071 (these are no paths)
