"""The function behind both `Utter.export` and `utter export`.

It lies above `utter.export` because it also needs the workspace and the voice.
"""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Transcription
from utter.execution.pronouncer import Pronouncer
from utter.export import dot, writer
from utter.export.accents import in_voice_phones
from utter.export.differences import Comparison
from utter.export.freezer.budget import parse_budget
from utter.export.freezer.messages import frozen_messages, read_message_lines
from utter.export.freezer.user_words import read_vocabulary_lines, vocabulary_entries
from utter.export.inputs import check_not_inputs
from utter.export.source_files import TEMPLATES
from utter.export.targets import target_named
from utter.files.paths import shipped
from utter.rules.model import SUFFIX
from utter.workspace.database import FILE_NAME
from utter.workspace.folder import Workspace

_DEFAULT_VOICE = "default"
_DEFAULT_SAMPLE_RATE = 16_000

_Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None


def export(
    workspace: Workspace,
    output: str | os.PathLike[str],
    abbreviations: Mapping[str, str] | None = None,
    *,
    format: str | None = None,
    budget: int | str | None = None,
    target: str | None = None,
    name: str | None = None,
    messages: _Files = None,
    vocabulary: _Files = None,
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
    destination = writer.checked_destination(output, format, name, speech)
    if destination.form == "dot":
        dot.check_options(tree, depth, root)
    elif (tree, depth, root) != (None, None, None):
        raise InputError(
            f"tree, depth and root go with the format dot, not with {destination.form}"
        )
    if not speech and (voice, sample_rate) != (_DEFAULT_VOICE, _DEFAULT_SAMPLE_RATE):
        raise InputError("a voice and a sample rate go with the option speech")
    budget_bytes = None if budget is None else parse_budget(str(budget))
    chip = target_named(target)
    if speech and chip.speech is None:
        raise InputError(
            f"speech needs a 32-bit chip and 5 KB of RAM, so it cannot run on {chip.title}"
        )

    pronouncer = workspace.pronouncer()
    word_files, message_files = _paths(vocabulary), _paths(messages)
    inputs = [*_workspace_files(workspace.folder), *_shipped_files(), *word_files, *message_files]
    inputs += [each.path for each in workspace.lexicons]
    if workspace.model is not None:
        inputs.append(Path(workspace.model.archive.name))
    chip_voice = None
    if speech:
        from utter.speech.chip.firmware import ChipVoice

        chip_voice = ChipVoice(pronouncer, voice, sample_rate)
        inputs.append(chip_voice.table_file)
    models = (pronouncer.model, pronouncer.base, pronouncer.model.plain)
    written = [destination.folder / file for file in destination.file_names(speech)]
    check_not_inputs(written, inputs, models)

    read = partial(_read, pronouncer, abbreviations, speech)
    word_lines = {file: read_vocabulary_lines(file, encoding) for file in word_files}
    entries = [
        entry
        for file, lines in word_lines.items()
        for entry in vocabulary_entries(lines, file, pronouncer)
    ]
    sentences = [line for file in message_files for line in read_message_lines(file, encoding)]
    device_messages = frozen_messages(sentences, read)
    frozen = writer.frozen_for(
        pronouncer,
        budget_bytes,
        vocabulary=entries,
        alphabet=alphabet,
        voice=chip_voice,
        messages=device_messages,
        target=chip,
        jobs=jobs,
        progress=progress,
    )
    if destination.form == "dot":
        writer.write_file(output, dot.as_dot(frozen.rules, tree, depth, root).encode())
        return ""
    comparison = Comparison(frozen.rules, read)
    comparison.warn_of_messages(device_messages)
    if lines := [line for file_lines in word_lines.values() for line in file_lines]:
        from utter.reading.chip import homographs_among

        comparison.warn_of_vocabulary(lines, homographs_among(pronouncer, lines))
    writer.write_export(destination, frozen, chip_voice)
    return writer.summary(output, frozen, pronouncer, chip_voice)


def _paths(files: _Files) -> list[Path]:
    if isinstance(files, str | os.PathLike):
        files = [files]
    return [Path(file) for file in files or () if file]


def _read(
    pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None, for_voice: bool, text: str
) -> Transcription:
    """A text as `utter transcribe` reads it, in the phones that the export will have."""
    from utter.reading.transcriber import transcribe

    transcription = transcribe(text, pronouncer, abbreviations=abbreviations)
    if for_voice and pronouncer.accent:
        entries = [Entry(word.word, tuple(word.phonemes)) for word in transcription.words]
        for word, entry in zip(
            transcription.words, in_voice_phones(pronouncer, entries), strict=True
        ):
            word.phonemes = list(entry.phones)
    return transcription


def _workspace_files(folder: Path) -> list[Path]:
    """The database and SQLite's files beside it, even if not yet created, and the models."""
    database = [folder / f"{FILE_NAME}{ending}" for ending in ("", "-journal", "-wal", "-shm")]
    return [*database, *folder.glob(f"*{SUFFIX}")]


def _shipped_files() -> list[Path]:
    """The models, word lists and templates of the installation, any of which may be read."""
    folders = (shipped("models"), shipped("training_sets"), TEMPLATES)
    return [path for folder in folders for path in folder.rglob("*")]
