"""The stages of an export: checking the output, freezing, writing files and summarising."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from utter.core.arguments import as_text
from utter.core.errors import InputError, unknown
from utter.core.parallel import check_jobs
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.export import source_files
from utter.export.accents import accent_entries, in_voice_phones, rules_to_freeze
from utter.export.blob.directory import MAGIC
from utter.export.freezer.accuracy import expected_accuracy
from utter.export.freezer.budget import Export, freeze
from utter.export.freezer.user_words import user_words
from utter.export.frozen import FrozenRules
from utter.files.paths import check_writable, write_atomically, write_together
from utter.lexicon.alphabets.conversion import check_alphabet

_FOLDER_FORMATS = ("c", "arduino")
_SUFFIXES = {".py": "python", ".json": "json", ".bin": "blob", ".dot": "dot", ".gv": "dot"}
FORMATS = (*_FOLDER_FORMATS, *dict.fromkeys(_SUFFIXES.values()))
_STDOUT = Path("-")


class SpeechExtension(Protocol):
    """What speech adds to an export. `utter.speech.chip.firmware.ChipVoice` implements this."""

    table_bytes: int
    report: str
    senses: list[Entry]  # each homograph's usual sense, in place of the dictionary's first

    def reserve(self, rules: FrozenRules, spare: float) -> int: ...

    def generated(self) -> dict[str, str]: ...


def checked_format(form: str | None, output: Path, speech: bool) -> str:
    """The format that was named, or else the one that the suffix implies, if it suits `output`."""
    form = as_text(form or _SUFFIXES.get(output.suffix.lower(), "c")).lower()
    if form not in FORMATS:
        raise unknown("format", form, FORMATS)
    if form not in _FOLDER_FORMATS:
        if speech:
            raise InputError(f"speech is exported as c or arduino, not as {form}")
        if output != _STDOUT:
            check_writable(output)
        return form
    if output == _STDOUT:
        raise InputError(f"the format {form} writes several files; give a folder as the output")
    nearest = next(path for path in (output, *output.parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"cannot write {output}: {nearest} is a file, and {form} needs a folder")
    return form


def target_paths(form: str, output: Path, speech: bool) -> list[Path]:
    """The files that an export will create or replace."""
    if form in _FOLDER_FORMATS:
        return [output / name for name in source_files.folder_layout(form, speech)]
    return [] if output == _STDOUT else [output]


def frozen_for(
    pronouncer: Pronouncer,
    budget: int | None,
    vocabulary: Sequence[Entry] = (),
    alphabet: str = "arpabet",
    voice: SpeechExtension | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> Export:
    """Freeze the rules with the user's corrections, and warn of any that cannot be exported."""
    check_alphabet(alphabet)
    check_jobs(jobs)
    words = user_words(pronouncer)
    model = rules_to_freeze(pronouncer, bool(voice), jobs, progress)
    taught, exact = words.taught, words.exact
    implied = [*words.implied, *accent_entries(pronouncer)]
    modern = pronouncer.lookup.modern_entries()
    if voice:
        implied += voice.senses
    if voice and pronouncer.accent:
        taught = in_voice_phones(pronouncer, taught)
        vocabulary = in_voice_phones(pronouncer, vocabulary)
        implied = in_voice_phones(pronouncer, implied)
        modern = in_voice_phones(pronouncer, modern)
        lower_case = [Entry(entry.word.lower(), entry.phones) for entry in exact]
        exact = [
            entry._replace(phones=converted.phones)
            for entry, converted in zip(exact, in_voice_phones(pronouncer, lower_case), strict=True)
        ]
    return freeze(
        model,
        budget=budget,
        taught=taught,
        vocabulary=vocabulary,
        implied=implied,
        modern=modern,
        exact=exact,
        reserve=voice.reserve if voice else None,
        alphabet=alphabet,
        jobs=jobs,
        progress=progress,
    )


def files_of(form: str, export: Export, voice: SpeechExtension | None = None) -> dict[str, bytes]:
    """Each file's bytes, by its path within the output folder. A single file has the path ""."""
    if form == "blob":
        return {"": export.blob}
    if form in _FOLDER_FORMATS:
        texts = source_files.c_files(export.blob, voice.generated() if voice else None, form)
    else:
        render = source_files.as_python if form == "python" else source_files.as_json
        texts = {"": render(export.rules)}
    return {name: text.encode() for name, text in texts.items()}


def write(output: Path, files: dict[str, bytes]) -> None:
    """Write what `files_of` gave. A folder never holds old and new files at the same time."""
    if output == _STDOUT:
        _print(files[""])
    elif "" in files:
        with write_atomically(output) as file:
            file.write(files[""])
    else:
        is_arduino = "library.properties" in files
        obsolete = source_files.unedited_speech_examples(output) if is_arduino else []
        write_together(output, files, obsolete)


def _print(data: bytes) -> None:
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()  # so that the text printed before the export comes out before it
        sys.stdout.buffer.write(data)
    elif data.startswith(MAGIC):
        raise InputError("standard output takes only text here; write the blob to a file")
    else:  # as in a notebook
        sys.stdout.write(data.decode())


def summary(
    output: Path, export: Export, pronouncer: Pronouncer, voice: SpeechExtension | None
) -> str:
    """A report of the export's size, contents and expected accuracy."""
    rules = export.rules
    tables = len(export.blob) + (voice.table_bytes if voice else 0)
    taught = len({entry.word for entry in pronouncer.lookup.all_corrections() if not entry.context})
    listed = sum(len(rules[kind]) for kind in ("words", "own_words", "exact_words"))
    accuracy = expected_accuracy(rules, export.dictionary or pronouncer.model.classified)
    lines = [
        f"{output}: at most {export.size:,} bytes on a Cortex-M0, of which {tables:,} are tables",
        f"{len(rules['nodes']):,} tests and {listed:,} listed words, {taught:,} of them taught",
    ]
    if voice:
        lines[1] = f"{len(export.blob):,} for the rules: {lines[1]}"
        lines.append(voice.report)
    if rules["english"] and not rules["readings"]:
        lines.append("no room for reading times, money and units, which takes a budget of 24k")
    lines.append("accuracy to expect, stress included:")
    if accuracy.running is not None:
        lines.append(f"  {accuracy.running:6.1%} of running words that are in the dictionary")
    lines.append(f"  {accuracy.dictionary:6.1%} of the dictionary's words")
    lines.append(f"  {accuracy.rules_alone:6.1%} of those by the rules alone; fewer of new words")
    return "\n  ".join(lines)
