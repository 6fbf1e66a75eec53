"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Text = Annotated[
    str | None, Argument(metavar="[TEXT]", help="The text; else --file, else standard input.")
]
File = Annotated[Path | None, Option("--file", "-f", help="Read this file (- is standard input).")]
ModelName = Annotated[
    str | None,
    Option(
        "--model",
        metavar="NAME|PATH",
        help="A shipped model (forest, tree, paper, british) or a model file. Default: the "
        "workspace's current generation, else forest.",
    ),
]
WorkspaceFolder = Annotated[
    Path | None,
    Option(
        "--workspace",
        metavar="DIR",
        help="Where corrections are kept. Default: UTTER_WORKSPACE, else the user data folder.",
    ),
]
Jobs = Annotated[int, Option("--jobs", "-j", metavar="N", help="Cores to use; -1 is all of them.")]
Encoding = Annotated[
    str | None, Option("--encoding", help="The encoding of the input. Default: detected.")
]
Alphabet = Annotated[
    str,
    Option(
        "--alphabet",
        metavar="NAME",
        help="How phones are written: arpabet, ipa, x-sampa, wes, piper, piper-us or kokoro.",
    ),
]
Lines = Annotated[bool, Option("--lines", help="Take each input line as one utterance.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on the Dask cluster with this scheduler.")
]
PresetName = Annotated[
    str | None, Option("--preset", metavar="paper|tree|forest", help="The kind of rules.")
]
Seed = Annotated[int, Option(help="The same input and seed give the same result.")]
PartOfSpeech = Annotated[
    str | None, Option("--pos", metavar="noun|verb|adjective|adverb", help="The part of speech.")
]
