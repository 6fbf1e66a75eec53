"""Why the trees gave a word its stress and its break: the facts that moved their votes most."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from utter.text.prosody import facts
from utter.text.prosody.facts import ATTRIBUTES, Facts
from utter.text.prosody.model import BoostedTrees, ProsodyModel, shipped_model
from utter.text.prosody.prominence import LIKELY
from utter.text.tokens import BREATH, NO_PAUSE, TONIC, Token
from utter.text.word_classes import NUMERAL

_SHOWN = 2
_HABITS = {  # when it is low, and when it is high
    "strength": ("is often weak", "is often strong"),
    "lifts next": ("tends to weaken the next word", "tends to lift the next word"),
    "lifts last": ("tends to weaken the word before", "tends to lift the word before"),
    "break after": ("seldom ends a phrase", "often ends a phrase"),
    "break before": ("seldom begins a phrase", "often begins a phrase"),
}
_HIGH = {"break after": 5, "break before": 5}  # breaks are rare, so these start low
_DISTANCES = {
    "since pause": "{} since a pause",
    "until pause": "{} until a pause",
    "since start": "{} before it in the sentence",
    "until end": "{} after it in the sentence",
}


class Reasons(NamedTuple):
    chance: float
    pushes: list[tuple[float, str]]  # the log odds that each fact adds, highest first

    def grounds(self, is_so: bool) -> str:
        """The facts that spoke most for the decision."""
        ranked = self.pushes if is_so else self.pushes[::-1]
        return ", ".join([fact for push, fact in ranked if push and (push > 0) == is_so][:_SHOWN])


def explained(tokens: list[Token]) -> Iterator[tuple[str, str, str]]:
    """For each word, the chances of prominence and of a break, and the grounds for what it got."""
    for token, (stress, pause) in zip(tokens, reasons(tokens, shipped_model()), strict=True):
        if (stress.chance > 0.5) == bool(token.stress):
            why = stress.grounds(bool(token.stress))
        elif token.stress and (token.letter or token.classes[0].role == NUMERAL):
            why = "it is read out"
        else:
            why = "its group needs a tonic" if token.stress == TONIC else "the markup says so"
        if token.pause == BREATH:
            is_likely = pause.chance >= LIKELY
            why += f"; break: {pause.grounds(True) if is_likely else 'the group has to end'}"
        yield f"{stress.chance:.0%}", "" if token.pause > BREATH else f"{pause.chance:.0%}", why


def reasons(tokens: list[Token], ballot: ProsodyModel) -> Iterator[tuple[Reasons, Reasons]]:
    """For each word of a sentence, those of its prominence and those of a break after it."""
    tokens = [replace(t, pause=NO_PAUSE) if t.pause == BREATH else t for t in tokens]
    for at, row in enumerate(facts.rows(tokens, ballot.habits)):
        yield _walk(ballot.prominence, row, tokens, at), _walk(ballot.breaks, row, tokens, at)


def _walk(forest: BoostedTrees, row: Facts, tokens: list[Token], at: int) -> Reasons:
    """A fact is credited with the change in the mean votes wherever it is tested."""
    votes, moved = 0, Counter[str]()
    for tree in forest.trees:
        while not isinstance(tree, int):
            attribute, low, high, mean, passing, failing = tree
            tree = passing if low <= row[attribute] <= high else failing
            fact = _in_words(ATTRIBUTES[attribute], row[attribute], tokens, at)
            moved[fact] += (tree if isinstance(tree, int) else tree[3]) - mean
        votes += tree
    pushes = [(change * forest.step, fact) for fact, change in moved.most_common()]
    return Reasons(forest.chance_of(votes), pushes)


def _in_words(attribute: str, value: int, tokens: list[Token], at: int) -> str:
    if attribute in _DISTANCES:
        count = "no word" if not value else "1 word" if value == 1 else f"{value} words"
        return _DISTANCES[attribute].format(count + " or more" * (value == facts.FAR))
    name, _, side = attribute[:-1].partition("[")
    if value < 0:
        return f"it {'begins' if side == '-1' else 'ends'} the sentence"
    token = tokens[at + int(side)]
    if name in _HABITS:
        fact = _HABITS[name][value >= _HIGH.get(name, facts.STEPS // 2)]
    elif name in ("role", "form"):
        fact = f"is of class {token.classes[0].code}"
    elif name == "rarity":
        bound = f"among the {2**value}" if value < 8 else f"rarer than the {2 ** (value - 1):,}"
        fact = f"is {bound} commonest words"
    elif name == "mark":
        fact = f"has {facts.MARKS[value]} after it"
    elif name == "opens":
        fact = ("goes on with a phrase", "opens a phrase", "opens a unit sentence")[value]
    else:
        fact = {
            "capital": f"has {'a' if value else 'no'} capital",
            "letters": "is long" if value > 4 else "is short",
            "syllables": "is long" if value > 1 else "is short",
            "glued": "is joined to the word before" if value else "stands apart",
            "part": f"is in Part {value}",
        }[name]
    return f"{'it' if side == '+0' else repr(token.word)} {fact}"
