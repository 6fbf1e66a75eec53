"""What a workspace holds, read as snapshots and changed in transactions."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from utter.execution.corrections import (
    CASES,
    EXACT,
    PHONE_SETS,
    Correction,
    Corrections,
    grouped,
    key_of,
)
from utter.rules.model import SHIPPED, SUFFIX
from utter.workspace.database import ABSENT, Database, Signature

if TYPE_CHECKING:
    from sqlite3 import Connection

_CHANGES_KEPT = 200  # a reader that is further behind reads everything again
_NOT_READ: Signature = (-1, -1)  # differs from every signature, even that of an absent file
_SCOPE = "phone_set, key, word, pos, exact, context"  # a correction's primary key

Asked = tuple[str, str | None]  # a word and its part of speech


class Generation(NamedTuple):
    """Rules learned from the classified list of `base` and the corrections of the time."""

    number: int
    created: str
    preset: str
    corrections: int
    base: str  # a shipped model's name, or a file in the workspace
    base_digest: str
    digest: str

    @property
    def file_name(self) -> str:
        return f"generation-{self.number}{SUFFIX}"


class Snapshot(NamedTuple):
    corrections: Mapping[str, Corrections]  # by phone set
    base: str = SHIPPED[0]  # generation 0
    generation: Generation | None = None  # the current one
    signature: Signature = ABSENT
    last_change: tuple[int, int] = (0, 0)  # its revision and stamp

    @property
    def rules(self) -> Generation | str:
        return self.generation or self.base


_NOTHING = Snapshot({phone_set: Corrections() for phone_set in PHONE_SETS})


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.database = folder, Database(folder)
        self._snapshot = _NOTHING._replace(signature=_NOT_READ)

    def snapshot(self) -> Snapshot:
        """The present state, whichever process changed it. One `stat` if none did."""
        known, signature = self._snapshot, self.database.signature()
        if signature != known.signature:
            with self.database.reading() as connection:
                known = _caught_up(connection, known) if connection else _NOTHING
            self._snapshot = known = known._replace(signature=signature)
        return known

    def generations(self) -> list[Generation]:
        with self.database.reading() as connection:
            return _generations(connection) if connection else []

    def asked(self, lesson: str) -> set[Asked]:
        """The questions of an unfinished lesson that have been answered or skipped."""
        with self.database.reading() as connection:
            query = "SELECT word, pos FROM lessons WHERE lesson = ?"
            rows = connection.execute(query, (lesson,)) if connection else ()
            return {(word, pos or None) for word, pos in rows}

    @contextmanager
    def changing(self) -> Iterator["Change"]:
        with self.database.writing() as connection:
            change = Change(connection)
            yield change
            change.record()


@lru_cache(8)
def store_at(folder: Path) -> Store:
    """Everything in a process that opens one workspace shares what has been read of it."""
    return Store(folder)


class Change:
    """One transaction. No other writer runs while it lasts."""

    def __init__(self, connection: "Connection") -> None:
        self._connection, self._execute = connection, connection.execute
        self._keys: set[str] = set()

    def put(self, phone_set: str, corrections: Iterable[Correction]) -> None:
        columns = f"corrections ({_SCOPE}, phones, pinned) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        for each in corrections:
            row = (*self._touch(phone_set, each), " ".join(each.phones), each.pinned)
            self._execute(f"INSERT OR REPLACE INTO {columns}", row)

    def delete(self, phone_set: str, corrections: Iterable[Correction]) -> None:
        statement = f"DELETE FROM corrections WHERE ({_SCOPE}) = (?, ?, ?, ?, ?, ?)"
        for each in corrections:
            self._execute(statement, self._touch(phone_set, each))

    def mark(self, lesson: str, asked: Asked, done: bool) -> None:
        statement = (
            "INSERT OR IGNORE INTO lessons VALUES (?, ?, ?)"
            if done
            else "DELETE FROM lessons WHERE (lesson, word, pos) = (?, ?, ?)"
        )
        self._execute(statement, (lesson, asked[0], asked[1] or ""))

    def forget_lesson(self, lesson: str) -> None:
        self._execute("DELETE FROM lessons WHERE lesson = ?", (lesson,))

    def generations(self) -> list[Generation]:
        return _generations(self._connection)

    def add_generation(self, generation: Generation) -> Generation:
        """The generation with its number, which no other has ever had."""
        statement = "INSERT INTO generations VALUES (NULL, ?, ?, ?, ?, ?, ?)"
        return generation._replace(number=self._execute(statement, generation[1:]).lastrowid or 0)

    def delete_generation(self, number: int) -> None:
        self._execute("DELETE FROM generations WHERE number = ?", (number,))

    def settings(self) -> tuple[str, int]:
        """The base model and the number of the current generation."""
        return _settings(self._connection)

    def use(self, base: str, number: int) -> None:
        for setting in (("base", base), ("generation", number)):
            self._execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", setting)

    def record(self) -> None:
        """Log the keys that changed, so that a live reader need read only those."""
        keys: Collection[str | None] = self._keys if len(self._keys) < _CHANGES_KEPT else [None]
        for key in keys:
            row = (int.from_bytes(os.urandom(7)), key)
            last = self._execute("INSERT INTO changes VALUES (NULL, ?, ?)", row).lastrowid or 0
            self._execute("DELETE FROM changes WHERE revision <= ?", (last - _CHANGES_KEPT,))

    def _touch(self, phone_set: str, correction: Correction) -> tuple[object, ...]:
        word, pos, case, context = correction.scope
        key = key_of(word, phone_set)
        self._keys.add(key)
        return phone_set, key, word, pos or "", case == EXACT, context or ""


def _caught_up(connection: "Connection", known: Snapshot) -> Snapshot:
    query = "SELECT revision, stamp, key FROM changes WHERE revision >= ? ORDER BY revision"
    changes = connection.execute(query, known.last_change[:1]).fetchall()
    keys = {key for _, _, key in changes[1:]}
    # The stamp tells our own history from that of a workspace that was replaced or restored.
    if changes and changes[0][:2] == known.last_change and None not in keys:
        corrections = {
            name: _with_keys_read(connection, name, old, keys)
            for name, old in known.corrections.items()
        }
    else:
        corrections = {
            name: Corrections(grouped(_corrections(connection, name), name)) for name in PHONE_SETS
        }
    base, number = _settings(connection)
    row = connection.execute("SELECT * FROM generations WHERE number = ?", (number,)).fetchone()
    last_change = changes[-1][:2] if changes else _NOTHING.last_change
    return Snapshot(corrections, base, Generation(*row) if row else None, ABSENT, last_change)


def _with_keys_read(
    connection: "Connection", phone_set: str, old: Corrections, keys: Iterable[str]
) -> Corrections:
    read = {key: tuple(_corrections(connection, phone_set, key)) for key in keys}
    return old.updated({key: new for key, new in read.items() if new != old.by_key.get(key, ())})


def _corrections(connection: "Connection", phone_set: str, *key: str) -> Iterator[Correction]:
    where = "phone_set = ?" + " AND key = ?" * len(key)
    columns = "word, phones, pos, pinned, exact, context"
    query = f"SELECT {columns} FROM corrections WHERE {where} ORDER BY {_SCOPE}"
    for word, phones, pos, pinned, exact, context in connection.execute(query, (phone_set, *key)):
        said = tuple(phones.split())
        yield Correction(word, said, pos or None, bool(pinned), CASES[exact], context or None)


def _generations(connection: "Connection") -> list[Generation]:
    return [Generation(*row) for row in connection.execute("SELECT * FROM generations ORDER BY 1")]


def _settings(connection: "Connection") -> tuple[str, int]:
    stored = dict(connection.execute("SELECT name, value FROM settings"))
    return stored.get("base", _NOTHING.base), stored.get("generation", 0)
