"""Check that compiled C, exported Python and the library agree, at length.

    python -m scripts.checks.check_export [BUDGET]

They are given every CMUdict word and 100,000 random strings; the C runs under the address and
undefined-behaviour sanitizers. Needs gcc. The tests make shorter runs of this, on more models.
"""

import runpy
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace

from scripts.checks import targets
from utter.export import load
from utter.rules.model import Model

RANDOM_STRINGS = 100_000


def in_exported_python(folder: Path, requests: list[str]) -> list[str]:
    return targets.in_python(SimpleNamespace(**runpy.run_path(f"{folder}/phones.py")), requests)


def in_library(folder: Path, requests: list[str]) -> list[str]:
    return targets.in_python(load(folder / "rules.bin"), requests)


def main(budget: str = "64k") -> int:
    model = Model.load()
    words = dict.fromkeys(model.classified.words)
    requests = [f"w{word}" for word in words]
    requests += targets.random_requests(RANDOM_STRINGS, model.symbols.letters)
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(2) as pool:
        folder = Path(name)
        for output in (folder, folder / "phones.py", folder / "rules.bin"):
            options = ("--budget", budget, "--workspace", folder / "workspace", "-o", output)
            targets.run(sys.executable, "-m", "utter", "export", *options)
        others = [pool.submit(run, folder, requests) for run in (in_exported_python, in_library)]
        in_c = targets.on_host(targets.build_for_host(folder), requests)
        rows = zip(requests, in_c, *(other.result() for other in others), strict=True)
        differences = [row for row in rows if len(set(row[1:])) > 1]
    for request, *answers in differences[:10]:
        print(f"{request!r}: C, Python and the library say {answers}")
    print(
        f"{len(differences):,} disagreements on {len(words):,} words "
        f"and {RANDOM_STRINGS:,} random strings"
    )
    return bool(differences)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
