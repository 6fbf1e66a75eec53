"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Text = Annotated[
    str | None, Argument(metavar="[TEXT]", help="The text; else --file, else standard input.")
]
Files = Annotated[
    list[Path] | None,
    Option(
        "--file",
        "-f",
        metavar="FILE",
        help="Read this file (- is standard input). May be repeated.",
    ),
]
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
Lexicons = Annotated[
    list[Path] | None,
    Option(
        "--lexicon",
        metavar="FILE",
        help="A file of corrections to read ahead of the workspace. May be repeated, and a later "
        "file overrules an earlier. New corrections go to the last one.",
    ),
]
Origin = Annotated[
    str | None,
    Option(
        "--origin",
        metavar="NAME",
        help="Say names as this language spells them; `utter origins` lists the languages.",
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

# For the commands that read running text.
NameEmoji = Annotated[bool, Option("--name-emoji", help="Say every emoji by its name.")]
AbbreviationFiles = Annotated[
    list[Path] | None,
    Option(
        "--abbreviations",
        metavar="FILE",
        help="Your own abbreviations: a table of two columns, written and spoken. May be "
        "repeated. Default: the file that UTTER_ABBREVIATIONS names.",
    ),
]
Markup = Annotated[
    str,
    Option(
        "--markup",
        metavar="auto|none|markdown|ssml",
        help="How the text is marked up. Under auto, one that begins with <speak is SSML, and "
        "Markdown is taken off where it is found.",
    ),
]
ReadCode = Annotated[
    bool, Option("--read-code", help="Read Markdown's code blocks, which are otherwise skipped.")
]
Prosody = Annotated[
    str,
    Option(
        "--prosody",
        metavar="learned|paper",
        help="What decides stress and pauses: trees learned from readers, or the paper's rules.",
    ),
]

# For the commands that store or remove a correction.
TypedAlphabet = Annotated[
    str | None,
    Option(
        "--alphabet",
        metavar="NAME",
        help="How the phones are written: arpabet, ipa, x-sampa, wes, piper, piper-us or kokoro. "
        "Default: detected.",
    ),
]
TypedPhones = Annotated[
    list[str] | None, Argument(metavar="[PHONES]", help="In ARPAbet, IPA, X-SAMPA or WES.")
]
SoundsLike = Annotated[
    str | None,
    Option(
        "--sounds-like", "--like", metavar="WORDS", help="Words that it sounds like, or shiv-AWN."
    ),
]
Case = Annotated[
    str | None,
    Option(
        "--case",
        metavar="any|exact",
        help="With exact, for this spelling alone. Default: any, but for a word such as LED "
        "whose phones spell its capitals.",
    ),
]
Context = Annotated[
    str | None,
    Option("--in", metavar="SENTENCE", help="For its sense in this sentence and others like it."),
]

# For the commands that read dictionaries, transcribed sentences or TextGrids.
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
