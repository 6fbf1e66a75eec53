"""Measure corrections in context: how far a taught sense carries, and what corrections cost.

    python -m scripts.benchmarks.senses taught HOMOGRAPHS [--plot senses.png]
    python -m scripts.benchmarks.senses speed PROSE

HOMOGRAPHS is the folder of WikipediaHomographData, and PROSE is English running text in UTF-8.
"""

import argparse
import random
import re
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import fmean, median

from scripts.benchmarks.measuring import print_table
from scripts.builders.homographs import LabelledSentence
from scripts.builders.likeness import is_training_word, two_senses
from utter import Utter, UtterError
from utter.execution.corrections import Correction
from utter.files.paths import shipped
from utter.lexicon import read_dictionary
from utter.reading.occurrences import Place
from utter.teaching.changes import plan_change
from utter.text.sentences import split_sentences

COUNTS, DRAWS = (1, 2, 3, 5, 8), 1
INVENTED = "zorvat"
PHONES = (("Z", "AO1", "R", "V", "AH0", "T"), ("Z", "ER0", "V", "AE1", "T"))
GROUPS = ("all words", "words that nothing was weighed on")
STORED = 10_000


def renamed(row: LabelledSentence) -> Place:
    """The sentence with an invented word, in the same case, at every place of the homograph."""

    def invented(match: re.Match[str]) -> str:
        if match[0].isupper():
            return INVENTED.upper()
        return INVENTED.title() if match[0].istitle() else INVENTED

    whole, end = re.compile(rf"\b{row.word}\b", re.IGNORECASE), row.start + len(row.word)
    before, after = (
        whole.sub(invented, s) for s in (row.sentence[: row.start], row.sentence[end:])
    )
    own = re.sub(".+", invented, row.sentence[row.start : end])
    return Place(before + own + after, len(before), len(before + own))


def share_right(utter: Utter, places: list[Place], phones: tuple[str, ...]) -> float:
    read = (place.read(utter._pronouncer()) for place in places)
    return fmean(each is not None and each.phones[: len(phones)] == phones for each in read)


def curve_of(utter: Utter, senses: list[list[Place]]) -> Iterator[tuple[int, float, float]]:
    """For each count and sense: (count, accuracy on the taught sentences, that on the others)."""
    utter.remove_correction(INVENTED)
    for before, count in zip((0, *COUNTS), COUNTS, strict=False):
        for places, phones in zip(senses, PHONES, strict=True):
            for place in places[before:count]:
                with suppress(UtterError):  # then the taught sentence may count as wrong
                    utter.correct(INVENTED, phones, context=place.marked)
        for places, phones in zip(senses, PHONES, strict=True):
            taught, others = places[:count], places[count:]
            yield count, share_right(utter, taught, phones), share_right(utter, others, phones)


def taught(homographs: Path, folder: Path, plot: Path) -> None:
    utter, generator = Utter("tree", folder), random.Random(0)
    scores: dict[tuple[str, int], list[float]] = defaultdict(list)
    words = two_senses(homographs)
    for word, senses in words.items():
        places = [list(map(renamed, rows)) for rows in senses]
        for _ in range(DRAWS):
            drawn = [generator.sample(each, len(each)) for each in places]
            for count, own, others in curve_of(utter, drawn):
                scores["taught", count].append(own)
                for group in GROUPS[: 1 if is_training_word(word) else 2]:
                    scores[group, count].append(others)
    curves = {g: [100 * fmean(scores[g, count]) for count in COUNTS] for g in ("taught", *GROUPS)}
    print(f"{len(words)} words, of which {sum(map(is_training_word, words))} were weighed on")
    rows = [[name, *(f"{each:.1f}" for each in curve)] for name, curve in curves.items()]
    print_table(["Sentences taught for each sense", *map(str, COUNTS)], rows)
    _plot({group: curves[group] for group in GROUPS}, plot)


def _plot(curves: dict[str, list[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.add_subplot()
    for (name, curve), marker in zip(curves.items(), "os", strict=True):
        axes.plot(COUNTS, curve, marker=marker, label=name)
    axes.set(xlabel="sentences taught for each sense", ylabel="other sentences right (%)")
    axes.set(xticks=COUNTS, ylim=(50, 100))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=90)


def many_corrections(text: str, aimed: int) -> list[Correction]:
    """Corrections of random words, but `aimed` phrases and as many senses are from the text."""
    generator, entries = (
        random.Random(0),
        read_dictionary(shipped("training_sets") / "cmudict.dict"),
    )
    listed = {entry.word: entry.phones for entry in entries if entry.word.isalpha()}
    words = generator.sample(sorted(listed), 2 * STORED)
    plain, narrow = STORED * 9 // 10, STORED // 20
    found = [Correction(word, (*listed[word], "AH0")) for word in words[:plain]]
    counts = Counter(re.findall(r"[a-z]{4,}", text))
    own = generator.sample(sorted(counts.keys() & listed.keys()), aimed)
    pairs = sorted(set(re.findall(r"\b[A-Z][a-z]+ [A-Z][a-z]+\b", text)))
    phrases = generator.sample(pairs, min(len(pairs), aimed))
    phrases += [f"{words.pop()} {words.pop()}" for _ in range(narrow - len(phrases))]
    found += [Correction(phrase.lower(), PHONES[0]) for phrase in phrases]
    sentences = [" ".join(each.split()) for _, each in split_sentences([text]) if len(each) < 900]
    for word in own + [words.pop() for _ in range(narrow - len(own))]:
        holding = (each for each in sentences if f" {word} " in each)
        context = next(holding, f"They spoke of the {word} at dinner.")
        found.append(Correction(word, PHONES[0], context=context))
    return found


def speed(prose: Path, folder: Path) -> None:
    text = prose.read_text(encoding="utf-8")[:300_000]
    utters = {"None": Utter(workspace=folder / "none")}
    for aimed, name in ((0, "of random words"), (100, "200 of its phrases and senses the text's")):
        utter = utters[f"{STORED:,}, {name}"] = Utter(workspace=folder / str(aimed))
        utter.apply(plan_change(utter._workspace, "import", many_corrections(text, aimed)))
    rates: dict[str, list[float]] = defaultdict(list)
    for _ in range(6):
        for name, utter in utters.items():
            start = time.process_time()
            words = len(utter.transcribe(text).words)
            rates[name].append(words / (time.process_time() - start))
    speeds = {name: median(each[1:]) for name, each in rates.items()}
    rows = [[name, f"{each:,.0f}", f"{each / speeds['None']:.2f}"] for name, each in speeds.items()]
    print_table(["Corrections", "Words a second of CPU time", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=("taught", "speed"))
    parser.add_argument("data", type=Path)
    parser.add_argument("--plot", type=Path, default=Path("senses.png"))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if given.part == "taught":
            taught(given.data, Path(folder), given.plot)
        else:
            speed(given.data, Path(folder))


if __name__ == "__main__":
    main()
