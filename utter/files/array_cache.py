"""Arrays that are slow to make, kept in the cache folder and mapped into memory from there."""

import json
import mmap
import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from utter.core.errors import UtterError
from utter.core.kernels import cache_folder
from utter.files.paths import write_atomically

Arrays = dict[str, np.ndarray]

_FILES_KEPT = 4
_ABANDONED = 3600  # seconds, after which a half-written file has no writer
_ALIGNMENT = 64
_PIECE = 1 << 16  # Linux keeps a file in pages as large as its writes, and maps such pages whole
_SAMPLE, _SAMPLE_EVERY = 256, 1 << 18  # bytes; reading all of a file would cost what it saves


def cached(key: str, make: Callable[[], Arrays]) -> Arrays:
    """The bytes of each array that `make` gives, which the caller views as what they were.

    A cache that is missing, damaged or not writable only costs time.
    """
    path = cache_folder() / "arrays" / key
    with suppress(OSError, ValueError, TypeError, LookupError):
        return _read(path)
    arrays = {name: array.ravel().view(np.uint8) for name, array in make().items()}
    with suppress(OSError, UtterError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _sweep(path.parent)
        _write(path, arrays)
    return arrays


def _write(path: Path, arrays: Arrays) -> None:
    """The arrays, then their directory as JSON, then its place and a checksum."""
    with write_atomically(path) as file:
        directory = {}
        for name, array in arrays.items():
            file.write(bytes(-file.tell() % _ALIGNMENT))
            directory[name] = file.tell(), array.nbytes
            for start in range(0, array.nbytes, _PIECE):
                file.write(array[start : start + _PIECE].data)
        end, listing = file.tell(), json.dumps(directory).encode()
        file.write(listing)
        file.flush()
        with Path(file.name).open("rb", buffering=0) as written:
            check = _checksum(written, end, listing)
        file.write(end.to_bytes(8) + check.to_bytes(4))


def _read(path: Path) -> Arrays:
    with path.open("rb", buffering=0) as file:
        # Private and writable, as numba compiles anew for arrays that are read-only.
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        with suppress(AttributeError, OSError):  # or a few words would map the whole file
            mapped.madvise(mmap.MADV_NOHUGEPAGE)
        end, check = int.from_bytes(mapped[-12:-4]), int.from_bytes(mapped[-4:])
        if end > len(mapped) or _checksum(file, end, mapped[end:-12]) != check:
            raise ValueError("a damaged cache")
    with suppress(OSError):
        os.utime(path)
    return {
        name: np.frombuffer(mapped, np.uint8, size, start)
        for name, (start, size) in json.loads(mapped[end:-12]).items()
    }


def _checksum(file: BinaryIO, end: int, listing: bytes) -> int:
    check = zlib.crc32(listing)
    for place in range(0, end, _SAMPLE_EVERY):
        file.seek(place)
        check = zlib.crc32(file.read(min(_SAMPLE, end - place)), check)
    return check


def _sweep(folder: Path) -> None:
    """Make room for one more, by deleting those that were used longest ago."""
    files = sorted(((path.stat().st_mtime, path) for path in folder.iterdir()), reverse=True)
    whole = [path for _, path in files if not path.name.startswith(".")]
    abandoned = [
        path for used, path in files if path not in whole and time.time() - used > _ABANDONED
    ]
    for path in whole[_FILES_KEPT - 1 :] + abandoned:
        path.unlink(missing_ok=True)
