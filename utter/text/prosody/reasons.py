"""Explains a word's prominence and break by the features that moved its score most."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from utter.text.prosody import features
from utter.text.prosody.features import ATTRIBUTES, Features
from utter.text.prosody.model import BoostedTrees, ProsodyModel, shipped_model
from utter.text.prosody.prominence import BREAK_THRESHOLD
from utter.text.tokens import BREATH, NO_PAUSE, TONIC, Token
from utter.text.word_classes import NUMERAL

_SHOWN = 2  # features in an explanation
_STATISTICS = {  # the wording of a low value, and of a high one
    "strength": ("is often weak", "is often strong"),
    "lifts next": ("tends to weaken the next word", "tends to lift the next word"),
    "lifts last": ("tends to weaken the word before", "tends to lift the word before"),
    "break after": ("seldom ends a phrase", "often ends a phrase"),
    "break before": ("seldom begins a phrase", "often begins a phrase"),
}
_HIGH = {"break after": 5, "break before": 5}  # breaks are rare, so a small value counts as high
_DISTANCES = {
    "since pause": "{} since a pause",
    "until pause": "{} until a pause",
    "since start": "{} before it in the sentence",
    "until end": "{} after it in the sentence",
}


class Reasons(NamedTuple):
    """The probability of prominence or of a break, and what each feature contributed."""

    chance: float
    contributions: list[tuple[float, str]]  # (log odds added, the feature in words), highest first

    def grounds(self, is_so: bool) -> str:
        """The features that counted most for the decision, or against it if not `is_so`."""
        ranked = self.contributions if is_so else self.contributions[::-1]
        return ", ".join(
            [feature for log_odds, feature in ranked if log_odds and (log_odds > 0) == is_so][
                :_SHOWN
            ]
        )


def explain_prosody(tokens: list[Token]) -> Iterator[tuple[str, str, str]]:
    """For each word, as text: the chance of prominence, that of a break, and the reasons."""
    for token, (stress, pause) in zip(tokens, reasons(tokens, shipped_model()), strict=True):
        if (stress.chance > 0.5) == bool(token.stress):
            why = stress.grounds(bool(token.stress))
        elif token.stress and (token.letter or token.classes[0].role == NUMERAL):
            why = "it is read out"
        else:
            why = "its group needs a tonic" if token.stress == TONIC else "the markup says so"
        if token.pause == BREATH:
            is_likely = pause.chance >= BREAK_THRESHOLD
            why += f"; break: {pause.grounds(True) if is_likely else 'the group has to end'}"
        yield f"{stress.chance:.0%}", "" if token.pause > BREATH else f"{pause.chance:.0%}", why


def reasons(tokens: list[Token], model: ProsodyModel) -> Iterator[tuple[Reasons, Reasons]]:
    """For each word of a sentence, the reasons for its prominence and for a break after it."""
    tokens = [
        replace(token, pause=NO_PAUSE) if token.pause == BREATH else token for token in tokens
    ]
    for index, row in enumerate(features.feature_rows(tokens, model.statistics)):
        yield (
            _contributions(model.prominence, row, tokens, index),
            _contributions(model.breaks, row, tokens, index),
        )


def _contributions(forest: BoostedTrees, row: Features, tokens: list[Token], index: int) -> Reasons:
    """Credit each feature with the change in the mean votes at every node that tests it."""
    votes, moved = 0, Counter[str]()
    for tree in forest.trees:
        while not isinstance(tree, int):
            attribute, low, high, mean, passing, failing = tree
            tree = passing if low <= row[attribute] <= high else failing
            feature = _in_words(ATTRIBUTES[attribute], row[attribute], tokens, index)
            moved[feature] += (tree if isinstance(tree, int) else tree[3]) - mean
        votes += tree
    contributions = [(change * forest.step, feature) for feature, change in moved.most_common()]
    return Reasons(forest.chance_of(votes), contributions)


def _in_words(attribute: str, value: int, tokens: list[Token], index: int) -> str:
    if attribute in _DISTANCES:
        count = {0: "no word", 1: "1 word"}.get(value, f"{value} words")
        if value == features.MAX_DISTANCE:
            count += " or more"
        return _DISTANCES[attribute].format(count)
    name, _, side = attribute[:-1].partition("[")
    if value < 0:
        return f"it {'begins' if side == '-1' else 'ends'} the sentence"
    token = tokens[index + int(side)]
    if name in _STATISTICS:
        feature = _STATISTICS[name][value >= _HIGH.get(name, features.STEPS // 2)]
    elif name in ("role", "form"):
        feature = f"is of class {token.classes[0].code}"
    elif name == "rarity":
        bound = f"among the {2**value}" if value < 8 else f"rarer than the {2 ** (value - 1):,}"
        feature = f"is {bound} commonest words"
    elif name == "mark":
        feature = f"has {features.MARKS[value]} after it"
    elif name == "opens":
        feature = ("goes on with a phrase", "opens a phrase", "opens a unit sentence")[value]
    else:
        feature = {
            "capital": f"has {'a' if value else 'no'} capital",
            "letters": "is long" if value > 4 else "is short",
            "syllables": "is long" if value > 1 else "is short",
            "glued": "is joined to the word before" if value else "stands apart",
            "part": f"is in Part {value}",
        }[name]
    return f"{'it' if side == '+0' else repr(token.word)} {feature}"
