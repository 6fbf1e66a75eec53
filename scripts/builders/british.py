"""Rebuild the shipped British accent, models/british.utter.

    python -m scripts.builders.british BRITFONE

BRITFONE is the dictionary of the repository JoseLlarena/Britfone, version 3.0.1, as its CSV file.
The accent is learned over the shipped forest, so rebuild it after that.
"""

import argparse
from pathlib import Path

from utter.cli.console import progress_bars
from utter.execution.pronouncer import Pronouncer
from utter.lexicon import read_dictionary
from utter.rules.model import SUFFIX, Model
from utter.teaching.accents import learn_accent

PATH = Path(__file__).resolve().parents[2] / "models" / f"british{SUFFIX}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("britfone", type=Path)
    # Britfone joins the words of a few names with "_", but running text has them as separate words.
    entries = [
        entry for entry in read_dictionary(parser.parse_args().britfone) if "_" not in entry.word
    ]
    with progress_bars() as progress:
        learn_accent(Pronouncer(Model.load()), entries, jobs=-1, progress=progress).save(PATH)
    print(f"{PATH.name}: {PATH.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
