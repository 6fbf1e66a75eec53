"""What one more correction and a look-up cost, with none stored and with 10,000."""

import random
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean, median

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.teachbench.common import variants_of
from utter import Utter
from utter.core.records import Entry
from utter.execution.corrections import Correction
from utter.teaching.changes import plan_change

STORED = 10_000
CALLS, COMMANDS = 200, 7

Work = Callable[[Utter, int], object]


def run(dictionary: list[Entry], folder: Path) -> None:
    truth = variants_of(dictionary)
    words = random.Random(0).sample([w for w in truth if w.isalpha() and len(w) > 4], 2 * STORED)
    known = words[STORED:]
    # Unknown words that begin and end like real ones, so that the SEL and CEL come into play.
    unknown = [a[:-2] + b[-4:] for a, b in zip(known, words, strict=False)]
    none = Utter(workspace=folder / "none")
    many = Utter(workspace=folder / "many")
    corrections = [Correction(w, (*truth[w][0], "AH0")) for w in words[:STORED]]
    many.apply(plan_change(many._workspace, "import", corrections))

    def correct(utter: Utter, n: int) -> None:
        utter.correct(unknown[n], "AH0 B AW1 T")
        utter.predict(unknown[n])

    def command(*arguments: str) -> Work:
        start = [sys.executable, "-m", "utter", *arguments, "--workspace"]
        call = partial(subprocess.run, check=True, capture_output=True)
        return lambda utter, _: call([*start, str(utter._workspace.folder)])

    works: dict[str, tuple[Work, int]] = {
        "`predict`, a known word": (lambda utter, n: utter.predict(known[n]), 10 * CALLS),
        "`predict`, an unknown word": (lambda utter, n: utter.predict(unknown[-n]), 5 * CALLS),
        "`utter predict hello`": (command("predict", "hello"), COMMANDS),
        "`correct`, then `predict` of that word": (correct, CALLS),
        "`utter correct`": (command("correct", "nginx", "EH1 N JH IH0 N EH2 K S"), COMMANDS),
    }
    rows = []
    for name, (work, count) in works.items():
        few, lots = _side_by_side(work, count, none, many)
        rows.append([name, f"{few:.4g}", f"{lots:.4g}", f"{lots / few:.2f}"])
    print_table(["Milliseconds", "None stored", f"{STORED:,} stored", "Ratio"], rows)


def _side_by_side(work: Work, count: int, *utters: Utter) -> list[float]:
    """Milliseconds a call for each Utter: the median of the means of up to ten batches.

    They take turns, in alternating order. The first call of each is a warm-up.
    """
    times: list[list[float]] = [[] for _ in utters]
    for n in range(count + 1):
        turns = list(zip(utters, times, strict=True))
        if n % 2:
            turns.reverse()
        for utter, taken in turns:
            start = time.perf_counter()
            work(utter, n)
            taken.append(1000 * (time.perf_counter() - start))
    size = max(count // 10, 1)
    return [
        median(fmean(taken[at : at + size]) for at in range(1, count + 1, size)) for taken in times
    ]
