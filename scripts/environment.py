"""Virtual environments for the set-up scripts. Only the standard library is used."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)


def program(environment: Path, name: str) -> Path:
    """Where an environment keeps one of its commands."""
    if os.name == "nt":
        return environment / "Scripts" / f"{name}.exe"
    return environment / "bin" / name


def run(*command: object) -> None:
    """Run a command in the checkout, and stop with its exit status if it fails."""
    status = subprocess.run([str(part) for part in command], cwd=ROOT).returncode
    if status:
        sys.exit(status)


def create(environment: Path) -> Path:
    """A new environment's Python."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"UTTER needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    stale = ["--clear"] if (environment / "pyvenv.cfg").exists() else []
    run(sys.executable, "-m", "venv", *stale, environment)
    return program(environment, "python")


def pip(python: Path, action: str, *arguments: object) -> None:
    run(python, "-m", "pip", action, "--quiet", "--disable-pip-version-check", *arguments)


def prepare(*extras: str) -> Path:
    """The Python of .venv, with the checkout and `extras` installed. Quick if they are there."""
    environment = ROOT / ".venv"
    python = program(environment, "python")
    if not _has_pip(python):
        print("Creating .venv", flush=True)
        create(environment)
    # A moved checkout or a changed list of dependencies needs installing again.
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    record = environment / "installed.txt"
    installed = record.read_text().split() if record.exists() else []
    installed = installed if state in installed else []
    if not {state, *extras} <= set(installed):
        print("Installing UTTER and the packages it needs; this takes a minute or two", flush=True)
        # Of the extras' thousands of modules few are ever imported, and those compile then.
        wanted = [f".[{','.join(extras)}]", "--no-compile"] if extras else ["."]
        pip(python, "install", "--editable", *wanted)
        record.write_text(" ".join(sorted({state, *installed, *extras})))
    return python


def _has_pip(python: Path) -> bool:
    try:
        return subprocess.run([python, "-c", "import pip"], capture_output=True).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    prepare(*sys.argv[1:])
