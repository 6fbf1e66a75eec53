"""A workspace: a folder with the user's corrections and the generations learned from them."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from utter.core.errors import InputError, ModelError, WorkspaceError
from utter.core.headwords import MAX_WORD, headword
from utter.core.letter_names import spells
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
    if folder := given or os.environ.get("UTTER_WORKSPACE"):
        return Path(folder).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("utter", appauthor=False)


class Workspace:
    """Nothing is created until something is stored. `model` stands in for its current rules."""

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
        """The pronouncer of this moment. It is replaced when any process changes the workspace."""
        snapshot, latest = self.store.snapshot(), self._latest
        if latest is not None and latest[0] is snapshot:
            return latest[1]
        if self.model is not None:
            rules = base = self.model
        elif latest is not None and latest[0].rules == snapshot.rules:
            rules, base = latest[1].model, latest[1].base
        else:
            rules, base = self._rules_or_base(snapshot)
        corrections = snapshot.corrections[phone_set_of(base)]
        if base.accent:  # it also follows the corrections of the model under it
            inherited = snapshot.corrections[phone_set_of(base.plain)]
            pronouncer = Pronouncer(rules, base, corrections, inherited)
        elif latest and (latest[1].model, latest[1].lists.corrections) == (rules, corrections):
            pronouncer = latest[1]  # with its cache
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
        """Losing a generation's file loses no correction, so it need not stop anything."""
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
        case = check_case(case) if case else self._case_meant(typed, phones)
        word = typed if case == EXACT else base.headword(typed)
        new = Correction(word, phones, pos, False, case, checked_context(context))
        if pin is None:
            earlier = [
                each for each in self.stored(word) if each.scope == new.scope and each.pinned
            ]
            pin = any(not new.is_learned or self.can_be_learned(*each[:2]) for each in earlier)
        return new._replace(
            pinned=pin or (new.is_learned and not self.can_be_learned(word, phones))
        )

    def _case_meant(self, typed: str, phones: Phones) -> str:
        """LED said by its letters is not about "led", but NGINX is about "nginx"."""
        base = self.pronouncer().base
        if any(each.case == EXACT and each.word == typed for each in self.stored(typed)):
            return EXACT
        if not (base.english and typed.isupper() and len(typed) > 1 and spells(phones, typed)):
            return ANY
        said = base.classified.variants(typed.lower())
        return EXACT if any(not spells(each, typed) for each in said) else ANY

    def can_be_learned(self, word: str, phones: Phones) -> bool:
        from utter.execution.word_analysis import align

        pronouncer = self.pronouncer()
        if pronouncer.lists.is_open:  # new letters and long chunks are yet to be learned
            return True
        spelling, skipped = pronouncer.model.spell(word)
        return not skipped and align(pronouncer.model, [spelling], [phones])[0].fits

    def stored(self, word: str) -> list[Correction]:
        """The corrections of these very letters, in any case, that apply to the current model."""
        lists = self.pronouncer().lists
        word, form = lists.base.headword(" ".join(word.split())), lists.base.headword
        return [each for each in lists.under(lists.key(word)) if form(each.word) == word]

    def change(self, put: Sequence[Correction] = (), delete: Iterable[Correction] = ()) -> None:
        """Store all of this or none of it."""
        phone_set = self.pronouncer().lists.phone_set
        with self.store.changing() as change:
            change.delete(phone_set, delete)
            change.put(phone_set, put)

    def matching(
        self, word: str, pos: str | None = None, case: str | None = None, context: str | None = None
    ) -> list[Correction]:
        """The corrections that a user means by a word: of its own spelling first, if it has any."""
        typed, case = " ".join(word.split()), case and check_case(case)
        if typed and not self.stored(typed):
            typed = checked_spelling(typed)
        found = [
            each
            for each in self.stored(typed)
            if pos in (None, each.pos) and case in (None, each.case)
            if context is None or _same_sentence(each.context or "", context)
        ]
        own = [each for each in found if each.case == EXACT and each.word == typed]
        others = [each for each in found if each.case == ANY]
        return own or others or (found if typed.islower() and not case else [])

    def remove(
        self, word: str, pos: str | None = None, case: str | None = None, context: str | None = None
    ) -> list[Correction]:
        """Remove the `matching` corrections, and give them."""
        if gone := self.matching(word, pos, case, context):
            self.change(delete=gone)
        return gone


def checked_word(word: str) -> str:
    return headword(checked_spelling(word))


def _same_sentence(one: str, other: str) -> bool:
    return re.findall(r"\w+", one) == re.findall(r"\w+", other)


@lru_cache(4)
def _stored_model(path: Path, digest: str) -> Model:
    """The digest tells apart two files that have had one name."""
    return Model.load(path)


def shipped_name(model: Model) -> str | None:
    path = Path(model.archive.name)
    return path.stem if path == shipped("models") / f"{path.stem}{SUFFIX}" else None
