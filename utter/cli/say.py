"""`utter say`: text or phonemes to sound."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from utter.cli import chapters, options, voice_options
from utter.cli.console import note, progress_bars, warn
from utter.cli.inputs import (
    check_distinct,
    clean_argument,
    input_books,
    input_lines,
    input_text,
    user_abbreviations,
)
from utter.core.documents import Documents
from utter.core.errors import InputError
from utter.files.document_formats import BINARY_FORMATS, HEAD_SIZE, TEXT_FORMATS, format_of
from utter.speech import Speech, writers
from utter.speech.formats import FORMATS, audio_format
from utter.speech.speaker import SpeechPipeline
from utter.speech.voices import FORMANT_VOICE
from utter.speech.writers import TimesFile, Writer

if TYPE_CHECKING:
    from utter.speech.playback import Player

Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="A name ending .wav, .flac, .mp3, .opus or .m4b; - for standard output; or with "
        "--chapters or --lines a folder. Default: play.",
    ),
]
ByChapter = Annotated[
    bool, Option("--chapters", help="Write a file for each chapter into the folder -o.")
]
Audio = Annotated[
    str | None,
    Option(
        "--audio",
        metavar="FORMAT",
        help="wav, flac, mp3, opus or m4b, where -o has no suffix to tell. Default: wav.",
    ),
]
Title = Annotated[str | None, Option("--title", help="An audiobook's title. Default: the book's.")]
Author = Annotated[str | None, Option("--author", help="Its author. Default: the book's.")]
CoverFile = Annotated[
    Path | None, Option("--cover", metavar="FILE", help="Its cover. Default: the book's.")
]
Times = Annotated[
    list[Path] | None,
    Option(
        "--times",
        metavar="FILE",
        help="Write captions, or the times of words and phones: a name ending .srt, .vtt, .json or "
        ".TextGrid, or just srt, vtt, json or textgrid to put it beside each sound file. May be "
        "repeated.",
    ),
]
TimesBy = Annotated[
    str | None,
    Option(
        "--times-by",
        metavar="word|sentence",
        help="What a caption holds. Default: a sentence in SRT or an audiobook, and else a word.",
    ),
]
Frames = Annotated[
    Path | None,
    Option(
        "--frames",
        metavar="FILE",
        help="Write the 10 ms frames as CSV; just csv, beside each sound file.",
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
    by_chapter: ByChapter = False,
    audio: Audio = None,
    title: Title = None,
    author: Author = None,
    cover: CoverFile = None,
    voice: voice_options.Voice = None,
    quote_voice: voice_options.QuoteVoice = None,
    cast: voice_options.CastEntries = None,
    rate: voice_options.Rate = 1.0,
    pitch: voice_options.Pitch = None,
    pitch_range: voice_options.Range = 1.0,
    volume: voice_options.Volume = 1.0,
    sample_rate: SampleRate = None,
    phonemes: voice_options.Phonemes = False,
    alphabet: voice_options.InputAlphabet = None,
    times: Times = None,
    times_by: TimesBy = None,
    frames: Frames = None,
    markup: options.Markup = "auto",
    read_code: options.ReadCode = False,
    prosody: options.Prosody = "learned",
    abbreviations: options.AbbreviationFiles = None,
    name_emoji: options.NameEmoji = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    origin: options.Origin = None,
    encoding: options.Encoding = None,
    speaker_name: voice_options.SpeakerName = None,
    seed: Seed = 0,
    download: voice_options.Download = False,
    jobs: options.Jobs = -1,
) -> None:
    """Speak text or phonemes.

    The voice is diphone unless you name one, or formant with --frames.

    \b
    utter say "Hello there." -o hello.wav --times hello.vtt
    utter say -f book.epub -o book.m4b
    utter say -f book.epub --chapters -o book --audio mp3 --times srt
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
        quote_voice=quote_voice,
        cast=voice_options.parse_cast(cast),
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
        origin=origin,
    )
    has_tags = any(value is not None for value in (title, author, cover))
    obstacle = _why_no_audiobook(output, lines, phonemes, frames)
    if obstacle and (by_chapter or has_tags):
        raise InputError(
            f"{'--chapters' if by_chapter else '--title, --author or --cover'} {obstacle}"
        )
    if (
        output
        and not obstacle
        and (
            by_chapter or has_tags or (text is None and _is_audiobook(files, output, audio, markup))
        )
    ):
        from utter import open_book
        from utter.speech.audiobook import write_audiobook

        beside = [TimesFile.of(each).path_for(output) for each in times or () if not by_chapter]
        check_distinct([*(files or ()), *([cover] if cover else ())], [output, *beside])
        if text is None:
            books = list(input_books(files, encoding, chosen))
        else:
            input_text(text, files, encoding, chosen)  # it refuses --file and --chapter beside TEXT
            books = [open_book(clean_argument(text).encode(), "TEXT", encoding="utf-8")]
        with progress_bars() as progress:
            audiobook = write_audiobook(
                speaker,
                books,
                output,
                chapters=by_chapter,
                audio=audio,
                times=times or (),
                times_by=times_by,
                title=title and clean_argument(title),
                author=author and clean_argument(author),
                cover=cover,
                jobs=jobs,
                progress=progress,
            )
        return note(str(audiobook))
    times_files = [TimesFile.of(each, times_by) for each in times or ()]
    outputs = _Outputs(speaker.sample_rate, audio, times_files, frames, files or [])
    if lines:
        _say_lines(speaker, input_lines(text, files, encoding, chosen, markup), output, outputs)
        return
    source = input_text(text, files, encoding, chosen, markup)
    if text is not None and str(output) == "-":
        # An argument is short, so it can be spoken whole and its header can have the exact length.
        outputs.write([speaker.speak(source)], output, exact_header=True)
        return
    parts = speaker.stream(source, read_ahead=_is_file(output), all_tracks=frames is not None)
    if not outputs.write(parts, output):
        warn("there was nothing to say")


def _is_file(output: Path | None) -> bool:
    """Whether the sound goes where nobody can hear it before it is complete."""
    return output is not None and str(output) != "-" and (output.is_file() or not output.exists())


def _why_no_audiobook(output: Path | None, lines: bool, phonemes: bool, frames: Path | None) -> str:
    for flag, is_given in {"--lines": lines, "--phonemes": phonemes, "--frames": frames}.items():
        if is_given:
            return f"cannot go with {flag}"
    if output is None or str(output) == "-":
        return "needs -o with the name of a folder or a file"
    if output.exists() and not (output.is_file() or output.is_dir()):
        return f"cannot write to {output}, which is a device or a pipe"
    return ""


def _is_audiobook(files: list[Path] | None, output: Path, audio: str | None, markup: str) -> bool:
    """Whether the input is taken chapter by chapter. A file of text goes to WAV as it is read."""
    formats = set()
    for file in filter(Path.is_file, files or ()):
        with file.open("rb") as opened:
            formats.add(format_of(opened.read(HEAD_SIZE), str(file)))
    if markup.lower() != "auto" and formats.difference(TEXT_FORMATS, BINARY_FORMATS):
        return False  # HTML and subtitles are then read as they are written
    is_encoded = (audio or output.suffix).lower().removeprefix(".") in set(FORMATS) - {"wav"}
    return is_encoded or not formats.isdisjoint(BINARY_FORMATS)


def _say_lines(
    speaker: SpeechPipeline, lines: Iterable[Documents], folder: Path | None, outputs: "_Outputs"
) -> None:
    if str(folder) == "-" or (folder and folder.exists() and not folder.is_dir()):
        raise InputError(f"with --lines, -o is a folder, which {folder} is not")
    outputs.check_for_lines()
    number, suffix = 0, outputs.format or "wav"
    for number, line in enumerate(lines, 1):
        audio = None
        if folder:
            writers.make_folder(folder)
            audio = folder / f"{number:06}.{suffix}"
        outputs.write(speaker.stream(line), audio)
    if not number:
        warn("there was nothing to say")
    elif folder and (folder / f"{number + 1:06}.{suffix}").exists():
        warn(f"{folder} also holds files from before, from {number + 1:06}.{suffix} on")


class _Outputs:
    """Where one utterance goes: a file, standard output or the loudspeaker, and the side files."""

    def __init__(
        self,
        sample_rate: int,
        format: str | None,
        times: list[TimesFile],
        frames: Path | None,
        inputs: list[Path],
    ) -> None:
        self._sample_rate, self._times, self._frames = sample_rate, times, frames
        self.format = audio_format(format).name if format else None
        self._inputs = inputs

    def check_for_lines(self) -> None:
        names_frames = self._frames and str(self._frames).lower() != "csv"
        if names_frames or not all(each.is_beside for each in self._times):
            raise InputError("with --lines, give a format, not a file: --times json, --frames csv")

    def write(
        self, parts: Iterable[Speech], audio: Path | None, exact_header: bool = False
    ) -> bool:
        """Write or play the parts, and return whether there were any."""
        files = [(each.path_for(audio), each.writer) for each in self._times]
        if self._frames:
            files.append((self._frames_path(self._frames, audio), writers.FramesWriter))
        if audio and str(audio) != "-":
            files.append((audio, writers.audio_writer(audio, self.format)))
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
                kind = writers.audio_writer(audio, self.format)
                if exact_header and kind is writers.WavWriter:
                    kind = writers.WholeWavWriter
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
    def _frames_path(given: Path, audio: Path | None) -> Path:
        if str(given).lower() != "csv":
            return given
        if audio is None or str(audio) == "-":
            raise InputError(f"there is no sound file to put the {given} beside; name a file")
        return audio.with_suffix(".csv")
