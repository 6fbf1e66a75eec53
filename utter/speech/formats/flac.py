"""FLAC files (RFC 9639) with tags, chapters and a cover."""

from collections.abc import Sequence
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import BinaryIO

from utter.speech.formats.encoders import open_sound
from utter.speech.formats.tags import Tags, picture_block, vorbis_comments

_MAGIC = b"fLaC"
_STREAMINFO, _VORBIS_COMMENT, _PICTURE = 0, 4, 6  # types of metadata block
_LAST = 0x80  # added to the type of the last block
_SAMPLES_AT_ONCE = 1 << 18


def join(parts: Sequence[Path], file: BinaryIO, tags: Tags) -> list[float]:
    """Several parts are decoded and encoded again, which loses nothing.

    They cannot be copied, since every frame holds its own number and only the last may be short.
    """
    if len(parts) == 1:
        with parts[0].open("rb") as source:
            _copy_with_tags(source, file, tags, [0.0])
        return [0.0]
    import soundfile

    rate = soundfile.info(parts[0]).samplerate
    starts, length = [], 0
    with TemporaryFile(dir=parts[0].parent) as whole:
        with open_sound(whole.fileno(), "flac", rate) as sound:
            for part in parts:
                starts.append(length / rate)
                for samples in soundfile.blocks(part, _SAMPLES_AT_ONCE, dtype="int16"):
                    sound.write(samples)
                    length += len(samples)
        _copy_with_tags(whole, file, tags, starts)
    return starts


def _copy_with_tags(source: BinaryIO, file: BinaryIO, tags: Tags, starts: list[float]) -> None:
    source.seek(len(_MAGIC))
    blocks, kind = {}, 0
    while not kind & _LAST:
        kind, size = source.read(1)[0], int.from_bytes(source.read(3))
        body = source.read(size)
        if kind & ~_LAST == _STREAMINFO:
            blocks[_STREAMINFO] = body
    blocks[_VORBIS_COMMENT] = vorbis_comments(tags, starts)
    if tags.cover:
        blocks[_PICTURE] = picture_block(tags.cover)
    file.write(_MAGIC)
    for kind, body in blocks.items():
        flag = _LAST if kind == max(blocks) else 0
        file.write(bytes([kind | flag]) + len(body).to_bytes(3) + body)
    copyfileobj(source, file)
