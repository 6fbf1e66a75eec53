"""A workspace's generations of rules: listing, storing, comparing, choosing and pruning them."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from utter.core.documents import Text
from utter.core.errors import InputError, WorkspaceError
from utter.core.records import Phones
from utter.execution.lookup import phone_set_of
from utter.execution.pronouncer import Pronouncer
from utter.rules.model import SHIPPED, SUFFIX, Model
from utter.teaching.workspaces import LexiconPaths, open_workspace
from utter.workspace.folder import Workspace, shipped_name
from utter.workspace.store import ANSWERED, Generation, Learned, Transaction

EMPTY = "empty"  # as a base: the paper's null lists

_MODEL_FILE = re.compile(r"\.?(generation-\d+|base-[0-9a-f]{16})\.utter(\.[0-9a-f]+\.partial)?")


class _ListedFields(NamedTuple):
    number: int
    current: bool
    corrections: int  # that it was learned from
    created: str  # in UTC, as ISO 8601; empty for generation 0


class ListedGeneration(_ListedFields):
    """One generation. It unpacks as number, current, corrections and created."""

    preset: str = ""
    base: str = ""  # the name of a shipped model, or of a file in the workspace
    is_outdated: bool = False  # it is in use, and its base model has changed since it was learned


class Move(NamedTuple):
    """A word that two sets of rules say differently."""

    word: str
    before: Phones
    after: Phones


class Generations:
    """The generations of rules in a workspace. Generation 0 is the base model.

    Unlike `Utter`, it can be made for a workspace whose base model is lost, and so can mend one.
    """

    def __init__(
        self,
        workspace: str | os.PathLike[str] | Workspace | None = None,
        *,
        lexicon: LexiconPaths = None,
    ) -> None:
        if not isinstance(workspace, Workspace):
            workspace = open_workspace(workspace, None, lexicon)
        self._workspace = workspace

    def listed(self) -> list[ListedGeneration]:
        """All the generations, from 0. None is current while a model is used in their place."""
        workspace = self._workspace
        snapshot = workspace.store.snapshot()
        is_followed = workspace.model is None
        base = ListedGeneration(0, is_followed and snapshot.generation is None, 0, "")
        base.base = snapshot.base
        base.preset = workspace.load_base(snapshot.base).preset.name
        generations = [base]
        for stored in workspace.store.generations():
            is_current = is_followed and stored == snapshot.generation
            listed = ListedGeneration(stored.number, is_current, stored.corrections, stored.created)
            listed.preset, listed.base = stored.preset, stored.base
            if is_current:
                listed.is_outdated = is_outdated(stored, workspace.load_base(stored.base))
            generations.append(listed)
        return generations

    def use(self, number: int) -> None:
        """Switch to a generation's rules. The corrections stay as they are.

        Whatever was learned from the answers of lessons since the last switch is dropped.
        """
        workspace, generation = self._workspace, self._find(number)
        if generation:
            workspace.load_rules(generation)  # so that a damaged file is refused
        snapshot = workspace.store.snapshot()
        if generation or snapshot.generation or snapshot.learned:
            with workspace.store.changing() as change:
                if generation and generation not in change.generations():
                    raise InputError(f"generation {number} has just been pruned")
                base_name, _ = change.settings()
                _switch(change, generation.base if generation else base_name, number)
        workspace.model = None

    def set_base(self, source: str | os.PathLike[str]) -> None:
        """Make a shipped model, a model file or "empty" lists generation 0, and switch to it."""
        if str(source).lower() == EMPTY and not Path(source).is_file():
            from utter.inference.learner import learn

            base = learn([])
        else:
            base = Model.load(source)
        with self._workspace.store.changing() as change:
            _switch(change, self._store_base(base), 0)

    def compare(self, old: int, new: int, text: Text | None = None) -> tuple[list[Move], int]:
        """The words of `text` that two generations say differently, and how many were compared.

        With no text, the corrected words are compared, as the rules alone say them.
        """
        from utter.teaching.lesson_words import words_for_rules

        before, after = self._pronouncer(old), self._pronouncer(new)
        if text is None:
            words = list(dict.fromkeys(each.word for each in after.lookup.all_corrections()))
        else:
            words = words_for_rules(text, after)
        return moved_words(before, after, words, rules_only=text is None), len(words)

    def prune(self, numbers: Iterable[int] = (), keep: int = 1) -> list[int]:
        """Delete these generations, or else all but the `keep` newest; never the one in use.

        Returns the numbers of those that were deleted.
        """
        store, numbers = self._workspace.store, list(numbers)
        for number in numbers:
            if self._find(number) in (None, store.snapshot().generation):
                role = "in use" if number else "the base model"
                raise InputError(f"generation {number} is {role}")
        if not store.generations():
            return []
        with store.changing() as change:
            _, current = change.settings()
            stored = [generation.number for generation in change.generations()]
            chosen = [n for n in stored if n in numbers] if numbers else stored[: -keep or None]
            deleted = [number for number in chosen if number != current]
            for number in deleted:
                change.delete_generation(number)
        with store.changing() as change:  # only now is it certain that nothing names the files
            self._delete_unused_files(change)
        return deleted

    def add(
        self,
        rules: Model,
        base: Model,
        base_name: str | None,
        corrections: int,
        learned: Learned = frozenset(),
    ) -> int:
        """Store verified rules as the next generation, switch to it, and return its number.

        Its families come from the `learned` corrections. It has a file only if its trees are not
        those of the base model.
        """
        created = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        preset = "accent" if rules.accent else rules.preset.name
        with self._workspace.store.changing() as change:
            self._delete_unused_files(change)
            if base_name not in SHIPPED:
                base_name = self._store_base(base)
            generation = change.add_generation(
                Generation(0, created, preset, corrections, base_name, digest(base), digest(rules))
            )
            change.add_learned(generation.number, learned)
            if generation.digest != generation.base_digest:
                # The file is whole before the transaction that names it is committed.
                _save(rules, self._workspace.folder / generation.file_name)
            _switch(change, base_name, generation.number)
        self._workspace.model = None
        return generation.number

    def _find(self, number: int) -> Generation | None:
        """The stored generation of that number, or None for generation 0."""
        stored = {each.number: each for each in self._workspace.store.generations()}
        if number != 0 and number not in stored:
            choices = ", ".join(map(str, [0, *stored]))
            raise InputError(f"there is no generation {number}; choose from {choices}")
        return stored.get(number)

    def _pronouncer(self, number: int) -> Pronouncer:
        """What the workspace would say if that generation were in use."""
        workspace, generation = self._workspace, self._find(number)
        base = workspace.load_base((generation or workspace.store.snapshot()).base)
        rules = workspace.load_rules(generation) if generation else base
        snapshot = workspace.store.snapshot()
        is_current = generation == snapshot.generation  # so it has learned from lessons too
        learned = snapshot.learned if is_current else workspace.store.learned(number)
        return with_corrections(workspace, rules, base, learned)

    def _store_base(self, base: Model) -> str:
        """Copy a base model into the workspace, and return its name there.

        A shipped model is only named, so that a new release brings its own.
        """
        if name := shipped_name(base):
            return name
        path = self._workspace.folder / f"base-{digest(base)}{SUFFIX}"
        if not path.is_file() or path.read_bytes() != base.archive.data:
            _save(base, path)
        return path.name

    def _delete_unused_files(self, change: Transaction) -> None:
        """Model files are only written within a transaction, so none can be half made here."""
        base_name, _ = change.settings()
        in_use = {base_name}
        for generation in change.generations():
            in_use |= {generation.base, generation.file_name}
        for path in self._workspace.folder.iterdir():
            if _MODEL_FILE.fullmatch(path.name) and path.name not in in_use:
                with suppress(OSError):
                    path.unlink()


def _switch(change: Transaction, base_name: str, number: int) -> None:
    change.use(base_name, number)
    change.forget_learned(ANSWERED)


def is_outdated(generation: Generation, base: Model) -> bool:
    """Whether a generation grew its trees from an earlier version of its base model."""
    return generation.base_digest not in (generation.digest, digest(base))


def with_corrections(
    workspace: Workspace, rules: Model, base: Model, learned: Learned = frozenset()
) -> Pronouncer:
    """What the workspace would say by these rules, and the families of the `learned`."""
    corrections = workspace.contents().corrections
    own, inherited = corrections[phone_set_of(base)], corrections[phone_set_of(base.plain)]
    return Pronouncer(rules, base, own, inherited if base.accent else None, learned=learned)


def moved_words(
    old: Pronouncer, new: Pronouncer, words: list[str], rules_only: bool = False
) -> list[Move]:
    """Those of the words that the two pronouncers say differently."""
    old_answers = old.predict(words, rules_only=rules_only)
    new_answers = new.predict(words, rules_only=rules_only)
    return [
        Move(before.word, tuple(before.phonemes), tuple(after.phonemes))
        for (before,), (after,) in zip(old_answers, new_answers, strict=True)
        if before.phonemes != after.phonemes
    ]


def digest(model: Model) -> str:
    """A checksum by which a workspace recognises a model."""
    return hashlib.sha256(model.archive.data).hexdigest()[:16]


def _save(model: Model, path: Path) -> None:
    try:
        model.save(path)
    except InputError as error:
        raise WorkspaceError(str(error)) from error
