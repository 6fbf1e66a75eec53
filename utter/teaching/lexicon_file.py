"""A project's lexicon: a file of corrections that is read on each run, and edited in place."""

import hashlib
import json
import logging
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError, UtterError
from utter.core.kernels import cache_folder
from utter.execution.corrections import ByPhoneSet, Correction, Corrections
from utter.files.paths import write_atomically
from utter.rules.model import Model

if TYPE_CHECKING:
    from utter.workspace.history import Edit

_CACHE_VERSION = 1
_CACHES_KEPT = 32

_log = logging.getLogger(__name__)


class _Parsed(NamedTuple):
    data: bytes
    base: Model
    corrections: ByPhoneSet
    warnings: Sequence[str]


class LexiconFile:
    """Any file that `correct -f` reads, except sentences. Only CSV and TSV can be edited.

    Its rows are read by the base model alone, so that they mean the same in every workspace.
    """

    def __init__(self, path: Path, may_be_missing: bool = False) -> None:
        self.path = Path(path)
        self.may_be_missing = may_be_missing
        self._parsed: _Parsed | None = None

    def corrections(self, base: Model) -> ByPhoneSet:
        """What the file holds now. The result is the same object until the file changes."""
        return self._current(base).corrections

    def edited(self, base: Model, edits: Sequence["Edit"]) -> bytes:
        """The file's bytes after the edits, in which no other line differs. Nothing is written."""
        from utter.teaching.lexicon_table import edited_table

        old = self._current(base)
        data, corrections = edited_table(self, old.data, base, old.corrections, edits)
        if not old.warnings:  # which would name the old lines
            _save(self._cache_path(data, base), corrections, ())
        return data

    def _current(self, base: Model) -> _Parsed:
        # Comparing the bytes costs little, and a file's time can miss a quick edit.
        data, parsed = self._read(), self._parsed
        if parsed is None or parsed.data != data or parsed.base is not base:
            parsed = self._parsed = self._parse(data, base)
        return parsed

    def _read(self) -> bytes:
        try:
            return self.path.read_bytes()
        except OSError as error:
            if self.may_be_missing and isinstance(error, FileNotFoundError):
                return b""
            cause = error.strerror or error
            raise InputError(f"cannot read the lexicon {self.path}: {cause}") from None

    def _parse(self, data: bytes, base: Model) -> _Parsed:
        cache = self._cache_path(data, base)
        with suppress(OSError, ValueError, TypeError, LookupError):
            corrections, warnings = _load(cache)
            for warning in warnings:
                _log.warning("%s", warning)
            return _Parsed(data, base, corrections, warnings)
        from utter.teaching.lexicon_table import read_lexicon

        corrections, warnings = read_lexicon(self, data, base)
        _save(cache, corrections, warnings)
        return _Parsed(data, base, corrections, warnings)

    def _cache_path(self, data: bytes, base: Model) -> Path:
        from utter import __version__

        reader = _CACHE_VERSION, __version__, base.archive.directory(), os.path.realpath(self.path)
        return (
            cache_folder() / "lexicons" / hashlib.sha256(repr(reader).encode() + data).hexdigest()
        )


def _save(cache: Path, corrections: ByPhoneSet, warnings: Sequence[str]) -> None:
    """A cache that cannot be written only costs time."""
    rows = {
        phone_set: {key: list(map(_encoded, group)) for key, group in index.by_key.items()}
        for phone_set, index in corrections.items()
    }
    content = json.dumps([rows, warnings]).encode()
    with suppress(OSError, UtterError):
        cache.parent.mkdir(parents=True, exist_ok=True)
        for old in sorted(cache.parent.iterdir(), key=os.path.getmtime)[:-_CACHES_KEPT]:
            old.unlink()
        with write_atomically(cache) as file:
            file.write(hashlib.sha256(content).digest() + content)


def _encoded(correction: Correction) -> list[object]:
    word, phones, pos, pinned = correction
    return [word, " ".join(phones), pos, pinned, vars(correction)]


def _load(cache: Path) -> tuple[ByPhoneSet, list[str]]:
    data, size = cache.read_bytes(), hashlib.sha256().digest_size
    if hashlib.sha256(data[size:]).digest() != data[:size]:
        raise ValueError("a damaged cache")
    rows, warnings = json.loads(data[size:])
    corrections = {
        phone_set: Corrections({key: tuple(map(_decoded, group)) for key, group in by_key.items()})
        for phone_set, by_key in rows.items()
    }
    return corrections, warnings


def _decoded(fields: list) -> Correction:
    word, phones, pos, pinned, details = fields
    correction = Correction(word, tuple(phones.split()), pos, pinned)
    vars(correction).update(details)
    return correction
