"""A workspace: a folder with the user's corrections and the generations learned from them."""

import logging
import os
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from utter.core.errors import InputError, ModelError, WorkspaceError
from utter.core.headwords import MAX_WORD, check_length, headword
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.execution.lookup import phone_set_of
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import shipped
from utter.rules.model import SHIPPED, SUFFIX, Model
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
        if latest and (latest[1].model, latest[1].lists.corrections) == (rules, corrections):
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
        self, word: str, phones: Phones, pos: str | None = None, pin: bool | None = None
    ) -> Correction:
        """A checked correction, not yet stored. With `pin` None a pinned word stays pinned."""
        word = checked_word(self.pronouncer().base.headword(word))
        if not 0 < len(phones) <= MAX_WORD:
            raise InputError(f"{word!r} needs from 1 to {MAX_WORD:,} phones")
        if pin is None:
            earlier = [each for each in self.stored(word) if each.pos == pos and each.pinned]
            pin = any(self.can_be_learned(each.word, each.phones) for each in earlier)
        return Correction(word, phones, pos, pin or not self.can_be_learned(word, phones))

    def can_be_learned(self, word: str, phones: Phones) -> bool:
        from utter.execution.word_analysis import align

        pronouncer = self.pronouncer()
        if pronouncer.lists.is_open:  # new letters and long chunks are yet to be learned
            return True
        spelling, skipped = pronouncer.model.spell(word)
        return not skipped and align(pronouncer.model, [spelling], [phones])[0].fits

    def stored(self, word: str) -> list[Correction]:
        """The corrections of this very spelling that apply to the current model."""
        lists = self.pronouncer().lists
        word, form = lists.base.headword(word), lists.base.headword
        return [each for each in lists.corrections_of(word) if form(each.word) == word]

    def change(self, put: Sequence[Correction] = (), delete: Iterable[Correction] = ()) -> None:
        """Store all of this or none of it."""
        phone_set = self.pronouncer().lists.phone_set
        with self.store.changing() as change:
            change.delete(phone_set, delete)
            change.put(phone_set, put)

    def remove(self, word: str, pos: str | None = None) -> list[Correction]:
        """Remove a word's correction for one part of speech, or all of them; give what went."""
        gone = [each for each in self.stored(word) if pos in (None, each.pos)]
        if gone:
            self.change(delete=gone)
        return gone


def checked_word(word: str) -> str:
    word = headword(word)
    check_length(word)
    if len(word.split()) > 1:
        raise InputError(f"{word!r} is more than one word; correct each by itself")
    if not word or not word.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise InputError(f"{word!r} is not a word")
    return word


@lru_cache(4)
def _stored_model(path: Path, digest: str) -> Model:
    """The digest tells apart two files that have had one name."""
    return Model.load(path)


def shipped_name(model: Model) -> str | None:
    path = Path(model.archive.name)
    return path.stem if path == shipped("models") / f"{path.stem}{SUFFIX}" else None
