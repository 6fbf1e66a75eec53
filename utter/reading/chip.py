"""Tables of function words and homographs for exported speech, which has no parser."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.transcriber import transcribe
from utter.text import word_classes
from utter.text.homographs import senses
from utter.text.tables.function_words import STRONG_FORMS, WEAK_FORMS

_NEED_A_PARSER = ("that", "have", "has", "had")  # weak only as a conjunction, or before a verb
_TEST_SENTENCES = ("{}", "the {}.", "they {} it.", "it is {}.", "some {} and more.")
_PHRASE_OPENERS = (
    word_classes.PREPOSITION,
    word_classes.COORDINATOR,
    word_classes.CONJUNCTION,
    word_classes.INTERROGATIVE,
    word_classes.THAT,
)


class FunctionWord(NamedTuple):
    """What exported speech needs to know of a function word."""

    word: str
    opens_phrase: bool  # so a breath group may end before it
    particle: bool  # whether it takes the tonic when it ends a breath group
    is_wh_word: (
        bool  # whether it is a wh-word, so that a question that begins with it has a falling tone
    )
    # Empty, or three forms: weak, weak before a vowel, and strong (empty if it is the listed one).
    forms: tuple[Phones, ...]


def function_words(pronouncer: Pronouncer) -> Iterator[FunctionWord]:
    """The words whose commonest class is unstressed. A corrected word gets no weak forms."""
    if not pronouncer.english:
        return
    for word in word_classes.FUNCTION_WORDS:
        commonest = word_classes.dictionary()[word][0]
        if commonest.content:
            continue
        is_wh_contraction = word.startswith(("wh", "how'")) and "'" in word
        yield FunctionWord(
            word,
            opens_phrase=commonest.role in _PHRASE_OPENERS and word != "of",
            particle=commonest.role == word_classes.PREPOSITION,
            is_wh_word=commonest.role == word_classes.INTERROGATIVE or is_wh_contraction,
            forms=_weak_and_strong_forms(pronouncer, word),
        )


def _weak_and_strong_forms(pronouncer: Pronouncer, word: str) -> tuple[Phones, ...]:
    if word not in WEAK_FORMS or word in _NEED_A_PARSER:
        return ()
    listed = pronouncer.listed(word)
    if not listed or listed[0].source != "function":
        return ()
    if pronouncer.accent and "r" in word:  # the accent may drop the r that these forms have
        return ()
    forms = (*WEAK_FORMS[word], STRONG_FORMS.get(word, ""))
    return tuple(tuple(form.split()) for form in forms)


def homographs_among(pronouncer: Pronouncer, words: Iterable[str]) -> list[str]:
    """The uncorrected words whose phones depend on their sentence."""
    if not pronouncer.english:
        return []
    return [
        word
        for word in dict.fromkeys(map(str.lower, words))
        if word in senses() and not pronouncer.lookup.corrections_under_key(word)
    ]


def usual_senses(pronouncer: Pronouncer, among: Container[str]) -> Iterator[Entry]:
    """The usual sense of each uncorrected homograph whose first entry is a rare sense.

    For example, the dictionary's first "wind" is that of "wind it up". The usual sense is the one
    that is chosen most often in a few test sentences.
    """
    if not pronouncer.english:
        return
    for word in filter(among.__contains__, senses()):
        listed = pronouncer.listed(word)
        if not listed or pronouncer.lookup.corrections_under_key(word):
            continue
        counts = Counter(
            tuple(spoken.phonemes)
            for sentence in _TEST_SENTENCES
            for spoken in transcribe(sentence.format(word), pronouncer).words
            if spoken.word == word
        )
        if counts and counts[listed[0].phones] <= 1:
            yield Entry(word, counts.most_common(1)[0][0])
