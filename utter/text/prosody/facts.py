"""What the trees of prominence and breaks see. Learning, deciding and explaining all use this.

Every fact is a small whole number. A word has its own, those of its place in the parse, the same
of both neighbours, and its distances from the pauses and from the ends of the sentence.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import product

import numpy as np

from utter.core.kernels import kernel, may_run_uncompiled
from utter.core.memo import Memo
from utter.files.paths import shipped
from utter.text.table import (
    CAPITAL,
    COMMA,
    EXCLAMATION_MARK,
    FULL_STOP,
    GLUED,
    PUNCTUATED,
    QUESTION_MARK,
    SEMICOLON,
)
from utter.text.tokens import Token, parsed_table
from utter.text.traits import FORM_AT, NUMBER, ROLE_AT
from utter.text.word_classes import INTERJECTION, WordClass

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
NAMES = OF_WORD + OF_PLACE + OF_STRETCH + OF_SENTENCE  # the columns that `Habits.measure` gives
OWN = len(OF_WORD + OF_PLACE)  # of those, the ones that the neighbours see too
NO_WORD = -1  # any fact of a neighbour beyond the sentence
FAR = 15  # words; no distance counts as more
MARKS = ("no mark", "a quotation mark", "a comma", "a semicolon", "a full stop", "? or !")

_ROLE, _FORM, _CAPITAL, _LETTERS, _SYLLABLES, _HABITS = map(
    NAMES.index, ("role", "form", "capital", "letters", "syllables", HABITS[0])
)
_PART, _OPENS, _MARK, _GLUED = map(NAMES.index, OF_PLACE)
_SINCE_PAUSE, _UNTIL_PAUSE, _SINCE_START, _UNTIL_END = map(NAMES.index, OF_STRETCH + OF_SENTENCE)
_SPELT = _PART - _LETTERS  # how many facts the spelling tells
_AS_ITS_KIND = (STEPS,) * len(HABITS)
_LONG = 3  # syllables; all longer words of a role are of one kind
_COMMON = 8191
_VOWELS = re.compile(r"[aeiouy]+(?<![^aeiouyl]e(?=[sd]?$))|^[^aeiouy]+e[sd]?$").findall


class Habits:
    """The HABITS of the words that the corpus has, and for the rest those of their kind."""

    def __init__(self, of_word: dict[str, Facts], of_kind: dict[str, Facts]) -> None:
        self.of_word, self.of_kind = of_word, of_kind
        self._spelt = Memo(self._by_spelling, 50_000)

    def __iter__(self) -> Iterator[dict[str, Facts]]:
        return iter((self.of_word, self.of_kind))

    def measure(self, table: np.ndarray, words: Iterable[str]) -> np.ndarray:
        """The facts of each word of a parsed table, by their NAMES."""
        spelt = np.frombuffer(b"".join(map(self._spelt.__getitem__, words)), np.int8)
        facts = np.empty((len(table), len(NAMES)), np.int8)
        _measure(table, spelt, self._kinds, facts)
        return facts

    def _by_spelling(self, word: str) -> bytes:
        letters, syllables = len(word), syllables_in(word)
        return bytes(
            (
                letters if letters < 12 else 12,
                syllables if syllables < 5 else 5,
                _ranks().get(word, _COMMON + 1).bit_length(),
                *self.of_word.get(word, _AS_ITS_KIND),
            )
        )

    @cached_property
    def _kinds(self) -> np.ndarray:
        roles, sizes = range(INTERJECTION + 1), range(1, _LONG + 1)
        return np.array([[self.of_kind[f"{r} {size}"] for size in sizes] for r in roles], np.int8)


def kind_of(chosen: WordClass, syllables: int) -> str:
    return f"{chosen.role} {min(syllables, _LONG)}"


def syllables_in(word: str) -> int:
    """By the spelling, so that no model or correction moves an accent."""
    return len(_VOWELS(word)) or 1


@cache
def _ranks() -> dict[str, int]:
    with (shipped("training_sets") / "frequent_words.txt").open(encoding="utf-8") as file:
        return dict(zip(file.read(10 * _COMMON).split(), range(1, _COMMON + 1), strict=False))


@kernel
def _measure(table: np.ndarray, spelt: np.ndarray, kinds: np.ndarray, facts: np.ndarray) -> None:
    since_pause = since_start = until_pause = until_end = 0
    for at in range(len(table)):
        row, own = table[at], facts[at]
        chosen, flags, pause = int(row["chosen"]), int(row["flags"]), int(row["pause"])
        own[_ROLE], own[_FORM] = chosen >> ROLE_AT & NUMBER, chosen >> FORM_AT & NUMBER
        own[_CAPITAL], own[_GLUED] = flags & CAPITAL != 0, flags & GLUED != 0
        for name in range(_SPELT):
            own[_LETTERS + name] = spelt[at * _SPELT + name]
        if own[_HABITS] == STEPS:
            for name in range(_PART - _HABITS):
                own[_HABITS + name] = kinds[own[_ROLE], min(own[_SYLLABLES], _LONG) - 1, name]
        own[_PART], own[_OPENS], own[_MARK] = row["part"], row["opens"], _mark(flags, pause)
        own[_SINCE_PAUSE], own[_SINCE_START] = min(since_pause, FAR), min(since_start, FAR)
        since_pause = 0 if pause else since_pause + 1
        since_start = 0 if pause == FULL_STOP else since_start + 1
    for at in range(len(table) - 1, -1, -1):
        pause = int(table[at]["pause"])
        until_pause = 0 if pause else until_pause + 1
        until_end = 0 if pause == FULL_STOP else until_end + 1
        facts[at, _UNTIL_PAUSE], facts[at, _UNTIL_END] = min(until_pause, FAR), min(until_end, FAR)


@kernel
def _mark(flags: int, pause: int) -> int:
    """One of the MARKS."""
    if pause < COMMA:
        return 1 if flags & PUNCTUATED else 0
    if flags & (QUESTION_MARK | EXCLAMATION_MARK):
        return 5
    return 4 if pause == FULL_STOP else 3 if flags & SEMICOLON else 2


def rows(tokens: list[Token], habits: Habits) -> list[Facts]:
    """The ATTRIBUTES of each word of a parsed sentence."""
    with may_run_uncompiled(len(tokens) * 1e-5):
        facts = habits.measure(parsed_table(tokens), [token.word for token in tokens]).tolist()
    own = [[NO_WORD] * OWN, *(each[:OWN] for each in facts), [NO_WORD] * OWN]
    return [(*own[at], *own[at + 1], *own[at + 2], *each[OWN:]) for at, each in enumerate(facts)]
