"""Opening a workspace together with a project's lexicons."""

import os
from collections.abc import Iterable
from pathlib import Path

from utter.core.errors import InputError
from utter.workspace.folder import Workspace

_Path = str | os.PathLike[str]
LexiconPaths = _Path | Iterable[_Path] | None


def open_workspace(folder: _Path | None, model: _Path | None, lexicon: LexiconPaths) -> Workspace:
    if lexicon is None:
        paths: list[_Path] = []
    elif isinstance(lexicon, str) or not isinstance(lexicon, Iterable):
        paths = [lexicon]
    else:
        paths = list(lexicon)
    if not paths:
        return Workspace(folder, model)
    if not all(isinstance(path, str | os.PathLike) and os.fspath(path) for path in paths):
        raise InputError(f"a lexicon is the path of a file, or a list of paths, not {lexicon!r}")
    from utter.teaching.lexicon_file import LexiconFile

    return Workspace(folder, model, [LexiconFile(Path(p).expanduser().absolute()) for p in paths])
