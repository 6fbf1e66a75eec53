"""Set up .venv and run the tests. Arguments go to pytest."""

import os
import subprocess
import sys
from pathlib import Path

from environment import ROOT, prepare, run

ON_TWO_CORES = ("-n", "2", "--dist", "loadfile")


def warm_cache(python: Path) -> None:
    """Each core compiles half of the kernels. Should that fail, the tests will say why."""
    print("Compiling the kernels, unless they are in the cache", flush=True)
    commands = ([python, "-m", "scripts.warm_cache", half] for half in ("rules", "rest"))
    for process in [subprocess.Popen(command, cwd=ROOT) for command in commands]:
        process.wait()


if __name__ == "__main__":
    # The tests start Python hundreds of times, and each start would compile the source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.setdefault("UTTER_CACHE", str(ROOT / ".pytest_cache" / "utter"))
    python = prepare("test")
    if not sys.argv[1:]:
        warm_cache(python)
    run(python, "-m", "pytest", *(sys.argv[1:] or ON_TWO_CORES))
