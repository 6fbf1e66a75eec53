"""`utter proof`: a sheet of the words of a text that are worth checking."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import chapters, options, voice_options
from utter.cli.console import note
from utter.cli.inputs import check_distinct, input_text, user_abbreviations
from utter.core.errors import InputError
from utter.files.paths import check_writable
from utter.speech import writers
from utter.teaching import Proof

_KINDS = {
    "name": "names",
    "word": "unknown words",
    "letters": "spelt out",
    "foreign": "foreign phrases",
    "homograph": "homographs",
    "reading": "readings",
    "skipped": "skipped",
}

Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="SHEET",
        help="A name ending .csv, .tsv or .xlsx. Default: TSV on standard output.",
    ),
]
Sound = Annotated[
    Path | None,
    Option("--sound", metavar="FILE", help="Also write a sound file that says the rows in order."),
]
Top = Annotated[int | None, Option("--top", metavar="N", help="Only the N most needed rows.")]
Force = Annotated[bool, Option("--force", help="Replace the sheet even if it has been filled in.")]


def command(
    text: options.Text = None,
    files: options.Files = None,
    output: Output = None,
    top: Top = None,
    sound: Sound = None,
    force: Force = False,
    lexicon: options.Lexicons = None,
    chosen: chapters.Chosen = None,
    list_chapters: chapters.Listing = False,
    voice: voice_options.Voice = None,
    speaker_name: voice_options.SpeakerName = None,
    rate: voice_options.Rate = 1.0,
    download: voice_options.Download = False,
    markup: options.Markup = "auto",
    read_code: options.ReadCode = False,
    abbreviations: options.AbbreviationFiles = None,
    name_emoji: options.NameEmoji = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """List the words of a text that are worth checking, the most needed first.

    Where our_guess is wrong, write what the word sounds like under sounds_like. The sheet is then
    a --lexicon, and a proof with that lexicon lists only what is new.

    \b
    Examples:
      utter proof -f book.epub -o names.xlsx --top 150 --sound names.wav
      utter proof -f book.epub --lexicon names.xlsx -o new.xlsx
    """
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    sheet = None if str(output) == "-" else output
    if sheet and sheet.resolve() in [path.expanduser().resolve() for path in lexicon or ()]:
        raise InputError(f"{sheet} is a lexicon, and would be lost; write the new rows elsewhere")
    check_distinct([*(files or ()), *(lexicon or ()), *(abbreviations or ())], [sheet, sound])
    for path in filter(None, (sheet, sound)):
        check_writable(path)
    own_abbreviations = user_abbreviations(abbreviations, encoding)
    utter = Utter(
        model, workspace, abbreviations=own_abbreviations, lexicon=lexicon, name_emoji=name_emoji
    )
    if sound:  # a bad voice or suffix is refused before the book is read
        sound_writer = writers.audio_writer(sound)
        speaker = utter.speaker(voice=voice, speaker=speaker_name, rate=rate, download=download)
    source = input_text(text, files, encoding, chosen, markup)
    proof = utter.proof(source, top=top, markup=markup, read_code=read_code)
    if sheet:
        proof.save(sheet, force=force)
    else:
        sys.stdout.write(proof.to_tsv())
    note(_summary(proof, is_first=not lexicon))
    if sound:
        with writers.writing(sound, sound_writer, speaker.sample_rate) as writer:
            for part in speaker.stream(proof.to_ssml()):
                writer.add(part)


def _summary(proof: Proof, is_first: bool) -> str:
    if not proof:
        return "Nothing to check." if is_first else "Nothing new to check."
    counts = Counter(row.kind for row in proof)
    kinds = ", ".join(f"{name}: {counts[kind]:,}" for kind, name in _KINDS.items() if counts[kind])
    return f"Rows to check: {len(proof):,} ({kinds})."
