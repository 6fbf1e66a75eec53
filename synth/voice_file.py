"""The voice as a text file, and the voices that come with the package."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

from synth import diphone_file
from synth.allophones import CONTEXTS, SOUNDS
from synth.errors import SynthError, unknown
from synth.parameters import HIGHEST_PITCH, LOWEST_PITCH, PARAMETERS, TRACKS
from synth.sections import Section, SectionRows, TableFormat, magic_of
from synth.sources import KNOTS, SOURCES
from synth.voice import KINDS, Voice

VERSION = 1
SHIPPED = Path(__file__).parent / "voices" / "john.txt"


def _tract(table: Voice) -> Voice:
    from synth.backends.vocal_tract import tract_voice

    return tract_voice(table)


# Each preset is made from the shipped formant table. `default` is the name that the formant voice
# was released under.
PRESETS: dict[str, Callable[[Voice], Voice]] = {
    "formant": lambda table: table,
    "diphone": lambda table: diphone_file.read_diphones(diphone_file.SHIPPED, table),
    "default": lambda table: table,
    "deep": lambda table: table.resized(0.93, 82.0),
    "bright": lambda table: table.resized(1.13, 185.0),
    "tract": _tract,
}

_MAX_TABLE_BYTES = 1 << 24
_TRACK_NAMES = PARAMETERS[:TRACKS]
_SETTINGS = ("pitch", "A2-bandwidth", "A3-bandwidth", "A4-bandwidth")
# Each section: what it is for, its columns of names, and its columns of numbers.
_SECTIONS: dict[str, tuple[str, Sequence[str], Sequence[str]]] = {
    "settings": ("In Hz.", ["setting"], ["value"]),
    "segments": (
        "The higher rank dominates a boundary. A segment lasts exp(log_frames) x 10 ms.",
        ["segment", "kind"],
        ["rank", "log_frames", "burst_db", "aspiration_ms"],
    ),
    "tracks": (
        "At a boundary a track is the dominant's fixed + its proportion x the other's target.",
        ["segment", "parameter"],
        ["target", "fixed", "proportion", "internal_ms", "external_ms"],
    ),
    "allophones": (
        "What a context adds to the targets of a segment, or of every segment of a kind.",
        ["segment", "context"],
        _TRACK_NAMES,
    ),
    "durations": ("What a context adds to log_frames, by kind.", ["context"], KINDS),
    "spectra": ("The spectrum of each source in dB.", ["hz"], SOURCES),
}
_LAYOUT = TableFormat("utter-voice", VERSION, {name: Section(*s) for name, s in _SECTIONS.items()})


def load_voice(source: str | os.PathLike[str] = "default") -> Voice:
    """One of PRESETS, or the voice in a file."""
    if isinstance(source, str) and source.lower() in PRESETS:
        return _preset(source.lower())
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise unknown("voice", source, PRESETS)
    path = Path(source)
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_TABLE_BYTES)
    except OSError as error:
        if isinstance(source, str) and re.fullmatch(r"[\w-]*", source):
            raise unknown("voice", source, PRESETS) from None
        raise SynthError(f"cannot read the voice {path}: {error.strerror}") from None
    if data.startswith(diphone_file.ZIP_SIGNATURE):
        return diphone_file.read_diphones(path, _preset("formant"))
    text = _decode(data)
    if magic_of(text) == "utter-tract":
        from synth.backends.vocal_tract import tract_voice

        return tract_voice(_preset("formant"), text, str(path))
    return parse_voice(text, str(path))


@cache
def _preset(name: str) -> Voice:
    return load_voice(SHIPPED) if name == "formant" else PRESETS[name](_preset("formant"))


def _decode(data: bytes) -> str:
    """A table's text, from UTF-8, UTF-16, UTF-32 or any encoding that extends ASCII.

    Only comments can hold more than ASCII, so dropping the byte order mark and zero bytes is
    enough.
    """
    for mark in (codecs.BOM_UTF32_LE, codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        data = data.lstrip(b"\0").removeprefix(mark)
    return data.replace(b"\0", b"").decode("ascii", "replace").replace("\x1a", "")


def format_voice(voice: Voice, credit: str = "") -> str:
    """The text that `load_voice` reads, with `credit` as a comment at its head."""
    settings = zip(_SETTINGS, [voice.pitch, *voice.bandwidths], strict=True)
    tracks = [(name, track) for name in voice.names for track in _TRACK_NAMES]
    rows: dict[str, Iterable[tuple[Sequence[str], Iterable[float]]]] = {
        "settings": [([name], [value]) for name, value in settings],
        "segments": zip(zip(voice.names, voice.kinds, strict=True), voice.segments, strict=True),
        "tracks": zip(tracks, voice.tracks.reshape(len(tracks), -1), strict=True),
        "allophones": zip(voice.rules, voice.shifts, strict=True),
        "durations": zip(zip(CONTEXTS), voice.durations, strict=True),
        "spectra": zip(([f"{hz:g}"] for hz in KNOTS), voice.spectra.T, strict=True),
    }
    return _LAYOUT.format(rows, credit)


def parse_voice(text: str, origin: str) -> Voice:
    """The voice in `text`; errors name `origin` and the line."""
    rows = SectionRows(text, origin, _LAYOUT)
    check, gather, keys = rows.check, rows.gather, rows.keys
    names = tuple(name for name, _ in keys("segments"))
    _check_phases(names, lambda problem: SynthError(f"{origin}: [segments] {problem}"))
    check("segments", 1, "kind", KINDS)
    check("tracks", 0, "segment", names)
    check("tracks", 1, "parameter", _TRACK_NAMES)
    check("allophones", 0, "segment", (*names, *KINDS))
    check("allophones", 1, "context", CONTEXTS)
    check("durations", 0, "context", CONTEXTS)
    tracks = gather("tracks", ((name, track) for name in names for track in _TRACK_NAMES))
    settings = gather("settings", zip(_SETTINGS))[:, 0]
    return Voice(
        names=names,
        kinds=tuple(kind for _, kind in keys("segments")),
        segments=gather("segments", keys("segments")),
        tracks=tracks.reshape(len(names), TRACKS, -1),
        rules=tuple((owner, context) for owner, context in keys("allophones")),
        shifts=gather("allophones", keys("allophones")),
        durations=gather("durations", zip(CONTEXTS)),
        spectra=gather("spectra", ((f"{hz:g}",) for hz in KNOTS)).T.clip(-120, 120),
        bandwidths=settings[1:].clip(40, 1275),
        pitch=float(settings[0].clip(LOWEST_PITCH, HIGHEST_PITCH)),
    )


def _check_phases(names: tuple[str, ...], error: Callable[[str], SynthError]) -> None:
    """Raise unless each sound has one segment, or two or three numbered phases in order."""
    sounds = [name.partition(".")[0] for name in names]
    for sound in SOUNDS:
        if not (count := sounds.count(sound)):
            raise error(f"has no row for {sound}")
        expected = (sound,) if count == 1 else tuple(f"{sound}.{n + 1}" for n in range(3))[:count]
        if names[sounds.index(sound) :][:count] != expected:
            raise error(f"should list {sound} as {', '.join(expected)}")
