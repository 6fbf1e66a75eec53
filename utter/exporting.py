"""The function behind both `Utter.export` and `utter export`.

It lies above `utter.export` because it also needs the workspace and the voice.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.export import dot, writer
from utter.export.freezer.budget import parse_budget
from utter.export.freezer.user_words import read_vocabulary
from utter.export.inputs import check_not_inputs
from utter.export.source_files import TEMPLATES
from utter.files.paths import shipped
from utter.rules.model import SUFFIX
from utter.workspace.database import FILE_NAME
from utter.workspace.folder import Workspace

_DEFAULT_VOICE = "default"
_DEFAULT_SAMPLE_RATE = 16_000


def export(
    workspace: Workspace,
    output: str | os.PathLike[str],
    *,
    format: str | None = None,
    budget: int | str | None = None,
    vocabulary: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    encoding: str | None = None,
    alphabet: str = "arpabet",
    speech: bool = False,
    voice: str | os.PathLike[str] | None = None,
    sample_rate: int | None = None,
    tree: str | None = None,
    depth: int | None = None,
    root: int | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> str:
    """Write an export, and return the summary of its size and accuracy, which is empty for dot.

    `Utter.export` describes the options.
    """
    output = Path(output)
    voice = voice or _DEFAULT_VOICE
    if sample_rate is None:
        sample_rate = _DEFAULT_SAMPLE_RATE
    format = writer.checked_format(format, output, speech)
    if format == "dot":
        dot.check_options(tree, depth, root)
    elif (tree, depth, root) != (None, None, None):
        raise InputError(f"tree, depth and root go with the format dot, not with {format}")
    if not speech and (voice, sample_rate) != (_DEFAULT_VOICE, _DEFAULT_SAMPLE_RATE):
        raise InputError("a voice and a sample rate go with the option speech")
    budget_bytes = None if budget is None else parse_budget(str(budget))

    pronouncer = workspace.pronouncer()
    inputs = [*_workspace_files(workspace.folder), *_shipped_files()]
    if workspace.model is not None:
        inputs.append(Path(workspace.model.archive.name))
    if isinstance(vocabulary, str | os.PathLike):
        vocabulary = [vocabulary]
    word_files = [Path(file) for file in vocabulary or () if file]
    inputs += word_files
    chip_voice = None
    if speech:
        from utter.speech.chip.firmware import ChipVoice

        chip_voice = ChipVoice(pronouncer, voice, sample_rate)
        inputs.append(chip_voice.table_file)
    models = (pronouncer.model, pronouncer.base, pronouncer.model.plain)
    check_not_inputs(writer.target_paths(format, output, speech), inputs, models)

    entries = [
        entry for file in word_files for entry in read_vocabulary(file, encoding, pronouncer)
    ]
    frozen = writer.frozen_for(
        pronouncer,
        budget_bytes,
        vocabulary=entries,
        alphabet=alphabet,
        voice=chip_voice,
        jobs=jobs,
        progress=progress,
    )
    if format == "dot":
        writer.write(output, {"": dot.as_dot(frozen.rules, tree, depth, root).encode()})
        return ""
    writer.write(output, writer.files_of(format, frozen, chip_voice))
    return writer.summary(output, frozen, pronouncer, chip_voice)


def _workspace_files(folder: Path) -> list[Path]:
    """The database and SQLite's files beside it, even if not yet created, and the models."""
    database = [folder / f"{FILE_NAME}{ending}" for ending in ("", "-journal", "-wal", "-shm")]
    return [*database, *folder.glob(f"*{SUFFIX}")]


def _shipped_files() -> list[Path]:
    """The models, word lists and templates of the installation, any of which may be read."""
    folders = (shipped("models"), shipped("training_sets"), TEMPLATES)
    return [path for folder in folders for path in folder.rglob("*")]
