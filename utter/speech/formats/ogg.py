"""Opus in Ogg (RFC 7845 and RFC 3533), with tags, chapters and a cover."""

import base64
import io
import struct
import zlib
from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from pathlib import Path
from typing import BinaryIO, NamedTuple

from utter.speech.formats.tags import Tags, picture_block, vorbis_comments

_HEADER = struct.Struct("<4sBBq4sIIB")
_CHECKSUM = slice(22, 26)  # in a page
_CONTINUED, _FIRST, _LAST = 1, 2, 4  # flags of a page
_FULL = 255  # the most bytes in a segment, and segments in a page. A shorter segment ends a packet
_HEADER_PACKETS = 2
_RATE = 48_000  # Opus counts samples at this rate, whatever the sound's own
PACKET_MS = 20  # libsndfile always encodes this much at a time
_PACKET_SAMPLES = _RATE * PACKET_MS // 1000
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class _Page(NamedTuple):
    flags: int
    position: int  # the samples up to the last packet that ends in this page, or -1 if none does
    number: int
    segments: bytes  # the size of each
    body: bytes

    @property
    def packets(self) -> int:
        """How many packets end in this page."""
        return len(self.segments) - self.segments.count(_FULL)

    def to_bytes(self) -> bytes:
        """The stream's serial number is fixed, so that the same sound gives the same bytes."""
        fields = (self.flags, self.position, b"UTTR", self.number, 0, len(self.segments))
        page = bytearray(_HEADER.pack(b"OggS", 0, *fields) + self.segments + self.body)
        # Ogg's checksum is zlib's with the bits in the other order, and no inversions.
        check = ~zlib.crc32(page.translate(_REVERSED_BITS), 0xFFFFFFFF) & 0xFFFFFFFF
        page[_CHECKSUM] = check.to_bytes(4, "big").translate(_REVERSED_BITS)
        return bytes(page)


class Stream:
    """Writes mono packets of PACKET_MS. A decoder drops the first `lookahead` samples."""

    def __init__(self, file: BinaryIO, sample_rate: int, lookahead: int) -> None:
        self._file, self._scale = file, _RATE // sample_rate
        self._numbers, self._position = count(), 0
        version, channels, gain, mapping = 1, 1, 0, 0
        head = (version, channels, lookahead * self._scale, sample_rate, gain, mapping)
        self._write(_FIRST, [b"OpusHead" + struct.pack("<BBHIhB", *head)])
        self._write(0, [b"OpusTags" + vorbis_comments(Tags(), [])])

    def add(self, packets: Sequence[bytes]) -> None:
        """Write a page."""
        self._position += len(packets) * _PACKET_SAMPLES
        self._write(0, packets)

    def end(self, packets: Sequence[bytes], padding: int) -> None:
        """Write the last page. A decoder drops the last `padding` samples."""
        self._position += len(packets) * _PACKET_SAMPLES - padding * self._scale
        self._write(_LAST, packets)

    def _write(self, flags: int, packets: Sequence[bytes]) -> None:
        segments = b"".join(map(_segments, packets))
        page = _Page(flags, self._position, next(self._numbers), segments, b"".join(packets))
        self._file.write(page.to_bytes())


def _segments(packet: bytes) -> bytes:
    full, rest = divmod(len(packet), _FULL)
    return bytes([_FULL] * full + [rest])


def with_one_serial(pages: bytes) -> bytes:
    """Whole pages, without the random number that the encoder gives a stream."""
    return b"".join(page.to_bytes() for page in _pages(io.BytesIO(pages)))


def join(parts: Sequence[Path], file: BinaryIO, tags: Tags) -> list[float]:
    """The parts' packets become one stream, since many players stop after the first of a chain."""
    lengths = [_PACKET_SAMPLES * sum(page.packets for page in _sound(part)) for part in parts]
    edges = list(accumulate(lengths, initial=0))
    starts = [edge / _RATE for edge in edges[:-1]]
    with parts[0].open("rb") as source:
        file.write(next(_pages(source)).to_bytes())
    numbers = count(1)
    for page in _pages_of_tags(tags, starts):
        file.write(page._replace(number=next(numbers)).to_bytes())
    for at, part in enumerate(parts):
        for page in _sound(part):
            if page.flags & _LAST and at + 1 < len(parts):
                # Only the end of the whole stream may cut its last packet short.
                page = page._replace(flags=page.flags & ~_LAST, position=lengths[at])
            position = page.position + edges[at] if page.packets else -1
            file.write(page._replace(position=position, number=next(numbers)).to_bytes())
    return starts


def _pages(source: BinaryIO) -> Iterator[_Page]:
    while header := source.read(_HEADER.size):
        _, _, flags, position, _, number, _, size = _HEADER.unpack(header)
        segments = source.read(size)
        yield _Page(flags, position, number, segments, source.read(sum(segments)))


def _sound(part: Path) -> Iterator[_Page]:
    """The pages after the headers."""
    with part.open("rb") as source:
        pages, packets = _pages(source), 0
        while packets < _HEADER_PACKETS:
            packets += next(pages).packets
        yield from pages


def _pages_of_tags(tags: Tags, starts: list[float]) -> Iterator[_Page]:
    pictures = [base64.b64encode(picture_block(tags.cover)).decode()] if tags.cover else []
    more = (f"METADATA_BLOCK_PICTURE={picture}" for picture in pictures)
    packet = b"OpusTags" + vorbis_comments(tags, starts, more)
    segments = _segments(packet)
    for at in range(0, len(segments), _FULL):
        body = packet[at * _FULL : (at + _FULL) * _FULL]
        position = 0 if at + _FULL >= len(segments) else -1
        yield _Page(_CONTINUED if at else 0, position, 0, segments[at : at + _FULL], body)
