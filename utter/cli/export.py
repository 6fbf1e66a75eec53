"""`utter export`: freeze the rules."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars
from utter.core.progress import silent
from utter.export.dot import DEFAULT_DEPTH
from utter.export.targets import TARGETS
from utter.export.writer import FORMATS


def command(
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help="A folder for c, arduino and js; else a file, or - to print it.",
        ),
    ],
    format_name: Annotated[
        str | None,
        Option("--format", metavar="|".join(FORMATS), help="Default: by the suffix, else c."),
    ] = None,
    budget: Annotated[
        str | None,
        Option(metavar="SIZE", help="The most code and tables on the target: 16k, 64k, 1M..."),
    ] = None,
    target: Annotated[
        str | None,
        Option(
            metavar="|".join(TARGETS), help="The chip that the budget is for. Default: cortex-m0."
        ),
    ] = None,
    name: Annotated[
        str | None,
        Option(metavar="PREFIX", help="In place of utter in the names of files and symbols."),
    ] = None,
    messages: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Sentences to say exactly as transcribe does, one a line, with {} for a number. "
            "May be repeated.",
        ),
    ] = None,
    vocabulary: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Words to get right first, one a line. May be repeated."),
    ] = None,
    alphabet: options.Alphabet = "arpabet",
    speech: Annotated[
        bool, Option("--speech", help="Add the voice, so that the export turns text into sound.")
    ] = False,
    voice: Annotated[
        str | None,
        Option(metavar="NAME|PATH", help="For --speech: default, deep, bright, or a voice table."),
    ] = None,
    sample_rate: Annotated[
        int | None, Option(metavar="16000|8000", help="For --speech, in Hz. Default: 16000.")
    ] = None,
    tree: Annotated[
        str | None, Option(metavar="stress|LETTER", help="The tree for dot. Default: stress.")
    ] = None,
    depth: Annotated[
        int | None, Option(help=f"Levels of tests for dot; 0 is all. Default: {DEFAULT_DEPTH}.")
    ] = None,
    root: Annotated[int | None, Option(metavar="NODE", help="The node that dot starts at.")] = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    jobs: options.Jobs = -1,
    encoding: options.Encoding = None,
) -> None:
    """Freeze the rules, with your corrections and pinned words, to run without this toolkit.

    \b
    Examples:
      utter export --format c --budget 64k -o firmware/utter
      utter export --format c --speech --budget 128k -o firmware/utter
      utter export --speech --budget 32k --messages messages.txt --name oven -o oven
      utter export --speech --budget 128k -o voice.mjs
      utter export --format python --budget 16k --alphabet ipa -o phones.py
      utter export --format dot --tree c --depth 3 -o c.dot
    """
    to_stdout = str(output) == "-"
    with progress_bars() as progress:
        summary = Utter(model, workspace, lexicon=lexicon).export(
            output,
            format=format_name,
            budget=budget,
            target=target,
            name=name,
            messages=messages,
            vocabulary=vocabulary,
            encoding=encoding,
            alphabet=alphabet,
            speech=speech,
            voice=voice,
            sample_rate=sample_rate,
            tree=tree,
            depth=depth,
            root=root,
            jobs=jobs,
            # Clearing the bars would erase the last lines of an export printed below them.
            progress=silent if to_stdout and sys.stdout.isatty() else progress,
        )
    if summary and to_stdout:
        note(summary)
    elif summary:
        print(summary)
