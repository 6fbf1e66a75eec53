"""Finding the shipped data, and writing files so that a failure or a kill leaves none half done."""

import io
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, BinaryIO

from utter.core.errors import InputError


def shipped(folder: str) -> Path:
    """`models` or `training_sets`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def can_seek(file: IO[bytes] | io.IOBase) -> bool:
    """Whether `file` is a regular file or one in memory, and so not a pipe or a device.

    `file.seekable()` alone does not tell, because on Windows it is true of pipes.
    """
    try:
        descriptor = file.fileno()
    except OSError:  # a file in memory has no descriptor
        return file.seekable()
    return stat.S_ISREG(os.fstat(descriptor).st_mode) and file.seekable()


def check_writable(path: Path) -> None:
    """Refuse an output path before long work is spent on it."""
    with _reporting_write_errors(path):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        # Renaming over a file ignores its mode, and so does os.access for the superuser.
        if path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is read-only")


@contextmanager
def write_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once the block has ended without error.

    The new file keeps the permissions of the old one, and a read-only file is refused.
    """
    from utter.files.partial_file import PartialFile

    path = Path(path)
    check_writable(path)
    with _reporting_write_errors(path):
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open("wb") as file:
                yield file
            return
        with PartialFile(Path(os.path.realpath(path))) as partial:
            yield partial.file
            partial.finish()
            partial.replace_target()


def write_together(folder: Path, files: Mapping[str, bytes], obsolete: Iterable[str] = ()) -> None:
    """Write a set of files so that old and new members are never in `folder` at the same time.

    `files` holds the contents by their paths within `folder`; missing folders are made. `obsolete`
    names members of an earlier set that must go although nothing replaces them. Other files in the
    folder are left alone.

    All new files are written out of sight, then all old ones are removed, and then the new ones
    appear. So a full disk leaves the old set whole, and a kill at worst leaves a set with members
    missing, which the next call completes.
    """
    from utter.files.locks import locked
    from utter.files.partial_file import PartialFile

    with _reporting_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / "utter"), ExitStack() as stack:
        old_paths = [folder / name for name in obsolete if name not in files]
        old_paths = [path for path in old_paths if path.is_file()]
        for path in old_paths:
            check_writable(path)
        partials = []
        for name, content in files.items():
            path = folder / name
            with _reporting_write_errors(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                check_writable(path)
                if path.exists() and not path.is_file():
                    raise InputError(f"cannot write {path}: it is a device or a pipe")
                partial = stack.enter_context(PartialFile(Path(os.path.realpath(path))))
                partial.file.write(content)
                partial.finish()
            partials.append(partial)
        for path in old_paths + [partial.target for partial in partials]:
            with _reporting_write_errors(path):
                path.unlink(missing_ok=True)
        for partial in partials:
            with _reporting_write_errors(partial.target):
                partial.replace_target()


@contextmanager
def _reporting_write_errors(path: Path) -> Iterator[None]:
    """Turn an OSError into an InputError that names `path`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
