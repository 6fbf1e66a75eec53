"""The options that `say` and `plot` share, and the speaker that they describe."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from utter.api import Utter
from utter.core.errors import InputError
from utter.speech.speaker import SpeechPipeline
from utter.speech.voices import VOICES

Voice = Annotated[
    str | None,
    Option(
        "--voice",
        metavar="NAME|PATH",
        help=f"{', '.join(VOICES)}, or a voice table; or a natural voice: a Piper or Kokoro "
        "voice's name, or its .onnx file.",
        show_default=False,
    ),
]
QuoteVoice = Annotated[
    str | None,
    Option(
        "--quote-voice",
        metavar="NAME|PATH",
        help="Another voice, or another speaker of this one, for speech in quotation marks.",
    ),
]
CastEntries = Annotated[
    list[str] | None,
    Option(
        "--cast",
        metavar="NAME=VOICE",
        help="The voice for a name or a gender in SSML's <voice>. May be repeated.",
    ),
]
SpeakerName = Annotated[
    str | None,
    Option("--speaker", metavar="NAME|N", help="Which of a natural voice's speakers."),
]
Download = Annotated[
    bool, Option("--download", help="Fetch the named natural voice, if it is not here yet.")
]
Rate = Annotated[float, Option("--rate", metavar="X", help="Times the normal speed, 0.25 to 4.")]
Pitch = Annotated[
    float | None, Option("--pitch", metavar="HZ", help="50 to 400. Default: the voice's own.")
]
Range = Annotated[
    float,
    Option("--range", metavar="X", help="Times the normal pitch movement, 0 (monotone) to 4."),
]
Volume = Annotated[float, Option("--volume", metavar="X", help="Times the normal level, 0 to 2.")]
Phonemes = Annotated[
    bool,
    Option(
        "--phonemes",
        help="The input is phones: | between words, punctuation for pauses, and after any phone "
        ":MS for its duration or @HZ for its pitch.",
    ),
]
InputAlphabet = Annotated[
    str | None,
    Option(
        "--alphabet",
        metavar="NAME",
        help="How --phonemes are written: arpabet, ipa, wes, piper, piper-us or kokoro. "
        "Default: detected.",
    ),
]


def parse_cast(entries: list[str] | None) -> dict[str, str]:
    cast = {}
    for entry in entries or ():
        name, _, voice = (part.strip() for part in entry.partition("="))
        if not name or not voice:
            raise InputError(f"--cast takes NAME=VOICE, such as Sonia=bright, not {entry!r}")
        cast[name] = voice
    return cast


def make_speaker(
    model: str | None,
    workspace: Path | None,
    lexicon: list[Path] | None,
    abbreviations: dict[str, str],
    name_emoji: bool = False,
    origin: str | None = None,
    **options: Any,
) -> SpeechPipeline:
    """The speaker that the options describe. Phonemes need no model and no workspace."""
    if options["phonemes"]:
        if origin:
            raise InputError("--origin says how names are read, and --phonemes has none")
        return SpeechPipeline(None, **options)
    if options["alphabet"]:
        raise InputError("--alphabet says how --phonemes are written; add --phonemes")
    utter = Utter(
        model, workspace, abbreviations=abbreviations, lexicon=lexicon, name_emoji=name_emoji
    )
    return utter.speaker(origin=origin, **options)
