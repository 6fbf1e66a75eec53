"""What the trees of prominence and breaks see. Learning, deciding and explaining all use this.

Every fact is a small whole number. A word has its own, those of its place in the parse, the same
of both neighbours, and its distances from the pauses and from the ends of the sentence.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from utter.files.paths import shipped
from utter.text.tokens import COMMA, FULL_STOP, Token
from utter.text.word_classes import WordClass

Facts = tuple[int, ...]

# How the readers of the corpus treated a word, each in STEPS steps.
HABITS = ("strength", "lifts next", "lifts last", "break after", "break before")
STEPS = 32
OF_WORD = ("role", "form", "capital", "letters", "syllables", "rarity", *HABITS)
OF_PLACE = ("part", "opens", "mark", "glued")
OF_STRETCH, OF_SENTENCE = ("since pause", "until pause"), ("since start", "until end")
SIDES = (-1, 0, 1)
ATTRIBUTES = (
    *(f"{name}[{side:+}]" for side, name in product(SIDES, OF_WORD + OF_PLACE)),
    *OF_STRETCH,
    *OF_SENTENCE,
)
NO_WORD, NO_PLACE = (-1,) * len(OF_WORD), (-1,) * len(OF_PLACE)  # beyond the sentence
FAR = 15  # words; no distance counts as more
FORMS = ("", "VAO", "VAP", "VAR", "VAQ", "VAG", "N2", "AD", "AQ", "BN", "P2U")
MARKS = ("no mark", "a quotation mark", "a comma", "a semicolon", "a full stop", "? or !")

_COMMON = 8191
_VOWELS = re.compile(r"[aeiouy]+(?<![^aeiouyl]e(?=[sd]?$))|^[^aeiouy]+e[sd]?$").findall


class Habits(NamedTuple):
    """The HABITS of the words that the corpus has, and for the rest those of their kind."""

    of_word: dict[str, Facts]
    of_kind: dict[str, Facts]


def kind_of(chosen: WordClass, syllables: int) -> str:
    return f"{chosen.role} {syllables if syllables < 3 else 3}"


def syllables_in(word: str) -> int:
    """By the spelling, so that no model or correction moves an accent."""
    return len(_VOWELS(word)) or 1


@cache
def _ranks() -> dict[str, int]:
    with (shipped("training_sets") / "frequent_words.txt").open(encoding="utf-8") as file:
        return dict(zip(file.read(10 * _COMMON).split(), range(1, _COMMON + 1), strict=False))


@cache
def _form(chosen: WordClass) -> int:
    return max(at for at, code in enumerate(FORMS) if chosen.code.startswith(code))


def of_word(habits: Habits, word: str, chosen: WordClass, capital: bool) -> Facts:
    letters, syllables = len(word), syllables_in(word)
    return (
        chosen.role,
        _form(chosen),
        capital,
        letters if letters < 12 else 12,
        syllables if syllables < 5 else 5,
        _ranks().get(word, _COMMON + 1).bit_length(),
    ) + (habits.of_word.get(word) or habits.of_kind[kind_of(chosen, syllables)])


def of_place(part: int, opens: int, punctuation: str, pause: int, glued: bool) -> Facts:
    if pause < COMMA:
        mark = int(bool(punctuation))
    elif "?" in punctuation or "!" in punctuation:
        mark = 5
    else:
        mark = 4 if pause == FULL_STOP else 3 if ";" in punctuation or ":" in punctuation else 2
    return part, opens, mark, glued


def distances(length: int) -> Iterator[Facts]:
    """From both ends of a run of words, for each of them."""
    return ((min(at, FAR), min(length - 1 - at, FAR)) for at in range(length))


def stops(tokens: list[Token]) -> list[int]:
    """Where each run of words stops, at a written pause."""
    return [at for at, token in enumerate(tokens, 1) if token.pause]


def rows(tokens: list[Token], habits: Habits) -> list[Facts]:
    """The ATTRIBUTES of each word of a parsed sentence."""
    own = [
        of_word(habits, t.word, t.classes[0], t.capital)
        + of_place(t.part, t.opens, t.punctuation, t.pause, t.glued)
        for t in tokens
    ]
    own = [NO_WORD + NO_PLACE, *own, NO_WORD + NO_PLACE]
    near = [
        each for start, stop in pairwise([0, *stops(tokens)]) for each in distances(stop - start)
    ]
    return [
        own[at] + own[at + 1] + own[at + 2] + near[at] + far
        for at, far in enumerate(distances(len(tokens)))
    ]
