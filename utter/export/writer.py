"""One export from start to end: its checks, its files and its summary."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol

from utter.core.arguments import as_text
from utter.core.errors import InputError, unknown
from utter.core.parallel import check_jobs
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.export import source_files
from utter.export.accents import accent_entries, as_voiced, rules_to_freeze
from utter.export.blob.directory import MAGIC
from utter.export.freezer.accuracy import expected_accuracy
from utter.export.freezer.budget import Export, freeze
from utter.export.freezer.user_words import user_words
from utter.export.frozen import Rules
from utter.files.paths import check_writable, write_atomically
from utter.lexicon.alphabets.conversion import check_alphabet

_FOLDERS = ("c", "arduino")
_SUFFIXES = {".py": "python", ".json": "json", ".bin": "blob", ".dot": "dot", ".gv": "dot"}
FORMATS = (*_FOLDERS, *dict.fromkeys(_SUFFIXES.values()))
_STDOUT = Path("-")


class SpeechExtension(Protocol):
    """What speech adds to an export."""

    table_bytes: int
    report: str
    senses: list[Entry]  # of homographs, in place of those that the dictionary lists first

    def reserve(self, rules: Rules, spare: float) -> int: ...

    def generated(self) -> dict[str, str]: ...


def checked_format(form: str | None, output: Path, speech: bool) -> str:
    """The format that was named, or else the one that the suffix implies, if it suits `output`."""
    form = as_text(form or _SUFFIXES.get(output.suffix.lower(), "c")).lower()
    if form not in FORMATS:
        raise unknown("format", form, FORMATS)
    if form not in _FOLDERS:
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
    if form in _FOLDERS:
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
    """The rules with the user's corrections. A warning names those that they cannot carry."""
    check_alphabet(alphabet)
    check_jobs(jobs)
    own, model = user_words(pronouncer), rules_to_freeze(pronouncer, bool(voice), jobs, progress)
    taught, implied, exact = own.taught, [*own.implied, *accent_entries(pronouncer)], own.exact
    implied += voice.senses if voice else []
    if voice and pronouncer.accent:
        taught, vocabulary, implied = (
            as_voiced(pronouncer, e) for e in (taught, vocabulary, implied)
        )
        said = as_voiced(pronouncer, [Entry(each.word.lower(), each.phones) for each in exact])
        exact = [each._replace(phones=e.phones) for each, e in zip(exact, said, strict=True)]
    return freeze(
        model,
        budget=budget,
        taught=taught,
        vocabulary=vocabulary,
        implied=implied,
        exact=exact,
        reserve=voice.reserve if voice else None,
        alphabet=alphabet,
        jobs=jobs,
        progress=progress,
    )


def files_of(form: str, export: Export, voice: SpeechExtension | None = None) -> dict[str, bytes]:
    """By their paths within the output, which is itself the file named ""."""
    if form == "blob":
        return {"": export.blob}
    if form in _FOLDERS:
        texts = source_files.c_files(export.blob, voice.generated() if voice else None, form)
    else:
        render = source_files.as_python if form == "python" else source_files.as_json
        texts = {"": render(export.rules)}
    return {name: text.encode() for name, text in texts.items()}


def write(output: Path, files: dict[str, bytes]) -> None:
    if output == _STDOUT:
        _print(files[""])
        return
    with ExitStack() as written:  # none takes its place until all are ready
        for name, data in files.items():
            try:
                (output / name).parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"cannot write {output / name}: {error.strerror}") from None
            written.enter_context(write_atomically(output / name)).write(data)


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
    """What the budget bought."""
    rules, tables = export.rules, len(export.blob) + (voice.table_bytes if voice else 0)
    taught = len({each.word for each in pronouncer.lists.all_corrections() if not each.context})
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
