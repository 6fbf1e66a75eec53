"""Rebuild the shipped models from training_sets/cmudict.dict.

python -m scripts.builders.models [forest] [tree] [paper]
"""

import sys
from pathlib import Path

from utter.cli.console import progress_bars
from utter.inference.learner import learn
from utter.lexicon import read_dictionary
from utter.rules.model import SUFFIX
from utter.rules.presets import PRESETS

ROOT = Path(__file__).resolve().parents[2]


def main(presets: list[str]) -> None:
    entries = read_dictionary(ROOT / "training_sets" / "cmudict.dict")
    for preset in presets or PRESETS:
        path = ROOT / "models" / f"{preset}{SUFFIX}"
        with progress_bars() as progress:
            learn(entries, preset, jobs=-1, progress=progress).save(path)
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
