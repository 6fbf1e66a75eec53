"""What reading has worked out with one pronouncer. It is kept for as long as that is."""

from collections.abc import Container
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, proxy

from utter.core.letter_names import spells
from utter.core.memo import Memo
from utter.execution.pronouncer import Pronouncer
from utter.reading.answers import PronunciationCache
from utter.text.chooser import Judge, choose
from utter.text.normaliser import Normaliser

if TYPE_CHECKING:
    from utter.reading.corrections import CorrectionMatcher

_KNOWN: "WeakKeyDictionary[Pronouncer, ReaderCache]" = WeakKeyDictionary()
_SETS_OF_ABBREVIATIONS = 4


class PronouncerVocabulary:
    """The pronouncer, as the normaliser sees it."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.english = pronouncer.english
        self.taught: Container[str] = pronouncer.taught
        self.knows = pronouncer.knows
        self.judge: Judge = choose
        self._pronouncer = pronouncer

    def spells(self, word: str) -> bool:
        return self.knows(word) and spells(self._pronouncer.pronounce(word).phones, word)


class ReaderCache:
    """The answers given, a normaliser for each set of abbreviations, and the corrections."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.vocabulary = vocabulary = PronouncerVocabulary(pronouncer)
        self.answers = PronunciationCache(pronouncer)
        self.normalisers = Memo(lambda own: Normaliser(vocabulary, own), _SETS_OF_ABBREVIATIONS)
        self.taught = self.as_taught(pronouncer) if pronouncer.lists.corrections.by_key else None

    def as_taught(self, pronouncer: Pronouncer) -> "CorrectionMatcher":
        from utter.reading.corrections import CorrectionMatcher

        taught = CorrectionMatcher(pronouncer, self.vocabulary)
        if pronouncer.lists.corrections.narrow:
            self.vocabulary.judge = taught.judge
        return taught


def taught_of(pronouncer: Pronouncer) -> "CorrectionMatcher":
    known = knowledge_of(pronouncer.plain)
    return known.taught or known.as_taught(pronouncer.plain)


def knowledge_of(pronouncer: Pronouncer) -> ReaderCache:
    if (known := _KNOWN.get(pronouncer)) is None:
        weakly: Any = proxy(pronouncer)  # a value that held its key would never be freed
        known = _KNOWN[pronouncer] = ReaderCache(weakly)
    return known
