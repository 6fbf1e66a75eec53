"""Set up .venv and run the tests.

`--quick` leaves out the slow tests. `--tools` runs only those that need another program, such as
a browser or a compiler, which are otherwise left out. Other arguments go to pytest.
"""

import os
import subprocess
import sys
from pathlib import Path

from environment import ROOT, prepare, run

ON_TWO_CORES = ("-n", "2", "--dist", "loadfile")
MARKS = {(): "not tools", ("--quick",): "not tools and not slow", ("--tools",): "tools"}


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
    arguments = tuple(sys.argv[1:])
    if arguments in MARKS:
        warm_cache(python)
        arguments = (*ON_TWO_CORES, "-m", MARKS[arguments])
    run(python, "-m", "pytest", *arguments)
