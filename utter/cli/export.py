"""`utter export`: freeze the rules."""

from pathlib import Path
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, progress_bars
from utter.core.errors import InputError
from utter.export import writer
from utter.export.dot import STRESS, as_dot
from utter.export.freezer.budget import parse_budget
from utter.export.freezer.user_words import read_vocabulary

_DEPTH = 4


def command(
    output: Annotated[
        Path,
        Option("--output", "-o", help="A folder for c and arduino; else a file, or - to print it."),
    ],
    form: Annotated[
        str | None,
        Option(
            "--format", metavar="|".join(writer.FORMATS), help="Default: by the suffix, else c."
        ),
    ] = None,
    budget: Annotated[
        str | None,
        Option(metavar="SIZE", help="The most code and tables on a Cortex-M0: 16k, 64k, 1M..."),
    ] = None,
    vocabulary: Annotated[
        Path | None, Option(metavar="FILE", help="Words to get right first, one a line.")
    ] = None,
    alphabet: options.Alphabet = "arpabet",
    speech: Annotated[
        bool, Option("--speech", help="Add the voice, so that the C turns text into sound.")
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
      utter export --format c --speech --budget 128k -o firmware/utter
      utter export --format python --budget 16k --alphabet ipa -o phones.py
      utter export --format dot --tree c --depth 3 -o c.dot
    """
    inputs = [Path(model) if model else None, vocabulary]
    form = writer.checked_format(form, output, inputs, speech)
    if form != "dot" and (tree, depth, root) != (None, None, None):
        raise InputError("--tree, --depth and --root go with --format dot")
    if not speech and (voice, sample_rate) != (None, None):
        raise InputError("--voice and --sample-rate go with --speech")
    size = None if budget is None else parse_budget(budget)
    pronouncer, chip = Utter(model, workspace)._pronouncer(), None
    if speech:
        from utter.speech.chip.firmware import SAMPLE_RATES, ChipVoice

        rate = SAMPLE_RATES[0] if sample_rate is None else sample_rate
        chip = ChipVoice(pronouncer, voice or "default", rate)
    wanted = read_vocabulary(vocabulary, encoding, pronouncer) if vocabulary else []
    with progress_bars() as progress:
        export = writer.frozen_for(pronouncer, size, wanted, alphabet, chip, jobs, progress)
    if form == "dot":
        picture = as_dot(export.rules, tree or STRESS, _DEPTH if depth is None else depth, root)
        writer.write(output, {"": picture.encode()})
        return
    writer.write(output, writer.files_of(form, export, chip))
    (note if str(output) == "-" else print)(writer.summary(output, export, pronouncer, chip))
