"""The log of changes to corrections, from which any change can be undone."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.execution.corrections import ByPhoneSet, Correction, key_of

if TYPE_CHECKING:
    from sqlite3 import Connection

_MOST_NAMED = 3  # corrections in a summary
_REDONE = -1  # in the column `undone`
_TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"

# Gives the present corrections under a key, of a phone set.
CurrentRows = Callable[[str, str], Sequence[Correction]]


class Edit(NamedTuple):
    """One correction before and after a change. `old` is None if it is added, `new` if removed."""

    phone_set: str
    old: Correction | None
    new: Correction | None

    @property
    def correction(self) -> Correction:
        correction = self.new or self.old
        assert correction is not None
        return correction

    @property
    def key(self) -> str:
        return key_of(self.correction.word, self.phone_set)

    @property
    def row(self) -> tuple[object, ...]:
        """What identifies the correction, whatever its phones."""
        return self.phone_set, *self.correction.scope

    @property
    def changes_nothing(self) -> bool:
        return are_identical(self.old, self.new)

    def reversed(self) -> "Edit":
        return Edit(self.phone_set, self.new, self.old)

    def found_in(self, current: CurrentRows) -> Correction | None:
        """The correction of this edit's scope that is stored now."""
        scope = self.correction.scope
        return next(
            (each for each in current(self.phone_set, self.key) if each.scope == scope), None
        )


def are_identical(one: Correction | None, other: Correction | None) -> bool:
    return other is None if one is None else one.is_identical(other)


def rows_of(corrections: ByPhoneSet) -> CurrentRows:
    return lambda phone_set, key: corrections[phone_set].by_key.get(key, ())


def edited(corrections: ByPhoneSet, edits: Iterable[Edit]) -> ByPhoneSet:
    """A copy of the corrections after the edits, each key's in the order of the database."""
    changed: dict[str, dict[str, tuple[Correction, ...]]] = {name: {} for name in corrections}
    for edit in edits:
        by_key = changed[edit.phone_set]
        before = by_key.get(edit.key, corrections[edit.phone_set].by_key.get(edit.key, ()))
        after = [each for each in before if each.scope != edit.correction.scope]
        if edit.new:
            after.append(edit.new)
        after.sort(key=lambda each: [part or "" for part in each.scope])
        by_key[edit.key] = tuple(after)
    return {name: old.updated(changed[name]) for name, old in corrections.items()}


@dataclass(frozen=True)
class Edits:
    """What a change does to the corrections."""

    action: str  # "correct", "remove", "pin", "import", "answer" or "redo"
    edits: Sequence[Edit] = field(repr=False)

    @property
    def added(self) -> list[Correction]:
        return [new for _, old, new in self.edits if new and not old]

    @property
    def replaced(self) -> list[Correction]:
        """The earlier corrections that give way, each to its item of `replacements`."""
        return [old for _, old, new in self.edits if old and new]

    @property
    def replacements(self) -> list[Correction]:
        return [new for _, old, new in self.edits if old and new]

    @property
    def removed(self) -> list[Correction]:
        return [old for _, old, new in self.edits if old and not new]

    @property
    def summary(self) -> str:
        """The change in one line, such as "added Caoimhe as KWEE-vuh"."""
        if len(self.edits) <= _MOST_NAMED:
            return "; ".join(map(_worded, self.edits)) or "nothing changes"
        kinds = {"added": self.added, "replaced": self.replaced, "removed": self.removed}
        counts = ", ".join(f"{kind} {len(found):,}" for kind, found in kinds.items() if found)
        words = ", ".join(edit.correction.written for edit in self.edits[:_MOST_NAMED])
        return f"{counts}: {words}, ..."


@dataclass(frozen=True)
class Change(Edits):
    """One logged change: the corrections `added`, `replaced` and `removed` at one `time`."""

    number: int
    time: datetime
    undone: bool = False
    lexicon: str | None = None  # the path of the file that it changed, if not the workspace

    def as_dict(self) -> dict[str, Any]:
        """The object that `utter history --format json` prints."""
        kinds = ("added", "replaced", "replacements", "removed")
        return {
            "number": self.number,
            "time": self.time.strftime(_TIME_FORMAT),
            "action": self.action,
            **{kind: [each.as_dict() for each in getattr(self, kind)] for kind in kinds},
            "undone": self.undone,
            "lexicon": self.lexicon,
        }


def _worded(edit: Edit) -> str:
    _, old, new = edit
    correction = edit.correction
    limits = [correction.pos, correction.case != "any" and "exact case"]
    limits.append(correction.context and f"in {correction.context!r}")
    about = ", ".join(limit for limit in limits if limit)
    word = f"{correction.written} ({about})" if about else correction.written
    if not (old and new):
        return f"{'added' if new else 'removed'} {word} as {_sound(correction)}"
    if old.phones == new.phones and old.pinned != new.pinned:
        return f"{'pinned' if new.pinned else 'unpinned'} {word}"
    return f"changed {word} from {_sound(old)} to {_sound(new)}"


def _sound(correction: Correction) -> str:
    return correction.sounds_like or " ".join(correction.phones)


class History:
    """The table of changes, within one transaction."""

    def __init__(self, connection: "Connection") -> None:
        self._execute = connection.execute

    def add(self, planned: Edits, lexicon: str | None, asked: object, patch: object) -> Change:
        """Log a change. `asked` is the lesson's question that it answers, and `patch` restores the
        lexicon's bytes. Both are kept as JSON.
        """
        time = datetime.now(UTC).replace(microsecond=0)
        edits = [[phone_set, _encoded(old), _encoded(new)] for phone_set, old, new in planned.edits]
        row = time.strftime(_TIME_FORMAT), planned.action, json.dumps(lexicon)
        statement = "INSERT INTO history VALUES (NULL, ?, ?, ?, 0, ?, ?, ?)"
        cursor = self._execute(statement, (*row, *map(json.dumps, (edits, asked, patch))))
        return Change(planned.action, planned.edits, cursor.lastrowid or 0, time, False, lexicon)

    def newest_first(self, since: int = 0) -> Iterator[Change]:
        """The changes from number `since`. Each is read only when it is reached."""
        # No cursor may stay open between changes, or it would keep its lock on the database.
        for (number,) in self._rows("number", "number >= ? ORDER BY number DESC", since):
            if change := self.numbered(number):
                yield change

    def numbered(self, number: int) -> Change | None:
        if not (rows := self._rows("time, action, lexicon, undone, edits", "number = ?", number)):
            return None
        time, action, lexicon, undone, encoded = rows[0]
        edits = [
            Edit(phone_set, _decoded(old), _decoded(new))
            for phone_set, old, new in json.loads(encoded)
        ]
        when = datetime.fromisoformat(time)
        return Change(action, edits, number, when, bool(undone), json.loads(lexicon))

    def asked_and_patch(self, number: int) -> tuple[Any, Any]:
        ((asked, patch),) = self._rows("asked, patch", "number = ?", number)
        return json.loads(asked), json.loads(patch)

    def mark_undone(self, number: int) -> None:
        """The column `undone` counts up, so that it also gives the order of the undos."""
        latest = "(SELECT max(max(undone), 0) + 1 FROM history)"
        self._execute(f"UPDATE history SET undone = {latest} WHERE number = ?", (number,))

    def mark_redone(self, number: int) -> None:
        self._execute("UPDATE history SET undone = ? WHERE number = ?", (_REDONE, number))

    def last_undone_first(self) -> Iterator[Change]:
        """The undone changes that have not been made again."""
        for (number,) in self._rows("number", "undone > ? ORDER BY undone DESC, number", 0):
            if change := self.numbered(number):
                yield change

    def _rows(self, columns: str, condition: str, number: int) -> list[Any]:
        if not self._execute("SELECT 1 FROM sqlite_master WHERE name = 'history'").fetchall():
            return []  # a workspace of an earlier version, which nothing has changed yet
        query = f"SELECT {columns} FROM history WHERE {condition}"
        return self._execute(query, (number,)).fetchall()


def _encoded(correction: Correction | None) -> dict[str, Any] | None:
    if correction is None:
        return None
    return {name: value for name, value in correction.as_dict().items() if value}


def _decoded(fields: dict[str, Any] | None) -> Correction | None:
    if fields is None:
        return None
    fields["phones"] = tuple(fields["phones"])
    return Correction(**fields)
