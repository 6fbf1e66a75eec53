"""A workspace: a folder with the user's corrections and the generations learned from them."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from utter.core.errors import InputError, ModelError, WorkspaceError
from utter.core.headwords import MAX_WORD, headword
from utter.core.letter_names import is_spelt_out
from utter.core.records import Phones
from utter.execution.corrections import ANY, EXACT, Correction
from utter.execution.lookup import phone_set_of
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import shipped
from utter.rules.model import SHIPPED, SUFFIX, Model
from utter.workspace.spellings import check_case, checked_context, checked_spelling
from utter.workspace.store import Generation, Snapshot, store_at

_log = logging.getLogger(__name__)


def find_folder(given: str | os.PathLike[str] | None) -> Path:
    """The given folder, else $UTTER_WORKSPACE, else the user's data folder."""
    if folder := given or os.environ.get("UTTER_WORKSPACE"):
        return Path(folder).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("utter", appauthor=False)


class Workspace:
    """A user's corrections and rules. The folder is created only when something is stored.

    A `model`, if given, is used in place of the workspace's current rules.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | None = None,
        model: str | os.PathLike[str] | Model | None = None,
    ) -> None:
        self.folder = find_folder(folder)
        self.store = store_at(self.folder)
        self.model = model if model is None or isinstance(model, Model) else Model.load(model)
        self._latest: tuple[Snapshot, Pronouncer] | None = None

    def pronouncer(self) -> Pronouncer:
        """The current pronouncer. It is replaced when any process changes the workspace."""
        snapshot = self.store.snapshot()
        old_snapshot, old = self._latest or (None, None)
        if old is not None and old_snapshot is snapshot:
            return old
        if self.model is not None:
            rules = base = self.model
        elif old is not None and old_snapshot is not None and old_snapshot.rules == snapshot.rules:
            rules, base = old.model, old.base
        else:
            rules, base = self._rules_or_base(snapshot)
        corrections = snapshot.corrections[phone_set_of(base)]
        if base.accent:  # an accent also follows the corrections of the model that it is built on
            inherited = snapshot.corrections[phone_set_of(base.plain)]
            pronouncer = Pronouncer(rules, base, corrections, inherited)
        elif old is not None and (old.model, old.lookup.corrections) == (rules, corrections):
            pronouncer = old  # which keeps its cache
        else:
            pronouncer = Pronouncer(rules, base, corrections)
        self._latest = snapshot, pronouncer
        return pronouncer

    def load_base(self, name: str) -> Model:
        try:
            return Model.load(name) if name in SHIPPED else _stored_model(self.folder / name, "")
        except ModelError as error:
            raise WorkspaceError(f"{error}; choose another with `utter generations base`") from None

    def load_rules(self, generation: Generation) -> Model:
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
    ) -> Correction:
        """A checked correction of a word as it was typed, not yet stored.

        With `pin` None a pinned word stays pinned, and with `case` None the spelling decides.
        """
        base = self.pronouncer().base
        typed = checked_spelling(word).translate(base.symbols.apostrophes)
        if not 0 < len(phones) <= MAX_WORD:
            raise InputError(f"{typed!r} needs from 1 to {MAX_WORD:,} phones")
        if context is not None and pos:
            raise InputError("a correction is for a part of speech or for a sentence, not both")
        case = check_case(case) if case else self._infer_case(typed, phones)
        word = typed if case == EXACT else base.headword(typed)
        new = Correction(word, phones, pos, False, case, checked_context(context))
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
        from utter.execution.word_analysis import align

        pronouncer = self.pronouncer()
        if pronouncer.lookup.began_empty:  # the model can still learn new letters and phone chunks
            return True
        spelling, skipped = pronouncer.model.spell(word)
        return not skipped and align(pronouncer.model, [spelling], [phones])[0].fits

    def stored(self, word: str) -> list[Correction]:
        """The current model's corrections of this spelling, whatever their capitals."""
        lists = self.pronouncer().lookup
        to_headword = lists.base.headword
        word = to_headword(" ".join(word.split()))
        return [
            correction
            for correction in lists.corrections_under_key(lists.key(word))
            if to_headword(correction.word) == word
        ]

    def change(self, put: Sequence[Correction] = (), delete: Iterable[Correction] = ()) -> None:
        """Delete and store corrections in one transaction."""
        phone_set = self.pronouncer().lookup.phone_set
        with self.store.changing() as change:
            change.delete(phone_set, delete)
            change.put(phone_set, put)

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

    def remove(
        self, word: str, pos: str | None = None, case: str | None = None, context: str | None = None
    ) -> list[Correction]:
        """Remove the `matching` corrections, and return them."""
        if removed := self.matching(word, pos, case, context):
            self.change(delete=removed)
        return removed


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
