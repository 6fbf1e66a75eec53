"""Exporting an accent: the dictionary is put into it, and rules from letters are learned from that.

So a chip walks the same one set of trees for an accent as for any other model.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.export.freezer.assembly import NUMBER_WORDS
from utter.files.array_cache import cached
from utter.inference.learner import learn
from utter.rules.model import Model
from utter.rules.storage import code_stamp

_STAGE = "Putting the dictionary into the accent"
_AT_ONCE = 1000
_FEW = 3000  # taught words, which are then wanted before all but the most frequent
_WORTH_CACHING = 20_000  # words


def rules_to_freeze(
    pronouncer: Pronouncer, voiced: bool = False, jobs: int = 1, progress: Progress = silent
) -> Model:
    """The pronouncer's rules. An accent's give its symbols, or the sounds `voiced` for them."""
    model, base = pronouncer.model, pronouncer.base
    if model.accent is None:
        return model

    def make() -> dict[str, np.ndarray]:
        entries = _dictionary(Pronouncer(model, base), voiced, progress)
        rules = learn(entries, "tree", jobs=jobs, progress=progress, english=model.english)
        return {"model": np.frombuffer(rules.archive.data, np.uint8)}

    if len(base.classified) < _WORTH_CACHING:
        return Model(make()["model"].tobytes())
    digest = hashlib.sha256(model.archive.data + base.archive.data + model.plain.archive.data)
    key = f"accent-{digest.hexdigest()[:32]}-{int(voiced)}-{code_stamp('execution', 'inference')}"
    return Model(cached(key, make)["model"].tobytes())


def accent_entries(pronouncer: Pronouncer) -> list[Entry]:
    """The words that an accent was taught, if they are few enough to have been chosen with care."""
    if pronouncer.accent is None or len(pronouncer.accent.taught) > _FEW:
        return []
    words = dict.fromkeys(pronouncer.accent.taught.words)
    return [Entry(word, pronouncer.pronounce(word).phones) for word in words]


def as_voiced(pronouncer: Pronouncer, entries: Sequence[Entry]) -> list[Entry]:
    """Entries in an accent's symbols, in the nearest sounds of the voice."""
    return [each._replace(phones=_nearest(pronouncer, *each[:2])) for each in entries]


def _nearest(pronouncer: Pronouncer, word: str, phones: Phones) -> Phones:
    accent = pronouncer.accent
    return tuple(map(str, accent.settled(word, phones))) if accent else phones


def _dictionary(pronouncer: Pronouncer, voiced: bool, progress: Progress) -> list[Entry]:
    assert pronouncer.accent is not None
    numbers = NUMBER_WORDS if pronouncer.english else ()
    words = sorted({*pronouncer.base.classified.words, *pronouncer.accent.taught.words, *numbers})
    entries = []
    for done, word in enumerate(words):
        if done % _AT_ONCE == 0:
            progress(_STAGE, done, len(words))
        answers = pronouncer.listed(word) or [pronouncer.pronounce(word)]
        entries += [Entry(word, each.phones) for each in answers if each.phones]
    progress(_STAGE, len(words), len(words))
    return as_voiced(pronouncer, entries) if voiced else entries
