"""Which words of a text the oracle is asked about, and in what order."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place

# Rules that are sure can still be wrong, the more so the fewer words they learned from.
_DOUBT = 0.1
_CONTEXT = 36  # characters to each side


class LessonWord(NamedTuple):
    """A word of the user's text, where it first occurs as this part of speech."""

    word: str
    pos: str | None = None
    context: tuple[str, str, str] = ("", "", "")  # before it, as it is written, after it
    times: int = 1
    sense: Phones | None = None  # what the text stage makes of a homograph, or of letters
    spelt_out: bool = False
    place: Place | None = None
    name: str = ""  # under which a lesson remembers it, if not the word

    @property
    def key(self) -> tuple[str, str | None]:
        return self.name or self.word, self.pos


def around(text: str, start: int, end: int) -> tuple[str, str, str]:
    """A sighting's context, on one line."""
    before, after = text[max(start - _CONTEXT, 0) : start], text[end : end + _CONTEXT]
    if start > _CONTEXT:
        before = "..." + before.partition(" ")[2]
    if len(text.rstrip()) > end + _CONTEXT:
        after = after.rpartition(" ")[0] + "..."
    return _one_line(before).lstrip(), _one_line(text[start:end]), _one_line(after).rstrip()


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)


def in_order(pronouncer: Pronouncer, sightings: Iterable[LessonWord]) -> list[LessonWord]:
    """Every word but the function words, which no rule decides, unless there are no others."""
    sightings = list(sightings)
    content = [
        each
        for each in sightings
        if each.pos != "function" or not pronouncer.knows(each.word) or each.sense
    ]
    return content or sightings


def suggested(pronouncer: Pronouncer, sightings: Iterable[LessonWord]) -> list[LessonWord]:
    """The unknown words, by the number of mistakes in the text that an answer is likely to end."""
    times: Counter[str] = Counter()
    first: dict[str, LessonWord] = {}
    for each in sightings:
        if is_unknown(pronouncer, each):
            times[each.word] += each.times
            first.setdefault(each.word, each)
    guesses = pronouncer.predict(list(first), [each.pos for each in first.values()])
    gains = {
        guess.word: times[guess.word] * (1 + _DOUBT - guess.probability) for (guess,) in guesses
    }
    ranked = sorted(first, key=gains.__getitem__, reverse=True)
    return [first[word]._replace(times=times[word]) for word in ranked]


def is_unknown(pronouncer: Pronouncer, sighting: LessonWord) -> bool:
    if sighting.sense and not sighting.spelt_out:
        return False
    return not pronouncer.listed(sighting.word, sighting.pos)
