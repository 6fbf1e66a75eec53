"""What a sound file says of itself, and the Vorbis comments in which FLAC and Opus say it."""

import io
import struct
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

FRONT_COVER = 3  # the type of picture, in ID3 and in FLAC
_MAX_COVER_BYTES = 8 << 20  # FLAC allows 16 MB, and players often less
_MAX_COVER_SIDE = 2400  # in pixels, for a picture that has to be converted
_MAX_COVER_PIXELS = 50_000_000
_MAX_TEXT = 1000  # characters


class Cover(NamedTuple):
    data: bytes
    media_type: str  # "image/jpeg" or "image/png"
    width: int
    height: int


class Tags(NamedTuple):
    """Whatever is empty is not written."""

    title: str = ""
    author: str = ""
    album: str = ""
    track: int = 0
    cover: Cover | None = None
    chapters: Sequence[str] = ()  # a title for each part of the file


def tag_text(text: str) -> str:
    """Text that every format can hold: one line of limited length, with no control characters."""
    printable = "".join(each if each.isprintable() else " " for each in text[:_MAX_TEXT])
    return unicodedata.normalize("NFC", " ".join(printable.split()))


def read_cover(data: bytes) -> Cover | None:
    """The picture as JPEG or PNG, which are all that players show. None if it cannot be read."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(data), formats=("JPEG", "PNG", "GIF", "WEBP", "BMP")) as picture:
            if picture.format in ("JPEG", "PNG") and len(data) <= _MAX_COVER_BYTES:
                return Cover(data, Image.MIME[picture.format], *picture.size)
            if picture.width * picture.height > _MAX_COVER_PIXELS:
                return None
            converted, file = picture.convert("RGB"), io.BytesIO()
            converted.thumbnail((_MAX_COVER_SIDE, _MAX_COVER_SIDE))
            converted.save(file, "JPEG", quality=90)
            return Cover(file.getvalue(), "image/jpeg", *converted.size)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def timestamp(seconds: float) -> str:
    """Such as 01:02:03.456."""
    minutes, ms = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"


def vorbis_comments(tags: Tags, starts: Sequence[float], more: Iterable[str] = ()) -> bytes:
    """A block of comments, with the chapters as Xiph's chapter extension writes them."""
    fields = {
        "TITLE": tags.title,
        "ARTIST": tags.author,
        "ALBUM": tags.album,
        "TRACKNUMBER": tags.track,
    }
    comments = [f"{name}={value}" for name, value in fields.items() if value]
    for number, (title, start) in enumerate(zip(tags.chapters, starts, strict=False)):
        comments += [f"CHAPTER{number:03}={timestamp(start)}", f"CHAPTER{number:03}NAME={title}"]
    comments += more
    vendor, *encoded = (text.encode() for text in ("UTTER", *comments))
    counted = b"".join(struct.pack("<I", len(comment)) + comment for comment in encoded)
    return struct.pack("<I", len(vendor)) + vendor + struct.pack("<I", len(encoded)) + counted


def picture_block(cover: Cover) -> bytes:
    """FLAC's PICTURE block (RFC 9639), which Opus also uses."""
    media_type = cover.media_type.encode()
    description, bits, colours = 0, 24, 0
    sizes = (description, cover.width, cover.height, bits, colours, len(cover.data))
    head = struct.pack(">II", FRONT_COVER, len(media_type)) + media_type
    return head + struct.pack(">6I", *sizes) + cover.data
