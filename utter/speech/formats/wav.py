"""WAV files of 16-bit mono samples. They have no tags or chapters."""

import struct
import wave
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from shutil import copyfileobj
from typing import BinaryIO

import numpy as np

from synth.pcm import quantise
from utter.core.errors import InputError
from utter.speech.formats.tags import Tags

MAX_BYTES = 0xFFFFFFFF - 37
TOO_LONG = "a WAV file holds at most 4 GB; choose another format, or use --chapters or --lines"


def as_16_bits(samples: np.ndarray) -> np.ndarray:
    return quantise(samples).astype("<i2", copy=False)


def wav_header(size: int, sample_rate: int) -> bytes:
    """The header of a WAV file with `size` bytes of 16-bit mono samples."""
    layout = struct.pack("<IHHIIHH", 16, 1, 1, sample_rate, 2 * sample_rate, 2, 16)
    riff = b"RIFF" + struct.pack("<I", 36 + size) + b"WAVEfmt "
    return riff + layout + b"data" + struct.pack("<I", size)


def join(parts: Sequence[Path], file: BinaryIO, tags: Tags) -> list[float]:
    with wave.open(str(parts[0])) as first:
        rate = first.getframerate()
    header_size = len(wav_header(0, rate))
    *starts, size = accumulate((part.stat().st_size - header_size for part in parts), initial=0)
    if size > MAX_BYTES:
        raise InputError(TOO_LONG)
    file.write(wav_header(size, rate))
    for part in parts:
        with part.open("rb") as source:
            source.seek(header_size)
            copyfileobj(source, file)
    return [start / 2 / rate for start in starts]
