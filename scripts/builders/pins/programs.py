"""Run a release's two programs, which use the public names, commands, routes and exported C.

Each is run in a process of its own, on the checkout `source`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SOURCES = ("program.py", "program.c")
PYTHON_OUTPUT, C_OUTPUT = "program.py.json", "program.c.txt"


def store(folder: Path) -> None:
    """Record the output of a new release's programs."""
    (folder / PYTHON_OUTPUT).write_text(run_python(folder), encoding="utf-8")
    (folder / C_OUTPUT).write_text(run_c(folder), encoding="utf-8")


def run_python(release: Path, source: Path = ROOT) -> str:
    """The JSON that the release's Python program writes."""
    with tempfile.TemporaryDirectory() as scratch:
        _run([sys.executable, release.resolve() / "program.py", PYTHON_OUTPUT], scratch, source)
        return Path(scratch, PYTHON_OUTPUT).read_text(encoding="utf-8")


def run_c(release: Path, source: Path = ROOT) -> str:
    """What the release's C program prints, built with fresh exports of the release's models."""
    release = release.resolve()
    utter = [sys.executable, "-m", "utter"]
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("tree.utter", "table.npz", "program.c"):
            shutil.copy(release / name, scratch)
        options = "--model tree.utter --workspace none --format c --budget 1M --speech -o c"
        _run([*utter, "export", *options.split()], scratch, source)
        _run([*utter, "induce", "table.npz", "-o", "rules.c"], scratch, source)
        build = "gcc -std=c99 -Wall -Wextra -Werror -Ic program.c c/utter.c rules.c -o program"
        if "rules_probabilities" in Path(scratch, "program.c").read_text(encoding="utf-8"):
            build += " -DRULES_WITH_PROBABILITIES"
        _run([*build.split()], scratch, source)
        return _run([Path(scratch, "program"), release / "rules.bin"], scratch, source)


def _run(command: list[str | Path], folder: str, source: Path) -> str:
    paths = filter(None, [str(source), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    ended = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    if ended.returncode:
        raise RuntimeError(f"{command} ended with code {ended.returncode}:\n{ended.stderr}")
    return ended.stdout
