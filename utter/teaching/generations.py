"""A workspace's generations of rules: storing them, choosing among them and pruning them."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from utter.core.errors import InputError, WorkspaceError
from utter.execution.pronouncer import Pronouncer
from utter.rules.model import SHIPPED, SUFFIX, Model
from utter.teaching.candidates import Candidate, Report, with_corrections
from utter.workspace.folder import Workspace, shipped_name
from utter.workspace.store import Change, Generation

EMPTY = "empty"  # as a base: the paper's null lists

_OUR_FILES = re.compile(r"\.?(generation-\d+|base-[0-9a-f]{16})\.utter(\.[0-9a-f]+\.partial)?")


def adopt(workspace: Workspace, candidate: Candidate) -> Report:
    """Store a generation and switch to it. The file is whole before the database names it."""
    rules, base, name, report = candidate
    created = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    with workspace.store.changing() as change:
        _sweep(workspace.folder, change)
        name = name if name in SHIPPED else _keep_base(workspace.folder, base)
        kind = "accent" if rules.accent else rules.preset.name
        described = (kind, report.corrections, name, digest(base), digest(rules))
        generation = change.add_generation(Generation(0, created, *described))
        _save(rules, workspace.folder / generation.file_name)
        change.use(name, generation.number)
    workspace.model = None
    return replace(report, generation=generation.number)


def use(workspace: Workspace, number: int) -> None:
    """Switch to a generation's rules; 0 is the base model. The corrections stay as they are."""
    if generation := find(workspace, number):
        workspace.load_rules(generation)
    if generation or workspace.store.snapshot().generation:
        with workspace.store.changing() as change:
            if generation and generation not in change.generations():
                raise InputError(f"generation {number} has just been pruned")
            change.use(generation.base if generation else change.settings()[0], number)
    workspace.model = None


def find(workspace: Workspace, number: int) -> Generation | None:
    generations = {each.number: each for each in workspace.store.generations()}
    if number != 0 and number not in generations:
        choices = ", ".join(map(str, [0, *generations]))
        raise InputError(f"there is no generation {number}; choose from {choices}")
    return generations.get(number)


def pronouncer_of(workspace: Workspace, number: int) -> Pronouncer:
    """What the workspace would say if that generation were in use."""
    snapshot, generation = workspace.store.snapshot(), find(workspace, number)
    base = workspace.load_base((generation or snapshot).base)
    rules = workspace.load_rules(generation) if generation else base
    return with_corrections(workspace, rules, base)


def set_base(workspace: Workspace, source: str | os.PathLike[str]) -> None:
    """Make a shipped model, a model file or EMPTY generation 0, and switch to it."""
    if str(source).lower() == EMPTY and not Path(source).is_file():
        from utter.inference.learner import learn

        base = learn([])
    else:
        base = Model.load(source)
    with workspace.store.changing() as change:
        change.use(_keep_base(workspace.folder, base), 0)


def prune(workspace: Workspace, doomed: Callable[[list[int]], list[int]]) -> list[int]:
    """Delete those of the generations that `doomed` picks, but never the current one."""
    if not workspace.store.generations():
        return []
    with workspace.store.changing() as change:
        picked = doomed([each.number for each in change.generations()])
        numbers = [number for number in picked if number != change.settings()[1]]
        for number in numbers:
            change.delete_generation(number)
    with workspace.store.changing() as change:  # only now is it sure that nothing names the files
        _sweep(workspace.folder, change)
    return numbers


def digest(model: Model) -> str:
    return hashlib.sha256(model.archive.data).hexdigest()[:16]


def _keep_base(folder: Path, base: Model) -> str:
    """A shipped model is only named, so that a new release brings its own. Others are copied."""
    if name := shipped_name(base):
        return name
    path = folder / f"base-{digest(base)}{SUFFIX}"
    if not path.is_file() or path.read_bytes() != base.archive.data:
        _save(base, path)
    return path.name


def _save(model: Model, path: Path) -> None:
    try:
        model.save(path)
    except InputError as error:
        raise WorkspaceError(str(error)) from error


def _sweep(folder: Path, change: Change) -> None:
    """Delete model files that nothing names. They are only written within a transaction."""
    generations = change.generations()
    named = {change.settings()[0], *(name for g in generations for name in (g.base, g.file_name))}
    for path in folder.iterdir():
        if _OUR_FILES.fullmatch(path.name) and path.name not in named:
            with suppress(OSError):
                path.unlink()
