"""A model: the rules, together with the classified list that they were learned from."""

import os
import threading
from collections.abc import Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from utter.core.errors import InputError, ModelError, unknown
from utter.core.headwords import check_length, headword
from utter.core.kernels import expect_work
from utter.core.parallel import check_jobs, run_tasks
from utter.core.records import Phones
from utter.files.paths import shipped, write_atomically
from utter.lexicon.alphabets import arpabet
from utter.rules.archive import IN_MEMORY, Archive
from utter.rules.attributes.catalogue import CONSONANT, STRESS_MARKS, pos_number
from utter.rules.attributes.symbols import Symbols
from utter.rules.beam.queries import Guess, Query
from utter.rules.classified_list import ClassifiedList

if TYPE_CHECKING:
    from utter.rules.accent import AccentMap
    from utter.rules.attributes.chunks import Speller
    from utter.rules.attributes.sounds import PhoneContext
    from utter.rules.presets import Preset
    from utter.rules.storage import Contents

SHIPPED = ("forest", "tree", "paper", "british")
SUFFIX = ".utter"

_BATCH = 500  # words in one parallel task
_unpacking = threading.Lock()


def _reset_lock() -> None:
    global _unpacking  # a thread that held the lock does not exist in a forked child
    _unpacking = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_lock)


class Model:
    """An immutable model. Looking up a listed word needs neither the rules nor numba.

    A model with an `accent` exposes the rules and the classified list of its base model, `plain`,
    in the base model's phones. Only a Pronouncer applies the accent.
    """

    def __init__(self, data: bytes, name: str = IN_MEMORY) -> None:
        self.archive = archive = Archive(data, name)
        self.accent: AccentMap | None = None
        self._base: Model | None = None
        self._contents: Contents | None = None
        with archive.checked():
            if "accent" in archive.header:
                from utter.rules import accent

                self.accent = accent.AccentMap.unpacked(archive)
                self._base = _load_base(archive)
            header = self.plain.archive.header
            self.english: bool = header["english"]
            self.stem_confidence: float = header["stem_confidence"]
            if self._base:
                self.symbols: Symbols = self._base.symbols
                self.classified: ClassifiedList = self._base.classified
            else:
                self.symbols = Symbols(**header["symbols"])
                self.classified = ClassifiedList.stored(archive, self.symbols.phones)

    @property
    def plain(self) -> "Model":
        """The base model of an accent, or else this model."""
        return self._base or self

    @cached_property
    def shipped_name(self) -> str | None:
        """The name of the shipped model that this was read from, or None for any other."""
        path = Path(self.archive.name)
        return path.stem if path == shipped("models") / f"{path.stem}{SUFFIX}" else None

    @classmethod
    def load(cls, source: str | os.PathLike[str] = SHIPPED[0]) -> "Model":
        """Load a shipped model by its name, or a model file by its path."""
        if isinstance(source, str) and source.lower() in SHIPPED and not Path(source).is_file():
            return _shipped(source.lower())
        path = Path(source)
        try:
            return cls(path.read_bytes(), str(path))
        except OSError as error:
            if isinstance(error, FileNotFoundError) and str(path).isalpha():
                raise ModelError(
                    f"no such file, and {unknown('model', str(path), SHIPPED)}"
                ) from None
            raise ModelError(f"cannot read the model {path}: {error.strerror}") from error

    def save(self, path: str | os.PathLike[str]) -> None:
        with write_atomically(path) as file:
            file.write(self.archive.data)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.archive.data, self.archive.name)

    @cached_property
    def preset(self) -> "Preset":
        from utter.rules.presets import Preset

        with self.archive.checked():
            return Preset.from_json(self.plain.archive.header["preset"])

    @cached_property
    def supplement(self) -> ClassifiedList:
        """Further words that the rules were learned from. They are neither listed nor exported."""
        archive = self.plain.archive
        if "supplement" not in archive.header:
            return ClassifiedList.of(())
        with archive.checked():
            return ClassifiedList.stored(archive, self.symbols.phones, "supplement")

    @cached_property
    def training_list(self) -> ClassifiedList:
        """The classified list and then the supplement, as the decoder numbers its relatives."""
        return self.classified.followed_by(self.supplement)

    @property
    def contents(self) -> "Contents":
        """The rules, unpacked on first use. A model that knows no letters has none."""
        if self._base:
            return self._base.contents
        if self._contents is None:
            with _unpacking:
                if self._contents is None:
                    from utter.rules.storage import unpack

                    self._contents = unpack(self.archive, self.symbols, self.preset)
        return self._contents

    def guess(
        self,
        words: Sequence[str],
        pos: Sequence[str | None] | None = None,
        nbest: int = 1,
        jobs: int = 1,
    ) -> list[list[Guess]]:
        """Up to `nbest` pronunciations of each headword, from the rules alone.

        A word with none of the model's letters gets an empty list.
        """
        return self.guess_spellings([self.spell(word)[0] for word in words], pos, nbest, jobs)

    def guess_spellings(
        self, words: Sequence[str], pos: Sequence[str | None] | None, nbest: int, jobs: int
    ) -> list[list[Guess]]:
        """Like `guess`, for words that `spell` has already converted to the model's letters."""
        if nbest < 1:
            raise InputError(f"nbest must be at least 1, not {nbest}")
        check_jobs(jobs)
        pos = [None] * len(words) if pos is None else pos
        if len(words) <= _BATCH:
            return _guess_batch(self, words, pos, nbest)
        if any(words):
            decoder = self.contents.decoder
            expect_work(decoder.seconds_uncompiled(sum(map(len, words)), decoder.beam))
        batches = [
            (self, words[start : start + _BATCH], pos[start : start + _BATCH], nbest)
            for start in range(0, len(words), _BATCH)
        ]
        return [guesses for batch in run_tasks(_guess_batch, batches, jobs) for guesses in batch]

    @cached_property
    def vowel_phones(self) -> frozenset[str]:
        """The model's vowels; for English, also the ARPAbet vowels that it never saw."""
        marks = zip(self.symbols.phones, self.symbols.phone_stresses, strict=True)
        vowels = frozenset(phone for phone, mark in marks if mark != STRESS_MARKS[CONSONANT])
        return vowels | (arpabet.SYMBOLS - arpabet.CONSONANTS) if self.english else vowels

    @cached_property
    def _speller(self) -> "Speller":
        from utter.rules.attributes.chunks import Speller

        archive = self.plain.archive
        with archive.checked():
            stored = archive.header["alignment"]
            return Speller(
                self.symbols, stored["chunks"], stored["longest"], archive["alignment/costs"]
            )

    def phone_contexts(self, word: str, phones: Phones) -> "list[PhoneContext]":
        """The context that an accent's trees see for each phone of a base pronunciation."""
        from utter.rules.attributes.sounds import phone_contexts

        letters = self._speller.letters(word, phones)
        return phone_contexts(letters, phones, self.vowel_phones, self.classified.variants(word))

    def headword(self, word: str) -> str:
        """The form in which this model lists a word, whichever apostrophe it was typed with."""
        if word.isascii() and word.isalpha():
            return word.lower()
        word = headword(word)
        return (
            word if word.isalpha() and word.isascii() else word.translate(self.symbols.apostrophes)
        )

    def spell(self, word: str) -> tuple[str, str]:
        """A headword in the model's letters, and the letters of it that the model never saw."""
        check_length(word)
        spelling, skipped = self.symbols.spell(word)
        if not any(map(str.isalnum, word)):  # "-" and "." are silent outside a word
            return "", skipped
        return spelling, skipped


def _load_base(archive: Archive) -> Model:
    """The base model of an accent. The file names a shipped base, and embeds any other."""
    name = archive.header["base"]
    if name is None:
        base = Model(archive.planes("base").tobytes(), f"the base of {archive.name}")
    elif name in SHIPPED:
        base = _shipped(name)
    else:
        raise ModelError(f"{archive.name} is an accent of {name!r}, which this release lacks")
    return base.plain


def _guess_batch(
    model: Model, spellings: Sequence[str], pos: Sequence[str | None], nbest: int
) -> list[list[Guess]]:
    if not any(spellings):
        return [[] for _ in spellings]
    queries = [
        Query(spelling, pos_number(word_pos))
        for spelling, word_pos in zip(spellings, pos, strict=True)
        if spelling
    ]
    guesses = iter(model.contents.decoder.guess(queries, nbest))
    return [next(guesses) if spelling else [] for spelling in spellings]


@lru_cache(len(SHIPPED))
def _shipped(name: str) -> Model:
    return Model.load(shipped("models") / f"{name}{SUFFIX}")


@lru_cache(2)
def _received(data: bytes, name: str) -> Model:
    """Unpickle a model. Stored pickles refer to this function by its name.

    The cache lets a worker that is sent the same model with every task unpack it only once.
    """
    return Model(data, name)
