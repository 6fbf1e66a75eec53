"""Keeping an export from overwriting the files that it is made from."""

import os
from collections.abc import Iterable
from pathlib import Path

from utter.core.errors import InputError
from utter.rules.model import Model


def check_not_inputs(
    targets: Iterable[Path], inputs: Iterable[Path], models: Iterable[Model]
) -> None:
    """Refuse any target that is one of the files `inputs`, or that holds one of the `models`.

    An input need not exist yet. Models are recognised by their bytes, because their paths are not
    always known: an accent keeps a copy of its base without the file's name, and a relative name
    means another file once the working folder has changed.
    """
    inputs, models = list(inputs), list(models)
    for target in targets:
        is_input = any(_same_file(target, path) for path in inputs)
        if is_input or any(_holds(target, model.archive.data) for model in models):
            raise InputError(f"{target} is an input of the export; give the export another name")


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)  # this sees through hard links, and case where that is ignored
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False
