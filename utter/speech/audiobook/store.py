"""The finished chapters of an audiobook, which are kept for the next run.

The store is a hidden folder with `index.json`, and for each chapter's sound `KEY.part` and
`KEY.times`. A key is a checksum of all that decides the sound. In a folder of chapters each
chapter's own file serves as its part, so the sound is not kept twice.

Everything here can be made again, so whatever is damaged or of another version is simply not used.
"""

import hashlib
import json
import re
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from utter.files.paths import write_atomically
from utter.speech.formats import FORMATS

VERSION = 1
_INDEX = "index.json"
_OWN_FILE = re.compile(r"[0-9a-f]{32}\.(part|times|unfinished)")
_BYTES_AT_ONCE = 1 << 20


def key_of(*values: object) -> str:
    return hashlib.sha256(repr(values).encode(errors="backslashreplace")).hexdigest()[:32]


def encoded_key(sound: str, format: str) -> str:
    """The key of a reading's sound in one format. Files are stored under these keys."""
    return key_of(sound, format)


class Reading(NamedTuple):
    """What came of reading a chapter, so that it need not be read again to know its sound."""

    number: int
    sound: str
    words: int
    warnings: list[str]
    place: str  # the name and the first line by which the warnings count


class StoredFile(NamedTuple):
    """A file that a run wrote, and how to tell that it is still the same."""

    sound: str
    made_from: str  # the key of whatever else went into it, such as its tags
    number: int  # of its chapter, or 0
    size: int
    modified: int
    checksum: int


class Store:
    """Files are recorded by their paths from the folder in which the store lies."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.readings: dict[str, Reading] = {}  # by the key of the text and of how it is read
        self.files: dict[str, StoredFile] = {}
        self.title = ""  # of the book, with the length of each chapter by the key of its text
        self.lengths: dict[str, int] = {}
        with suppress(OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
            index = json.loads((folder / _INDEX).read_bytes())
            if index["version"] == VERSION:
                readings = {key: Reading(*each) for key, each in index["readings"].items()}
                files = {name: StoredFile(*each) for name, each in index["files"].items()}
                self.readings = {key: each for key, each in readings.items() if _is_valid(each)}
                self.files = {
                    name: each for name, each in files.items() if self._is_own(name, each)
                }
                self.lengths = {key: int(each) for key, each in index["lengths"].items()}
                self.title = str(index["title"])

    def _is_own(self, name: str, file: StoredFile) -> bool:
        """Recorded files may be removed, so a name must not lead anywhere else."""
        path = self.folder.parent / name
        return (
            _is_valid(file)
            and path.name != ".."
            and path.parent in (self.folder, self.folder.parent)
        )

    def path(self, sound: str, kind: str) -> Path:
        return self.folder / f"{sound}.{kind}"

    def save(self) -> None:
        index = {"version": VERSION, "readings": self.readings, "files": self.files}
        index |= {"title": self.title, "lengths": self.lengths}
        with write_atomically(self.folder / _INDEX) as file:
            file.write(json.dumps(index).encode())

    def record(self, path: Path, sound: str = "", made_from: str = "", number: int = 0) -> None:
        status = path.stat()
        stamp = (status.st_size, status.st_mtime_ns, _checksum(path))
        self.files[self._name(path)] = StoredFile(sound, made_from, number, *stamp)

    def recorded(self, path: Path) -> StoredFile | None:
        """The record of a file, unless the file has been changed or removed since."""
        name = self._name(path)
        if (file := self.files.get(name)) and path.is_file():
            status = path.stat()
            if (status.st_size, status.st_mtime_ns) == (file.size, file.modified):
                return file
            if status.st_size == file.size and _checksum(path) == file.checksum:  # it was copied
                self.files[name] = file._replace(modified=status.st_mtime_ns)
                return file
            if file.number:  # the record stays, since it shows that somebody edited the file
                return None
        self.files.pop(name, None)
        return None

    def is_edited(self, path: Path) -> bool:
        """Whether a run wrote this file of a chapter, and something else has changed it since."""
        return not self.recorded(path) and self._name(path) in self.files

    def find(self, sound: str) -> Path | None:
        """A file with this sound, if its times are there too."""
        paths = [self.folder.parent / name for name, f in self.files.items() if f.sound == sound]
        if not self.recorded(self.path(sound, "times")):
            return None
        return next(filter(self.recorded, paths), None)

    def set_aside(self, path: Path) -> None:
        """Move a chapter's file into the store, as a chapter with another number may need it."""
        if file := self.recorded(path):
            if file.sound:
                part = path.replace(self.path(file.sound, "part"))
                self.files[self._name(part)] = file._replace(made_from="", number=0)
            self.remove(path)

    def remove(self, path: Path) -> None:
        self.files.pop(self._name(path), None)
        path.unlink(missing_ok=True)

    def chapter_files(self) -> dict[Path, int]:
        """The files that belong to a chapter, with its number."""
        return {self.folder.parent / name: f.number for name, f in self.files.items() if f.number}

    def keep_only(self, readings: Collection[str]) -> None:
        """Forget all other readings, and remove the sound that only they needed."""
        self.readings = {key: each for key, each in self.readings.items() if key in readings}
        sounds = {
            encoded_key(reading.sound, format)
            for reading in self.readings.values()
            for format in FORMATS
        }
        for path in self.folder.iterdir():
            if _OWN_FILE.fullmatch(path.name) and (
                path.stem not in sounds or path.suffix == ".unfinished"
            ):
                self.remove(path)

    def discard(self) -> None:
        """Remove the store, unless it is gone already or holds somebody else's files."""
        with suppress(OSError):
            self.keep_only(())
            (self.folder / _INDEX).unlink(missing_ok=True)
            self.folder.rmdir()

    def _name(self, path: Path) -> str:
        return path.relative_to(self.folder.parent).as_posix()


def _is_valid(record: Reading | StoredFile) -> bool:
    """Whether a record from the index has a key that can name a file, and a number."""
    return bool(re.fullmatch("([0-9a-f]{32})?", record.sound)) and isinstance(record.number, int)


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BYTES_AT_ONCE):
            checksum = zlib.crc32(block, checksum)
    return checksum
