"""The structure of a word: its v-c map, clusters, syllables and affixes.

This is step 1 of the paper's execution mode. A cluster is a run of vowel letters or of consonant
letters.
"""

from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes.catalogue import NEUTRAL, NO_SUFFIX, C, V
from utter.rules.attributes.symbols import BEFORE_U, SymbolTables, U, W, Y

MAX_NEUTRAL_SUFFIXES = 3
_NONE = -1


class Shape(NamedTuple):
    """The structure of one word. Positions are counted in letters.

    A syllable is a vowel cluster with the consonants after it. Syllable 0 is any consonants before
    the first vowel.
    """

    vc_map: np.ndarray
    cluster_starts: np.ndarray  # with the word's length as a last element
    cluster_of: np.ndarray  # the cluster number of each letter
    syllable_of: np.ndarray  # the syllable number of each letter
    key: int  # the key syllable: the last one outside the suffixes
    prefix_end: int
    stem_end: int
    inner_suffix_end: int  # where the suffix next to the stem ends
    suffix_type: int
    unit_starts: np.ndarray  # with the word's length as a last element
    units: np.ndarray


@kernel
def pack(symbols: np.ndarray, start: int, end: int, base: int, span: int) -> int:
    """Pack `symbols[start:end]`, or the last `span` of them, into one attribute value."""
    value = 0
    for position in range(max(start, end - span), end):
        value = value * base + (symbols[position] if 0 <= position < len(symbols) else 0)
    return value


@kernel
def _vc_map(letters: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Classify each letter, following footnote 2 of the paper.

    The letter u is a vowel except after g or q, y is a vowel except at the start of the word, and w
    is a vowel only after a vowel.
    """
    vc_map = np.empty(len(letters), np.int32)
    for position, letter in enumerate(letters):
        kind = classes[letter]
        if kind == U:
            kind = C if position and classes[letters[position - 1]] == BEFORE_U else V
        elif kind == Y:
            kind = V if position else C
        elif kind == W:
            kind = V if position and vc_map[position - 1] == V else C
        elif kind == BEFORE_U:
            kind = C
        vc_map[position] = kind
    return vc_map


@kernel
def _match(
    affixes: np.ndarray, letters: np.ndarray, edge: int, step: int, room: int
) -> tuple[int, int]:
    """The number and length of the first affix that matches, or (_NONE, 0).

    Letters are read from position `edge` in the direction `step`. The affix may have at most `room`
    letters.
    """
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
    """Where the stem ends, where the suffix next to the stem ends, and that suffix's type."""
    stem_end, inner_end, kind = len(letters), len(letters), NO_SUFFIX
    for _ in range(MAX_NEUTRAL_SUFFIXES + 1):
        room = stem_end - first_vowel - 1
        number, length = _match(tables.suffixes, letters, stem_end - 1, -1, room)
        if number == _NONE:
            break
        stem_end, inner_end, kind = stem_end - length, stem_end, tables.suffix_types[number]
        if kind != NEUTRAL:
            break
    return stem_end, inner_end, kind


@kernel
def _bisect(sorted_values: np.ndarray, value: int) -> int:
    """The index of `value` in a sorted array, if it is there.

    np.searchsorted is avoided because loading a kernel that uses it imports SciPy.
    """
    low, high = 0, len(sorted_values) - 1
    while low < high:
        middle = (low + high) // 2
        if sorted_values[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _units(
    letters: np.ndarray, cluster_starts: np.ndarray, tables: SymbolTables
) -> tuple[np.ndarray, np.ndarray]:
    """Cut each cluster into the longest units that have trees; every single letter has trees.

    Returns the start of each unit followed by the word's length, and the number of each unit.
    """
    starts, units = np.zeros(len(letters) + 1, np.int32), np.zeros(len(letters), np.int32)
    longest = tables.span if len(tables.units) >= tables.base else 1
    count = start = 0
    for cluster_end in cluster_starts[1:]:
        while start < cluster_end:
            end, unit = start + 1, letters[start] - 1
            for longer in range(start + 2, min(cluster_end, start + longest) + 1):
                piece = pack(letters, start, longer, tables.base, tables.span)
                index = _bisect(tables.units, piece)
                if tables.units[index] == piece:
                    end, unit = longer, index
            units[count], starts[count + 1] = unit, end
            count += 1
            start = end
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
    for position in range(size):
        vowel = vc_map[position] == V
        if position == 0 or vowel != (vc_map[position - 1] == V):
            starts[clusters] = position
            clusters += 1
            syllables += vowel
        if vowel:
            first_vowel, last_vowel = min(first_vowel, position), position
        cluster_of[position], syllable_of[position] = clusters - 1, syllables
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
    """Where a syllable starts, where its consonants start and where it ends, cut to the stem."""
    vowel_cluster = 2 * syllable - (2 if shape.vc_map[0] == V else 1)
    starts, last = shape.cluster_starts, len(shape.cluster_starts) - 1
    return (
        min(starts[min(max(vowel_cluster, 0), last)], shape.stem_end),
        min(starts[min(max(vowel_cluster + 1, 0), last)], shape.stem_end),
        min(starts[min(max(vowel_cluster + 2, 0), last)], shape.stem_end),
    )
