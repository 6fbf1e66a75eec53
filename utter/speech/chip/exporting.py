"""`Utter.export`: what `utter export` does, for a program."""

import os
from pathlib import Path

from utter.core.errors import InputError
from utter.export import writer
from utter.export.freezer.budget import parse_budget
from utter.export.freezer.user_words import read_vocabulary
from utter.speech.chip.firmware import SAMPLE_RATES, ChipVoice
from utter.workspace.folder import Workspace


def export(
    workspace: Workspace,
    output: str | os.PathLike[str],
    *,
    format: str | None = None,
    budget: int | str | None = None,
    vocabulary: str | os.PathLike[str] | None = None,
    alphabet: str = "arpabet",
    speech: bool = False,
    voice: str | os.PathLike[str] = "default",
    sample_rate: int = SAMPLE_RATES[0],
    jobs: int = 1,
) -> str:
    """Write the files, and give the summary of what the budget bought."""
    pronouncer = workspace.pronouncer()
    output, words = Path(output), Path(vocabulary) if vocabulary else None
    form = writer.checked_format(format, output, [words], speech)
    if form == "dot":
        raise InputError("`utter export --format dot` draws the trees")
    if not speech and (voice, sample_rate) != ("default", SAMPLE_RATES[0]):
        raise InputError("a voice and a sample rate go with speech=True")
    size = None if budget is None else parse_budget(str(budget))
    chip = ChipVoice(pronouncer, voice, sample_rate) if speech else None
    wanted = read_vocabulary(words, None, pronouncer) if words else []
    frozen = writer.frozen_for(pronouncer, size, wanted, alphabet, chip, jobs)
    writer.write(output, writer.files_of(form, frozen, chip))
    return writer.summary(output, frozen, pronouncer, chip)
