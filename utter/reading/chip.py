"""What a reader with no parser can know of function words: their kinds, and their weak forms."""

from collections import Counter
from collections.abc import Container, Iterator
from typing import NamedTuple

from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.transcriber import transcribe
from utter.text import word_classes
from utter.text.homographs import senses
from utter.text.tables.function_words import STRONG_FORMS, WEAK_FORMS

_NEED_A_PARSER = ("that", "have", "has", "had")  # weak only as a conjunction, or before a verb
_OPENERS = (
    word_classes.PREPOSITION,
    word_classes.COORDINATOR,
    word_classes.CONJUNCTION,
    word_classes.INTERROGATIVE,
    word_classes.THAT,
)


class FunctionWord(NamedTuple):
    word: str
    opens_phrase: bool  # so a breath group may end before it
    particle: bool  # it takes the tonic at the end of a group
    asks: bool  # a question that begins with it falls
    forms: tuple[Phones, ...]  # none; or weak, weak before a vowel, and strong if not the listed


def function_words(pronouncer: Pronouncer) -> Iterator[FunctionWord]:
    """Those that are unstressed in their commonest class. A corrected one has no weak form."""
    for word in word_classes.FUNCTION_WORDS if pronouncer.english else ():
        commonest = word_classes.dictionary()[word][0]
        if commonest.content:
            continue
        forms: tuple[str, ...] = ()
        as_shipped = [answer.source for answer in pronouncer.listed(word)[:1]] == ["function"]
        as_shipped = as_shipped and not (pronouncer.accent and "r" in word)  # it may drop the r
        if as_shipped and word in WEAK_FORMS and word not in _NEED_A_PARSER:
            forms = (*WEAK_FORMS[word], STRONG_FORMS.get(word, ""))
        yield FunctionWord(
            word,
            commonest.role in _OPENERS and word != "of",
            commonest.role == word_classes.PREPOSITION,
            commonest.role == word_classes.INTERROGATIVE
            or (word.startswith(("wh", "how'")) and "'" in word),
            tuple(tuple(form.split()) for form in forms),
        )


# The sense to give a homograph where no sentence will be seen.


_FRAMES = ("{}", "the {}.", "they {} it.", "it is {}.", "some {} and more.")


def usual_senses(pronouncer: Pronouncer, among: Container[str]) -> Iterator[Entry]:
    """Where the dictionary lists first a sense that text seldom has: "wind" as in "wind it up"."""
    for word in senses() if pronouncer.english else ():
        listed = pronouncer.listed(word) if word in among else []
        if not listed or pronouncer.lists.under(word):
            continue
        said = Counter(
            tuple(each.phonemes)
            for frame in _FRAMES
            for each in transcribe(frame.format(word), pronouncer).words
            if each.word == word
        )
        if said and said[listed[0].phones] <= 1:
            yield Entry(word, said.most_common(1)[0][0])
