"""Record what a release stores and offers, so that tests can hold every later release to it.

    python -m scripts.builders.release_pins

It fills the folder in tests/released that is named for `utter.__version__`, and needs gcc. First
put a program.py and a program.c there that use what is new. Their output is recorded, and the
programs of earlier releases cover the rest.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from scripts.builders.pins import (
    basics,
    books,
    history,
    messages,
    points,
    programs,
    supplement,
    tables,
    teaching,
    voices,
)
from scripts.builders.pins.surface import surface
from utter import __version__

KINDS = (basics, teaching, tables, voices, supplement, history, points, messages, books)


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
    parser.add_argument(
        "--again", action="store_true", help="replace the record of a version not yet released"
    )
    again = parser.parse_args().again
    folder = programs.ROOT / "tests" / "released" / __version__
    if missing := [name for name in programs.SOURCES if not (folder / name).exists()]:
        parser.error(f"first write {' and '.join(missing)} in {folder}")
    recorded = [path for path in folder.iterdir() if path.name not in programs.SOURCES]
    if recorded and not again:
        parser.error(f"{__version__} is recorded; if it is not yet released, give --again")
    for path in recorded:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    for kind in KINDS:
        kind.store(folder)
    with tempfile.TemporaryDirectory() as scratch:
        _write(folder / "answers.json", answers(shutil.copytree(folder, Path(scratch, "copy"))))
    _write(folder / "surface.json", surface(folder / "tree.utter"))
    programs.store(folder)


if __name__ == "__main__":
    main()
