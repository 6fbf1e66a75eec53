"""The shape of a word: its v-c map, clusters, syllables and affixes (step 1 of execution mode)."""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.catalogue import NEUTRAL, NO_SUFFIX, C, V
from utter.rules.attributes.symbols import BEFORE_U, SymbolTables, U, W, Y

_MOST_NEUTRAL_SUFFIXES = 3
_NONE = -1


class Shape(NamedTuple):
    """Places count letters. Syllable 0 is any consonants before the first vowel."""

    vc_map: np.ndarray
    cluster_starts: np.ndarray  # and the word's end
    cluster_of: np.ndarray  # for each letter
    syllable_of: np.ndarray  # for each letter
    key: int  # the key syllable: the last one outside the suffixes
    prefix_end: int
    stem_end: int
    inner_suffix_end: int  # of the suffix next to the stem
    suffix_type: int
    unit_starts: np.ndarray  # and the word's end
    units: np.ndarray


@kernel
def pack(symbols: np.ndarray, start: int, end: int, base: int, span: int) -> int:
    """A run of letters, or of the v-c map, as one attribute value."""
    value = 0
    for place in range(max(start, end - span), end):
        value = value * base + (symbols[place] if 0 <= place < len(symbols) else 0)
    return value


@kernel
def _vc_map(letters: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """The paper's footnote 2: u is a vowel unless after g or q, y unless first, w after a vowel."""
    vc_map = np.empty(len(letters), np.int32)
    for place, letter in enumerate(letters):
        kind = classes[letter]
        if kind == U:
            kind = C if place and classes[letters[place - 1]] == BEFORE_U else V
        elif kind == Y:
            kind = V if place else C
        elif kind == W:
            kind = V if place and vc_map[place - 1] == V else C
        elif kind == BEFORE_U:
            kind = C
        vc_map[place] = kind
    return vc_map


@kernel
def _match(
    affixes: np.ndarray, letters: np.ndarray, edge: int, step: int, room: int
) -> tuple[int, int]:
    """The first affix, and its length, that is read from `edge` on in at most `room` letters."""
    for number in range(len(affixes)):
        length = 0
        while length < room and affixes[number, length] == letters[edge + step * length]:
            length += 1
        if affixes[number, length] == 0:
            return number, length
    return _NONE, 0


@kernel
def _strip_suffixes(
    letters: np.ndarray, first_vowel: int, tables: SymbolTables
) -> tuple[int, int, int]:
    """Where the stem and the suffix next to it end, and that suffix's type."""
    stem_end, inner_end, kind = len(letters), len(letters), NO_SUFFIX
    for _ in range(_MOST_NEUTRAL_SUFFIXES + 1):
        room = stem_end - first_vowel - 1
        number, length = _match(tables.suffixes, letters, stem_end - 1, -1, room)
        if number == _NONE:
            break
        stem_end, inner_end, kind = stem_end - length, stem_end, tables.suffix_types[number]
        if kind != NEUTRAL:
            break
    return stem_end, inner_end, kind


@kernel
def _bisect(rising: np.ndarray, value: int) -> int:
    """The place of `value` if it is there. With np.searchsorted, loading would import SciPy."""
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@kernel
def _units(
    letters: np.ndarray, cluster_starts: np.ndarray, tables: SymbolTables
) -> tuple[np.ndarray, np.ndarray]:
    """Cut each cluster into the longest pieces that have a tree. Every letter has one."""
    starts, units = np.zeros(len(letters) + 1, np.int32), np.zeros(len(letters), np.int32)
    longest = tables.span if len(tables.units) >= tables.base else 1
    count = start = 0
    for cluster_end in cluster_starts[1:]:
        while start < cluster_end:
            end, unit = start + 1, letters[start] - 1
            for longer in range(start + 2, min(cluster_end, start + longest) + 1):
                piece = pack(letters, start, longer, tables.base, tables.span)
                place = _bisect(tables.units, piece)
                if tables.units[place] == piece:
                    end, unit = longer, place
            units[count], starts[count + 1] = unit, end
            count, start = count + 1, end
    return starts[: count + 1], units[:count]


@kernel
def shape_of(letters: np.ndarray, tables: SymbolTables) -> Shape:
    """Analyse a word of at least one letter."""
    size = len(letters)
    vc_map = _vc_map(letters, tables.letter_classes)
    starts = np.empty(size + 1, np.int32)
    cluster_of, syllable_of = np.empty(size, np.int32), np.empty(size, np.int32)
    clusters = syllables = last_vowel = 0
    first_vowel = size
    for place in range(size):
        vowel = vc_map[place] == V
        if place == 0 or vowel != (vc_map[place - 1] == V):
            starts[clusters] = place
            clusters, syllables = clusters + 1, syllables + vowel
        if vowel:
            first_vowel, last_vowel = min(first_vowel, place), place
        cluster_of[place], syllable_of[place] = clusters - 1, syllables
    starts[clusters] = size
    starts = starts[: clusters + 1]

    stem_end, inner_end, suffix_type = _strip_suffixes(letters, first_vowel, tables)
    last_vowel = min(last_vowel, stem_end - 1)
    while last_vowel and vc_map[last_vowel] != V:
        last_vowel -= 1
    prefix_end = _match(tables.prefixes, letters, 0, 1, last_vowel)[1]  # the stem keeps a vowel
    unit_starts, units = _units(letters, starts, tables)
    key = int(syllable_of[stem_end - 1])
    return Shape(
        vc_map, starts, cluster_of, syllable_of, key, prefix_end, stem_end, inner_end, suffix_type,
        unit_starts, units,
    )  # fmt: skip


@kernel
def syllable_parts(shape: Shape, syllable: int) -> tuple[int, int, int]:
    """Where a syllable starts, where its consonants start and where it ends, within the stem."""
    vowels = 2 * syllable - (2 if shape.vc_map[0] == V else 1)  # the number of its vowel cluster
    starts, last = shape.cluster_starts, len(shape.cluster_starts) - 1
    return (
        min(starts[min(max(vowels, 0), last)], shape.stem_end),
        min(starts[min(max(vowels + 1, 0), last)], shape.stem_end),
        min(starts[min(max(vowels + 2, 0), last)], shape.stem_end),
    )
