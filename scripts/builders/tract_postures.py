"""The 82 allophones, and the textbook postures that their fit starts from.

Umeda and Teranishi give their count, and that /k/ has five by the vowel that follows. They print
neither the list nor an area, so the list here is ours, made on that pattern.
"""

import numpy as np

from synth import sources
from synth.backends.tract.table import ANYWHERE, PARTS, AllophoneRule, Tract
from synth.backends.tract.tube import SECTIONS

# An allophone is named for its sound, and after a slash for the context that calls for it.
CONTEXTS = {
    "i": ["before-front"],
    "e": ["before-low-front"],
    "a": ["before-low"],
    "u": ["before-round"],
    "r": ["before-r+before-consonant"],
    "l": ["before-l"],
    "n": ["before-nasal"],
    "t": ["after-alveolar", "after-palatal", "after-front"],
    "c": ["cluster-began"],
    "x": ["coda"],
}
# The section that the tongue narrows (from 0 at the glottis), the area there, and that of the lips.
VOWELS = {
    "SIL": (7, 2.5, 2.0), "IY": (11.5, 0.3, 3.0), "IY0": (11.5, 0.35, 3.0), "IH": (11, 0.8, 3.0),
    "IH/r": (11, 0.7, 2.5), "IX": (11, 0.9, 2.5), "EH": (10.5, 1.8, 4.5), "EH/r": (11, 1.4, 3.5),
    "AE": (3, 1.3, 6.0), "AE/n": (10.5, 1.8, 5.0), "AA": (4.5, 0.5, 4.5), "AO": (5, 0.5, 1.5),
    "AO/r": (6, 0.5, 0.7), "UH": (7, 0.8, 1.0), "UW": (8, 0.5, 0.35), "UW/t": (10, 0.6, 0.45),
    "AH": (5, 0.8, 3.0), "AX": (7, 2.3, 2.5), "AX/l": (6, 0.6, 1.3), "ER": (4, 1.0, 1.2),
    "AXR": (4, 1.0, 0.8), "EY.1": (11, 1.2, 4.5), "EY.2": (11.5, 0.4, 3.5), "AY.1": (4, 0.5, 5.5),
    "AY.2": (11, 1.0, 4.0), "OY.1": (6, 0.45, 0.6), "OY.2": (11, 0.9, 3.0), "AW.1": (3, 0.9, 6.0),
    "AW.2": (5.5, 0.6, 1.3), "OW.1": (5, 0.9, 2.0), "OW.2": (6.5, 0.6, 0.6), "W": (7.5, 0.4, 0.2),
    "Y": (11.7, 0.2, 2.5),
}  # fmt: skip
# The sections in which a constriction may lie, the likeliest first.
PLACES = {
    "lips": (15,),
    "teeth": (15, 14),
    "ridge": (14, 13),
    "palate": (12, 13),
    "front velum": (11, 12, 10),
    "back velum": (10, 9, 11),
}
# The place and the area of a constriction; then each allophone, with the vowel whose shape the rest
# of the tract has.
CONSONANTS = (
    ("lips", 0.2, "P/i IX  P/u UH  P AX  B/i IX  B/u UH  B AX  F AX  V AX"),
    ("teeth", 0.2, "TH EH  DH EH"),
    ("ridge", 0.2, "T/r ER  T/i IX  T/u UW/t  T EH  D/r ER  D/i IX  D EH  DX EH"),
    ("ridge", 0.15, "S/u UW/t  S IX  Z IX"),
    ("palate", 0.2, "SH IX  ZH IX  CH IX  JH IX"),
    ("front velum", 0.2, "K/i IY  K/e IH  G/i IY  G/e IH"),
    ("back velum", 0.2, "K/a AX  K/u UW  K IX  G/u UW  G IX"),
    ("lips", 0.0, "M/i IX  M AX"),
    ("ridge", 0.0, "N/i IX  N/x EH  N EH"),
    ("front velum", 0.0, "NG IX"),
    ("front velum", 0.35, "R/c AXR  R AXR"),
    ("ridge", 0.5, "L/i AX  L AH"),
)
# The allophones of /h/, each with the vowel whose shape it has.
BREATHS = {"HH/i": "IH", "HH/u": "AO", "HH": "AH"}
# Vowels in which the tip of the tongue is raised too: where, and to what area.
_TIPS = {"ER": (11, 0.7), "AXR": (11, 0.5), "RX": (11, 0.7), "LX": (14, 1.5)}
# Such sounds that take the rest of their shape from another vowel.
_TIPPED = {"RX": "ER", "LX": "AO"}
NASALISED = ("AE/n",)

_AT = np.arange(SECTIONS)
_NEUTRAL = np.r_[1.2, 1.5, 2.5, np.full(SECTIONS - 3, 3.0)]
_NOSE = np.array([1.5, 2.5, 3.5, 4.0, 3.5, 2.5, 1.8, 1.3, 1.0])
_SETTINGS = np.array([0.006, 0.004, 0.03, 13.0, 0.25, 0.1, 0.35])
_PART_OF = np.repeat(np.arange(len(PARTS)), list(PARTS.values()))


def _narrowed(areas: np.ndarray, place: float, area: float, width: float) -> np.ndarray:
    """The areas, drawn towards `area` in a Gaussian of this `width` around section `place`."""
    nearness = np.exp(-0.5 * ((_AT - place) / width) ** 2)
    return areas ** (1 - nearness) * area**nearness


def _vowel(name: str) -> np.ndarray:
    place, area, lips = VOWELS[_TIPPED.get(name, name)]
    # The tongue keeps its volume, so what it takes in one place it gives back elsewhere.
    areas = _narrowed(_NEUTRAL * (3 / area) ** (0.45 * (_AT > 1)), place, area, 2.0)
    areas = _narrowed(areas, SECTIONS - 1, lips, 0.7)
    return _narrowed(areas, *_TIPS[name], 0.9) if name in _TIPS else areas


def consonants() -> dict[str, tuple[tuple[int, ...], float, str]]:
    """Each consonant's places, the area there, and its vowel."""
    return {
        name: (PLACES[place], area, vowel)
        for place, area, pairs in CONSONANTS
        for name, vowel in zip(pairs.split()[::2], pairs.split()[1::2], strict=True)
    }


def starting_tract() -> Tract:
    areas, movement = {}, {}
    for name in (*VOWELS, *_TIPPED, *BREATHS):
        velum = 0.2 if name in NASALISED else 0.0
        areas[name] = np.r_[_vowel(BREATHS.get(name, name)), velum]
        if name == "SIL":
            dominance = -4.0
        elif name in BREATHS:
            dominance = -2.0
        else:
            dominance = 0.0
        movement[name] = np.r_[60, 50, np.full(len(PARTS), dominance)]
    for name, ((place, *_), area, vowel) in consonants().items():
        is_nasal = area == 0
        velum = 0.8 if is_nasal else 0.0
        areas[name] = np.r_[_narrowed(_vowel(vowel), place, max(area, 0.1), 0.7), velum]
        areas[name][place] = area
        # In the columns of MOVEMENT: two times, then a dominance for each of PARTS.
        movement[name] = np.array([25.0, 50, 0, 0, 0, 0, 1 if is_nasal else 4, 1])
        movement[name][2 + _PART_OF[place]] = 4
    names = sorted(areas, key=lambda name: (name.partition("/")[0], "/" not in name))
    rules = [
        AllophoneRule(name.partition("/")[0], context, name)
        for name in names
        for context in CONTEXTS.get(name.partition("/")[2], [ANYWHERE])
    ]
    hz = sources.KNOTS
    voicing = 8 - 20 * np.log10(np.hypot(hz / 300, 150 / (hz + 30)))
    return Tract(
        tuple(rules),
        tuple(names),
        np.array([areas[name] for name in names]),
        np.array([movement[name] for name in names]),
        np.tile([0.04, 0, 0, 0, 0], (len(names), 1)),
        _NOSE,
        _SETTINGS,
        np.array([voicing, np.full(len(hz), -5.0), np.full(len(hz), 0.0)]),
    )
