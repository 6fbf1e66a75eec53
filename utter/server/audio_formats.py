"""Speech as the bytes of an audio format. The same speech always gives the same bytes."""

import io
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from utter.core.errors import InputError
from utter.server.limits import Refusal
from utter.server.speaking import SAMPLE_RATE
from utter.speech.formats.encoders import open_encoder
from utter.speech.formats.ogg import with_one_serial
from utter.speech.formats.wav import as_16_bits, wav_header
from utter.speech.writers import UNKNOWN_LENGTH

if TYPE_CHECKING:
    from utter.speech import Speech


def _samples(speech: Iterator["Speech"]) -> Iterator[np.ndarray]:
    """16-bit samples. No sound becomes a moment of silence, as no player takes an empty file."""
    silent = True
    for part in speech:
        if len(part.samples):
            silent = False
            yield as_16_bits(part.samples)
    if silent:
        yield np.zeros(SAMPLE_RATE // 10, "<i2")


def pcm(speech: Iterator["Speech"]) -> Iterator[bytes]:
    return (part.tobytes() for part in _samples(speech))


def _encoded(speech: Iterator["Speech"], name: str, streams: bool = True) -> Iterator[bytes]:
    """Encode in memory. If it `streams`, the header is sent before its length is known."""
    file, sent = io.BytesIO(), 0
    with open_encoder(file, name, SAMPLE_RATE) as sound:
        for part in _samples(speech):
            sound.write(part)
            if streams:
                piece = bytes(file.getbuffer()[sent:])
                sent += len(piece)
                yield piece
    yield file.getvalue()[sent:]


def mp3(speech: Iterator["Speech"]) -> Iterator[bytes]:
    return _encoded(speech, "mp3")


def opus(speech: Iterator["Speech"]) -> Iterator[bytes]:
    return map(with_one_serial, _encoded(speech, "opus"))


def aac(speech: Iterator["Speech"]) -> Iterator[bytes]:
    """AAC in ADTS frames, by the program ffmpeg."""
    if (ffmpeg := shutil.which("ffmpeg")) is None:
        raise InputError("aac needs the program ffmpeg on the server; install it, or ask for mp3")
    source = "-f", "s16le", "-ar", str(SAMPLE_RATE), "-ac", "1", "-probesize", "32", "-i", "-"
    target = "-c:a", "aac", "-b:a", "64k", "-bitexact", "-flush_packets", "1", "-f", "adts"
    # ffmpeg writes to a file, since it would block on a full pipe while we write to it.
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "speech.aac")).touch()
        command = [ffmpeg, "-v", "error", "-y", *source, *target, str(path)]
        with path.open("rb") as encoded, subprocess.Popen(command, stdin=subprocess.PIPE) as coder:
            assert coder.stdin is not None
            with suppress(BrokenPipeError), coder.stdin:
                for piece in pcm(speech):
                    coder.stdin.write(piece)
                    coder.stdin.flush()
                    yield encoded.read()
            if coder.wait():
                raise Refusal(500, "ffmpeg could not encode aac; the server's log says why")
            yield encoded.read()


def flac(speech: Iterator["Speech"]) -> Iterator[bytes]:
    return _encoded(speech, "flac")


def wav(speech: Iterator["Speech"]) -> Iterator[bytes]:
    pieces = pcm(speech)
    yield wav_header(UNKNOWN_LENGTH, SAMPLE_RATE) + next(pieces)
    yield from pieces


Encoder = Callable[[Iterator["Speech"]], Iterator[bytes]]

FORMATS: dict[str, tuple[str, Encoder]] = {
    "mp3": ("audio/mpeg", mp3),
    "opus": ("audio/ogg", opus),
    "aac": ("audio/aac", aac),
    "flac": ("audio/flac", flac),
    "wav": ("audio/wav", wav),
    "pcm": ("audio/pcm", pcm),
}
# FLAC and WAV headers give the length. These encoders wait for the end, so that it is exact.
WITH_LENGTH: dict[str, Encoder] = {
    name: partial(_encoded, name=name, streams=False) for name in ("flac", "wav")
}
