"""Options of the commands that read dictionaries, sentences or TextGrids."""

from typing import Annotated

from typer import Option

InputAlphabet = Annotated[
    str | None,
    Option(
        "--input-alphabet",
        metavar="arpabet|ipa|x-sampa|wes",
        help="The phones are English in this alphabet; read them as ARPAbet.",
    ),
]
Columns = Annotated[
    str | None,
    Option(
        "--columns",
        metavar="NAME,...",
        help="What each column holds: word or text, phones, sounds_like, pos, probability, or - "
        "for one to ignore. Default: detected.",
    ),
]
Sheet = Annotated[
    str | None, Option("--sheet", metavar="NAME", help="The sheet of a workbook. Default: first.")
]
Tiers = Annotated[
    list[str] | None,
    Option(
        "--tiers",
        metavar="WORDS,PHONES",
        help="A TextGrid's tiers, by name or number; repeat for each speaker. Default: detected.",
    ),
]
SkipBad = Annotated[
    bool, Option("--skip-bad", help="List the rows that cannot be read, and go on without them.")
]
