"""Locks that the operating system releases when their holder dies.

The filelock package is not used because on Unix its lock files stay in the user's folder.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from utter.core.errors import InputError

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_SECONDS_BETWEEN_TRIES = 0.01


@contextmanager
def locked(path: str | os.PathLike[str], wait: float = 60) -> Iterator[None]:
    """Keep other processes and threads out of their `locked(path)` blocks during this one.

    Use it to read, change and rewrite a file, which need not exist yet. The lock is held on a
    hidden file beside `path`, because `write_atomically` replaces the file itself. The hidden file
    is removed at the end of the block or, after a kill, by the next holder. Raises InputError
    after `wait` seconds. The lock is not reentrant.
    """
    target = Path(os.path.realpath(path))
    lock_path = hidden_sibling(target, "lock")
    deadline = time.monotonic() + wait
    try:
        while (descriptor := _try_lock_file(lock_path)) is None:
            if time.monotonic() >= deadline:
                raise InputError(
                    f"cannot write {path}: another program was still changing it after "
                    f"{wait:g} seconds; try again when that program has finished"
                )
            time.sleep(_SECONDS_BETWEEN_TRIES)
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileNotFoundError):
            cause = f"the folder {Path(path).parent} does not exist"
        raise InputError(f"cannot write {path}: {cause}") from error
    try:
        yield
    finally:
        _release_lock_file(lock_path, descriptor)


def hidden_sibling(path: Path, suffix: str) -> Path:
    """`.NAME.SUFFIX` beside `path`, with a long name cut to fit the file system's limit."""
    name = os.fsencode(path.name)[:200].decode(errors="ignore")
    return path.with_name(f".{name}.{suffix}")


def try_lock(descriptor: int) -> bool:
    """Lock an open file until it is closed. Returns False if it is locked already.

    Raises OSError on a file system that has no locks.
    """
    try:
        if sys.platform == "win32":
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise
    return True


def is_open_file(path: Path, descriptor: int) -> bool:
    """Whether `path` still names the file that is open as `descriptor`."""
    try:
        return os.path.samestat(path.lstat(), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _try_lock_file(path: Path) -> int | None:
    """The descriptor of the locked file, or None if someone else holds the lock."""
    flags = os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
    try:
        descriptor = os.open(path, flags | os.O_RDWR, 0o666)
    except PermissionError:
        if sys.platform == "win32" and os.path.lexists(path):  # the file is being deleted
            return None
        # Another user's lock file can be locked without the right to write it.
        descriptor = os.open(path, flags | os.O_RDONLY, 0o666)
    held = False
    try:
        # The last holder may have removed the file since we opened it.
        held = try_lock(descriptor) and is_open_file(path, descriptor)
    finally:
        if not held:
            os.close(descriptor)
    return descriptor if held else None


def _release_lock_file(path: Path, descriptor: int) -> None:
    if sys.platform == "win32":
        # Windows deletes only a file that nobody has open, so never the next holder's.
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()
    else:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
