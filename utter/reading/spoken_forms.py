"""What running text makes of a word: a letter's name, a weak form or a homograph's sense."""

import re
from collections.abc import Iterator
from functools import cache

from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer
from utter.text import modern_words
from utter.text.homographs import senses, with_its_sense
from utter.text.tables.abbreviations import LETTER_NAMES, PREFIXES
from utter.text.tables.function_words import STRONG_FORMS, WEAK_FORMS
from utter.text.tokens import Scan, Vocabulary
from utter.text.word_classes import dictionary

# Homographs and modern words, whose phones depend on their sentence or their spelling.


@cache
def _doubtful() -> frozenset[str]:
    return frozenset([*senses(), *modern_words.forms()])


def choose_senses(scan: Scan, text: str, vocabulary: Vocabulary) -> None:
    forms, doubtful = scan.forms, _doubtful()
    for at in [at for at, form in enumerate(forms) if form.word in doubtful]:
        word, written = forms[at].word, text[scan.starts[at] : scan.ends[at]]
        if word in senses():
            forms[at] = with_its_sense(forms, at, written)
        if word in modern_words.forms():
            forms[at] = modern_words.as_modern(forms[at], written, vocabulary)


_USERS = ("pel", "correction")


def letter_name(word: str, pronouncer: Pronouncer) -> Answer:
    """A user who says zed is followed; a correction of "a" is about the article."""
    letter = word[0]
    answer = Answer(tuple(LETTER_NAMES[letter].split()), "letter")
    if letter in pronouncer.taught and letter != "a":
        corrected = pronouncer.pronounce(letter, "noun")
        answer = corrected if corrected.source in _USERS else answer
    if len(word) == 1:
        return answer
    ending = {"S": ("IH0", "Z"), "CH": ("IH0", "Z"), "F": ("S",)}.get(answer.phones[-1], ("Z",))
    return answer._replace(phones=answer.phones + ending)


def shipped_senses(pronouncer: Pronouncer, word: str) -> dict[str | None, set[Phones]]:
    """How a homograph may be said as each part of speech; nothing for any other word."""
    by_pos: dict[str | None, set[Phones]] = {}
    for sense in senses().get(word, ()) if pronouncer.english else ():
        for each in sense.classes:
            by_pos.setdefault(each.pos, set()).add(sense.phones)
    return by_pos


def is_ordinary(word: str) -> bool:
    """Whether it is an English word in lower case, and not only a name."""
    return word in dictionary()


def said_in_context(
    pronouncer: Pronouncer, word: str, pos: str | None, source: str
) -> Iterator[Phones]:
    """What running text may make of a word, beside what it is alone."""
    if source == "function":
        forms = (*WEAK_FORMS.get(word, ()), STRONG_FORMS.get(word, ""))
        yield from (tuple(form.split()) for form in forms if form)
    elif source == "homograph":
        if word in PREFIXES:
            yield tuple(PREFIXES[word].split())
        for sense in senses().get(word, ()):
            if pos is None or pos in (each.pos for each in sense.classes):
                yield sense.phones
    elif source == "modern":
        from utter.text.modern_words import readings

        yield from readings(word)
    elif source in ("parts", "rules", "classified", "stem") and pronouncer.english:
        from utter.reading.compounds import by_parts

        accented = re.sub("e(e?s?)$", r"é\1", word)  # running text has dropped the accent
        answers = (
            ()
            if pronouncer.knows(word)
            else (by_parts(word, w, pronouncer) for w in (word, accented))
        )
        yield from (answer.phones for answer in answers if answer)
    elif source in ("letter", "pel", "correction") and re.fullmatch(r"[a-z]('s)?", word):
        for each in (pronouncer, Pronouncer(pronouncer.base)):
            yield letter_name(word, each).phones
