"""What the recognisers share: the `Scanner` of a sentence, and the `rule` decorator."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from utter.text import word_classes
from utter.text.tokens import (
    COMMA,
    MAX_WORD,
    NO_PAUSE,
    Form,
    NormalisedSentence,
    Skipped,
    Vocabulary,
    followed_by,
)

if TYPE_CHECKING:
    from utter.text.questions import ReadingAttributes

UNCLEAR_SIGN = "a sign whose meaning is unclear"

_NEXT_WORD = re.compile(r"(\s{0,80}+)([A-Za-z]{1,40}+)")
_IN_CAPITALS = re.compile(r"\b[A-Z]{2,}+\b")


@cache
def _question_class() -> "type[ReadingAttributes]":
    """Import the class at the first question, since plain prose may never ask one."""
    from utter.text.questions import ReadingAttributes

    return ReadingAttributes


@lru_cache(1 << 14)
def _word_form(written: str, english: bool, glued: bool, in_figures: bool) -> Form:
    word, ordinary = written.lower(), word_classes.dictionary() if english else {}
    capital = written[0].isupper() and not (written.isupper() and word in ordinary)
    classes = ordinary.get(word) or (
        word_classes.guess(word, capital) if english else word_classes.FOREIGN
    )
    figure = in_figures and word_classes.may_be_numeral(classes)
    return Form(word, classes, capital, "", NO_PAUSE, glued, False, figure)


@lru_cache(256)
def _letter_form(letter: str, glued: bool) -> Form:
    return Form(letter.lower(), word_classes.NOUNS, True, glued=glued, letter=True)


class Scanner(NormalisedSentence):
    """A sentence while it is being normalised: its folded `text`, and the words found so far.

    A recogniser must look at words outside its match only through these methods, so that
    `written_words` can tell which readings depend on their context.
    """

    __slots__ = ("_chosen", "dictionary", "english", "text", "vocabulary")

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self.forms, self.starts, self.ends, self.skipped = [], [], [], []
        self.text, self.vocabulary, self.english = text, vocabulary, vocabulary.english
        self.dictionary = word_classes.dictionary() if self.english else {}
        self._chosen: dict[tuple[str, int, int], str] = {}

    def choose(
        self,
        kind: str,
        readings: Sequence[str],
        start: int,
        end: int,
        topics: Iterable[str] = (),
        /,
        **features: str | bool,
    ) -> str:
        """Ask the chooser which of `readings` a span has. The first reading is the plainest.

        `kind` names the question. `features` are what the recogniser sees in the span, and
        `topics` are the groups of cues that suit it.
        """
        if len(readings) == 1:
            return readings[0]
        chosen = self._chosen.get((kind, start, end))
        if chosen not in readings:
            question = _question_class()(kind, readings, self.text, start, end, features, topics)
            chosen = self._chosen[kind, start, end] = self.vocabulary.judge(question)
        return chosen or ""

    def add(self, written: str, start: int, end: int, in_figures: bool = False) -> bool:
        """Add one word as it is written. If it is too long, skip it and return False."""
        if len(written) > MAX_WORD:
            self.skip(start, end, f"a word of more than {MAX_WORD} letters")
            return False
        self.forms.append(_word_form(written, self.english, self._is_glued(start), in_figures))
        self.starts.append(start)
        self.ends.append(end)
        return True

    def add_letter(self, letter: str, start: int, end: int) -> None:
        """Add the name of a letter, which may carry an 's."""
        self.forms.append(_letter_form(letter, self._is_glued(start)))
        self.starts.append(start)
        self.ends.append(end)

    def _is_glued(self, start: int) -> bool:
        if not self.ends or (gap := start - self.ends[-1]) > 1 or self.forms[-1].pause:
            return False
        return gap < 1 or self.text[start - 1] in "-."

    def amend(self, **changes: Any) -> None:
        """Change the last word."""
        self.forms[-1] = self.forms[-1].but(**changes)

    def say(self, wording: str, start: int, end: int) -> int:
        """Add words that all stand for one span, and return `end`.

        In `wording`, a capital is a letter's name and a comma is a pause.
        """
        in_figures = not self.text[start:end].isalpha()
        for word in wording.split():
            if word == ",":
                self.punctuate("", COMMA)
            elif word[0].isupper() and word[1:] in ("", "'s"):
                self.add_letter(word, start, end)
            else:
                self.add(word, start, end, in_figures)
        return end

    def spell(self, letters: str, start: int, ending: str = "") -> None:
        """Add each letter by its name. `ending` is a written s or 's."""
        for position, letter in enumerate(letters[:-1], start):
            self.add_letter(letter, position, position + 1)
        end = start + len(letters)
        self.add_letter(letters[-1] + ("'s" if ending else ""), end - 1, end + len(ending))

    def punctuate(self, marks: str, pause: int = NO_PAUSE) -> None:
        """Add punctuation and a pause to the last word."""
        if self.forms and (marks or pause):
            last = self.forms[-1]
            self.forms[-1] = followed_by(last, last.punctuation + marks, max(last.pause, pause))

    def skip(self, start: int, end: int, reason: str) -> int:
        """Record text that is not spoken, and return `end`.

        Spans with the same reason and no word between them are merged.
        """
        if self.skipped and self.skipped[-1].reason == reason:
            last = self.skipped[-1]
            if not self.ends or self.ends[-1] <= last.start:
                start = self.skipped.pop().start
        self.skipped.append(Skipped(start, end, reason))
        return end

    def earlier(self, count: int) -> list[Form]:
        """The last words so far, in their order."""
        return self.forms[-count:]

    def previous(self) -> Form | None:
        """The word before, unless a pause comes between."""
        return self.forms[-1] if self.forms and not self.forms[-1].pause else None

    def before(self) -> str:
        """The spoken word before, unless a pause comes between."""
        return previous.word if (previous := self.previous()) else ""

    def adjoins(self, position: int) -> bool:
        """Whether the word before ends at `position`, with no pause."""
        return bool(self.ends) and self.ends[-1] == position and not self.forms[-1].pause

    def recent(self, count: int) -> set[str]:
        """The spellings of the last `count` spoken words."""
        return {form.word for form in self.earlier(count)}

    def after(self, position: int, glued: bool = False) -> str:
        """The letters that follow `position` after space, or if `glued` without space too."""
        found = _NEXT_WORD.match(self.text, position)
        return found[2] if found and (found[1] or glued) else ""

    def role(self, written: str) -> int | None:
        """The commonest role of an ordinary word."""
        found = self.dictionary.get(written.lower())
        return found[0].role if found else None

    def is_among_capitals(self, start: int, end: int) -> bool:
        """Whether an ordinary word in capitals stands beside the span, or two stand near it."""
        low = max(0, start - 24)
        near = [
            word
            for word in _IN_CAPITALS.finditer(self.text, low, end + 24)
            if not start <= word.start() < end and word[0].lower() in self.dictionary
        ]
        between = (
            self.text[word.end() : start] if word.start() < start else self.text[end : word.start()]
            for word in near
        )
        return any(gap.strip(" \r\n-'!") in ("", "A", "I", "S") for gap in between) or (
            bool(near) and not any(c.islower() for c in self.text[low : end + 24])
        )


Action = Callable[[Scanner, re.Match[str]], int | None]


class Recogniser:
    """A pattern and an action. The action adds words and returns its end, or declines with None.

    Patterns are compiled on first use, which keeps start-up short. Every repeat in them is bounded,
    or possessive and then consumed, which keeps scanning linear.
    """

    __slots__ = ("action", "match", "pattern")

    def __init__(self, pattern: str, action: Action) -> None:
        self.pattern, self.action = pattern, action
        self.match: Callable[[str, int], re.Match[str] | None] = self._match_at_first

    def _match_at_first(self, text: str, position: int) -> re.Match[str] | None:
        self.match = re.compile(self.pattern, re.VERBOSE | re.ASCII).match
        return self.match(text, position)


def rule(pattern: str) -> Callable[[Action], Recogniser]:
    """A decorator that makes a function the action of a `Recogniser` with this pattern."""
    return lambda action: Recogniser(pattern, action)


def any_of(choices: Iterable[str]) -> str:
    """A pattern for any of these strings, longest first."""
    return "(?:" + "|".join(map(re.escape, sorted(choices, key=len, reverse=True))) + ")"
