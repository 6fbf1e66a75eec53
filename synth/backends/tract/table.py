"""The tract's table: allophones as area functions, and the rules that choose among them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synth import sources
from synth.allophones import BIT, CONTEXTS
from synth.backends.tract.tube import NOSE_SECTIONS, SECTION_CM, SECTIONS, Tissue
from synth.errors import SynthError, unknown
from synth.sections import Key, Section, SectionRows, TableFormat
from synth.voice import Voice

SHIPPED = Path(__file__).parents[2] / "voices" / "tract.txt"
ANYWHERE = "-"  # the context of a rule that always applies

# Each column of numbers, with the least and the most that it may hold.
Limits = dict[str, tuple[float, float]]
AREAS: Limits = {str(n + 1): (0, 30) for n in range(SECTIONS)} | {"velum": (0, 30)}
SOURCE_COLUMNS: Limits = {
    "glottis": (0, 30),
    "voicing_db": (-80, 40),
    "aspiration_db": (-80, 40),
    "frication_db": (-80, 40),
    "sharpness": (-1, 1),
}
# The articulators, each with its own dominance, and how many tracks each covers.
PARTS = {"throat": 7, "body": 5, "tip": 3, "lips": 1, "velum": 1, "sources": len(SOURCE_COLUMNS)}
MOVEMENT: Limits = {"inner_ms": (1, 1000), "outer_ms": (1, 1000)} | dict.fromkeys(PARTS, (-20, 20))
SETTINGS: Limits = {
    "loss": (0.0001, 1),
    "friction": (0, 1),
    "nose_loss": (0.0001, 1),
    "wall_mass": (1, 10_000),
    "wall_resistance": (0.001, 10_000),
    "wall_radiation": (0, 1),
    "open_glottis": (0, 5),
}
SPECTRA: Limits = dict.fromkeys(("voicing", "aspiration", "frication"), (-120, 120))
_NOSE: Limits = {"area": (0.01, 30)}
_NOSE_KEYS = [(str(n),) for n in range(2, NOSE_SECTIONS + 1)]
_KNOT_KEYS = [(f"{hz:g}",) for hz in sources.KNOTS]
_MAX_RULES = 2000

_PURPOSES = {
    "rules": f"""The first rule that fits a segment names its allophone. `sound` is a sound or
one phase of it. `context` is one of the formant table's, several joined by +, or {ANYWHERE}.""",
    "areas": f"""Each allophone's area function in cm2: sections of {SECTION_CM:.2f} cm from the
glottis to the lips, then the port to the nose. A stop is given as it bursts; its narrowest
section in the mouth (9 to 16) is shut for the closure. Noise enters at that section.""",
    "movement": """The tract moves between an allophone and its boundary in the geometric mean of
its own inner_ms and its neighbour's outer_ms. The other columns are dominance, for sections 1-7,
8-12, 13-15 and 16, the velum and [sources]: each step doubles the pull on the boundary.""",
    "sources": """The leak through the glottis in cm2, what is added to the level of each source,
and how far the noise leans to high frequencies.""",
    "nose": "The sections behind the port, out to the nostrils, in cm2.",
    "settings": """What each section takes of a wave, the wall of the throat, and how much wider
(as the root of an area) the glottis stands without voice.""",
    "spectra": "The spectrum of each source in dB, with the rise that radiation gives it.",
}
LAYOUT = TableFormat(
    "utter-tract",
    1,
    {
        name: Section(_PURPOSES[name], names, list(numbers))
        for name, names, numbers in (
            ("rules", ["sound", "context", "allophone"], {}),
            ("areas", ["allophone"], AREAS),
            ("movement", ["allophone"], MOVEMENT),
            ("sources", ["allophone"], SOURCE_COLUMNS),
            ("nose", ["section"], _NOSE),
            ("settings", ["setting"], {"value": (0, 0)}),
            ("spectra", ["hz"], SPECTRA),
        )
    },
)


class AllophoneRule(NamedTuple):
    """A sound, or one phase of a sound, becomes `allophone` in `context`."""

    sound: str
    context: str
    allophone: str

    @property
    def contexts(self) -> list[str]:
        return [] if self.context == ANYWHERE else self.context.split("+")

    def covers(self, segment: str) -> bool:
        return self.sound in (segment, segment.partition(".")[0])


@dataclass(frozen=True, eq=False)
class Tract:
    """A parsed tract table. `_PURPOSES` describes each of its sections."""

    rules: tuple[AllophoneRule, ...]
    allophones: tuple[str, ...]
    areas: np.ndarray  # (allophone, AREAS)
    movement: np.ndarray  # (allophone, MOVEMENT)
    sources: np.ndarray  # (allophone, SOURCE_COLUMNS)
    nose: np.ndarray
    settings: np.ndarray  # SETTINGS
    spectra: np.ndarray  # (SPECTRA, knot)

    @property
    def tissue(self) -> Tissue:
        return Tissue(*self.settings[:-1])

    @property
    def open_glottis(self) -> float:
        return float(self.settings[-1])

    @cached_property
    def targets(self) -> np.ndarray:
        """(allophone, track): the square roots of all the areas, then the other source columns."""
        return np.c_[np.sqrt(self.areas), np.sqrt(self.sources[:, 0]), self.sources[:, 1:]]

    @cached_property
    def waveforms(self) -> tuple[np.ndarray, np.ndarray]:
        """The glottal pulse and the noises, without the shaping that the formants' zeros need."""
        gains = [np.abs(sources.response(sources.KNOTS, *zero)) for zero in sources.ZEROS]
        spectra = self.spectra.copy()
        spectra[[sources.VOICING, sources.ASPIRATION]] -= 20 * np.log10(np.prod(gains, axis=0))
        return sources.pulses(spectra[sources.VOICING]), sources.noises(spectra)

    def choices(self, voice: Voice) -> list[list[tuple[int, int]]]:
        """For each of the voice's segments, its rules in order as (context bits, allophone)."""
        numbers = {name: number for number, name in enumerate(self.allophones)}
        rules = [(rule, sum({BIT[name] for name in rule.contexts})) for rule in self.rules]
        return [
            [(bits, numbers[rule.allophone]) for rule, bits in rules if rule.covers(segment)]
            for segment in voice.names
        ]


def format_tract(tract: Tract, credit: str = "") -> str:
    """The text that `parse_tract` reads, with `credit` as a comment at its head."""
    names = list(zip(tract.allophones))
    return LAYOUT.format(
        {
            "rules": [(rule, ()) for rule in tract.rules],
            "areas": zip(names, tract.areas, strict=True),
            "movement": zip(names, tract.movement, strict=True),
            "sources": zip(names, tract.sources, strict=True),
            "nose": zip(_NOSE_KEYS, tract.nose[:, None], strict=True),
            "settings": zip(zip(SETTINGS), tract.settings[:, None], strict=True),
            "spectra": zip(_KNOT_KEYS, tract.spectra.T, strict=True),
        },
        credit,
    )


def parse_tract(text: str, origin: str, voice: Voice) -> Tract:
    """The table in `text`, for the segments of `voice`. Errors name `origin` and the line."""
    rows = SectionRows(text, origin, LAYOUT)

    def gather(section: str, keys: list[Key], limits: Limits) -> np.ndarray:
        table = rows.gather(section, keys)
        low, high = np.array(list(limits.values())).T
        outside = np.argwhere((table < low) | (table > high))
        if len(outside):
            row, column = outside[0]
            name = list(limits)[column]
            what = f"section {name}" if name.isdigit() else name
            problem = f"{what} must be from {low[column]:g} to {high[column]:g}"
            raise rows.error(section, keys[row], f"{problem}, not {table[row, column]:g}")
        return table

    keys = rows.keys("areas")
    allophones = tuple(name for (name,) in keys)
    rules = tuple(AllophoneRule(*key) for key in rows.keys("rules"))
    if max(len(rules), len(keys)) > _MAX_RULES:
        raise SynthError(f"{origin} has more than {_MAX_RULES:,} rules or allophones")
    _check_rules(rows, rules, allophones, voice, origin)
    for section in ("movement", "sources"):
        rows.check(section, 0, "allophone", allophones)
    rows.check("settings", 0, "setting", list(SETTINGS))
    rows.check("nose", 0, "section of the nose", [name for (name,) in _NOSE_KEYS])
    rows.check("spectra", 0, "frequency", [name for (name,) in _KNOT_KEYS])
    settings = [gather("settings", [(name,)], {name: SETTINGS[name]}) for name in SETTINGS]
    return Tract(
        rules,
        allophones,
        gather("areas", keys, AREAS),
        gather("movement", keys, MOVEMENT),
        gather("sources", keys, SOURCE_COLUMNS),
        gather("nose", list(_NOSE_KEYS), _NOSE)[:, 0],
        np.ravel(settings),
        gather("spectra", list(_KNOT_KEYS), SPECTRA).T,
    )


def _check_rules(
    rows: SectionRows,
    rules: tuple[AllophoneRule, ...],
    allophones: tuple[str, ...],
    voice: Voice,
    origin: str,
) -> None:
    """Raise unless every segment has a rule that fits, and every rule can be reached."""
    rows.check("rules", 0, "sound", (*voice.sounds, *voice.names))
    rows.check("rules", 2, "allophone", allophones)
    earlier: dict[str, list[set[str]]] = {segment: [] for segment in voice.names}
    for rule in rules:
        contexts = set(rule.contexts)
        if unknown_names := contexts - set(CONTEXTS):
            raise rows.error("rules", rule, unknown("context", min(unknown_names), CONTEXTS))
        covered = [earlier[segment] for segment in voice.names if rule.covers(segment)]
        if all(any(other <= contexts for other in others) for others in covered):
            problem = f"an earlier rule for {rule.sound} always fits first; move this one above it"
            raise rows.error("rules", rule, problem)
        for others in covered:
            others.append(contexts)
    for segment, others in earlier.items():
        if set() not in others:
            raise SynthError(f"{origin}: [rules] has no row for {segment} in context {ANYWHERE}")
