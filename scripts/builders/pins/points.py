"""Version 2 of the table model: points, regression, dates, pins and steps to undo."""

import json
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from utter.induction import TeachableClassifier, TeachableRegressor

FIRST_FILE = "points.npz"

_DAY = np.arange(120)
_ROWS = pd.DataFrame(
    {
        "sky": np.array(["sun", "rain", "fog", "cloud"])[_DAY % 4],
        "wind": np.where(_DAY % 17 == 0, np.nan, _DAY * 7 % 40),
        "date": pd.date_range("2024-01-01", periods=len(_DAY), freq="3D"),
    }
)
_SAILS = np.where(_ROWS.sky.isin(["sun", "cloud"]) & (_ROWS.wind < 25), "yes", "no")
_KNOTS = _ROWS.wind.fillna(20) / 4 + 3 * (_DAY > 60)
_ASKED = _ROWS[::7]


def store(folder: Path) -> None:
    card = TeachableClassifier(form="points", max_rules=4).fit(_ROWS, _SAILS)
    card.pin("if sky = 'fog' and wind < 5 then yes")
    card.correct(_ASKED[1:2], ["no"])
    card.save(folder / FIRST_FILE)
    numbers = TeachableRegressor(max_rules=4).fit(_ROWS, _KNOTS).correct(_ASKED[:1], [0.5])
    numbers.save(folder / "numbers.npz")
    (folder / "points.pickle").write_bytes(pickle.dumps([card, numbers]))


def answers(folder: Path) -> dict[str, Any]:
    saved = (
        TeachableClassifier.load(folder / FIRST_FILE),
        TeachableRegressor.load(folder / "numbers.npz"),
    )
    pickled = pickle.loads((folder / "points.pickle").read_bytes())
    results: dict[str, Any] = {"points as JSON": json.loads(saved[0].export("json"))}
    for name, (card, numbers) in ((FIRST_FILE, saved), ("points.pickle", pickled)):
        results[name] = [card.rules(), card.predict_proba(_ASKED).tolist()]
        results[f"{name}, numbers"] = [numbers.rules(), numbers.predict(_ASKED).tolist()]
        card.undo()
        results[f"{name}, undone"] = card.rules()
    return results
