"""The words of TextGrids, whose times say which phones are whose."""

from collections.abc import Sequence
from pathlib import Path

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.files.input_file import InputFile
from utter.files.textgrid import read_tiers
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.tiers import TimedWord, find_speakers, stretches
from utter.teaching.transcripts_tally import Tally

_TASK = 100  # files

Stretches = list[tuple[str, list[TimedWord]]]  # each with its speaker


def tally_textgrid(file: InputFile, options: ReadOptions) -> Tally:
    tally = Tally(file.name)
    tiers, spoken = _read(file, options)
    tally.form = f"a TextGrid with words and phones in the tiers {tiers}"
    _add(tally, file.name, spoken)
    return tally


def tally_folder(folder: Path, options: ReadOptions, jobs: int, progress: Progress) -> Tally:
    """Every TextGrid in or below the folder. One that cannot be read is named and skipped."""
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() == ".textgrid" and not path.name.startswith(".") and path.is_file()
    )
    if not paths:
        raise InputError(f"{folder} is a folder, and holds no .TextGrid file")
    tally = Tally(str(folder))
    tasks = [(paths[at : at + _TASK], options) for at in range(0, len(paths), _TASK)]
    results = run_tasks(_read_some, tasks, jobs if len(tasks) > 1 else 1)
    read = 0
    for done, ((some, _), found) in enumerate(zip(tasks, results, strict=True), 1):
        for path, spoken in zip(some, found, strict=True):
            if isinstance(spoken, str):
                tally.skip(spoken)
            else:
                _add(tally, str(path), spoken)
                read += 1
        progress("Reading TextGrids", done, len(tasks))
    tally.form = f"a folder of {read:,} TextGrid{'s' * (read != 1)}"
    return tally


def _read(file: InputFile, options: ReadOptions) -> tuple[str, Stretches]:
    speakers = find_speakers(read_tiers(file), options.tiers, file.name)
    spoken = [(each.name, stretch) for each in speakers for stretch in stretches(each)]
    return ", ".join(map(str, speakers)), spoken


def _read_some(paths: Sequence[Path], options: ReadOptions) -> list[Stretches | str]:
    found: list[Stretches | str] = []
    for path in paths:
        try:
            found.append(_read(InputFile(path, options.encoding), options)[1])
        except InputError as error:
            found.append(str(error))
    return found


def _add(tally: Tally, name: str, spoken: Stretches) -> None:
    for speaker, stretch in spoken:
        said = [(headword(word), phones, f"{name}, line {at}") for word, phones, at in stretch]
        text = " ".join(each.word for each in stretch)
        tally.add(
            [each for each in said if each[1]], text.lower() if text.isupper() else text, speaker
        )
