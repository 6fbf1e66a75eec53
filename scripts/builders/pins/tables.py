"""A table's model, as its own file and as a pickle."""

import json
import pickle
from pathlib import Path
from typing import Any

import pandas as pd

from scripts.builders.pins.basics import CLASSES, TABLE
from utter.induction import TeachableClassifier

FIRST_FILE = "table.npz"

_ROWS = pd.concat([TABLE] * 4, ignore_index=True)
_CORRECTED_ROWS = pd.DataFrame(
    {"covering": ["shell", "fur"], "legs": [4, None], "flies": [False, True]}
)


def fitted() -> TeachableClassifier:
    """A classifier with one correction that its rules have learned, and one that they have not."""
    model = TeachableClassifier().fit(_ROWS, CLASSES * 4)
    return (
        model.correct(_CORRECTED_ROWS[:1], ["reptile"])
        .relearn()
        .correct(_CORRECTED_ROWS[1:], ["bat"])
    )


def store(folder: Path) -> None:
    model = fitted()
    model.save(folder / FIRST_FILE)
    (folder / "table.pickle").write_bytes(pickle.dumps(model))


def answers(folder: Path) -> dict[str, Any]:
    rows = pd.concat([TABLE, _CORRECTED_ROWS])
    results: dict[str, Any] = {}
    saved = TeachableClassifier.load(folder / FIRST_FILE)
    pickled = pickle.loads((folder / "table.pickle").read_bytes())
    for name, model in ((FIRST_FILE, saved), ("table.pickle", pickled)):
        results[name] = [model.rules(), model.predict_proba(rows).tolist(), model.generation_]
    results["table as JSON"] = json.loads(saved.export("json"))
    results["table relearned"] = saved.relearn().predict(_CORRECTED_ROWS).tolist()
    return results
