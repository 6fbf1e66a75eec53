"""Record what a release stores and offers, so that tests can hold every later release to it.

    python -m scripts.builders.release_pins tests/released/VERSION [--programs FOLDER]

Run it once, on the released commit; it needs gcc. A folder is never remade. FOLDER holds the
program.py and program.c whose output is recorded: copies of the last release's, extended to use
what is new. By default they are the last release's unchanged.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from scripts.builders.pins import basics, programs, supplement, tables, teaching, voices
from scripts.builders.pins.surface import surface

KINDS = (basics, teaching, tables, voices, supplement)


def answers(folder: Path) -> dict[str, Any]:
    """The answers of each stored file in a release's folder. Its workspaces are changed."""
    stored = (kind for kind in KINDS if (folder / kind.FIRST_FILE).exists())
    return {name: answer for kind in stored for name, answer in kind.answers(folder).items()}


def _write(path: Path, table: dict[str, Any]) -> None:
    """Write JSON with one key on each line, so that the file is readable."""

    def rows(part: Any) -> str:
        if not isinstance(part, dict):
            return json.dumps(part, ensure_ascii=False)
        return "{\n" + ",\n".join(f"{json.dumps(k)}: {rows(v)}" for k, v in part.items()) + "\n}"

    path.write_text(rows(table) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--programs", type=Path, default=programs.newest())
    arguments = parser.parse_args()
    folder = arguments.folder
    folder.mkdir(parents=True)
    for kind in KINDS:
        kind.store(folder)
    with tempfile.TemporaryDirectory() as scratch:
        _write(folder / "answers.json", answers(shutil.copytree(folder, Path(scratch, "copy"))))
    _write(folder / "surface.json", surface(folder / "tree.utter"))
    programs.store(folder, arguments.programs)


if __name__ == "__main__":
    main()
