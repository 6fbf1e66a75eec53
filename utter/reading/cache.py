"""What reading caches for each pronouncer, for as long as that pronouncer lives."""

from collections.abc import Container, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, proxy

from utter.core.letter_names import is_spelt_out
from utter.core.memo import Memo
from utter.execution.pronouncer import Pronouncer
from utter.reading.answers import PronunciationCache
from utter.reading.spoken_forms import is_ordinary
from utter.text.chooser import Judge, choose
from utter.text.normaliser import Normaliser

if TYPE_CHECKING:
    from utter.reading.corrections import CorrectionMatcher

_CACHES: "WeakKeyDictionary[Pronouncer, ReaderCache]" = WeakKeyDictionary()
_SETS_OF_ABBREVIATIONS = 4
_SAMPLE, _FEWEST = 500, 40  # headwords that are looked at, and the fewest that can tell a language
# The share of a dictionary's headwords that must be ordinary English words. It is over 0.3 even for
# English dictionaries with many names and rare words. French comes nearest, with under 0.2.
_ENGLISH_SHARE = 0.25
_ACCENTED_SHARE = 0.1  # more than English has, and far less than French


def has_english_words(headwords: Sequence[str]) -> bool:
    """Whether a dictionary is plainly English, whatever its phones are written in."""
    sample = headwords[:: len(headwords) // _SAMPLE + 1]
    # Short words are shared by many languages.
    telling = [word for word in sample if len(word) > 3]
    ordinary = sum(map(is_ordinary, telling))
    accented = sum(not word.isascii() for word in telling)
    if len(telling) < _FEWEST or accented > _ACCENTED_SHARE * len(telling):
        return False
    return ordinary >= _ENGLISH_SHARE * len(telling)


class PronouncerVocabulary:
    """The pronouncer, as the normaliser sees it."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.english = pronouncer.english or has_english_words(pronouncer.base.classified.words)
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
