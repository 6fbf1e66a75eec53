"""A workspace: a folder with the user's corrections and the generations learned from them."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import is_
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from utter.core.errors import InputError, ModelError, WorkspaceError
from utter.core.headwords import MAX_WORD, headword
from utter.core.letter_names import is_spelt_out
from utter.core.records import Phones
from utter.execution.corrections import ANY, EXACT, ByPhoneSet, Correction
from utter.execution.lookup import phone_set_of
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import shipped
from utter.rules.model import SHIPPED, SUFFIX, Model
from utter.workspace.spellings import (
    check_case,
    checked_affix,
    checked_context,
    checked_spelling,
)
from utter.workspace.store import Generation, Learned, Snapshot, store_at

if TYPE_CHECKING:
    from utter.workspace.history import Edit

_log = logging.getLogger(__name__)


def find_folder(given: str | os.PathLike[str] | None) -> Path:
    """The given folder, else $UTTER_WORKSPACE, else the user's data folder."""
    if folder := given or os.environ.get("UTTER_WORKSPACE"):
        return Path(folder).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("utter", appauthor=False)


class Lexicon(Protocol):
    """A file of corrections that is read ahead of the workspace's own."""

    path: Path
    may_be_missing: bool  # it is about to be written, so its absence is no mistake

    def corrections(self, base: Model) -> ByPhoneSet:
        """What the file holds now. The result is the same object until the file changes."""


class Workspace:
    """A user's corrections and rules. The folder is created only when something is stored.

    A `model`, if given, is used in place of the workspace's current rules. Each of the `lexicons`
    overrules the stored corrections and the lexicons before it, and changes go to the last one.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | None = None,
        model: str | os.PathLike[str] | Model | None = None,
        lexicons: Sequence[Lexicon] = (),
    ) -> None:
        self.folder = find_folder(folder)
        self.store = store_at(self.folder)
        self.model = model if model is None or isinstance(model, Model) else Model.load(model)
        self.lexicons = lexicons
        self._latest: tuple[Snapshot, Contents] | None = None

    def contents(self) -> "Contents":
        """The present rules and corrections. They are replaced when any process changes them."""
        snapshot = self.store.snapshot()
        old_snapshot, old = self._latest or (None, None)
        if old is not None and old_snapshot is snapshot and not self.lexicons:
            return old
        if self.model is not None:
            rules = base = self.model
        elif old is not None and old_snapshot is not None and old_snapshot.rules == snapshot.rules:
            rules, base = old.pronouncer.model, old.pronouncer.base
        else:
            rules, base = self._rules_or_base(snapshot)
        layers = [snapshot.corrections, *(lexicon.corrections(base) for lexicon in self.lexicons)]
        # Unchanged contents are kept for the sake of their pronouncer's cache.
        if old and old.has(rules, layers) and old.learned == snapshot.learned:
            contents = old
        else:
            contents = Contents(rules, base, layers, snapshot.learned)
        self._latest = snapshot, contents
        return contents

    def pronouncer(self) -> Pronouncer:
        return self.contents().pronouncer

    def after(self, edits: Iterable["Edit"], learned: Learned = frozenset()) -> "Workspace":
        """The workspace as it would be after some edits. Nothing is stored."""
        from utter.workspace.history import edited

        contents = self.contents()
        layers = [*contents.layers[:-1], edited(contents.layers[-1], edits)]
        pronouncer = contents.pronouncer
        changed = Contents(pronouncer.model, pronouncer.base, layers, contents.learned | learned)
        return FixedWorkspace(changed, self.lexicons)

    def load_base(self, name: str) -> Model:
        try:
            return Model.load(name) if name in SHIPPED else _stored_model(self.folder / name, "")
        except ModelError as error:
            raise WorkspaceError(f"{error}; choose another with `utter generations base`") from None

    def load_rules(self, generation: Generation) -> Model:
        if generation.digest == generation.base_digest:  # it grew no trees, and so has no file
            return self.load_base(generation.base)
        return _stored_model(self.folder / generation.file_name, generation.digest)

    def _rules_or_base(self, snapshot: Snapshot) -> tuple[Model, Model]:
        """The current rules and the base model.

        If the generation's file is unusable the base model stands in, as no correction is lost.
        """
        generation = snapshot.generation
        base = self.load_base(generation.base if generation else snapshot.base)
        try:
            return self.load_rules(generation) if generation else base, base
        except ModelError as error:
            _log.warning("%s; using the base rules until the next `utter learn`", error)
            return base, base

    def correction(
        self,
        word: str,
        phones: Phones,
        pos: str | None = None,
        pin: bool | None = None,
        case: str | None = None,
        context: str | None = None,
        **details: str | None,
    ) -> Correction:
        """A checked correction of a word as it was typed, not yet stored.

        With `pin` None a pinned word stays pinned, and with `case` None the spelling decides. The
        `details` are those of a `Correction`.
        """
        base = self.pronouncer().base
        typed = checked_spelling(word).translate(base.symbols.apostrophes)
        if not 0 < len(phones) <= MAX_WORD:
            raise InputError(f"{typed!r} needs from 1 to {MAX_WORD:,} phones")
        if context is not None and pos:
            raise InputError("a correction is for a part of speech or for a sentence, not both")
        if affix := details.get("affix"):
            if pos or context is not None or check_case(case or ANY) != ANY:
                raise InputError(f"the {affix} of a word has no part of speech, case or sentence")
            typed, case = checked_affix(typed, affix), ANY
        case = check_case(case) if case else self._infer_case(typed, phones)
        word = typed if case == EXACT else base.headword(typed)
        details = {"written": typed, **details}
        new = Correction(word, phones, pos, False, case, checked_context(context), **details)
        if pin is None:
            pin = any(
                not new.is_learned or self.can_be_learned(earlier.word, earlier.phones)
                for earlier in self.stored(word)
                if earlier.scope == new.scope and earlier.pinned
            )
        cannot_be_learned = not pin and new.is_learned and not self.can_be_learned(word, phones)
        return new._replace(pinned=pin or cannot_be_learned)

    def _infer_case(self, typed: str, phones: Phones) -> str:
        """Whether a correction is for the exact capitals typed, or for the word in any case.

        "LED" spelt out must not change the word "led", but "NGINX" should also change "nginx".
        """
        base = self.pronouncer().base
        if any(
            correction.case == EXACT and correction.word == typed
            for correction in self.stored(typed)
        ):
            return EXACT
        if not (
            base.english and typed.isupper() and len(typed) > 1 and is_spelt_out(phones, typed)
        ):
            return ANY
        variants = base.classified.variants(typed.lower())
        return ANY if all(is_spelt_out(variant, typed) for variant in variants) else EXACT

    def can_be_learned(self, word: str, phones: Phones) -> bool:
        """Whether the phones can be aligned with the letters, which learning a rule needs."""
        pronouncer = self.pronouncer()
        if pronouncer.lookup.began_empty:  # the model can still learn new letters and phone chunks
            return True
        spelling, skipped = pronouncer.model.spell(word)
        return not skipped and pronouncer.model.contents.aligner.can_align(
            len(spelling), len(phones)
        )

    def stored(self, word: str) -> list[Correction]:
        """The corrections of this spelling, whatever their capitals, that a change could edit."""
        contents = self.contents()
        lookup = contents.pronouncer.lookup
        to_headword = lookup.base.headword
        word = to_headword(" ".join(word.split()))
        editable = contents.layers[-1][lookup.phone_set]
        return [
            correction
            for correction in editable.by_key.get(lookup.key(word), ())
            if to_headword(correction.word) == word and lookup.in_model_phones(correction.phones)
        ]

    def matching(
        self, word: str, pos: str | None = None, case: str | None = None, context: str | None = None
    ) -> list[Correction]:
        """The corrections that a user means by a word: those for its exact capitals, if any."""
        typed = " ".join(word.split())
        case = case and check_case(case)
        if typed and not self.stored(typed):
            typed = checked_spelling(typed)
        found = [
            correction
            for correction in self.stored(typed)
            if pos in (None, correction.pos) and case in (None, correction.case)
            if context is None or _same_sentence(correction.context or "", context)
        ]
        exact = [
            correction
            for correction in found
            if correction.case == EXACT and correction.word == typed
        ]
        any_case = [correction for correction in found if correction.case == ANY]
        return exact or any_case or (found if typed.islower() and not case else [])


class Contents:
    """A workspace's rules and corrections at one moment.

    `layers` are the stored corrections and then each lexicon's, and `corrections` are those of
    them that are in force.
    """

    def __init__(
        self,
        rules: Model,
        base: Model,
        layers: Sequence[ByPhoneSet],
        learned: Learned = frozenset(),
    ) -> None:
        self.layers, self.learned = layers, learned
        self.corrections = merged = dict(layers[0])
        for layer in layers[1:]:
            merged.update({name: merged[name].under(upper) for name, upper in layer.items()})
        # An accent also follows the corrections of the model that it is built on.
        inherited = merged[phone_set_of(base.plain)] if base.accent else None
        self.pronouncer = Pronouncer(
            rules, base, merged[phone_set_of(base)], inherited, learned=learned
        )

    def has(self, rules: Model, layers: Sequence[ByPhoneSet]) -> bool:
        """Whether these are the very rules and corrections that it was made from."""
        return rules is self.pronouncer.model and all(
            all(map(is_, old.values(), new.values()))
            for old, new in zip(self.layers, layers, strict=True)
        )


class FixedWorkspace(Workspace):
    """Contents that are stored nowhere, for trying a change or for reading a lexicon's rows."""

    def __init__(self, contents: Contents, lexicons: Sequence[Lexicon] = ()) -> None:
        self._contents, self.lexicons = contents, lexicons

    def contents(self) -> Contents:
        return self._contents


def checked_word(word: str) -> str:
    return headword(checked_spelling(word))


def _same_sentence(one: str, other: str) -> bool:
    return re.findall(r"\w+", one) == re.findall(r"\w+", other)


@lru_cache(4)
def _stored_model(path: Path, digest: str) -> Model:
    """`digest` is part of the cache key, as two files may have had the same name in turn."""
    return Model.load(path)


def shipped_name(model: Model) -> str | None:
    """The model's name if it is one that ships with UTTER, else None."""
    path = Path(model.archive.name)
    return path.stem if path == shipped("models") / f"{path.stem}{SUFFIX}" else None
