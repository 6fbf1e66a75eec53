"""Pronunciations that a sentence chooses: letters' names, weak forms and homographs' senses."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from operator import attrgetter

from utter.core import modern_words
from utter.core.noises import NOISE_PHONES
from utter.core.plurals import plural_ending
from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer
from utter.text.homographs import senses, with_chosen_sense
from utter.text.tables import pairs
from utter.text.tables.abbreviations import LETTER_NAMES, PREFIXES
from utter.text.tables.function_words import STRONG_FORMS, WEAK_FORMS
from utter.text.tokens import Form, NormalisedSentence, Vocabulary
from utter.text.word_classes import dictionary

_WORD = attrgetter("word")
_CORRECTION_SOURCES = ("pel", "correction")
# Common words that sound like the letters' names. A hyphen takes away a word's first phone.
_LETTER_RHYMES = pairs(
    """a=-day, b=bee, c=sea, d=dee, e=-bee, f=-deaf, g=gee, h=aitch, i=eye, j=jay, k=kay, l=-bell,
    m=-hem, n=-ten, o=-go, p=pea, q=cue, r=-car, s=-less, t=tea, u=-few, v=vee, w=double -few,
    x=-sex, y=why, z=zee"""
)


def choose_senses(scan: NormalisedSentence, text: str, vocabulary: Vocabulary) -> None:
    """Set the `sense` of each homograph, and of each modern word that depends on its spelling."""
    forms, ambiguous = scan.forms, _ambiguous_words()
    if ambiguous.isdisjoint(map(_WORD, forms)):
        return
    for at in [at for at, form in enumerate(forms) if form.word in ambiguous]:
        word = forms[at].word
        written = text[scan.starts[at] : scan.ends[at]]
        if word in senses():
            forms[at] = with_chosen_sense(forms, at, written)
        if word in _modern_by_spelling():
            forms[at] = _with_modern_sense(forms[at], written, vocabulary)


@cache
def _ambiguous_words() -> frozenset[str]:
    return frozenset([*senses(), *_modern_by_spelling()])


@cache
def _modern_by_spelling() -> frozenset[str]:
    """The modern words that the lookup cannot recognise without their capitals or accents."""
    stems = {entry.stem for entry in modern_words.entries() if entry.needs_spelling}
    return frozenset(word for word, (stem, _) in modern_words.forms().items() if stem in stems)


def _with_modern_sense(form: Form, written: str, vocabulary: Vocabulary) -> Form:
    """Tell "LaTeX" from "latex", since the lookup will see only the word in lower case."""
    if form.letter or form.override is not None:
        return form
    entry = modern_words.find(form.word, written)
    if entry is None or not entry.needs_spelling or entry.phones == form.sense:
        return form
    if not entry.may_apply(vocabulary.knows, vocabulary.taught):
        return form
    return _marked_modern(form, entry.phones)


@lru_cache(4096)
def _marked_modern(form: Form, phones: Phones) -> Form:
    return form.but(sense=phones, modern=True)


def with_emoji_names(abbreviations: Mapping[str, str] | None) -> dict[str, str]:
    """The user's abbreviations, and the name of every emoji that they do not cover."""
    from utter.text.emoji_names import emoji_names

    return {**emoji_names(), **(abbreviations or {})}


def with_final_accent(word: str) -> str:
    """Put the é back on a word that ends in -e, -ee, -es or -ees, or on its possessive."""
    return re.sub("e(e?s?(?:'s?)?)$", r"é\1", word, count=1)


def letter_name(word: str, pronouncer: Pronouncer) -> Answer:
    """The name of a letter, which may have an 's.

    A correction of the letter is followed, as for "zed". One of "a" is taken to be of the article.
    """
    letter = word[0]
    if not pronouncer.english:
        return _letter_name_by_rhyme(word, pronouncer)
    answer = Answer(tuple(LETTER_NAMES[letter].split()), "letter")
    if letter in pronouncer.corrected_words and letter != "a":
        corrected = pronouncer.pronounce(letter, "noun")
        if corrected.source in _CORRECTION_SOURCES:
            answer = corrected
    if len(word) == 1:
        return answer
    return answer._replace(phones=answer.phones + plural_ending(answer.phones))


def _letter_name_by_rhyme(word: str, pronouncer: Pronouncer) -> Answer:
    """A letter's name in the phones of an English dictionary that is not in ARPAbet."""
    letter = word[0]
    answer = pronouncer.pronounce(letter, "noun")
    if letter == "a" or answer.source not in _CORRECTION_SOURCES:
        phones: Phones = ()
        for part in _LETTER_RHYMES[letter].split():
            phones += pronouncer.pronounce(part.lstrip("-")).phones[part.count("-") :]
        answer = Answer(phones, "letter")
    if len(word) == 1:
        return answer
    model, count = ("boxes", 2) if letter in "hsx" else ("cats" if letter == "f" else "dogs", 1)
    return answer._replace(phones=answer.phones + pronouncer.pronounce(model).phones[-count:])


def shipped_senses(pronouncer: Pronouncer, word: str) -> dict[str | None, set[Phones]]:
    """How a homograph may be said as each part of speech; nothing for any other word."""
    by_pos: dict[str | None, set[Phones]] = {}
    if pronouncer.english:
        for sense in senses().get(word, ()):
            for word_class in sense.classes:
                by_pos.setdefault(word_class.pos, set()).add(sense.phones)
    return by_pos


def is_ordinary(word: str) -> bool:
    """Whether a headword is an ordinary English word, and not only a name."""
    return word in dictionary()


def readings_in_context(
    pronouncer: Pronouncer, word: str, pos: str | None, source: str
) -> Iterator[Phones]:
    """The other phones that running text may give a word whose answer has this `source`."""
    if source == "function":
        forms = (*WEAK_FORMS.get(word, ()), STRONG_FORMS.get(word, ""))
        yield from (tuple(form.split()) for form in forms if form)
    elif source == "homograph":
        if phones := PREFIXES.get(word) or NOISE_PHONES.get(word):
            yield tuple(phones.split())
        for sense in senses().get(word, ()):
            if pos is None or pos in (each.pos for each in sense.classes):
                yield sense.phones
    elif source == "modern":
        yield from modern_words.readings(word)
    elif (
        source in ("parts", "rules", "family", "affix", "classified", "stem") and pronouncer.english
    ):
        if not pronouncer.knows(word):
            for spelling in (word, with_final_accent(word)):  # running text drops the accent
                yield pronouncer.pronounce(spelling, pos).phones
    elif source in ("letter", "pel", "correction") and re.fullmatch(r"[a-z]('s)?", word):
        for each in (pronouncer, Pronouncer(pronouncer.base)):
            yield letter_name(word, each).phones
