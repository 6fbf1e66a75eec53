"""Choose among the readings that a recogniser proposes. Each kind of question has a few trees.

Our ID3 learns them from training_sets/reading_examples.txt: see scripts/builders/readings.py.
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
FILE = DATA / "readings.txt"  # the format's number, then a kind and its rule in JSON on each line

_UNANIMOUS = 6  # if so many trees agree at the start, the rest are not asked

Judge = Callable[["ReadingAttributes"], str]
# A test is [its number, the tree for a question that passes, the tree for one that fails]. A leaf
# is a string of the numbers of the readings, best first: the best may not have been proposed.
Tree = Any


class ReadingForest(NamedTuple):
    """What is learned for one kind of question."""

    readings: list[str]
    tests: dict[str, dict[str, int]]  # an attribute, a value that it may have, the test's number
    trees: list[Tree]

    def passed(self, question: "ReadingAttributes") -> set[int | None]:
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
        """The reading with most votes; of equals, the one that was proposed first."""
        counts, majority = dict.fromkeys(question.readings, 0), len(self.trees) // 2
        for voted, reading in enumerate(self.votes(question)):
            if counts[reading] == majority or counts[reading] == voted == _UNANIMOUS - 1:
                return reading
            counts[reading] += 1
        return max(counts, key=counts.__getitem__)

    def grounds(self, question: "ReadingAttributes", reading: str) -> list[tuple[str, str]]:
        """The tests that the question passed in the trees that voted so, commonest first."""
        passed, counts = self.passed(question), Counter[int]()
        for tree, vote in zip(self.trees, self.votes(question), strict=True):
            while vote == reading and type(tree) is list:
                counts[tree[0]] += tree[0] in passed
                tree = tree[1] if tree[0] in passed else tree[2]
        names = {n: (name, value) for name, own in self.tests.items() for value, n in own.items()}
        return [names[number] for number, count in counts.most_common() if count > 1]


@cache
def _lines() -> dict[str, str]:
    version, *lines = FILE.read_text(encoding="utf-8").splitlines()
    if version != str(FORMAT):
        raise ModelError(f"{FILE} has format {version[:20]}; this version reads {FORMAT}")
    return dict(line.split("\t") for line in lines)


@cache
def rule_for(kind: str) -> ReadingForest:
    import json

    return ReadingForest(*json.loads(_lines()[kind]))


def choose(question: "ReadingAttributes") -> str:
    return rule_for(question.kind).choose(question)
