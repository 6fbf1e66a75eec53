"""Chooses among the readings that a recogniser proposes, with a forest for each question.

scripts/builders/readings.py learns the forests with ID3 from training_sets/reading_examples.txt.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.core.errors import ModelError
from utter.text.word_classes import DATA

if TYPE_CHECKING:
    from utter.text.questions import ReadingAttributes

FORMAT = 1
# The format's number, then a line for each kind of question: its name, a tab, its forest as JSON.
FILE = DATA / "readings.txt"

_UNANIMOUS = 6  # if so many trees agree at the start, the rest are not asked
SURE = 0.6  # the share of the votes that a guess needs, where a plain reading is offered too
# A wrong guess changes the meaning, whereas a listener can still make sense of what is written. For
# each kind of question, this is the plain reading and the guesses that give way to it when unsure.
PLAIN_READINGS = {
    "unit": ("letter", "unit"),
    "sense": ("written", "distance", "time", "multitudes", "food", "warmth", "money", "data"),
    "colon": ("pair", "length", "ratio"),
    "slash": ("slash", "date", "month and year", "divided by", "odds"),
    "stroke": ("slash", "divided by"),
    "dash": ("dash", "minus"),
    "record": ("other", "record", "height"),
    "label": ("other", "label"),
    "compass": ("letter", "direction"),
    "chat": ("letters", "word", "contraction"),
    "bracket": ("read", "footnote"),
    "code": ("code", "measure"),
    "spaced": ("apart", "grouped"),
    "short form": ("written", "full"),
    "clipped": ("written", "full"),
    "state": ("written", "state"),
    "book": ("written", "book"),
    "chord": ("written", "chord"),
    "weekdays": ("letters", "days"),
    "numeral": ("letter", "numeral"),
    "emoji": ("decoration", "word"),
}

Judge = Callable[["ReadingAttributes"], str]
# An inner node is [the number of its test, the subtree if the test passes, the subtree if not]. A
# leaf is a string of reading numbers, best first, since the best may not have been proposed.
Tree = Any


class ReadingForest(NamedTuple):
    """The decision trees for one kind of question."""

    readings: list[str]
    # The number of each test, by its attribute and the value that it looks for.
    tests: dict[str, dict[str, int]]
    trees: list[Tree]

    def passed(self, question: "ReadingAttributes") -> set[int | None]:
        """The numbers of the tests that the question passes."""
        passed: set[int | None] = set()
        for name, numbers in self.tests.items():
            if values := question[name]:
                passed.update(map(numbers.get, values))
        return passed

    def votes(self, question: "ReadingAttributes") -> Iterator[str]:
        """Each tree's best reading among those proposed."""
        passed, readings, proposed = self.passed(question), self.readings, question.readings
        for tree in self.trees:
            while type(tree) is list:
                tree = tree[1] if tree[0] in passed else tree[2]
            for number in tree:
                if (reading := readings[int(number)]) in proposed:
                    yield reading
                    break
            else:
                yield proposed[0]

    def choose(self, question: "ReadingAttributes") -> str:
        """The reading with most votes, or the plain one if that is a guess with too few.

        Of equals, the one that was proposed first wins.
        """
        counts = dict.fromkeys(question.readings, 0)
        enough = SURE * len(self.trees)
        for voted, reading in enumerate(self.votes(question), 1):
            counts[reading] += 1
            if counts[reading] >= enough or counts[reading] == voted == _UNANIMOUS:
                return reading
        best = max(counts, key=counts.__getitem__)
        plain, *guesses = PLAIN_READINGS.get(question.kind, ("",))
        return plain if best in guesses and plain in counts else best

    def grounds(self, question: "ReadingAttributes", reading: str) -> list[tuple[str, str]]:
        """The (attribute, value) tests passed more than once in the trees that chose `reading`.

        The commonest comes first.
        """
        passed = self.passed(question)
        counts = Counter[int]()
        for tree, vote in zip(self.trees, self.votes(question), strict=True):
            while vote == reading and type(tree) is list:
                counts[tree[0]] += tree[0] in passed
                tree = tree[1] if tree[0] in passed else tree[2]
        names = {
            n: (name, value) for name, numbers in self.tests.items() for value, n in numbers.items()
        }
        return [names[number] for number, count in counts.most_common() if count > 1]


@cache
def _stored_forests() -> dict[str, str]:
    version, *lines = FILE.read_text(encoding="utf-8").splitlines()
    if version != str(FORMAT):
        raise ModelError(f"{FILE} has format {version[:20]}; this version reads {FORMAT}")
    return dict(line.split("\t") for line in lines)


@cache
def forest_for(kind: str) -> ReadingForest:
    import json

    return ReadingForest(*json.loads(_stored_forests()[kind]))


def choose(question: "ReadingAttributes") -> str:
    return forest_for(question.kind).choose(question)
