"""The words that `utter export` takes from the user: a vocabulary, and what corrections imply."""

import logging
from collections.abc import Iterator
from pathlib import Path

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.wordlist import read_words
from utter.rules.english import ENDINGS

_log = logging.getLogger(__name__)
_AROUND_WORDS = '.,;:?!"()“”'


def read_vocabulary(path: Path, encoding: str | None, pronouncer: Pronouncer) -> list[Entry]:
    """Each word as the whole model says it. A phrase gives its words."""
    tokens = (headword(token) for line in read_words(path, encoding) for token in line.split())
    bare = (token if pronouncer.knows(token) else token.strip(_AROUND_WORDS) for token in tokens)
    words = [word for word in dict.fromkeys(bare) if any(map(str.isalpha, word))]
    if not words:
        raise InputError(f"{path} has no words")
    said = [found[0] for found in pronouncer.predict(words)]
    if odd := [each.word for each in said if each.skipped]:
        _log.warning(
            f"{len(odd):,} words of {path} have characters that the model never saw, such as "
            f"{odd[0]!r}, and are left out; `utter correct` can teach them"
        )
    return [Entry(each.word, tuple(each.phonemes)) for each in said if not each.skipped]


def implied_entries(pronouncer: Pronouncer) -> list[Entry]:
    """The words that are no longer said as the model's own list has them, though not taught.

    They are the regular forms of taught words, and withdrawn corrections that a generation holds.
    """
    words = [
        form
        for entry in pronouncer.taught_entries()
        for form in _forms(entry.word, pronouncer)
        if (found := pronouncer.listed(form)) and found[0].source not in ("classified", "function")
    ]
    if pronouncer.model is not pronouncer.base:
        added = set(pronouncer.model.classified) - set(pronouncer.base.classified)
        words += sorted(entry.word for entry in added)
    said = pronouncer.predict(list(dict.fromkeys(words)))
    return [Entry(found[0].word, tuple(found[0].phonemes)) for found in said]


def _forms(word: str, pronouncer: Pronouncer) -> Iterator[str]:
    """The word without accents, its plural and possessive, and its forms in the dictionary."""
    if word.isalpha() and pronouncer.english and (plain := pronouncer.base.spell(word)[0]):
        yield from (plain, f"{plain}s", f"{plain}'s")
        stems = (plain, plain[:-1], plain[:-1] + "i", plain + plain[-1])
        forms = (stem + ending for stem in stems for ending in ENDINGS)
        yield from filter(pronouncer.base.classified.__contains__, forms)
