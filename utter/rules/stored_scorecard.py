"""The scorecard as stored: its kinds of cue by name, the gaps between its keys, and its awards."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.stress import without_stress
from utter.rules.archive import Archive
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.symbols import Symbols, starts_from, starts_of
from utter.rules.beam.scorecard import AWARD, CUE, KEY_BITS, NO_COLUMN, Scorecard

# The attributes of each kind of cue: those that test no history, then those of each side.
Kinds = Sequence[Sequence[Sequence[str]]]


class Cues(NamedTuple):
    keys: np.ndarray
    sizes: np.ndarray  # how many awards each has
    slots: np.ndarray
    points: np.ndarray


def columns_of(groups: Kinds) -> tuple[np.ndarray, np.ndarray]:
    """The `kinds` and `edges` of a Scorecard."""
    kinds = [kind for group in groups for kind in group]
    table = np.full((len(kinds), max(map(len, kinds), default=0)), NO_COLUMN, np.int32)
    for row, names in zip(table, kinds, strict=True):
        row[: len(names)] = list(map(NAMES.index, names))
    return table, starts_of(groups)[1:]


def sounds_of(symbols: Symbols) -> np.ndarray:
    sounds: list[int] = []
    for chunks in symbols.unit_chunks:
        plain = [tuple(map(without_stress, symbols.chunk(chunk))) for chunk in chunks]
        sounds += map(plain.index, plain)
    return np.array(sounds, np.int32)


def large_arrays(cues: Cues) -> dict[str, np.ndarray]:
    """Those of a Scorecard, from cues whose keys rise."""
    table, awards = np.zeros(len(cues.keys) + 2, CUE), np.empty(len(cues.slots), AWARD)
    table["key"] = 2**KEY_BITS - 1
    table["key"][:-2], table["first"] = cues.keys, starts_from(np.append(cues.sizes, 0))
    awards["slot"], awards["points"] = cues.slots, cues.points
    if table["first"][-1] != len(awards):
        raise ValueError("the scorecard's awards are not those of its cues")
    bits = len(cues.keys).bit_length()
    counts = np.bincount(cues.keys.astype(np.int64) >> KEY_BITS - bits, minlength=2**bits)
    return {"cues": table, "buckets": starts_from(counts).astype(np.int32), "awards": awards}


def scorecard_of(kinds: Kinds, arrays: Mapping[str, np.ndarray], symbols: Symbols) -> Scorecard:
    cues = arrays["cues"].view(CUE)
    shift = KEY_BITS - (len(cues) - 2).bit_length()
    buckets, awards = arrays["buckets"].view(np.int32), arrays["awards"].view(AWARD)
    return Scorecard(*columns_of(kinds), cues, buckets, shift, awards, sounds_of(symbols))


def no_cues() -> Cues:
    return Cues(*np.zeros((len(Cues._fields), 0), np.int32))


def no_scorecard(symbols: Symbols) -> Scorecard:
    return scorecard_of((), large_arrays(no_cues()), symbols)


def kinds_of(card: Scorecard) -> Kinds:
    groups = np.split(card.kinds, card.edges[:-1])
    return [[[NAMES[at] for at in row if at != NO_COLUMN] for row in each] for each in groups]


def pack_cues(card: Scorecard) -> dict[str, np.ndarray]:
    points = card.awards["points"].astype(np.int32)
    return {
        "scorecard/gaps": np.diff(card.cues["key"][:-2], prepend=0),
        "scorecard/sizes": np.diff(card.cues["first"][:-1]),
        "scorecard/slots": card.awards["slot"],
        "scorecard/points": 2 * np.abs(points) + (points < 0),  # small, and never negative
    }


def unpack_cues(archive: Archive) -> Cues:
    if "scorecard" not in archive.header:
        return no_cues()
    gaps, sizes, slots, points = (
        archive[f"scorecard/{name}"] for name in ("gaps", "sizes", "slots", "points")
    )
    return Cues(np.cumsum(gaps), sizes, slots, (points >> 1) * (1 - 2 * (points & 1)))
