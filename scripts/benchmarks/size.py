"""The size of the wheel, of a new installation, and of what each extra adds.

    python -m scripts.benchmarks.size

Sizes are those of the installed files, without the bytecode that Python writes beside them.
"""

import tempfile
from pathlib import Path

from scripts.checks.installation import EXTRAS, Installation

_NAMED = 5  # MB; smaller dependencies are added up


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        user = Installation(Path(folder))
        sizes = user.megabytes()
        rows = [(name, size) for name, size in sizes.items() if size >= _NAMED]
        small = [size for size in sizes.values() if size < _NAMED]
        rows += [(f"{len(small)} smaller ones", sum(small)), ("In all", sum(sizes.values()))]
        for extra in EXTRAS:
            with user.with_extra(extra):
                added = sum(user.megabytes().values()) - sum(sizes.values())
            rows.append((f"The extra `{extra}` adds", added))
    print("| Installed | MB |\n| --- | --- |")
    for name, size in rows:
        print(f"| {name} | {size:.1f} |")


if __name__ == "__main__":
    main()
