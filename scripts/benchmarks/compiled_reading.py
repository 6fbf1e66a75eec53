"""What compiling the modules of reading with mypyc would give, and what it would cost.

    python -m scripts.benchmarks.compiled_reading TEXT... [--runs N]

A copy of the packages is compiled, which needs a C compiler. It is then timed in turns with the
plain source and with libespeak-ng, as in `text_speed`.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.text_speed import first_words, seconds_for, text_file
from scripts.environment import ROOT

HOT_MODULES = {
    "core": "errors modern_words records",
    "execution": "compounds lookup word_structure",
    "reading": "answers reader spoken_forms transcriber",
    "rules": "english",
    "text": "capitals chooser homograph_features homographs normaliser plain_forms sentences table"
    " tokens traits word_classes written_words",
    "text/recognisers": "*",
}
# mypyc cannot type the tables of `precedence`. It also fails on `numerals` and `questions`, and
# would turn a generator that `markup` needs into a list.
LEFT_OUT = ("__init__", "precedence")
# Checking numba and the other libraries would take longer than compiling.
SETTINGS = """[mypy]
ignore_missing_imports = True
follow_imports = skip
[mypy-utter.core.*,utter.execution.*,utter.reading.*,utter.text.*,utter.rules.model]
follow_imports = silent
[mypy-utter.rules.classified_list]
follow_imports = silent
"""
WAYS = {"`transcribe_all`": "all loaded", "Line by line": "lines loaded"}


def compile_copy(copy: Path) -> None:
    for folder in ("utter", "synth", "scripts", "models", "training_sets"):
        shutil.copytree(ROOT / folder, copy / folder)
    (copy / "mypy.ini").write_text(SETTINGS, encoding="utf-8")
    modules = [
        path.relative_to(copy)
        for package, names in HOT_MODULES.items()
        for name in names.split()
        for path in (copy / "utter" / package).glob(f"{name}.py")
        if path.stem not in LEFT_OUT
    ]
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "mypyc", *modules],
        cwd=copy,
        env=os.environ | {"MYPYC_DEBUG_LEVEL": "0"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"mypyc failed:\n{(done.stdout + done.stderr)[-2000:]}")
    seconds = time.perf_counter() - started
    size = sum(path.stat().st_size for path in [*copy.glob("*.so"), *copy.glob("utter/**/*.so")])
    print(f"{len(modules)} modules compile in {seconds:.0f} s, to {size / 1e6:.1f} MB")


def column(path: Path, copy: Path, runs: int) -> list[str]:
    turns = [("espeak loaded", ROOT), *((way, at) for way in WAYS.values() for at in (ROOT, copy))]
    times = defaultdict(list)
    for way, source in turns * runs:
        times[way, source].append(seconds_for(way, path, source))
    peer, *ours = map(statistics.median, times.values())
    return [f"{peer / seconds:.2f}" for seconds in ours]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    columns = []
    with tempfile.TemporaryDirectory() as folder, text_file() as path:
        copy = Path(folder)
        compile_copy(copy)
        seconds_for("whole loaded", path, copy)
        for source in arguments.texts:
            path.write_text(first_words(source, None), encoding="utf-8")
            columns.append(column(path, copy, arguments.runs))
    rows = [f"{way}, {form}" for way in WAYS for form in ("plain", "by mypyc")]
    heads = ["Speed against libespeak-ng", *(source.stem for source in arguments.texts)]
    print_table(heads, zip(rows, *columns, strict=True))


if __name__ == "__main__":
    main()
