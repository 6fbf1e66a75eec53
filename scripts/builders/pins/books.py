"""A proof sheet that has been filled in, and a folder of chapters with its hidden index."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from utter import Utter, open_book

FIRST_FILE = "sheet.csv"

_TEXT = "Razumihin took Razumihin's hat to Zossimov."


def store(folder: Path) -> None:
    model, sheet = folder / "tree.utter", folder / FIRST_FILE
    with TemporaryDirectory() as workspace:
        Utter(model, workspace).proof(_TEXT).save(sheet)
        Utter(model, workspace, lexicon=sheet).correct("Razumihin", sounds_like="rah-zoo-MEE-hin")
    _audiobook(folder)


def _audiobook(folder: Path) -> list[str]:
    book = open_book(b"# One\n\nGo.\n", "book.md")
    utter, chapters = Utter(folder / "tree.utter", folder / "none"), folder / "audiobook"
    utter.audiobook(book, chapters, chapters=True, audio="mp3", voice=folder / "voice.txt", jobs=1)
    return sorted(path.name for path in chapters.iterdir() if path.is_file())


def answers(folder: Path) -> dict[str, Any]:
    utter = Utter(folder / "tree.utter", folder / "none", lexicon=folder / FIRST_FILE)
    return {
        FIRST_FILE: utter.transcribe("Razumihin's").words[0].phonemes,
        "a blank row is checked": "Zossimov" not in [row.word for row in utter.proof(_TEXT)],
        # A later release may speak the chapters again, but must accept the folder.
        "audiobook": _audiobook(folder),
    }
