"""Resident memory over a million calls of one `Utter`, with ever new words and some corrections."""

import random
from pathlib import Path
from string import ascii_lowercase

import psutil

from scripts.benchmarks.measuring import print_table
from utter import Utter
from utter.core.records import Entry

CALLS, REPORTS = 1_000_000, 5
UNKNOWN_EVERY, CORRECTION_EVERY = 50, 70_000  # the cache fills between two corrections


def run(dictionary: list[Entry], folder: Path) -> None:
    utter = Utter(workspace=folder)
    generator = random.Random(0)
    rows = []
    for call in range(1, CALLS + 1):
        word = generator.choice(dictionary).word
        if call % UNKNOWN_EVERY == 0:
            word = "".join(generator.choices(ascii_lowercase, k=7))
        if call % CORRECTION_EVERY == 0:
            utter.correct(word, "T EH1 S T")
        utter.transcribe(word)
        if call % (CALLS // REPORTS) == 0:
            rows.append([f"{call:,}", f"{psutil.Process().memory_info().rss / 2**20:.1f}"])
    print_table(["Calls of `transcribe`", "Resident memory, MB"], rows)
