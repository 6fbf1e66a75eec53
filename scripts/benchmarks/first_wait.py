"""What a newcomer waits for, from a wheel just installed outside the checkout.

    python -m scripts.benchmarks.first_wait

Times are multiples of that of `python -c "import numpy, typer"`, taken in turns with them.
"""

import os
import shutil
import statistics
import tempfile
from pathlib import Path

from scripts.benchmarks.measuring import print_table, run
from scripts.checks.installation import build_wheel
from scripts.environment import create, pip, program

SENTENCE = "We met {} and {} at the station on Monday."
UNKNOWN = (
    ("Zorblefrat", "Glimmet"),
    ("Thrainsworth", "Quopping"),
    ("Mordowski", "Ostrimony"),
    ("Kubrantes", "Valdrigo"),
    ("Snerdlington", "Plovick"),
    ("Brantwistle", "Yarnica"),
)


def measure(python: Path, utter: Path, folder: Path) -> None:
    os.environ["UTTER_CACHE"] = str(folder / "cache")
    for name in ("UTTER_COMPILE", "NUMBA_CACHE_DIR", "PYTHONPATH"):
        os.environ.pop(name, None)
    say: list[object] = ["say", "-o", folder / "out.wav"]
    cases: list[tuple[str, list[object], bool]] = [
        ("`transcribe`, the first time", ["transcribe"], True),
        ("`say`, the first time", say, True),
        ("`transcribe`, later, with other words", ["transcribe"], False),
        ("`say`, later, with other words", say, False),
    ]
    rows = []
    for label, arguments, cold in cases:
        runs, bare = [], []
        for words in UNKNOWN[:1] * 3 if cold else UNKNOWN[1:]:
            if cold:
                shutil.rmtree(folder / "cache", ignore_errors=True)
            bare += [run(python, "-c", "import numpy, typer").seconds for _ in range(3)]
            runs.append(run(utter, *arguments, SENTENCE.format(*words)))
        seconds = statistics.median(each.seconds for each in runs)
        peak = max(each.megabytes for each in runs)
        ratio = seconds / statistics.median(bare)
        rows.append((label, f"{seconds:.2f}", f"{ratio:.1f}", f"{peak:.0f}"))
    print_table(("Two unknown words", "Seconds", "Times the imports", "Peak memory, MB"), rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = create(folder / "environment")
        pip(python, "install", build_wheel(python, folder))
        measure(python, program(folder / "environment", "utter"), folder)


if __name__ == "__main__":
    main()
