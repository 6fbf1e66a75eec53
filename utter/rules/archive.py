"""The model file: a ZIP archive of one JSON header and NumPy arrays of whole numbers."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from utter.core.errors import ModelError

# A file is written in the oldest version that has all that it needs.
WITH_ACCENT, WITH_SCORECARD = 2, 3
FORMAT, VERSION = "utter-model", WITH_SCORECARD
IN_MEMORY = "the model"  # the name of one that came from no file
_HEADER = "header.json"


def write_archive(
    header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], version: int = 1
) -> bytes:
    """The same header and arrays always give the same bytes."""
    whole = {"format": FORMAT, "version": version, **header}
    members = {_HEADER: json.dumps(whole, separators=(",", ":")).encode()}
    for name, array in arrays.items():
        member = io.BytesIO()
        np.save(member, _byte_planes(array), allow_pickle=False)
        members[f"{name}.npy"] = member.getvalue()
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            info = zipfile.ZipInfo(name)  # dated 1980
            info.create_system, info.compress_type = 3, zipfile.ZIP_DEFLATED
            archive.writestr(info, content)
    return data.getvalue()


def _byte_planes(array: np.ndarray) -> np.ndarray:
    """The low bytes of 32-bit numbers, then the next, while any is not 0: they pack better."""
    planes = array.astype("<i4").view(np.uint8).reshape(-1, 4).T
    used = np.flatnonzero(planes.any(axis=1))
    return np.ascontiguousarray(planes[: used.max(initial=0) + 1])


class Archive:
    """A model file in memory. Arrays are unpacked when they are asked for."""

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
        """Whatever goes wrong while reading means that the file is not whole."""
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
        with self.checked():
            return np.load(io.BytesIO(self._read(f"{name}.npy")), allow_pickle=False)

    def __getitem__(self, name: str) -> np.ndarray:
        lowest, *higher = self.planes(name)
        array = lowest.astype("<i4")
        for byte, plane in enumerate(higher, 1):
            array.view(np.uint8)[byte::4] = plane
        return array.astype(np.int32, copy=False)

    def _read(self, member: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:  # one for each thread
            return archive.read(member)
