"""How many words an accent needs: at random, in the oracle's order, and learned from letters.

    python -m scripts.benchmarks.accents LEXICON [--plot docs/images/accents.png] [--draws 5]

LEXICON is an English dictionary in another accent, such as the CSV file of the repository
JoseLlarena/Britfone. A word is right if it matches any of its variants, marks of stress included.
"""

import argparse
import random
import statistics
import time
import zlib
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from scripts.benchmarks.measuring import print_table
from utter.core.records import Entry
from utter.evaluation.error_rates import references
from utter.execution.pronouncer import Pronouncer, base_pronunciations
from utter.files.pictures import save_figure
from utter.inference.learner import learn
from utter.lexicon import read_dictionary
from utter.rules.model import Model
from utter.teaching.accent_lesson import POOL_SIZE, QuestionOrder
from utter.teaching.accents import learn_accent

SIZES = (10, 30, 100, 300, 1000)
TESTED = 1500
GROWTH = 1.3  # the oracle's order is updated whenever the taught words grow by this factor


class Bench:
    """A dictionary in an accent, split into test words and words that may be taught."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.listed = references(entries)
        self.base = Model.load()
        words = sorted(self.listed, key=lambda word: zlib.crc32(word.encode()))
        self.tested, self.others = words[:TESTED], words[TESTED:]

    def entries_of(self, words: Sequence[str]) -> list[Entry]:
        chosen = set(words)
        return [entry for entry in self.entries if entry.word in chosen]

    def accent(self, words: Sequence[str]) -> Model:
        return learn_accent(Pronouncer(self.base), self.entries_of(words))

    def right(self, model: Model) -> float:
        """Word accuracy on the test words, in percent."""
        predictions = Pronouncer(model, builtin_words=False).predict(self.tested)
        return 100 * statistics.fmean(
            tuple(best.phonemes) in self.listed[best.word] for (best,) in predictions
        )

    def drawn(self, draw: int, size: int) -> list[str]:
        """A random sample of the words that may be taught, with `draw` as the seed."""
        return random.Random(draw).sample(self.others, min(size, len(self.others)))

    def suggested(self, sizes: Sequence[int]) -> list[float]:
        """The accuracy at each size when words are taught in the oracle's order."""
        pool = base_pronunciations(self.base, self.drawn(0, POOL_SIZE))
        order = QuestionOrder(
            self.base, {word: variants[0] for word, variants in pool.items() if variants}
        )
        taught: list[str] = []
        model, scores = None, []
        for size in sizes:
            while wanted := min(size, int(len(taught) * GROWTH) + 3, len(order)) - len(taught):
                taught += order.best(model.accent if model else None, taught, count=wanted)
                model = self.accent(taught)
            scores.append(self.right(model) if model else 0.0)
        return scores


def draw(sizes: Sequence[int], lines: dict[str, list[list[float]]], path: Path) -> None:
    figure = Figure(figsize=(7, 4.2), dpi=100, layout="constrained")
    axes = figure.subplots()
    for name, draws in lines.items():
        (line,) = axes.plot(sizes, list(map(statistics.fmean, draws)), marker="o", label=name)
        low, high = list(map(min, draws)), list(map(max, draws))
        axes.fill_between(sizes, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    axes.set(xscale="log", xlabel="words taught", ylabel=f"right of {TESTED:,} other words, %")
    axes.set(ylim=(0, 100))
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    save_figure(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--draws", type=int, default=5, help="of random words, at each size")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    options = parser.parse_args()
    bench, sizes = Bench(read_dictionary(options.lexicon)), sorted(options.sizes)
    lines = {
        "An accent, in the oracle's order": [[score] for score in bench.suggested(sizes)],
        "An accent, from random words": [
            [bench.right(bench.accent(bench.drawn(n, size))) for n in range(options.draws)]
            for size in sizes
        ],
        "Rules from letters, from random words": [
            [bench.right(learn(bench.entries_of(bench.drawn(0, size))))] for size in sizes
        ],
    }

    def cell(draws: list[float]) -> str:
        spread = f" ({min(draws):.1f}-{max(draws):.1f})" if len(draws) > 1 else ""
        return f"{statistics.fmean(draws):.1f}{spread}"

    header = ["Words taught", *(f"{size:,}" for size in sizes)]
    print_table(header, ([name, *map(cell, draws)] for name, draws in lines.items()))
    start = time.process_time()
    bench.accent(bench.drawn(0, 300))
    print(f"\nLearning from 300 words: {time.process_time() - start:.1f} s of CPU")
    if options.plot:
        draw(sizes, lines, options.plot)


if __name__ == "__main__":
    main()
