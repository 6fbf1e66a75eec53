"""What the recognisers share: one sentence, the words found in it so far, and the rule form."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from utter.text import word_classes
from utter.text.tokens import COMMA, MAX_WORD, NO_PAUSE, Skipped, Token, Vocabulary

if TYPE_CHECKING:
    from utter.text.questions import Question

_NEXT_WORD = re.compile(r"(\s{0,80}+)([A-Za-z]{1,40}+)")
_SHOUTED = re.compile(r"\b[A-Z]{2,}+\b")


@cache
def _question() -> "type[Question]":
    """Imported at the first doubt, which plain prose may never raise."""
    from utter.text.questions import Question

    return Question


class Scanner:
    """The state of normalising one sentence."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self.text = text
        self.vocabulary = vocabulary
        self.dictionary = word_classes.dictionary() if vocabulary.english else {}
        self.tokens: list[Token] = []
        self.skipped: list[Skipped] = []
        self._chosen: dict[tuple[str, int, int], str] = {}

    def choose(
        self,
        kind: str,
        readings: Sequence[str],
        start: int,
        end: int,
        topics: Iterable[str] = (),
        /,
        **form: str | bool,
    ) -> str:
        """One of the `readings` that are proposed for a span, of which the first is the plainest.

        `form` is what the recogniser sees of it, and `topics` the groups of cues that suit it.
        """
        if len(readings) == 1:
            return readings[0]
        if (chosen := self._chosen.get((kind, start, end))) not in readings:
            question = _question()(kind, readings, self.text, start, end, form, topics)
            chosen = self._chosen[kind, start, end] = self.vocabulary.judge(question)
        return chosen or ""

    def add(self, written: str, start: int, end: int) -> Token | None:
        """Add one word, as it is written."""
        if len(written) > MAX_WORD:
            self.skip(start, end, f"a word of more than {MAX_WORD} letters")
            return None
        word = written.lower()
        capital = written[0].isupper() and not (written.isupper() and word in self.dictionary)
        found = self.dictionary.get(word) or (
            word_classes.guess(word, capital) if self.vocabulary.english else word_classes.FOREIGN
        )
        return self._append(Token(word, start, end, found, capital))

    def add_letter(self, letter: str, start: int, end: int) -> None:
        """Add the name of a letter, which may carry an 's."""
        self._append(Token(letter.lower(), start, end, word_classes.NOUNS, True, letter=True))

    def _append(self, token: Token) -> Token:
        if self.tokens:
            last = self.tokens[-1]
            gap = self.text[last.end : token.start] if token.start - last.end < 2 else " "
            token.glued = gap in ("", "-", ".") and not last.pause
        self.tokens.append(token)
        return token

    def say(self, wording: str, start: int, end: int) -> int:
        """Add words that all stand for one span. A capital is a letter's name, a comma a pause."""
        for word in wording.split():
            if word == ",":
                self.punctuate("", COMMA)
            elif word[0].isupper() and word[1:] in ("", "'s"):
                self.add_letter(word, start, end)
            else:
                self.add(word, start, end)
        return end

    def spell(self, letters: str, start: int, ending: str = "") -> None:
        """Add each letter by its name. `ending` is a written s or 's."""
        for at, letter in enumerate(letters[:-1], start):
            self.add_letter(letter, at, at + 1)
        end = start + len(letters)
        self.add_letter(letters[-1] + ("'s" if ending else ""), end - 1, end + len(ending))

    def punctuate(self, marks: str, pause: int = NO_PAUSE) -> None:
        if self.tokens:
            last = self.tokens[-1]
            last.punctuation += marks
            last.pause = max(last.pause, pause)

    def skip(self, start: int, end: int, reason: str) -> int:
        """Note text that is not spoken. A run of it, punctuation and all, gets one note."""
        if self.skipped and self.skipped[-1].reason == reason:
            last = self.skipped[-1]
            if not self.tokens or self.tokens[-1].end <= last.start:
                start = self.skipped.pop().start
        self.skipped.append(Skipped(start, end, reason))
        return end

    def previous(self) -> Token | None:
        """The word before, unless a pause comes between."""
        return self.tokens[-1] if self.tokens and not self.tokens[-1].pause else None

    def before(self) -> str:
        """The spoken word before, unless a pause comes between."""
        return self.tokens[-1].word if self.tokens and not self.tokens[-1].pause else ""

    def recent(self, count: int) -> set[str]:
        return {token.word for token in self.tokens[-count:]}

    def after(self, at: int, glued: bool = False) -> str:
        """The written word that follows `at` after space, or if `glued` without it too."""
        found = _NEXT_WORD.match(self.text, at)
        return found[2] if found and (found[1] or glued) else ""

    def role(self, written: str) -> int | None:
        """The commonest role of an ordinary word."""
        found = self.dictionary.get(written.lower())
        return found[0].role if found else None

    def shouted(self, start: int, end: int) -> bool:
        """Whether an ordinary word in capitals stands beside the span, or two stand near it."""
        low = max(0, start - 24)
        near = [
            word
            for word in _SHOUTED.finditer(self.text, low, end + 24)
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


class Rule:
    """A pattern, and an action that adds words and returns where it stopped, or declines.

    Patterns are compiled on first use, which keeps start-up short. Every repeat in them is
    bounded or possessive and then consumed, which keeps scanning linear.
    """

    __slots__ = ("action", "match", "pattern")

    def __init__(self, pattern: str, action: Action) -> None:
        self.pattern, self.action = pattern, action
        self.match: Callable[[str, int], re.Match[str] | None] = self._match_at_first

    def _match_at_first(self, text: str, at: int) -> re.Match[str] | None:
        self.match = re.compile(self.pattern, re.VERBOSE | re.ASCII).match
        return self.match(text, at)


def rule(pattern: str) -> Callable[[Action], Rule]:
    """Make a function the action of a rule."""
    return lambda action: Rule(pattern, action)


def apply_first(rules: Iterable[Rule], scanner: Scanner, at: int) -> int | None:
    """Apply the first rule that matches at `at` and does not decline."""
    text = scanner.text
    for each in rules:
        if (match := each.match(text, at)) and (end := each.action(scanner, match)):
            return end
    return None


def any_of(choices: Iterable[str]) -> str:
    """A pattern for any of these strings, longest first."""
    return "(?:" + "|".join(map(re.escape, sorted(choices, key=len, reverse=True))) + ")"
