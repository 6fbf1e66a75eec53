"""Measure the reading of running text: homographs, start-up, and time and memory at scale.

    python -m scripts.benchmarks.text HOMOGRAPHS [--only homographs start-up scale]

HOMOGRAPHS is a folder with train.tsv (the training part, as one file) and wordids.tsv from
google-research-datasets/WikipediaHomographData. Its sentences are also the prose that is timed,
unless --prose names a UTF-8 text. scripts/benchmarks/text_speed.py compares with libespeak-ng.
"""

import argparse
import csv
import os
import random
import re
import statistics
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path

from scripts.benchmarks.measuring import UTTER, print_table, run
from utter import Utter
from utter.lexicon.alphabets.conversion import parse_phones

WORDS = 20_000
RUNS = 5


def outline(phones: Sequence[str]) -> list[str]:
    """Phones for comparing across dictionaries: one reduced vowel, and only the main stress."""
    marks = []
    for phone in phones:
        marks.append("AH" if phone == "IH0" else phone.rstrip("012"))
        if phone.endswith("1"):
            marks.append("stress")
    return marks


def distance(first: list[str], second: list[str]) -> int:
    edits = SequenceMatcher(None, first, second, autojunk=False).get_opcodes()
    return sum(max(b - a, d - c) for kind, a, b, c, d in edits if kind != "equal")


def annotated_senses(folder: Path) -> dict[str, dict[str, list[str]]]:
    """The data set's own IPA, so that the judge does not depend on our table of senses."""
    senses: dict[str, dict[str, list[str]]] = defaultdict(dict)
    with (folder / "wordids.tsv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            ipa = re.sub(r"\d", "", row["pronunciation"]).replace("'", "ˈ")
            senses[row["homograph"]][row["wordid"]] = outline(parse_phones(ipa, "ipa"))
    return senses


def homographs(folder: Path, lines: list[str]) -> None:
    """Right means that the phonemes are nearer to the labelled sense than to any other."""
    from scripts.builders.homographs import read_wikipedia

    utter, senses = Utter(), annotated_senses(folder)
    rows = list(read_wikipedia(folder / "train.tsv"))
    seen = Counter(row.sense for row in rows if row.tenth)
    held_out = [row for row in rows if not row.tenth]
    right = commonest = 0
    for row in held_out:
        words = utter.transcribe(row.sentence).words
        said = outline([p for word in words if word.start == row.start for p in word.phonemes])
        distances = {sense: distance(said, phones) for sense, phones in senses[row.word].items()}
        right += distances.pop(row.sense) < min(distances.values())
        commonest += max(senses[row.word], key=seen.__getitem__) == row.sense
    counts = {"UTTER": right, "Always the commonest sense": commonest}
    table = [(name, f"{count / len(held_out):.1%}") for name, count in counts.items()]
    print_table((f"Homographs, {len(held_out):,} held-out sentences", "Right"), table)


def first_words(lines: list[str], count: int) -> list[str]:
    taken, words = [], 0
    for line in lines:
        if words < count:
            taken.append(line)
            words += len(line.split())
    return taken


def start_up(folder: Path, lines: list[str]) -> None:
    commands = {
        '`python -c "import numpy, typer"`': (sys.executable, "-c", "import numpy, typer"),
        '`utter transcribe "Hello there."`': (*UTTER, "transcribe", "Hello there."),
    }
    times = defaultdict(list)
    for name in list(commands) * 3 * RUNS:  # in turn, so that both meet the same load
        times[name].append(run(*commands[name]).seconds)
    medians = {name: statistics.median(taken) for name, taken in times.items()}
    peer = medians[next(iter(commands))]
    rows = [(name, f"{taken * 1000:.0f}", f"{taken / peer:.2f}") for name, taken in medians.items()]
    print_table(("Start-up", "Milliseconds", "Ratio"), rows)


def large_inputs(lines: list[str]) -> Iterator[tuple[str, str]]:
    for count in (WORDS, 10 * WORDS):
        yield f"{count:,} words of prose", "\n".join(first_words(lines * 10, count))
    words = re.sub(r"[^A-Za-z ]", "", " ".join(lines * 10)[:2_000_000]).lower()
    yield "1 MB with no punctuation", words[:1_000_000]
    yield "1 MB with no space", words.replace(" ", "")[:1_000_000]


def scale(folder: Path, lines: list[str]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(temporary, "text.txt")
        for name, text in large_inputs(lines):
            path.write_text(text, encoding="utf-8")
            done = run(*UTTER, "transcribe", "-f", path)
            rows.append((name, f"{done.seconds:.1f}", f"{done.megabytes:.0f}"))
    print_table(("`utter transcribe -f`", "Seconds", "Peak memory, MB"), rows)


def prose(folder: Path) -> list[str]:
    with (folder / "train.tsv").open(encoding="utf-8", newline="") as file:
        lines = sorted({row["sentence"] for row in csv.DictReader(file, delimiter="\t")})
    random.Random(0).shuffle(lines)
    return lines


def main() -> None:
    parts = {"homographs": homographs, "start-up": start_up, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("homographs", type=Path)
    parser.add_argument("--prose", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    if arguments.prose:
        lines = arguments.prose.read_text(encoding="utf-8").splitlines()
    else:
        lines = prose(arguments.homographs)
    with tempfile.TemporaryDirectory() as workspace:
        os.environ["UTTER_WORKSPACE"] = workspace  # no corrections
        for name, part in parts.items():
            if name in arguments.only:
                part(arguments.homographs, lines)


if __name__ == "__main__":
    main()
