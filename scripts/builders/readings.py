"""Learn the trees that choose among readings, utter/text/data/readings.txt.

    python -m scripts.builders.readings [--cross-validate [KIND...]] [--trees N]

They are learned from training_sets/reading_examples.txt. --cross-validate scores them on five
folds and lists the misses, and writes nothing.
"""

import argparse
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scripts.builders.homographs import CmudictVocabulary
from utter.files.paths import shipped, write_atomically
from utter.induction.examples import encode, screen
from utter.induction.settings import InductionSettings
from utter.induction.tree import EQUAL, LEAF
from utter.induction.windows import InducedTree, induce
from utter.text import chooser
from utter.text.normaliser import normalise
from utter.text.questions import ATTRIBUTES, ReadingAttributes
from utter.text.tables.cues import GROUPS_BY_QUESTION

FOLDS, TREES = 5, 21
# The share of the tests that a tree may use, by their attribute. The recogniser's features and the
# groups of cues are designed to matter; a neighbour's class or spelling often agrees with a reading
# by chance.
SHARES = {"form": 1.0, "group": 1.0, "1]": 0.5, "2]": 0.2}
BEST_TESTS = 12  # every tree may also use this many tests with the highest chi-squared
TRIED = 0.3  # the share of a tree's tests that each node looks at
# The fewest examples that must pass a test. One word says less than a group or a class.
MIN_SUPPORT, MIN_WORD_SUPPORT = 2, 4


class Example(NamedTuple):
    question: ReadingAttributes
    reading: str


def read_examples() -> dict[str, list[Example]]:
    found: dict[str, list[Example]] = defaultdict(list)
    vocabulary, faults = CmudictVocabulary(), []
    kind = reading = ""
    path = shipped("training_sets") / "reading_examples.txt"
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if line.startswith("= "):
            kind, _, reading = line[2:].partition(": ")
        elif line and kind:
            for sentence in line.split(" ¦ "):
                asked = _asked(sentence, kind, reading, vocabulary)
                found[kind] += [Example(question, reading) for question in asked]
                if not asked:
                    faults.append(f"{path}, line {number}: no {kind}: {reading} in {sentence!r}")
    if faults:
        raise SystemExit("\n".join(faults))
    return found


def _asked(
    sentence: str, kind: str, reading: str, vocabulary: CmudictVocabulary
) -> list[ReadingAttributes]:
    """Each question of this kind that offers the reading. The others get their plainest answer."""
    asked: dict[int, ReadingAttributes] = {}

    def judge(question: ReadingAttributes) -> str:
        if question.kind == kind and reading in question.readings:
            asked.setdefault(question.start, question)
            return reading
        if question.kind == "unit" and (kind == "sense" or "usually a unit" in question["form"]):
            return "unit" if kind in ("sense", "modifier", "x") else "letter"
        return question.readings[0]

    vocabulary.judge = judge
    normalise(sentence, vocabulary)
    return list(asked.values())


def _tests(kind: str, examples: list[Example]) -> list[tuple[str, str]]:
    counts = Counter((a, value) for q, _ in examples for a in ATTRIBUTES for value in set(q[a]))
    order = list(ATTRIBUTES)
    kept = [
        (attribute, value)
        for (attribute, value), count in counts.items()
        if count >= (MIN_WORD_SUPPORT if attribute.startswith("word") else MIN_SUPPORT)
        if not attribute.startswith("group") or value in GROUPS_BY_QUESTION[kind]
    ]
    return sorted(kept, key=lambda test: (order.index(test[0]), test[1]))


def learn(kind: str, examples: list[Example], trees: int = TREES) -> chooser.ReadingForest:
    """One tree sees every test; those of a forest see some at random."""
    tests, readings = _tests(kind, examples), sorted({example.reading for example in examples})
    table = np.array([[value in q[name] for name, value in tests] for q, _ in examples], np.int32)
    results = np.array([readings.index(example.reading) for example in examples])
    shares = np.array([next(s for k, s in SHARES.items() if k in name) for name, _ in tests])
    shares[np.argsort(-_chi_squared(table, results), kind="stable")[:BEST_TESTS]] = 1
    settings = InductionSettings(attribute_share=TRIED if trees > 1 else 1, smoothing=0.3)
    random, grown = np.random.RandomState(0), []
    for number in range(trees):
        columns = np.flatnonzero((random.rand(len(tests)) < shares) | (trees == 1))
        coded = encode(table[:, columns], results)
        (induced,) = induce(coded, screen(coded), settings, (number,))
        grown.append(_nested(induced, columns, 0))
    numbers: dict[str, dict[str, int]] = defaultdict(dict)
    for number in sorted({number for tree in grown for number in _tested(tree)}):
        numbers[tests[number][0]][tests[number][1]] = number
    return chooser.ReadingForest(readings, numbers, grown)


def _chi_squared(table: np.ndarray, results: np.ndarray) -> np.ndarray:
    """Pearson's statistic of each test against the readings."""
    of_reading = np.eye(results.max() + 1)[results]
    expected = np.outer(table.sum(0), of_reading.mean(0))
    return ((table.T @ of_reading - expected) ** 2 / expected).sum(1)


def _nested(induced: InducedTree, columns: np.ndarray, at: int) -> chooser.Tree:
    node = induced.tree[at]
    if node["attribute"] == LEAF:
        return "".join(map(str, np.argsort(-induced.probabilities[at], kind="stable")[:3]))
    branches = [_nested(induced, columns, child) for child in (at + 1, node["otherwise"])]
    passes_first = (node["test"] == EQUAL) == node["value"]
    return [int(columns[node["attribute"]]), *(branches if passes_first else branches[::-1])]


def _tested(tree: chooser.Tree) -> list[int]:
    return [tree[0], *_tested(tree[1]), *_tested(tree[2])] if isinstance(tree, list) else []


def misses(kind: str, examples: list[Example], trees: int) -> Iterator[tuple[Example, str]]:
    """The examples that are read wrongly when their fold is left out, and how."""
    for fold in range(FOLDS):
        forest = learn(
            kind, [example for n, example in enumerate(examples) if n % FOLDS != fold], trees
        )
        for example in examples[fold::FOLDS]:
            if (chosen := forest.choose(example.question)) != example.reading:
                yield example, chosen


def as_line(kind: str, forest: chooser.ReadingForest) -> str:
    return f"{kind}\t{json.dumps(forest, ensure_ascii=False, separators=(',', ':'))}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cross-validate", metavar="KIND", nargs="*")
    parser.add_argument("--trees", type=int, default=TREES)
    arguments, examples = parser.parse_args(), read_examples()
    if arguments.cross_validate is None:
        lines = [as_line(kind, learn(kind, own, arguments.trees)) for kind, own in examples.items()]
        with write_atomically(chooser.FILE) as file:
            file.write("\n".join([str(chooser.FORMAT), *lines, ""]).encode())
        print(f"{len(examples)} kinds of question from {sum(map(len, examples.values()))} examples")
        return
    wrong = plain = total = 0
    for kind in arguments.cross_validate or examples:
        missed = list(misses(kind, examples[kind], arguments.trees))
        wrong, total = wrong + len(missed), total + len(examples[kind])
        plain += sum(chosen == chooser.PLAIN_READINGS.get(kind, ("",))[0] for _, chosen in missed)
        print(f"{kind}: {len(examples[kind]) - len(missed)} of {len(examples[kind])}")
        for (question, reading), chosen in missed:
            print(f"    {chosen}, not {reading}: {question.text}")
    print(f"{1 - wrong / total:.1%} of {total} right, and {plain / total:.1%} more read as written")


if __name__ == "__main__":
    main()
