"""`utter export`: freeze the rules."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars
from utter.core.errors import InputError, unknown
from utter.core.parallel import check_jobs
from utter.execution.pronouncer import Pronouncer
from utter.export import source_files
from utter.export.dot import STRESS, as_dot
from utter.export.freezer.accuracy import expected_accuracy
from utter.export.freezer.budget import Export, freeze, parse_budget
from utter.export.freezer.user_words import implied_entries, read_vocabulary
from utter.files.paths import check_writable, write_atomically
from utter.lexicon.alphabets.conversion import check_alphabet

_FOLDERS = ("c", "arduino")
_SUFFIXES = {".py": "python", ".json": "json", ".bin": "blob", ".dot": "dot", ".gv": "dot"}
_FORMATS = (*_FOLDERS, *dict.fromkeys(_SUFFIXES.values()))
_DEPTH = 4


def command(
    output: Annotated[
        Path,
        Option("--output", "-o", help="A folder for c and arduino; else a file, or - to print it."),
    ],
    form: Annotated[
        str | None,
        Option("--format", metavar="|".join(_FORMATS), help="Default: by the suffix, else c."),
    ] = None,
    budget: Annotated[
        str | None,
        Option(metavar="SIZE", help="The most code and tables on a Cortex-M0: 16k, 64k, 1M..."),
    ] = None,
    vocabulary: Annotated[
        Path | None, Option(metavar="FILE", help="Words to get right first, one a line.")
    ] = None,
    alphabet: options.Alphabet = "arpabet",
    tree: Annotated[
        str | None, Option(metavar="stress|LETTER", help="The tree for dot. Default: stress.")
    ] = None,
    depth: Annotated[
        int | None, Option(min=0, help=f"Levels of tests for dot; 0 is all. Default: {_DEPTH}.")
    ] = None,
    root: Annotated[int | None, Option(metavar="NODE", help="The node that dot starts at.")] = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    jobs: options.Jobs = -1,
    encoding: options.Encoding = None,
) -> None:
    """Freeze the rules, with your corrections and PEL, to run without this toolkit.

    \b
    Examples:
      utter export --format c --budget 64k -o firmware/utter
      utter export --format python --budget 16k --alphabet ipa -o phones.py
      utter export --format dot --tree c --depth 3 -o c.dot
    """
    form = (form or _SUFFIXES.get(output.suffix.lower(), "c")).lower()
    _check(form, output, [Path(model) if model else None, vocabulary])
    if form != "dot" and (tree, depth, root) != (None, None, None):
        raise InputError("--tree, --depth and --root go with --format dot")
    size = None if budget is None else parse_budget(budget)
    check_alphabet(alphabet)
    check_jobs(jobs)
    pronouncer = Utter(model, workspace)._pronouncer()
    wanted = read_vocabulary(vocabulary, encoding, pronouncer) if vocabulary else []
    with progress_bars() as progress:
        export = freeze(
            pronouncer.model,
            budget=size,
            taught=pronouncer.taught_entries(),
            vocabulary=wanted,
            implied=implied_entries(pronouncer),
            alphabet=alphabet,
            jobs=jobs,
            progress=progress,
        )
    if form == "dot":
        picture = as_dot(export.rules, tree or STRESS, _DEPTH if depth is None else depth, root)
        _write(output, {"": picture.encode()})
        return
    _write(output, _files(form, export))
    (note if str(output) == "-" else print)(_summary(output, export, pronouncer))


def _check(form: str, output: Path, inputs: list[Path | None]) -> None:
    if form not in _FORMATS:
        raise unknown("format", form, _FORMATS)
    if form not in _FOLDERS:
        check_writable(output)
        if output.exists() and any(p and p.exists() and output.samefile(p) for p in inputs):
            raise InputError(f"{output} is an input; give the export another name")
    elif str(output) == "-":
        raise InputError(f"--format {form} writes several files; give a folder after -o")
    elif not (nearest := next(p for p in (output, *output.parents) if p.exists())).is_dir():
        raise InputError(f"cannot write {output}: {nearest} is a file, and {form} needs a folder")


def _files(form: str, export: Export) -> dict[str, bytes]:
    """By their paths within the output, which is itself the file named ""."""
    if form == "blob":
        return {"": export.blob}
    if form in _FOLDERS:
        texts = (source_files.c_files if form == "c" else source_files.arduino_files)(export.blob)
    else:
        texts = {
            "": (source_files.as_python if form == "python" else source_files.as_json)(export.rules)
        }
    return {name: text.encode() for name, text in texts.items()}


def _write(output: Path, files: dict[str, bytes]) -> None:
    if os.fspath(output) == "-":
        sys.stdout.buffer.write(files[""])
        return
    with ExitStack() as written:  # none takes its place until all are ready
        for name, data in files.items():
            (output / name).parent.mkdir(parents=True, exist_ok=True)
            written.enter_context(write_atomically(output / name)).write(data)


def _summary(output: Path, export: Export, pronouncer: Pronouncer) -> str:
    rules, taught = export.rules, len({entry.word for entry in pronouncer.taught_entries()})
    accuracy = expected_accuracy(rules, pronouncer.model.classified)
    lines = [
        f"{output}: at most {export.size:,} bytes on a Cortex-M0, of which {len(export.blob):,} "
        "are tables",
        f"{len(rules['nodes']):,} tests and {len(rules['words']) + len(rules['own_words']):,} "
        f"listed words, {taught:,} of them taught",
        "accuracy to expect, stress included:",
    ]
    if accuracy.running is not None:
        lines.append(f"  {accuracy.running:6.1%} of running words that are in the dictionary")
    lines.append(f"  {accuracy.dictionary:6.1%} of the dictionary's words")
    lines.append(f"  {accuracy.rules_alone:6.1%} of those by the rules alone; fewer of new words")
    return "\n  ".join(lines)
