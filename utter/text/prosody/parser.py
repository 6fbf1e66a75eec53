"""Umeda and Teranishi's surface-structure analyser.

It goes left to right with one word of lookahead and no backtracking. Each word gets its
commonest class that fits, and one of the seven Parts of a unit sentence. Where the order of the
Parts would reverse, a new unit sentence begins.
"""

from functools import cache

from utter.text.tables.function_words import REPORTING_VERBS
from utter.text.tokens import Token
from utter.text.word_classes import (
    ADJECTIVE,
    ADVERB,
    AUXILIARY,
    CONJUNCTION,
    CONTRACTION,
    COORDINATOR,
    DEGREE,
    DETERMINER,
    INTERJECTION,
    INTERROGATIVE,
    NOUN,
    NUMERAL,
    PREPOSITION,
    PRONOUN,
    THAT,
    VERB,
    WordClass,
    named,
)

MARKER, MODIFIER, SUBJECT, VERB_GROUP, OBJECT, TAIL, TERMINAL = range(1, 8)
SAME, PHRASE, UNIT = range(3)  # what a word opens

_EDGE = WordClass("", INTERJECTION + 1, False, None)  # beyond punctuation
_DEMONSTRATIVE = named("ADI")[0]
_NOTHING = (_EDGE,)
_IN_NOUN_PHRASE = frozenset((ADJECTIVE, NUMERAL, DETERMINER))
_GO_ON_TO_NOUNS = _IN_NOUN_PHRASE | {NOUN, DEGREE, VERB}
_HEADS = frozenset((NOUN, ADJECTIVE, NUMERAL))
_OPENS_NOUN_PHRASE = frozenset((DETERMINER, PRONOUN))
_VERBS = frozenset((VERB, AUXILIARY))
_BEFORE_ROOTS = ("VX", "VD", "MVX", "BN")
_BEFORE_PARTICIPLES = ("VB", "VH", "MVB", "MVH")


def parse(tokens: list[Token]) -> None:
    """Choose each word's class, and set its `part` and what it `opens`."""
    last, part, previous, size = _EDGE, 0, None, len(tokens)
    for at, token in enumerate(tokens, 1):
        ahead = _NOTHING if at == size or token.pause else tokens[at].classes
        this = token.classes[0]
        if token.classes[-1] is not this:
            chosen = _choose(token, last, previous, part, ahead)
            if chosen is not this:
                this, token.classes = chosen, _preferring(chosen, token.classes)
        role = this.role
        if token.glued and part:
            opens = SAME
        elif role <= PRONOUN:
            part, opens = _place_nominal(this, last, part, ahead[0])
        elif role <= CONTRACTION:
            part, opens = _place_verb(this, last, part, ahead[0], tokens)
        elif role == THAT and _is_demonstrative(last, previous, ahead[0]):
            part, opens = _place_nominal(_DEMONSTRATIVE, last, part, ahead[0])
        else:
            part, opens = _place_other(this, last, part, ahead[0])
        token.part, token.opens = part, opens
        if token.pause:
            last, part, previous = _EDGE, 0, None
        else:
            last, previous = this, token


@cache
def _preferring(chosen: WordClass, classes: tuple[WordClass, ...]) -> tuple[WordClass, ...]:
    return chosen, *(each for each in classes if each is not chosen)


def _choose(
    token: Token, last: WordClass, previous: Token | None, part: int, ahead: tuple[WordClass, ...]
) -> WordClass:
    """The commonest class that can stand here."""
    classes, next_role = token.classes, ahead[0].role
    if token.capital and previous:  # part of a name
        return _first(classes, NOUN, ADJECTIVE)
    if last.role in _IN_NOUN_PHRASE and last.code not in ("M7S", "ADI"):  # the walk, a light rain
        modifies = next_role in _HEADS or (
            (classes[0].role != NOUN or ahead[0].code.endswith("G"))
            and any(each.role in _HEADS for each in ahead)
        )
        return _first(classes, ADJECTIVE, NOUN) if modifies else _first(classes, NOUN, ADJECTIVE)
    if last.code.startswith(_BEFORE_PARTICIPLES):  # is open
        return _no_present_verb(classes)
    if (last.role == PRONOUN and part <= SUBJECT) or last.code.startswith(_BEFORE_ROOTS):
        return classes[0] if classes[0].role == ADVERB else _first(classes, AUXILIARY, VERB)
    after_preposition = last.role == PREPOSITION and last.code != "P1T"
    if next_role in _OPENS_NOUN_PHRASE and not after_preposition:  # water the plants
        has_verb = last.role == VERB or (last.role == NOUN and part > VERB_GROUP)
        return classes[0] if has_verb or classes[0].role > ADJECTIVE else _first(classes, VERB)
    if after_preposition or last.role == VERB:  # for help, needs help
        return _no_present_verb(classes)
    if last.role == NOUN and (part >= OBJECT or next_role == AUXILIARY or ahead[0].code == "P1F"):
        return _no_present_verb(classes)  # the bus stop is
    if last.role == NOUN and previous and part == SUBJECT and next_role not in (NOUN, VERB):
        agrees = previous.word.endswith("s") != token.word.endswith("s")  # dogs bark, a dog barks
        return _first(classes, VERB) if agrees else classes[0]
    return classes[0]


def _no_present_verb(classes: tuple[WordClass, ...]) -> WordClass:
    for each in classes:
        if each.role != VERB or each.code[2] != "O":
            return each
    return classes[0]


def _first(classes: tuple[WordClass, ...], *roles: int) -> WordClass:
    for role in roles:
        for each in classes:
            if each.role == role:
                return each
    return classes[0]


def _place_nominal(
    this: WordClass, last: WordClass, part: int, ahead: WordClass
) -> tuple[int, int]:
    """The noun phrase."""
    if last.role in (PREPOSITION, COORDINATOR) and part not in (0, VERB_GROUP):
        begins_clause = part == MODIFIER and (
            last.role == COORDINATOR
            or this.code[:2] == "M1"
            or (last.code == "P3" and this.role == PRONOUN)
        )
        return (SUBJECT, PHRASE) if begins_clause else (part, SAME)
    is_open = last.role in _GO_ON_TO_NOUNS or last.code == "WHS"
    if is_open and this.role <= NUMERAL and part not in (0, VERB_GROUP):
        return part, SAME
    if part <= MODIFIER:
        return SUBJECT, PHRASE
    before_verb = ahead.role == AUXILIARY or (ahead.role == VERB and last.role != VERB)
    if this.code[:2] == "M1" or (this.code[:2] == "M6" and before_verb):
        return SUBJECT, UNIT
    if part == VERB_GROUP:
        return OBJECT, PHRASE
    return part, PHRASE


def _place_verb(
    this: WordClass, last: WordClass, part: int, ahead: WordClass, tokens: list[Token]
) -> tuple[int, int]:
    """The verb chain: auxiliaries, then one main verb."""
    if this.role == CONTRACTION:
        return VERB_GROUP, UNIT if part > MODIFIER else PHRASE
    form = this.code[2]
    is_modified = last.role in (DETERMINER, NUMERAL) and last.code[:2] not in ("AD", "AQ", "M7")
    if is_modified and this.role == VERB and (last.role == DETERMINER or form == "G"):
        return part, SAME  # the sleeping beauty
    if form == "G" and last.role in (PREPOSITION, COORDINATOR) and part > MARKER:
        return part, SAME  # of looking
    is_inverted = part <= MODIFIER and this.role == AUXILIARY and ahead.role <= PRONOUN
    if is_inverted and "?" in tokens[-1].punctuation:
        return max(part, MARKER), SAME
    if part < VERB_GROUP:
        return VERB_GROUP, SAME if last.code == "P1T" else PHRASE
    is_second_verb = last.role == VERB and (form in "OP" or this.role == AUXILIARY)
    if part == VERB_GROUP and not is_second_verb:
        return VERB_GROUP, SAME
    return VERB_GROUP, SAME if last.code == "P1T" else UNIT


def _place_other(this: WordClass, last: WordClass, part: int, ahead: WordClass) -> tuple[int, int]:
    """Prepositional phrases, adverb chains, and the words that open a unit sentence."""
    role = this.role
    if role == PREPOSITION:
        return _place_preposition(this, last, part, ahead)
    if role in (ADVERB, DEGREE):
        if this.code == "BRS" and part > VERB_GROUP and ahead.role not in (ADJECTIVE, ADVERB):
            return MODIFIER, UNIT
        if this.code == "BE" and ahead.role == AUXILIARY:  # there is
            return SUBJECT, UNIT if part > MODIFIER else PHRASE
        if last.role in (DETERMINER, PREPOSITION, DEGREE, ADVERB, COORDINATOR) and part:
            return part, SAME
        if part in (SUBJECT, VERB_GROUP):
            return VERB_GROUP, PHRASE if part == SUBJECT else SAME
        return (MODIFIER if part <= MODIFIER else TAIL), PHRASE
    if role == COORDINATOR and part > MODIFIER and _joins_phrases(last, part, ahead):
        return part, PHRASE
    if role == INTERJECTION or (role == INTERROGATIVE and part == 0):
        return (MARKER, PHRASE) if part <= MARKER else (part, SAME)
    opens = UNIT if part > MODIFIER and last.role != PREPOSITION else SAME
    is_subject = role in (INTERROGATIVE, THAT) and ahead.role in _VERBS
    return SUBJECT if is_subject else MODIFIER, opens


def _place_preposition(
    this: WordClass, last: WordClass, part: int, ahead: WordClass
) -> tuple[int, int]:
    if this.code == "P1T" and ahead.role in _VERBS and ahead.code[2] != "G":  # an infinitive
        return (VERB_GROUP, SAME) if part == VERB_GROUP else (SUBJECT, UNIT if part else PHRASE)
    if this.code == "P3" and ahead.code[:2] in ("M1", "M6", "MV"):
        return MODIFIER, UNIT if part > MODIFIER else SAME
    if last.role in (PREPOSITION, COORDINATOR, CONJUNCTION) and part not in (0, VERB_GROUP):
        return part, SAME
    if ahead is _EDGE and part:  # stranded
        return part, SAME
    if last.role == VERB and (this.code == "P2U" or (this.code == "P2" and ahead.role > PRONOUN)):
        return part, SAME
    if part <= MODIFIER:
        return MODIFIER, PHRASE
    if part == SUBJECT or (this.code == "P1F" and last.role <= PRONOUN):
        return part, PHRASE
    return TAIL, PHRASE


def _joins_phrases(last: WordClass, part: int, ahead: WordClass) -> bool:
    """salt and pepper, came and went; but not "came and he went"."""
    if part == VERB_GROUP:
        return ahead.role == VERB
    return ahead.role <= PRONOUN and ahead.code[:2] != "M1" and last.role <= PRONOUN


def _is_demonstrative(last: WordClass, previous: Token | None, ahead: WordClass) -> bool:
    """in that house, That is mine, I like that; but not "said that he" or "the dog that ran"."""
    if ahead is _EDGE or last.role in (_EDGE.role, PREPOSITION, COORDINATOR, CONJUNCTION):
        return ahead.role not in _OPENS_NOUN_PHRASE
    if previous and previous.word.startswith(REPORTING_VERBS):
        return False
    return last.role in _VERBS and ahead.role in (NOUN, ADJECTIVE, PREPOSITION, ADVERB)
