"""The voice as a text file, and the voices that come with the package."""

import codecs
import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from synth import diphone_file
from synth.allophones import CONTEXTS, SOUNDS
from synth.errors import SynthError, unknown
from synth.parameters import HIGHEST_PITCH, LOWEST_PITCH, PARAMETERS, TRACKS
from synth.sources import KNOTS, SOURCES
from synth.voice import KINDS, Voice

VERSION = 1
SHIPPED = Path(__file__).parent / "voices" / "john.txt"
# Each from the shipped table. `default` is the name that the formant voice was released under.
PRESETS: dict[str, Callable[[Voice], Voice]] = {
    "formant": lambda table: table,
    "diphone": lambda table: diphone_file.read_diphones(diphone_file.SHIPPED, table),
    "default": lambda table: table,
    "deep": lambda table: table.resized(0.93, 82.0),
    "bright": lambda table: table.resized(1.13, 185.0),
}

_MAGIC = "utter-voice"
_LARGEST = 100_000  # no number in a table comes near it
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
_Rows = dict[tuple[str, ...], tuple[int, list[float]]]  # names: (line number, numbers)


def load_voice(source: str | os.PathLike[str] = "default") -> Voice:
    """One of PRESETS, or the voice in a file."""
    if isinstance(source, str) and source.lower() in PRESETS:
        return _preset(source.lower())
    if not isinstance(source, str | os.PathLike):
        raise unknown("voice", source, PRESETS)
    path = Path(source)
    try:
        with path.open("rb") as file:
            data = file.read(1 << 24)
    except OSError as error:
        if isinstance(source, str) and re.fullmatch(r"[\w-]*", source):
            raise unknown("voice", source, PRESETS) from None
        raise SynthError(f"cannot read the voice {path}: {error.strerror}") from None
    if data.startswith(diphone_file.BEGINS):
        return diphone_file.read_diphones(path, _preset("formant"))
    return parse_voice(_decode(data), str(path))


@cache
def _preset(name: str) -> Voice:
    return load_voice(SHIPPED) if name == "formant" else PRESETS[name](_preset("formant"))


def _decode(data: bytes) -> str:
    """Only comments can hold more than ASCII, so nothing but the width of a character matters."""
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
    lines = [f"{_MAGIC}\t{VERSION}", *(f"# {line}".rstrip() for line in credit.splitlines())]
    for section, (purpose, names, numbers) in _SECTIONS.items():
        lines += ["", f"[{section}]", f"# {purpose}", "# " + "\t".join([*names, *numbers])]
        lines += ["\t".join([*key, *(f"{x:g}" for x in values)]) for key, values in rows[section]]
    return "\n".join(lines) + "\n"


def parse_voice(text: str, origin: str) -> Voice:
    """The voice in `text`; errors name `origin` and the line."""
    sections = _read_sections(text, origin)

    def check(section: str, column: int, kind: str, choices: Sequence[str]) -> None:
        for key, (line, _) in sections[section].items():
            if key[column] not in choices:
                raise SynthError(f"{origin}, line {line}: {unknown(kind, key[column], choices)}")

    def gather(section: str, keys: Iterable[tuple[str, ...]]) -> np.ndarray:
        try:
            rows = [sections[section][key][1] for key in keys]
        except KeyError as error:
            missing = " ".join(error.args[0])
            raise SynthError(f"{origin}: [{section}] has no row for {missing}") from None
        return np.array(rows, float).reshape(len(rows), len(_SECTIONS[section][2]))

    names = tuple(name for name, _ in sections["segments"])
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
        kinds=tuple(kind for _, kind in sections["segments"]),
        segments=gather("segments", sections["segments"]),
        tracks=tracks.reshape(len(names), TRACKS, -1),
        rules=tuple((owner, context) for owner, context in sections["allophones"]),
        shifts=gather("allophones", sections["allophones"]),
        durations=gather("durations", zip(CONTEXTS)),
        spectra=gather("spectra", ((f"{hz:g}",) for hz in KNOTS)).T.clip(-120, 120),
        bandwidths=settings[1:].clip(40, 1275),
        pitch=float(settings[0].clip(LOWEST_PITCH, HIGHEST_PITCH)),
    )


def _read_sections(text: str, origin: str) -> dict[str, _Rows]:
    numbered = enumerate(text.splitlines(), 1)
    lines = ((at, cells) for at, line in numbered if (cells := line.partition("#")[0].split()))
    _check_version(next(lines, (0, []))[1], origin)
    sections: dict[str, _Rows] = {name: {} for name in _SECTIONS}
    section = "settings"
    for at, cells in lines:
        try:
            if cells[0].startswith("["):
                if (section := cells[0].strip("[]").lower()) not in _SECTIONS:
                    raise unknown("section", section, _SECTIONS)
                continue
            key, numbers = _read_row(cells, *_SECTIONS[section][1:])
            if key in sections[section]:
                raise SynthError(f"a second row for {' '.join(key)}")
            sections[section][key] = (at, numbers)
        except SynthError as error:
            raise SynthError(f"{origin}, line {at}: {error}") from None
    return sections


def _check_version(cells: list[str], origin: str) -> None:
    if len(cells) != 2 or cells[0] != _MAGIC or not re.fullmatch(r"\d{1,9}", cells[1]):
        raise SynthError(f"{origin} is not a voice table: it should begin '{_MAGIC} {VERSION}'")
    if int(cells[1]) > VERSION:
        raise SynthError(f"{origin} is a voice table of a newer format ({cells[1]}); upgrade")


def _read_row(
    cells: list[str], names: Sequence[str], columns: Sequence[str]
) -> tuple[tuple[str, ...], list[float]]:
    if len(cells) != len(names) + len(columns):
        raise SynthError(f"{len(cells)} columns, where there should be {len(names) + len(columns)}")
    try:
        numbers = list(map(float, cells[len(names) :]))
    except ValueError as error:
        raise SynthError(f"{str(error).rpartition(': ')[2]} is not a number") from None
    if not math.hypot(*numbers) < _LARGEST:
        raise SynthError(f"a number is out of all range in {' '.join(cells)!r}")
    return tuple(cells[: len(names)]), numbers


def _check_phases(names: tuple[str, ...], error: Callable[[str], SynthError]) -> None:
    """Each sound has one segment, or two or three numbered phases in order."""
    sounds = [name.partition(".")[0] for name in names]
    for sound in SOUNDS:
        if not (count := sounds.count(sound)):
            raise error(f"has no row for {sound}")
        expected = (sound,) if count == 1 else tuple(f"{sound}.{n + 1}" for n in range(3))[:count]
        if names[sounds.index(sound) :][:count] != expected:
            raise error(f"should list {sound} as {', '.join(expected)}")
