"""`utter plot`: what the voice does with a text."""

from pathlib import Path
from typing import Annotated

from typer import Option

from utter.cli import chapters, options, voice_options
from utter.cli.inputs import check_distinct, input_text, user_abbreviations
from utter.files.pictures import picture_format
from utter.speech import spectrogram

Output = Annotated[
    Path, Option("--output", "-o", metavar="OUT.png", help="The picture: .png, .svg or .pdf.")
]


def command(
    output: Output,
    text: options.Text = None,
    files: options.Files = None,
    chosen: chapters.Chosen = None,
    list_chapters: chapters.Listing = False,
    voice: voice_options.Voice = "default",
    rate: voice_options.Rate = 1.0,
    pitch: voice_options.Pitch = None,
    pitch_range: voice_options.Range = 1.0,
    volume: voice_options.Volume = 1.0,
    phonemes: voice_options.Phonemes = False,
    alphabet: voice_options.InputAlphabet = None,
    markup: options.Markup = "auto",
    read_code: options.ReadCode = False,
    abbreviations: options.AbbreviationFiles = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    encoding: options.Encoding = None,
) -> None:
    """Draw the parameter tracks over a spectrogram, with words and segments labelled.

    With the tract voice, draw the tract's shape over time and its allophones.

    \b
    utter plot "Is it raining?" -o raining.png
    utter plot "Keep the moon cool." --voice tract -o tract.png
    """
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    picture_format(output)
    check_distinct(files, [output])
    speaker = voice_options.make_speaker(
        model,
        workspace,
        lexicon,
        voice=voice,
        rate=rate,
        pitch=pitch,
        pitch_range=pitch_range,
        volume=volume,
        phonemes=phonemes,
        alphabet=alphabet,
        markup=markup,
        read_code=read_code,
        abbreviations=user_abbreviations(abbreviations),
    )
    speaker.speak(
        input_text(text, files, encoding, chosen, markup), stop_after=spectrogram.MAX_SECONDS
    ).plot(output)
