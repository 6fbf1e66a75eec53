"""A word's rule of context, learned from the sentences in which the user has said it.

A taught sentence is remembered. Any other goes to the sense whose examples it is most like, and the
word is said as usual if it is like none. For a shipped homograph, the chooser has its say too.
"""

from collections.abc import Iterator, Sequence
from operator import attrgetter, eq
from typing import NamedTuple

from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.text.homographs import Sense
from utter.text.likeness import Profile, Surroundings, odds_of_senses, weights
from utter.text.tokens import Form, Token

_WORD = attrgetter("word")
_SUREST = 5.0  # log odds; an example must be able to overturn a chooser that is sure and wrong
_LIFT = 2.0  # what each unit of likeness is worth against those odds


class Example(NamedTuple):
    correction: Correction
    tokens: list[Token]
    at: int
    text: str


class Verdict(NamedTuple):
    chosen: Correction | None  # an example of the sense; None leaves the word as it usually is
    sense: Sense | None = None  # the shipped sense that is said so
    remembered: bool = False


class TaughtSense(NamedTuple):
    examples: list[Example]
    profile: Profile
    shipped: Sense | None


class ContextRule:
    """`usual` is what the word is otherwise said as, or None if that is only a guess.

    `shipped` are its senses, if the homograph chooser would decide it.
    """

    def __init__(
        self, examples: Sequence[Example], usual: Phones | None, shipped: Sequence[Sense]
    ) -> None:
        self._examples, self._shipped = examples, shipped
        by_phones: dict[Phones, list[Example]] = {}
        for example in examples:
            by_phones.setdefault(example.correction.phones, []).append(example)
        self.senses = [
            TaughtSense(
                alike,
                Profile([Surroundings(each.tokens, each.at) for each in alike]),
                next((each for each in self._shipped if _same(each.phones, phones)), None),
            )
            for phones, alike in by_phones.items()
        ]
        self._apart = Profile.apart([each.profile for each in self.senses]) if examples else 0.0
        # Whether a sentence that is like no example keeps the usual reading.
        self.has_default = bool(self._shipped) or (
            usual is not None and usual not in by_phones and (len(by_phones) < 2 or not usual)
        )

    def decide(self, tokens: Sequence[Form], at: int, text: str) -> Verdict:
        if example := self._remembered(tokens, at, text):
            sense = next(each for each in self.senses if example in each.examples)
            return Verdict(example.correction, sense.shipped, remembered=True)
        if not self.senses or (self.has_default and self._is_left_out(tokens)):
            return Verdict(None)
        if len(self.senses) == 1 and not self.has_default:
            return Verdict(self.senses[0].examples[0].correction)
        here = Surroundings(tokens, at)
        if self.has_default:
            scores = [each.profile.likeness(here) - weights().enough for each in self.senses]
            if self._shipped:
                return self._with_the_chooser(tokens, at, scores)
            if max(scores) <= 0:
                return Verdict(None)
        best = max(self.senses, key=lambda each: each.profile.likeness(here, self._apart))
        return Verdict(best.examples[0].correction)

    def _with_the_chooser(self, tokens: Sequence[Form], at: int, scores: list[float]) -> Verdict:
        odds = odds_of_senses(tokens, at, self._shipped)
        behind = {
            each: max(odd - max(odds), -_SUREST)
            for each, odd in zip(self._shipped, odds, strict=True)
        }
        totals = [(odd, Verdict(None, each)) for each, odd in behind.items()]
        for sense, score in zip(self.senses, scores, strict=True):
            total = (
                behind[sense.shipped] + _LIFT * max(score, 0) if sense.shipped else _LIFT * score
            )
            totals.insert(0, (total, Verdict(sense.examples[0].correction, sense.shipped)))
        return max(totals, key=lambda each: each[0])[1]

    def _remembered(self, tokens: Sequence[Form], at: int, text: str) -> Example | None:
        """The longest example that stands around this place; of equals, one written the same."""

        def holds(example: Example) -> bool:
            first, size = at - example.at, len(example.tokens)
            if first < 0 or first + size > len(tokens) or size == 1 < len(tokens):
                return False
            return _same_words(tokens[first : first + size], example.tokens)

        def fit(example: Example) -> tuple[int, bool]:
            return len(example.tokens), example.text.replace("*", "").split() == text.split()

        return max(filter(holds, self._examples), key=fit, default=None)

    def _is_left_out(self, tokens: Sequence[Form]) -> bool:
        """Whether this is a taught sentence, in which stars picked another place of the word."""
        return any(_same_words(tokens, each.tokens) for each in self._examples)

    def in_words(self) -> Iterator[tuple[Phones | None, str]]:
        """For each sense, when it is said; None stands for the usual reading."""
        for sense in self.senses:
            count = len({each.correction for each in sense.examples})
            taught = f"in the {count} taught sentences" if count > 1 else "in the taught sentence"
            others = [each.profile for each in self.senses if each is not sense]
            cues = "; ".join(sense.profile.cues(others))
            alone = len(self.senses) == 1 and not self.has_default
            rest = "everywhere else" if alone else f"in others like it: {cues}"
            yield sense.examples[0].correction.phones, f"{taught}, and {rest}"
        if self._shipped:
            yield None, "the shipped chooser decides, where no example is much alike"
        elif self.has_default:
            yield None, "as usual, where no example is alike"


def _same_words(one: Sequence[Form], other: Sequence[Form]) -> bool:
    return len(one) == len(other) and all(map(eq, map(_WORD, one), map(_WORD, other)))


def _same(one: Phones, other: Phones) -> bool:
    """But for minor stress and the spelling of reduced vowels."""
    plain = ([p.replace("IH0", "AH0").replace("2", "0") for p in each] for each in (one, other))
    return next(plain) == next(plain)
