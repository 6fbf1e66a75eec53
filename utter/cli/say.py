"""`utter say`: text or phonemes to sound."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from utter.cli import chapters, options, voice_options
from utter.cli.console import warn
from utter.cli.inputs import check_distinct, input_lines, input_text, user_abbreviations
from utter.core.documents import Documents
from utter.core.errors import InputError
from utter.speech import Speech, writers
from utter.speech.speaker import SpeechPipeline
from utter.speech.voices import FORMANT_VOICE
from utter.speech.writers import Writer

if TYPE_CHECKING:
    from utter.speech.playback import Player

# The suffix of a file that is asked for by its format alone, and goes beside the WAV file.
_SUFFIXES = {"json": ".json", "vtt": ".vtt", "textgrid": ".TextGrid", "csv": ".csv"}

Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="OUT.wav",
        help="A WAV file, - for standard output, or with --lines a folder. Default: play.",
    ),
]
Times = Annotated[
    list[Path] | None,
    Option(
        "--times",
        metavar="FILE",
        help="Write word and phone times: a name ending .json, .vtt or .TextGrid, or just json, "
        "vtt or textgrid to put it beside each WAV. May be repeated.",
    ),
]
Frames = Annotated[
    Path | None,
    Option(
        "--frames", metavar="FILE", help="Write the 10 ms frames as CSV; just csv, beside each WAV."
    ),
]
SampleRate = Annotated[
    int | None,
    Option(
        "--sample-rate",
        metavar="HZ",
        help="8000 to 96000. Default: 16000, or a natural voice's own.",
    ),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Another take by a natural voice.")]


def command(
    text: options.Text = None,
    files: options.Files = None,
    chosen: chapters.Chosen = None,
    list_chapters: chapters.Listing = False,
    output: Output = None,
    lines: options.Lines = False,
    voice: voice_options.Voice = None,
    rate: voice_options.Rate = 1.0,
    pitch: voice_options.Pitch = None,
    pitch_range: voice_options.Range = 1.0,
    volume: voice_options.Volume = 1.0,
    sample_rate: SampleRate = None,
    phonemes: voice_options.Phonemes = False,
    alphabet: voice_options.InputAlphabet = None,
    times: Times = None,
    frames: Frames = None,
    markup: options.Markup = "auto",
    read_code: options.ReadCode = False,
    prosody: options.Prosody = "learned",
    abbreviations: options.AbbreviationFiles = None,
    name_emoji: options.NameEmoji = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    encoding: options.Encoding = None,
    speaker_name: voice_options.SpeakerName = None,
    seed: Seed = 0,
    download: voice_options.Download = False,
) -> None:
    """Speak text or phonemes.

    The voice is diphone unless you name one, or formant with --frames.

    \b
    utter say "Hello there." -o hello.wav --times hello.vtt
    utter say -f book.txt --voice bright --rate 1.3
    utter say "Hello there." --voice en_US-ljspeech-medium --download
    utter say --phonemes "HH AH0 L OW1:400@150 ?" -o hello.wav
    """
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    speaker = voice_options.make_speaker(
        model,
        workspace,
        lexicon,
        voice=FORMANT_VOICE if voice is None and frames else voice,
        speaker=speaker_name,
        seed=seed,
        download=download,
        rate=rate,
        pitch=pitch,
        pitch_range=pitch_range,
        volume=volume,
        sample_rate=sample_rate,
        phonemes=phonemes,
        alphabet=alphabet,
        markup=markup,
        read_code=read_code,
        prosody=prosody,
        abbreviations=user_abbreviations(abbreviations),
        name_emoji=name_emoji,
    )
    outputs = _Outputs(speaker.sample_rate, times or [], frames, files or [])
    if lines:
        _say_lines(speaker, input_lines(text, files, encoding, chosen, markup), output, outputs)
        return
    source = input_text(text, files, encoding, chosen, markup)
    if text is not None and str(output) == "-":
        # An argument is short, so it can be spoken whole and its header can have the exact length.
        outputs.write([speaker.speak(source)], output, exact_header=True)
    elif not outputs.write(speaker.stream(source), output):
        warn("there was nothing to say")


def _say_lines(
    speaker: SpeechPipeline, lines: Iterable[Documents], folder: Path | None, outputs: "_Outputs"
) -> None:
    if str(folder) == "-" or (folder and folder.exists() and not folder.is_dir()):
        raise InputError(f"with --lines, -o is a folder, which {folder} is not")
    outputs.check_for_lines()
    number = 0
    for number, line in enumerate(lines, 1):
        audio = None
        if folder:
            _make_folder(folder)
            audio = folder / f"{number:06}.wav"
        outputs.write(speaker.stream(line), audio)
    if not number:
        warn("there was nothing to say")
    elif folder and (folder / f"{number + 1:06}.wav").exists():
        warn(f"{folder} also holds files from before, from {number + 1:06}.wav on")


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except FileNotFoundError:
        raise InputError(f"cannot make {folder}: {folder.parent} does not exist") from None
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}") from None


class _Outputs:
    """Where one utterance goes: a file, standard output or the loudspeaker, and the side files."""

    def __init__(
        self, sample_rate: int, times: list[Path], frames: Path | None, inputs: list[Path]
    ) -> None:
        self._sample_rate, self._times, self._frames = sample_rate, times, frames
        self._inputs = inputs

    def check_for_lines(self) -> None:
        if any(
            path and str(path).lower() not in _SUFFIXES for path in [*self._times, self._frames]
        ):
            raise InputError("with --lines, give a format, not a file: --times json, --frames csv")

    def write(
        self, parts: Iterable[Speech], audio: Path | None, exact_header: bool = False
    ) -> bool:
        """Write or play the parts, and return whether there were any."""
        files = [
            (path, writers.times_writer(path)) for path in self._side_files(self._times, audio)
        ]
        files += [(path, writers.FramesWriter) for path in self._side_files([self._frames], audio)]
        if audio and str(audio) != "-":
            files.append((audio, writers.audio_writer(audio)))
        check_distinct(self._inputs, [path for path, _ in files])
        has_sound = False
        with ExitStack() as stack:
            sinks: list[Writer | Player] = [
                stack.enter_context(writers.writing(path, kind, self._sample_rate))
                for path, kind in files
            ]
            if audio is None:
                sinks += self._player(stack, needed=not files)
            elif str(audio) == "-":
                if sys.stdout.isatty():
                    raise InputError(
                        "sound cannot go to a terminal; redirect it, or use -o OUT.wav"
                    )
                kind = writers.WholeWavWriter if exact_header else writers.WavWriter
                sinks.append(stack.enter_context(kind(sys.stdout.buffer, self._sample_rate)))
            for part in parts:
                has_sound = True
                for sink in sinks:
                    sink.add(part)
        return has_sound

    def _player(self, stack: ExitStack, needed: bool) -> list["Player"]:
        """The loudspeaker, which may be missing if files are written anyway."""
        from utter.speech.playback import NoSoundDevice, Player

        try:
            return [stack.enter_context(Player(self._sample_rate))]
        except NoSoundDevice as error:
            if needed:
                raise
            warn(str(error))
            return []

    @staticmethod
    def _side_files(paths: Iterable[Path | None], audio: Path | None) -> Iterable[Path]:
        for path in filter(None, paths):
            if (suffix := _SUFFIXES.get(str(path).lower())) is None:
                yield path
            elif audio is None or str(audio) == "-":
                raise InputError(f"there is no WAV file to put the {path} beside; name a file")
            else:
                yield audio.with_suffix(suffix)
