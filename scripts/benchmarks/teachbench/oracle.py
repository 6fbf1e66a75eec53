"""Accuracy against questions asked, from empty lists, with the dictionary as the oracle."""

import csv
import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.teachbench.common import Truth, right_words, variants_of
from utter import Utter
from utter.core.records import Entry
from utter.teaching.generations import EMPTY, Generations

SENTENCES = 2000  # to teach from, and as many others to score on
RANDOM_ORDERS = 3
FIRST_PAUSE = 25  # questions

Curve = dict[int, tuple[float, float]]  # by questions: % of running words, % of unseen words


def run(dictionary: list[Entry], folder: Path, prose: Path, questions: int, plot: Path) -> None:
    truth = variants_of(dictionary)
    sentences = _sentences(prose)
    random.Random(0).shuffle(sentences)
    half = min(SENTENCES, len(sentences) // 2)
    taught, scored = (
        [word for word in re.findall("[a-z]+(?:'[a-z]+)?", " ".join(part).lower()) if word in truth]
        for part in (sentences[:half], sentences[half : 2 * half])
    )
    unseen = set(scored) - set(taught)

    def curve(name: str, words: list[str], suggest: bool) -> Curve:
        pauses = _taught(folder / name, words, suggest, truth, questions)
        return {asked: _score(utter, Counter(scored), unseen, truth) for asked, utter in pauses}

    suggested = curve("suggested", taught, True)
    shuffled = []
    for seed in range(RANDOM_ORDERS):
        words = sorted(set(taught))
        random.Random(seed).shuffle(words)
        shuffled.append(curve(f"random-{seed}", words, False))
    random_mean = {
        n: (fmean(each[n][0] for each in shuffled), fmean(each[n][1] for each in shuffled))
        for n in suggested
    }
    print(
        f"Taught from {len(taught):,} running words; scored on {len(scored):,} others, which have"
    )
    print(f"{len(unseen):,} words that the first text lacks. Words right with stress, in %.\n")
    header = ["Questions", "Running text, suggested", "random", "Unseen words, suggested", "random"]
    rows = (
        [
            f"{n:,}",
            *(f"{each[n][part]:.1f}" for part in (0, 1) for each in (suggested, random_mean)),
        ]
        for n in suggested
    )
    print_table(header, rows)
    _plot(
        {"suggested order": suggested, f"random order (mean of {RANDOM_ORDERS})": random_mean}, plot
    )


def _sentences(prose: Path) -> list[str]:
    with prose.open(encoding="utf-8", newline="") as file:
        if prose.suffix == ".tsv":
            return [row["sentence"] for row in csv.DictReader(file, delimiter="\t")]
        return re.split(r"(?<=[.?!])\s", file.read())


def _taught(
    folder: Path, words: list[str], suggest: bool, truth: Truth, questions: int
) -> Iterator[tuple[int, Utter]]:
    """Run a real lesson. After 25, 50, 100... answers, relearn and yield (answers, utter)."""
    Generations(folder).set_base(EMPTY)
    utter = Utter(workspace=folder)
    lesson = utter.teach(". ".join(words), suggest=suggest)
    asked = 0
    pause = FIRST_PAUSE
    while asked < questions and (question := lesson.question):
        if question.word not in truth:
            lesson.skip()
            continue
        if question.phones in truth[question.word]:
            lesson.accept()
        else:
            lesson.type_phones(" ".join(truth[question.word][0]))
        asked += 1
        if asked == pause:
            utter.learn(full=True)
            yield asked, utter
            pause *= 2


def _score(utter: Utter, text: Counter[str], unseen: set[str], truth: Truth) -> tuple[float, float]:
    right = right_words(utter, text, truth)
    running = sum(text[word] for word in right) / text.total()
    return 100 * running, 100 * len(right & unseen) / len(unseen)


def _plot(curves: dict[str, Curve], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for part, title in enumerate(("Another running text", "Its words that the lesson never had")):
        axes = figure.add_subplot(1, 2, part + 1)
        for (name, curve), marker in zip(curves.items(), "os", strict=True):
            axes.plot(
                list(curve), [each[part] for each in curve.values()], marker=marker, label=name
            )
        axes.set(xscale="log", title=title, xlabel="questions asked", ylabel="words right (%)")
        axes.set_xticks(list(curve), map(str, curve))
        axes.set_ylim(bottom=0)
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=90)
