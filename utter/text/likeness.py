"""How like one sentence a word's place in another is: in its grammar, its neighbours and its topic.

scripts/builders/likeness.py makes the word vectors, and weighs the kinds of likeness.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.text.homograph_features import grammar
from utter.text.homographs import Sense, _weights, choose, evidence
from utter.text.tokens import Token
from utter.text.word_classes import DATA

FORMAT = 1
FILE = DATA / "likeness.npz"

# The shipped chooser's contrasts, and what a high and a low score on each say of a word.
ROLES = {
    "verb": ("a verb", "no verb"),
    "past": ("a past form", ""),
    "adjective": ("an adjective", ""),
}
# The kinds of the chooser's features that are compared, and how those that can be are worded.
NEIGHBOURS = {
    "-w": "after words like {!r}",
    "+w": "before words like {!r}",
    **dict.fromkeys(("shape", "-ww", "-c", "+c", "-c+c", "-end", "<w"), ""),
}
TOPICS = ("sentence", "nearby", "nearest words", "word before", "word after")
KINDS = (*ROLES, *NEIGHBOURS, *TOPICS)
_APART = 0.4  # in the chance of a role
_REACH = 24  # words to each side


class Weights(NamedTuple):
    rows: dict[str, int]  # of the vectors; commoner words come first
    vectors: np.ndarray
    of_kinds: np.ndarray  # three rows: alone, and against a sense of the same or of another class
    enough: float  # the likeness that few sentences of another sense reach


@cache
def weights() -> Weights:
    with np.load(FILE) as arrays:
        if arrays["format"] != FORMAT:
            raise ModelError(f"{FILE} has format {arrays['format']}; this version reads {FORMAT}")
        words = arrays["words"].tobytes().decode().split()
        rows = dict(zip(words, range(len(words)), strict=True))
        return Weights(rows, arrays["vectors"], arrays["of_kinds"], float(arrays["enough"]))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.sqrt((vectors * vectors).sum(-1, keepdims=True)) + 1e-9)


def _row(word: str, rows: dict[str, int]) -> int | None:
    """A word's vector, or else its stem's."""
    if (row := rows.get(word)) is None and len(word) > 4:
        return rows.get(word.removesuffix("s").removesuffix("'")) or rows.get(word[:-2])
    return row


def _odds(name: str, features: list[str]) -> float:
    return sum(filter(None, map(_weights(name).get, features)))


def odds_of_senses(tokens: list[Token], at: int, choices: Sequence[Sense]) -> list[float]:
    """The shipped chooser's log odds for each sense against the first; its choice is the best."""
    odds = [0.0] + [
        sum(_odds(*part) for stage in evidence(tokens, at, choices[0], other) for part in stage)
        for other in choices[1:]
    ]
    chosen = choices.index(choose(tokens, at, list(choices), _weights))
    odds[chosen] = max(odds) + 0.01
    return odds


class Surroundings:
    """What is around one word of a sentence."""

    def __init__(self, tokens: list[Token], at: int) -> None:
        nearest, wider = grammar(tokens, at)
        self.roles = np.array([_odds(kind, nearest + wider) for kind in ROLES])
        self.roles = 1 / (1 + np.exp(-self.roles))
        features = dict(feature.split(" ", 1) for feature in nearest)
        self.neighbours = [features.get(kind, "") for kind in NEIGHBOURS]
        table, own = weights(), tokens[at].word
        found = [
            (row, place - at, token.word)
            for place, token in enumerate(
                tokens[max(at - _REACH, 0) : at + _REACH], max(at - _REACH, 0)
            )
            if token.classes[0].content and token.word != own and token.classes[0].code != "A#"
            if (row := _row(token.word, table.rows)) is not None
        ]
        self.words = [word for *_, word in found]
        rows, places = np.array([each[:2] for each in found], int).reshape(-1, 2).T
        self.vectors = _unit(table.vectors[rows].astype(np.float32))
        rarity = np.log(rows + 20.0) - 2.5  # a common word says less of the topic
        self.shares = rarity / np.sqrt(np.abs(places))
        mixes = np.array([rarity, rarity / np.abs(places), places == -1, places == 1])
        self.topics = _unit(mixes @ self.vectors)


class Profile:
    """What the examples of one sense have in common."""

    def __init__(self, examples: Sequence[Surroundings]) -> None:
        self._examples, count = examples, len(examples)
        self._roles = (np.sum([each.roles for each in examples], axis=0) + 0.25) / (count + 0.5)
        self._neighbours = list(
            map(Counter, zip(*(each.neighbours for each in examples), strict=True))
        )
        self._topics = _unit(np.sum([each.topics for each in examples], axis=0))
        self._vectors = np.concatenate([each.vectors for each in examples])

    def kinds(self, here: Surroundings) -> list[float]:
        """The likeness of each of KINDS."""
        count = len(self._examples)
        roles = np.log(2 * (here.roles * self._roles + (1 - here.roles) * (1 - self._roles)))
        seen = (
            each.get(own, 0) for each, own in zip(self._neighbours, here.neighbours, strict=True)
        )
        sentence, nearby, before, after = (self._topics * here.topics).sum(axis=1).tolist()
        nearest = 0.0
        if len(here.vectors) and len(self._vectors):
            best = (here.vectors @ self._vectors.T).max(axis=1)
            nearest = float(best**3 @ here.shares / here.shares.sum())
        shared = [math.sqrt(times / count) for times in seen]
        return [*roles.tolist(), *shared, sentence, nearby, nearest, before, after]

    def likeness(self, here: Surroundings, apart: float | None = None) -> float:
        """`apart` is from the rival senses. Where grammar cannot part them, the topic must."""
        alone, same, other = weights().of_kinds
        mixed = alone if apart is None else same + apart * (other - same)
        return float(mixed @ self.kinds(here))

    @staticmethod
    def apart(profiles: Sequence["Profile"]) -> float:
        """From 0 for senses whose examples have one class, to 1 for a noun's and a verb's."""
        return min(float(np.ptp([each._roles for each in profiles], axis=0).max()) / _APART, 1.0)

    def cues(self, others: Sequence["Profile"]) -> Iterator[str]:
        """In words, what tells these examples from those of the other senses."""
        for at, (high, low) in enumerate(ROLES.values()):
            own, theirs = self._roles[at], [each._roles[at] for each in others] or [0.2]
            if high and own > max(0.55, max(theirs) + 0.25):
                yield f"where it is {high}"
            elif low and own < min(0.45, max(theirs) - 0.25):
                yield f"where it is {low}"
        for at, wording in enumerate(NEIGHBOURS.values()):
            words = [
                word
                for word, _ in self._neighbours[at].most_common()
                if wording and word.isalpha() and not any(word in o._neighbours[at] for o in others)
            ]
            if words:
                yield " or ".join([wording.format(words[0]), *map(repr, words[1:3])])
        if self._typical_words:
            yield "among words like " + ", ".join(map(repr, self._typical_words))

    @cached_property
    def _typical_words(self) -> list[str]:
        words = [word for each in self._examples for word in each.words]
        order = np.argsort(-(self._vectors @ self._topics[1]), kind="stable")
        return list(dict.fromkeys(words[at] for at in order))[:6]
