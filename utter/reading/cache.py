"""What reading caches for each pronouncer, for as long as that pronouncer lives."""

from collections.abc import Container
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, proxy

from utter.core.letter_names import is_spelt_out
from utter.core.memo import Memo
from utter.execution.pronouncer import Pronouncer
from utter.reading.answers import PronunciationCache
from utter.text.chooser import Judge, choose
from utter.text.normaliser import Normaliser

if TYPE_CHECKING:
    from utter.reading.corrections import CorrectionMatcher

_CACHES: "WeakKeyDictionary[Pronouncer, ReaderCache]" = WeakKeyDictionary()
_SETS_OF_ABBREVIATIONS = 4


class PronouncerVocabulary:
    """The pronouncer, as the normaliser sees it."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.english = pronouncer.english
        self.taught: Container[str] = pronouncer.corrected_words
        self.knows = pronouncer.knows
        self.judge: Judge = choose
        self._pronouncer = pronouncer

    def spells(self, word: str) -> bool:
        return self.knows(word) and is_spelt_out(self._pronouncer.pronounce(word).phones, word)


class ReaderCache:
    """Pronunciations, a normaliser for each set of abbreviations, and the correction matcher."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.vocabulary = vocabulary = PronouncerVocabulary(pronouncer)
        self.answers = PronunciationCache(pronouncer)
        self.normalisers = Memo(
            lambda abbreviations: Normaliser(vocabulary, abbreviations), _SETS_OF_ABBREVIATIONS
        )
        self.matcher = None
        if pronouncer.lookup.corrections.by_key:
            self.matcher = self.new_matcher(pronouncer)

    def new_matcher(self, pronouncer: Pronouncer) -> "CorrectionMatcher":
        from utter.reading.corrections import CorrectionMatcher

        matcher = CorrectionMatcher(pronouncer, self.vocabulary)
        if pronouncer.lookup.corrections.narrow:
            self.vocabulary.judge = matcher.judge
        return matcher


def matcher_for(pronouncer: Pronouncer) -> "CorrectionMatcher":
    """The pronouncer's correction matcher, even if it has no corrections."""
    cache = cache_for(pronouncer.plain)
    return cache.matcher or cache.new_matcher(pronouncer.plain)


def cache_for(pronouncer: Pronouncer) -> ReaderCache:
    if (cache := _CACHES.get(pronouncer)) is None:
        weak_pronouncer: Any = proxy(pronouncer)  # a value that held its key would never be freed
        cache = _CACHES[pronouncer] = ReaderCache(weak_pronouncer)
    return cache
