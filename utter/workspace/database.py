"""The workspace's SQLite file: its schema, its transactions, and how a change is noticed."""

import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from utter.core.errors import WorkspaceError
from utter.execution.corrections import DETAILS, key_of

if TYPE_CHECKING:
    from sqlite3 import Connection

FILE_NAME = "workspace.sqlite"
VERSION = 3

_APPLICATION_ID = 0x55545452  # "UTTR"
_MODEL_FILE = re.compile(r"(generation-\d+|base-[0-9a-f]+)\.utter")
_BUSY_TIMEOUT_SECONDS = 60  # how long to wait for another writer
# How long a new connection yields to a waiting fork, which may itself be behind a slow writer.
_FORK_PRIORITY_SECONDS = 0.25
_EXFAT_TICK_NS = 10**7  # the resolution of file times
_FAT_TICK_NS = 2 * 10**9

# The key's columns come first, or the integrity check of SQLite 3.40 sees NULLs that are not there.
_CORRECTIONS = """CREATE TABLE corrections (
    phone_set TEXT NOT NULL, key TEXT NOT NULL, word TEXT NOT NULL, pos TEXT NOT NULL,
    exact INTEGER NOT NULL, context TEXT NOT NULL, phones TEXT NOT NULL, pinned INTEGER NOT NULL,
    PRIMARY KEY (phone_set, key, word, pos, exact, context)) WITHOUT ROWID"""
_TO_VERSION_3 = (
    *(f"ALTER TABLE corrections ADD COLUMN {name} TEXT NOT NULL DEFAULT ''" for name in DETAILS),
    """CREATE TABLE history (
        number INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, action TEXT NOT NULL,
        lexicon TEXT NOT NULL, undone INTEGER NOT NULL, edits TEXT NOT NULL, asked TEXT NOT NULL,
        patch TEXT NOT NULL)""",
    """CREATE TABLE learned (
        generation INTEGER, word TEXT, phones TEXT, PRIMARY KEY (generation, word, phones))
        WITHOUT ROWID""",
    "PRAGMA user_version = 3",
)
_SCHEMA = (
    _CORRECTIONS,
    """CREATE TABLE generations (
        number INTEGER PRIMARY KEY AUTOINCREMENT, created TEXT NOT NULL, preset TEXT NOT NULL,
        corrections INTEGER NOT NULL, base TEXT NOT NULL, base_digest TEXT NOT NULL,
        digest TEXT NOT NULL)""",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value) WITHOUT ROWID",
    """CREATE TABLE lessons (
        lesson TEXT, word TEXT, pos TEXT, PRIMARY KEY (lesson, word, pos)) WITHOUT ROWID""",
    "CREATE TABLE changes (revision INTEGER PRIMARY KEY, stamp INTEGER NOT NULL, key TEXT)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    *_TO_VERSION_3,
)

# Version 1 had no case and no context, and version 2 no details and no history. They are read
# through a view, so that reading writes nothing, and the first change converts them.
_COLUMNS_OF_VERSION_1 = """phone_set, key_of(word, phone_set) AS key, word, pos, 0 AS exact,
    '' AS context, phones, pinned"""
_NO_DETAILS = ", ".join(f"'' AS {name}" for name in DETAILS)
_NOTHING_LEARNED = """CREATE TEMP VIEW learned AS
    SELECT 0 AS generation, '' AS word, '' AS phones WHERE 0"""
_VIEWS = {
    version: f"""CREATE TEMP VIEW corrections AS
        SELECT {columns}, {_NO_DETAILS} FROM main.corrections"""
    for version, columns in {1: _COLUMNS_OF_VERSION_1, 2: "*"}.items()
}
_TO_VERSION_2 = (
    "ALTER TABLE corrections RENAME TO old",
    _CORRECTIONS,
    f"INSERT INTO corrections SELECT {_COLUMNS_OF_VERSION_1} FROM old",
    "DROP TABLE old",
)
_MIGRATIONS = {1: (*_TO_VERSION_2, *_TO_VERSION_3), 2: _TO_VERSION_3}

Signature = tuple[int, ...]  # see Database.signature
ABSENT: Signature = ()  # the signature of a file that does not exist


class Database:
    """The SQLite file of one workspace.

    It uses a rollback journal, not a write-ahead log, so that reading creates no file. A connection
    lasts for one transaction, and a fork waits for its end.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / FILE_NAME
        self._name = str(self.path)

    def signature(self) -> Signature:
        """A value that differs after every change to the file.

        The file is not opened, because closing it would drop this process's locks on it.
        """
        try:
            status = os.stat(self._name)  # noqa: PTH116 (once for every call of the API)
        except FileNotFoundError:
            return ABSENT
        except OSError as error:
            raise self._failure("open", error) from error
        modified = status.st_mtime_ns
        if not modified % _EXFAT_TICK_NS and abs(time.time_ns() - modified) < 2 * _FAT_TICK_NS:
            return (time.perf_counter_ns(),)  # a second change could come within the same tick
        return modified, status.st_ctime_ns, status.st_size, status.st_ino

    @contextmanager
    def reading(self) -> Iterator["Connection | None"]:
        """A read transaction, or None if nothing has been stored yet."""
        self._check_not_lost()
        if self.signature() == ABSENT:
            yield None
            return
        with self._connected(create=False) as connection:
            connection.execute("BEGIN")
            if (version := self._version(connection)) in _VIEWS:
                connection.execute(_VIEWS[version])
                connection.execute(_NOTHING_LEARNED)
            yield connection if version else None

    @contextmanager
    def writing(self) -> Iterator["Connection"]:
        """A transaction that is on the disk once the block has ended, or else leaves no trace."""
        self._check_not_lost()
        with self._connected(create=True) as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE")
            version = self._version(connection)
            if version == 0:
                # The schema is committed on its own, so that a model file that the block saves
                # never stands beside an empty database, not even after a kill.
                for statement in _SCHEMA:
                    connection.execute(statement)
                connection.execute("COMMIT")
                connection.execute("BEGIN IMMEDIATE")
                version = self._version(connection)
            for statement in _MIGRATIONS.get(version, ()):
                connection.execute(statement)
            yield connection
            connection.execute("COMMIT")
            with suppress(OSError):  # the system's own file times advance only every few ms
                os.utime(self.path, ns=(time.time_ns(),) * 2)

    @contextmanager
    def _connected(self, create: bool) -> Iterator["Connection"]:
        import sqlite3

        try:
            if create:
                self.folder.mkdir(parents=True, exist_ok=True)
            with (
                _fork_guard.delaying_forks(),
                closing(sqlite3.connect(self._name, _BUSY_TIMEOUT_SECONDS)) as connection,
            ):
                connection.isolation_level = None
                connection.create_function("key_of", 2, key_of, deterministic=True)
                yield connection
        except (sqlite3.Error, OSError) as error:
            raise self._failure("write" if create else "open", error) from error

    def _version(self, connection: "Connection") -> int:
        """The schema's version; 0 if the file is new."""
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise WorkspaceError(
                f"{self.path} has schema version {version}, newer than this release reads "
                f"({VERSION}); upgrade UTTER"
            )
        # SQLite itself notices only missing pages, and reads the rest of a cut page as zeros.
        (page_size,) = connection.execute("PRAGMA page_size").fetchone()
        if self.path.stat().st_size % page_size:
            raise self._damaged("the file is cut short")
        if application == _APPLICATION_ID:
            return int(version)
        if connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise WorkspaceError(f"{self.path} is a database of another program")
        return 0

    def _check_not_lost(self) -> None:
        """Refuse a missing or empty database in a folder whose model files show that it had one."""
        if self._size():
            return
        try:
            names = sorted(path.name for path in self.folder.iterdir())
        except OSError:
            return
        model_file = next(filter(_MODEL_FILE.fullmatch, names), None)
        size = self._size()  # another process may just have made the workspace
        if model_file and not size:
            state = "missing" if size is None else "empty"
            raise self._damaged(f"the file is {state}, although {model_file} shows earlier work")

    def _size(self) -> int | None:
        try:
            return self.path.stat().st_size
        except OSError:
            return None

    def _damaged(self, cause: object, verb: str = "open") -> WorkspaceError:
        return WorkspaceError(
            f"cannot {verb} the workspace {self.path}: {cause}; restore it from a backup, or "
            f"move the folder {self.folder} aside to start again (any generation file in it "
            "still works with --model)"
        )

    def _failure(self, verb: str, error: Exception) -> WorkspaceError:
        cause = getattr(error, "strerror", None) or error
        if isinstance(error, NotADirectoryError | FileExistsError):
            return WorkspaceError(f"the workspace {self.folder} is not a folder")
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return self._damaged(f"the file is damaged or cut short ({cause})", verb)
        return WorkspaceError(f"cannot {verb} the workspace {self.path}: {cause}")


class _ForkGuard:
    """Delays a fork while a database is open, without making threads wait for each other.

    A child forked while a connection is open would inherit SQLite's record of locks that the child
    does not hold.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._threads: list[int] = []  # the thread of each open connection
        self._waiting_forks = 0

    @contextmanager
    def delaying_forks(self) -> Iterator[None]:
        thread = threading.get_ident()
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting_forks, _FORK_PRIORITY_SECONDS)
            self._threads.append(thread)
        try:
            yield
        finally:
            with self._changed:
                self._threads.remove(thread)
                self._changed.notify_all()

    def before_fork(self) -> None:
        self._changed.acquire()
        self._waiting_forks += 1
        self._changed.wait_for(lambda: set(self._threads) <= {threading.get_ident()})

    def after_fork_in_parent(self) -> None:
        self._waiting_forks -= 1
        self._changed.notify_all()
        self._changed.release()

    def after_fork_in_child(self) -> None:
        self._changed = threading.Condition()
        self._waiting_forks = 0


_fork_guard = _ForkGuard()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_fork_guard.before_fork,
        after_in_parent=_fork_guard.after_fork_in_parent,
        after_in_child=_fork_guard.after_fork_in_child,
    )
