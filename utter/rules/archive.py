"""The model file: a ZIP archive of one JSON header and NumPy arrays of integers."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from utter.core.errors import ModelError

# Format versions. A file is written in the oldest version that can hold its contents.
WITH_ACCENT, WITH_SCORECARD, WITH_SUPPLEMENT = 2, 3, 4
FORMAT, VERSION = "utter-model", WITH_SUPPLEMENT
IN_MEMORY = "the model"  # the name, in messages, of a model that was not read from a file
_HEADER = "header.json"


def write_archive(
    header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], version: int = 1
) -> bytes:
    """The bytes of a model file. The same header and arrays always give the same bytes."""
    whole = {"format": FORMAT, "version": version, **header}
    members = {_HEADER: json.dumps(whole, separators=(",", ":")).encode()}
    for name, array in arrays.items():
        member = io.BytesIO()
        np.save(member, _byte_planes(array), allow_pickle=False)
        members[f"{name}.npy"] = member.getvalue()
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            info = zipfile.ZipInfo(name)  # has a fixed date, in 1980
            info.create_system = 3  # Unix, whichever system writes the file
            info.compress_type = zipfile.ZIP_DEFLATED
            archive.writestr(info, content)
    return data.getvalue()


def _byte_planes(array: np.ndarray) -> np.ndarray:
    """Split 32-bit integers into rows of bytes, lowest first, because these compress better.

    High rows that are all 0 are left out.
    """
    planes = array.astype("<i4").view(np.uint8).reshape(-1, 4).T
    used = np.flatnonzero(planes.any(axis=1))
    return np.ascontiguousarray(planes[: used.max(initial=0) + 1])


class Archive:
    """A model file in memory. `archive[name]` unpacks one array."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        if not data.startswith(b"PK"):
            raise ModelError(f"{name} is {'not an UTTER model file' if data else 'empty'}")
        with self.checked():
            header = json.loads(self._read(_HEADER))
            if header["format"] != FORMAT:
                raise ModelError(f"{name} is not an UTTER model file")
            if header["version"] > VERSION:
                raise ModelError(
                    f"{name} has model format version {header['version']}, newer than this "
                    f"release reads ({VERSION}); upgrade UTTER"
                )
        self.header: dict[str, Any] = header

    @contextmanager
    def checked(self) -> Iterator[None]:
        """Report any error that occurs while reading as a damaged model file."""
        try:
            yield
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            LookupError,
            OSError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            raise ModelError(
                f"{self.name} is truncated, damaged or not a model: {error}"
            ) from error

    def planes(self, name: str) -> np.ndarray:
        """An array as it is stored: rows of bytes, lowest first."""
        with self.checked():
            return np.load(io.BytesIO(self._read(f"{name}.npy")), allow_pickle=False)

    def __getitem__(self, name: str) -> np.ndarray:
        lowest, *higher = self.planes(name)
        array = lowest.astype("<i4")
        for byte, plane in enumerate(higher, 1):
            array.view(np.uint8)[byte::4] = plane
        return array.astype(np.int32, copy=False)

    def directory(self) -> bytes:
        """The name, size and checksum of every member. This tells files apart without a pass."""
        with self.checked(), zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            members = [(each.filename, each.file_size, each.CRC) for each in archive.infolist()]
        return json.dumps(members).encode()

    def _read(self, member: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:  # not shared, so threads are safe
            return archive.read(member)
