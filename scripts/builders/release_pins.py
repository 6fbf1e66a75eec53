"""Record what a release stores and offers, so that tests can hold every later release to it.

    python -m scripts.builders.release_pins tests/released/VERSION

Run it once, on the released commit. A folder is never remade.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from scripts.builders.pins import basics, tables, teaching, voices
from scripts.builders.pins.surface import surface

KINDS = (basics, teaching, tables, voices)


def answers(folder: Path) -> dict[str, Any]:
    """What each thing that this release stored says. The workspaces in `folder` are changed."""
    stored = (kind for kind in KINDS if (folder / kind.FIRST_FILE).exists())
    return {name: said for kind in stored for name, said in kind.answers(folder).items()}


def _write(path: Path, table: dict[str, Any]) -> None:
    """A line for each key, so that the file can be read."""

    def rows(part: Any) -> str:
        if not isinstance(part, dict):
            return json.dumps(part, ensure_ascii=False)
        return "{\n" + ",\n".join(f"{json.dumps(k)}: {rows(v)}" for k, v in part.items()) + "\n}"

    path.write_text(rows(table) + "\n", encoding="utf-8")


def main(folder: Path) -> None:
    folder.mkdir(parents=True)
    for kind in KINDS:
        kind.store(folder)
    with tempfile.TemporaryDirectory() as scratch:
        _write(folder / "answers.json", answers(shutil.copytree(folder, Path(scratch, "copy"))))
    _write(folder / "surface.json", surface(folder / "tree.utter"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
