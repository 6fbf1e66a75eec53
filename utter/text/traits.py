"""Traits: a word class packed into the bits of one integer, for the kernels."""

from functools import cache

from utter.core.records import PARTS_OF_SPEECH
from utter.text.word_classes import WordClass

# The inflections and subclasses that the prosody model tells apart, as prefixes of class codes. A
# class has the last one that fits.
FORMS = ("", "VAO", "VAP", "VAR", "VAQ", "VAG", "N2", "AD", "AQ", "BN", "P2U")
POS_NAMES = (None, *PARTS_OF_SPEECH)

# The lowest bits hold three numbers: the role, the index in FORMS and that in POS_NAMES.
ROLE_SHIFT, FORM_SHIFT, POS_SHIFT = 0, 4, 8
FIELD_MASK = 15  # the mask of each
_FIRST_BIT = 12

(  # A bit for each role, in the order of their numbers.
    A_NOUN,
    AN_ADJECTIVE,
    A_NUMERAL,
    A_DETERMINER,
    A_PRONOUN,
    A_VERB,
    AN_AUXILIARY,
    A_CONTRACTION,
    AN_ADVERB,
    A_DEGREE,
    A_PREPOSITION,
    A_COORDINATOR,
    A_CONJUNCTION,
    AN_INTERROGATIVE,
    A_THAT,
    AN_INTERJECTION,
    EDGE,  # no word: what lies beyond punctuation
    CONTENT,
) = (1 << _FIRST_BIT + bit for bit in range(18))
HEAD = A_NOUN | AN_ADJECTIVE | A_NUMERAL
NOMINAL = HEAD | A_DETERMINER | A_PRONOUN
VERBAL = A_VERB | AN_AUXILIARY

_CODES: dict[int, list[str]] = {}


def _trait(codes: str) -> int:
    """Allocate a bit for the classes whose codes have these prefixes. A ? is any letter."""
    bit = CONTENT << (len(_CODES) + 1)
    _CODES[bit] = codes.split()
    return bit


PRESENT, PAST, ING = _trait("V?O"), _trait("V?P"), _trait("V?G")
HAVE = _trait("VH")
BEFORE_ROOTS, BEFORE_PARTICIPLES = _trait("VX VD MVX BN"), _trait("VB VH MVB MVH")
NOMINATIVE, ANY_CASE = _trait("M1"), _trait("M6")  # he; it
STANDS_ALONE = _trait("M7S ADI")  # a determiner that often has no noun: her, this
MAY_STAND_ALONE = _trait("AD AQ M7")
WHOSE, THERE, SO = _trait("WHS"), _trait("BE"), _trait("BRS")
TO, OF = _trait("P1T"), _trait("P1F")
PARTICLE, SURE_PARTICLE, OPENS_CLAUSES = _trait("P2"), _trait("P2U"), _trait("P3")


@cache
def traits_of(word_class: WordClass) -> int:
    code = word_class.code
    form = max(index for index, start in enumerate(FORMS) if code.startswith(start))
    numbers = (
        word_class.role << ROLE_SHIFT
        | form << FORM_SHIFT
        | POS_NAMES.index(word_class.pos) << POS_SHIFT
    )
    general = code[:1] + "?" + code[2:]
    traits = sum(
        bit
        for bit, starts in _CODES.items()
        if any((general if "?" in start else code).startswith(start) for start in starts)
    )
    content = CONTENT if word_class.content else 0
    return numbers | 1 << (_FIRST_BIT + word_class.role) | content | traits
