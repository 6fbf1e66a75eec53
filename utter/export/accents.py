"""Exporting an accent as ordinary letter-to-sound rules.

The whole dictionary is converted to the accent, and new trees are learned from the result. The
exported code therefore needs no separate stage for accents.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.export.frozen import NUMBER_WORDS
from utter.files.array_cache import cached
from utter.inference.learner import learn
from utter.rules.model import Model
from utter.rules.storage import code_stamp

_STAGE = "Putting the dictionary into the accent"
_WORDS_PER_REPORT = 1000
_MAX_PREFERRED_WORDS = 3000  # see `accent_entries`
_MIN_WORDS_TO_CACHE = 20_000


def rules_to_freeze(
    pronouncer: Pronouncer, for_voice: bool = False, jobs: int = 1, progress: Progress = silent
) -> Model:
    """The model whose trees are exported: the pronouncer's own, unless that is an accent.

    An accent's rules give its own symbols or, `for_voice`, the nearest phones that the voice has.
    """
    model, base = pronouncer.model, pronouncer.base
    if model.accent is None:
        return model

    def learn_rules() -> dict[str, np.ndarray]:
        entries = _accent_dictionary(Pronouncer(model, base), for_voice, progress)
        rules = learn(entries, "tree", jobs=jobs, progress=progress, english=model.english)
        return {"model": np.frombuffer(rules.archive.data, np.uint8)}

    if len(base.classified) < _MIN_WORDS_TO_CACHE:
        return Model(learn_rules()["model"].tobytes())
    digest = hashlib.sha256(model.archive.data + base.archive.data + model.plain.archive.data)
    key = (
        f"accent-{digest.hexdigest()[:32]}-{int(for_voice)}-{code_stamp('execution', 'inference')}"
    )
    return Model(cached(key, learn_rules)["model"].tobytes())


def accent_entries(pronouncer: Pronouncer) -> list[Entry]:
    """The words that an accent was taught, if they are few enough to have been chosen with care.

    The export lists these words before all but the most frequent ones.
    """
    if pronouncer.accent is None or len(pronouncer.accent.taught) > _MAX_PREFERRED_WORDS:
        return []
    words = dict.fromkeys(pronouncer.accent.taught.words)
    return [Entry(word, pronouncer.pronounce(word).phones) for word in words]


def in_voice_phones(pronouncer: Pronouncer, entries: Sequence[Entry]) -> list[Entry]:
    """Convert entries from an accent's symbols to the nearest phones that the voice has."""
    return [
        entry._replace(phones=_nearest_voice_phones(pronouncer, entry.word, entry.phones))
        for entry in entries
    ]


def _nearest_voice_phones(pronouncer: Pronouncer, word: str, phones: Phones) -> Phones:
    accent = pronouncer.accent
    return tuple(map(str, accent.settled(word, phones))) if accent else phones


def _accent_dictionary(pronouncer: Pronouncer, for_voice: bool, progress: Progress) -> list[Entry]:
    assert pronouncer.accent is not None
    numbers = NUMBER_WORDS if pronouncer.english else ()
    words = sorted({*pronouncer.base.classified.words, *pronouncer.accent.taught.words, *numbers})
    entries = []
    for done, word in enumerate(words):
        if done % _WORDS_PER_REPORT == 0:
            progress(_STAGE, done, len(words))
        variants = pronouncer.listed(word) or [pronouncer.pronounce(word)]
        entries += [Entry(word, variant.phones) for variant in variants if variant.phones]
    progress(_STAGE, len(words), len(words))
    return in_voice_phones(pronouncer, entries) if for_voice else entries
