"""A word class as the bits of one number, which is how the kernels see it."""

from functools import cache

from utter.core.records import PARTS_OF_SPEECH
from utter.text.word_classes import WordClass

# The forms of word that the trees of prominence tell apart; the last that fits.
FORMS = ("", "VAO", "VAP", "VAR", "VAQ", "VAG", "N2", "AD", "AQ", "BN", "P2U")
POS_NAMES = (None, *PARTS_OF_SPEECH)

# The lowest bits hold three numbers: the role, the form and the part of speech.
ROLE_AT, FORM_AT, POS_AT, NUMBER = 0, 4, 8, 15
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
    """A bit for the classes whose codes begin so. A ? stands for any letter."""
    _CODES[bit := CONTENT << len(_CODES) + 1] = codes.split()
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
    form = max(at for at, start in enumerate(FORMS) if code.startswith(start))
    numbers = (
        word_class.role << ROLE_AT | form << FORM_AT | POS_NAMES.index(word_class.pos) << POS_AT
    )
    general = code[:1] + "?" + code[2:]
    traits = sum(
        bit
        for bit, starts in _CODES.items()
        if any((general if "?" in start else code).startswith(start) for start in starts)
    )
    return numbers | 1 << _FIRST_BIT + word_class.role | CONTENT * word_class.content | traits
