"""The homograph classifier, which chooses a word's sense by its context.

A logistic regression weighs each later sense of a word against its first. Its weights are the sum
of the sense's own and those shared by every contrast of the same kind, such as any verb against any
noun. scripts/builders/homographs.py learns them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from utter.core.errors import ModelError
from utter.text.homograph_features import grammar_features, topic_features
from utter.text.tokens import Form
from utter.text.word_classes import DATA, WordClass, classes_of_codes, dictionary

FORMAT = 1
_DECISIVE = 4.0  # log odds from the nearest words that the rest of a sentence seldom overturns
_ROOT_VERB = classes_of_codes("VAO")
_ONLY_BEFORE = {"used_to": "to"}  # a first sense, and the word that must follow it
WEIGHTS = DATA / "homographs.npz"

Evidence = list[tuple[str, list[str]]]  # (the name of a set of weights, the features for it)


@dataclass(frozen=True, slots=True, eq=False)  # one object for each, which is quick to hash
class Sense:
    """One pronunciation of a homograph. `cues` are words that suggest it when they are near."""

    name: str
    classes: tuple[WordClass, ...]
    phones: tuple[str, ...]
    cues: frozenset[str]


@cache
def senses() -> dict[str, list[Sense]]:
    """The senses of each homograph. The first is the one that the others are weighed against."""
    table: dict[str, list[Sense]] = {}
    for line in (DATA / "senses.tsv").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            word, name, codes, phones, *cues = line.split("\t")
            sense = Sense(
                name,
                classes_of_codes(codes),
                tuple(phones.split()),
                frozenset("".join(cues).split()),
            )
            table.setdefault(word, []).append(sense)
    return table


def evidence(forms: Sequence[Form], index: int, first: Sense, other: Sense) -> Iterator[Evidence]:
    """The features for `other` against `first`: those of the nearest words, then the rest."""
    kind = contrast(first.classes[0].code, other.classes[0].code)
    sense_name = "read" if kind == "tense" else other.name  # reread and misread go as read does
    stages = grammar_features(forms, index)
    nearest = next(stages)
    if not kind:
        yield [(sense_name, nearest)]
    elif kind == "verb":
        usual = dictionary().get(forms[index].word, first.classes)[0].code[0]
        yield [(sense_name, nearest), (kind, [*nearest, f"usually {usual}"])]
    else:
        yield [(sense_name, nearest), (kind, nearest)]
    near = topic_features(forms, index)
    cues = [
        f"{side} {min(2, len(shared))}"
        for side, sense in (("for", other), ("against", first))
        if sense.cues and (shared := near & sense.cues)
    ]
    wider = [(sense_name, list(near)), ("cues", cues)]
    if kind:
        wider.append((kind, next(stages)))
    yield wider


@cache
def contrast(first: str, other: str) -> str | None:
    """The name of the shared weights for a choice between two class codes, if there are any."""
    if other in ("VAR", "VAP"):
        return {"VAO": "tense", "N": "past", "A": "past"}.get(first)
    if other == "A":
        return "adjective" if first == "N" else None
    return {"VAO": "verb", "NP": "name"}.get(other)


def with_chosen_sense(forms: Sequence[Form], index: int, written: str) -> Form:
    """A homograph with the `sense` that its sentence suggests."""
    form = forms[index]
    if form.override is not None:
        return form
    choices = senses()[form.word]
    if not written.isascii():
        for sense in choices:
            if "é" in sense.cues:
                return with_sense(form, sense)
    return with_sense(form, choose(forms, index, choices, shipped_weights))


@lru_cache(4096)
def with_sense(form: Form, sense: Sense) -> Form:
    """The form with the phones and the word classes of a sense."""
    return form.but(sense=sense.phones, classes=sense.classes)


def choose(
    forms: Sequence[Form],
    index: int,
    choices: list[Sense],
    weights: Callable[[str], dict[str, float]],
) -> Sense:
    """The likeliest sense of `forms[index]`. `weights` gives a set of weights by its name."""
    needed = _ONLY_BEFORE.get(choices[0].name)
    if needed and (forms[index].pause or forms[index + 1].word != needed):
        return choices[1]
    best, best_score = choices[0], 0.0
    before = forms[index - 1] if index and not forms[index - 1].punctuation else None
    after_article = before is not None and before.classes[0].code.startswith(("TC", "M2"))
    for other in choices[1:]:
        # However rare the noun, "the refuse" is no verb.
        if after_article and other.classes is _ROOT_VERB and not forms[index].glued:
            continue
        score = 0.0
        for stage in evidence(forms, index, choices[0], other):
            for name, features in stage:
                score += sum(filter(None, map(weights(name).get, features)))
            # A command can be told from a heading only by the rest of its sentence.
            if abs(score) > _DECISIVE and index and not (other.cues or choices[0].cues):
                break
        if score > best_score:
            best, best_score = other, score
    return best


@cache
def shipped_weights(name: str) -> dict[str, float]:
    """One set of weights, unpacked when it is first needed."""
    features, values = _load().get(name, ("", np.empty(0)))
    return dict(zip(features.split("\t"), values.tolist(), strict=False))


@cache
def _load() -> dict[str, tuple[str, np.ndarray]]:
    """For each set of weights, its features joined by tabs and their values."""
    with np.load(WEIGHTS) as arrays:
        if arrays["format"] != FORMAT:
            raise ModelError(
                f"{WEIGHTS} has format {arrays['format']}; this version reads {FORMAT}"
            )
        lines = arrays["features"].tobytes().decode().split("\n")
        values, bounds = arrays["weights"], arrays["bounds"].tolist()
    return {
        name: (features, values[bounds[index] : bounds[index + 1]])
        for index, (name, _, features) in enumerate(line.partition("\t") for line in lines)
    }
