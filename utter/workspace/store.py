"""What a workspace holds, read as snapshots and changed in transactions."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from utter.core.records import Phones
from utter.execution.corrections import (
    CASES,
    DETAILS,
    EXACT,
    NO_CORRECTIONS,
    PHONE_SETS,
    ByPhoneSet,
    Correction,
    Corrections,
    grouped,
)
from utter.rules.model import SHIPPED, SUFFIX
from utter.workspace.database import ABSENT, Database, Signature

if TYPE_CHECKING:
    from sqlite3 import Connection

    from utter.workspace.history import Edit

# Rows of the log of changed keys. A reader that is further behind reads everything again.
_KEYS_KEPT = 200
_NOT_READ: Signature = (-1, -1)  # differs from every signature, even that of an absent file
_PRIMARY_KEY = "phone_set, key, word, pos, exact, context"  # of a correction

Asked = tuple[str, str | None]  # a question of a lesson: a word and its part of speech
# The corrections, as words with their phones, from which other words may learn.
Learned = frozenset[tuple[str, Phones]]
ANSWERED = -1  # in place of a generation: the answers of lessons, which hold in every generation


class Generation(NamedTuple):
    """Rules learned from the classified list of `base` and the corrections of the time."""

    number: int
    created: str
    preset: str
    corrections: int  # how many there were
    base: str  # a shipped model's name, or a file in the workspace
    base_digest: str
    digest: str

    @property
    def file_name(self) -> str:
        return f"generation-{self.number}{SUFFIX}"


class Snapshot(NamedTuple):
    """The contents of a workspace at one moment."""

    corrections: ByPhoneSet
    base: str = SHIPPED[0]  # generation 0
    generation: Generation | None = None  # the current one
    signature: Signature = ABSENT
    last_change: tuple[int, int] = (0, 0)  # the revision and random stamp of the log's last row
    learned: Learned = frozenset()  # by the current generation, or from answers

    @property
    def rules(self) -> Generation | str:
        """The current generation, or else the name of the base model."""
        return self.generation or self.base


_EMPTY = Snapshot(NO_CORRECTIONS)


class Store:
    """Reads and changes the database of one workspace, and caches its latest snapshot."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder)
        self._snapshot = _EMPTY._replace(signature=_NOT_READ)

    def snapshot(self) -> Snapshot:
        """The present state, whichever process changed it. Costs one `stat` if unchanged."""
        known = self._snapshot
        signature = self.database.signature()
        if signature != known.signature:
            with self.database.reading() as connection:
                known = _updated_snapshot(connection, known) if connection else _EMPTY
            self._snapshot = known = known._replace(signature=signature)
        return known

    def generations(self) -> list[Generation]:
        with self.database.reading() as connection:
            return _generations(connection) if connection else []

    def learned(self, generation: int) -> Learned:
        """The corrections that a generation's families come from."""
        with self.database.reading() as connection:
            return _learned(connection, generation, generation) if connection else frozenset()

    def asked(self, lesson: str) -> set[Asked]:
        """The questions of an unfinished lesson that have been answered or skipped."""
        with self.database.reading() as connection:
            if connection is None:
                return set()
            rows = connection.execute("SELECT word, pos FROM lessons WHERE lesson = ?", (lesson,))
            return {(word, pos or None) for word, pos in rows}

    @contextmanager
    def changing(self) -> Iterator["Transaction"]:
        with self.database.writing() as connection:
            transaction = Transaction(connection)
            yield transaction
            transaction.log_keys()


@lru_cache(8)
def store_at(folder: Path) -> Store:
    """The process's shared Store for a folder, so that the workspace is read only once."""
    return Store(folder)


class Transaction:
    """The writes of one transaction. No other writer runs while it lasts."""

    def __init__(self, connection: "Connection") -> None:
        self.connection = connection
        self._execute = connection.execute
        self._keys: set[str] = set()

    def corrections(self, phone_set: str, key: str) -> tuple[Correction, ...]:
        return tuple(_corrections(self.connection, phone_set, key))

    def edit(self, edits: Iterable["Edit"]) -> None:
        """Write corrections. Only `utter.teaching.changes` calls this, so that all are logged."""
        columns = f"{_PRIMARY_KEY}, phones, pinned, {', '.join(DETAILS)}"
        places = ", ".join("?" for _ in columns.split(","))
        put = f"INSERT OR REPLACE INTO corrections ({columns}) VALUES ({places})"
        delete = f"DELETE FROM corrections WHERE ({_PRIMARY_KEY}) = (?, ?, ?, ?, ?, ?)"
        for edit in edits:
            word, pos, case, context = edit.correction.scope
            self._keys.add(edit.key)
            primary_key = edit.phone_set, edit.key, word, pos or "", case == EXACT, context or ""
            if (new := edit.new) is None:
                self._execute(delete, primary_key)
            else:
                details = (getattr(new, name) or "" for name in DETAILS)
                self._execute(put, (*primary_key, " ".join(new.phones), new.pinned, *details))

    def mark(self, lesson: str, asked: Asked, done: bool) -> None:
        """Record that a question of a lesson has been dealt with, or that it has not."""
        word, pos = asked
        statement = (
            "INSERT OR IGNORE INTO lessons VALUES (?, ?, ?)"
            if done
            else "DELETE FROM lessons WHERE (lesson, word, pos) = (?, ?, ?)"
        )
        self._execute(statement, (lesson, word, pos or ""))

    def forget_lesson(self, lesson: str) -> None:
        self._execute("DELETE FROM lessons WHERE lesson = ?", (lesson,))

    def generations(self) -> list[Generation]:
        return _generations(self.connection)

    def add_generation(self, generation: Generation) -> Generation:
        """Store a generation, and return it with its number. Numbers are never reused."""
        statement = "INSERT INTO generations VALUES (NULL, ?, ?, ?, ?, ?, ?)"
        return generation._replace(number=self._execute(statement, generation[1:]).lastrowid or 0)

    def delete_generation(self, number: int) -> None:
        self._execute("DELETE FROM generations WHERE number = ?", (number,))
        self.forget_learned(number)

    def add_learned(self, generation: int, learned: Iterable[tuple[str, Phones]]) -> None:
        rows = ((generation, word, " ".join(phones)) for word, phones in learned)
        self.connection.executemany("INSERT OR IGNORE INTO learned VALUES (?, ?, ?)", rows)

    def forget_learned(self, generation: int) -> None:
        self._execute("DELETE FROM learned WHERE generation = ?", (generation,))

    def settings(self) -> tuple[str, int]:
        """The base model and the number of the current generation."""
        return _settings(self.connection)

    def use(self, base: str, number: int) -> None:
        """Set the base model and the number of the current generation."""
        for setting in (("base", base), ("generation", number)):
            self._execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", setting)

    def log_keys(self) -> None:
        """Log the keys that changed, so that a live reader need read only those."""
        # A key of None tells readers to read everything again.
        keys: Collection[str | None] = self._keys if len(self._keys) < _KEYS_KEPT else [None]
        for key in keys:
            row = (int.from_bytes(os.urandom(7)), key)
            last = self._execute("INSERT INTO changes VALUES (NULL, ?, ?)", row).lastrowid or 0
            self._execute("DELETE FROM changes WHERE revision <= ?", (last - _KEYS_KEPT,))


def _updated_snapshot(connection: "Connection", known: Snapshot) -> Snapshot:
    """The present snapshot. Where the change log allows, only what changed is read."""
    query = "SELECT revision, stamp, key FROM changes WHERE revision >= ? ORDER BY revision"
    changes = connection.execute(query, known.last_change[:1]).fetchall()
    keys = {key for _, _, key in changes[1:]}
    # The stamp tells our own history from that of a workspace that was replaced or restored.
    if changes and changes[0][:2] == known.last_change and None not in keys:
        corrections = {
            name: _reread_keys(connection, name, old, keys)
            for name, old in known.corrections.items()
        }
    else:
        corrections = {
            name: Corrections(grouped(_corrections(connection, name), name)) for name in PHONE_SETS
        }
    base, number = _settings(connection)
    row = connection.execute("SELECT * FROM generations WHERE number = ?", (number,)).fetchone()
    last_change = changes[-1][:2] if changes else _EMPTY.last_change
    learned = _learned(connection, number, ANSWERED)
    generation = Generation(*row) if row else None
    return Snapshot(corrections, base, generation, ABSENT, last_change, learned)


def _learned(connection: "Connection", generation: int, other: int) -> Learned:
    query = "SELECT word, phones FROM learned WHERE generation IN (?, ?)"
    rows = connection.execute(query, (generation, other))
    return frozenset((word, tuple(phones.split())) for word, phones in rows)


def _reread_keys(
    connection: "Connection", phone_set: str, old: Corrections, keys: Iterable[str]
) -> Corrections:
    read = {key: tuple(_corrections(connection, phone_set, key)) for key in keys}
    return old.updated(
        {key: new for key, new in read.items() if not _identical(new, old.by_key.get(key, ()))}
    )


def _identical(one: tuple[Correction, ...], other: tuple[Correction, ...]) -> bool:
    return len(one) == len(other) and all(map(Correction.is_identical, one, other))


def _corrections(
    connection: "Connection", phone_set: str, key: str | None = None
) -> Iterator[Correction]:
    where = "phone_set = :phone_set"
    if key is not None:
        where += " AND key = :key"
    columns = f"word, phones, pos, pinned, exact, context, {', '.join(DETAILS)}"
    query = f"SELECT {columns} FROM corrections WHERE {where} ORDER BY {_PRIMARY_KEY}"
    rows = connection.execute(query, {"phone_set": phone_set, "key": key})
    for word, phones, pos, pinned, exact, context, written, like, note, origin, affix in rows:
        yield Correction(
            word,
            tuple(phones.split()),
            pos or None,
            bool(pinned),
            CASES[exact],
            context,
            written=written,
            sounds_like=like,
            note=note,
            origin=origin,
            affix=affix,
        )


def _generations(connection: "Connection") -> list[Generation]:
    return [Generation(*row) for row in connection.execute("SELECT * FROM generations ORDER BY 1")]


def _settings(connection: "Connection") -> tuple[str, int]:
    stored = dict(connection.execute("SELECT name, value FROM settings"))
    return stored.get("base", _EMPTY.base), stored.get("generation", 0)
