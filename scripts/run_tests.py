"""Set up .venv and run the tests. Arguments go to pytest."""

import sys

from environment import prepare, run

ON_TWO_CORES = ("-n", "2", "--dist", "loadfile")

if __name__ == "__main__":
    run(prepare("test"), "-m", "pytest", *(sys.argv[1:] or ON_TWO_CORES))
