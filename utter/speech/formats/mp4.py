"""M4B audiobooks: AAC in an MP4 file (ISO/IEC 14496-12), with tags, chapters and a cover.

ffmpeg encodes each part. It could join them too, but it would handle each of a novel's million
packets and keep a record of it in memory. Here a part's packets are copied as one run of bytes.

The chapters are written twice: as QuickTime's track of text, which Apple's players read, and as
Nero's list, which some others do.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from utter.speech.formats.tags import Tags

_Box = list[bytes]  # its bytes in pieces, so that nesting does not copy a large table

_PACKET_SAMPLES = 1024  # the encoder also puts off the sound by one packet
_CHUNK_PACKETS = 256
_MS = 1000  # the time scale of the movie and of the chapters
_SOUND_TRACK, _CHAPTER_TRACK = 1, 2
_ENABLED, _IN_MOVIE = 1, 2  # flags of a track
_MAX_32_BITS = 0x7FFFFFFF  # some players read these fields as signed
_MAX_NERO = 255  # chapters, and bytes of a title
_ONE = 0x10000  # in 16.16 fixed point
_IDENTITY_MATRIX = struct.pack(">9I", _ONE, 0, 0, 0, _ONE, 0, 0, 0, 0x40000000)
_NO_LANGUAGE = 0x55C4  # "und"
_UTF_8, _JPEG, _PNG, _INTEGER = 1, 13, 14, 21  # types of a tag's data
_AUDIOBOOK = b"\2"  # the kind of media, for which players remember the listener's place
_IS_UTF_8 = b"\0\0\0\x0cencd\0\0\1\0"  # follows a chapter's title
_BYTES_AT_ONCE = 1 << 20


class _Packets(NamedTuple):
    """The sound of a part, whose packets lie together from `offset` on."""

    description: bytes  # the body of the box stsd
    sample_rate: int
    sizes: np.ndarray  # big-endian, as they are stored
    offset: int

    @property
    def size(self) -> int:
        return int(self.sizes.sum())


def join(parts: Sequence[Path], file: BinaryIO, tags: Tags) -> list[float]:
    sounds = [_read_packets(part) for part in parts]
    counts = accumulate((len(sound.sizes) for sound in sounds), initial=0)
    *starts, end = (count * _PACKET_SAMPLES / sounds[0].sample_rate for count in counts)
    end -= _PACKET_SAMPLES / sounds[0].sample_rate
    edges = [round(_MS * seconds) for seconds in (*starts, end)]
    titles = [_pack("H", len(text)) + text + _IS_UTF_8 for text in map(str.encode, tags.chapters)]
    size = sum(sound.size for sound in sounds) + sum(map(len, titles))

    brands = _box(b"ftyp", b"M4B ", _pack("I", 0), b"M4B M4A mp42isom")
    is_large = size > _MAX_32_BITS // 2
    data_header = (
        _pack("I4sQ", 1, b"mdat", 16 + size) if is_large else _pack("I4s", 8 + size, b"mdat")
    )
    # The index comes first, so that a player can begin before it has the whole file. Its size does
    # not depend on the offsets in it.
    index_size = _size(_movie(sounds, titles, edges, tags, 0, is_large))
    offset = _size(brands) + index_size + len(data_header)
    file.writelines([*brands, *_movie(sounds, titles, edges, tags, offset, is_large), data_header])
    for part, sound in zip(parts, sounds, strict=True):
        with part.open("rb") as source:
            source.seek(sound.offset)
            for left in range(sound.size, 0, -_BYTES_AT_ONCE):
                file.write(source.read(min(left, _BYTES_AT_ONCE)))
    file.writelines(titles)
    return starts


def _read_packets(part: Path) -> _Packets:
    with part.open("rb") as source:

        def body(path: str) -> bytes:
            return source.read(_seek(source, path))

        header = body("moov/trak/mdia/mdhd")
        (rate,) = struct.unpack_from(">I", header, 20 if header[0] else 12)
        description = body("moov/trak/mdia/minf/stbl/stsd")
        table = body("moov/trak/mdia/minf/stbl/stsz")
        same_size, count = struct.unpack_from(">II", table, 4)
        sizes = np.full(count, same_size, ">u4") if same_size else np.frombuffer(table, ">u4")[3:]
        _seek(source, "mdat")
        return _Packets(description, rate, sizes, source.tell())


def _seek(source: BinaryIO, path: str) -> int:
    """Go to the body of the first box at a path such as "moov/trak", and return its size."""
    source.seek(0)
    for wanted in path.encode().split(b"/"):
        name, size = b"", 0
        while name != wanted:
            source.seek(size, 1)
            size, name = struct.unpack(">I4s", source.read(8))
            size = int.from_bytes(source.read(8)) - 16 if size == 1 else size - 8
    return size


def _movie(
    sounds: list[_Packets],
    titles: list[bytes],
    edges: list[int],
    tags: Tags,
    offset: int,
    is_large: bool,
) -> _Box:
    """The index of the file. `edges` are the parts' bounds in ms, and the data is at `offset`."""
    tracks = [_sound_track(sounds, edges[-1], bool(titles), offset, is_large)]
    if titles:
        offset += sum(sound.size for sound in sounds)
        tracks.append(_chapter_track(titles, edges, offset, is_large))
    speed_and_volume = _pack("IH10x", _ONE, 0x100)
    rest = speed_and_volume + _IDENTITY_MATRIX + _pack("24xI", len(tracks) + 1)
    header = _timed_box(b"mvhd", 0, _pack("I", _MS), edges[-1], rest)
    return _box(b"moov", header, *tracks, _box(b"udta", _tags(tags), _nero_list(tags, edges)))


def _sound_track(
    sounds: list[_Packets], ms: int, has_chapters: bool, offset: int, is_large: bool
) -> _Box:
    count = sum(len(sound.sizes) for sound in sounds)
    chunks = list(_chunks(sounds))
    offsets = list(accumulate((size for _, size in chunks[:-1]), initial=offset))
    runs = [
        (at + 1, packets, 1)
        for at, (packets, _) in enumerate(chunks)
        if not at or packets != chunks[at - 1][0]
    ]
    tables = [
        _box(b"stsd", sounds[0].description),
        _table(b"stts", "II", [(count, _PACKET_SAMPLES)]),
        _table(b"stsc", "III", runs),
        _box(b"stsz", _pack("8xI", count), *(sound.sizes.tobytes() for sound in sounds)),
        _chunk_offsets(offsets, is_large),
    ]
    rate, samples = sounds[0].sample_rate, count * _PACKET_SAMPLES
    return _box(
        b"trak",
        _track_header(_SOUND_TRACK, ms),
        _box(b"edts", _table(b"elst", "III", [(ms, _PACKET_SAMPLES, _ONE)])),  # skips the delay
        _box(b"tref", _box(b"chap", _pack("I", _CHAPTER_TRACK))) if has_chapters else [],
        _media(b"soun", rate, samples, _box(b"smhd", bytes(8)), tables),
    )


def _chunks(sounds: list[_Packets]) -> Iterator[tuple[int, int]]:
    """The number of packets and of bytes in each chunk."""
    for sound in sounds:
        for at in range(0, len(sound.sizes), _CHUNK_PACKETS):
            sizes = sound.sizes[at : at + _CHUNK_PACKETS]
            yield len(sizes), int(sizes.sum())


def _chapter_track(titles: list[bytes], edges: list[int], offset: int, is_large: bool) -> _Box:
    # The text is never drawn, so its style is empty but for one font with no name.
    style = _pack("6xHI18xH6x", 1, 1, 1)
    description = _box(b"text", style, _box(b"ftab", _pack("HHB", 1, 1, 0)))
    tables = [
        _box(b"stsd", _pack("4xI", 1), description),
        _table(b"stts", "II", [(1, end - start) for start, end in pairwise(edges)]),
        _table(b"stsc", "III", [(1, len(titles), 1)]),
        _box(b"stsz", _pack("8xI", len(titles)), *(_pack("I", len(title)) for title in titles)),
        _chunk_offsets([offset], is_large),
    ]
    drawing = _box(b"gmin", _pack("4x4H4x", 0x40, 0x8000, 0x8000, 0x8000))  # QuickTime's defaults
    header = _box(b"gmhd", drawing, _box(b"text", _IDENTITY_MATRIX))
    media = _media(b"text", _MS, edges[-1], header, tables)
    return _box(b"trak", _track_header(_CHAPTER_TRACK, edges[-1]), media)


def _track_header(track: int, ms: int) -> _Box:
    flags, volume = (_ENABLED | _IN_MOVIE, 0x100) if track == _SOUND_TRACK else (_IN_MOVIE, 0)
    rest = _pack("12xH2x", volume) + _IDENTITY_MATRIX + bytes(8)
    return _timed_box(b"tkhd", flags, _pack("I4x", track), ms, rest)


def _media(kind: bytes, scale: int, duration: int, header: _Box, tables: list[_Box]) -> _Box:
    in_this_file = _box(b"dref", _pack("4xI", 1), _box(b"url ", _pack("I", 1)))
    return _box(
        b"mdia",
        _timed_box(b"mdhd", 0, _pack("I", scale), duration, _pack("H2x", _NO_LANGUAGE)),
        _box(b"hdlr", _pack("8x4s13x", kind)),
        _box(b"minf", header, _box(b"dinf", in_this_file), _box(b"stbl", *tables)),
    )


def _tags(tags: Tags) -> _Box:
    """The tags as iTunes names them."""
    texts = {b"\xa9nam": tags.title, b"\xa9ART": tags.author, b"\xa9alb": tags.album}
    items = [(name, _UTF_8, text.encode()) for name, text in texts.items() if text]
    items.append((b"stik", _INTEGER, _AUDIOBOOK))
    if tags.track:
        items.append((b"trkn", 0, _pack("2xH4x", min(tags.track, 0xFFFF))))
    if cover := tags.cover:
        items.append((b"covr", _PNG if cover.media_type == "image/png" else _JPEG, cover.data))
    boxes = [_box(name, _box(b"data", _pack("I4x", kind), data)) for name, kind, data in items]
    handler = _box(b"hdlr", _pack("8x4s4s9x", b"mdir", b"appl"))
    return _box(b"meta", bytes(4), handler, _box(b"ilst", *boxes))


def _nero_list(tags: Tags, edges: list[int]) -> _Box:
    if not 0 < len(tags.chapters) <= _MAX_NERO:
        return []
    entries = []
    for title, ms in zip(tags.chapters, edges, strict=False):
        text = title.encode()[:_MAX_NERO].decode(errors="ignore").encode()
        entries.append(_pack("QB", ms * 10_000, len(text)) + text)  # in steps of 100 ns
    return _box(b"chpl", _pack("B7xB", 1, len(entries)), *entries)


def _chunk_offsets(offsets: list[int], is_large: bool) -> _Box:
    rows = [(offset,) for offset in offsets]
    return _table(b"co64", "Q", rows) if is_large else _table(b"stco", "I", rows)


def _timed_box(name: bytes, flags: int, before: bytes, duration: int, after: bytes) -> _Box:
    """A header with a duration. Its dates are zero, so that one book always gives one file."""
    if duration > _MAX_32_BITS:
        return _box(name, _pack("B2xB16x", 1, flags), before, _pack("Q", duration), after)
    return _box(name, _pack("3xB8x", flags), before, _pack("I", duration), after)


def _table(name: bytes, layout: str, rows: Sequence[tuple[int, ...]]) -> _Box:
    return _box(name, _pack("4xI", len(rows)), b"".join(_pack(layout, *row) for row in rows))


def _box(name: bytes, *contents: bytes | _Box) -> _Box:
    pieces = [piece for each in contents for piece in (each if isinstance(each, list) else [each])]
    return [_pack("I4s", 8 + _size(pieces), name), *pieces]


def _size(box: _Box) -> int:
    return sum(map(len, box))


def _pack(layout: str, *values: int | bytes) -> bytes:
    return struct.pack(">" + layout, *values)
