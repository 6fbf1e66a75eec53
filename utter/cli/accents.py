"""What the commands print of an accent."""

from pathlib import Path

from utter.cli.console import warn
from utter.rules.model import Model
from utter.teaching.accents import described


def show_accent(model: Model, path: Path) -> None:
    assert model.accent is not None
    counts = model.archive.header["counts"]
    under = model.plain.shipped_name or "its own copy of the rules"
    words = f"{counts['words']:,} word" + "s" * (counts["words"] > 1)
    print(f"{path}: an accent over {under}, from {words}")
    for line in described(model.accent):
        print(f"  {line}")
    if counts["unaligned"]:
        warn(f"{counts['unaligned']:,} words fit no alignment: they are listed, but teach nothing")
    if unheard := model.accent.unheard:
        warn(f"no word has {', '.join(unheard)}, so what is written for these is a guess")
