"""Samples to a plain sound file: through libsndfile or libopus, or for AAC through ffmpeg."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from synth.resampler import Resampler
from utter.core.errors import InputError
from utter.speech.formats.opus import OpusEncoder, libopus
from utter.speech.formats.wav import MAX_BYTES, TOO_LONG, as_16_bits, wav_header

if TYPE_CHECKING:
    from soundfile import SoundFile

Write = Callable[[np.ndarray], object]

_SOUNDFILE_SETTINGS: dict[str, dict[str, Any]] = {
    "wav": {"format": "WAV"},
    "flac": {"format": "FLAC"},
    # At a constant bit rate a player can tell the length without the header's count of frames.
    "mp3": {"format": "MP3", "bitrate_mode": "CONSTANT", "compression_level": 0.6},
    "opus": {"format": "OGG", "subtype": "OPUS"},
}
# From 16 kHz up, Opus detects speech, and codes it with SILK unless it has over 50 kbit/s. At the
# complexity that libsndfile fixes, SILK takes three times as long as CELT. This level is 56 kbit/s.
_SPEECH_DETECTION_RATE, _CELT_LEVEL = 16_000, 0.8
_AAC_FORMATS = ("m4b", "m4a")
_MPEG_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
# The formats that take only some sample rates.
_SAMPLE_RATES = {
    "opus": (8000, 12000, 16000, 24000, 48000),
    **dict.fromkeys(("mp3", *_AAC_FORMATS), _MPEG_RATES),
}
_AAC_BITS_PER_SAMPLE = 2.5
_SAMPLES_AT_ONCE = 1 << 16  # libsndfile's encoders keep a whole write on the stack


def check_encoder(name: str) -> None:
    """Refuse a format that this machine cannot write, before any work is spent on it."""
    if name in _AAC_FORMATS:
        if not shutil.which("ffmpeg"):
            raise InputError(
                f"{name.upper()} needs the program ffmpeg, which is not on the PATH; install it "
                "(apt, brew or winget install ffmpeg), or write .mp3 or .opus"
            )
    elif name != "wav" and not (name == "opus" and libopus()):
        try:
            import soundfile
        except (ImportError, OSError) as error:
            raise InputError(f"{name.upper()} needs the package soundfile: {error}") from None
        settings = _SOUNDFILE_SETTINGS[name]
        if not soundfile.check_format(settings["format"], settings.get("subtype")):
            version = soundfile.__libsndfile_version__
            raise InputError(f"this machine's libsndfile {version} cannot write {name.upper()}")


def open_sound(file: str | int | BinaryIO, name: str, sample_rate: int) -> "SoundFile":
    """libsndfile's encoder for a format. A file or descriptor that it is given stays open."""
    from soundfile import SoundFile

    settings = _SOUNDFILE_SETTINGS[name]
    if name == "opus" and sample_rate >= _SPEECH_DETECTION_RATE:
        settings = settings | {"compression_level": _CELT_LEVEL}
    return SoundFile(file, "w", sample_rate, 1, closefd=isinstance(file, str), **settings)


def open_encoder(file: BinaryIO, name: str, sample_rate: int) -> "SoundFile | OpusEncoder":
    """The best encoder that this machine has for a format. The file stays open."""
    if name == "opus" and (library := libopus()):
        return OpusEncoder(library, file, sample_rate)
    return open_sound(file, name, sample_rate)


@contextmanager
def encoding(path: Path, name: str, sample_rate: int) -> Iterator[Write]:
    """A function that adds samples to a new file, which is complete once the block has ended.

    If the format does not have the sample rate, the sound is resampled to the next that it has.
    """
    rates = _SAMPLE_RATES.get(name, (sample_rate,))
    rate = next((each for each in rates if each >= sample_rate), rates[-1])
    resampler = None if rate == sample_rate else Resampler(rate, sample_rate)
    length = 0
    with _encoder(path, name, rate) as write:

        def add(samples: np.ndarray) -> None:
            nonlocal length
            length += len(samples)
            for at in range(0, len(samples), _SAMPLES_AT_ONCE):
                piece = samples[at : at + _SAMPLES_AT_ONCE]
                write(as_16_bits(resampler.run(piece) if resampler else piece))

        yield add
        if not length and name != "wav":  # no player takes an empty file
            add(np.zeros(sample_rate // 10, np.float32))


def _encoder(path: Path, name: str, sample_rate: int) -> AbstractContextManager[Write]:
    if name in _AAC_FORMATS:
        return _ffmpeg(path, sample_rate)
    if name == "opus" and libopus():
        return _libopus(path, sample_rate)
    return _wav(path, sample_rate) if name == "wav" else _libsndfile(path, name, sample_rate)


@contextmanager
def _wav(path: Path, sample_rate: int) -> Iterator[Write]:
    with path.open("wb") as file:
        header_size = file.write(wav_header(0, sample_rate))
        yield lambda samples: file.write(samples.data)
        size = file.tell() - header_size
        if size > MAX_BYTES:
            raise InputError(TOO_LONG)
        file.seek(0)
        file.write(wav_header(size, sample_rate))


@contextmanager
def _libopus(path: Path, sample_rate: int) -> Iterator[Write]:
    with path.open("wb") as file, open_encoder(file, "opus", sample_rate) as encoder:
        yield encoder.write


@contextmanager
def _libsndfile(path: Path, name: str, sample_rate: int) -> Iterator[Write]:
    from soundfile import SoundFileError

    try:
        with open_sound(str(path), name, sample_rate) as sound:
            yield sound.write
    except SoundFileError as error:
        raise InputError(f"cannot write {name.upper()} at {sample_rate} Hz: {error}") from None


@contextmanager
def _ffmpeg(path: Path, sample_rate: int) -> Iterator[Write]:
    from subprocess import DEVNULL, PIPE, Popen
    from tempfile import TemporaryFile

    bit_rate = round(_AAC_BITS_PER_SAMPLE * sample_rate)
    command = [shutil.which("ffmpeg") or "ffmpeg", "-loglevel", "error", "-y"]
    command += ["-f", "s16le", "-ar", str(sample_rate), "-ac", "1", "-i", "pipe:0"]
    # The default coder takes over three times as long.
    command += ["-c:a", "aac", "-aac_coder", "fast", "-b:a", str(bit_rate), "-bitexact"]
    command += ["-f", "mp4", f"file:{path}"]
    with TemporaryFile() as messages:
        process = Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=messages)
        pipe = process.stdin
        assert pipe

        def finish() -> None:
            with suppress(OSError):  # ffmpeg has stopped, and its message says why
                pipe.close()
            process.wait()
            messages.seek(0)
            # Some releases of ffmpeg exit with 0 after they have failed to finish a file.
            message = messages.read().decode(errors="replace").strip()
            if process.returncode or "Error" in message:
                cause = message.rpartition("\n")[2][-200:] or f"exit status {process.returncode}"
                raise InputError(f"ffmpeg could not encode the sound: {cause}")

        def write(samples: np.ndarray) -> None:
            try:
                pipe.write(samples.data)
            except OSError:
                finish()
                raise InputError("ffmpeg stopped before it had all the sound") from None

        try:
            yield write
            finish()
        finally:
            process.kill()
            process.wait()
            with suppress(OSError):
                pipe.close()
