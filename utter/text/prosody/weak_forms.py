"""Chooses between the weak and the strong form of each function word."""

import numpy as np

from utter.core.kernels import kernel
from utter.core.records import Phones
from utter.text.prosody.parser import MARKER, UNIT
from utter.text.table import CAPITAL, COMMA, ENDS_IN_S, HAS_WEAK_FORM, IS_THAT
from utter.text.tables.function_words import STRONG_FORMS, WEAK_FORMS
from utter.text.traits import (
    A_CONJUNCTION,
    A_COORDINATOR,
    A_DEGREE,
    A_DETERMINER,
    A_NOUN,
    A_PREPOSITION,
    A_PRONOUN,
    AN_ADVERB,
    AN_AUXILIARY,
    AN_INTERROGATIVE,
    HAVE,
    HEAD,
    PRESENT,
    VERBAL,
)

STRONG, WEAK = 1, 2

# Each word has two weak forms: one before a consonant, and one before a vowel.
WEAK_PHONES = {word: [tuple(form.split()) for form in forms] for word, forms in WEAK_FORMS.items()}
# Strong forms, for the words that the dictionary lists with the weak form first.
STRONG_PHONES: dict[str, Phones] = {
    word: tuple(form.split()) for word, form in STRONG_FORMS.items()
}


@kernel
def weaken(table: np.ndarray) -> None:
    """Set the `strength` of each word that has a weak form."""
    for index in range(len(table)):
        row = table[index]
        if row["flags"] & HAS_WEAK_FORM:
            is_weak = not (row["pause"] or row["stress"]) and _can_weaken(row, table[index + 1])
            is_weak = is_weak and not (index and _is_noun(table[index - 1], row, table[index + 1]))
            row["strength"] = WEAK if is_weak else STRONG


@kernel
def _is_noun(previous: np.void, row: np.void, following: np.void) -> bool:
    """Whether what looks like an auxiliary ends a name or a noun phrase: Pan Am, a tin can."""
    in_noun_phrase = previous["chosen"] & (HEAD | A_DETERMINER) and previous["pause"] < COMMA
    if not (in_noun_phrase and row["classes"][0] & AN_AUXILIARY):
        return False
    if previous["flags"] & row["flags"] & CAPITAL and not following["flags"] & CAPITAL:
        return True
    if not row["classes"][1] & A_NOUN or following["chosen"] & (AN_ADVERB | A_DEGREE | A_PRONOUN):
        return False
    is_third_person = following["flags"] & ENDS_IN_S and following["chosen"] & AN_AUXILIARY
    possible = 0
    for traits in following["classes"]:
        possible |= traits
    return bool(is_third_person or not possible & PRESENT)  # the auxiliary needs a verb's root


@kernel
def _can_weaken(row: np.void, following: np.void) -> bool:
    this, ahead = row["chosen"], following["chosen"]
    if row["flags"] & IS_THAT:  # the conjunction and the relative, never the demonstrative
        return bool(row["opens"] == UNIT)
    before_a_link = ahead & (A_CONJUNCTION | A_COORDINATOR)
    if this & AN_AUXILIARY:
        if row["part"] == MARKER or before_a_link:
            return False  # "Can you?", "I can and I will"
        return bool(not this & HAVE or ahead & (VERBAL | AN_ADVERB))  # not "has a cat"
    if this & A_PREPOSITION:  # "what he looked at was red"
        is_stranded = before_a_link or following["opens"] == UNIT
        return bool(not is_stranded or ahead & AN_INTERROGATIVE)
    return True
