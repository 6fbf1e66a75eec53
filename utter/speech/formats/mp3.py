"""MP3 files at a constant bit rate, with an ID3v2.3 tag and its addendum for chapters."""

import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from shutil import copyfileobj
from typing import BinaryIO, NamedTuple

from utter.speech.formats.tags import FRONT_COVER, Tags

_DELAY = 1105  # samples by which LAME and the decoder together put off the sound
_ID3_HEADER = 10  # bytes
_MAX_ENTRIES = 255  # in one table of contents
_ORDERED, _TOP_LEVEL = 1, 2  # flags of a table of contents
_NO_OFFSET = 0xFFFFFFFF
# These are indexed by fields of a frame's header. The versions are MPEG 2.5, none, 2 and 1.
_MPEG_1 = 3
_SAMPLE_RATES = ((11025, 12000, 8000), (), (22050, 24000, 16000), (44100, 48000, 32000))
_KILOBITS_MPEG_1 = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)


class _Frames(NamedTuple):
    """Where a part's frames begin, and how long they last."""

    first: int
    first_with_sound: int  # LAME may begin with a frame that only tells the part's exact length
    samples: int
    sample_rate: int


def join(parts: Sequence[Path], file: BinaryIO, tags: Tags) -> list[float]:
    layouts = [_find_frames(part) for part in parts]
    rate = layouts[0].sample_rate
    edges = [samples / rate for samples in accumulate((e.samples for e in layouts), initial=0)]
    file.write(_id3_tag(tags, edges))
    for part, layout in zip(parts, layouts, strict=True):
        with part.open("rb") as source:
            source.seek(layout.first if len(parts) == 1 else layout.first_with_sound)
            copyfileobj(source, file)
    # A player skips the delay only if the frame that tells of it is there.
    is_told = len(parts) == 1 and layouts[0].first != layouts[0].first_with_sound
    return [start + (0 if is_told else _DELAY / rate) for start in edges[:-1]]


def _find_frames(part: Path) -> _Frames:
    with part.open("rb") as source:
        head, first = source.read(_ID3_HEADER), 0
        if head.startswith(b"ID3"):
            first = _ID3_HEADER + sum(byte << 7 * at for at, byte in enumerate(head[:5:-1]))
        source.seek(first)
        frame = source.read(40)
    version = frame[1] >> 3 & 3
    rate = _SAMPLE_RATES[version][frame[2] >> 2 & 3]
    kilobits = (_KILOBITS_MPEG_1 if version == _MPEG_1 else _KILOBITS)[frame[2] >> 4]
    frame_samples = 1152 if version == _MPEG_1 else 576
    frame_bytes = frame_samples * kilobits * 125 / rate  # on average, as some have a byte's padding
    start = first
    if b"Info" in frame or b"Xing" in frame:
        start += int(frame_bytes) + (frame[2] >> 1 & 1)
    frames = round((part.stat().st_size - start) / frame_bytes)
    return _Frames(first, start, frames * frame_samples, rate)


def _id3_tag(tags: Tags, edges: list[float]) -> bytes:
    fields = {b"TIT2": tags.title, b"TPE1": tags.author, b"TALB": tags.album, b"TRCK": tags.track}
    frames = [_text_frame(name, str(value)) for name, value in fields.items() if value]
    if tags.cover:
        head = b"\0" + tags.cover.media_type.encode() + bytes([0, FRONT_COVER, 0])
        frames.append(_frame(b"APIC", head + tags.cover.data))
    names = [b"chapter%d\0" % number for number in range(len(tags.chapters))]
    frames += _tables_of_contents(names)
    for name, title, (start, end) in zip(names, tags.chapters, pairwise(edges), strict=False):
        times = struct.pack(">4I", round(1000 * start), round(1000 * end), _NO_OFFSET, _NO_OFFSET)
        frames.append(_frame(b"CHAP", name + times + _text_frame(b"TIT2", title)))
    body = b"".join(frames)
    size = bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0))
    return b"ID3\3\0\0" + size + body if body else b""


def _tables_of_contents(names: list[bytes]) -> list[bytes]:
    """One table, or for many chapters a table of tables."""

    def table(name: bytes, flags: int, entries: list[bytes]) -> bytes:
        return _frame(b"CTOC", name + bytes([flags, len(entries)]) + b"".join(entries))

    inner = {}
    if len(names) > _MAX_ENTRIES:
        starts = range(0, len(names), _MAX_ENTRIES)
        inner = {b"contents%d\0" % at: names[at : at + _MAX_ENTRIES] for at in starts}
    top = table(b"contents\0", _ORDERED | _TOP_LEVEL, list(inner) or names)
    return [top, *(table(name, _ORDERED, each) for name, each in inner.items())] if names else []


def _text_frame(name: bytes, text: str) -> bytes:
    return _frame(name, b"\1\xff\xfe" + text.encode("utf-16-le"))


def _frame(name: bytes, body: bytes) -> bytes:
    return name + struct.pack(">IH", len(body), 0) + body
