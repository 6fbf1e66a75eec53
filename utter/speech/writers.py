"""Writers of sound, times and frames. Each takes Speech piece by piece, in constant memory."""

import io
import json
import logging
import os
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple, Self

import numpy as np

from synth import PARAMETERS
from synth.parameters import FRAME_MS
from utter.core.errors import InputError, unknown
from utter.files.paths import can_seek, write_atomically
from utter.speech.formats import FORMATS, audio_format
from utter.speech.formats.encoders import encoding
from utter.speech.formats.tags import Tags, timestamp
from utter.speech.formats.wav import MAX_BYTES, TOO_LONG, as_16_bits, wav_header

if TYPE_CHECKING:
    from utter.speech.result import Caption, Speech, SpokenWord

TIMES_VERSION = 1
UNKNOWN_LENGTH = 0x7FFFF000  # a WAV size that players take to mean "until the end"
# The suffixes of other sound and video files, and those that are surely no sound.
_NOT_WAV = re.compile(
    r"\.(3gp|aa[cx]?|ac3|aif[cf]?|alac|amr|ape|au|avi|caf|m4[prv]|mk[av]|mov|mp[24]|og[agv]|spx"
    r"|web[am]|wm[av]|wv|docx|epub|html?|md|pdf|srt|txt|vtt|zip)"
)
# The suffix of a file of times that is asked for by its format alone.
_TIMES_SUFFIXES = {"json": ".json", "srt": ".srt", "vtt": ".vtt", "textgrid": ".TextGrid"}
_CAPTION_UNITS = ("word", "sentence")
_WRITEBACK_BYTES = 1 << 22

_log = logging.getLogger(__name__)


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

    def begin(self) -> None:
        self._size = self._written_back = 0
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
        elif self._size > MAX_BYTES:
            raise InputError(TOO_LONG)
        elif self._size - self._written_back >= _WRITEBACK_BYTES:
            self._start_writeback()

    def _start_writeback(self) -> None:
        """Have the disk take the latest sound now, so that the sync at the end waits less."""
        start, self._written_back = self._written_back, self._size
        if hasattr(os, "posix_fadvise"):
            with suppress(OSError):  # a file in memory has no descriptor
                os.posix_fadvise(self.file.fileno(), start, 0, os.POSIX_FADV_DONTNEED)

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


class EncodedWriter(Writer):
    """FLAC, MP3, Opus or M4B. Nothing is written to the file before the last piece has come."""

    def __init__(self, file: BinaryIO, sample_rate: int, format: str) -> None:
        self._format = audio_format(format)
        super().__init__(file, sample_rate)

    def begin(self) -> None:
        from tempfile import TemporaryDirectory

        self._part = Path(self.resources.enter_context(TemporaryDirectory()), "part")
        self._encoder = self.resources.enter_context(ExitStack())
        encoder = encoding(self._part, self._format.name, self.sample_rate)
        self._write = self._encoder.enter_context(encoder)

    def add(self, speech: "Speech") -> None:
        self._write(speech.samples)

    def finish(self) -> None:
        self._encoder.close()
        self._format.join([self._part], self.file, Tags())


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


class _CaptionWriter(Writer):
    """A cue for each word as it is said, or for each sentence in the text's own spelling."""

    header = b""

    def __init__(self, file: BinaryIO, sample_rate: int, by: str) -> None:
        self._by_word = by == "word"
        self._cues = 0
        self._words: list[SpokenWord] = []  # of the cue that is not yet written
        self._caption: Caption | None = None
        super().__init__(file, sample_rate)

    def begin(self) -> None:
        self.file.write(self.header)

    def add(self, speech: "Speech") -> None:
        for word, caption, ends_sentence in speech._words_with_captions():
            if caption is not self._caption:
                self._end_cue()
            self._words.append(word)
            self._caption = None if self._by_word else caption
            if self._by_word or (caption is None and ends_sentence):  # phonemes have no captions
                self._end_cue()

    def finish(self) -> None:
        self._end_cue()

    def _end_cue(self) -> None:
        if words := self._words:
            self._cues += 1
            text = unicodedata.normalize("NFC", self._caption.text) if self._caption else ""
            text = text or " ".join(word.word for word in words)
            self.file.write(self.cue(self._cues, words[0], words[-1], text).encode())
            self._words = []

    def cue(self, number: int, first: "SpokenWord", last: "SpokenWord", text: str) -> str:
        raise NotImplementedError


class VttWriter(_CaptionWriter):
    """WebVTT. A cue's identifier is its number and the offsets of its words."""

    header = b"WEBVTT\n"

    def cue(self, number: int, first: "SpokenWord", last: "SpokenWord", text: str) -> str:
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        span = f"{timestamp(first.start_time)} --> {timestamp(last.end_time)}"
        return f"\n{number} {first.start}-{last.end}\n{span}\n{text}\n"


class SrtWriter(_CaptionWriter):
    """SubRip has no escapes, so an invisible word joiner keeps text from passing for markup."""

    _LIKE_MARKUP = re.compile(r"<(?=/?[A-Za-z])|\{(?=\\)|--(?=>)")

    def cue(self, number: int, first: "SpokenWord", last: "SpokenWord", text: str) -> str:
        text = self._LIKE_MARKUP.sub("\\g<0>\u2060", text)
        span = f"{timestamp(first.start_time)} --> {timestamp(last.end_time)}".replace(".", ",")
        return f"{number}\n{span}\n{text}\n\n"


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


WriterMaker = Callable[[BinaryIO, int], Writer]  # given a file and a sample rate


def times_writer(path: Path, by: str | None = None, vtt_by: str = "word") -> WriterMaker:
    """The writer for the suffix of `path`. Captions are `by` word or sentence, if that is given."""
    if by is not None and (by := str(by).lower()) not in _CAPTION_UNITS:
        raise unknown("unit of captions", by, _CAPTION_UNITS)
    makers: dict[str, WriterMaker] = {
        ".json": JsonWriter,
        ".srt": partial(SrtWriter, by=by or "sentence"),
        ".vtt": partial(VttWriter, by=by or vtt_by),
        ".textgrid": TextGridWriter,
    }
    if path.suffix.lower() not in makers:
        raise InputError(
            f"cannot write times to {path}: end the name in .srt, .json, .vtt or .TextGrid"
        )
    return makers[path.suffix.lower()]


class TimesFile(NamedTuple):
    """A request for times: a path, or just a format if the file goes beside each sound file."""

    given: Path
    by: str | None
    writer: WriterMaker

    @classmethod
    def of(cls, given: Path, by: str | None = None, vtt_by: str = "word") -> "TimesFile":
        suffix = _TIMES_SUFFIXES.get(str(given).lower())
        writer = times_writer(given.with_suffix(suffix) if suffix else given, by, vtt_by)
        return cls(given, by and by.lower(), writer)

    @property
    def is_beside(self) -> bool:
        return str(self.given).lower() in _TIMES_SUFFIXES

    def path_for(self, audio: Path | None) -> Path:
        if not self.is_beside:
            return self.given
        if audio is None or str(audio) == "-":
            raise InputError(f"there is no sound file to put the {self.given} beside; name a file")
        return audio.with_suffix(_TIMES_SUFFIXES[str(self.given).lower()])


def format_named(path: Path, chosen: str | None = None, guess_wav: bool = True) -> str:
    """The format that the suffix of `path` names, which must agree with one that was `chosen`.

    If neither tells, it may `guess_wav`: for a device, or a temporary file with a name of its own.
    """
    suffix = path.suffix.lower()
    named = suffix[1:] if suffix[1:] in FORMATS else None
    if chosen:
        chosen = audio_format(chosen).name
        if (named or chosen) != chosen or _NOT_WAV.fullmatch(suffix):
            raise InputError(f"cannot write {chosen.upper()} to {path}: end the name in .{chosen}")
        return chosen
    if named:
        return named
    if _NOT_WAV.fullmatch(suffix) or not guess_wav:
        raise InputError(f"cannot write {path}: end the name in .wav, .flac, .mp3, .opus or .m4b")
    if suffix:
        _log.warning("%s is written as WAV, since %s names no format of sound", path, path.suffix)
    return "wav"


def audio_writer(path: Path, chosen: str | None = None) -> WriterMaker:
    """The writer for the suffix of `path`. A format that cannot be written is refused here."""
    name = audio_format(format_named(path, chosen)).name
    return WavWriter if name == "wav" else partial(EncodedWriter, format=name)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except FileNotFoundError:
        raise InputError(f"cannot make {folder}: {folder.parent} does not exist") from None
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}") from None


@contextmanager
def writing(path: Path, writer_class: WriterMaker, sample_rate: int) -> Iterator[Writer]:
    """A writer whose file appears whole or not at all."""
    with write_atomically(path) as file, writer_class(file, sample_rate) as writer:
        yield writer
