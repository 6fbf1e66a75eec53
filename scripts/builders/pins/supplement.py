"""A forest that has learned from a supplement, which is version 4 of the model file."""

from pathlib import Path
from typing import Any

from scripts.builders import models
from utter.inference.learner import learn
from utter.rules.model import Model

FIRST_FILE = "supplemented.utter"


def store(folder: Path) -> None:
    entries = models.dictionary()  # for both parts, since the shipped supplement is share-alike
    forest = learn(entries[::1500], supplement=entries[750::3000])
    forest.save(folder / FIRST_FILE)


def answers(folder: Path) -> dict[str, Any]:
    model = Model.load(folder / FIRST_FILE)
    words = [*model.supplement.words[::20], "glimmet"]
    said = [" ".join(best.phones) for (best,) in model.guess(words)]
    return {FIRST_FILE: [len(model.supplement), words, said]}
