"""The parser's dictionary: each word's classes in order of frequency."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from utter.text.numerals import NUMBER_WORDS
from utter.text.tables.function_words import CLASSES_BY_ENDING, WORDS_BY_CLASSES

DATA = Path(__file__).with_name("data")

# The roles: the coarse classes that the parser acts on. The first five can be in a noun phrase.
(
    NOUN,
    ADJECTIVE,
    NUMERAL,
    DETERMINER,
    PRONOUN,
    VERB,
    AUXILIARY,
    CONTRACTION,
    ADVERB,
    DEGREE,
    PREPOSITION,
    COORDINATOR,
    CONJUNCTION,
    INTERROGATIVE,
    THAT,
    INTERJECTION,
) = range(16)


@dataclass(frozen=True, slots=True, eq=False)  # one object for each code; slots read fastest
class WordClass:
    """A class of the paper's appendix, and what follows from its code."""

    code: str
    role: int
    content: bool  # a content word, and not a function word
    pos: str | None  # for the stress rule


# By the prefix of a code: its role, and its part of speech if it is a content word. The longest
# prefix wins.
_MEANINGS: dict[str, tuple[int, str | None]] = {
    "N": (NOUN, "noun"),
    "N2": (ADJECTIVE, "noun"),  # a possessive modifies the noun that follows
    "A": (ADJECTIVE, "adjective"),
    "A#": (NUMERAL, "adjective"),
    "AQ": (DETERMINER, "adjective"),
    "AD": (DETERMINER, "adjective"),
    "ADA": (THAT, None),
    "T": (DETERMINER, None),
    "M": (PRONOUN, None),
    "M2": (DETERMINER, None),
    "M7": (DETERMINER, None),
    "MV": (CONTRACTION, None),
    "W": (INTERROGATIVE, None),
    "V": (VERB, "verb"),
    **dict.fromkeys(("VX", "VB", "VD", "VH"), (AUXILIARY, None)),
    **dict.fromkeys(("VXN", "VBN", "VDN", "VHN"), (AUXILIARY, "verb")),
    "B": (ADVERB, "adverb"),
    "BI": (DEGREE, None),
    "P": (PREPOSITION, None),
    "C": (CONJUNCTION, None),
    "C1A": (COORDINATOR, None),
    "C1R": (COORDINATOR, None),
    "C3": (ADVERB, "adverb"),
    "I": (INTERJECTION, "adverb"),
}


@cache
def classes_of_codes(codes: str) -> tuple[WordClass, ...]:
    """The classes with these codes, which are split by spaces."""
    if " " in codes:
        return tuple(classes_of_codes(code)[0] for code in codes.split())
    role, pos = next(_MEANINGS[codes[:n]] for n in (3, 2, 1) if codes[:n] in _MEANINGS)
    return (WordClass(codes, role, pos is not None, pos or "function"),)


def _by_word(table: dict[str, str]) -> dict[str, tuple[WordClass, ...]]:
    return {
        word: classes_of_codes(codes) for codes, words in table.items() for word in words.split()
    }


FUNCTION_WORDS = _by_word(WORDS_BY_CLASSES)
NOUNS, NUMERALS = classes_of_codes("N"), classes_of_codes("A#")
_NOUN_OR_VERB = classes_of_codes("N VAO")
FOREIGN = (WordClass("N", NOUN, True, None),)  # any word of another language
_ENDINGS = _by_word(CLASSES_BY_ENDING)


@cache
def dictionary() -> dict[str, tuple[WordClass, ...]]:
    """The ordinary words of English, without names."""
    words: dict[str, tuple[WordClass, ...]] = {}
    for line in (DATA / "word_classes.txt").read_text(encoding="ascii").splitlines():
        codes, _, members = line.partition("\t")
        words.update(dict.fromkeys(members.split(), classes_of_codes(codes)))
    words.update(dict.fromkeys(NUMBER_WORDS, NUMERALS))
    words.update(FUNCTION_WORDS)
    return words


@cache
def may_be_numeral(classes: tuple[WordClass, ...]) -> bool:
    return any(word_class.role == NUMERAL for word_class in classes)


def guess(word: str, capital: bool = False) -> tuple[WordClass, ...]:
    """The classes of a word that is not in the dictionary: a name, or as its ending suggests."""
    if capital and not word.endswith("'s"):
        return NOUNS
    for length in range(min(5, len(word) - 2), 1, -1):
        if classes := _ENDINGS.get(word[-length:]):
            return classes
    return _NOUN_OR_VERB
