"""Unlisted words as the user's affixes and families say them, and names as an origin says them."""

from collections.abc import Collection, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError
from utter.core.records import Answer, Phones
from utter.execution.corrections import Correction
from utter.execution.lookup import Lookup
from utter.rules.english import inflect
from utter.rules.model import Model

if TYPE_CHECKING:
    from utter.origins.family import Family

_CACHED_NAMES = 10_000
_POSSESSIVES = ("'s", "'")
_AFFIX_CONFIDENCE = 0.8  # the affix is certain, and the rules say the rest of the word
_LEAST_CHANCE_OFFERED = 0.03  # of an origin, among those that a word may have if it is not English


class OriginChoice(NamedTuple):
    """A name as one of its likeliest origins says it. `str` gives a label such as "as Irish"."""

    origin: str
    phones: Phones
    probability: float  # that the name has this origin, by its letters

    def __str__(self) -> str:
        from utter.origins.catalogue import title_of

        return f"as {title_of(self.origin)}"


def checked_origin(lookup: Lookup, origin: str) -> str:
    """An origin's usual name. It is refused if it is unknown, or the model cannot use it."""
    from utter.origins.catalogue import origin_named

    if not lookup.english:
        raise InputError("an origin gives English phones, and this model is not English")
    return origin_named(origin)


def by_origin(lookup: Lookup, word: str, origin: str) -> Answer:
    """A name as an origin's rules say it, whatever the lists have."""
    stem, ending = without_possessive(lookup.base.headword(word))
    answer = _read(stem, checked_origin(lookup, origin))
    return _inflected(answer._replace(phones=lookup.with_own_stress(answer.phones)), ending)


@lru_cache(_CACHED_NAMES)
def _read(name: str, origin: str) -> Answer:
    from utter.origins.rule_set import rule_set

    reading = rule_set(origin).read(name)
    probability = reading.probability if reading.phones else 0.0
    return Answer(reading.phones, "origin", probability, reading.skipped)


def likeliest_origins(word: str) -> list[tuple[str, float]]:
    """The origins that a name may well have, with their probabilities, likeliest first."""
    from utter.origins.guesser import guesser

    ranked = guesser().likeliest(without_possessive(word)[0])
    least = _LEAST_CHANCE_OFFERED * sum(probability for _, probability in ranked)
    return [(origin, probability) for origin, probability in ranked if probability >= least]


def without_possessive(word: str) -> tuple[str, str]:
    """A word's stem and its possessive ending, which may be empty."""
    for ending in _POSSESSIVES:
        if word.endswith(ending) and len(word) > len(ending):
            return word.removesuffix(ending), ending
    return word, ""


def _inflected(answer: Answer, ending: str) -> Answer:
    if ending and answer.phones:
        return answer._replace(phones=inflect(answer.phones, ending))
    return answer


class Generaliser:
    """Says the unlisted words that follow the user's corrections: by an affix, else by a family.

    Only the corrections of the `learned` words may found a family.
    """

    def __init__(self, model: Model, lookup: Lookup, learned: Collection[str]) -> None:
        self._model, self._lookup, self._learned = model, lookup, learned

    @cached_property
    def affixes(self) -> list[Correction]:
        """The taught endings and beginnings, the longest first."""
        keys = (key for key in self._lookup.corrections.by_key if "-" in (key[0], key[-1]))
        found = [each for key in keys for each in self._lookup.corrections_under_key(key)]
        affixes = [each for each in found if each.affix]
        return sorted(affixes, key=lambda each: (-len(each.word), each.word))

    @cached_property
    def families(self) -> "Sequence[Family]":
        if not self._learned or self._lookup.began_empty:
            return ()
        from utter.origins.evidence import Taught
        from utter.origins.family_learning import families_of

        taught = {
            each.word: Taught(
                self._model.headword(each.written), tuple(map(str, each.phones)), each.origin
            )
            for each in self._lookup.all_corrections()
            if each.is_learned and each.word in self._learned
        }
        return families_of(self._model, list(taught.values()))

    def has(self, word: str) -> bool:
        """Whether an affix or a family may answer for an unlisted headword. No rule is applied."""
        if not (self.affixes or self.families):
            return False
        from utter.origins.family import span_of

        model, stem = self._model, self._stem_and_ending(word)[0]
        spelling = model.spell(stem)[0]
        has_affix = any(span_of(self._pattern_of(affix), spelling) for affix in self.affixes)
        return has_affix or any(family.has(model, stem) for family in self.families)

    def answer(self, word: str) -> Answer | None:
        """The answer for an unlisted headword, if an affix or a family has one."""
        if not (self.affixes or self.families):
            return None
        found = self.cause_and_answer(word)
        return found[1] if found else None

    def cause_and_answer(self, word: str) -> "tuple[Correction | Family, Answer] | None":
        """As `answer`, with the affix or the family that gave it."""
        from utter.origins.family import with_affix

        model = self._model
        stem, ending = self._stem_and_ending(word)
        if model.spell(stem)[1].strip("'-"):
            return None  # so that the rules answer, and report the letters that they skip

        def answer(phones: Phones, source: str, confidence: float) -> Answer:
            said = Answer(self._lookup.with_own_stress(phones), source, confidence)
            return _inflected(said, ending)

        for affix in self.affixes:
            if phones := with_affix(model, stem, self._pattern_of(affix), affix.phones):
                return affix, answer(phones, "affix", _AFFIX_CONFIDENCE)
        for family in self.families:
            if family.has(model, stem) and (phones := family.say(model, stem)[0]):
                return family, answer(phones, "family", family.confidence)
        return None

    def _stem_and_ending(self, word: str) -> tuple[str, str]:
        return without_possessive(word) if self._model.english else (word, "")

    def _pattern_of(self, affix: Correction) -> str:
        letters = self._model.spell(affix.word.strip("-"))[0]
        return f"{letters}>" if affix.word.startswith("-") else f"<{letters}"
