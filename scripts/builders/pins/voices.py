"""A diphone voice and a vocal tract's table."""

import shutil
from pathlib import Path
from typing import Any

import numpy as np

import synth
from scripts.builders.pins.basics import PHONEMES, ROOT, levels
from synth.backends.diphones import Inventory
from synth.diphone_file import format_diphones
from synth.forests import Forest
from synth.prosody import Prosody

FIRST_FILE = "voice.diphones"

_TREES = 2


def store(folder: Path) -> None:
    (folder / FIRST_FILE).write_bytes(_small_diphones())
    shutil.copy(ROOT / "synth" / "voices" / "tract.txt", folder / "tract.txt")


def answers(folder: Path) -> dict[str, Any]:
    return {name: levels(folder / name) for name in (FIRST_FILE, "tract.txt")}


def _small_diphones() -> bytes:
    """The shipped voice, cut down to a few trees and the units that one sentence uses."""
    voice: Any = synth.load_voice("diphone")
    (inventory,) = voice.back_end.args
    chunks = synth.Synthesizer(voice).stream(PHONEMES)
    spoken_units = np.concatenate([chunk.framework.layers["units"] for chunk in chunks])
    kept = np.union1d(spoken_units, inventory.firsts[:-1])  # every pair of sounds needs a unit
    units = inventory.units[np.where(np.isin(kept, spoken_units), kept, spoken_units[0])]
    runs = [np.arange(start, start + length) for start, length in units.reshape(-1, 2)]
    used = np.unique(np.concatenate(runs))
    units[:, 0::2] = np.searchsorted(used, units[:, 0::2])
    firsts = np.searchsorted(kept, inventory.firsts)
    small = Inventory(
        inventory.frames[used],
        units,
        firsts,
        inventory.spoken[kept],
        _first_trees(inventory.wishes),
    )
    return format_diphones(small, Prosody(*map(_first_trees, voice.prosody)), voice.pitch)


def _first_trees(forest: Forest) -> Forest:
    return forest._replace(tests=forest.tests[:, :_TREES], leaves=forest.leaves[:, :_TREES])
