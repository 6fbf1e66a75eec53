"""The features that the prosody model sees, for learning, predicting and explaining alike.

Every feature is a small integer. A word has features of its spelling, of how the corpus's readers
said it and of its place in the parse; the same of both neighbours; and its distances from the
pauses and from the ends of the sentence.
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
from utter.text.traits import FIELD_MASK, FORM_SHIFT, ROLE_SHIFT
from utter.text.word_classes import INTERJECTION, WordClass

Features = tuple[int, ...]

# How the corpus's readers said a word, each quantised to STEPS levels: its prominence, what it adds
# to the prominence of the next word and of the one before, and how often it has a break after it
# and before it. The names are stored in the model's file.
STATISTICS = ("strength", "lifts next", "lifts last", "break after", "break before")
STEPS = 32
WORD_FEATURES = ("role", "form", "capital", "letters", "syllables", "rarity", *STATISTICS)
PARSE_FEATURES = ("part", "opens", "mark", "glued")
PAUSE_DISTANCES, SENTENCE_DISTANCES = ("since pause", "until pause"), ("since start", "until end")
SIDES = (-1, 0, 1)
ATTRIBUTES = (
    *(f"{name}[{side:+}]" for side, name in product(SIDES, WORD_FEATURES + PARSE_FEATURES)),
    *PAUSE_DISTANCES,
    *SENTENCE_DISTANCES,
)
# The columns that `WordStatistics.measure` gives.
NAMES = WORD_FEATURES + PARSE_FEATURES + PAUSE_DISTANCES + SENTENCE_DISTANCES
# The first so many of those columns are also features of the word's neighbours.
SHARED_WITH_NEIGHBOURS = len(WORD_FEATURES + PARSE_FEATURES)
# The value of any feature of a neighbour beyond the end of the sentence.
NO_WORD = -1
MAX_DISTANCE = 15  # words; no distance counts as more
MARKS = ("no mark", "a quotation mark", "a comma", "a semicolon", "a full stop", "? or !")

_ROLE, _FORM, _CAPITAL, _LETTERS, _SYLLABLES, _STATISTICS = map(
    NAMES.index, ("role", "form", "capital", "letters", "syllables", STATISTICS[0])
)
_PART, _OPENS, _MARK, _GLUED = map(NAMES.index, PARSE_FEATURES)
_SINCE_PAUSE, _UNTIL_PAUSE, _SINCE_START, _UNTIL_END = map(
    NAMES.index, PAUSE_DISTANCES + SENTENCE_DISTANCES
)
_FROM_SPELLING = _PART - _LETTERS  # how many features depend on the spelling alone
_UNSEEN = (STEPS,) * len(STATISTICS)  # marks a word that takes the statistics of its kind
_LONG = 3  # syllables; all longer words of a role are of one kind
_RANKED_WORDS = 8191
_NO_MARK, _QUOTATION_MARK, _COMMA, _SEMICOLON, _FULL_STOP, _QUESTION_OR_EXCLAMATION = range(6)
_VOWELS = re.compile(r"[aeiouy]+(?<![^aeiouyl]e(?=[sd]?$))|^[^aeiouy]+e[sd]?$").findall


class WordStatistics:
    """The STATISTICS of each word in the corpus, and of each kind of word for all the others."""

    def __init__(self, of_word: dict[str, Features], of_kind: dict[str, Features]) -> None:
        self.of_word, self.of_kind = of_word, of_kind
        self._spelling_features = Memo(self._by_spelling, 50_000)

    def __iter__(self) -> Iterator[dict[str, Features]]:
        return iter((self.of_word, self.of_kind))

    def measure(self, table: np.ndarray, words: Iterable[str]) -> np.ndarray:
        """The features of a parsed word table, as an array of shape (words, len(NAMES))."""
        from_spelling = np.frombuffer(
            b"".join(map(self._spelling_features.__getitem__, words)), np.int8
        )
        features = np.empty((len(table), len(NAMES)), np.int8)
        _measure(table, from_spelling, self._kinds, features)
        return features

    def _by_spelling(self, word: str) -> bytes:
        letters, syllables = len(word), syllables_in(word)
        return bytes(
            (
                letters if letters < 12 else 12,
                syllables if syllables < 5 else 5,
                _ranks().get(word, _RANKED_WORDS + 1).bit_length(),
                *self.of_word.get(word, _UNSEEN),
            )
        )

    @cached_property
    def _kinds(self) -> np.ndarray:
        roles, sizes = range(INTERJECTION + 1), range(1, _LONG + 1)
        return np.array([[self.of_kind[f"{r} {size}"] for size in sizes] for r in roles], np.int8)


def kind_of(chosen: WordClass, syllables: int) -> str:
    """The key in `WordStatistics.of_kind`: a word's role and its number of syllables."""
    return f"{chosen.role} {min(syllables, _LONG)}"


def syllables_in(word: str) -> int:
    """Count syllables by the spelling, so that no model or correction changes prominence."""
    return len(_VOWELS(word)) or 1


@cache
def _ranks() -> dict[str, int]:
    with (shipped("training_sets") / "frequent_words.txt").open(encoding="utf-8") as file:
        return dict(
            zip(file.read(10 * _RANKED_WORDS).split(), range(1, _RANKED_WORDS + 1), strict=False)
        )


@kernel
def _measure(
    table: np.ndarray, from_spelling: np.ndarray, kinds: np.ndarray, features: np.ndarray
) -> None:
    """Fill `features`. `kinds` has the shape (roles, numbers of syllables, STATISTICS)."""
    since_pause = since_start = until_pause = until_end = 0
    for index in range(len(table)):
        row, word = table[index], features[index]
        chosen, flags, pause = int(row["chosen"]), int(row["flags"]), int(row["pause"])
        word[_ROLE], word[_FORM] = (
            chosen >> ROLE_SHIFT & FIELD_MASK,
            chosen >> FORM_SHIFT & FIELD_MASK,
        )
        word[_CAPITAL], word[_GLUED] = flags & CAPITAL != 0, flags & GLUED != 0
        for column in range(_FROM_SPELLING):
            word[_LETTERS + column] = from_spelling[index * _FROM_SPELLING + column]
        if word[_STATISTICS] == STEPS:
            for column in range(_PART - _STATISTICS):
                word[_STATISTICS + column] = kinds[
                    word[_ROLE], min(word[_SYLLABLES], _LONG) - 1, column
                ]
        word[_PART], word[_OPENS], word[_MARK] = row["part"], row["opens"], _mark(flags, pause)
        word[_SINCE_PAUSE], word[_SINCE_START] = (
            min(since_pause, MAX_DISTANCE),
            min(since_start, MAX_DISTANCE),
        )
        since_pause = 0 if pause else since_pause + 1
        since_start = 0 if pause == FULL_STOP else since_start + 1
    for index in range(len(table) - 1, -1, -1):
        pause = int(table[index]["pause"])
        until_pause = 0 if pause else until_pause + 1
        until_end = 0 if pause == FULL_STOP else until_end + 1
        features[index, _UNTIL_PAUSE], features[index, _UNTIL_END] = (
            min(until_pause, MAX_DISTANCE),
            min(until_end, MAX_DISTANCE),
        )


@kernel
def _mark(flags: int, pause: int) -> int:
    """The index in MARKS of a word's punctuation."""
    if pause < COMMA:
        return _QUOTATION_MARK if flags & PUNCTUATED else _NO_MARK
    if flags & (QUESTION_MARK | EXCLAMATION_MARK):
        return _QUESTION_OR_EXCLAMATION
    if pause == FULL_STOP:
        return _FULL_STOP
    return _SEMICOLON if flags & SEMICOLON else _COMMA


def feature_rows(tokens: list[Token], statistics: WordStatistics) -> list[Features]:
    """The ATTRIBUTES of each word of a parsed sentence."""
    with may_run_uncompiled(len(tokens) * 1e-5):
        features = statistics.measure(
            parsed_table(tokens), [token.word for token in tokens]
        ).tolist()
    shared = [
        [NO_WORD] * SHARED_WITH_NEIGHBOURS,
        *(row[:SHARED_WITH_NEIGHBOURS] for row in features),
        [NO_WORD] * SHARED_WITH_NEIGHBOURS,
    ]
    return [
        (*shared[index], *shared[index + 1], *shared[index + 2], *row[SHARED_WITH_NEIGHBOURS:])
        for index, row in enumerate(features)
    ]
