"""Sound files: WAV, FLAC, MP3, Opus and M4B.

A file is made in two steps. An encoder turns samples into a *part*, which is a plain file of the
format. The format's `join` then writes one or more parts as one file with tags and chapters. Lossy
sound is copied and never encoded again, so one changed chapter of a book costs only its own time.
A file that was joined from one part can serve as that part again.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from utter.core.errors import unknown
from utter.speech.formats import flac, mp3, mp4, ogg, wav
from utter.speech.formats.tags import Tags


class AudioFormat(NamedTuple):
    """`join` returns the second of the new file at which each part's sound begins."""

    name: str
    join: Callable[[Sequence[Path], BinaryIO, Tags], list[float]]


FORMATS = {
    "wav": AudioFormat("wav", wav.join),
    "flac": AudioFormat("flac", flac.join),
    "mp3": AudioFormat("mp3", mp3.join),
    "opus": AudioFormat("opus", ogg.join),
    "m4b": AudioFormat("m4b", mp4.join),
    "m4a": AudioFormat("m4a", mp4.join),
}


def audio_format(name: str) -> AudioFormat:
    """The format with a name or suffix, once it is known that this machine can write it."""
    from utter.speech.formats.encoders import check_encoder

    found = FORMATS.get(str(name).lower().removeprefix("."))
    if found is None:
        raise unknown("audio format", str(name), FORMATS)
    check_encoder(found.name)
    return found
