"""What a newcomer waits for, from a wheel just installed outside the checkout.

    python -m scripts.benchmarks.first_wait TEXT

TEXT is web text of at least 22,000 words, in UTF-8. Times are multiples of that of
`python -c "import numpy, typer"`, taken in turns with them. Memory is that of the largest process.
"""

import argparse
import http.client
import json
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from scripts.benchmarks.measuring import PEAK_UNIT, Run, print_table, run
from scripts.checks.installation import build_wheel
from scripts.environment import create, pip, program

LONG_WORDS = 22_000
UNKNOWN = (
    ("Zorblefrat", "Glimmet"),
    ("Thrainsworth", "Quopping"),
    ("Mordowski", "Ostrimony"),
    ("Kubrantes", "Valdrigo"),
    ("Snerdlington", "Plovick"),
    ("Brantwistle", "Yarnica"),
)
FIRST, *LATER = (f"We met {one} and {other} at the station on Monday." for one, other in UNKNOWN)


def first_words(text: str, count: int) -> str:
    words = list(islice(re.finditer(r"\S+", text), count))
    if len(words) < count:
        raise SystemExit(f"the text has only {len(words):,} words, and {count:,} are needed")
    return text[: words[-1].end()]


def first_answer(utter: Path, text: str) -> Run:
    """From starting a server to the last byte of speech, asked for as soon as it listens."""
    with tempfile.TemporaryDirectory() as workspace:
        command = [str(utter), "serve", "--port", "0", "--workspace", workspace]
        start = time.perf_counter()
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                assert server.stderr
                port = int(re.findall(r":(\d+)/", server.stderr.readline())[0])
                with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
                    body = json.dumps({"input": text, "response_format": "wav"})
                    connection.request("POST", "/v1/audio/speech", body)
                    response = connection.getresponse()
                    sound = response.read()
                seconds = time.perf_counter() - start
            finally:
                server.terminate()
            peak = os.wait4(server.pid, 0)[2].ru_maxrss
    if response.status != 200:
        raise SystemExit(f"the server answered {sound!r}")
    return Run(seconds, peak * PEAK_UNIT / 1e6, "")


def measure(python: Path, utter: Path, folder: Path, text: str) -> None:
    cache, long_text = folder / "cache", folder / "long.txt"
    long_text.write_text(first_words(text, LONG_WORDS), encoding="utf-8")
    os.environ["UTTER_CACHE"] = str(cache)
    for name in ("UTTER_COMPILE", "NUMBA_CACHE_DIR", "PYTHONPATH"):
        os.environ.pop(name, None)

    def row(label: str, jobs: Sequence[Callable[[], Run]], cold: bool = True) -> tuple[str, ...]:
        runs, bare = [], []
        for job in jobs:
            if cold:
                shutil.rmtree(cache, ignore_errors=True)
            bare += [run(python, "-c", "import numpy, typer").seconds for _ in range(3)]
            runs.append(job())
        seconds = statistics.median(each.seconds for each in runs)
        peak = max(each.megabytes for each in runs)
        return label, f"{seconds:.2f}", f"{seconds / statistics.median(bare):.1f}", f"{peak:.0f}"

    transcribe = partial(run, utter, "transcribe")
    say = partial(run, utter, "say", "-o", folder / "out.wav")
    header = "Seconds", "Times the imports", "Peak memory, MB"
    rows = [
        row("`transcribe`, the first time", [partial(transcribe, FIRST)] * 3),
        row("`say`, the first time", [partial(say, FIRST)] * 3),
        row(
            "`transcribe`, later, with other words", [partial(transcribe, x) for x in LATER], False
        ),
        row("`say`, later, with other words", [partial(say, x) for x in LATER], False),
        row("`serve`, first start and first answer", [partial(first_answer, utter, FIRST)] * 3),
    ]
    print_table(("Two unknown words", *header), rows)
    rows = [
        row("`explain`, an unknown word", [partial(run, utter, "explain", "zorblefrat")] * 3),
        row(f"`transcribe`, {LONG_WORDS:,} words", [partial(transcribe, "-f", long_text)] * 3),
        row(f"`say`, {LONG_WORDS:,} words", [partial(say, "-f", long_text)] * 3),
    ]
    print_table(("With empty caches", *header), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    text = parser.parse_args().text.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = create(folder / "environment")
        pip(python, "install", f"{build_wheel(python, folder)}[serve]")
        measure(python, program(folder / "environment", "utter"), folder, text)


if __name__ == "__main__":
    main()
