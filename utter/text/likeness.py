"""How like one sentence a word's place in another is: in its grammar, its neighbours and its topic.

scripts/builders/likeness.py makes the word vectors, and weighs the kinds of likeness.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.text.homograph_features import grammar
from utter.text.homographs import Sense, _weights, choose, evidence
from utter.text.tokens import Form
from utter.text.word_classes import DATA, WordClass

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
    of_kinds: list[list[float]]  # alone, and against a sense of the same or of another class
    enough: float  # the likeness that few sentences of another sense reach


@cache
def weights() -> Weights:
    with np.load(FILE) as arrays:
        if arrays["format"] != FORMAT:
            raise ModelError(f"{FILE} has format {arrays['format']}; this version reads {FORMAT}")
        words = arrays["words"].tobytes().decode().split()
        rows = dict(zip(words, range(len(words)), strict=True))
        vectors = _unit(np.ascontiguousarray(arrays["vectors"], np.float32))
        return Weights(rows, vectors, arrays["of_kinds"].tolist(), float(arrays["enough"]))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.sqrt((vectors * vectors).sum(-1, keepdims=True)) + 1e-9)


@lru_cache(1 << 15)
def _topical(word: str, classes: WordClass) -> tuple[int, float] | None:
    """The row of a content word's vector, or else of its stem's; and how much it says."""
    rows = weights().rows
    if (row := rows.get(word)) is None and len(word) > 4:
        row = rows.get(word.removesuffix("s").removesuffix("'")) or rows.get(word[:-2])
    if row is None or not classes.content or classes.code == "A#":
        return None
    return row, math.log(row + 20) - 2.5  # a common word says less of the topic


@cache
def _role_weights() -> dict[str, tuple[float, ...]]:
    """The chooser's weights by feature, so that one look-up serves every role."""
    tables = [_weights(role) for role in ROLES]
    features = set().union(*tables)
    return {each: tuple(table.get(each, 0.0) for table in tables) for each in features}


def _odds(name: str, features: list[str]) -> float:
    return sum(filter(None, map(_weights(name).get, features)))


def odds_of_senses(tokens: Sequence[Form], at: int, choices: Sequence[Sense]) -> list[float]:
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

    def __init__(self, tokens: Sequence[Form], at: int) -> None:
        nearest, wider = grammar(tokens, at)
        found = filter(None, map(_role_weights().get, nearest + wider))
        odds = list(map(math.fsum, zip(*found, strict=True))) or [0.0] * len(ROLES)
        self.roles = [1 / (1 + math.exp(-each)) for each in odds]
        self.features, first = nearest, max(at - _REACH, 0)
        self.words: list[str] = []
        mixes: list[float] = []
        rows, own = [], tokens[at].word
        for place, token in enumerate(tokens[first : at + _REACH], first - at):
            if (topical := _topical(token.word, token.classes[0])) and token.word != own:
                (row, rarity), far = topical, abs(place)
                rows.append(row)
                mixes += (rarity, rarity / far, place == -1, place == 1, rarity / math.sqrt(far))
                self.words.append(token.word)
        self.vectors = weights().vectors.take(rows, axis=0)
        mixing = np.array(mixes, np.float32).reshape(-1, 5).T
        self.topics, self.shares = mixing[:4] @ self.vectors, mixes[4::5]  # not of unit length


class Profile:
    """What the examples of one sense have in common."""

    def __init__(self, examples: Sequence[Surroundings]) -> None:
        self._examples, count = examples, len(examples)
        roles = zip(*(each.roles for each in examples), strict=True)
        self._roles = [(sum(each) + 0.25) / (count + 0.5) for each in roles]
        seen = Counter(feature for each in examples for feature in each.features)
        self._neighbours = {  # a feature's place in KINDS, and the likeness that it gives
            feature: (KINDS.index(kind), math.sqrt(times / count))
            for feature, times in seen.most_common()
            if (kind := feature.split()[0]) in NEIGHBOURS
        }
        self._topics = _unit(np.sum([_unit(each.topics) for each in examples], axis=0))
        self._vectors = np.concatenate([each.vectors for each in examples])

    def kinds(self, here: Surroundings) -> list[float]:
        """The likeness of each of KINDS."""
        roles = zip(here.roles, self._roles, strict=True)
        kinds = [math.log(2 * (a * b + (1 - a) * (1 - b))) for a, b in roles]
        kinds += [0.0] * len(NEIGHBOURS)
        for at, likeness in filter(None, map(self._neighbours.get, here.features)):
            kinds[at] = likeness
        if not (here.words and len(self._vectors)):
            return kinds + [0.0] * len(TOPICS)
        products, squares = (here.topics @ each.T for each in (self._topics, here.topics))
        pairs = zip(products.diagonal().tolist(), squares.diagonal().tolist(), strict=True)
        sentence, nearby, before, after = (a / (math.sqrt(b) + 1e-9) for a, b in pairs)
        best = map(max, (here.vectors @ self._vectors.T).tolist())
        nearest = sum(a**3 * b for a, b in zip(best, here.shares, strict=True)) / sum(here.shares)
        return [*kinds, sentence, nearby, nearest, before, after]

    def likeness(self, here: Surroundings, apart: float | None = None) -> float:
        """`apart` is from the rival senses. Where grammar cannot part them, the topic must."""
        kinds = self.kinds(here)
        alone, same, other = (sum(map(mul, row, kinds)) for row in weights().of_kinds)
        return float(alone if apart is None else same + apart * (other - same))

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
        own_features = [f for f in self._neighbours if not any(f in o._neighbours for o in others)]
        for kind, wording in NEIGHBOURS.items():
            values = (f.split(" ", 1)[1] for f in own_features if f.startswith(f"{kind} "))
            words = [value for value in values if wording and value.isalpha()]
            if words:
                yield " or ".join([wording.format(words[0]), *map(repr, words[1:3])])
        if self._typical_words:
            yield "among words like " + ", ".join(map(repr, self._typical_words))

    @cached_property
    def _typical_words(self) -> list[str]:
        words = [word for each in self._examples for word in each.words]
        order = np.argsort(-(self._vectors @ self._topics[1]), kind="stable")
        return list(dict.fromkeys(words[at] for at in order))[:6]
