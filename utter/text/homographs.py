"""Choose the sense of a homograph by its context.

Each later sense of a word is weighed against its first by a logistic regression. Its weights are
a sum of those shared by every contrast of the same kind (any verb against any noun) and the
sense's own. scripts/builders/homographs.py learns them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from utter.core.errors import ModelError
from utter.text.homograph_features import grammar, topic
from utter.text.tokens import Form
from utter.text.word_classes import DATA, WordClass, dictionary, named

FORMAT = 1
_DECISIVE = 4.0  # log odds from the nearest words that the rest of a sentence seldom overturns
_ROOT_VERB = named("VAO")
_ONLY_BEFORE = {"used_to": "to"}  # a first sense, and the word that must follow it
WEIGHTS = DATA / "homographs.npz"

Evidence = list[tuple[str, list[str]]]  # features, under the name of the weights that apply


@dataclass(frozen=True, slots=True, eq=False)  # one object for each, which is quick to hash
class Sense:
    name: str
    classes: tuple[WordClass, ...]
    phones: tuple[str, ...]
    cues: frozenset[str]


@cache
def senses() -> dict[str, list[Sense]]:
    table: dict[str, list[Sense]] = {}
    for line in (DATA / "senses.tsv").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            word, name, codes, phones, *cues = line.split("\t")
            sense = Sense(
                name, named(codes), tuple(phones.split()), frozenset("".join(cues).split())
            )
            table.setdefault(word, []).append(sense)
    return table


def evidence(tokens: Sequence[Form], at: int, first: Sense, other: Sense) -> Iterator[Evidence]:
    """What speaks for `other` against `first`: the nearest words, and then the rest."""
    kind = contrast(first.classes[0].code, other.classes[0].code)
    own = "read" if kind == "tense" else other.name  # reread and misread go as read does
    stages = grammar(tokens, at)
    nearest = next(stages)
    if not kind:
        yield [(own, nearest)]
    elif kind == "verb":
        usual = dictionary().get(tokens[at].word, first.classes)[0].code[0]
        yield [(own, nearest), (kind, [*nearest, f"usually {usual}"])]
    else:
        yield [(own, nearest), (kind, nearest)]
    near = topic(tokens, at)
    cues = [
        f"{side} {min(2, len(met))}"
        for side, sense in (("for", other), ("against", first))
        if sense.cues and (met := near & sense.cues)
    ]
    yield [(own, list(near)), ("cues", cues), *([(kind, next(stages))] if kind else [])]


@cache
def contrast(first: str, other: str) -> str | None:
    """The kind of choice between two classes, if other words pose it too."""
    if other in ("VAR", "VAP"):
        return "tense" if first == "VAO" else "past" if first in ("N", "A") else None
    if other == "A":
        return "adjective" if first == "N" else None
    return {"VAO": "verb", "NP": "name"}.get(other)


def with_its_sense(forms: Sequence[Form], at: int, written: str) -> Form:
    """A homograph with the `sense` that its sentence suggests."""
    form = forms[at]
    if form.override is not None:
        return form
    choices = senses()[form.word]
    accented = () if written.isascii() else [each for each in choices if "é" in each.cues]
    return with_sense(form, accented[0] if accented else choose(forms, at, choices, _weights))


@lru_cache(4096)
def with_sense(form: Form, sense: Sense) -> Form:
    """Its classes are narrowed to those of the sense."""
    return form.but(sense=sense.phones, classes=sense.classes)


def choose(
    tokens: Sequence[Form],
    at: int,
    choices: list[Sense],
    weights: Callable[[str], dict[str, float]],
) -> Sense:
    if (needed := _ONLY_BEFORE.get(choices[0].name)) and (
        tokens[at].pause or tokens[at + 1].word != needed
    ):
        return choices[1]
    best, best_score = choices[0], 0.0
    before = tokens[at - 1] if at and not tokens[at - 1].punctuation else None
    after_article = before is not None and before.classes[0].code.startswith(("TC", "M2"))
    for other in choices[1:]:
        # However rare the noun, "the refuse" is no verb.
        if after_article and other.classes is _ROOT_VERB and not tokens[at].glued:
            continue
        score = 0.0
        for stage in evidence(tokens, at, choices[0], other):
            for name, features in stage:
                score += sum(filter(None, map(weights(name).get, features)))
            # A command can be told from a heading only by the rest of its sentence.
            if abs(score) > _DECISIVE and at and not (other.cues or choices[0].cues):
                break
        if score > best_score:
            best, best_score = other, score
    return best


@cache
def _weights(name: str) -> dict[str, float]:
    """One set of weights, unpacked when it is first needed."""
    features, values = _load().get(name, ("", np.empty(0)))
    return dict(zip(features.split("\t"), values.tolist(), strict=False))


@cache
def _load() -> dict[str, tuple[str, np.ndarray]]:
    with np.load(WEIGHTS) as arrays:
        if arrays["format"] != FORMAT:
            raise ModelError(
                f"{WEIGHTS} has format {arrays['format']}; this version reads {FORMAT}"
            )
        lines = arrays["features"].tobytes().decode().split("\n")
        values, bounds = arrays["weights"], arrays["bounds"].tolist()
    return {
        name: (features, values[bounds[at] : bounds[at + 1]])
        for at, (name, _, features) in enumerate(line.partition("\t") for line in lines)
    }
