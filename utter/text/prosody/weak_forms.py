"""How a function word sounds where it stands: weak, weak before a vowel, or in full."""

from utter.text.prosody.parser import MARKER, UNIT
from utter.text.tables.function_words import STRONG_FORMS, WEAK_FORMS
from utter.text.tokens import Token
from utter.text.word_classes import (
    ADVERB,
    AUXILIARY,
    CONJUNCTION,
    COORDINATOR,
    INTERROGATIVE,
    PREPOSITION,
    VERB,
)

_WEAK = {word: [tuple(form.split()) for form in forms] for word, forms in WEAK_FORMS.items()}
_STRONG = {word: tuple(form.split()) for word, form in STRONG_FORMS.items()}


def form_in_context(
    tokens: list[Token], at: int, following: tuple[str, ...] | None
) -> tuple[str, ...] | None:
    """The phones of `tokens[at]`, which has a weak form, or None where the dictionary's are right.

    `following` are the next word's phones, if it is in the same breath group.
    """
    token = tokens[at]
    if following is None or token.stress or not _can_weaken(token, tokens[at + 1]):
        return _STRONG.get(token.word)
    return _WEAK[token.word][following[0][0] in "AEIOU"]


def _can_weaken(token: Token, following: Token) -> bool:
    this, ahead = token.classes[0], following.classes[0]
    if token.word == "that":  # the conjunction and the relative, never the demonstrative
        return token.opens == UNIT
    if this.role == AUXILIARY:
        if token.part == MARKER or ahead.role in (CONJUNCTION, COORDINATOR):
            return False  # "Can you?", "I can and I will"
        return this.code[:2] != "VH" or ahead.role in (VERB, AUXILIARY, ADVERB)  # not "has a cat"
    if this.role == PREPOSITION:  # "what he looked at was red"
        is_stranded = ahead.role in (CONJUNCTION, COORDINATOR) or following.opens == UNIT
        return not is_stranded or ahead.role == INTERROGATIVE
    return True
