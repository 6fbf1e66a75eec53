"""Knowledge of English that is given, not learned: affixes, function words and regular endings."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from utter.core.plurals import VOICELESS, plural_ending
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.lexicon.alphabets.arpabet import VOWELS

_VOWEL_LETTERS = frozenset("aeiouy")


@cache
def word_lists(name: str) -> dict[str, tuple[str, ...]]:
    """The words under each [heading] of a data file."""
    lines = (Path(__file__).parent / "data" / name).read_text(encoding="utf-8").splitlines()
    sections = " ".join(line for line in lines if not line.startswith("#")).split("[")[1:]
    return {kind: tuple(words.split()) for kind, words in (part.split("]") for part in sections)}


def _past(stem: Phones) -> Phones:
    """The phones of -ed after a stem."""
    if stem[-1] in ("T", "D"):
        return ("IH0", "D")
    return ("T",) if stem[-1] in VOICELESS else ("D",)


def _syllabic(*consonant: str) -> Callable[[Phones], Phones]:
    """An ending that is a consonant after a vowel, and takes a schwa after a consonant."""
    return lambda stem: consonant if strip_digit(stem[-1]) in VOWELS else ("AH0", *consonant)


# Regular endings, longest first, and their phones after a given stem.
ENDINGS: dict[str, Callable[[Phones], Phones]] = {
    "ness": lambda stem: ("N", "AH0", "S"),
    "less": lambda stem: ("L", "AH0", "S"),
    "ing": lambda stem: ("IH0", "NG"),
    "est": lambda stem: ("AH0", "S", "T"),
    "'ll": _syllabic("L"),
    "'ve": _syllabic("V"),
    "'re": lambda stem: ("ER0",),
    "'ed": _past,
    "'s": plural_ending,
    "'d": _past,
    "es": plural_ending,
    "ed": _past,
    "er": lambda stem: ("ER0",),
    "ly": lambda stem: ("IY0",) if stem[-1] == "L" else ("L", "IY0"),
    "s": plural_ending,
    "'": lambda stem: (),
}
_BY_LAST_LETTER = {last[-1]: [each for each in ENDINGS if each[-1] == last[-1]] for last in ENDINGS}

# With these endings, a listed stem predicts the word at least as well as the rules do. With the
# others, look-alikes are too common ("Rader" is not "rad" + "er").
_INFLECTIONS = frozenset(ENDINGS) - {"ness", "less", "est", "er", "ly"}
_SHORTEST_STEM = 4


def from_listed_stem(word: str, variants: Callable[[str], list[Phones]]) -> Phones | None:
    """The phones of an unlisted word that is a listed stem with a regular inflection."""
    for stem, ending in stems(word):
        likely = ending in _INFLECTIONS and (len(stem) >= _SHORTEST_STEM or ending[0] == "'")
        if likely and (listed := variants(stem)):
            return inflect(listed[0], ending)
    return None


def stems(word: str) -> list[tuple[str, str]]:
    """The ways to split `word` into (stem, regular ending), likeliest first."""
    return [
        (stem, ending)
        for ending in _BY_LAST_LETTER.get(word[-1:], ())
        if word.endswith(ending) and len(word) > len(ending)
        for stem in _stem_spellings(word[: -len(ending)], ending)
    ]


def inflect(stem: Phones, ending: str) -> Phones:
    """The phones of a stem with one of ENDINGS."""
    added = ENDINGS[ending](stem)
    if not VOWELS.isdisjoint(stem):  # the stem's vowels have no stress digits, so add none
        added = tuple(map(strip_digit, added))
    return stem + added


def _stem_spellings(front: str, ending: str) -> list[str]:
    """The possible stems, given the letters before an ending: "tries", "hoping", "hopping"."""
    if ending[0] == "'":
        return [front]
    if ending == "s":
        return [] if front.endswith(("s", "'")) else [front]
    with_y = [front[:-1] + "y"] if front.endswith("i") and ending != "ing" else []
    if ending[0] not in _VOWEL_LETTERS:
        return [*with_y, front]
    if ending == "es":  # a stem in "e" takes the plain "s", and comes first
        plain = [front] if front.endswith(("s", "x", "z", "ch", "sh", "o")) else []
        return [front + "e", *with_y, *plain]
    if len(front) > 2 and front[-1] == front[-2] and front[-1] not in _VOWEL_LETTERS:
        return [front, front[:-1], front + "e"]
    return [*with_y, front + "e", front]
