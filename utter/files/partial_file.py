"""A new file that is written out of sight and then renamed over its target."""

import os
import stat
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Self

from utter.files.locks import hidden_sibling, is_open_file, try_lock

_SLOTS_SWEPT = 8  # so many simultaneous writers of one target can be killed without lasting litter
_ABANDONED_AFTER_SECONDS = 60  # on Windows only
_ACCESS_LIST = "system.posix_acl_access"


class PartialFile:
    """The next content of `target`. Write to `file`, then call `finish` and `replace_target`.

    Leaving the `with` block before that discards the content. On Linux the file has no name until
    the moment of the renaming, so a kill leaves nothing behind. Elsewhere it is named
    `.TARGET.N.partial` with the lowest free N. Its writer holds a lock on it, so the next writer of
    the same target can tell an abandoned file and remove it, without listing the folder.
    """

    def __init__(self, target: Path) -> None:
        self.target = target
        self._path: Path | None = None  # None while the file has no name of its own
        try:
            self._old_status: os.stat_result | None = target.stat()
        except FileNotFoundError:
            self._old_status = None
        for slot in range(_SLOTS_SWEPT):
            _remove_if_abandoned(self._slot_path(slot))
        # The target may be private, so others get their access only in `finish`.
        mode = 0o600 if self._old_status else 0o666
        descriptor = _create_unnamed(target.parent, mode)
        if descriptor is None:
            descriptor = self._create_named(mode)
        self.file = os.fdopen(descriptor, "wb", closefd=False)
        self._descriptor: int | None = descriptor

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):  # content that is being discarded need not reach the disk
            self.file.close()
        if sys.platform == "win32":
            self._close()
        try:
            if self._path and (self._descriptor is None or self._has_name(self._path)):
                self._path.unlink(missing_ok=True)
        finally:
            self._close()

    def finish(self) -> None:
        """Put the content on the disk, with the permissions of the file that it will replace."""
        assert self._descriptor is not None
        self.file.close()
        if self._old_status:
            _copy_permissions(self.target, self._old_status, self._descriptor)
        os.fsync(self._descriptor)

    def replace_target(self) -> None:
        if self._path is None:
            self._link()
        assert self._path is not None
        if sys.platform == "win32":  # an open file cannot be renamed
            self._close()
        self._path.replace(self.target)
        self._path = None

    def _slot_path(self, slot: int) -> Path:
        return hidden_sibling(self.target, f"{slot}.partial")

    def _has_name(self, path: Path) -> bool:
        return self._descriptor is not None and is_open_file(path, self._descriptor)

    def _close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)

    def _create_named(self, mode: int) -> int:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        slots = count()
        while True:
            path = self._slot_path(next(slots))
            try:
                descriptor = os.open(path, flags, mode)
            except FileExistsError:
                continue
            # Until the file is locked, another writer may remove it as abandoned.
            if _mark_in_use(descriptor) and is_open_file(path, descriptor):
                self._path = path
                return descriptor
            os.close(descriptor)

    def _link(self) -> None:
        """Give the unnamed file a name, since a link cannot replace the target directly."""
        source = f"/proc/self/fd/{self._descriptor}"
        for slot in count():
            self._path = self._slot_path(slot)
            with suppress(FileExistsError):
                # With a folder descriptor Python calls linkat, which follows the link in /proc.
                os.link(source, self._path, src_dir_fd=self._descriptor)
                return


def _create_unnamed(folder: Path, mode: int) -> int | None:
    """The descriptor of a file without a name, or None where the system has no such files."""
    flag = getattr(os, "O_TMPFILE", None)
    if flag is None or not Path("/proc/self/fd").is_dir():
        return None
    try:
        descriptor = os.open(folder, flag | os.O_WRONLY, mode)
    except OSError:
        return None
    _mark_in_use(descriptor)
    return descriptor


def _mark_in_use(descriptor: int) -> bool:
    """Lock a new partial file. Returns False if another writer is about to remove it."""
    if sys.platform == "win32":  # an open file cannot be removed
        return True
    try:
        return try_lock(descriptor)
    except OSError:  # without locks, no writer takes a file for abandoned
        return True


def _remove_if_abandoned(path: Path) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            # Removal fails while the writer has the file open. The age covers the moment
            # between its closing and its renaming.
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                path.unlink()
        else:
            descriptor = os.open(path, os.O_WRONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            try:
                if try_lock(descriptor) and is_open_file(path, descriptor):
                    path.unlink()
            finally:
                os.close(descriptor)


def _copy_permissions(old_path: Path, old_status: os.stat_result, descriptor: int) -> None:
    """Give an open file the old file's mode and, where allowed, its owner, group and ACL."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.fchown(descriptor, -1, old_status.st_gid)
        with suppress(OSError):
            os.fchown(descriptor, old_status.st_uid, -1)
        mode = old_status.st_mode & 0o777
        same_group = os.fstat(descriptor).st_gid == old_status.st_gid
        if not same_group:  # the new group gets no more access than everyone had
            mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
        with suppress(OSError):  # FAT and some network file systems have no modes
            os.fchmod(descriptor, mode)
        if sys.platform == "linux" and same_group:
            with suppress(OSError):
                os.setxattr(descriptor, _ACCESS_LIST, os.getxattr(old_path, _ACCESS_LIST))
