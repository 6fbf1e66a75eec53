"""Which words of a text the oracle is asked about, and in what order."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place
from utter.reading.spoken_forms import shipped_senses

# Added to each guess's chance of error. Confident rules can still be wrong, especially if they
# were learned from few words.
_BASE_ERROR = 0.1
_CONTEXT = 36  # characters that are shown on each side of a word


class LessonWord(NamedTuple):
    """A word of the user's text, where it first occurs as this part of speech."""

    word: str
    pos: str | None = None
    context: tuple[str, str, str] = ("", "", "")  # the text before, the word as written, after
    times: int = 1  # occurrences in the text
    sense: Phones | None = None  # the phones that this sentence gives a homograph or spelt word
    spelt_out: bool = False  # read as several spoken words, like "SQL"
    place: Place | None = None
    name: str = ""  # under which a lesson records its progress, if not the word itself
    offset: int | None = None  # of its first character in the whole text
    is_expanded: bool = False  # it stands for other words, as "St.", "&" and "3" do
    is_possessive: bool = False  # in the text, "'s" follows it
    is_pointed_at: bool = False  # the user chose it, and the lesson did not

    @property
    def key(self) -> tuple[str, str | None]:
        return self.name or self.word, self.pos


def context_around(text: str, start: int, end: int) -> tuple[str, str, str]:
    """The text before a span, the span and the text after it, shortened to fit on one line."""
    before, after = text[max(start - _CONTEXT, 0) : start], text[end : end + _CONTEXT]
    if start > _CONTEXT:
        before = "..." + before.partition(" ")[2]
    if len(text.rstrip()) > end + _CONTEXT:
        after = after.rpartition(" ")[0] + "..."
    return _one_line(before).lstrip(), _one_line(text[start:end]), _one_line(after).rstrip()


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)


def in_order(pronouncer: Pronouncer, lesson_words: Iterable[LessonWord]) -> list[LessonWord]:
    """The words in text order, without known function words unless there are no others.

    No rule decides a known function word, so there is little to teach.
    """
    lesson_words = list(lesson_words)
    content = [
        lesson_word
        for lesson_word in lesson_words
        if lesson_word.pos != "function"
        or not pronouncer.knows(lesson_word.word)
        or lesson_word.sense
    ]
    return content or lesson_words


def by_expected_errors(
    pronouncer: Pronouncer, lesson_words: Iterable[LessonWord]
) -> list[LessonWord]:
    """The unknown words, those first whose answer is expected to fix most errors in the text."""
    times: Counter[str] = Counter()
    first: dict[str, LessonWord] = {}
    for lesson_word in lesson_words:
        if is_unknown(pronouncer, lesson_word):
            times[lesson_word.word] += lesson_word.times
            first.setdefault(lesson_word.word, lesson_word)
    guesses = pronouncer.predict(list(first), [lesson_word.pos for lesson_word in first.values()])
    gains = {
        guess.word: expected_errors(times[guess.word], guess.probability) for (guess,) in guesses
    }
    ranked = sorted(first, key=gains.__getitem__, reverse=True)
    return [first[word]._replace(times=times[word]) for word in ranked]


def expected_errors(times: int, confidence: float) -> float:
    """How many errors an answer about a word is expected to fix."""
    return times * (1 + _BASE_ERROR - confidence)


def is_unknown(pronouncer: Pronouncer, lesson_word: LessonWord) -> bool:
    """Whether no list has the word, so that its pronunciation is a guess."""
    if lesson_word.is_expanded or (lesson_word.sense and not lesson_word.spelt_out):
        return False
    # A lesson that began from empty lists found its words before the model was known as English.
    if not lesson_word.spelt_out and shipped_senses(pronouncer, lesson_word.word):
        return False
    return not pronouncer.listed(lesson_word.word, lesson_word.pos)
