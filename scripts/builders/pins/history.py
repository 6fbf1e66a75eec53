"""Version 3 of the workspace, with its history and a learned family, and a project's lexicon."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from utter import Utter

FIRST_FILE = "names.csv"

_POLISH = {
    "Trzaskowicz": "T SH AA0 S K AO1 V IY0 CH",
    "Wierzbicka": "V Y EH0 ZH B IY1 T S K AA0",
}


def store(folder: Path) -> None:
    utter = Utter(folder / "tree.utter", folder / "history")
    for word, phones in _POLISH.items():
        utter.correct(word, phones)
    utter.correct("Grzeszczyk", origin="polish")
    utter.learn()
    utter.teach("Bordowski").sounds_like("bor-DOW-skee")
    utter.correct("ovna", sounds_like="OHV-nuh", ending=True)
    utter.correct("Caoimhe", sounds_like="KWEE-vuh")
    utter.correct("Caoimhe", sounds_like="KEE-vuh")
    utter.correct("blarn", "B L EH1 R N")
    utter.undo()
    with TemporaryDirectory() as workspace:  # its history would hold the lexicon's whole path
        project = Utter(folder / "tree.utter", workspace, lexicon=folder / FIRST_FILE)
        project.correct("Siobhan", sounds_like="shiv-AWN")
        project.correct("nginx", "EH1 N JH IH0 N EH2 K S")


def _corrections(utter: Utter) -> list[list[str]]:
    return sorted(
        [each.word, " ".join(each.phones), each.written or "", each.sounds_like or ""]
        for each in utter.corrections()
    )


def answers(folder: Path) -> dict[str, Any]:
    utter = Utter(workspace=folder / "history")
    results: dict[str, Any] = {
        "history": [[each.number, each.action, bool(each.undone)] for each in utter.history()],
        "history's corrections": _corrections(utter),
        "family": utter.predict("Przybyszewicz")[0].source,
        "ending": utter.predict("Zarubovna")[0].phonemes[-4:],
    }
    utter.redo()
    results["redone"] = _corrections(utter)
    utter.undo()
    utter.undo()
    results["undone"] = _corrections(utter)
    project = Utter(folder / "tree.utter", folder / "none", lexicon=folder / FIRST_FILE)
    results[FIRST_FILE] = [word.phonemes for word in project.transcribe("Siobhan's nginx").words]
    return results
