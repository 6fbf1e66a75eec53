"""Measures how alike two contexts of a word are, in grammar, neighbours and topic.

scripts/builders/likeness.py makes the word vectors, and fits a weight to each kind of likeness.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.text.homograph_features import grammar_features
from utter.text.homographs import Sense, choose, evidence, shipped_weights
from utter.text.tokens import Form
from utter.text.word_classes import DATA, WordClass

FORMAT = 2
FILE = DATA / "likeness.npz"

# Contrasts of the homograph classifier, and the wording of a high and of a low score on each.
ROLES = {
    "verb": ("a verb", "no verb"),
    "past": ("a past form", ""),
    "adjective": ("an adjective", ""),
}
# The classifier's features that are compared, with a wording for those that can be explained.
NEIGHBOURS = {
    "-w": "after words like {!r}",
    "+w": "before words like {!r}",
    **dict.fromkeys(("shape", "-ww", "-c", "+c", "-c+c", "-end", "<w"), ""),
}
TOPICS = ("sentence", "nearby", "nearest words", "word before", "word after")
KINDS = (*ROLES, *NEIGHBOURS, *TOPICS)
_FULL_SEPARATION = 0.4  # the difference in a role's probability at which classes count as distinct
_WINDOW = 24  # words on each side


class Weights(NamedTuple):
    rows: dict[str, int]  # each word's row in `vectors`; commoner words come first
    vectors: np.ndarray  # (words, dimensions), of unit length
    # Three rows of weights for KINDS: for a sense with no rival, with a rival of the same word
    # class, and with a rival of another class.
    of_kinds: list[list[float]]
    enough: float  # a threshold of likeness that few sentences of another sense reach
    enough_topic: float  # the same for the topic alone, which is all that tells two nouns apart


@cache
def weights() -> Weights:
    with np.load(FILE) as arrays:
        if arrays["format"] != FORMAT:
            raise ModelError(f"{FILE} has format {arrays['format']}; this version reads {FORMAT}")
        words = arrays["words"].tobytes().decode().split()
        rows = dict(zip(words, range(len(words)), strict=True))
        vectors = _unit_length(np.ascontiguousarray(arrays["vectors"], np.float32))
        thresholds = float(arrays["enough"]), float(arrays["enough_topic"])
        return Weights(rows, vectors, arrays["of_kinds"].tolist(), *thresholds)


def _unit_length(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.sqrt((vectors * vectors).sum(-1, keepdims=True)) + 1e-9)


@lru_cache(1 << 15)
def _vector_row(word: str, classes: WordClass) -> tuple[int, float] | None:
    """The row of a content word's vector, or else of its stem's, and a weight for its rarity."""
    rows = weights().rows
    if (row := rows.get(word)) is None and len(word) > 4:
        row = rows.get(word.removesuffix("s").removesuffix("'")) or rows.get(word[:-2])
    if row is None or not classes.content or classes.code == "A#":
        return None
    return row, math.log(row + 20) - 2.5  # a common word says less of the topic


@cache
def _role_weights() -> dict[str, tuple[float, ...]]:
    """Each feature's weights for all the ROLES, so that one look-up serves them all."""
    tables = [shipped_weights(role) for role in ROLES]
    features = set().union(*tables)
    return {feature: tuple(table.get(feature, 0.0) for table in tables) for feature in features}


def _odds(name: str, features: list[str]) -> float:
    return sum(filter(None, map(shipped_weights(name).get, features)))


def odds_of_senses(forms: Sequence[Form], index: int, choices: Sequence[Sense]) -> list[float]:
    """The classifier's log odds for each sense against the first, with its choice highest."""
    odds = [0.0] + [
        sum(_odds(*part) for stage in evidence(forms, index, choices[0], other) for part in stage)
        for other in choices[1:]
    ]
    chosen = choices.index(choose(forms, index, list(choices), shipped_weights))
    odds[chosen] = max(odds) + 0.01
    return odds


class Surroundings:
    """The context of one word in a sentence.

    `roles` has the probability of each of ROLES. `words` are the content words nearby, `vectors`
    their vectors and `shares` their weights. `topics` has four weighted sums of the vectors, not of
    unit length: for the sentence, the words nearby, the word before and the word after.
    """

    def __init__(self, forms: Sequence[Form], index: int) -> None:
        nearest, wider = grammar_features(forms, index)
        found = filter(None, map(_role_weights().get, nearest + wider))
        odds = list(map(math.fsum, zip(*found, strict=True))) or [0.0] * len(ROLES)
        self.roles = [1 / (1 + math.exp(-log_odds)) for log_odds in odds]
        self.features = nearest
        self.words: list[str] = []
        self.shares: list[float] = []
        topic_weights: list[float] = []
        rows = []
        first, word = max(index - _WINDOW, 0), forms[index].word
        for offset, form in enumerate(forms[first : index + _WINDOW], first - index):
            topical = _vector_row(form.word, form.classes[0])
            if topical and form.word != word:
                row, rarity = topical
                distance = abs(offset)
                rows.append(row)
                topic_weights += (rarity, rarity / distance, offset == -1, offset == 1)
                self.shares.append(rarity / math.sqrt(distance))
                self.words.append(form.word)
        self.vectors = weights().vectors.take(rows, axis=0)
        self.topics = np.array(topic_weights, np.float32).reshape(-1, 4).T @ self.vectors


class Profile:
    """What the examples of one sense have in common."""

    def __init__(self, examples: Sequence[Surroundings]) -> None:
        self._examples, count = examples, len(examples)
        roles = zip(*(example.roles for example in examples), strict=True)
        self._roles = [(sum(chances) + 0.25) / (count + 0.5) for chances in roles]
        seen = Counter(feature for example in examples for feature in example.features)
        self._neighbours = {  # a feature's place in KINDS, and the likeness that it gives
            feature: (KINDS.index(kind), math.sqrt(times / count))
            for feature, times in seen.most_common()
            if (kind := feature.split()[0]) in NEIGHBOURS
        }
        self._topics = _unit_length(
            np.sum([_unit_length(example.topics) for example in examples], axis=0)
        )
        self._vectors = np.concatenate([example.vectors for example in examples])

    def kinds(self, here: Surroundings) -> list[float]:
        """The likeness of each of KINDS."""
        roles = zip(here.roles, self._roles, strict=True)
        kinds = [math.log(2 * (a * b + (1 - a) * (1 - b))) for a, b in roles]
        kinds += [0.0] * len(NEIGHBOURS)
        for index, likeness in filter(None, map(self._neighbours.get, here.features)):
            kinds[index] = likeness
        if not (here.words and len(self._vectors)):
            return kinds + [0.0] * len(TOPICS)
        products, squares = (here.topics @ topics.T for topics in (self._topics, here.topics))
        pairs = zip(products.diagonal().tolist(), squares.diagonal().tolist(), strict=True)
        sentence, nearby, before, after = (a / (math.sqrt(b) + 1e-9) for a, b in pairs)
        best = map(max, (here.vectors @ self._vectors.T).tolist())
        nearest = sum(a**3 * b for a, b in zip(best, here.shares, strict=True)) / sum(here.shares)
        return [*kinds, sentence, nearby, nearest, before, after]

    def likeness(self, here: Surroundings, apart: float | None = None) -> float:
        """The weighted likeness of a context to the examples.

        `apart` is given if the sense has rivals. The less their word classes differ, the more the
        topic counts.
        """
        kinds = self.kinds(here)
        alone, same, other = (sum(map(mul, row, kinds)) for row in weights().of_kinds)
        return float(alone if apart is None else same + apart * (other - same))

    @property
    def is_noun(self) -> bool:
        return max(self._roles) < 0.5

    def margin(self, here: Surroundings, by_topic: bool) -> float:
        """How far a context is past the likeness that a sense with no taught rival needs.

        If it must be alike `by_topic`, the same grammar is not enough: "The bass was delicious"
        says nothing about "The bass is loud".
        """
        shipped = weights()
        parts = list(map(mul, shipped.of_kinds[0], self.kinds(here)))
        margin = sum(parts) - shipped.enough
        topic_margin = sum(parts[-len(TOPICS) :]) - shipped.enough_topic
        return float(min(margin, topic_margin) if by_topic and topic_margin <= 0 else margin)

    @staticmethod
    def apart(profiles: Sequence["Profile"]) -> float:
        """How far senses differ in word class: 0 for the same class, 1 for a noun and a verb."""
        return min(
            float(np.ptp([profile._roles for profile in profiles], axis=0).max())
            / _FULL_SEPARATION,
            1.0,
        )

    def cues(self, others: Sequence["Profile"]) -> Iterator[str]:
        """In words, what tells these examples from those of the other senses."""
        for index, (high, low) in enumerate(ROLES.values()):
            ours, theirs = (
                self._roles[index],
                [profile._roles[index] for profile in others] or [0.2],
            )
            if high and ours > max(0.55, max(theirs) + 0.25):
                yield f"where it is {high}"
            elif low and ours < min(0.45, max(theirs) - 0.25):
                yield f"where it is {low}"
        own_features = [
            feature
            for feature in self._neighbours
            if not any(feature in other._neighbours for other in others)
        ]
        for kind, wording in NEIGHBOURS.items():
            values = (
                feature.split(" ", 1)[1]
                for feature in own_features
                if feature.startswith(f"{kind} ")
            )
            words = [value for value in values if wording and value.isalpha()]
            if words:
                yield " or ".join([wording.format(words[0]), *map(repr, words[1:3])])
        if self._typical_words:
            yield "among words like " + ", ".join(map(repr, self._typical_words))

    @cached_property
    def _typical_words(self) -> list[str]:
        words = [word for example in self._examples for word in example.words]
        order = np.argsort(-(self._vectors @ self._topics[1]), kind="stable")
        return list(dict.fromkeys(words[index] for index in order))[:6]
