"""Rebuild the shipped models from the dictionaries in training_sets/.

python -m scripts.builders.models [forest] [tree] [paper]
"""

import sys
from pathlib import Path

from utter.cli.console import progress_bars
from utter.core.records import Entry
from utter.inference.learner import learn
from utter.lexicon import read_dictionary
from utter.rules.attributes.classes import NAME_WEIGHT
from utter.rules.model import SUFFIX
from utter.rules.presets import PRESETS

ROOT = Path(__file__).resolve().parents[2]
TRAINING_SETS = ROOT / "training_sets"


def dictionary() -> list[Entry]:
    """CMUdict with the mended first variants before its own, which all stay."""
    mends = read_dictionary(TRAINING_SETS / "cmudict_mends.dict")
    return mends + read_dictionary(TRAINING_SETS / "cmudict.dict")


def supplement() -> list[Entry]:
    """The words that `forest` learns from without listing them."""
    path = TRAINING_SETS / "wiktionary.dict"
    lines = path.read_text(encoding="utf-8").splitlines()
    names = {line.split()[0].lower() for line in lines if line[0].isupper()}
    entries = [
        entry._replace(weight=NAME_WEIGHT) if entry.word in names else entry
        for entry in read_dictionary(path)
    ]
    invented = read_dictionary(TRAINING_SETS / "pinyin_names.dict")
    return entries + [entry for entry in invented if entry.word not in names]


def main(presets: list[str]) -> None:
    entries, further = dictionary(), supplement()
    for preset in presets or PRESETS:
        path = ROOT / "models" / f"{preset}{SUFFIX}"
        with progress_bars() as progress:
            learn(entries, preset, jobs=-1, progress=progress, supplement=further).save(path)
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
