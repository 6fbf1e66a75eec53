"""Arrays that are slow to make, kept in the cache folder and mapped into memory from there.

A file holds the arrays, then their directory as JSON, then the directory's offset (8 bytes) and
the CRC-32 of all that comes before it (4 bytes).

Reading a whole file at every start would cost much of the time that the cache saves. So once a
file has passed its checksum, its size, times and inode are recorded in a stamp file, and it is
checked again only when these change or the stamp is a day old.
"""

import json
import mmap
import os
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from utter.core.errors import UtterError
from utter.core.kernels import cache_folder
from utter.files.paths import write_atomically

Arrays = dict[str, np.ndarray]

_FILES_KEPT = 4
_ABANDONED_SECONDS = 3600  # after which a half-written file has no writer
_ALIGNMENT = 64
_BLOCK_BYTES = 1 << 16  # Linux keeps a file in pages as large as its writes, and maps them whole
_OFFSET_BYTES, _CHECKSUM_BYTES = 8, 4
_TRAILER_BYTES = _OFFSET_BYTES + _CHECKSUM_BYTES
# File times can be this coarse, so a younger file could still change without changing its times.
_SETTLED_SECONDS = 2
_STAMP_SECONDS = 24 * 3600  # a failing disk damages a file without changing its times


def cached(key: str, make: Callable[[], Arrays]) -> Arrays:
    """The arrays that `make` gives, as flat bytes. The caller restores their types and shapes.

    A cache that is missing, damaged or not writable only costs time.
    """
    path = cache_folder() / "arrays" / key
    with suppress(OSError, ValueError, TypeError, LookupError):
        return _read(path)
    arrays = {name: array.ravel().view(np.uint8) for name, array in make().items()}
    with suppress(OSError, UtterError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path.parent)
        _write(path, arrays)
    return arrays


def _write(path: Path, arrays: Arrays) -> None:
    checksum = 0
    with write_atomically(path) as file:
        for block in _blocks(arrays):
            file.write(block)
            checksum = zlib.crc32(block, checksum)
        file.write(checksum.to_bytes(_CHECKSUM_BYTES))


def _blocks(arrays: Arrays) -> Iterator[bytes | memoryview]:
    """The content of a file up to its checksum."""
    directory = {}  # the offset and size of each array
    offset = 0
    for name, array in arrays.items():
        padding = -offset % _ALIGNMENT
        yield bytes(padding)
        directory[name] = offset + padding, array.nbytes
        for start in range(0, array.nbytes, _BLOCK_BYTES):
            yield array[start : start + _BLOCK_BYTES].data
        offset += padding + array.nbytes
    yield json.dumps(directory).encode()
    yield offset.to_bytes(_OFFSET_BYTES)


def _read(path: Path) -> Arrays:
    with path.open("rb", buffering=0) as file:
        _verify(file, _stamp_path(path))
        # Private and writable, as numba compiles anew for arrays that are read-only.
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    with suppress(AttributeError, OSError):  # with huge pages a few words would map the whole file
        mapped.madvise(mmap.MADV_NOHUGEPAGE)
    directory_offset = int.from_bytes(mapped[-_TRAILER_BYTES:-_CHECKSUM_BYTES])
    return {
        name: np.frombuffer(mapped, np.uint8, size, offset)
        for name, (offset, size) in json.loads(mapped[directory_offset:-_TRAILER_BYTES]).items()
    }


def _verify(file: BinaryIO, stamp_path: Path) -> None:
    """Raise ValueError if the file is damaged. The stamp's own time records the file's last use."""
    status, now = os.fstat(file.fileno()), time.time()
    identity = (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    with suppress(OSError, ValueError):
        *stamped, checked_at = map(int, stamp_path.read_bytes().split())
        if tuple(stamped) == identity and 0 <= now - checked_at < _STAMP_SECONDS:
            with suppress(OSError):
                os.utime(stamp_path)
            return
    checksum, content_size = 0, status.st_size - _CHECKSUM_BYTES
    for start in range(0, content_size, _BLOCK_BYTES):
        checksum = zlib.crc32(file.read(min(_BLOCK_BYTES, content_size - start)), checksum)
    if file.read() != checksum.to_bytes(_CHECKSUM_BYTES):
        raise ValueError("a damaged cache")
    if now - max(status.st_mtime, status.st_ctime) > _SETTLED_SECONDS:
        with suppress(OSError, UtterError):
            stamp_path.parent.mkdir(exist_ok=True)
            with write_atomically(stamp_path) as stamp:
                stamp.write(" ".join(map(str, (*identity, int(now)))).encode())


def _stamp_path(path: Path) -> Path:
    return path.parent.with_name("array-stamps") / path.name


def _last_used(path: Path) -> float:
    written = path.stat().st_mtime
    with suppress(OSError):
        return max(written, _stamp_path(path).stat().st_mtime)
    return written


def _make_room(folder: Path) -> None:
    """Delete abandoned partial files, and the least recently used files so that one more fits."""
    paths = sorted(folder.iterdir(), key=_last_used, reverse=True)
    complete = [path for path in paths if not path.name.startswith(".")]
    abandoned = [
        path
        for path in paths
        if path not in complete and time.time() - _last_used(path) > _ABANDONED_SECONDS
    ]
    for path in complete[_FILES_KEPT - 1 :] + abandoned:
        path.unlink(missing_ok=True)
        _stamp_path(path).unlink(missing_ok=True)
