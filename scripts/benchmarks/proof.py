"""The time of `utter proof` against `utter transcribe` on a book, and the size of its sheet.

python -m scripts.benchmarks.proof BOOK [--times N]
"""

import argparse
import csv
import resource
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.benchmarks.measuring import UTTER, print_table, run

TOPS = 25, 50, 150


def cpu_seconds(*arguments: object) -> float:
    """The CPU time of one `utter` process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(*UTTER, *arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", type=Path)
    parser.add_argument("--times", type=int, default=3, help="runs of each command, in turns")
    given = parser.parse_args()
    with TemporaryDirectory() as folder:
        sheet, second = Path(folder, "sheet.csv"), Path(folder, "second.csv")
        commands: dict[str, list[object]] = {
            "`transcribe`": ["transcribe"],
            "`proof`": ["proof", "-o", sheet],
            "`proof` with that sheet as its lexicon": ["proof", "--lexicon", sheet, "-o", second],
        }
        seconds: dict[str, list[float]] = {name: [] for name in commands}
        for _ in range(given.times):
            for name, arguments in commands.items():
                seconds[name].append(cpu_seconds(*arguments, "-f", given.book))
        with sheet.open(encoding="utf-8-sig", newline="") as file:
            counts = [int(row["count"]) for row in csv.DictReader(file)]
    medians = {name: statistics.median(runs) for name, runs in seconds.items()}
    peer = medians["`transcribe`"]
    print_table(
        ("Command", "CPU seconds", "Ratio"),
        ((name, f"{median:.1f}", f"{median / peer:.2f}") for name, median in medians.items()),
    )
    print_table(
        ("Rows", "Occurrences that they stand for"),
        ((len(counts[:top]), sum(counts[:top])) for top in (*TOPS, len(counts))),
    )


if __name__ == "__main__":
    main()
