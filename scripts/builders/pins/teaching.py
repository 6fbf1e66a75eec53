"""Corrections for a spelling, a phrase and a sense, their exports, and an accent."""

from pathlib import Path
from typing import Any

from scripts.builders.pins.basics import UNKNOWN
from utter import Utter
from utter.export import load

FIRST_FILE = "scopes.tsv"

_CORRECTIONS: list[tuple[str, str, dict[str, Any]]] = [
    ("Nice", "N IY1 S", {"case": "exact"}),
    ("nice", "N AY1 S", {"case": "any"}),
    ("La Jolla", "L AH0 HH OY1 AH0", {}),
    ("blarn", "B L AA1 R N", {"context": "He caught a blarn."}),
    ("blarn", "B L EH1 R N", {"context": "She plays the blarn."}),
]
_TAUGHT = ["to Nice", "a nice", "to La  Jolla", "He caught a blarn", "She plays the blarn"]
_ACCENT = {
    "car": "k ɑː",
    "far": "f ɑː",
    "park": "p ɑː k",
    "cart": "k ɑː t",
    "red": "r e d",
    "go": "ɡ əʊ",
    "boat": "b əʊ t",
    "road": "r əʊ d",
}


def store(folder: Path) -> None:
    utter = Utter(folder / "tree.utter", folder / "scopes")
    for word, phones, options in _CORRECTIONS:
        utter.correct(word, phones, **options)
    (folder / FIRST_FILE).write_text(utter.export_corrections(), encoding="utf-8")
    for name in ("scopes.json", "scopes.bin"):
        utter.export(folder / name, budget="32k")
    Utter(folder / "tree.utter", folder / "none").learn_accent(_ACCENT, folder / "accent.utter")


def _of_corrections(utter: Utter) -> list[object]:
    stored = sorted(
        [c.word, " ".join(c.phones), c.case, c.context or ""] for c in utter.corrections()
    )
    return [stored, [utter.transcribe(f"{text}.").words[-1].phonemes for text in _TAUGHT]]


def answers(folder: Path) -> dict[str, Any]:
    imported = Utter(folder / "tree.utter", folder / "imported")
    imported.correct_from(folder / FIRST_FILE)
    results: dict[str, Any] = {
        "scopes": _of_corrections(Utter(folder / "tree.utter", folder / "scopes")),
        FIRST_FILE: _of_corrections(imported),
    }
    for name in ("scopes.json", "scopes.bin"):
        results[name] = load(folder / name).text("A nice day in Nice or La Jolla, at 5:30 for $2.")
    accent = Utter(folder / "accent.utter", folder / "none")
    results["accent.utter"] = [
        guesses[0].phonemes for guesses in accent.predict_all([*_ACCENT, *UNKNOWN])
    ]
    return results
