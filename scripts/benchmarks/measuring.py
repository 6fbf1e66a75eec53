"""Timing whole processes and printing tables, for the benchmarks. Peak memory needs a Unix."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

UTTER = (sys.executable, "-m", "utter")

# A child inherits its parent's peak memory, so commands are started from a process that has none.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, usage.ru_maxrss, file=report)
sys.exit(status != 0)
"""
PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(*command: object, stdin: Path | None = None) -> Run:
    """One process, with an empty workspace unless it names one, and with bytecode cached."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report")
        environment = {**os.environ, "UTTER_WORKSPACE": str(Path(folder, "workspace"))}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        done = subprocess.run(
            [sys.executable, "-c", _LAUNCHER, report, *map(str, command)],
            input=stdin.read_bytes() if stdin else b"",
            capture_output=True,
            env=environment,
        )
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()[-2000:]}")
        seconds, peak = map(float, report.read_text().split())
    return Run(seconds, peak * PEAK_UNIT / 1e6, done.stdout.decode(errors="replace"))


def warm(*command: object, stdin: Path | None = None, times: int = 3) -> Run:
    """The median of several runs, after one that fills the caches."""
    runs = [run(*command, stdin=stdin) for _ in range(times + 1)][1:]
    return runs[0]._replace(seconds=statistics.median(each.seconds for each in runs))


@contextmanager
def busy_machine() -> Iterator[None]:
    """Meanwhile, other processes want every core."""
    spinners = [
        subprocess.Popen([sys.executable, "-c", "while True: pass"])
        for _ in range(os.cpu_count() or 1)
    ]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
