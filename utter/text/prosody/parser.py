"""Umeda and Teranishi's surface-structure analyser.

It goes left to right with one word of lookahead and no backtracking. Each word gets its commonest
class that fits, and one of the seven Parts of a unit sentence, which is the paper's term for a
clause. Where the order of the Parts would reverse, a new unit sentence begins.

`this`, `last` and `ahead` are the classes, as traits, of a word and of the words before and after
it. Each `_place` kernel takes the Part so far, which is 0 after a pause, and returns the word's
Part and what the word opens.
"""

import numpy as np

from utter.core.kernels import kernel
from utter.text.table import CAPITAL, ENDS_IN_S, FULL_STOP, GLUED, IS_TIME, QUESTION_MARK, REPORTS
from utter.text.traits import (
    A_CONJUNCTION,
    A_CONTRACTION,
    A_COORDINATOR,
    A_DEGREE,
    A_DETERMINER,
    A_NOUN,
    A_NUMERAL,
    A_PREPOSITION,
    A_PRONOUN,
    A_THAT,
    A_VERB,
    AN_ADJECTIVE,
    AN_ADVERB,
    AN_AUXILIARY,
    AN_INTERJECTION,
    AN_INTERROGATIVE,
    ANY_CASE,
    BEFORE_PARTICIPLES,
    BEFORE_ROOTS,
    EDGE,
    FIELD_MASK,
    HEAD,
    ING,
    MAY_STAND_ALONE,
    NOMINAL,
    NOMINATIVE,
    OF,
    OPENS_CLAUSES,
    PARTICLE,
    PAST,
    POS_SHIFT,
    PRESENT,
    SO,
    STANDS_ALONE,
    SURE_PARTICLE,
    THERE,
    TO,
    VERBAL,
    WHOSE,
)

MARKER, MODIFIER, SUBJECT, VERB_GROUP, OBJECT, TAIL, TERMINAL = range(1, 8)
# What a word opens: nothing, a phrase or a unit sentence.
SAME, PHRASE, UNIT = range(3)

_IN_NOUN_PHRASE = AN_ADJECTIVE | A_NUMERAL | A_DETERMINER
_GO_ON_TO_NOUNS = _IN_NOUN_PHRASE | A_NOUN | A_DEGREE | A_VERB
_OPENS_NOUN_PHRASE = A_DETERMINER | A_PRONOUN
_LINKS = A_PREPOSITION | A_COORDINATOR


@kernel
def parse(table: np.ndarray) -> None:
    """Choose each word's class, and set its `part` and what it `opens`."""
    last, part, end = EDGE, 0, -1
    for index in range(len(table)):
        while end < index or table[end]["pause"] != FULL_STOP:
            end += 1
        row = table[index]
        ahead = EDGE if row["pause"] else int(table[index + 1]["chosen"])
        if row["classes"][1]:
            row["choice"] = _choose(table, index, last, part, ahead)
            row["chosen"] = row["classes"][row["choice"]]
        this = int(row["chosen"])
        if part and row["flags"] & GLUED:
            opens = SAME
        elif this & NOMINAL:
            part, opens = _place_nominal(this, last, part, ahead)
        elif this & (VERBAL | A_CONTRACTION):
            is_question = table[end]["flags"] & QUESTION_MARK != 0
            part, opens = _place_verb(this, last, part, ahead, is_question)
        elif this & A_THAT and _is_demonstrative(table, index, last, ahead):
            part, opens = _place_nominal(this | A_DETERMINER, last, part, ahead)
        elif this & A_PREPOSITION:
            part, opens = _place_preposition(this, last, part, ahead)
        else:
            part, opens = _place_other(this, last, part, ahead)
        row["part"], row["opens"], row["pos"] = part, opens, this >> POS_SHIFT & FIELD_MASK
        last, part = (EDGE, 0) if row["pause"] else (this, part)


@kernel
def _choose(table: np.ndarray, index: int, last: int, part: int, ahead: int) -> int:
    """The index, among a word's classes, of the commonest that can stand here."""
    classes, flags = table[index]["classes"], table[index]["flags"]
    if flags & CAPITAL and last != EDGE:  # part of a name
        return _first(classes, A_NOUN, AN_ADJECTIVE)
    if last & _IN_NOUN_PHRASE and not last & STANDS_ALONE:  # the walk, a light rain
        modifies = ahead & HEAD
        if ahead != EDGE and (ahead & ING or not classes[0] & A_NOUN):
            for traits in table[index + 1]["classes"]:
                modifies |= traits & HEAD
        return _first(classes, AN_ADJECTIVE if modifies else A_NOUN, A_NOUN | AN_ADJECTIVE)
    if last & BEFORE_PARTICIPLES:  # is open
        return _no_present_verb(classes)
    if (last & A_PRONOUN and part <= SUBJECT) or last & BEFORE_ROOTS:
        return 0 if classes[0] & AN_ADVERB else _first(classes, AN_AUXILIARY, A_VERB)
    after_preposition = last & A_PREPOSITION and not last & TO
    if ahead & _OPENS_NOUN_PHRASE and not after_preposition:  # water the plants
        has_verb = last & A_VERB or (last & A_NOUN and part > VERB_GROUP)
        if has_verb or not classes[0] & (A_NOUN | AN_ADJECTIVE):
            return 0
        return _first(classes, A_VERB, A_VERB)
    if after_preposition or last & A_VERB:  # for help, needs help
        return _no_present_verb(classes)
    if last & A_NOUN and (part >= OBJECT or ahead & (AN_AUXILIARY | OF)):
        return _no_present_verb(classes)  # the bus stop is
    if last & A_NOUN and part == SUBJECT and not ahead & (A_NOUN | A_VERB):
        agrees = (table[index - 1]["flags"] ^ flags) & ENDS_IN_S  # dogs bark, a dog barks
        return _first(classes, A_VERB, A_VERB) if agrees else 0
    return 0


@kernel
def _no_present_verb(classes: np.ndarray) -> int:
    """The index of the first class that is not a verb in the present tense, or 0."""
    for index in range(len(classes)):
        if classes[index] and not (classes[index] & A_VERB and classes[index] & PRESENT):
            return index
    return 0


@kernel
def _first(classes: np.ndarray, wanted: int, otherwise: int) -> int:
    """The index of the first class with a `wanted` trait, or else with one of `otherwise`, or 0."""
    for traits in (wanted, otherwise):
        for index in range(len(classes)):
            if classes[index] & traits:
                return index
    return 0


@kernel
def _place_nominal(this: int, last: int, part: int, ahead: int) -> tuple[int, int]:
    """The noun phrase."""
    if last & _LINKS and part not in (0, VERB_GROUP):
        begins_clause = part == MODIFIER and (
            last & A_COORDINATOR or this & NOMINATIVE or (last & OPENS_CLAUSES and this & A_PRONOUN)
        )
        return (SUBJECT, PHRASE) if begins_clause else (part, SAME)
    if last & (_GO_ON_TO_NOUNS | WHOSE) and this & HEAD and part not in (0, VERB_GROUP):
        return part, SAME
    if part <= MODIFIER:
        return SUBJECT, PHRASE
    before_verb = ahead & AN_AUXILIARY or (ahead & A_VERB and not last & A_VERB)
    if this & NOMINATIVE or (this & ANY_CASE and before_verb):
        return SUBJECT, UNIT
    if part == VERB_GROUP:
        return OBJECT, PHRASE
    return part, PHRASE


@kernel
def _place_verb(this: int, last: int, part: int, ahead: int, is_question: bool) -> tuple[int, int]:
    """The verb chain: auxiliaries, then one main verb."""
    if this & A_CONTRACTION:
        return VERB_GROUP, UNIT if part > MODIFIER else PHRASE
    is_modified = last & (A_DETERMINER | A_NUMERAL) and not last & MAY_STAND_ALONE
    if is_modified and this & A_VERB and (last & A_DETERMINER or this & ING):
        return part, SAME  # the sleeping beauty
    if this & ING and last & _LINKS and part > MARKER:
        return part, SAME  # of looking
    if is_question and part <= MODIFIER and this & AN_AUXILIARY and ahead & NOMINAL:
        return max(part, MARKER), SAME  # inverted
    if part < VERB_GROUP:
        return VERB_GROUP, SAME if last & TO else PHRASE
    is_second_verb = last & A_VERB and this & (PRESENT | PAST | AN_AUXILIARY)
    if part == VERB_GROUP and not is_second_verb:
        return VERB_GROUP, SAME
    return VERB_GROUP, SAME if last & TO else UNIT


@kernel
def _place_other(this: int, last: int, part: int, ahead: int) -> tuple[int, int]:
    """Adverb chains, and the words that open a unit sentence."""
    if this & (AN_ADVERB | A_DEGREE):
        if this & SO and part > VERB_GROUP and not ahead & (AN_ADJECTIVE | AN_ADVERB):
            return MODIFIER, UNIT
        if this & THERE and ahead & AN_AUXILIARY:  # there is
            return SUBJECT, UNIT if part > MODIFIER else PHRASE
        if last & (A_DETERMINER | A_DEGREE | AN_ADVERB | _LINKS) and part:
            return part, SAME
        if part in (SUBJECT, VERB_GROUP):
            return VERB_GROUP, PHRASE if part == SUBJECT else SAME
        return (MODIFIER if part <= MODIFIER else TAIL), PHRASE
    if this & A_COORDINATOR and part > MODIFIER:  # salt and pepper, came and went; not "and he"
        joins_nouns = last & NOMINAL and ahead & NOMINAL and not ahead & NOMINATIVE
        joins = ahead & A_VERB != 0 if part == VERB_GROUP else bool(joins_nouns)
        if joins:
            return part, PHRASE
    if this & AN_INTERJECTION or (this & AN_INTERROGATIVE and part == 0):
        return (MARKER, PHRASE) if part <= MARKER else (part, SAME)
    opens = UNIT if part > MODIFIER and not last & A_PREPOSITION else SAME
    is_subject = this & (AN_INTERROGATIVE | A_THAT) and ahead & VERBAL
    return SUBJECT if is_subject else MODIFIER, opens


@kernel
def _place_preposition(this: int, last: int, part: int, ahead: int) -> tuple[int, int]:
    if this & TO and ahead & VERBAL and not ahead & ING:  # an infinitive
        return (VERB_GROUP, SAME) if part == VERB_GROUP else (SUBJECT, UNIT if part else PHRASE)
    if this & OPENS_CLAUSES and ahead & (NOMINATIVE | ANY_CASE | A_CONTRACTION):
        return MODIFIER, UNIT if part > MODIFIER else SAME
    if last & (_LINKS | A_CONJUNCTION) and part not in (0, VERB_GROUP):
        return part, SAME
    if ahead == EDGE and part:  # stranded
        return part, SAME
    if last & A_VERB and (this & SURE_PARTICLE or (this & PARTICLE and not ahead & NOMINAL)):
        return part, SAME
    if part <= MODIFIER:
        return MODIFIER, PHRASE
    if part == SUBJECT or (this & OF and last & NOMINAL):
        return part, PHRASE
    return TAIL, PHRASE


@kernel
def _is_demonstrative(table: np.ndarray, index: int, last: int, ahead: int) -> bool:
    """in that house, That is mine, I like that; but not "said that he" or "the dog that ran"."""
    if ahead == EDGE or last & (EDGE | _LINKS | A_CONJUNCTION):
        return not ahead & _OPENS_NOUN_PHRASE
    following = table[index + 1]["flags"]
    is_singular = ahead & A_NOUN and not following & (ENDS_IN_S | CAPITAL)
    if following & IS_TIME or (is_singular and last & A_DETERMINER):
        return True  # the bonus that year, all that noise
    if table[index - 1]["flags"] & REPORTS or not last & VERBAL:
        return False
    return ahead & (A_NOUN | AN_ADJECTIVE | A_PREPOSITION | AN_ADVERB) != 0
