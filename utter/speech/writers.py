"""Writers of sound, times and frames. Each takes Speech piece by piece, in constant memory."""

import io
import json
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Self

import numpy as np

from synth import PARAMETERS
from synth.parameters import FRAME_MS
from utter.core.errors import InputError
from utter.files.paths import can_seek, write_atomically

if TYPE_CHECKING:
    from utter.speech.result import Speech

TIMES_VERSION = 1
UNKNOWN_LENGTH = 0x7FFFF000  # a WAV size that players take to mean "until the end"
_OTHER_AUDIO = {".aac", ".aif", ".aiff", ".au", ".flac", ".m4a", ".mp3", ".oga", ".ogg", ".opus"}


def as_16_bits(samples: np.ndarray) -> np.ndarray:
    return np.rint(samples * np.float32(32768)).clip(-32768, 32767).astype("<i2")


def wav_header(size: int, sample_rate: int) -> bytes:
    """The header of a WAV file with `size` bytes of 16-bit mono samples."""
    layout = struct.pack("<IHHIIHH", 16, 1, 1, sample_rate, 2 * sample_rate, 2, 16)
    riff = b"RIFF" + struct.pack("<I", 36 + size) + b"WAVEfmt "
    return riff + layout + b"data" + struct.pack("<I", size)


class Writer:
    """The base of all writers. Leaving its `with` block without an error completes the file."""

    def __init__(self, file: BinaryIO, sample_rate: int) -> None:
        self.file, self.sample_rate = file, sample_rate
        self.resources = ExitStack()
        self.begin()

    def begin(self) -> None:
        """Set up, and write whatever comes before the first piece."""

    def add(self, speech: "Speech") -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Write whatever comes after the last piece."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        with self.resources:
            if error_type is None:
                self.finish()


class WavWriter(Writer):
    """A WAV file, whose header is rewritten with the true size at the end.

    A pipe keeps a header of unknown length. The standard library's writer cannot stream to one.
    """

    _MAX_BYTES = 0xFFFFFFFF - 37

    def begin(self) -> None:
        self._size = 0
        self._can_rewrite_header = can_seek(self.file) and self.file.tell() == 0
        # The header waits for the first sound, so that bad input leaves no output.
        self._pending_header = wav_header(UNKNOWN_LENGTH, self.sample_rate)

    def add(self, speech: "Speech") -> None:
        pcm = as_16_bits(speech.samples)
        self.file.write(self._pending_header)
        self.file.write(pcm.data)
        self._pending_header = b""
        self._size += pcm.nbytes
        if not self._can_rewrite_header:
            self.file.flush()  # someone may be listening
        elif self._size > self._MAX_BYTES:
            raise InputError("a WAV file holds at most 4 GB; split the text, or use --lines")

    def finish(self) -> None:
        header = wav_header(self._size, self.sample_rate)
        if self._pending_header:  # there was no sound
            self.file.write(header)
        elif self._can_rewrite_header:
            end = self.file.seek(0, io.SEEK_END)
            self.file.seek(0)
            self.file.write(header)
            if self.file.seek(0, io.SEEK_END) > end:  # opened to append, as by the shell's >>
                self.file.truncate(end)


class WholeWavWriter(Writer):
    """For speech that comes in one piece: its header is exact even on a pipe."""

    def add(self, speech: "Speech") -> None:
        self.file.write(speech.to_wav())


class JsonWriter(Writer):
    """The times of words, phones and marks as one JSON object."""

    def begin(self) -> None:
        self._samples = 0
        self._separator = "\n"
        self._marks: list[dict[str, object]] = []
        head = f'{{"version": {TIMES_VERSION}, "sample_rate": {self.sample_rate}, "words": ['
        self.file.write(head.encode())

    def add(self, speech: "Speech") -> None:
        self._samples += len(speech.samples)
        self._marks += (mark._asdict() for mark in speech.marks)
        for word in speech.words:
            fields = word._asdict() | {"phones": [phone._asdict() for phone in word.phones]}
            self.file.write(f"{self._separator}{json.dumps(fields, ensure_ascii=False)}".encode())
            self._separator = ",\n"

    def finish(self) -> None:
        marks = ""
        if self._marks:
            marks = f'"marks": {json.dumps(self._marks, ensure_ascii=False)}, '
        duration = round(self._samples / self.sample_rate, 4)
        self.file.write(f'\n], {marks}"duration": {duration}}}\n'.encode())


class VttWriter(Writer):
    """WebVTT with a cue for each word. A cue's identifier is its number and its offsets."""

    def begin(self) -> None:
        self._cues = 0
        self.file.write(b"WEBVTT\n")

    def add(self, speech: "Speech") -> None:
        for word in speech.words:
            self._cues += 1
            text = word.word.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
            span = f"{self._timestamp(word.start_time)} --> {self._timestamp(word.end_time)}"
            self.file.write(f"\n{self._cues} {word.start}-{word.end}\n{span}\n{text}\n".encode())

    @staticmethod
    def _timestamp(seconds: float) -> str:
        minutes, ms = divmod(round(1000 * seconds), 60_000)
        return f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"


class _SpooledTier:
    """A tier's intervals in a temporary file, because a TextGrid states their number first."""

    def __init__(self, name: str, spool: BinaryIO) -> None:
        self.name, self.spool = name, spool
        self.size, self.end = 0, 0.0

    def add(self, label: str, start: float, end: float) -> None:
        if start > self.end:
            self.add("", self.end, start)
        self.size, self.end = self.size + 1, end
        quoted = label.replace('"', '""')
        lines = [
            f"intervals [{self.size}]:",
            f"xmin = {start}",
            f"xmax = {end}",
            f'text = "{quoted}"',
        ]
        self.spool.write(_indented(lines, 2))


class TextGridWriter(Writer):
    """Tiers of words, phones and each word's offsets into the text."""

    def begin(self) -> None:
        from tempfile import TemporaryFile

        self._end = 0.0
        self._tiers = [
            _SpooledTier(name, self.resources.enter_context(TemporaryFile()))  # noqa: SIM115
            for name in ("words", "phones", "offsets")
        ]

    def add(self, speech: "Speech") -> None:
        words, phones, offsets = self._tiers
        self._end = round(speech.start_time + speech._length_ms / 1000, 3)
        for word in speech.words:
            words.add(word.word, word.start_time, word.end_time)
            offsets.add(f"{word.start}-{word.end}", word.start_time, word.end_time)
            for phone in word.phones:
                phones.add(*phone)

    def finish(self) -> None:
        from shutil import copyfileobj

        self._end = self._end or FRAME_MS / 1000  # Praat has no interval without a length
        span = ["xmin = 0", f"xmax = {self._end}"]
        head = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
        head += ["tiers? <exists>", f"size = {len(self._tiers)}", "item []:", ""]
        self.file.write("\n".join(head).encode())
        for number, tier in enumerate(self._tiers, 1):
            if tier.end < self._end or not tier.size:
                tier.add("", tier.end, self._end)
            lines = [f"item [{number}]:", 'class = "IntervalTier"', f'name = "{tier.name}"', *span]
            self.file.write(_indented([*lines, f"intervals: size = {tier.size}"], 1))
            tier.spool.seek(0)
            copyfileobj(tier.spool, self.file)


def _indented(lines: list[str], depth: int) -> bytes:
    """The first line indented to `depth`, and the others one level deeper."""
    return ("    " * depth + ("\n" + "    " * (depth + 1)).join(lines) + "\n").encode()


class FramesWriter(Writer):
    """CSV: when each frame starts, in seconds, and its parameters."""

    def begin(self) -> None:
        self.file.write(",".join(["time", *PARAMETERS]).encode() + b"\n")

    def add(self, speech: "Speech") -> None:
        speech._require_frames("write")
        times = speech.start_time + np.arange(len(speech.frames)) * FRAME_MS / 1000
        formats = ["%.2f", *("%.3f" if name[0] in "lT" else "%.1f" for name in PARAMETERS)]
        np.savetxt(self.file, np.column_stack([times, speech.frames]), formats, ",")


TIMES_WRITERS: dict[str, type[Writer]] = {
    ".json": JsonWriter,
    ".vtt": VttWriter,
    ".textgrid": TextGridWriter,
}


def times_writer(path: Path) -> type[Writer]:
    """The writer for the suffix of `path`."""
    if path.suffix.lower() not in TIMES_WRITERS:
        raise InputError(f"cannot write times to {path}: end the name in .json, .vtt or .TextGrid")
    return TIMES_WRITERS[path.suffix.lower()]


def audio_writer(path: Path) -> type[Writer]:
    """The WAV writer, unless the suffix of `path` names another audio format."""
    if path.suffix.lower() in _OTHER_AUDIO:
        raise InputError(f"cannot write {path}: the sound is WAV, so end the name in .wav")
    return WavWriter


@contextmanager
def writing(path: Path, writer_class: type[Writer], sample_rate: int) -> Iterator[Writer]:
    """A writer whose file appears whole or not at all."""
    with write_atomically(path) as file, writer_class(file, sample_rate) as writer:
        yield writer
