"""Names from other languages: told their origin, and after a few corrections.

The names are those that `scripts.builders.origins` holds out of all that it ships. NAMES is a
folder with `pinyin-taught.tsv`, `pinyin-others.tsv`, and the same two for `drugs`.
"""

import argparse
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from scripts.benchmarks.measuring import UTTER, print_table, run
from scripts.builders.origins import wiktionary
from scripts.builders.origins.wiktionary import TrainingWord
from utter import Utter, open_book
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.evaluation.acceptability import first_acceptable
from utter.origins.catalogue import title_of
from utter.origins.letters import normalised, unaccented
from utter.rules.model import Model
from utter.teaching.changes import apply, plan_change
from utter.teaching.generations import moved_words
from utter.teaching.lesson_words import words_for_rules

_CORRECTED, _DRAWS = 10, 3
_TIMED_RUNS = 3
_MOVED = ("The book's words moved", "Wiktionary's words moved")
_FAMILIES = ("pinyin", "drugs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wikipron", type=Path)
    parser.add_argument("names", type=Path, metavar="NAMES")
    parser.add_argument("book", type=Path, help="a text whose unknown words should not move")
    parser.add_argument("--only", choices=("languages", "families"))
    arguments = parser.parse_args()
    held_out = wiktionary.split_english(arguments.wikipron, Model.load("tree").classified)
    # Many of an English dictionary's names are foreign, and rightly follow their origin.
    english = [word for word in held_out.testing if word not in held_out.names]
    with tempfile.TemporaryDirectory() as folder:
        plain = Utter(workspace=Path(folder, "plain"))
        in_book = words_for_rules(open_book(arguments.book), plain._pronouncer())
        unrelated = [in_book, english]
        if arguments.only != "families":
            _languages(arguments.wikipron, arguments.names, unrelated, Path(folder))
        if arguments.only != "languages":
            _families(arguments.names, unrelated, Path(folder))


def _read_names(path: Path) -> list[TrainingWord]:
    rows = (line.split("\t") for line in path.read_text(encoding="utf-8").splitlines())
    return [TrainingWord(word, [tuple(phones.split())]) for word, phones in rows]


def _labelled_names() -> dict[str, list[TrainingWord]]:
    names: dict[str, list[TrainingWord]] = {}
    text = Path(__file__).with_name("origin_names.tsv").read_text(encoding="utf-8")
    for origin, word, said in (row.split("\t") for row in text.splitlines() if row[0] != "#"):
        variants = [tuple(variant.split()) for variant in said.split("|")]
        names.setdefault(origin, []).append(TrainingWord(normalised(word), variants))
    return names


def _said(utter: Utter, words: Iterable[str], origin: str | None = None) -> list[Phones]:
    return [tuple(best.phonemes) for (best,) in utter.predict_all(words, origin=origin)]


def _acceptable(said: Sequence[Phones], names: Sequence[TrainingWord]) -> float:
    """The percentage of the names that are said acceptably."""
    pairs = zip(said, names, strict=True)
    return 100 * statistics.mean(
        bool(first_acceptable([each], name.variants)) for each, name in pairs
    )


def _corrected(folder: Path, names: Sequence[TrainingWord]) -> Utter:
    """A new workspace with these corrections, which has not yet learned from them."""
    utter = Utter(workspace=tempfile.mkdtemp(dir=folder))
    workspace = utter._workspace
    corrections = [workspace.correction(name.spelling, name.variants[0]) for name in names]
    apply(workspace, plan_change(workspace, "import", corrections))
    return utter


def _moved(utter: Utter, unrelated: list[list[str]]) -> list[float]:
    """Learn, and give the percentage of the unknown words that moved in each list."""
    before = utter._pronouncer()
    utter.learn()
    after, shares = utter._pronouncer(), []
    for words in unrelated:
        unknown = [word for word in words if not before.listed(word)]
        followers = list(filter(after.generaliser.has, unknown))
        shares.append(100 * len(moved_words(before, after, followers)) / len(unknown))
    return shares


def _languages(
    wikipron: Path, names_folder: Path, unrelated: list[list[str]], folder: Path
) -> None:
    plain = Utter(workspace=folder / "plain")
    scraped = {
        origin: wiktionary.split(wiktionary.read_words(wikipron, origin)).testing
        for origin in wiktionary.FILES
    }
    labelled = _labelled_names() | {"pinyin": _read_names(names_folder / "pinyin-others.tsv")}
    header = [
        "Origin", "Names", "English rules", "Told the origin", "Told, without accents",
        "Among three guesses", f"After {_CORRECTED} corrections", *_MOVED,
    ]  # fmt: skip
    rows = []
    for kind, by_origin in (("Wiktionary", scraped), ("model-labelled", labelled)):
        figures = {
            origin: _one_language(plain, origin, names, unrelated, folder)
            for origin, names in sorted(by_origin.items())
        }
        for origin, found in figures.items():
            rows.append([title_of(origin), len(by_origin[origin]), *_rounded(found)])
        means = list(map(statistics.mean, zip(*figures.values(), strict=True)))
        rows.append([f"Mean of the {len(figures)}, {kind}", "", *_rounded(means)])
    print_table(header, rows)


def _rounded(figures: Sequence[float]) -> list[str]:
    whole, moved = figures[: -len(_MOVED)], figures[-len(_MOVED) :]
    return [*(f"{figure:.0f}" for figure in whole), *(f"{figure:.1f}" for figure in moved)]


def _one_language(
    plain: Utter, origin: str, names: list[TrainingWord], unrelated: list[list[str]], folder: Path
) -> list[float]:
    """The percentages of one row. A word of the dictionary never moves, so is not scored there."""
    words = [name.spelling for name in names]
    guessed = [origin in (each.origin for each in plain.guess_origins(word)) for word in words]
    unlisted = [name for name in names if not plain._pronouncer().listed(name.spelling)]
    after, moved = [], []
    for draw in range(_DRAWS):
        taught = random.Random(draw).sample(names, _CORRECTED)
        others = [name for name in unlisted if name not in taught]
        utter = _corrected(folder, taught)
        moved.append(_moved(utter, unrelated))
        if others:
            after.append(_acceptable(_said(utter, (name.spelling for name in others)), others))
    return [
        _acceptable(_said(plain, words), names),
        _acceptable(_said(plain, words, origin), names),
        _acceptable(_said(plain, map(unaccented, words), origin), names),
        100 * statistics.mean(guessed),
        statistics.mean(after),
        *map(statistics.mean, zip(*moved, strict=True)),
    ]


def _families(names_folder: Path, unrelated: list[list[str]], folder: Path) -> None:
    rows = []
    for family in _FAMILIES:
        taught = _read_names(names_folder / f"{family}-taught.tsv")
        others = _read_names(names_folder / f"{family}-others.tsv")
        utter = _corrected(folder, taught)
        before = _right_but_for_stress(utter, others)
        command = *UTTER, "learn", "--workspace", utter._workspace.folder
        ratios = []
        # Each run has one more correction of its own, so that it finds no families in the cache.
        nonce = "".join(random.choices("bdgkptv", k=6))
        for number in range(_TIMED_RUNS):
            utter.correct(f"a{nonce}{'a' * number}", "AE1 B")
            baseline = _processor_time(sys.executable, "-c", "import numpy, typer")
            ratios.append(_processor_time(*command, "--dry-run") / baseline)
            utter.undo()
        utter.correct(f"e{nonce}", "EH1 B")
        megabytes = run(*command, "--dry-run").megabytes
        utter.undo()
        moved = [f"{share:.1f}" for share in _moved(utter, unrelated)]
        after = _right_but_for_stress(utter, others)
        time = f"{statistics.median(ratios):.1f}"
        rows.append([family, len(others), before, after, time, f"{megabytes:.0f}", *moved])
    header = [
        "Corrected", "Other names", "Right before", "Right after", "Time, in imports", "MB",
        *_MOVED,
    ]  # fmt: skip
    print_table(header, rows)


def _processor_time(*command: object) -> float:
    """The seconds of processor time that a command takes."""
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


def _right_but_for_stress(utter: Utter, names: Sequence[TrainingWord]) -> int:
    said = _said(utter, (name.spelling for name in names))
    return sum(
        list(map(strip_digit, phones)) == list(map(strip_digit, name.variants[0]))
        for phones, name in zip(said, names, strict=True)
    )


if __name__ == "__main__":
    main()
