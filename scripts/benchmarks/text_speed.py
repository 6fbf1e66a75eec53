"""Running text to phonemes beside libespeak-ng (Debian: espeak-ng), in CPU time on one core.

    python -m scripts.benchmarks.text_speed TEXT... [--words N] [--runs N]

Each TEXT is UTF-8. docs/measurements.md says where to get a novel, encyclopedia and untidy text.
Every run is a process of its own, so no cache has seen the text. "Loaded" leaves out the start of
the process and two sentences that load the compiled rules; the other rows count everything. Two
rows show where the time goes: to Python's garbage collector, and to filling the caches.
"""

import argparse
import ctypes
import ctypes.util
import gc
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scripts.benchmarks.measuring import UTTER, print_table

# Loads whatever is loaded on first use, with few words that the timed text could share.
WARM_UP = (
    "Dr. Zorblefrat's FBI logs record $5 (3 km) on 1/2/2003 at 7pm, café-style, 2x & 😀. "
    "Kim read, dove, wound *minute* Ravel."
)
# A row, its way of reading, and the peer's row that it is compared with.
ROWS = {
    "libespeak-ng, loaded": ("espeak loaded", "espeak loaded"),
    "Loaded, the whole text": ("whole loaded", "espeak loaded"),
    "Loaded, `transcribe_all` of the lines": ("all loaded", "espeak loaded"),
    "The same, with the collector off": ("all uncollected loaded", "espeak loaded"),
    "The same, off and read once before": ("all uncollected again loaded", "espeak loaded"),
    "Loaded, line by line": ("lines loaded", "espeak loaded"),
    "libespeak-ng, a new process": ("espeak", "espeak"),
    "A new process, the whole text": ("whole", "espeak"),
    "A new process, line by line": ("lines", "espeak"),
    "`utter transcribe -f`": ("command", "espeak"),
    "`utter transcribe --lines -f`": ("command lines", "espeak"),
}


def espeak() -> Callable[[str], object]:
    library = ctypes.CDLL(ctypes.util.find_library("espeak-ng") or "libespeak-ng.so.1")
    library.espeak_Initialize(2, 0, None, 0)  # synchronous, no sound device
    library.espeak_SetVoiceByName(b"en-us")
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p

    def phonemes(line: str) -> list[bytes]:
        text, clauses = ctypes.c_char_p(line.encode()), []
        while text:  # the call moves the pointer on by a clause
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(text), 1, 2))
        return clauses

    return phonemes


def read_once(way: str, path: Path) -> None:
    """The measured process. It prints the seconds that the text itself took."""
    text = path.read_text(encoding="utf-8")
    if way.startswith("espeak"):
        read = espeak()
    else:
        from utter import Utter

        utter = Utter()
        read = utter.transcribe
    if way.endswith("loaded"):
        os.environ["UTTER_COMPILE"] = "always"
        read(WARM_UP)
    if "again" in way:
        utter.transcribe_all(text.splitlines())
    if "uncollected" in way:
        gc.disable()
    started = time.process_time()
    if way.startswith("all"):
        utter.transcribe_all(text.splitlines())
    else:
        for part in [text] if way.startswith("whole") else text.splitlines():
            read(part)
    print(time.process_time() - started)


def seconds_for(way: str, path: Path, source: Path | None = None) -> float:
    """One run, of the packages in the folder `source` if it is given."""
    this_script = (sys.executable, "-m", __spec__.name, "--way", way)
    flags = ("--lines", "-f") if way.endswith("lines") else ("-f",)
    command = (*UTTER, "transcribe", *flags) if way.startswith("command") else this_script
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([*command, str(path)], capture_output=True, check=True, cwd=source)
    in_all = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return float(done.stdout) if way.endswith("loaded") else in_all


def first_words(path: Path, limit: int | None) -> str:
    lines, words = [], 0
    for line in path.read_text(encoding="utf-8").splitlines(keepends=True):
        if limit is None or words < limit:
            lines.append(line)
            words += len(line.split())
    return "".join(lines)


@contextmanager
def text_file() -> Iterator[Path]:
    """A file for the text of each run, with an empty workspace and the kernels compiled."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(UTTER_WORKSPACE=str(Path(folder, "workspace")), OPENBLAS_NUM_THREADS="1")
        os.environ.pop("UTTER_COMPILE", None)
        path = Path(folder, "text.txt")
        path.write_text("Any other words will do. " * 12_000, encoding="utf-8")
        seconds_for("whole loaded", path)  # the first long text on a machine compiles kernels
        yield path


def column(text: str, path: Path, runs: int) -> list[str]:
    path.write_text(text, encoding="utf-8")
    times = defaultdict(list)
    for way, _ in list(ROWS.values()) * runs:  # in turn, so that all meet the same load
        times[way].append(seconds_for(way, path))
    taken, words = (
        {way: statistics.median(seconds) for way, seconds in times.items()},
        len(text.split()),
    )
    return [
        f"{words / taken[way]:,.0f} ({taken[peer] / taken[way]:.2f})" for way, peer in ROWS.values()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", type=Path, nargs="+")
    parser.add_argument("--words", type=int, help="read only so many of each text")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--way", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.way:
        read_once(arguments.way, arguments.texts[0])
        return
    heads, columns = ["Words a second (against the peer)"], []
    with text_file() as path:
        for source in arguments.texts:
            text = first_words(source, arguments.words)
            heads.append(f"{source.stem}, {len(text.split()):,} words")
            columns.append(column(text, path, arguments.runs))
    print_table(heads, zip(ROWS, *columns, strict=True))


if __name__ == "__main__":
    main()
